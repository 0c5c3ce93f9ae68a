"""A survey of the first interim year, which a yearly model can fit only once that year has a catch."""

from dataclasses import replace

import numpy as np

from aspicpy.estimators.checks import check
from aspicpy.model.assessment import STATUS_QUANTITIES, Assessment
from aspicpy.model.checks.posterior import status_year
from aspicpy.model.dates import with_latest_year
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.fit import Status
from aspicpy.model.text import cell_text
from aspicpy.runs.common.futures import Futures, ProjectedYear
from aspicpy.runs.common.run import Run

_LEFT_OUT = "index_after_catch"


def with_interim_survey(run: Run, futures: Futures, status: Status) -> tuple[Futures, Status]:
    """If the run left out such a survey, the futures of a refit with the interim catch in the table.

    They still start where the data end, with the refit's last year as their first.
    """
    settings = futures.settings
    if not settings.interim_steps or futures.parts() or all(each.code != _LEFT_OUT for each in status.warnings):
        return futures, status
    step, central = settings.interim_steps[0], futures.fit_alone() or futures
    catch = step.value if step.kind == "catch" else float(np.median(next(central.run([step])).catch))
    longer = _with_catch(run.assessment, catch)
    try:
        check(longer, run.purpose)
    except InputError:  # as for covariates, or effort, that are not known for that year
        return futures, status
    later, own = run.refit(longer).futures(settings)
    t, year = later.trials, longer.years[-1]
    biomass, f = t.biomass[:, -1], t.f[:, -1]
    fitted = ProjectedYear(np.full(len(f), catch), biomass, f, biomass / t.bmsy, f / t.fmsy, np.zeros(len(f), bool))
    trials = replace(t, years=t.years[:-1], biomass=t.biomass[:, :-1], f=t.f[:, :-1])
    later = replace(later, trials=replace(trials, last_catch=futures.trials.last_catch), fitted=(fitted,))
    used = Notice(
        "interim_survey",
        f"To use the survey of {year}, the projections and advice rest on a refit with a catch of {cell_text(catch)} "
        "in that year. The status that is reported does without both.",
    )
    kept = replace(status, warnings=tuple(each for each in status.warnings if each.code != _LEFT_OUT))
    codes = {each.code for each in kept.warnings}
    added = [Notice(each.code, f"In that refit: {each.message}") for each in own.warnings if each.code not in codes]
    return later, kept.with_warnings(used, *added)


def _with_catch(assessment: Assessment, catch: float) -> Assessment:
    """One year longer. The fisheries share its catch as they did the last, and priors on status keep their years."""
    longer = with_latest_year(assessment)
    catches = {j: each.catch for j, each in enumerate(assessment.series) if each.catch is not None}
    total, series = assessment.total_catch[-1], list(longer.series)
    for j, own in catches.items():
        share = own[-1] / total if total else 1.0 / len(catches)
        series[j] = replace(series[j], catch=np.append(own, catch * share))
    parameters = {
        name: replace(given, year=status_year(assessment, name)) if name in STATUS_QUANTITIES else given
        for name, given in assessment.parameters.items()
    }
    return replace(longer, series=tuple(series), parameters=parameters)
