"""The output of `study`."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from aspicpy.analyses.simulate.report import design_result, label_of
from aspicpy.analyses.study.result import Study
from aspicpy.analyses.study.scores import PERCENTILES, median_abs_errors
from aspicpy.model.design import Level
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.numerals import fixed
from aspicpy.render.output import Output, document_output


def study_output(study: Study) -> Output:
    design = study.design
    keys = {name: getattr(study, name) for name in ("status", "replicates", "quantities", "comparisons", "cells")}
    overview = Section("", list(_overview(study)))
    report = Document(design.title, [overview, *_by_cell(study)])
    result = design_result(design, list(design.cells), tolerate=design.tolerate, **keys)
    output = document_output("study", result, report, Document(design.title, [overview]), study.status)
    return replace(output, tables=partial(_tidy, study))


def percent(share: float) -> float:
    return 100.0 * share


def _level(level: Level) -> Cell:
    return str(level).lower() if level is None or isinstance(level, bool) else level


def _overview(study: Study) -> Iterator[Paragraph | Table]:
    cells, count = study.cells, len(study.cells)
    text = f"{count:,} cell{'s' * (count > 1)} of {study.replicates:,} data sets, from seed {study.design.seed}."
    if redrawn := sum(cell.redrawn for cell in cells):
        text += f" {redrawn:,} histories died out or ended elsewhere, and were drawn again."
    if study.design.tolerate:
        text += f" Not counted as failures: {', '.join(study.design.tolerate)}."
    yield Paragraph(f"{text} Errors are (estimate - truth)/truth, over the fits that succeeded.")
    rows: list[list[Cell]] = []
    failures: list[list[Cell]] = []
    for name in cells[0].estimators:
        failed = sum((Counter(cell.estimators[name].failed) for cell in cells), Counter[str]())
        errors = [values[~np.isnan(values)] for values in (median_abs_errors(cells, name, q) for q in study.quantities)]
        typical = [percent(float(np.median(values))) if len(values) else None for values in errors]
        rows.append([name, percent(failed.total() / (count * study.replicates)), *typical])
        failures += [[name, code, number] for code, number in failed.most_common()]
    caption = "Failures (%), and median absolute error (%)" + " in the median cell" * (count > 1)
    yield Table(["Estimator", "Failed", *(label_of(q) for q in study.quantities)], rows, caption)
    yield from _coverage(study)
    if failures:
        yield Table(["Estimator", "Cause", "Fits"], failures, "Why fits failed")
    if study.comparisons and count > 1:
        yield _wins(study)


def _coverage(study: Study) -> Iterator[Table]:
    shares: dict[tuple[str, str], list[tuple[list[float], int]]] = {}
    for name, score in (each for cell in study.cells for each in cell.estimators.items()):
        for level, by_quantity in score.coverage.items():
            shares.setdefault((name, level), []).append((list(by_quantity.values()), score.succeeded))
    rows: list[list[Cell]] = []
    for (name, level), cells in shares.items():
        values, counts = zip(*cells, strict=True)
        rows.append([name, f"{level}%", *(fixed(percent(x), 0) for x in np.average(values, 0, counts).tolist())])
    if rows:
        caption = "Intervals that hold the truth (%), over the runs that succeeded"
        yield Table(["Estimator", "Level", *(label_of(q) for q in study.quantities)], rows, caption)


def _wins(study: Study) -> Table:
    pairs: dict[tuple[str, str], dict[str, str]] = {}
    for c in study.comparisons:
        alone = f" ({c.only_first}:{c.only_second})" if c.only_first or c.only_second else ""
        pairs.setdefault((c.first, c.second), {})[c.quantity] = f"{c.first_lower}:{c.second_lower}{alone}"
    rows = [[" : ".join(pair), *(counts.get(q) for q in study.quantities)] for pair, counts in pairs.items()]
    caption = "Cells in which each has the lower median absolute error"
    if any(c.only_first or c.only_second for c in study.comparisons):
        caption += " (and in which it alone succeeded)"
    return Table(["Estimators", *(label_of(q) for q in study.quantities)], rows, caption)


def _by_cell(study: Study) -> Iterator[Section]:
    if factors := list(study.cells[0].factors):
        rows: list[list[Cell]] = [
            [i, *(str(_level(v)) for v in cell.factors.values()), cell.redrawn] for i, cell in enumerate(study.cells, 1)
        ]
        yield Section("Cells", [Table(["Cell", *factors, "Redrawn"], rows)])
    columns = ["Cell", "Estimator", "Succeeded", *(label_of(q) for q in study.quantities)]
    for heading, field in (
        ("Median absolute error (%)", "median_abs_error"),
        ("Bias: median error (%)", "median_error"),
    ):
        scores: list[list[Cell]] = [
            [i, name, score.succeeded, *map(percent, getattr(score, field).values())]
            for i, cell in enumerate(study.cells, 1)
            for name, score in cell.estimators.items()
        ]
        yield Section(heading, [Table(columns, scores)])


def _tidy(study: Study) -> Iterator[Table]:
    summary: list[list[Cell]] = []
    fits: list[list[Cell]] = []
    coverage: list[list[Cell]] = []
    for i, cell in enumerate(study.cells, 1):
        lead, truth = [i, *map(_level, cell.factors.values())], cell.truth.tolist()
        for name, score in cell.estimators.items():
            for q in study.quantities:
                errors = score.median_abs_error[q], score.median_error[q], score.mean_error[q]
                summary.append([*lead, name, score.succeeded, q, *errors, *score.error_percentiles[q].values()])
            for level, shares in score.coverage.items():
                coverage += [[*lead, name, score.succeeded, float(level), *share] for share in shares.items()]
            by_replicate = enumerate(zip(score.failures, score.estimates.tolist(), truth, strict=True), 1)
            fits += [[*lead, name, n, failure, *estimates, *true] for n, (failure, estimates, true) in by_replicate]
    names = ["cell", *study.cells[0].factors, "estimator"]
    scores = ["succeeded", "quantity", "median_abs_error", "median_error", "mean_error"]
    yield Table([*names, *scores, *(f"error_{p}" for p in PERCENTILES)], summary, name="cells")
    true_names = [f"true_{q}" for q in study.quantities]
    yield Table([*names, "replicate", "failure", *study.quantities, *true_names], fits, name="fits")
    if coverage:
        yield Table([*names, "succeeded", "level", "quantity", "coverage"], coverage, name="coverage")
