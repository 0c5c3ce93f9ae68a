"""What `check` says about an assessment that it has not fitted."""

from typing import Any

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.latest import extended
from aspicpy.estimators.parameters import Slot
from aspicpy.estimators.standalone import slots_of
from aspicpy.model.assessment import Assessment, Series
from aspicpy.model.dates import DATED_ESTIMATORS, dated_level, year_of
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.json_result import assessment_result
from aspicpy.runs.fit.details import describe_prior, quantity_label
from aspicpy.runs.fit.summary import describe_model


def check_result(assessment: Assessment) -> dict[str, Any]:
    return assessment_result(
        assessment,
        **_data_keys(assessment),
        parameters=[slot for slot in slots_of(assessment) if slot.used],
        warnings=assessment.notices,
    )


def check_summary(assessment: Assessment) -> Document:
    settings = assessment.fit
    time = "Discrete" if estimator_of(assessment).discrete else "Continuous"
    method = f"{time} time, conditioned on {settings.condition_on}, {settings.loss} loss"
    if _by_date(assessment):
        method = "Continuous time, with error in the catches, and each observation at its date"
    series = _series_table(assessment)
    parameters = Table(
        ["Parameter", "Start", "Lower bound", "Upper bound", "Note"],
        [_slot_row(assessment, slot) for slot in slots_of(assessment) if slot.used],
    )
    priors = [
        Paragraph(f"The prior on {name} is {describe_prior(prior)}.") for name, prior in assessment.priors.items()
    ]
    model = Paragraph(f"{describe_model(assessment)} {method}.")
    verdict = Paragraph(f"{assessment.source.name} is valid.", "headline")
    return Document(assessment.title, [Section("", [model, series, parameters, *priors, verdict])])


def _by_date(assessment: Assessment) -> bool:
    return assessment.fit.estimator in DATED_ESTIMATORS


def _series_rows(assessment: Assessment) -> list[list[Cell]]:
    data = extended(assessment)
    return [_series_row(data, series) for series in data.series]


def _series_row(assessment: Assessment, series: Series) -> list[Cell]:
    contents = ", ".join(name for name in ("catch", "index", "effort", "biomass") if getattr(series, name) is not None)
    observed = assessment.years[assessment.annual_weights(series) > 0].tolist()
    if _by_date(assessment) and (dated := dated_level(series) or series.dated.get("effort")):
        observed = year_of(dated)[dated.weight > 0].tolist()
    catch = None if series.catch is None else float(np.nansum(series.catch))
    return [
        series.name,
        contents,
        len(observed),
        min(observed, default=None),
        max(observed, default=None),
        catch,
        series.weight,
    ]


def _slot_row(assessment: Assessment, slot: Slot) -> list[Cell]:
    label = quantity_label(assessment, slot.name)
    if not slot.estimated:
        return [label, slot.start, None, None, "fixed"]
    return [label, slot.start, *slot.bounds, "your start" if slot.start_given else "default start"]


def posterior_check(assessment: Assessment, refusal: str = "") -> tuple[dict[str, Any], Document]:
    """The result and summary for a file whose model is the posterior. `refusal` is what a fit says of it, if any."""
    from aspicpy.estimators.posterior.compute import model_of
    from aspicpy.runs.posterior.report import priors_section

    rules, _, assumptions = model_of(assessment)
    priors = tuple(assumptions.values())
    result = assessment_result(assessment, **_data_keys(assessment), priors=priors, warnings=assessment.notices)
    verdict = Paragraph(f"{assessment.source.name} is valid for `aspicpy posterior`.", "headline")
    ending = Section("", [verdict, *[Paragraph(f"A fit refuses it: {refusal}")] * bool(refusal)])
    sections = [Section("", [_series_table(assessment)]), priors_section(assessment, priors, rules), ending]
    return result, Document(assessment.title, sections)


def _data_keys(assessment: Assessment) -> dict[str, Any]:
    keys = ("name", "contents", "observations", "first_year", "last_year", "total_catch", "weight")
    series = [dict(zip(keys, row, strict=True)) for row in _series_rows(assessment)]
    return {"years": assessment.years[[0, -1]], "series": series}


def _series_table(assessment: Assessment) -> Table:
    columns = ["Series", "Contents", "Observations", "First", "Last", "Total catch", "Weight"]
    return Table(columns, _series_rows(assessment))
