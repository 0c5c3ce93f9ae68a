"""What `project` reports."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from aspicpy.analyses.project.result import COLLAPSE, AdvisedForecast, Forecast, Projection, risk_percent
from aspicpy.analyses.project.tables import projection_tables
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Section, Table
from aspicpy.render.json_result import assessment_result, fit_result, plain
from aspicpy.render.numerals import amount, decimals_for, fixed
from aspicpy.render.output import Output, document_output
from aspicpy.runs.fit.summary import describe_model, headline, status_dates
from aspicpy.runs.posterior.report import describe_run
from aspicpy.runs.posterior.report import headline as posterior_headline
from aspicpy.runs.posterior.report import status_dates as posterior_dates

#: The colour of a cell of the Kobe II matrix, by the least percentage that has it. Orange turns to blue at even odds.
MATRIX_SHADES = {0: "#F2B27E", 25: "#FBE0C6", 50: "#EDF3F9", 60: "#D3E5F4", 70: "#B5D4EC", 80: "#94C1E2", 90: "#72ACD7"}
YEARS_ACROSS = 15
_MATRICES = {
    "p_green": "the green quadrant: B at least Bmsy at the year's end, and F at most Fmsy",
    "p_not_overfishing": "F at most Fmsy",
    "p_not_overfished": "B at least Bmsy at the year's end",
}


@dataclass(frozen=True)
class Matrix(Table):
    """A table of percentages, which the HTML report colours."""


def whole_percent(shares: Iterable[float]) -> list[int]:
    """Rounded down, so that 59.6% does not seem to meet a target of 60%."""
    return [math.floor(100 * share + 1e-9) for share in shares]


def project_output(found: Projection) -> Output:
    if posterior := found.posterior:
        assessment, status, model = posterior.assessment, posterior_headline(posterior), describe_run(posterior)
        dates, result = posterior_dates(posterior), assessment_result(assessment, posterior=posterior, **plain(found))
    else:
        assert found.fit is not None  # a projection of a `.bio` file has reports of its own
        assessment, status, dates = found.fit.assessment, headline(found.fit, found.status), status_dates(found.fit)
        model, result = Paragraph(describe_model(assessment)), fit_result(found.fit, **plain(found))
    title, units = f"{assessment.title}: projections", assessment.units
    sections = [
        Section("", [status, dates, model]),
        outlook_section(found, units),
        matrix_section(found),
        years_section(found),
    ]
    summary = Document(title, [Section("", [status, dates, *in_brief(found, units)])])
    output = document_output("project", result, Document(title, sections), summary, found.status)
    return replace(output, tables=partial(projection_tables, found))


def in_brief(found: Projection, units: str) -> list[Paragraph | Table]:
    return [
        *_chosen(found),
        *advice(found, units),
        *_tacs(found),
        _outcomes(found),
        *_area_outcomes(found),
        *_matrix(found, "p_green"),
    ]


def years_section(found: Projection) -> Section:
    centre = "the fit's own path" if found.fit else "medians"
    return Section("Year by year", [by_year(forecast, centre) for forecast in (*found.scenarios, *_in_areas(found))])


def advice(found: Projection, units: str) -> Iterator[Paragraph]:
    largest, advised, median = (
        amount(catch, units) for catch in (found.largest_catch.catch, found.ices.catch, found.ices.median)
    )
    best, wanted = found.largest_catch, f"{100 * found.projection.probability:g}%"
    goal = f"a {wanted} probability of the green quadrant in {best.year}"
    goal += " (and no area below its Bmsy)" * bool(found.area_scenarios)
    if math.isnan(best.catch):
        (percent,) = whole_percent([best.p_green])
        yield Paragraph(f"No constant catch gives {goal}: with no catch at all it is {percent}%.")
    elif math.isinf(best.catch):
        yield Paragraph(f"Any catch gives {goal}, because fit.max_f holds F below Fmsy. Raise fit.max_f.")
    else:
        yield Paragraph(f"The largest constant catch from {found.ices.year} with {goal} is {largest}.")
    rule = f"The ICES rule advises a catch of {advised} in {found.ices.year}"
    among = "draws" if found.posterior else "catch it would take" if isinstance(found.fit, DiffusionFit) else "trials"
    yield Paragraph(f"{rule}: the 35th percentile of the {among}, whose median is {median}.")


def _chosen(found: Projection) -> Iterator[Paragraph]:
    if found.default_scenarios:
        yield Paragraph(
            "No scenarios were given, so these constant catches were chosen to span the last catch and the yield at "
            "Fmsy. Give your own with --catch, or under projection.scenarios."
        )


def outlook_section(found: Projection, units: str) -> Section:
    settings = found.projection
    kind = "posterior draws" if found.posterior else "bootstrap trials" if found.fit else "trials and draws"
    kind = "trials, drawn with the fit's standard errors," if isinstance(found.fit, DiffusionFit) else kind
    words = [f"Each of {found.trials:,} {kind} is projected with its own parameters."]
    if settings.interim_catch:
        years = zip(settings.interim_catch, found.scenarios[0].year, strict=False)
        words.append(f"Every scenario starts with a catch of {', '.join(f'{c:.10g} in {year}' for c, year in years)}.")
    for name, sigma in (("process", settings.process_error), ("implementation", settings.implementation_error)):
        if sigma is None:
            words.append(f"Each has its own {name} error.")
        else:
            words.append(f"The {name} error has a sigma of {sigma:.3g}." if sigma else f"There is no {name} error.")
    shares = "plain shares of the trials" if found.fit else "shares of them"
    words.append(f"Probabilities are {shares}, and intervals are their percentiles.")
    tables = [*_tacs(found), _outcomes(found), *_area_outcomes(found)]
    return Section("Projections", [Paragraph(" ".join(words)), *_chosen(found), *advice(found, units), *tables])


def _tacs(found: Projection) -> Iterator[Table]:
    advised = [forecast for forecast in found.scenarios if isinstance(forecast, AdvisedForecast)]
    if advised and not found.default_scenarios:
        caption = (
            f"The catch to allow in {advised[0].tac_year}, if F is set once at the start of the year, as in SPiCT."
        )
        yield Table(["Scenario", "TAC", "Percentile"], [(f.name, f.tac, f.tac_percentile) for f in advised], caption)


def _in_areas(found: Projection) -> list[Forecast]:
    return [replace(f, name=f"{f.name}, {area}") for area, forecasts in found.area_scenarios.items() for f in forecasts]


def _area_outcomes(found: Projection) -> Iterator[Table]:
    for area, forecasts in found.area_scenarios.items():
        rows: list[list[Cell]] = [
            [
                f.name,
                fixed(f.median["catch"].mean(), decimals_for(f.median["catch"].mean() for f in forecasts)),
                *(fixed(f.median[name][-1]) for name in ("b_bmsy", "f_fmsy")),
                *whole_percent([f.p_not_overfished[-1], f.p_green[-1]]),
                *map(risk_percent, (f.p_cut.max(), f.p_collapsed[-1])),
            ]
            for f in forecasts
        ]
        columns = ["Scenario", "Catch", "B/Bmsy", "F/Fmsy", "Above Bmsy %", "Green %", "Cut %", "Collapsed %"]
        yield Table(columns, rows, f"The same by area, against its own reference points: {area}.")


def _outcomes(found: Projection) -> Table:
    decimals = decimals_for(forecast.median["catch"].mean() for forecast in found.scenarios)
    level, wanted = next(iter(found.scenarios[0].intervals["b_bmsy"])), found.projection.probability
    rows: list[list[Cell]] = []
    for forecast in found.scenarios:
        already = forecast.rebuilt_year == forecast.year[0] and found.p_not_overfished_now >= wanted
        low, high = forecast.intervals["b_bmsy"][level][-1]
        rows.append(
            [
                forecast.name,
                fixed(forecast.median["catch"].mean(), decimals),
                *map(fixed, (forecast.median["b_bmsy"][-1], low, high, forecast.median["f_fmsy"][-1])),
                Numeral("already" if already else forecast.rebuilt_year or "no"),
                risk_percent(forecast.p_cut.max()),
                risk_percent(forecast.p_collapsed[-1]),
            ]
        )
    caption = (
        f"Medians in {found.scenarios[0].year[-1]}, and the median catch averaged over the years. Rebuilt: from the "
        f"end of this year on, B is at least Bmsy with {100 * wanted:g}% probability. Cut: trials that cannot "
        f"yield the catch, in the worst year. Collapsed: trials that fall below {COLLAPSE:.0%} of K."
    )
    columns = ["Scenario", "Catch", "B/Bmsy", f"{level}% low", f"{level}% high", "F/Fmsy", "Rebuilt"]
    return Table([*columns, "Cut %", "Collapsed %"], rows, caption)


def matrix_section(found: Projection) -> Section:
    return Section("Kobe II matrix", [matrix for name in _MATRICES for matrix in _matrix(found, name)])


def _matrix(found: Projection, name: str) -> Iterator[Matrix]:
    years = found.scenarios[0].year
    for part in np.array_split(np.arange(len(years)), math.ceil(len(years) / YEARS_ACROSS)):
        rows: list[list[Cell]] = [[f.name, *whole_percent(getattr(f, name)[part])] for f in found.scenarios]
        caption = "Continued." if part[0] else f"Probability (%, rounded down) of {_MATRICES[name]}."
        yield Matrix(["Scenario", *map(str, years[part])], rows, caption)


def by_year(forecast: Forecast, centre: str = "the fit's own path") -> Table:
    level = next(iter(forecast.intervals["catch"]))
    columns: dict[str, list[Cell]] = {"Year": list(forecast.year.tolist())}
    for name, label in (("catch", "Catch"), ("b_bmsy", "B/Bmsy"), ("f_fmsy", "F/Fmsy")):
        low, high = forecast.intervals[name][level].T
        decimals = decimals_for([*high, *forecast.point[name]]) if name == "catch" else 3
        for heading, values in ((label, forecast.point[name]), (f"{label} low", low), (f"{label} high", high)):
            columns[heading] = [fixed(value, decimals) for value in values]
    columns |= {
        "Cut %": list(map(risk_percent, forecast.p_cut)),
        "Collapsed %": list(map(risk_percent, forecast.p_collapsed)),
    }
    caption = f"{forecast.name}: {centre}, and {level}% limits. Biomass is at the end of the year."
    return Table(list(columns), list(zip(*columns.values(), strict=True)), caption)
