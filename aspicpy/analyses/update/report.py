"""The output of `update`."""

import math
from dataclasses import astuple, fields, replace

from aspicpy.analyses.update.result import InterimYear, Update
from aspicpy.model.text import cell_text
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.json_result import assessment_result, envelope, plain
from aspicpy.render.numerals import amount
from aspicpy.render.output import Output, document_output


def update_output(update: Update) -> Output:
    interim, source = update.given, update.source
    assessment = update.stock.assessment if update.stock else None
    biomass = amount(update.biomass, assessment.units if assessment else "")
    low, high = update.interval
    lead = f"Biomass at the start of {update.year} is {biomass} (95% interval {cell_text(low)} to {cell_text(high)})"
    lead += "." if math.isnan(update.b_bmsy) else f", which is {update.b_bmsy:.2f} Bmsy."
    if update.status.suspect:
        lead = f"The fit behind this is suspect: see the warnings. {lead}"
    rows: list[list[Cell]] = [
        [y.year, y.catch, y.predicted, y.direct, y.gain, y.updated, math.sqrt(y.updated_variance)] for y in update.years
    ]
    model = "delay-difference" if interim.delay_difference else "production"
    origin = f", from {update.stock.source}" if update.stock else ""
    direct = "Direct" if interim.tagging else "From the index"
    blocks: list[Paragraph | Table] = [
        Paragraph(lead, "headline"),
        Table(["Year", "Catch", "Predicted", direct, "Gain", "Updated", "Standard deviation"], rows),
        Paragraph(
            f"Each year's biomass is at the time of its index, and is carried forward by the {model} model{origin}. "
            "Variances take q and that model as known, so they leave out any error in the scale of the stock."
        ),
    ]
    head = assessment_result(replace(assessment, source=source)) if assessment else envelope(source)
    result = {**head, "interim": plain(interim), **plain(update)}
    report = Document(assessment.title if assessment else source.name, [Section("", blocks)])
    tidy = Table([f.name for f in fields(InterimYear)], [astuple(year) for year in update.years], name="update")
    return replace(document_output("update", result, report, None, update.status), tables=lambda: [tidy, _path(update)])


def _path(update: Update) -> Table:
    """At each year's start: the fitted biomass, and then the latest with its interval."""
    rows: list[list[Cell]] = []
    if stock := update.stock:
        first = int(stock.assessment.years[0])
        rows = [["fitted", first + t, b, None, None, stock.bmsy] for t, b in enumerate(stock.biomass.tolist())]
    rows.append(["updated", update.year, update.biomass, *update.interval, stock.bmsy if stock else None])
    return Table(["source", "year", "estimate", "low_95", "high_95", "bmsy"], rows, name="biomass")
