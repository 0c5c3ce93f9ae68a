"""The output of `gain`."""

import numpy as np

from aspicpy.analyses.gain.result import Gain
from aspicpy.analyses.update.walters_filter import updated
from aspicpy.render.document import Document, Paragraph, Section, Table
from aspicpy.render.json_result import assessment_result, envelope, plain
from aspicpy.render.output import Output, document_output


def gain_output(gain: Gain) -> Output:
    table, whole, fixed = gain.table, gain.regression, gain.fixed_q
    lead = f"The gain is {whole.gain:.3f}" + (f", and {fixed.gain:.3f} at a fixed q." if fixed else ".")
    lead += f" The model that was refitted is the {gain.model}." if gain.model else ""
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
        **({} if gain.updated_at_fixed_q is None else {"updated_at_fixed_q": gain.updated_at_fixed_q}),
    }
    by_year = Table(list(columns), list(zip(*(v.tolist() for v in columns.values()), strict=True)), name="gain")
    title = gain.assessment.title if gain.assessment else table.source.name
    result = assessment_result(gain.assessment) if gain.assessment else envelope(table.source)
    report = Document(title, [overview, Section("By year", [by_year])])
    return document_output("gain", result | plain(gain), report, Document(title, [overview]), gain.status)
