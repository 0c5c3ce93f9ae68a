"""A fit in a few lines, and the words for its model and quantities that every report shares."""

import math
from dataclasses import fields

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Assessment
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.extensions import describe_extensions
from aspicpy.model.fit import Estimates, Fit, Status
from aspicpy.model.trials import Bootstrap
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.runs.fit.areas import area_labels, area_status, describe_areas, held_by_area

SHAPES = {
    "logistic": "logistic (Schaefer)",
    "fox": "Fox exponential-yield",
    "generalized": "generalized (Pella-Tomlinson)",
}
#: The fields of `Estimates` that hold one number.
SCALARS = tuple(field.name for field in fields(Estimates) if field.type is float)
#: The quantities whose intervals a batch's summary table gives.
HEADLINE_QUANTITIES = ("msy", "k", "bmsy", "fmsy", "b_bmsy", "f_fmsy")


def describe_model(assessment: Assessment) -> str:
    shape, years, count = SHAPES[assessment.model.shape], assessment.years, len(assessment.series)
    estimator = estimator_of(assessment)
    tied = f", with sigmas tied in a ratio of {assessment.sigma_ratio:g}" * estimator.ties_sigmas
    return (
        f"{shape[0].upper()}{shape[1:]} model{describe_areas(assessment.model)}, {estimator.wording}{tied}; "
        f"{years[0]}-{years[-1]}, {count} series.{describe_extensions(assessment)}"
    )


def status_dates(fit: Fit) -> Paragraph:
    if isinstance(fit, DiffusionFit):
        return Paragraph(f"Status is at {fit.latest.time:.2f}, where the data end.")
    return annual_dates(fit.assessment, len(fit.series_years) > len(fit.assessment.years))


def annual_dates(assessment: Assessment, ahead: bool) -> Paragraph:
    """`ahead` is whether an index of the year after the last catch was fitted."""
    last = int(assessment.years[-1])
    dates = f"Biomass status is for the start of {last + 1}, and fishing status for {last}, the last catch."
    return Paragraph(f"The index of {last + 1} is fitted too. " * ahead + dates)


def headline(fit: Fit, status: Status | None = None) -> Paragraph:
    """The stock's status in words, qualified if the result is suspect."""
    words, areas = fit.assessment.framework.status(*fit.standing), area_status(fit)
    if (status or fit.status).suspect:
        return Paragraph(
            f"This result is suspect: see the warnings. At face value, the stock is {words}.{areas}", "headline"
        )
    if fit.status.cautioned:
        return Paragraph(f"For comparison only: by this estimator, the stock is {words}.", "headline")
    return Paragraph(f"The stock is {words}.{areas}", "headline")


def fit_summary(fit: Fit, bootstrap: Bootstrap | None = None) -> Document:
    assessment, estimates = fit.assessment, fit.estimates
    last, units = int(assessment.years[-1]), f" ({assessment.units})" if assessment.units else ""
    labels = {
        "b_bmsy": f"B/Bmsy, start of {last + 1}",
        "f_fmsy": f"F/Fmsy, {last}",
        "msy": f"MSY{units}",
        "bmsy": f"Bmsy{units}",
        "fmsy": "Fmsy",
        "k": f"K{units}",
        "b1_k": "B1/K",
        **({"phi": "Bmsy/K"} if assessment.model.shape == "generalized" else {}),
        "sigma_process": "Process sigma",
    }
    values = {name: getattr(estimates, name) for name in labels}
    labels, values = labels | area_labels(fit), {**values, **estimates.areas}
    if fit.trajectory is None:
        for j, series in enumerate(fit.series):
            labels[f"effort_msy.{j}"], values[f"effort_msy.{j}"] = (
                f"Effort at MSY, {series.name}",
                estimates.effort_msy[j],
            )
    fixed = {parameter.name for parameter in fit.parameters if not parameter.estimated} | held_by_area(fit)
    levels = interval_levels(bootstrap) if bootstrap else []

    def ends(name: str) -> list[float]:
        return limits(bootstrap, name) if bootstrap and name not in fixed else [math.nan] * 2 * len(levels)

    rows: list[list[Cell]] = [
        [label + " (fixed)" * (name in fixed), values[name], *ends(name)]
        for name, label in labels.items()
        if not math.isnan(values[name])
    ]
    table = Table(["", "Estimate", *(f"{level}% {side}" for level in levels for side in ("low", "high"))], rows)
    notes = [Paragraph(describe_model(assessment))]
    if len(fit.series_years) > len(assessment.years):
        notes.append(status_dates(fit))
    if bootstrap:
        kind = bootstrap.interval_kind.replace("_", "-")
        trials = f"{bootstrap.trials:,} trials ({bootstrap.replaced:,} replaced)"
        notes.append(
            Paragraph(f"{kind.capitalize()} intervals from {trials}.{estimator_of(assessment).interval_caveat}")
        )
    status = headline(fit, bootstrap.status if bootstrap else None)
    return Document(assessment.title, [Section("", [status, table, *notes])])


def interval_levels(bootstrap: Bootstrap) -> list[str]:
    return list(next(iter(bootstrap.intervals.values()), ()))


def limits(bootstrap: Bootstrap, name: str) -> list[float]:
    """The low and high limit at each level; NaN if the bootstrap has no such quantity."""
    found = bootstrap.intervals.get(name, {})
    return [limit for level in interval_levels(bootstrap) for limit in found.get(level, (math.nan, math.nan))]


def run_row(fit: Fit, bootstrap: Bootstrap | None = None) -> dict[str, Cell]:
    """A run's results in a batch's summary table."""
    assessment, estimates = fit.assessment, fit.estimates
    row: dict[str, Cell] = {
        "title": assessment.title,
        "estimator": assessment.fit.estimator,
        "shape": assessment.model.shape,
        "last_year": int(assessment.years[-1]),
        "stock_status": fit.assessment.framework.status(*fit.standing),
        **{name: getattr(estimates, name) for name in SCALARS},
        "objective": fit.objective,
        "aicc": fit.statistics.aicc,
        "contrast": fit.contrast,
        "nearness": fit.nearness,
        "optima": len(fit.optima),
        "at_bound": " ".join(fit.status.at_bound),
        **estimates.areas,
    }
    if bootstrap:
        row |= {"trials": bootstrap.trials, "replaced": bootstrap.replaced}
        for name in HEADLINE_QUANTITIES:
            for level, (low, high) in bootstrap.intervals.get(name, {}).items():
                row |= {f"{name}_low_{level}": low, f"{name}_high_{level}": high}
    return row
