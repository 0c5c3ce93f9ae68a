"""The starts and bounds that ASPIC's input files must state, from the user or else from the data."""

from dataclasses import replace

from aspicpy.estimators.parameters import Slot, slots
from aspicpy.formats.aspic.inexpressible import ASPIC5_PHI
from aspicpy.model.assessment import Assessment, Parameter
from aspicpy.model.checks.settings import given_parameters
from aspicpy.model.faults import dotted


def with_aspic_bounds(assessment: Assessment, version: int) -> tuple[Assessment, list[str]]:
    """The assessment with each start and bound that this version needs, and the bounds that it loses on the way."""
    given, by_name = assessment.parameter, {slot.name: slot for slot in slots(assessment)}
    b1_k, msy, scale, phi, *_ = by_name.values()
    wanted = "k" if version == 5 else "fmsy"
    kept = [b1_k, msy, _as_scale(wanted, msy, scale, phi), *[phi] * (assessment.model.shape == "generalized")]
    parameters = {slot.name: _parameter(slot, given(slot.name)) for slot in kept}
    series = []
    for j, one in enumerate(assessment.series):
        q = _parameter(slot, one.q) if (slot := by_name[f"q.{j}"]).used and one.biomass is None else Parameter()
        series.append(replace(one, q=replace(q, bounds=None) if version == 5 else q))
    unbounded = {scale.name} - {wanted} | ({"b1_k", "q"} if version == 5 else set())
    lost = [f"{dotted(key)}.bounds" for key, _, p in given_parameters(assessment) if p.bounds and key[-1] in unbounded]
    if version == 5:
        parameters["b1_k"] = replace(parameters["b1_k"], bounds=None)
        parameters["msy"], parameters["k"] = _msy_below_k(assessment, parameters["msy"], parameters["k"])
        if phi.estimated and not (given("phi").bounds or given("phi").grid):
            parameters["phi"] = replace(parameters["phi"], bounds=ASPIC5_PHI)
            lost.append("the default bounds on phi")
    return replace(assessment, parameters=parameters, series=tuple(series)), lost


def stated_bounds(parameter: Parameter, name: str = "") -> tuple[float, float]:
    """ASPIC wants bounds even on what is fixed. Those on a fixed MSY lean low and those on a fixed K high."""
    value = parameter.fixed or 1.0
    low, high = {"msy": (1e-4, 1.01), "k": (0.99, 1e4)}.get(name, (0.1, 10))
    return parameter.bounds or (_rounded(value * low), _rounded(value * high))


def _msy_below_k(assessment: Assessment, msy: Parameter, k: Parameter) -> tuple[Parameter, Parameter]:
    """ASPIC 5 wants the start and each bound of MSY below K's. Only those that the user did not give are moved."""
    (msy_low, msy_high), (k_low, k_high) = stated_bounds(msy, "msy"), stated_bounds(k, "k")
    if k.bounds and not assessment.parameter("k").bounds:
        k_low, k_high = max(k_low, _rounded(1.01 * msy_low)), max(k_high, _rounded(1.01 * msy_high))
        k = replace(k, bounds=(k_low, k_high))
    elif msy.bounds and not assessment.parameter("msy").bounds:
        msy_low, msy_high = min(msy_low, _rounded(0.99 * k_low)), min(msy_high, _rounded(0.99 * k_high))
        msy = replace(msy, bounds=(msy_low, msy_high))
    if not (msy_low < k_low and msy_high < k_high and (msy.start or msy.fixed or 0) < (k.start or k.fixed or 0)):
        problem = "ASPIC 5 cannot express a start or bound of parameters.msy at or above that of parameters.k."
        raise assessment.error(f"{problem} Convert to YAML, or change them with --set.")
    return msy, k


def _parameter(slot: Slot, given: Parameter) -> Parameter:
    """What the user gave, exactly, and the rest from the slot, rounded to be readable."""
    if not slot.estimated or given.grid:
        return given
    low, high = given.bounds or map(_rounded, slot.bounds)
    return Parameter(given.start or min(max(_rounded(slot.start), low), high), (low, high))


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _as_scale(wanted: str, msy: Slot, scale: Slot, phi: Slot) -> Slot:
    """K from Fmsy, or Fmsy from K, with bounds that hold all that the original ones did. MSY = Fmsy phi K."""
    if scale.name == wanted:
        return scale
    start, (low, high) = scale.start, scale.bounds
    if scale.name == "r":  # r = n Fmsy: n is 2 for the logistic, and from 0.01 to 100 over any shape in use
        spread = 1 if phi.bounds == (0.5, 0.5) else 200
        start, low, high = start / 2, low / 2 / spread, high / 2 * spread
        if wanted == "fmsy":
            return Slot(wanted, start, (low, high), estimated=True)
    bounds = (msy.bounds[0] / (phi.bounds[1] * high), msy.bounds[1] / (phi.bounds[0] * low))
    return Slot(wanted, msy.start / (phi.start * start), bounds, estimated=True)
