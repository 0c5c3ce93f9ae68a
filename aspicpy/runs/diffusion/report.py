"""What the reports of a diffusion fit say beyond any other's: its intervals, every prior, and dated observations."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from aspicpy.estimators.diffusion.uncertainty import path_limits
from aspicpy.model.diffusion_fit import DiffusionFit, LatestStatus, Regime, Stochastic
from aspicpy.model.trials import Intervals
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.json_result import fit_result, plain
from aspicpy.render.numerals import fixed
from aspicpy.render.output import Output
from aspicpy.render.tidy import by_column
from aspicpy.runs.common import calibration
from aspicpy.runs.diffusion.run import DiffusionRun
from aspicpy.runs.fit.aspic.fit_file import fit_report
from aspicpy.runs.fit.details import describe_prior, quantity_label, search_sections
from aspicpy.runs.fit.summary import HEADLINE_QUANTITIES, run_row
from aspicpy.runs.fit.tables import fit_tables

_ORIGINS = {
    "given": "yours",
    "default": "default",
    "stabilizing": "for stability",
    "holding": "holds the fixed value",
    "fallback": "generic, by fit.fallback_priors",
}
_PATH = ("biomass", "f", "b_bmsy", "f_fmsy")
_PARAMETERS = ("msy", "k", "r", "n", "phi", "bmsy", "fmsy", "b1_k", "b_bmsy", "f_fmsy", "depletion")


def _levels(fit: DiffusionFit) -> list[str]:
    return list(next(iter(fit.latest.intervals.values())))


def _table(fit: DiffusionFit, first: str, rows: list[tuple[str, float, Intervals | None]], caption: str = "") -> Table:
    levels, blank = _levels(fit), (math.nan, math.nan)
    cells: list[list[Cell]] = [
        [
            label + " (fixed)" * (intervals is None),
            value,
            *(x for level in levels for x in (intervals or {}).get(level, blank)),
        ]
        for label, value, intervals in rows
    ]
    ends = [f"{level}% {side}" for level in levels for side in ("low", "high")]
    return Table([first, "Estimate", *ends], cells, caption)


def status_table(fit: DiffusionFit) -> Table:
    latest, units = fit.latest, f" ({fit.assessment.units})" if fit.assessment.units else ""
    rows: list[tuple[str, float, Intervals | None]] = [
        (f"B/Bmsy at {latest.time:.2f}", latest.b_bmsy, latest.intervals["b_bmsy"]),
        (f"F/Fmsy at {latest.time:.2f}", latest.f_fmsy, latest.intervals["f_fmsy"]),
    ]
    for name, label in (("msy", f"MSY{units}"), ("bmsy", f"Bmsy{units}"), ("fmsy", "Fmsy")):
        rows.append((label, getattr(fit.stochastic, name), fit.stochastic.intervals.get(name)))
    labels = {"k": f"K{units}", **({"phi": "Bmsy/K"} if fit.assessment.model.shape == "generalized" else {})}
    labels |= {"sigma_process": "Process sigma", "sigma_f": "Sigma of F", "sigma_catch": "Catch sigma"}
    return _table(fit, "", rows + [(v, getattr(fit.estimates, k), fit.intervals.get(k)) for k, v in labels.items()])


def regime_tables(fit: DiffusionFit) -> list[Table]:
    """One, if there are regimes."""
    rows: list[tuple[str, float, Intervals | None]] = [
        (f"{label} from {regime.first_year}", getattr(regime, name), regime.intervals.get(name))
        for name, label in (("msy", "MSY"), ("fmsy", "Fmsy"))
        for regime in fit.regimes
    ]
    return [_table(fit, "Regime", rows, "Each year's status is against its own regime.")] if rows else []


def basis(fit: DiffusionFit) -> Paragraph:
    words = "stochastic: they allow for process error" if fit.stochastic.applied else "deterministic for this fit"
    fished = fit.path.f > 0
    seasons = " F is given without its seasonal pattern." * bool(
        fished.any() and np.ptp(fit.path.season[fished]) > 1e-9
    )
    closed = " A catch of 0 is a closure, in which F is 0." * bool((fit.path.season == 0).any())
    return Paragraph(
        f"The reference points are {words}. Intervals are lognormal, from standard errors.{seasons}{closed}"
    )


def diffusion_summary(run: DiffusionRun) -> Document:
    lead = Section(
        "", [run.headline(), status_table(run.fit), *regime_tables(run.fit), run.description(), basis(run.fit)]
    )
    return Document(run.assessment.title, [lead, *filter(None, [calibration.calibration_section(run)])])


def _estimates(fit: DiffusionFit) -> dict[str, float]:
    values = {name: getattr(fit.estimates, name) for name in (*_PARAMETERS, "sigma_process", "sigma_f", "sigma_catch")}
    for name in ("q", "sigma_observation", "effort_msy"):
        values |= {
            f"{name}.{j}": value for j, value in enumerate(getattr(fit.estimates, name)) if not math.isnan(value)
        }
    return {**values, **fit.estimates.coefficients}


def estimate_table(fit: DiffusionFit) -> Table:
    last = int(fit.assessment.years[-1])
    rows = [(quantity_label(fit.assessment, name), x, fit.intervals.get(name)) for name, x in _estimates(fit).items()]
    caption = (
        "Deterministic values, as the other estimators give them: b_bmsy and depletion are at the start of "
        f"{last + 1}, and f_fmsy is the mean over {last}."
    )
    return _table(fit, "Quantity", rows, caption)


def prior_table(fit: DiffusionFit) -> Table:
    rows = [
        (quantity_label(fit.assessment, p.name), p.estimate, describe_prior(p.prior), _ORIGINS[p.origin])
        for p in fit.priors
    ]
    caption = "Every prior in the objective. One on a fixed or unused quantity only adds a constant, as in SPiCT."
    return Table(["Quantity", "Estimate", "Prior", "Origin"], rows, caption)


def interval_sections(fit: DiffusionFit) -> Iterator[Section]:
    note = Paragraph("Status is judged by this table. The ASPIC-style sections give deterministic reference points.")
    yield Section("Status and intervals", [status_table(fit), *regime_tables(fit), basis(fit), note])
    yield from filter(None, [calibration.calibration_section(DiffusionRun(fit))])
    yield Section("All estimates", [estimate_table(fit)])
    yield Section("Priors", [prior_table(fit)])


def state_sections(fit: DiffusionFit) -> Iterator[Section]:
    path = fit.path
    first = np.flatnonzero(np.diff(np.floor(path.time + 1e-9), prepend=0.0))
    columns: list[list[Cell]] = [[fixed(time) for time in path.time[first]]]
    for name in ("biomass", "b_bmsy", "f_fmsy"):
        values = getattr(path, name)[first]
        columns += [values.tolist(), *path_limits(path, name, 95.0)[first].T.tolist()]
    names = [word for label in ("Biomass", "B/Bmsy", "F/Fmsy") for word in (label, "95% low", "95% high")]
    caption = "At the start of each year, against the reference points by which status is judged."
    yield Section("Status by year", [Table(["Time", *names], list(zip(*columns, strict=True)), caption)])
    tables = []
    for stream in fit.observations:
        rows = zip(
            map(fixed, stream.time), stream.observed, stream.predicted, stream.residual, stream.weight, strict=True
        )
        caption = "The total catch" if stream.series is None else f"The {stream.measure} of {stream.name}"
        tables.append(Table(["Time", "Observed", "Predicted", "Log residual", "Weight"], list(rows), caption))
    yield Section("Observations as fitted", tables)


def diffusion_tables(fit: DiffusionFit) -> Iterator[Table]:
    """For `--csv`."""
    yield from fit_tables(fit)
    named = [(name, value, fit.intervals) for name, value in _estimates(fit).items()]
    rows: list[list[Cell]] = [
        [name, value, float(level), *ends]
        for name, value, intervals in named
        for level, ends in intervals.get(name, {}).items()
    ]
    parts: dict[str, Stochastic | LatestStatus | Regime] = {"stochastic": fit.stochastic, "latest": fit.latest}
    parts |= {f"regime.{regime.first_year}": regime for regime in fit.regimes}
    for kind, part in parts.items():
        for name, intervals in part.intervals.items():
            rows += [[f"{kind}.{name}", getattr(part, name), float(level), *ends] for level, ends in intervals.items()]
    yield Table(["quantity", "estimate", "level", "low", "high"], rows, name="intervals")
    columns = {name: getattr(fit.path, name) for name in ("time", *_PATH, "season")}
    yield by_column("path", columns | {f"{name}_log_se": fit.path.log_se[name] for name in _PATH})
    names = ("time", "duration", "observed", "predicted", "residual", "weight", "p_outlier")
    rows = [
        [stream.name, stream.measure, *row]
        for stream in fit.observations
        for row in zip(*(getattr(stream, name).tolist() for name in names), strict=True)
    ]
    yield Table(["series", "measure", *names], rows, name="observations")


def diffusion_row(fit: DiffusionFit) -> dict[str, Cell]:
    """What it adds to a batch's summary table."""
    row: dict[str, Cell] = {name: getattr(fit.estimates, name) for name in ("sigma_f", "sigma_catch")}
    row |= {f"stochastic_{name}": getattr(fit.stochastic, name) for name in ("msy", "bmsy", "fmsy")}
    row |= {f"latest_{name}": getattr(fit.latest, name) for name in ("time", "b_bmsy", "f_fmsy")}
    intervals = {name: fit.intervals.get(name, {}) for name in HEADLINE_QUANTITIES}
    intervals |= {f"latest_{name}": fit.latest.intervals[name] for name in ("b_bmsy", "f_fmsy")}
    for name, levels in intervals.items():
        for level, (low, high) in levels.items():
            row |= {f"{name}_low_{level}": low, f"{name}_high_{level}": high}
    return row


def diffusion_output(run: DiffusionRun, seconds: float) -> Output:
    """Its `.fit` file is ASPIC's, with its own sections on the estimates and on the states."""
    fit, result = run.fit, fit_result(run.fit)
    if calibrated := calibration.calibrated(run):
        result["calibrated"] = plain(calibrated)
    sections = [*interval_sections(fit), *search_sections(fit)], list(state_sections(fit))
    files = {".fit": fit_report(fit, result["settings"], seconds, sections=sections)}
    row = run_row(fit) | diffusion_row(fit)
    return Output("fit", result, diffusion_summary(run), files, fit.status, partial(diffusion_tables, fit), row)
