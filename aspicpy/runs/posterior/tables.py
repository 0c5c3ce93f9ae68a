"""The tidy tables that `--csv` writes for a posterior. Columns are named as in the JSON result."""

from collections.abc import Iterator
from dataclasses import astuple, fields

import numpy as np

from aspicpy.estimators.posterior.priors import curve_of, logs_of
from aspicpy.estimators.posterior.result import Band, Posterior, Sensitivity
from aspicpy.model.assessment import Array
from aspicpy.render.document import Cell, Table
from aspicpy.render.tidy import by_column
from aspicpy.runs import run_of
from aspicpy.runs.common.tables import tidy_tables

_MAIN = ("b_bmsy", "f_fmsy", "msy", "k", "r", "b1_k", "sigma_process", "phi")


def posterior_tables(posterior: Posterior) -> Iterator[Table]:
    chain, draw = np.divmod(np.arange(posterior.draws), posterior.draws // posterior.chains)
    yield by_column("draws", {"chain": chain + 1, "draw": draw + 1, **posterior.values})

    limits = [f"{side}_{level}" for level in posterior.intervals["msy"] for side in ("low", "high")]
    rows: list[tuple[Cell, ...]] = [
        (
            name,
            float(np.median(posterior.values[name])),
            *(limit for ends in by_level.values() for limit in ends),
            *(each.get(name) for each in (posterior.ess, posterior.ess_tail, posterior.r_hat)),
        )
        for name, by_level in posterior.intervals.items()
    ]
    yield Table(["quantity", "median", *limits, "ess", "ess_tail", "r_hat"], rows, name="posterior_estimates")

    path, years = posterior.trajectory, posterior.trajectory.year.tolist()
    rows = [
        (field.name, year, *row)
        for field in fields(path)[1:]
        for year, row in zip(years, _columns(getattr(path, field.name)).tolist(), strict=True)
    ]
    yield Table(["quantity", "year", "median", *limits], rows, name="posterior_trajectory")

    rows = []
    for series in posterior.series:
        columns = np.column_stack([series.observed, _columns(series.predicted), _columns(series.predictive)[:, 1:]])
        rows += [(series.name, year, *row) for year, row in zip(years, columns.tolist(), strict=True)]
    predictive = [f"predictive_{limit}" for limit in limits]
    yield Table(["series", "year", "observed", "predicted", *limits, *predictive], rows, name="posterior_series")

    names = [field.name for field in fields(Sensitivity)]
    yield Table(names, [astuple(each) for each in posterior.sensitivity], name="sensitivity")

    rows = [
        (name, kind, *row)
        for name in with_priors(posterior)
        for kind, (edges, heights) in densities(posterior, name).items()
        for row in np.column_stack([edges[:-1], edges[1:], heights]).tolist()
    ]
    yield Table(["quantity", "distribution", "low", "high", "density"], rows, name="posterior_priors")
    yield from tidy_tables(run_of(posterior))


def _columns(band: Band) -> Array:
    return np.column_stack([band.median, *band.intervals.values()])


def main_quantities(posterior: Posterior) -> list[str]:
    return [name for name in _MAIN if name in posterior.ess]


def with_priors(posterior: Posterior) -> list[str]:
    """The main quantities, and any other with a prior of its own, but for catchability."""
    stated = [each.name for each in posterior.priors if each.prior and not each.year]
    others = [name for name in stated if name in posterior.ess and not name.startswith("q.")]
    return list(dict.fromkeys([*main_quantities(posterior), *others]))


def densities(posterior: Posterior, name: str) -> dict[str, tuple[Array, Array]]:
    """The edges of bins, and the density of the logarithm in each: `posterior`, and `prior` or `without_indices`."""

    def histogram(draws: Array, edges: Array) -> tuple[Array, Array]:
        return np.exp(edges), np.histogram(draws, edges)[0] / (len(draws) * np.diff(edges))

    logs = np.log(posterior.values[name])
    reach = np.quantile(logs, [0.001, 0.999]).tolist()
    curves = {"posterior": histogram(logs, np.linspace(reach[0], reach[1], 36))}
    stated = next((each for each in posterior.priors if each.name == name and each.prior and not each.year), None)
    if stated and stated.prior:
        curve = curve_of(stated.prior)
        reach += list(curve.quantiles(np.array([0.05, 0.95]), stated))
        edges = np.linspace(min(reach), max(reach), 101)
        low, high = map(curve.below, logs_of(stated.bounds or stated.soft_bounds))
        shares = np.diff(np.interp(edges, curve.logs, curve.cumulative).clip(low, high)) / (high - low)
        curves["prior"] = np.exp(edges), shares / np.diff(edges)
    elif posterior.series and name in posterior.prior_values:
        implied = np.log(posterior.prior_values[name])
        reach += list(np.quantile(implied, [0.05, 0.95]))
        curves["without_indices"] = histogram(implied, np.linspace(min(reach), max(reach), 21))
    return curves
