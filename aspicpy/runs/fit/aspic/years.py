"""The tables by year in `.fit` and `.bot`. Each has its first row seven lines below its heading."""

import numpy as np

from aspicpy.estimators.latest import extended
from aspicpy.model.assessment import Array
from aspicpy.model.fit import Fit
from aspicpy.runs.fit.aspic import terms
from aspicpy.runs.fit.aspic.typesetting import POINT_FIT, decimal, heading, inert, rows, sides

KINDS = {"CE": "Effort-catch series", "CC": "CPUE-catch series", "I": "Abundance index", "B": "Abundance estimate"}
TIMINGS = {None: "annual average", 0.0: "start of year", 1.0: "end of year"}
TRAJECTORY_HEADER = (
    "           Estimated   Estimated    Estimated     Observed        Model    Estimated     Ratio of     Ratio of",
    "      Year     total    starting      average        total        total      surplus       F mort      biomass",
    "Obs  or ID    F mort     biomass      biomass        yield        yield   production      to Fmsy      to Bmsy",
)


def trajectory_section(fit: Fit) -> list[str]:
    path = fit.trajectory
    if path is None:
        return []
    count = len(path.year)
    observed = terms.padded(fit.assessment.total_catch, count)
    columns = [np.arange(1, count + 1), path.year, path.f, path.biomass, path.mean_biomass, observed, path.catch]
    columns += [path.production, path.f_fmsy, path.b_bmsy]
    return [
        *heading("ESTIMATED POPULATION TRAJECTORY" + POINT_FIT),
        "",
        *TRAJECTORY_HEADER,
        "",
        *rows("%3d %6d %9.3f %11.3E" + " %12.3E" * 6, [column[:-1] for column in columns]),
        f"{count:3d} {path.year[-1]:6d} {path.biomass[-1]:21.3E} {path.b_bmsy[-1]:77.3E}".replace("NAN", "  *"),
    ]


def printed_residuals(fit: Fit, j: int) -> Array:
    """ln(observed/predicted), except that ASPIC reverses it for a fishery when conditioned on yield."""
    reverse = fit.assessment.series[j].is_fishery and fit.assessment.fit.condition_on == "yield"
    return -fit.series[j].residual if reverse else fit.series[j].residual


def series_section(fit: Fit, j: int) -> list[str]:
    assessment = extended(fit.assessment)
    series, result = assessment.series[j], fit.series[j]
    code, count = terms.series_type(series), len(assessment.years)
    kind = KINDS.get(code) or KINDS[code[0]]
    if code not in KINDS or series.timing is not None:
        kind += f" ({TIMINGS.get(series.timing) or f'at {series.timing:g} of the year'})"
    if code in KINDS:
        assert series.catch is not None
        names = ("CPUE", "yield", "log scale" if assessment.fit.condition_on == "yield" else "log yield")
        template = " %12.3E %12.3E %8.4f %12.3E %12.3E"
        columns = [result.observed, result.predicted, _partial_f(fit, j), series.catch, result.predicted_catch]
    else:
        names = ("effort", "index", "log index") if code[0] == "I" else ("effort", "biomass", "log B")
        template, weight = " %12.3E %12.3E       -- %12.3E %12.3E", 1.0 - np.isnan(result.observed)
        columns = [weight, weight, result.observed, result.predicted]
    weights = terms.annual_weights(assessment, series)
    residuals = np.nan_to_num(printed_residuals(fit, j))
    body = rows(
        f"%3d %7d{template} %11.5f %12.3E", [np.arange(1, count + 1), assessment.years, *columns, residuals, weights]
    )
    return [
        *heading(f"RESULTS FOR DATA SERIES # {j + 1}{POINT_FIT}", inert(series.name, 68)),
        sides(f"Data type {code}: {kind}", f"Series weight: {decimal(result.series_weight):>6}"),
        "",
        "                Observed    Estimated    Estim     Observed        Model    Resid in      Statist",
        "Obs    Year{0:>13}{0:>13}        F{1:>13}{1:>13}{2:>12}       weight".format(*names),
        "",
        *body,
        *(["", "* No value. A residual shown beside one is no part of the fit."] if "*" in "".join(body) else []),
    ]


def _partial_f(fit: Fit, j: int) -> Array:
    """A fishery's share of F, which is its share of the catch."""
    caught = fit.series[j].predicted_catch
    if fit.trajectory is None:
        return np.full(len(caught), np.nan)
    total = fit.trajectory.catch[: len(caught)]
    return fit.trajectory.f[: len(caught)] * caught / np.where(total == 0, 1.0, total)
