"""What every estimator is: an assessment's arrays, and a kernel that scores them."""

import copy
from collections.abc import Sequence
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.parameters import SMALLEST_SIGMA, Slot
from aspicpy.estimators.search import arrays
from aspicpy.estimators.stopping import stop_if_abandoned
from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.numba_internals import address_of
from aspicpy.kernels.optimizers.batch import optimize
from aspicpy.kernels.problem import Batch, Problem
from aspicpy.model.assessment import DERIVED_WITH_PRIORS, SCALE_PARAMETERS, Array, Assessment
from aspicpy.model.errors import Notice

#: A parameter within this share of a bound is at it.
AT_BOUND = 1e-3
#: A sigma below this is zero for any practical purpose.
ZERO_SIGMA = 20.0 * SMALLEST_SIGMA

#: A descent ends this near the best log likelihood, which is within a thousandth of a standard error.
TOLERANCE = 1e-8

#: A pull with this spread has no effect.
SLACK = 1e100

NO_ROWS = np.zeros((0, 0, 0))

# A kernel cannot be interrupted, so one call gets only as many points as have about this many cells between them.
_CELLS_A_CALL = 10_000


class Solver:
    """A point is a row of values, named by `names`; results come back as points. One solver serves one thread.

    `weights` are the series weights. `pulled` names quantities that `pull` will draw toward targets.
    """

    has_likelihood: ClassVar[bool] = True
    has_trajectory: ClassVar[bool] = True
    has_process_error: ClassVar[bool] = False
    costly: ClassVar[bool] = False  # whether `own_starts` should stand in for most of the spread starts

    def __init__(
        self, assessment: Assessment, slots: Sequence[Slot], weights: Array, pulled: Sequence[str] = ()
    ) -> None:
        self.assessment, self.slots, self.pulled = assessment, [slot for slot in slots if slot.used], tuple(pulled)
        self.names = arrays.value_names(assessment, slots)
        self.counts = arrays.observation_counts(assessment)
        self.weights = weights * self.counts.sum() / (weights * self.counts).sum()
        self.problem = arrays.lay_out(assessment, slots, self.names, self.weights)
        self.start = self.problem.values.copy()
        used = {slot.name for slot in self.slots} | {*SCALE_PARAMETERS, *DERIVED_WITH_PRIORS}
        self.priors = {name: prior for name, prior in assessment.priors.items() if name in used}
        solved = self.prepare()
        self.free = [slot for slot in self.slots if slot.estimated and slot.name not in solved]
        priors = [(name, prior.kind, prior.arguments) for name, prior in self.priors.items()]
        self.problem = self.problem._replace(
            free=arrays.free_records(self.free, self.names),
            priors=arrays.prior_records([*priors, *((name, "pull", (0.0, SLACK)) for name in pulled)], self.names),
        )
        self.work = arrays.workspace(self.problem)

    # What an estimator supplies

    @staticmethod
    def score(problem: Problem) -> float:
        """The entry in `kernels` that evaluates this estimator's objective."""
        raise NotImplementedError

    def prepare(self) -> set[str]:
        """Adjust `problem`, and return the names of estimated parameters that need no search."""
        return set()

    def own_starts(self) -> Array:
        """Starting points that this estimator knows to be good."""
        return np.zeros((0, len(self.start)))

    def refine(self, points: Array) -> Array:
        """Make the objective accurate enough at these optima, the best first, and return them as they then are."""
        return points

    def notices(self, point: Array) -> list[Notice]:
        return []

    def error_scale(self, point: Array) -> tuple[bool, Array]:
        """For resampling: whether errors multiply (or add), and the weight that makes each cell's variance equal."""
        return self.assessment.fit.loss != "additive", self.cell_weights

    def simulate(self, point: Array, generator: np.random.Generator, count: int) -> Array:
        """With process error: new observations, (count, series, years), all NaN where the stock died out."""
        raise NotImplementedError

    # What it gains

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
        return sum(slot.estimated for slot in self.slots)

    def run(
        self,
        points: Array,
        descent_steps: int = 0,
        simplex: int = at.NEVER,
        *,
        tolerance: float = TOLERANCE,
        from_level: bool = False,
        observed: Array = NO_ROWS,
        shocks: Array | None = None,
        paths: Array = NO_ROWS,
    ) -> Array:
        """Search from each point, or by default just evaluate it. See `Batch` for the rest."""
        points = np.array(points, ndmin=2, order="C")
        data = self.problem.cells.copy() if len(observed) else None
        draws = np.zeros((0, 0)) if shocks is None else np.ascontiguousarray(shocks)
        observed, count = np.ascontiguousarray(observed), max(1, _CELLS_A_CALL // self.problem.cells.size)
        for first in range(0, len(points), count):
            stop_if_abandoned()
            rows = slice(first, first + count)
            batch = Batch(
                points[rows], observed[rows], draws[rows], paths[rows], from_level, descent_steps, tolerance, simplex
            )
            optimize(address_of(self.score, self.problem), self.problem, self.work, batch)
        if data is not None:
            self.problem.cells[:] = data
        self.problem.years["shock"] = 0.0
        return points

    def describe(self, points: Array, *, shocks: Array | None = None, paths: Array = NO_ROWS) -> Array:
        """Evaluate in full. `problem.years` and `problem.cells` then hold the last point's trajectory and fit."""
        self.problem.settings["detail"] = True
        points = self.run(points, shocks=shocks, paths=paths)
        self.problem.settings["detail"] = False
        return points

    def pull(self, which: int, target: float, spread: float, logged: bool) -> None:
        """Draw one of `pulled` toward a target, as would a normal prior on it, or on its logarithm."""
        prior = self.problem.priors[len(self.priors) + which]
        prior["first"], prior["second"], prior["kind"] = target, spread, at.LOG_PULL if logged else at.PULL

    def hold(self, observed: Array) -> Self:
        """A solver of its own for other observations, (series, years), in the same cells."""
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
        found: dict[str, NDArray[np.bool_]] = {}
        for name, (low, high) in limits:
            values = points[..., self.names[name]]
            near = AT_BOUND * np.minimum(np.abs(values), high - low)
            pressed = values >= high - near
            if not (name.startswith("sigma") and low < ZERO_SIGMA):  # a sigma may rightly go to zero
                pressed |= values <= low + near
            found[name] = pressed | found.get(name, False)
        return found

    def bound_names(self, point: Array) -> tuple[str, ...]:
        return tuple(name for name, pressed in self.at_bound(point).items() if pressed)

    def standard_errors(self, point: Array) -> dict[str, float]:
        """Roughly, on the search's scale, for the parameters that are inside their bounds."""
        self.work.hessian[:] = np.nan
        self.run(point, descent_steps=1)
        bound = self.bound_names(point)
        kept = [i for i, slot in enumerate(self.free) if slot.name not in bound and not slot.name.startswith("sigma")]
        hessian = self.work.hessian[np.ix_(kept, kept)]
        if not kept or not np.isfinite(hessian).all():
            return {}
        curvatures, directions = np.linalg.eigh(hessian)
        # A direction whose curvature is lost in the rounding of the differences has none.
        curvatures = np.where(curvatures > 1e-13 * curvatures[-1], curvatures, 1e-12)
        variances = (directions**2 / curvatures).sum(axis=1)
        return {self.free[i].name: float(np.sqrt(variance)) for i, variance in zip(kept, variances, strict=True)}
