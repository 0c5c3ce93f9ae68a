"""What it means that an estimate is at a bound, and whether the bound is merely too tight."""

from collections.abc import Sequence
from dataclasses import replace

from aspicpy.estimators.classical import edge
from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import lay_out
from aspicpy.estimators.classical.search.optima import refit
from aspicpy.estimators.parameters import slots
from aspicpy.estimators.remedies import Changes
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array, Assessment, Prior
from aspicpy.model.checks.settings import given_parameters
from aspicpy.model.faults import dotted

_FAST, _SLOW = "the stock would regrow faster than any can", "the stock would have no surplus production"
#: What an estimate at its lower, and at its upper, default bound says of the data.
_MEANINGS = {
    "msy": (_SLOW, "the catches seem to have no effect on the indices"),
    "k": (_FAST, "the catches seem to have no effect on the indices"),
    "fmsy": (_SLOW, _FAST),
    "r": (_SLOW, _FAST),
    "b1_k": ("the stock would have begun all but extinct", "the stock would have begun far above K"),
    "phi": ("the data do not show the shape",) * 2,
}


def own_limits(assessment: Assessment, names: Sequence[str]) -> Changes:
    """The changes that lift whatever limits the user put on these quantities."""
    changes: Changes = {}
    for key, name, parameter in given_parameters(assessment):
        if name in names and parameter.bounds:
            changes[f"{dotted(key)}.bounds"] = None
        if name in names and parameter.prior and parameter.prior.kind == "uniform":
            changes[f"{dotted(key)}.prior"] = None
    estimates_shape = assessment.model.shape == "generalized" and assessment.parameter("phi").fixed is None
    if assessment.fit.bounds_factor and estimates_shape and {"msy", "k"} & {*names}:
        changes["fit.bounds_factor"] = 0
    return changes


def unbounded(layout: Layout, point: Array, names: Sequence[str]) -> tuple[Layout, Array] | None:
    """The nearest optimum once `own_limits` are lifted, if it is inside the default bounds and clear of collapse."""
    given = layout.assessment
    lifted = {
        name: replace(p, bounds=None, start=point[layout.names[name]], prior=None if _is_uniform(p.prior) else p.prior)
        for name, p in given.parameters.items()
        if name in names
    }
    series = tuple(
        replace(s, q=replace(s.q, bounds=None)) if f"q.{j}" in names else s for j, s in enumerate(given.series)
    )
    wider = replace(given, parameters={**given.parameters, **lifted}, series=series)
    defaults = {slot.name: slot.bounds for slot in slots(wider)}
    table = [replace(s, bounds=defaults[s.name]) if s.name in names else s for s in layout.slots]
    other = lay_out(wider, table, layout.weights)
    other.grid_points = layout.grid_points
    optimum = refit(other, point)[0]
    sound = optimum[at.CONVERGED] and optimum[at.SCORE] < at.INFEASIBLE and not other.bound_names(optimum)
    return (other, optimum) if sound and not edge.is_on_edge(other, optimum) else None


def _is_uniform(prior: Prior | None) -> bool:
    return prior is not None and prior.kind == "uniform"


def described(layout: Layout, point: Array, name: str) -> str:
    if not layout.estimator.has_trajectory and name.startswith("q."):
        return "effort at MSY is at its bound, as the index does not fall with effort"
    if name == "fmsy" and layout.r_at_limit(point):
        return f"fmsy is at its bound, where r is {point[at.R]:.3g} (the stock would oscillate without end)"
    value = point[layout.names[name]]
    low, high = next((slot.bounds for slot in layout.slots if slot.name == name), (value, value))
    if own_limits(layout.assessment, [name]) or name not in _MEANINGS:
        return f"{name} is at its bound, {value:.4g}"
    return f"{name} is at its bound, {value:.4g} ({_MEANINGS[name][bool(value * value > low * high)]})"
