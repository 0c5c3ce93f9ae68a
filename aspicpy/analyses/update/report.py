"""The output of `update`."""

import math
from dataclasses import astuple, fields, replace

from aspicpy.analyses.update.result import InterimYear, Update
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.json_result import assessment_result, envelope, plain
from aspicpy.render.numerals import amount
from aspicpy.render.output import Output, document_output


def update_output(found: Update) -> Output:
    interim, source = found.given, found.source
    assessment = found.fit.assessment if found.fit else None
    biomass = amount(f"{found.biomass:.4g}", assessment.units if assessment else "")
    low, high = found.interval
    lead = f"Biomass at the start of {found.year} is {biomass} (95% interval {low:.4g} to {high:.4g})"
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
