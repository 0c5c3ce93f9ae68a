"""The output of `gain` and `update`."""

import math
from dataclasses import astuple, fields, replace

import numpy as np

from aspicpy.analyses.update.result import Gain, InterimYear, Update
from aspicpy.analyses.update.walters_filter import updated
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.json_result import assessment_result, envelope, plain
from aspicpy.render.output import Output, document_output


def gain_output(found: Gain) -> Output:
    table, whole, fixed = found.table, found.regression, found.fixed_q
    lead = f"The gain is {whole.gain:.3f}" + (f", and {fixed.gain:.3f} at a fixed q." if fixed else ".")
    fits = {"In absolute biomass": whole, "At a fixed q": fixed} if fixed else {"": whole}
    measures = {
        "gain": "Gain",
        "standard_error": "Standard error",
        "r_squared": "Corrections explained, %",
        "miss": "Filter's typical miss, %",
        "miss_without_filter": "Prediction's typical miss, %",
        "rows": "Years",
    }
    rows = [
        [label, *(getattr(fit, name) * (100 if "%" in label else 1) for fit in fits.values())]
        for name, label in measures.items()
    ]
    overview = Section("", [Paragraph(lead, "headline"), Table(["", *fits], rows)])
    innovation = np.where(table.direct == table.predicted, np.nan, table.direct - table.predicted)
    columns = {
        "year": table.year,
        "updated": table.updated,
        "predicted": table.predicted,
        "direct": table.direct,
        "filtered": updated(table.predicted, table.direct, whole.gain),
        "apparent_gain": (table.updated - table.predicted) / innovation,
        **({} if found.updated_at_fixed_q is None else {"updated_at_fixed_q": found.updated_at_fixed_q}),
    }
    by_year = Table(list(columns), list(zip(*(v.tolist() for v in columns.values()), strict=True)), name="gain")
    title = found.assessment.title if found.assessment else table.source.name
    result = assessment_result(found.assessment) if found.assessment else envelope(table.source)
    report = Document(title, [overview, Section("By year", [by_year])])
    return document_output("gain", result | plain(found), report, Document(title, [overview]), found.status)


def update_output(found: Update) -> Output:
    interim, source = found.given, found.source
    assessment = found.fit.assessment if found.fit else None
    units = f" {assessment.units}" if assessment and assessment.units else ""
    low, high = found.interval
    lead = f"Biomass at the start of {found.year} is {found.biomass:.4g}{units} (95% interval {low:.4g} to {high:.4g})"
    lead += "." if math.isnan(found.b_bmsy) else f", which is {found.b_bmsy:.2f} Bmsy."
    if found.status.suspect:
        lead = f"The fit behind this is suspect: see the warnings. {lead}"
    rows: list[list[Cell]] = [
        [y.year, y.catch, y.predicted, y.direct, y.gain, y.updated, math.sqrt(y.updated_variance)] for y in found.years
    ]
    model = "delay-difference" if interim.delay_difference else "production"
    blocks: list[Paragraph | Table] = [
        Paragraph(lead, "headline"),
        Table(["Year", "Catch", "Predicted", "From the index", "Gain", "Updated", "Standard deviation"], rows),
        Paragraph(
            f"Each year's biomass is at the time of its index, and is carried forward by the {model} model. "
            "Variances take q and that model as known, so they leave out any error in the scale of the stock."
        ),
    ]
    head = assessment_result(replace(assessment, source=source)) if assessment else envelope(source)
    result = {**head, "interim": plain(interim), **plain(found)}
    report = Document(assessment.title if assessment else source.name, [Section("", blocks)])
    tidy = Table([f.name for f in fields(InterimYear)], [astuple(year) for year in found.years], name="update")
    return replace(document_output("update", result, report, None, found.status), tables=lambda: [tidy])
