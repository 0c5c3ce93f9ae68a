"""Rules for settings on their own: the range of each number, and starts, bounds and priors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from aspicpy.model.advice import set_option
from aspicpy.model.assessment import (
    DERIVED_WITH_PRIORS,
    PARAMETERS,
    PRIOR_ARGUMENTS,
    SCALE_PARAMETERS,
    Assessment,
    Parameter,
    Prior,
)
from aspicpy.model.checks.data import LARGEST_VALUE
from aspicpy.model.checks.projection import check_projection
from aspicpy.model.extensions import check_extensions
from aspicpy.model.faults import Fault, Key, dotted, listed, shown
from aspicpy.model.limits import MAX_TRIALS, MAX_YEARS

MAX_GRID_POINTS = 200
MAX_STARTS = 10_000


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    words: str

    def check(self, value: float | None, key: Key) -> None:
        if value is not None and not self.low <= value <= self.high:
            raise Fault(f"{shown(value)} is out of range. It must be {self.words}.", key)


def _between(low: int, high: int) -> Range:
    return Range(low, high, f"from {low:,} to the limit of {high:,}")


POSITIVE = Range(1 / LARGEST_VALUE, LARGEST_VALUE, f"above 0 (from {1 / LARGEST_VALUE:g} to {LARGEST_VALUE:g})")
NOT_NEGATIVE = Range(0, LARGEST_VALUE, f"0 or more (up to {LARGEST_VALUE:g})")
SHARE = Range(1e-6, 1 - 1e-6, "above 0 and below 1")
LEVEL = Range(1, 100 - 1e-6, "a percentage, such as 80, from 1 to below 100")
RANGES = {
    ("fit", "b1_penalty"): NOT_NEGATIVE,
    ("fit", "starts"): _between(0, MAX_STARTS),
    ("fit", "max_f"): Range(1e-6, 100, "above 0 and at most 100"),
    ("fit", "bounds_factor"): NOT_NEGATIVE,
    ("fit", "averaging_years"): _between(1, MAX_YEARS),
    ("fit", "sigma_ratio"): POSITIVE,
    ("fit", "periods"): _between(1, 12),
    ("fit", "steps"): _between(1, 365),
    ("model", "recruitment_limit"): Range(0, 1, "a share of K, from 0 to 1"),
    ("bootstrap", "trials"): _between(2, MAX_TRIALS),
    ("bootstrap", "block_years"): _between(1, MAX_YEARS),
    ("projection", "years"): _between(1, MAX_YEARS),
    ("projection", "process_error"): Range(0, 10, "a standard deviation of logs, from 0 to 10"),
    ("projection", "implementation_error"): Range(0, 10, "a standard deviation of logs, from 0 to 10"),
    ("projection", "probability"): SHARE,
}


def check_ranges(assessment: Assessment) -> None:
    for (section, name), allowed in RANGES.items():
        allowed.check(getattr(getattr(assessment, section), name), (section, name))
    Range(0, math.inf, "0 or more").check(assessment.seed, ("seed",))
    if 0 < (factor := assessment.fit.bounds_factor) <= 1:
        raise Fault(f"a factor of {factor:g} leaves no room. Give one above 1, or 0.", ("fit", "bounds_factor"))
    levels = assessment.bootstrap.levels
    if not levels or len(set(levels)) < len(levels):
        raise Fault(f"the levels are {shown(list(levels))}. Give one or more, each once.", ("bootstrap", "levels"))
    for level in levels:
        LEVEL.check(level, ("bootstrap", "levels"))
    for j, series in enumerate(assessment.series):
        NOT_NEGATIVE.check(series.weight, ("series", j, "weight"))
        Range(0, 1, "start, average, end or a fraction from 0 to 1").check(series.timing, ("series", j, "timing"))
    check_extensions(assessment)
    check_projection(assessment.projection)


def given_parameters(assessment: Assessment) -> Iterator[tuple[Key, str, Parameter]]:
    """Each parameter that the user said something about, with its key and the name of its slot."""
    found: list[tuple[Key, str, Parameter]] = [
        (("parameters", *name.split(".", 1)), name, given) for name, given in assessment.parameters.items()
    ]
    for j, series in enumerate(assessment.series):
        found += [(("series", j, "q"), f"q.{j}", series.q)]
        found += [(("series", j, "sigma"), f"sigma_observation.{j}", series.sigma)]
    return (entry for entry in found if entry[2] != Parameter())


def check_parameters(assessment: Assessment) -> None:
    for key, name, parameter in given_parameters(assessment):
        if key[0] == "parameters" and name not in PARAMETERS + DERIVED_WITH_PRIORS and key[1:-1] != ("share",):
            raise Fault(f"there is no such parameter. Choose from {listed(PARAMETERS + DERIVED_WITH_PRIORS)}.", key)
        if name in DERIVED_WITH_PRIORS and parameter.is_set:
            raise Fault(f"{name} follows from the parameters, so it takes only a `prior`. Remove the rest.", key)
        if name in ("phi", "n") and assessment.model.shape != "generalized":
            problem = f"the {assessment.model.shape} model has its own {name}. Remove this key, or add"
            raise Fault(f"{problem} {set_option('model.shape', 'generalized')}", key)
        _check_parameter(parameter, name, key)
        if parameter.prior:
            _check_prior(parameter.prior, (*key, "prior"))
    scales = [name for name in SCALE_PARAMETERS if assessment.parameter(name).is_set]
    if len(scales) > 1:
        problem = f"MSY and {scales[0]} determine {scales[1]}. Give a start, bounds or a fixed value for only one of"
        raise Fault(f"{problem} k, fmsy and r; the others may have priors.", ("parameters", scales[1]))


def _check_parameter(parameter: Parameter, name: str, key: Key) -> None:
    is_share = name.startswith(("phi", "share.", "outlier_share"))
    allowed = (
        SHARE if is_share else NOT_NEGATIVE if name.startswith(("sigma", "mixing", "autocorrelation")) else POSITIVE
    )
    given = [part for part in ("fixed", "grid", "start", "bounds") if getattr(parameter, part) is not None]
    if len(given) > 1 and given[0] in ("fixed", "grid"):
        without = set_option(dotted((*key, given[1])), None)
        raise Fault(f"`{given[0]}` and `{given[1]}` contradict each other. Remove one, as with {without}", key)
    allowed.check(parameter.fixed, (*key, "fixed"))
    (SHARE if is_share else POSITIVE).check(parameter.start, (*key, "start"))
    if parameter.grid is not None and name != "phi":
        raise Fault("only phi takes a grid. Use `bounds` here, or the `profile` command.", (*key, "grid"))
    if (ends := parameter.bounds or parameter.grid) is None:
        return
    low, high = ends[:2]
    key = (*key, "bounds" if parameter.bounds else "grid")
    allowed.check(low, key)
    allowed.check(high, key)
    if low >= high:
        raise Fault(f"{low:g} is not below {high:g}. Give the lower end first, or use `fixed` for one value.", key)
    if parameter.start is not None and not low <= parameter.start <= high:
        problem = f"the bounds, {low:g} to {high:g}, exclude the start, {parameter.start:g}."
        unstarted = set_option(dotted((*key[:-1], "start")), None)
        raise Fault(f"{problem} Correct the one that is wrong, or let the data give the start: {unstarted}", key)
    if parameter.grid and not (high - low) / MAX_GRID_POINTS <= parameter.grid[2] <= (high - low) * (1 + 1e-9):
        problem = f"the step is {parameter.grid[2]:g}. It must divide {low:g} to {high:g}"
        raise Fault(f"{problem} into between 1 and {MAX_GRID_POINTS} steps.", key)


def _check_prior(prior: Prior, key: Key) -> None:
    names = PRIOR_ARGUMENTS.get(prior.kind, ())
    if not names or len(names) != len(prior.arguments):
        problem = f"a {prior.kind} prior with {len(prior.arguments)} arguments is not known."
        raise Fault(f"{problem} Give {listed(names or PRIOR_ARGUMENTS)}.", key)
    for name, value in zip(names, prior.arguments, strict=True):
        (NOT_NEGATIVE if name in ("low", "mode", "mean") else POSITIVE).check(value, (*key, prior.kind, name))
    values = list(prior.arguments)
    if names[0] == "low" and (values != sorted(values) or values[0] == values[-1]):
        raise Fault(f"{listed(names)} are {listed(map(shown, values))}. They must rise in that order.", key)
