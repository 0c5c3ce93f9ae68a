"""The `.fit` and `.bot` reports: their order, and the sections about the run itself."""

import re
import time
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Assessment
from aspicpy.model.fit import Fit, Status
from aspicpy.model.text import scientific, shorten
from aspicpy.model.trials import Bootstrap
from aspicpy.model.version import __version__
from aspicpy.render.document import Section
from aspicpy.render.text import WIDTH
from aspicpy.runs.fit import details
from aspicpy.runs.fit.areas import area_sections
from aspicpy.runs.fit.aspic import estimates, intervals, terms, text_plots, years
from aspicpy.runs.fit.aspic.typesetting import bullet, decimal, heading, inert, section_lines, sides
from aspicpy.runs.fit.summary import SHAPES, headline

#: connectASPIC needs one of the words "squares", "absolute" and "likelihood".
OBJECTIVES = {
    "SSE": "Least squares",
    "WTDSSE": "Weighted least squares",
    "LAV": "Least absolute values",
    "MLE": "Maximum likelihood",
    "MAP": "Penalized likelihood",
}
UNUSED = "- The convergence criteria and the Monte Carlo search are the file's. aspicpy's own search uses none of them."


def fit_report(
    fit: Fit,
    settings: Mapping[str, Any],
    seconds: float,
    bootstrap: Bootstrap | None = None,
    sections: tuple[list[Section], list[Section]] | None = None,
) -> str:
    """`.fit`, or with a bootstrap `.bot`. `settings` are those of the JSON result.

    Another model gives its own `sections`: those on its estimates, and those on its states.
    """
    status = bootstrap.status if bootstrap else fit.status
    parameters, states = sections or (
        details.estimate_sections(fit),
        [*details.state_sections(fit), *area_sections(fit)],
    )
    lines = [
        *_banner(fit.assessment, bootstrap is not None),
        *_control(fit, bootstrap),
        *estimates.shape_sections(fit),
        *_status(fit, status),
        *estimates.fit_sections(fit),
        *(line for section in parameters for line in section_lines(section)),
        *years.trajectory_section(fit),
        *(line for section in states for line in section_lines(section)),
    ]
    for j in range(len(fit.series)):
        lines += years.series_section(fit, j)
        lines += [] if bootstrap else text_plots.residual_plot(fit, j)
    lines += intervals.bootstrap_sections(bootstrap) if bootstrap else text_plots.time_plots(fit)
    lines += [*_settings(settings), "", elapsed_line(seconds), ""]
    return "\n".join(lines)


def elapsed_line(seconds: float) -> str:
    hours, minutes, rest = terms.clock(seconds)
    return f"Elapsed time: {hours} hours, {minutes} minutes, {rest:.3f} seconds."


def _banner(assessment: Assessment, bootstrapped: bool) -> list[str]:
    title = inert(assessment.title, WIDTH - 10)
    if re.match(r"B1/K|MSY|K|Fmsy|q|[BF]./", title):  # or a reader would take it for the row with that label
        title = " " + title
    return [
        sides(title, "Page 1"),
        sides("", terms.date_text(time.localtime())),
        f"aspicpy {__version__} -- stock assessment with surplus-production models",
        sides("", f"{terms.run_type(assessment, bootstrapped)} program mode"),
        sides("This report was written by aspicpy, which is not ASPIC.", f"{terms.model_type(assessment)} model mode"),
        sides("It keeps ASPIC's layout so that scripts can read it.", f"{terms.conditioning(assessment)} conditioning"),
        sides("", f"{terms.objective_type(assessment)} optimization"),
        "",
        f"The model is that of {estimator_of(assessment).source}.",
    ]


def _control(fit: Fit, bootstrap: Bootstrap | None) -> list[str]:
    assessment, settings, trials = fit.assessment, fit.assessment.fit, bootstrap.trials if bootstrap else 0
    method = estimator_of(assessment).method or f"the {estimator_of(assessment).wording}"
    extras = " with bootstrap" if bootstrap else " with IRLS weighting" if settings.reweight else ""

    def bounds(name: str) -> str:
        return "".join(f"{scientific(bound):>14}" for bound in terms.parameter(fit, name).bounds)

    rows: list[tuple[str, object, str, object]] = [
        ("Number of years analyzed:", len(assessment.years), "Number of bootstrap trials:", trials),
        ("Number of data series:", len(assessment.series), "Bounds on MSY (min, max):", bounds("msy")),
        ("Objective function:", OBJECTIVES[terms.objective_type(assessment)], "Bounds on K (min, max):", bounds("k")),
    ]
    if options := assessment.aspic:
        simplex, restart, effort = map(scientific, options.tolerances)
        random_search = "{:d}{:14d}".format(*options.random_search)
        rows += [
            ("Relative conv. criterion (simplex):", simplex, "Monte Carlo search mode, trials:", random_search),
            ("Relative conv. criterion (restart):", restart, "Random number seed:", assessment.seed),
            (
                "Relative conv. criterion (effort):",
                effort,
                "Identical convergences required in fitting:",
                options.restarts,
            ),
        ]
    rows += [
        ("Maximum F allowed in fitting:", decimal(settings.max_f), "Search:", settings.search),
        ("Estimator:", settings.estimator, "Time:", "discrete" if estimator_of(assessment).discrete else "continuous"),
        ("Loss:", settings.loss, "Units of catch and biomass:", inert(assessment.units, 27) or "not given"),
    ]
    return [
        *heading("CONTROL PARAMETERS (FROM INPUT FILE)", f"Input file: {inert(assessment.source.name, 68)}"),
        f"Operation of ASPIC:  Fit {SHAPES[assessment.model.shape]} model by {method}{extras}."[:WIDTH],
        *(f"{a}{x!s:>{51 - len(a)}}{'':13}{b}{y!s:>{55 - len(b)}}" for a, x, b, y in rows),
        *([UNUSED] if options else []),
    ]


def _status(fit: Fit, status: Status) -> list[str]:
    code, message = terms.error_code(fit, status)
    return [
        *heading("PROGRAM STATUS INFORMATION (NON-BOOTSTRAPPED ANALYSIS)", f"error code {code:3d}"),
        inert(message, WIDTH),
        f"Number of restarts required for convergence: {fit.statistics.restarts:6d}",
        "",
        *bullet(headline(fit, status).text),
        *(line for warning in status.warnings for line in bullet(f"WARNING: {warning.message}")),
    ]


def _settings(settings: Mapping[str, Any]) -> list[str]:
    """Every setting under its key in the control file, packed several to a line."""
    lines = heading("SETTINGS USED")
    for key, value in settings.items():
        for label, group in details.setting_groups(key, value):
            lines += _packed(label, tuple(group))
    return lines


@lru_cache(64)  # the files of a batch share most of their settings
def _packed(label: str, group: tuple[str, ...]) -> tuple[str, ...]:
    lines = [f"  {label + ':':<12}"]
    for position, item in enumerate(group):
        item = inert(item) + ";" * (position < len(group) - 1)
        for word in [item] if len(item) < WIDTH - 15 else item.split():
            if len(lines[-1]) + len(word) >= WIDTH:
                lines.append(" " * 14)
            lines[-1] += " " + shorten(word, WIDTH - 15)
    return tuple(lines)
