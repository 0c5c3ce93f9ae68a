"""Whether an interim update has all that it needs."""

from aspicpy.analyses.update.result import DelayDifference, Interim, Tagging
from aspicpy.model.checks.design import GAIN, SIGMA, check_values
from aspicpy.model.checks.settings import NOT_NEGATIVE, POSITIVE, Range
from aspicpy.model.faults import Fault, listed
from aspicpy.model.limits import MAX_YEARS

_INTERIM = {"catch": NOT_NEGATIVE, "biomass": POSITIVE, "biomass_cv": SIGMA, "gain": GAIN, "process_error": SIGMA}
_INDEX = {"values": POSITIVE, "q": POSITIVE, "cv": SIGMA}
_TAGGING = {"harvest_rate": Range(1e-6, 1, "the share that was caught, above 0 and at most 1"), "cv": SIGMA}
_DELAY = {
    **dict.fromkeys(("recruitment", "alpha", "rho"), NOT_NEGATIVE),
    "recruitment_cv": SIGMA,
    "growth_survival": Range(1e-6, 5, "above 0 and at most 5"),
    "survival": Range(1e-6, 1, "the share that survives a year, above 0 and at most 1"),
    "mean_weight": POSITIVE,
}


def check_interim(interim: Interim, fitted: list[str] | None) -> None:
    """`fitted` names the indices of the fit, if there is one."""
    check_values(interim, _INTERIM, ())
    count = len(interim.catch)
    if not 1 <= max([count, *(len(index.values) for index in interim.indices)]) <= MAX_YEARS:
        raise Fault(f"give the catch and the index for each year since the assessment, from 1 to {MAX_YEARS:,} years.")
    for j, index in enumerate(interim.indices):
        check_values(index, _INDEX, ("indices", j))
        if len(index.values) not in (count, count + 1):
            problem = f"there are {len(index.values)} index values and {count} catches. Give a catch for each year"
            raise Fault(f"{problem}, and NA (null in a file) for a year with no index.", ("indices", j))
    if interim.tagging:
        _check_tagging(interim.tagging, interim.catch)
    if fitted is not None and interim.indices and len(interim.indices) != len(fitted):
        problem = f"{len(interim.indices)} were given, and the fit has {len(fitted)}: {listed(fitted)}."
        raise Fault(f"{problem} Give each, in that order, with NA (null in a file) for no value.", ("indices",))
    if fitted is None:
        missing = [name for name in ("biomass", "biomass_cv", "delay_difference") if getattr(interim, name) is None]
        numbered = enumerate(interim.indices)
        missing += [f"indices.{j}.{name}" for j, i in numbered for name in ("q", "cv") if getattr(i, name) is None]
        if missing:
            raise Fault(f"with no `from_fit`, these are needed too: {listed(missing)}. Add them.")
    if interim.delay_difference:
        if interim.process_error is not None:
            raise Fault("the delay-difference form has `recruitment_cv` for this. Remove it.", ("process_error",))
        _check_delay(interim.delay_difference, count)


def _check_tagging(tagging: Tagging, catch: tuple[float, ...]) -> None:
    check_values(tagging, _TAGGING, ("tagging",))
    key, rates = ("tagging", "harvest_rate"), tagging.harvest_rate
    if len(rates) != len(catch):
        problem = f"there are {len(rates)} harvest rates and {len(catch)} catches."
        raise Fault(f"{problem} Give one for each, and NA (null in a file) for a year with no tagging.", key)
    if any(rate and not taken for rate, taken in zip(rates, catch, strict=True)):
        raise Fault("a year with no catch has a harvest rate. Give NA (null in a file) for it.", key)


def _check_delay(form: DelayDifference, years: int) -> None:
    key = ("delay_difference",)
    check_values(form, _DELAY, key)
    parts = [value is not None for value in (form.survival, form.alpha, form.rho, form.mean_weight or None)]
    if any(parts) if form.growth_survival else not all(parts):
        raise Fault("give either `growth_survival`, or all of `survival`, `alpha`, `rho` and `mean_weight`.", key)
    if len(form.mean_weight) not in (0, 1, years):
        problem = f"there are {len(form.mean_weight)} weights and {years} catches. Give one, or one for each."
        raise Fault(problem, (*key, "mean_weight"))
