"""What a report says beyond ASPIC's sections, as parts of a document."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from aspicpy.model.assessment import PRIOR_ARGUMENTS, Assessment, Prior
from aspicpy.model.fit import Fit
from aspicpy.model.text import shorten
from aspicpy.model.trials import Bootstrap
from aspicpy.render.document import Cell, Paragraph, Section, Table
from aspicpy.runs.fit.areas import by_year
from aspicpy.runs.fit.summary import interval_levels, limits


def quantity_label(assessment: Assessment, name: str) -> str:
    """A name such as `q.0`, followed by the name of the series that it belongs to."""
    match = re.match(r"(?:q|q_ratio|sigma_observation|effort|effort_msy)\.(\d+)", name)
    return f"{name} ({shorten(assessment.series[int(match[1])].name, 30)})" if match else name


def estimate_sections(fit: Fit) -> list[Section]:
    return [*search_sections(fit), *_priors(fit), *_others(fit), *_jackknife(fit)]


def search_sections(fit: Fit) -> list[Section]:
    return [_searched(fit), *_optima(fit)]


def _searched(fit: Fit) -> Section:
    rows: list[list[Cell]] = []
    for parameter in fit.parameters:
        label = quantity_label(fit.assessment, parameter.name)
        if parameter.estimated:
            origin = "given" if parameter.start_given else "default"
            note = "AT A BOUND" if parameter.name in fit.status.at_bound else ""
            rows.append([label, parameter.estimate, parameter.start, origin, *parameter.bounds, note])
        else:
            rows.append([label, parameter.estimate, None, "", None, None, "fixed"])
    columns = ["Parameter", "Estimate", "Start", "Start is", "Lower bound", "Upper bound", "Note"]
    return Section("Starts and bounds", [Table(columns, rows)])


def _optima(fit: Fit) -> Iterator[Section]:
    if len(fit.optima) < 2:
        return
    rows: list[list[Cell]] = []
    for rank, optimum in enumerate(fit.optima, 1):
        e = optimum.estimates
        notes = ["reported"] * (rank == 1) + ["from your start"] * optimum.from_user_start
        notes += [f"{name} at a bound" for name in optimum.at_bound]
        rows.append(
            [rank, f"{optimum.objective:#.7g}", e.msy, e.k, e.b1_k, e.phi, e.b_bmsy, e.f_fmsy, ", ".join(notes)]
        )
    columns = ["Rank", "Objective", "MSY", "K", "B1/K", "Bmsy/K", "B/Bmsy", "F/Fmsy", "Note"]
    advice = Paragraph("The best is reported. To keep to the one reached from your start, set fit.search to local.")
    yield Section("Optima found", [Table(columns, rows), advice])


def _priors(fit: Fit) -> Iterator[Section]:
    if fit.priors:
        rows = [(quantity_label(fit.assessment, p.name), p.estimate, describe_prior(p.prior)) for p in fit.priors]
        yield Section("Priors", [Table(["Quantity", "Estimate", "Prior"], rows)])


def describe_prior(prior: Prior) -> str:
    if prior.by_log_sd:
        return f"lognormal: median {prior.arguments[0]:.4g}, log_sd {prior.log_sd:g}"
    arguments = zip(PRIOR_ARGUMENTS[prior.kind], prior.arguments, strict=True)
    return f"{prior.kind}: {', '.join(f'{name} {value:g}' for name, value in arguments)}"


def _others(fit: Fit) -> Iterator[Section]:
    estimates = fit.estimates
    values = {
        "r": estimates.r,
        "b1": estimates.b1,
        "depletion": estimates.depletion,
        "sigma_process": estimates.sigma_process,
    }
    values |= {f"sigma_observation.{j}": sigma for j, sigma in enumerate(estimates.sigma_observation)}
    values |= {**estimates.coefficients, **estimates.areas}
    rows = [(quantity_label(fit.assessment, name), value) for name, value in values.items() if not math.isnan(value)]
    if rows:
        yield Section("Other estimates", [Table(["Quantity", "Estimate"], rows)])


def _jackknife(fit: Fit) -> Iterator[Section]:
    if fit.effort_jackknife:
        rows: list[list[Cell]] = [
            [
                e.series,
                e.year,
                e.recorded,
                e.estimated,
                e.relative_difference,
                e.msy,
                e.objective,
                "suspect" * e.suspect,
            ]
            for e in fit.effort_jackknife
        ]
        columns = ["Series", "Year", "Recorded", "Estimated", "Relative difference", "MSY", "Objective", "Note"]
        caption = "Each row is a refit in which that year's effort was estimated."
        yield Section("Effort jackknife", [Table(columns, rows, caption)])


def state_sections(fit: Fit) -> Iterator[Section]:
    """Limits on biomass and the process deviations, from the estimators that have them."""
    if (path := fit.trajectory) is None:
        return
    extra = {"95% low": path.biomass_low, "95% high": path.biomass_high, "Process deviation": path.process_deviation}
    centre = ""
    if grid := fit.biomass_distribution:
        extra = {"Median": grid.median, "Mean": grid.mean, **extra}
        centre = " It is the geometric mean, and status comes from it."
    extra = {name: values for name, values in extra.items() if not np.isnan(values).all()}
    if extra:
        rows = list(zip(*(column.tolist() for column in (path.year, path.biomass, *extra.values())), strict=True))
        note = Paragraph(
            f"Biomass is at the start of the year.{centre} Any limits take the parameters as known. A deviation is "
            "ln(biomass at the end of the year / its prediction)."
        )
        yield Section("Biomass and process error", [Table(["Year", "Biomass", *extra], rows), note])


def bootstrap_sections(bootstrap: Bootstrap) -> Iterator[Section]:
    """Every quantity at every level, and the stock's status in each year."""
    fit, levels = bootstrap.fit, interval_levels(bootstrap)
    ends = [f"{level}% {side}" for level in levels for side in ("low", "high")]
    rows: list[list[Cell]] = [
        [quantity_label(fit.assessment, name), s.estimate, s.median, s.standard_error, *limits(bootstrap, name)]
        for name, s in bootstrap.spread.items()
        if not math.isnan(s.estimate)
    ]
    yield Section("All intervals", [Table(["Quantity", "Estimate", "Median", "Std error", *ends], rows)])
    if (path := fit.trajectory) is None:
        return
    tables = []
    labels = {"b_bmsy": "B/Bmsy at the start of each year", "f_fmsy": "F/Fmsy in each year"}
    labels |= {f"{name}.{area.name}": f"{label}: {area.name}" for area in fit.areas for name, label in labels.items()}
    for name, label in labels.items():
        values = np.column_stack([by_year(fit, name), *(bootstrap.trajectory[name][level] for level in levels)])
        rows = [[year, *row] for year, row in zip(path.year.tolist(), values.tolist(), strict=True)]
        tables.append(Table(["Year", "Estimate", *ends], rows if name.startswith("b_bmsy") else rows[:-1], label))
    yield Section("Intervals by year", tables)


def setting_groups(key: str, value: Any) -> list[tuple[str, list[str]]]:
    """One top-level setting as labelled groups of `path=value`, with a group for each item of a list of mappings."""
    if isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        return [(f"{key}.{position}", _flatten("", item)) for position, item in enumerate(value)]
    items = _flatten("", value)
    return [(key, items)] if items else []


def _flatten(path: str, value: Any) -> list[str]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        return [line for key, item in value.items() for line in _flatten(f"{path}.{key}" if path else str(key), item)]
    if value is None or value in ("", []):
        return []
    return [f"{path}={_setting(value)}" if path else _setting(value)]


def _setting(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_setting, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
