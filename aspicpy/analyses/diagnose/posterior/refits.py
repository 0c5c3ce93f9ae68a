"""Sample again with less data, and say how far the medians move."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from aspicpy.analyses.diagnose.hindcast import scored
from aspicpy.analyses.diagnose.posterior.result import PosteriorHindcast, PosteriorPeel
from aspicpy.analyses.diagnose.refits import COMPARED, changes, first_sentences, refusal
from aspicpy.estimators import subsets
from aspicpy.estimators.posterior.compute import posterior
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.estimators.posterior.words import label
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.errors import InputError, Notice
from aspicpy.runs.common.findings import LeftOut, Outcome, Refit
from aspicpy.runs.posterior.futures import posterior_futures
from aspicpy.runs.posterior.predictive import leaving_out

#: Reweighted draws that are worth fewer than this many give a rough median.
FEWEST_EFFECTIVE = 100
_STREAM = 4  # keeps these random numbers apart from the sampler's


def peeled(full: Posterior, years_dropped: int, jobs: int | None) -> PosteriorPeel:
    """As the stock would have been assessed then, so default priors follow the catches that are left."""
    last = int(full.assessment.years[-1]) - years_dropped
    refit, peel = _refit(full, lambda: subsets.peel(_known_by(full, last), years_dropped, "posterior"), jobs)
    ahead = _next_indices(peel, full) if peel else np.full((len(full.assessment.series), 3), np.nan)
    return PosteriorPeel(**vars(refit), last_year=last, path=peel.trajectory if peel else None, next_indices=ahead)


def without_series(full: Posterior, j: int, jobs: int | None) -> LeftOut:
    refit, _ = _refit(full, lambda: subsets.leave_out(full.assessment, j, purpose="posterior"), jobs)
    return LeftOut(**vars(refit), series=j, year=None)


def _known_by(full: Posterior, last: int) -> Assessment:
    """A prior on the stock's status stays with its year, so a peel that ends before that year does without it."""
    parameters, notices = dict(full.assessment.parameters), []
    for each in (each for each in full.priors if each.year):
        assert each.year is not None
        parameters[each.name] = replace(parameters[each.name], year=each.year)
        if each.year > last + (each.name != "f_fmsy"):
            del parameters[each.name]
            words = f"The prior on {label(full.assessment, each.name)} in {each.year} is left out."
            notices.append(Notice("reduced", words))
    return replace(full.assessment, parameters=parameters, notices=tuple(notices))


def _refit(full: Posterior, reduced: Callable[[], Assessment], jobs: int | None) -> tuple[Refit, Posterior | None]:
    try:
        found = posterior(reduced(), jobs, brief=True)
    except InputError as error:
        return refusal(error), None
    count, estimates = len(found.assessment.years), _medians(found)
    path = full.trajectory
    bases = _medians(full)["msy"], float(path.b_bmsy.median[count]), float(path.f_fmsy.median[count - 1])
    outcome: Outcome = "suspect" if found.status.suspect else "good"
    return Refit(outcome, first_sentences(found.status), estimates, changes(estimates, bases), None), found


def _medians(found: Posterior) -> dict[str, float]:
    return {name: float(np.median(found.values[name])) for name in COMPARED}


def leads(full: Posterior) -> tuple[int, ...]:
    """By series: 1 if it runs a year past the catches, so that a peel has seen its next value already."""
    return tuple(
        int(j in full.observed and full.observed[j].weight[-1] > 0) for j in range(len(full.assessment.series))
    )


def _next_indices(peel: Posterior, full: Posterior) -> Array:
    """By series: the median and 95% limits of its next observation, given the real catch."""
    t, lead, biomass = len(peel.assessment.years), leads(full), peel.stocks.biomass[:, -1]
    generator = np.random.default_rng([peel.assessment.seed, _STREAM, t])
    process, catch_error, observation = generator.standard_normal((3, peel.draws))
    catch = full.assessment.total_catch[t] * np.exp(full.rules.catch_error[t] * catch_error)
    year = (
        posterior_futures(peel, peel.assessment.projection).stocks_at(biomass).take(biomass, catch, peel.rules.timings)
    )
    next_start = year.end * np.exp(peel.values["sigma_process"] * process)
    found = np.full((len(lead), 3), np.nan)
    for j in peel.observed:
        seen, at = full.observed[j], t + lead[j]
        predicted = peel.values[f"q.{j}"] * (next_start if lead[j] else year.seen[j])
        found[j, 0] = np.median(predicted)
        if seen.weight[at] > 0:
            sd = np.sqrt((seen.known[at] + peel.values[f"sigma_observation.{j}"] ** 2) / seen.weight[at])
            found[j, 1:] = np.quantile(predicted * np.exp(sd * observation), [0.025, 0.975])
    return found


def hindcast(full: Posterior, peels: Sequence[PosteriorPeel]) -> PosteriorHindcast:
    lead, first = leads(full), int(full.assessment.years[0])
    observed, naive = np.full((2, len(lead), len(peels)), np.nan)
    ahead = np.full((len(lead), len(peels), 3), np.nan)
    for i, peel in enumerate(peels):
        ahead[:, i] = peel.next_indices
        for j, seen in full.observed.items():
            *earlier, observed[j, i] = seen.values[: peel.last_year + 2 - first + lead[j]]
            naive[j, i] = next((value for value in earlier[::-1] if not math.isnan(value)), math.nan)
    outside = ((observed < ahead[..., 1]) | (observed > ahead[..., 2])).sum(axis=1)
    common = scored(peels, lead, ahead[..., 0], observed, naive)
    return PosteriorHindcast(**vars(common), interval=ahead[..., 1:], outside=tuple(outside.tolist()))


def without_observations(full: Posterior) -> Iterator[LeftOut]:
    """Each in turn, by weighting every draw by the inverse of its density there, truncated as in Ionides (2008)."""
    orders = {name: np.argsort(full.values[name]) for name in COMPARED}
    bases = list(_weighted_medians(full, orders, np.ones(full.draws)).values())
    for j, seen in full.observed.items():
        by_year = leaving_out(full, j)
        for t in np.flatnonzero(seen.weight > 0):
            weights = by_year[:, t]
            rough = weights.sum() ** 2 / (weights**2).sum() < FEWEST_EFFECTIVE
            estimates = _weighted_medians(full, orders, np.minimum(weights, weights.mean() * math.sqrt(full.draws)))
            notes = ("The draws hang on it, so its real effect may be larger.",) if rough else ()
            refit = Refit("suspect" if rough else "good", notes, estimates, changes(estimates, bases), None)
            yield LeftOut(**vars(refit), series=j, year=int(full.trajectory.year[t]))


def _weighted_medians(full: Posterior, orders: Mapping[str, NDArray[np.intp]], weights: Array) -> dict[str, float]:
    return {
        name: float(
            np.interp(weights.sum() / 2, weights[order].cumsum() - weights[order] / 2, full.values[name][order])
        )
        for name, order in orders.items()
    }
