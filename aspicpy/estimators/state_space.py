"""The numerically integrated state-space estimator (NISS; Punt 2003)."""

from aspicpy.estimators.kalman import Kalman
from aspicpy.estimators.search.optima import DESCENT_STEPS, search
from aspicpy.estimators.two_errors import TwoErrors
from aspicpy.kernels import problem as at
from aspicpy.kernels.objectives import grid
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice

FEWEST_POINTS, MOST_POINTS = 32, 256
#: The likelihood has settled when doubling the grid moves its logarithm by less than this.
SETTLED = 0.005


class StateSpace(TwoErrors):
    score = staticmethod(grid.score)
    costly = True

    def prepare(self) -> set[str]:
        self.grid_points, self.unsettled = FEWEST_POINTS, 0.0
        return super().prepare()

    def own_starts(self) -> Array:
        """The Kalman filter's optima, which are cheap to find and lie close to these."""
        kalman = Kalman(self.assessment, self.slots, self.weights)
        return search(kalman.hold(self.problem.cells["observed"])).points[:3]

    def refine(self, points: Array) -> Array:
        while True:
            self.grid_points *= 2
            self.unsettled = abs(self.run(points[0])[0, at.SCORE] - points[0, at.SCORE])
            if self.unsettled < SETTLED or self.grid_points > MOST_POINTS or points[0, at.SCORE] >= at.INFEASIBLE:
                self.grid_points //= 2
                return points
            restarts = points[:, at.RESTARTS]
            points = self.run(points, DESCENT_STEPS, at.IF_NEEDED)
            points[:, at.RESTARTS] = restarts

    def notices(self, point: Array) -> list[Notice]:
        notices = super().notices(point)
        if SETTLED <= self.unsettled < at.INFEASIBLE:
            message = (
                f"The log likelihood still moves by {self.unsettled:.2g} when its grid of {self.grid_points} points is "
                "doubled. Compare this fit with fit.estimator: kalman."
            )
            notices.append(Notice("not_converged" if self.unsettled > 0.1 else "grid_unsettled", message))
        return notices
