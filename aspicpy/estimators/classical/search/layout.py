"""An assessment laid out for a search: its parameters by name, and the arrays that kernels work in."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.classical.search import arrays
from aspicpy.estimators.definition import Estimator
from aspicpy.estimators.parameters import Slot
from aspicpy.kernels import problem as at
from aspicpy.kernels.problem import Problem
from aspicpy.model.areas import MOST_MIXING
from aspicpy.model.assessment import DERIVED_WITH_PRIORS, SCALE_PARAMETERS, Array, Assessment
from aspicpy.model.limits import LARGEST_DISCRETE_R, SMALLEST_SIGMA

#: A parameter within this share of a bound is at it.
AT_BOUND = 1e-3
#: A sigma below this is zero for any practical purpose.
ZERO_SIGMA = 20.0 * SMALLEST_SIGMA
#: A constraint with this spread has no effect.
SLACK = 1e100


class Layout:
    """A point is a row of values, named by `names`. Kernels write in a layout, so each thread needs its own.

    `rows` are the data by year or by period, and `weights` the series weights. `constrained` names quantities that
    `constrain` will draw toward targets.
    """

    def __init__(
        self, estimator: Estimator, rows: Assessment, slots: Sequence[Slot], weights: Array, constrained: Sequence[str]
    ) -> None:
        self.estimator, self.rows = estimator, rows
        self.assessment = assessment = estimator.assessment
        self.slots, self.constrained = [slot for slot in slots if slot.used], tuple(constrained)
        self.names = arrays.value_names(assessment, slots)
        self.counts = arrays.observation_counts(rows)
        self.weights = weights * self.counts.sum() / (weights * self.counts).sum()
        self.problem = arrays.problem_of(rows, slots, self.names, self.weights)
        self.start = self.problem.values.copy()
        used = {slot.name for slot in self.slots} | {*SCALE_PARAMETERS, *DERIVED_WITH_PRIORS}
        self.priors = {name: prior for name, prior in assessment.priors.items() if name in used}
        self.grid_error = 0.0  # how far the log likelihood moves when its grid, if it has one, is doubled

    def search_all_but(self, solved: set[str]) -> None:
        """Make room for a search over the estimated parameters, less those that have a closed form."""
        self.free = [slot for slot in self.slots if slot.estimated and slot.name not in solved]
        priors = [(name, prior.kind, prior.arguments) for name, prior in self.priors.items()]
        constraints = [(name, "constraint", (0.0, SLACK)) for name in self.constrained]
        self.problem = self.problem._replace(
            free=arrays.free_records(self.free, self.names),
            priors=arrays.prior_records([*priors, *constraints], self.names),
        )
        self.work = arrays.workspace(self.problem)

    @property
    def cell_weights(self) -> Array:
        return np.asarray(self.problem.cells["weight"] * self.weights[:, None])

    @property
    def pinnable(self) -> bool:
        """Whether a search can start from a level of the stock, and solve for the MSY that gives it."""
        return bool(self.problem.settings["pinnable"][0])

    @property
    def level_slope(self) -> float:
        """How many times as fast as MSY the stock's level moved, where the last search ended."""
        return float(self.problem.settings["level_slope"][0])

    @property
    def grid_points(self) -> int:
        return int(self.problem.grid.shape[1])

    @grid_points.setter
    def grid_points(self, count: int) -> None:
        self.problem = self.problem._replace(grid=np.zeros((len(self.problem.years), count), at.NODE))

    @property
    def parameter_count(self) -> int:
        own_cvs = self.problem.series["solve_sigma"].sum() if self.assessment.fit.loss == "constant_cv" else 0
        return sum(slot.estimated for slot in self.slots) + int(own_cvs)

    def constrain(self, which: int, target: float, spread: float, logged: bool) -> None:
        """Draw one of `constrained` toward a target, as would a normal prior on it, or on its logarithm."""
        prior = self.problem.priors[len(self.priors) + which]
        prior["first"], prior["second"], prior["kind"] = target, spread, at.LOG_CONSTRAINT if logged else at.CONSTRAINT

    def hold(self, observed: Array) -> Self:
        """A layout of its own for other observations, (series, years), in the same cells."""
        other = self.copy()
        other.problem.cells["observed"] = observed
        with np.errstate(invalid="ignore", divide="ignore"):  # additive errors can make an index negative
            other.problem.cells["log_observed"] = np.log(observed)
        return other

    def copy(self) -> Self:
        other = copy.copy(self)
        other.problem = Problem(*(array.copy() for array in self.problem))
        other.work = arrays.workspace(other.problem)
        return other

    def at_bound(self, points: Array) -> dict[str, NDArray[np.bool_]]:
        """For each estimated parameter, and each quantity with a uniform prior, which points have it at a limit."""
        limits = [(slot.name, slot.bounds) for slot in self.slots if slot.estimated]
        limits += [(name, (p.arguments[0], p.arguments[1])) for name, p in self.priors.items() if p.kind == "uniform"]
        at_limit: dict[str, NDArray[np.bool_]] = {}
        for name, (low, high) in limits:
            values = points[..., self.names[name]]
            near = AT_BOUND * np.minimum(np.abs(values), high - low)
            pressed = values >= high - near
            if not (name.startswith("sigma") and low < ZERO_SIGMA):  # a sigma may rightly go to zero
                pressed |= values <= low + near
            if name == "fmsy":
                pressed |= self.r_at_limit(points)
            if name == "mixing":  # no mixing and full mixing are answers, which `mixing_undetermined` qualifies
                pressed &= np.where(values > (low + high) / 2.0, high < MOST_MIXING, low > 0.0)
            at_limit[name] = pressed | at_limit.get(name, False)
        return at_limit

    def r_at_limit(self, points: Array) -> NDArray[np.bool_]:
        """Which points have Fmsy at the bound that their shape sets."""
        limited = bool(self.problem.settings["limits_r"][0])
        return np.asarray(limited & (points[..., at.R] >= LARGEST_DISCRETE_R * (1.0 - AT_BOUND)))

    def bound_names(self, point: Array) -> tuple[str, ...]:
        return tuple(name for name, pressed in self.at_bound(point).items() if pressed)
