"""What came from the data and what from the priors."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from aspicpy.estimators.posterior.draws import Draws, varies
from aspicpy.estimators.posterior.priors import curve_of, logs_of, support
from aspicpy.estimators.posterior.result import PriorSetting, PriorShift, Sensitivity
from aspicpy.model.assessment import Array

#: The quantities that advice rests on.
HEADLINES = ("msy", "b_bmsy", "f_fmsy")
#: The powers at which a median is given. Importance weights are reliable this close to 1.
WEAKER, STRONGER = 0.8, 1.25
#: Kallioinen and others' threshold.
SENSITIVE = 0.05
#: An answer is mostly the data's above the first of these shares of the prior's variance gone, and mostly the prior's
#: below the second. A shift of three standard deviations, or of one, counts as much.
FROM_DATA, FROM_PRIOR = 0.75, 0.3
#: A posterior median in this share of either tail of its prior conflicts with it.
TAIL = 0.025
_MARKS = (0.025, 0.16, 0.5, 0.84, 0.975)


def movement(draws: Draws, before: Draws) -> dict[str, PriorShift]:
    """Spreads are taken from the 16% and 84% points, since status has long tails."""
    shifts = {}
    for name in (*HEADLINES, "k", "r"):
        if varies(draws.values[name]) and varies(before.values[name]):
            prior, now = (np.quantile(np.log(each.values[name]), _MARKS) for each in (before, draws))
            spread = (prior[3] - prior[1]) / 2.0
            shift, narrowing = (now[2] - prior[2]) / spread, 1.0 - ((now[3] - now[1]) / (2.0 * spread)) ** 2
            told = sum(narrowing > share or abs(shift) > far for share, far in ((FROM_PRIOR, 1.0), (FROM_DATA, 3.0)))
            source = ("prior", "both", "data")[told]
            low, _, median, _, high = np.exp(prior).tolist()
            shifts[name] = PriorShift(median, (low, high), float(shift), float(narrowing), source)
    return shifts


def sensitivities(draws: Draws) -> Iterator[Sensitivity]:
    """Of the headlines. The priors of all series' q count as one, as do those of their sigmas."""
    parts: dict[str, Array] = {}
    for name, density in draws.priors.items():
        kind = name.partition(".")[0]
        parts[kind] = parts.get(kind, 0.0) + density
    parts |= {"priors": sum(parts.values(), np.zeros(len(draws.likelihood))), "likelihood": draws.likelihood}
    for quantity in HEADLINES:
        if varies(draws.values[quantity]):
            order = np.argsort(draws.values[quantity])
            logs = np.log(draws.values[quantity][order])
            for name, density in parts.items():
                if np.ptp(density) > 0:
                    centred = density[order] - density.mean()
                    yield _sensitivity(quantity, name, logs, centred)


def _sensitivity(quantity: str, scaled: str, logs: Array, centred: Array) -> Sensitivity:
    weak, plain, strong = (_points(logs, centred, power) for power in (WEAKER, 1.0, STRONGER))
    distance = max(_distance(logs, centred), _distance(-logs[::-1], centred[::-1]))
    weakened, strengthened = (math.expm1(each[1] - plain[1]) for each in (weak, strong))
    return Sensitivity(quantity, scaled, distance, weakened, strengthened, float(np.ptp(weak) / np.ptp(plain) - 1.0))


def _points(logs: Array, density: Array, power: float) -> Array:
    """The 10%, 50% and 90% points of ordered draws, when the log density given is multiplied by `power`."""
    weights = np.exp((power - 1.0) * density - ((power - 1.0) * density).max())
    return np.asarray(np.interp(weights.sum() * np.array([0.1, 0.5, 0.9]), weights.cumsum() - weights / 2.0, logs))


def _distance(logs: Array, centred: Array) -> float:
    """The rate at which the cumulative Jensen-Shannon distance grows with the power's base-2 logarithm, at power 1."""
    count, widths = len(logs), np.diff(logs)
    cumulative, change = np.arange(1, count) / count, centred.cumsum()[:-1] / count
    return math.sqrt(math.log(2.0) * (widths * change**2 / cumulative).sum() / (8.0 * (widths * cumulative).sum()))


def conflicts(assumptions: Mapping[str, PriorSetting], values: Mapping[str, Array]) -> list[str]:
    """The quantities that the data have pulled far into a tail of their prior."""
    names = []
    for name, each in assumptions.items():
        if each.prior and each.prior.kind != "uniform" and name in values:
            curve = curve_of(each.prior)
            low, high = curve.quantiles(np.array([TAIL, 1.0 - TAIL]), each)
            vague = each.prior.kind == "inverse_gamma" and each.prior.arguments[0] < 0.5
            if not vague and not low < math.log(np.median(values[name])) < high:
                names.append(name)
    return names


def pressed(assumptions: Mapping[str, PriorSetting], values: Mapping[str, Array]) -> Iterator[tuple[str, float]]:
    """Each quantity whose draws pile up against a hard limit, and that limit."""
    for name, each in assumptions.items():
        if name in values and each.fixed is None and not (each.prior and each.prior.kind == "beta"):
            low, high = logs_of(support(each))
            for limit in filter(math.isfinite, (low, high)):
                distance = np.abs(np.log(values[name]) - limit)
                if np.median(distance) < min(distance.std(), 0.1 * (high - low)):
                    yield name, math.exp(limit)


def from_priors(moved: Mapping[str, PriorShift]) -> list[str]:
    """Those of MSY and status that the indices say little of."""
    return [name for name in HEADLINES if name in moved and moved[name].source == "prior"]
