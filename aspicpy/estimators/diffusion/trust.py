"""Whether a diffusion fit can be trusted, and if not, what to try."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from aspicpy.estimators.classical.trust import RIVAL, UNKNOWN, VAGUE
from aspicpy.estimators.diffusion.quantities import Quantities
from aspicpy.estimators.diffusion.search import Descent, fastest_rate, is_resolved, pressed
from aspicpy.estimators.diffusion.streams import dates
from aspicpy.estimators.diffusion.uncertainty import Approximation
from aspicpy.model.assessment import OUTLIER_PARAMETERS, Array
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed, shown
from aspicpy.model.fit import SUSPECT, Status
from aspicpy.model.limits import SMALLEST_SIGMA

#: The stochastic reference points matter once they are this far from the deterministic ones.
_NOTICEABLE = 0.01
#: Past this much growth or fishing in one step, the steps no longer follow the diffusion.
_COARSE = 1.0
_MOST_RIVALS = 2


def at_bound(model: Quantities, parameters: Array) -> tuple[str, ...]:
    """A sigma that falls to zero has reached a limit, and is no fault. Nor is a default bound on the outliers."""
    idle = [name for name in OUTLIER_PARAMETERS if model.assessment.parameter(name).bounds is None]
    zero = [slot.name.startswith("sigma") for slot in model.slots] & (parameters < math.log(1.001 * SMALLEST_SIGMA))
    names = (model.slots[i].name for i in np.flatnonzero(pressed(model, parameters) & ~zero))
    return tuple(name for name in names if name not in idle)


def judge(
    laplace: Approximation, ends: Sequence[Descent], values: Sequence[Mapping[str, float]], errors: Mapping[str, float]
) -> Status:
    """`values` are the quantities at each end, and `errors` the standard errors of their logarithms at the first."""
    model, bound = laplace.model, at_bound(laplace.model, ends[0].parameters)
    notices = [*_failures(laplace, ends[0], errors)]
    for name in bound:
        message = f"{name} is at its bound, {values[0][name]:.4g}, so the bound and not the data set the results."
        notices.append(Notice("at_bound", f"{message} The intervals take it as known."))
    if ends[0].converged:
        notices += [*_reference_points(model, ends[0].parameters, values[0]), *_of_search(model, ends)]
    if not any(notice.code in SUSPECT for notice in notices):
        notices += [*_doubts(laplace, values[0], errors), *_outliers(laplace)]
    notices += sorted(_rivals(model, ends, values), key=lambda notice: notice.code)[:_MOST_RIVALS]
    return Status(True, False, bound, ()).with_warnings(*notices)


def _failures(laplace: Approximation, end: Descent, errors: Mapping[str, float]) -> Iterator[Notice]:
    needed = (slot.name for slot in laplace.model.slots if slot.name not in OUTLIER_PARAMETERS)
    if not end.converged or not laplace.has_mode:
        yield Notice(
            "not_converged", "The search did not converge, so there are no estimates to use, and no intervals."
        )
    elif np.isnan(laplace.mode.covariance).any():
        message = "The Hessian is not positive definite: other values fit as well, and there are no intervals."
        yield Notice("not_identified", message)
    elif unknown := [name for name in needed if errors[name] > UNKNOWN]:
        yield Notice("not_identified", f"The data do not determine {listed(unknown)}: other values fit as well.")


def _of_search(model: Quantities, ends: Sequence[Descent]) -> Iterator[Notice]:
    if not is_resolved(model, ends[0]):
        rate = fastest_rate(model, ends[0])
        message = (
            f"r or F reaches {rate:.3g} a year, so this optimum is made by the grid's steps, and not by the model."
        )
        yield Notice("too_fast", message)
    if not any(end.first for end in ends):
        message = f"{_whose(model)} starting values lead to no optimum. This one was found from another start, and may"
        yield Notice("start_failed", f"{message} be a poor one. Run `diagnose` before using this fit.")


def _whose(model: Quantities) -> str:
    return "Your" if any(slot.estimated and slot.start_given for slot in model.slots) else "The default"


def _reference_points(model: Quantities, parameters: Array, values: Mapping[str, float]) -> Iterator[Notice]:
    *earlier, factors = model.factors(parameters)
    change = max(abs(factor - 1.0) for factor in factors)
    if np.min([*earlier, factors]) <= 0:
        yield Notice(
            "negative_estimate",
            f"With a process sigma of {values['sigma_process']:.2g} and an Fmsy of {values['fmsy']:.2g}, a stochastic "
            "reference point is negative. Status is given against the deterministic ones, which allow for no noise.",
        )
    elif change > _NOTICEABLE and (values["n"] < 1 or values["fmsy"] > 1):
        outside = f"n is {values['n']:.2g}, below 1" if values["n"] < 1 else f"Fmsy is {values['fmsy']:.2g}, above 1"
        yield Notice(
            "stochastic_doubtful",
            f"{outside}, where the formulas for the stochastic reference points do not hold. They are applied, as in "
            f"SPiCT, and move them by up to {change:.0%}. Without them, B/Bmsy is "
            f"{values['latest.b_bmsy'] * factors[0]:.2f} and F/Fmsy is {values['latest.f_fmsy'] * factors[1]:.2f}.",
        )


def _doubts(laplace: Approximation, values: Mapping[str, float], errors: Mapping[str, float]) -> Iterator[Notice]:
    labels = {"msy": "MSY", "k": "K", "latest.b_bmsy": "B/Bmsy", "latest.f_fmsy": "F/Fmsy"}
    if vague := [label for name, label in labels.items() if errors[name] > VAGUE and values[name] > 0]:
        message = f"The data say little about {listed(vague)}: each interval spans a factor of 50 or more."
        yield Notice("poorly_determined", f"{message} Run `diagnose` before using this fit.")
    grid = laplace.model.grid
    if (rate := max(values["r"], float(laplace.likelihood.space.points["f"].max()))) * grid.step > _COARSE:
        message = f"r or F reaches {rate:.3g} a year, which {grid.steps} steps a year cannot follow."
        yield Notice("coarse_grid", f"{message} Try --set fit.steps={min(365, 16 * math.ceil(rate / 8))}")


def _outliers(laplace: Approximation) -> Iterator[Notice]:
    for stream, position in zip(laplace.model.streams, laplace.likelihood.positions, strict=True):
        if len(times := stream.data.time[laplace.likelihood.space.observations["outlying"][position] > 0.5]):
            what = "The catch" if stream.series is None else f"The {stream.measure} of {shown(stream.name)}"
            yield Notice("outliers", f"{what} is taken as an outlier in {dates(times)}, and counts for little there.")


def _rivals(model: Quantities, ends: Sequence[Descent], values: Sequence[Mapping[str, float]]) -> Iterator[Notice]:
    def status(rival: Mapping[str, float]) -> str:
        return model.assessment.framework.status(rival["latest.b_bmsy"], rival["latest.f_fmsy"])

    for end, rival in zip(ends[1:], values[1:], strict=True):
        if end.first or end.value < ends[0].value + RIVAL:
            where = f"objective {end.value:.6g} against {ends[0].value:.6g}, MSY {rival['msy']:.5g}, "
            where += f"B/Bmsy {rival['latest.b_bmsy']:.2f}, F/Fmsy {rival['latest.f_fmsy']:.2f}"
            lead = (
                f"{_whose(model)} starting values lead to a worse optimum"
                if end.first
                else "Another optimum fits nearly as well"
            )
            keep = " To keep to it, add --set fit.search=local" if end.first else " Report both."
            if status(rival) != status(values[0]):
                yield Notice("optima_disagree", f"{lead} ({where}), at which the stock is {status(rival)}.{keep}")
            else:
                yield Notice("several_optima", f"{lead} ({where}).{keep}")
