"""Every prior of a diffusion fit: the user's, SPiCT's defaults, and the wide ones that it adds for stability."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aspicpy.estimators.diffusion.grid import Level
from aspicpy.estimators.diffusion.parameters import FIRST_SIGMA
from aspicpy.estimators.diffusion.quantities import Quantities, Quantity
from aspicpy.model.assessment import Assessment, Parameter, Prior
from aspicpy.model.checks.settings import given_parameters
from aspicpy.model.diffusion_fit import Origin
from aspicpy.model.faults import Fault
from aspicpy.model.lognormal import cv_from_log_sd

#: Standard deviations of logarithms.
DEFAULT_SD, WIDE_SD, HOLDING_SD = 2.0, 10.0, 0.001
#: The medians of the wide priors on the first B/K and F, and on the sigma of effort.
_FIRST_STATE, _EFFORT_SIGMA = math.exp(-0.2234), 0.4
#: These depend on the states, where a prior acts as an observation does.
OF_STATES = ("b1_k", "depletion", "b_bmsy", "f_fmsy")
#: The medians and log sds of priors that suit most stocks. Each closes a way in which fits are seen to run off.
GENERIC = {"r": (0.3, 0.8), "b1_k": (0.6, 0.7), "sigma_process": (0.1, 0.8), "sigma_catch": (0.1, 0.8), "n": (2.0, 0.6)}
#: What those log sds are multiplied by, for each `fit.fallback_priors` that has any.
FALLBACKS = {"weak": 1.0, "firm": 0.5}
#: The firm ones include a prior on B/K, with this median and log sd, every so many years until abundance is observed.
_ANCHOR, _ANCHOR_YEARS = (0.6, 1.0), 3


class PriorTerm(NamedTuple):
    name: str
    quantity: Quantity
    prior: Prior
    origin: Origin


def lognormal(median: float, log_sd: float) -> Prior:
    return Prior("lognormal", (median, cv_from_log_sd(log_sd)), by_log_sd=True)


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


def check_closures(model: Quantities) -> None:
    given = model.assessment.parameter("f_fmsy")
    year = int(model.assessment.years[-1]) if given.year is None else given.year
    if given.prior and not model.grid.is_open(np.arange(*model.grid.span(year, 1.0))).any():
        problem = f"the fishery is closed in {year}, so F/Fmsy is 0 then. Give the prior another `year`, or remove it."
        raise Fault(problem, ("parameters", "f_fmsy"))


def with_fallback(assessment: Assessment, name: str) -> Assessment:
    """`name` is one of `FALLBACKS`."""
    return replace(assessment, fit=replace(assessment.fit, fallback_priors=name))  # type: ignore[arg-type]


def open_to_priors(assessment: Assessment) -> list[str]:
    """Those of `GENERIC` that the user has left to the data."""
    said = {name for name, given in assessment.parameters.items() if replace(given, start=None) != Parameter()}
    implied = {"r": "fmsy" in said or ("msy" in said and bool({"k", "bmsy"} & said))}
    implied["n"] = "phi" in said or assessment.model.shape != "generalized"
    return [name for name in GENERIC if name not in said and not implied.get(name)]


def prior_terms(model: Quantities) -> list[PriorTerm]:
    given = [*_given(model), *_fallbacks(model)]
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


def _fallbacks(model: Quantities) -> Iterator[PriorTerm]:
    if (width := FALLBACKS.get(model.assessment.fit.fallback_priors)) is None:
        return
    named = model.named()
    for name in open_to_priors(model.assessment):
        prior = lognormal(GENERIC[name][0], width * GENERIC[name][1])
        yield PriorTerm(name, named[name], prior, "fallback")
        for year in model.regime_starts[:-1] if name == "r" else ():
            yield PriorTerm(
                f"r from {year}", Quantity(model.rows["r"] + model.rows[f"msy.regime.{year}"]), prior, "fallback"
            )
    if model.assessment.fit.fallback_priors == "firm":
        yield from _unobserved_years(model)


def _unobserved_years(model: Quantities) -> Iterator[PriorTerm]:
    """Before the first index or effort, catches alone may allow both a large stock and a small, hard-fished one."""
    first = min(float(stream.data.time[0]) for stream in model.streams[1:])
    for year in range(math.ceil(model.grid.start) + _ANCHOR_YEARS, math.floor(first), _ANCHOR_YEARS):
        yield PriorTerm(
            f"depletion in {year}", model.of_year(year, False)["depletion"], lognormal(*_ANCHOR), "fallback"
        )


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
