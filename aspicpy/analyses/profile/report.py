"""Reports of likelihood profiles."""

import numpy as np

from aspicpy.analyses.profile.result import Profiles, Region
from aspicpy.estimators.definition import estimator_of
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Section, Table
from aspicpy.render.json_result import fit_result
from aspicpy.render.output import Output, document_output
from aspicpy.runs.fit.details import quantity_label
from aspicpy.runs.fit.summary import describe_model, headline


def profile_output(found: Profiles) -> Output:
    fit = found.fit
    labels = {name: quantity_label(fit.assessment, name) for name in found.profiles}
    lead: list[Paragraph | Table] = [headline(fit, found.status), interval_table(found, labels)]
    curves = [
        (name, value, rise)
        for name, profile in found.profiles.items()
        for value, rise in zip(profile.values.tolist(), profile.rise.tolist(), strict=True)
    ]
    caption = "The rise in the negative log likelihood when the quantity is held and the rest are refitted."
    details = [Section("Profiles", [Table(["quantity", "value", "rise"], curves, caption, "profile")])]
    if region := found.region:
        lead.append(_extent(region))
        cells = np.column_stack([region.x.ravel(), region.y.ravel(), region.rise.ravel()])
        rows = cells[~np.isnan(cells).any(axis=1)].tolist()
        details.append(Section("Joint profile", [Table([*region.of, "rise"], rows, name="region")]))
    summary = Section("", [*lead, Paragraph(describe_model(fit.assessment))])
    result = fit_result(fit, status=found.status, profiles=found.profiles, region=found.region)
    title = fit.assessment.title
    return document_output(
        "profile", result, Document(title, [summary, *details]), Document(title, [summary]), found.status
    )


def interval_table(found: Profiles, labels: dict[str, str]) -> Table:
    levels = list(next(iter(found.profiles.values())).intervals)
    rows: list[list[Cell]] = []
    for name, profile in found.profiles.items():
        sides = (pair for level in levels for pair in zip(profile.intervals[level], profile.open[level], strict=True))
        rows.append([labels[name], profile.estimate, *(Numeral("open") if is_open else end for end, is_open in sides)])
    columns = ["Quantity", "Estimate", *(f"{level}% {side}" for level in levels for side in ("low", "high"))]
    caption = "Intervals from the likelihood. On an open side, the data set no limit within the bounds."
    return Table(columns, rows, caption + estimator_of(found.fit.assessment).interval_caveat, "profile_intervals")


def _extent(region: Region) -> Table:
    rows: list[list[Cell]] = []
    for level, threshold in region.thresholds.items():
        inside = region.rise <= threshold
        points = (
            np.append(grid[inside], best) for grid, best in zip((region.x, region.y), region.estimate, strict=True)
        )
        ends = [float(end) for values in points for end in (values.min(), values.max())]
        rows.append([f"{level}%", *ends, "runs on beyond these" if region.open[level] else ""])
    columns = ["Region", *(f"{name} {side}" for name in region.of for side in ("from", "to")), "Note"]
    return Table(columns, rows, "The rough extent of the joint region. Use --plots to see its shape.")
