"""What `project` reports."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from aspicpy.analyses.project.advice_report import advice, options_section
from aspicpy.analyses.project.result import Projection, risk_percent, whole_percent
from aspicpy.analyses.project.tables import projection_tables
from aspicpy.model.scenarios import Rule, Scenario
from aspicpy.render.document import Cell, Document, Matrix, Numeral, Paragraph, Section, Table
from aspicpy.render.json_result import plain
from aspicpy.render.numerals import decimals_for, fixed
from aspicpy.render.output import Output, document_output
from aspicpy.runs.common.futures import COLLAPSE, Forecast

YEARS_ACROSS = 15


def project_output(projection: Projection) -> Output:
    run = projection.run
    assert run is not None  # the projections of a `.bio` file and of an ensemble have reports of their own
    title, units = f"{run.assessment.title}: projections", run.assessment.units
    result = run.presentation.result() | plain(projection)
    status = [run.headline(), run.status_dates()]
    sections = [
        Section("", [*status, run.description(), *advice(projection, units)]),
        options_section(projection, units),
        outlook_section(projection, units),
        matrix_section(projection),
        years_section(projection),
    ]
    summary = Document(title, [Section("", [*status, *in_brief(projection, units)])])
    output = document_output("project", result, Document(title, sections), summary, projection.status)
    return replace(output, tables=partial(projection_tables, projection))


def in_brief(projection: Projection, units: str) -> list[Paragraph | Table]:
    return [
        *advice(projection, units),
        *options_section(projection, units).blocks,
        *_chosen(projection),
        *_outcomes(projection),
        *_matrix(projection, "p_green"),
    ]


def years_section(projection: Projection) -> Section:
    centre = "the fit's own path" if projection.from_estimate else "medians"
    in_areas = [replace(f, name=f"{f.name}, {area}") for area, own in projection.area_scenarios.items() for f in own]
    return Section("Year by year", [by_year(forecast, centre) for forecast in (*projection.scenarios, *in_areas)])


def _chosen(projection: Projection) -> Iterator[Paragraph]:
    if projection.default_scenarios:
        yield Paragraph(
            "No scenarios were given, so these constant catches were chosen to span the last catch and the yield at "
            "Fmsy. Give your own with --catch, or under projection.scenarios."
        )


def outlook_section(projection: Projection, units: str = "") -> Section:
    settings = projection.projection
    words = [f"Each of {projection.trials:,} {projection.noun} is projected with its own parameters."]
    if settings.interim_steps:
        years = zip(settings.interim_steps, projection.scenarios[0].year, strict=False)
        steps = (f"{f'a catch of {s.value:.10g}' if s.kind == 'catch' else s.words} in {year}" for s, year in years)
        words.append(f"Every scenario starts with {', '.join(steps)}.")
    for name, sigma in (("process", settings.process_error), ("implementation", settings.implementation_error)):
        if sigma is None:
            words.append(f"Each has its own {name} error.")
        else:
            words.append(f"The {name} error has a sigma of {sigma:.3g}." if sigma else f"There is no {name} error.")
    words.append("Probabilities are shares of them, and intervals are their percentiles.")
    return Section("Projections", [Paragraph(" ".join(words)), *_chosen(projection), *_outcomes(projection)])


def _mean_catches(projection: Projection, forecasts: Sequence[Forecast]) -> list[Numeral]:
    """Each scenario's median catch, averaged from its year of advice on."""
    means = [
        forecast.median["catch"][forecast.year >= whole.tac_year].mean()
        for forecast, whole in zip(forecasts, projection.scenarios, strict=True)
    ]
    return [fixed(mean, decimals_for(means)) for mean in means]


def _outcomes(projection: Projection) -> Iterator[Table]:
    forecasts, b_name, wanted = projection.scenarios, projection.framework.b_name, projection.projection.probability
    level = next(iter(forecasts[0].intervals["b_bmsy"]))
    rows: list[list[Cell]] = []
    for forecast, catch in zip(forecasts, _mean_catches(projection, forecasts), strict=True):
        already = forecast.rebuilt_year == forecast.year[0] and projection.p_not_overfished_now >= wanted
        low, high = forecast.intervals["b_bmsy"][level][-1]
        rows.append(
            [
                forecast.name,
                catch,
                *map(fixed, (forecast.median["b_bmsy"][-1], low, high, forecast.median["f_fmsy"][-1])),
                Numeral("already" if already else forecast.rebuilt_year or "no"),
                risk_percent(forecast.p_cut.max()),
                risk_percent(forecast.p_collapsed[-1]),
            ]
        )
    caption = (
        f"Medians in {forecasts[0].year[-1]}, and the median catch averaged over the years after any interim ones. "
        f"Rebuilt: from the end of this year on, B is at least {b_name} with {100 * wanted:g}% probability. Cut: "
        f"trials that cannot yield the catch, in the worst year. Collapsed: trials that fall below {COLLAPSE:.0%} of K."
    )
    if any(map(_by_trial, projection.projection.scenarios)) and not projection.projection.calibrated:
        caption += " A rule with no `percentile` or `cap` is here followed in full, by each trial's own biomass."
    columns = ["Scenario", "Catch", "B/Bmsy", f"{level}% low", f"{level}% high", "F/Fmsy", "Rebuilt"]
    yield Table([*columns, "Cut %", "Collapsed %"], rows, caption)
    for area, own in projection.area_scenarios.items():
        rows = [
            [
                f.name,
                catch,
                *(fixed(f.median[name][-1]) for name in ("b_bmsy", "f_fmsy")),
                *whole_percent([f.p_not_overfished[-1], f.p_green[-1]]),
                *map(risk_percent, (f.p_cut.max(), f.p_collapsed[-1])),
            ]
            for f, catch in zip(own, _mean_catches(projection, own), strict=True)
        ]
        columns = ["Scenario", "Catch", "B/Bmsy", "F/Fmsy", f"Above {b_name} %", "Green %", "Cut %", "Collapsed %"]
        yield Table(columns, rows, f"The same by area, against its own reference points: {area}.")


def _by_trial(scenario: Scenario) -> bool:
    stated = scenario.percentile or scenario.cap or scenario.calibrated
    return not stated and any(isinstance(step, Rule) for step in scenario.steps)


def matrix_section(projection: Projection) -> Section:
    framework = projection.framework
    names = ["p_green", "p_not_overfishing", "p_not_overfished", *["p_below_limit"] * (framework.name != "kobe")]
    heading = "Probabilities by year" if framework.name == "ices" else "Kobe II matrix"
    return Section(heading, [matrix for name in names for matrix in _matrix(projection, name)])


def _matrix(projection: Projection, name: str) -> Iterator[Matrix]:
    years, framework = projection.scenarios[0].year, projection.framework
    high_b, low_f = f"B at least {framework.b_name} at the year's end", f"F at most {framework.f_name}"
    event = {
        "p_green": f"the green quadrant: {high_b}, and {low_f}",
        "p_not_overfishing": low_f,
        "p_not_overfished": high_b,
        "p_below_limit": f"B at least Blim ({framework.limit:g} Bmsy) at the year's end",
    }[name]
    shares = [1.0 - f.p_below_limit if name == "p_below_limit" else getattr(f, name) for f in projection.scenarios]
    for part in np.array_split(np.arange(len(years)), math.ceil(len(years) / YEARS_ACROSS)):
        rows: list[list[Cell]] = [
            [f.name, *whole_percent(share[part])] for f, share in zip(projection.scenarios, shares, strict=True)
        ]
        caption = "Continued." if part[0] else f"Probability (%, rounded down) of {event}."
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
