"""The output of `simulate`, and what all reports on a design share."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from aspicpy.analyses.simulate.area_histories import catches_by_area
from aspicpy.analyses.simulate.result import DataSet, Simulation
from aspicpy.formats.control import keys
from aspicpy.formats.conversion import convert
from aspicpy.model.areas import area_label
from aspicpy.model.assessment import Array
from aspicpy.model.design import Cell, Design, Quantity, describe
from aspicpy.render.csv_tables import render_csv
from aspicpy.render.document import Document, Paragraph, Section, Table
from aspicpy.render.json_result import envelope
from aspicpy.render.output import Output, document_output

_LABELS: dict[Quantity, str] = {
    "msy": "MSY",
    "k": "K",
    "r": "r",
    "fmsy": "Fmsy",
    "bmsy": "Bmsy",
    "phi": "Bmsy/K",
    "b1_k": "B1/K",
    "b_bmsy": "B/Bmsy",
    "f_fmsy": "F/Fmsy",
    "depletion": "B/K",
    "biomass": "Biomass",
    "effort_msy": "Effort at MSY",
}


def label_of(quantity: Quantity) -> str:
    return _LABELS.get(quantity) or area_label(quantity)


def design_result(design: Design, cells: list[Cell], /, **fields: Any) -> dict[str, Any]:
    """The envelope, the settings of these cells apart from defaults, and then `fields`."""
    described = [
        {
            "factors": cell.factors,
            "from_fit": cell.from_fit and {"name": cell.from_fit.source.name, "sha256": cell.from_fit.source.sha256},
            "stock": keys.plain(cell.age_stock or cell.stock, defaults=False),
            "estimators": keys.plain(cell.estimators, defaults=False),
        }
        for cell in cells
    ]
    settings = {"title": design.title, "units": design.units, "seed": design.seed, "cells": described}
    return envelope(design.source, settings=settings, **fields)


def chosen_cell(design: Design, factors: object) -> list[Cell]:
    return [cell for cell in design.cells if cell.factors == factors]


def simulate_output(simulation: Simulation) -> Output:
    design, model, data_sets = simulation.design, simulation.stock, simulation.data_sets
    values = np.array([list(data_set.truth.values()) for data_set in data_sets])
    ends = np.percentile(values, [50, 0, 100], axis=0).T.tolist()
    varies = bool(np.ptp(values, axis=0).any())
    rows = [[label_of(name), *row[: 3 if varies else 1]] for name, row in zip(data_sets[0].truth, ends, strict=True)]
    count, redrawn = len(data_sets), sum(data_set.redrawn for data_set in data_sets)
    errors = {"catch": model.catch_error, "effort": model.effort_error}
    notes = [
        f"{count:,} data set{'s' * (count > 1)} for {model.years[0]}-{model.years[-1]}, from seed {design.seed}.",
        *([f"The cell is {describe(simulation.factors)}."] if simulation.factors else []),
        *([f"The stock is from {simulation.truth_from}."] if simulation.truth_from else []),
        f"Time is {'discrete' if model.discrete else 'continuous'}, and process sigma is {model.process_error:.3g}.",
        *(f"Recorded {name} has a relative error of {sigma:.3g}." for name, sigma in errors.items() if sigma),
        *([f"{redrawn:,} histories died out or ended elsewhere, and were drawn again."] if redrawn else []),
    ]
    indices: list[list[str | float]] = [
        [i.name, float(i.q[0]), i.sigma, "average" if i.timing is None else i.timing, i.hyperstability]
        for i in model.indices
    ]
    blocks: list[Paragraph | Table] = [
        Paragraph(" ".join(notes)),
        Table(["Truth", "Median", "Lowest", "Highest"] if varies else ["Truth", "Value"], rows),
        Table(["Index", "First q", "Sigma", "Timing", "Hyperstability"], indices),
    ]
    files = {".simulated.csv": render_csv(_data(simulation)), ".truth.csv": render_csv(_truth(simulation))}
    files |= {f".sim{d.replicate:04}.yaml": convert(d.assessment, "yaml") for d in data_sets}
    result = design_result(design, chosen_cell(design, simulation.factors), **_public(simulation))
    output = document_output("simulate", result, Document(design.title, [Section("", blocks)]), None, simulation.status)
    return replace(output, files={**output.files, **files})


def _public(simulation: Simulation) -> dict[str, Any]:
    return {name: getattr(simulation, name) for name in ("status", "factors", "truth_from", "stock", "data_sets")}


def _data(simulation: Simulation) -> Table:
    rows, names = [], [index.name for index in simulation.stock.indices]
    if simulation.stock.records_effort:
        names[0] = "effort"
    for data_set in simulation.data_sets:
        assessment = data_set.assessment
        measures = (assessment.observed(s) if s.effort is None else s.effort for s in assessment.series)
        by_area = _area_data(simulation, data_set)
        columns = [assessment.years, assessment.total_catch, *islice(measures, len(names)), *by_area.values()]
        rows += [[data_set.replicate, *row] for row in zip(*(column.tolist() for column in columns), strict=True)]
    return Table(["replicate", "year", "catch", *names, *by_area], rows)


def _area_data(simulation: Simulation, data_set: DataSet) -> dict[str, Array]:
    if (areas := simulation.stock.areas) is None:
        return {}
    if areas.fished_area:
        return {"fished_area": areas.share[:-1]}
    catches = catches_by_area(data_set.assessment.total_catch, np.array([a.catch[:-1] for a in data_set.areas]))
    return {f"catch.{name}": catch for name, catch in zip(areas.names, catches, strict=True)}


def _truth(simulation: Simulation) -> Table:
    """Biomass is at each year's start, so the year after the data has a row."""
    rows, first, constant = [], int(simulation.stock.years[0]), ("msy", "k", "fmsy", "phi")
    varying = ("biomass", "f", "b_bmsy", "f_fmsy")
    for data_set in simulation.data_sets:
        true, f = {str(name): value for name, value in data_set.truth.items()}, np.append(data_set.f, np.nan)
        by_area = {f"{name}.{area.name}": getattr(area, name) for area in data_set.areas for name in varying}
        columns = [data_set.biomass, f, data_set.biomass / true["bmsy"], f / true["fmsy"]]
        columns += [*(np.full(len(f), true[name]) for name in constant), *by_area.values()]
        rows += [[data_set.replicate, first + t, *row] for t, row in enumerate(np.transpose(columns).tolist())]
    return Table(["replicate", "year", *varying, *constant, *by_area], rows)
