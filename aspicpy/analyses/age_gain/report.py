"""The output of `gain` on an age-structured design."""

import math
from dataclasses import replace
from functools import partial

from aspicpy.analyses.age_gain.result import AgeGain, Mimic, Rows
from aspicpy.analyses.gain.result import Regression
from aspicpy.formats.control import keys
from aspicpy.model.age_design import AgeEstimator
from aspicpy.model.design import describe
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Section, Table
from aspicpy.render.json_result import envelope
from aspicpy.render.output import Output, document_output

NAMES: dict[AgeEstimator, str] = {"vpa": "VPA", "catch_at_age": "SCA"}


def age_gain_output(gains: AgeGain) -> Output:
    design = gains.design
    sections = [Section("", [Paragraph(_lead(gains))])]
    for cell in gains.cells:
        measures = [_measures(mimic) for mimic in cell.estimators.values()]
        rows: list[list[Cell]] = [[label, *(each[label] for each in measures)] for label in measures[0]]
        sections.append(Section(describe(cell.factors), [Table(["", *map(NAMES.__getitem__, cell.estimators)], rows)]))
    settings = {name: getattr(design, name) for name in ("title", "seed", "scored_from", "estimators")}
    settings["cells"] = [{"factors": cell.factors, "stock": keys.plain(cell.stock)} for cell in design.cells]
    public = {name: getattr(gains, name) for name in ("status", "replicates", "cells")}
    result = envelope(design.source, settings=settings, **public)
    summary = Document(design.title, [sections[0], Section("", [_overview(gains)])])
    output = document_output("gain", result, Document(design.title, sections), summary, gains.status)
    return replace(output, tables=partial(_tidy, gains))


def _lead(gains: AgeGain) -> str:
    count, design = gains.replicates, gains.design
    trials = f"{count:,} trial{'s' * (count > 1)}{' in each cell' * (len(gains.cells) > 1)}"
    return f"{trials}, from seed {design.seed}. Assessments with {design.scored_from} or more years of data are scored."


def _overview(gains: AgeGain) -> Table:
    rows: list[list[Cell]] = [
        [
            ", ".join(map(str, cell.factors.values())),
            NAMES[name],
            _brief(m.fixed_q),
            _brief(m.regression),
            100.0 * m.biomass_error.median,
        ]
        for cell in gains.cells
        for name, m in cell.estimators.items()
    ]
    columns, first = ["Cell", "Assessment", "At a fixed q", "Absolute", "Bias, %"], int(not gains.cells[0].factors)
    caption = "The gain (and the corrections that it explains), and the median error in biomass"
    return Table(columns[first:], [row[first:] for row in rows], caption)


def _brief(fit: Regression) -> Cell:
    return None if math.isnan(fit.gain) else Numeral(f"{fit.gain:.2f} ({fit.r_squared:.0%})")


def _measures(mimic: Mimic) -> dict[str, Cell]:
    measures: dict[str, Cell] = {}
    views = {"at a fixed q": mimic.fixed_q, "in absolute biomass": mimic.regression}
    for view, fit in views.items():
        measures[f"Gain {view}"] = fit.gain
        measures[f"Corrections explained {view}, %"] = 100.0 * fit.r_squared
        measures[f"Filter's typical miss {view}, %"] = 100.0 * fit.miss
    for what, errors in {"Biomass": mimic.biomass_error, "Eq. 5 against eq. 4": mimic.delay_difference_error}.items():
        measures[f"{what}: median error, %"] = 100.0 * errors.median
        measures[f"{what}: median absolute error, %"] = 100.0 * errors.median_abs
    return measures | {"Years scored": mimic.regression.rows, "Years left out": mimic.left_out}


def _tidy(gains: AgeGain) -> list[Table]:
    rows: list[list[Cell]] = [
        [
            i,
            *map(str, cell.factors.values()),
            name,
            trial + 1,
            year,
            *(float(values[trial, t]) for values in mimic.rows),
        ]
        for i, cell in enumerate(gains.cells, 1)
        for name, mimic in cell.estimators.items()
        for trial in range(gains.replicates)
        for t, year in enumerate(cell.years.tolist())
    ]
    return [
        Table(["cell", *gains.cells[0].factors, "estimator", "replicate", "year", *Rows._fields], rows, name="gain")
    ]
