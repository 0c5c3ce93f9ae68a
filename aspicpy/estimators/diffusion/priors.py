"""Every prior of a diffusion fit: the user's, SPiCT's defaults, and the wide ones that it adds for stability."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from aspicpy.estimators.diffusion.grid import Level
from aspicpy.estimators.diffusion.parameters import FIRST_SIGMA
from aspicpy.estimators.diffusion.quantities import Quantities, Quantity
from aspicpy.model.assessment import Assessment, Prior
from aspicpy.model.checks.settings import given_parameters
from aspicpy.model.diffusion_fit import Origin
from aspicpy.model.faults import Fault

#: Standard deviations of logarithms.
DEFAULT_SD, WIDE_SD, HOLDING_SD = 2.0, 10.0, 0.001
#: The medians of the wide priors on the first B/K and F, and on the sigma of effort.
_FIRST_STATE, _EFFORT_SIGMA = math.exp(-0.2234), 0.4
#: These depend on the states, where a prior acts as an observation does.
OF_STATES = ("b1_k", "depletion", "b_bmsy", "f_fmsy")


class PriorTerm(NamedTuple):
    name: str
    quantity: Quantity
    prior: Prior
    origin: Origin


def lognormal(median: float, log_sd: float) -> Prior:
    return Prior("lognormal", (median, math.sqrt(math.expm1(log_sd**2))), by_log_sd=True)


def check_priors(assessment: Assessment) -> None:
    """The search needs smooth densities."""
    years = assessment.years
    for key, name, given in given_parameters(assessment):
        kinds = ("lognormal",) if name in OF_STATES else ("lognormal", "normal", "beta")
        if given.prior and given.prior.kind not in kinds:
            problem = f"the diffusion estimator takes only a {' or '.join(kinds)} prior here."
            limits = "" if name in OF_STATES else " For hard limits, give `bounds`."
            raise Fault(f"{problem} Write {{lognormal: {{median: ..., log_sd: ...}}}}.{limits}", (*key, "prior"))
        last = years[-1] + (name != "f_fmsy")
        if given.year is not None and (name not in OF_STATES[1:] or not years[0] <= given.year <= last):
            problem = f"a year goes with a prior on depletion, b_bmsy or f_fmsy, and is from {years[0]} to {last}."
            raise Fault(f"{problem} Correct it, or remove it.", (*key, "year"))


def prior_terms(model: Quantities) -> list[PriorTerm]:
    given = list(_given(model))
    taken = {term.name for term in given}
    return given + [term for term in _defaults(model) if term.name not in taken]


def _given(model: Quantities) -> Iterator[PriorTerm]:
    assessment, named = model.assessment, model.named()
    for _, name, given in given_parameters(assessment):
        if name == "b1_k" and given.fixed is not None:
            yield PriorTerm(name, named[name], lognormal(given.fixed, HOLDING_SD), "holding")
        elif given.prior and name in OF_STATES[1:]:
            year = int(assessment.years[-1]) + 1 if given.year is None else given.year + (name == "f_fmsy")
            label = name if given.year is None else f"{name} in {given.year}"
            yield PriorTerm(label, model.of_year(year, stochastic=True)[name], given.prior, "given")
        elif given.prior and name in named:  # a series with nothing to fit has no q or sigma
            yield PriorTerm(name, named[name], given.prior, "given")


def _defaults(model: Quantities) -> Iterator[PriorTerm]:
    rows, no_row, absent = model.rows, 0.0 * model.one, math.log(FIRST_SIGMA) * model.one
    yield PriorTerm("n", Quantity(rows["n"]), lognormal(2.0, DEFAULT_SD), "default")

    sigmas: dict[str, list[str]] = {"index": [], "effort": []}
    for slot in (slot.name for slot in model.slots if slot.name.startswith("sigma_observation")):
        users = (s for s in model.streams[1:] if (model.group(s)[1] == rows[slot]).all())
        sigmas[next(users).measure].append(slot)
    ratios = {f"{name}/sigma_process": rows[name] - rows["sigma_process"] for name in sigmas["index"]}
    if not any(stream.measure == "index" for stream in model.streams):  # SPiCT keeps an index's sigma at its start
        ratios[f"{FIRST_SIGMA}/sigma_process"] = absent - rows["sigma_process"]
    ratios["sigma_catch/sigma_f"] = rows["sigma_catch"] - rows["sigma_f"]
    on = model.assessment.fit.ratio_priors
    for name, row in ratios.items():
        yield PriorTerm(
            name, Quantity(row), lognormal(1.0, DEFAULT_SD if on else WIDE_SD), "default" if on else "stabilizing"
        )

    for name, state in (("b1_k", Level(1, 0, 0)), ("first F", Level(0, 1, 0))):
        yield PriorTerm(name, Quantity(no_row, state), lognormal(_FIRST_STATE, WIDE_SD), "stabilizing")
    name, row = next(((name, rows[name]) for name in sigmas["effort"]), ("unused sigma of effort", absent))
    yield PriorTerm(name, Quantity(row), lognormal(_EFFORT_SIGMA, WIDE_SD), "stabilizing")


def density(prior: Prior, log_value: float) -> tuple[float, float]:
    """Minus the log of a normal or a beta density, and its slope along the logarithm of the value."""
    (a, b), value = prior.arguments, math.exp(log_value)
    if prior.kind == "normal":
        return 0.5 * (math.log(2.0 * math.pi * b * b) + ((value - a) / b) ** 2), value * (value - a) / (b * b)
    if value >= 1.0:
        return math.inf, 0.0
    scale = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return scale - (a - 1.0) * log_value - (b - 1.0) * math.log1p(-value), 1.0 - a + (b - 1.0) * value / (1.0 - value)
