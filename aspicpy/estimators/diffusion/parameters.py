"""The parameters of the diffusion estimator. Their default starts are SPiCT's, and their default bounds only guard."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aspicpy.estimators.diffusion.grid import Grid
from aspicpy.estimators.diffusion.streams import Stream
from aspicpy.estimators.parameters import WIDE, Slot, given_slot
from aspicpy.model.assessment import SCALE_PARAMETERS, Assessment, Parameter
from aspicpy.model.extensions import regime_starts
from aspicpy.model.faults import Fault, listed, shown
from aspicpy.model.limits import SMALLEST_SIGMA
from aspicpy.model.reference import FOX_PHI, phi_from_exponent

FIRST_SIGMA = 0.2
_SIGMA = FIRST_SIGMA, SMALLEST_SIGMA, 10.0
#: Bmsy/K, for n from about 0.01 to 200.
_PHI = 0.5, 0.01, 0.975
_LONGEST_LOG_N = 40.0
#: The start and bounds of each. Data with no outliers take them to a bound, where they do next to nothing.
_OUTLIERS = {"outlier_share": (0.05, 1e-4, 0.5), "outlier_scale": (15.0, 2.0, 1e3)}


def own_slots(assessment: Assessment, streams: Sequence[Stream], grid: Grid) -> list[Slot]:
    """MSY, the scale and phi come first, and any regimes and seasons last. A shared q or sigma appears once."""
    given, catch = assessment.parameter, streams[0].data
    usual = float(np.mean(catch.value / catch.duration))
    msy = given_slot("msy", given("msy"), _first_msy(streams) or usual, usual / 1e3, usual * 1e4)
    shapes = {"logistic": Parameter(fixed=0.5), "fox": Parameter(fixed=FOX_PHI), "generalized": given("phi")}
    phi = given_slot("phi", shapes[assessment.model.shape], *_PHI, logged=False)
    k = 4.0 * float(np.max(catch.value if not grid.seasonal else catch.value / catch.duration))
    fmsy, n = msy.start / (phi.start * k), math.exp(log_exponent(phi.start))
    name = next((name for name in SCALE_PARAMETERS if given(name).is_set), "k")
    defaults = {"k": (k, usual / 100.0, usual * 1e6), "fmsy": (fmsy, 1e-4, 50.0), "r": (n * fmsy, 1e-4, 50.0)}
    scale = given_slot(name, given(name), *defaults[name])
    k = scale.start if name == "k" else k * defaults[name][0] / scale.start
    slots = [msy, scale, phi, *(_sigma(name, given(name)) for name in ("sigma_process", "sigma_f", "sigma_catch"))]
    for stream in streams[1:]:
        slots += _series_slots(assessment, stream, k, 0.4 * msy.start / (phi.start * k))
    if any(stream.robust for stream in streams):
        slots += [given_slot(name, given(name), *defaults) for name, defaults in _OUTLIERS.items()]
    slots += [Slot(f"msy.regime.{year}", 1.0, (1e-3, 1e3), True) for year in regime_starts(assessment)[:-1]]
    if grid.seasonal:  # each is relative to the last quarter that is fished, and one that never is has nothing to tell
        estimated = grid.fished_quarters()[:-1]
        slots += [
            given_slot(f"season.{i}", Parameter(fixed=None if i in estimated else 1.0), 1.0, 1.0 / WIDE, WIDE)
            for i in (1, 2, 3)
        ]
    unique: dict[str, Slot] = {}
    for slot in slots:
        unique.setdefault(slot.name, slot)
    return list(unique.values())


def _first_msy(streams: Sequence[Stream]) -> float | None:
    """The peak of the equilibrium yield, by a regression of CPUE on effort, if it slopes down to a sensible one."""
    catch, other = streams[0].data, streams[1]
    rate = np.interp(other.data.time, catch.time, catch.value / catch.duration)
    cpue = rate / other.data.value if other.measure == "effort" else other.data.value
    effort = rate / cpue
    if len(rate) < 3 or np.ptp(effort) <= 1e-9 * effort.mean():
        return None
    slope = float(np.mean((effort - effort.mean()) * cpue) / effort.var())
    msy = -((cpue.mean() - slope * effort.mean()) ** 2) / (4.0 * slope) if slope < 0 else 0.0
    return float(msy) if 0 < msy < 10.0 * rate.max() else None


def _sigma(name: str, given: Parameter) -> Slot:
    slot = given_slot(name, given, *_SIGMA)
    return replace(slot, bounds=(max(slot.bounds[0], min(SMALLEST_SIGMA, slot.start)), slot.bounds[1]))


def _series_slots(assessment: Assessment, stream: Stream, k: float, f: float) -> list[Slot]:
    assert stream.series is not None
    data, (j, i) = stream.data, (owner(assessment, stream.series, key) for key in ("q", "sigma"))
    start = f / float(np.mean(data.value / data.duration)) if stream.measure == "effort" else data.value.max() / k
    q = assessment.series[j].q if assessment.series[j].biomass is None else Parameter(fixed=1.0)
    slots = [given_slot(f"q.{j}", q, float(start), start / WIDE, start * WIDE)]
    sigma = assessment.series[i].sigma
    by_cv_alone = (
        data.cv is not None and not assessment.fit.extra_variance and i == stream.series and sigma == Parameter()
    )
    return slots if by_cv_alone or sigma.fixed == 0 else [*slots, _sigma(f"sigma_observation.{i}", sigma)]


def owner(assessment: Assessment, j: int, key: str) -> int:
    """The series whose `q` or `sigma` series `j` uses: itself, unless it says `same_as`."""
    given: Parameter = getattr(assessment.series[j], key)
    if given.same_as is None:
        return j
    names, place = [series.name for series in assessment.series], ("series", j, key, "same_as")
    if given.same_as not in names or names.index(given.same_as) == j:
        others = listed(shown(name) for i, name in enumerate(names) if i != j)
        raise Fault(f"{shown(given.same_as)} is not another series. Choose from {others}.", place)
    other = assessment.series[names.index(given.same_as)]
    if getattr(other, key).same_as is not None:
        raise Fault(f"{shown(other.name)} shares another's {key} in turn. Name that one here.", place)
    if given != Parameter(same_as=given.same_as):
        raise Fault(f"a shared {key} is described once. Move its other keys to {shown(other.name)}.", place)
    if other.abundance is None:
        raise Fault(f"{shown(other.name)} has no index or effort, and so no {key}. Name another series.", place)
    return names.index(given.same_as)


def log_exponent(phi: float) -> float:
    """The ln n at which Bmsy/K is phi."""
    if phi in (0.5, FOX_PHI):
        return math.log(2.0) if phi == 0.5 else 0.0
    low, high = -_LONGEST_LOG_N / 2.0, _LONGEST_LOG_N / 2.0
    while high - low > 1e-13:
        middle = (low + high) / 2.0
        low, high = (middle, high) if phi_from_exponent(np.exp(middle)) < phi else (low, middle)
    return low


def searched(slot: Slot, value: float) -> float:
    """A value on the scale of the search: its logarithm, or for phi, ln n."""
    return log_exponent(value) if slot.name == "phi" else math.log(value)
