"""What is said of a grid, on its page and in the terminal."""

import math
from collections.abc import Iterator
from dataclasses import replace

from aspicpy.analyses.assess.outcome import ANSWERS, RUNS_TEST_LEVEL, Tests, made_from
from aspicpy.analyses.ensemble import figures as pooled_figures
from aspicpy.analyses.ensemble import sections as pooled
from aspicpy.analyses.ensemble.members import priors_section
from aspicpy.analyses.grid.compute import Grid
from aspicpy.analyses.grid.figures import factor_plot
from aspicpy.analyses.project.advice_report import advice, options_section
from aspicpy.analyses.project.report import matrix_section, outlook_section
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Section, Table
from aspicpy.render.numerals import fixed
from aspicpy.runs.common.calibration import IN_BRIEF

#: The terminal lists the runs if there are no more than this.
MOST_ON_SCREEN = 24


def summary(grid: Grid) -> Document:
    runs = [_runs_table(grid)] * (len(grid.runs) <= MOST_ON_SCREEN)
    status = [_in_brief(block) if isinstance(block, Table) else block for block in _status(grid)]
    return Document(_title(grid), [Section("", [*status, *runs, *_effects(grid), _next_step(grid)])])


def _in_brief(estimates: Table) -> Table:
    """Without Bmsy and Fmsy."""
    caption = IN_BRIEF * bool(estimates.caption)
    return replace(estimates, rows=estimates.rows[:-2], caption=caption)


def page(grid: Grid) -> Document:
    pool, units = grid.ensemble, grid.runs[0].assessment.units
    sections = [
        Section("Status", list(_status(grid)), [pooled_figures.kobe_plot(pool)] if pool else []),
        Section("Warnings", [Paragraph(warning.message, "warning") for warning in grid.status.warnings]),
        Section("What moves the answer", list(_effects(grid)), [factor_plot(grid)] if grid.effects else []),
        Section("The runs", [_runs_table(grid)], list(pooled_figures.member_plots(pool)) if pool else []),
    ]
    appendix = [Section("Checks that failed", list(_failed_checks(grid)))]
    if pool:
        outlook = replace(outlook_section(pool.projection, units), plots=list(pooled_figures.outlook_plots(pool)))
        sections += [options_section(pool.projection, units), outlook, matrix_section(pool.projection)]
        appendix += [pooled.member_matrix(pool), priors_section(pool)]
    sections += [replace(section, appendix=True) for section in appendix]
    return Document(_title(grid), [section for section in sections if section.blocks], made_from(grid.source))


def _title(grid: Grid) -> str:
    return f"{grid.title}: a grid of {len(grid.runs)} runs"


def _status(grid: Grid) -> Iterator[Paragraph | Table]:
    if not grid.ensemble:
        verdicts = {run.outcome.stock_status for run in grid.runs if run.outcome.has_status}
        words = "The runs disagree on the stock's status." if verdicts else "The stock's status is unknown."
        if len(verdicts) == 1:
            words = f"In every run that shows its status, the stock is {verdicts.pop()}."
        yield Paragraph(f"{words} The runs are not pooled: see the warnings.", "headline")
        return
    pool = replace(grid.ensemble, status=grid.status)
    yield pooled.headline(pool)
    yield from advice(replace(pool.projection, status=grid.status), pooled.units(pool))
    yield pooled.estimates_table(pool)


def _runs_table(grid: Grid) -> Table:
    rows: list[list[Cell]] = []
    for run in grid.runs:
        each, tests = run.outcome, run.outcome.tests or Tests()
        state = "not converged" if not each.converged else "suspect" if each.suspect else "converged"
        rows.append(
            [
                run.name,
                fixed(run.weight),
                *(fixed(each.answer(name)) for name in ("b_bmsy", "f_fmsy")),
                each.msy.estimate,
                each.advice,
                *(fixed(rho, sign="+") for rho in (tests.mohn_rho_b_bmsy, tests.mohn_rho_f_fmsy)),
                fixed(tests.mase),
                Numeral(f"{tests.runs_tests_passed}/{tests.runs_tests}" if tests.runs_tests else ""),
                "failed" if each.error else state if each.has_status else "status unknown",
            ]
        )
    caption = (
        "Each run alone. Rho is Mohn's, for B/Bmsy and F/Fmsy. MASE is the median over series; below 1 it beats no "
        f"change. Runs counts the series that pass the runs test at {RUNS_TEST_LEVEL:.0%}."
    )
    return Table(["Run", "Weight", *ANSWERS.values(), "Rho B", "Rho F", "MASE", "Runs", "Outcome"], rows, caption)


def _failed_checks(grid: Grid) -> Iterator[Table]:
    questions: dict[str, list[str]] = {}
    for run in grid.runs:
        for check in run.diagnostics.checklist if run.diagnostics else ():
            questions.setdefault(check.question, []).extend([run.name] * (check.passed is False))
    every = len(grid.runs)
    if rows := [(ask, "all" if len(runs) == every else "; ".join(runs)) for ask, runs in questions.items() if runs]:
        yield Table(["Check", "Runs that fail it"], rows)


def _effects(grid: Grid) -> Iterator[Paragraph | Table]:
    judged = [effect for effect in grid.effects if not math.isnan(effect.size)]
    if len(judged) > 1:
        on_advice = max(judged, key=lambda effect: effect.spread["advice"])
        words = f"The factor that moves status most is {judged[0].factor!r}"
        if on_advice.spread["advice"] > 0:
            words += (
                ", as it does the advice" if on_advice is judged[0] else f"; for the advice it is {on_advice.factor!r}"
            )
        yield Paragraph(f"{words}.", "headline")
    if judged:
        rows: list[list[Cell]] = [
            [effect.factor, *(Numeral("" if math.isnan(x) else f"{x:.0%}") for x in effect.spread.values())]
            for effect in grid.effects
        ]
        caption = "The range among runs that differ in one factor alone, as a share of their mean."
        yield Table(["Factor", *ANSWERS.values()], rows, caption)


def _next_step(grid: Grid) -> Paragraph:
    if grid.status.suspect or not grid.ensemble:
        return Paragraph("Next: follow the warnings, or `skip` the runs that have them in `cases`.")
    return Paragraph("Next: weigh the diagnostics. A run counts by its weight alone, however well it fits.")
