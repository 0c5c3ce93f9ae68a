"""The numerically integrated state-space estimator (NISS; Punt 2003)."""

from dataclasses import replace

from aspicpy.estimators.classical.grid_distribution import on_grid
from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import Score, lay_out
from aspicpy.estimators.classical.search.optima import DESCENT_STEPS, search
from aspicpy.estimators.classical.search.optimizer import run
from aspicpy.estimators.classical.two_errors import TwoErrors
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice
from aspicpy.model.fit import BiomassDistribution

FEWEST_POINTS, MOST_POINTS = 32, 256
#: The likelihood has settled when doubling the grid moves its logarithm by less than this.
SETTLED = 0.005


class StateSpace(TwoErrors):
    wording = "state-space estimator"
    losses = ("log", "likelihood")
    estimates_sigmas = True
    may_tie_sigmas = True
    costly = True

    def score(self) -> Score:
        from aspicpy.kernels.objectives.grid import score

        return score

    def prepare(self, layout: Layout) -> set[str]:
        layout.grid_points = FEWEST_POINTS
        return super().prepare(layout)

    def own_starts(self, layout: Layout) -> Array:
        """The Kalman filter's optima, which are cheap to find and lie close to these."""
        assessment = replace(self.assessment, fit=replace(self.assessment.fit, estimator="kalman"))
        kalman = lay_out(assessment, layout.slots, layout.weights)
        return search(kalman.hold(layout.problem.cells["observed"])).points[:3]

    def refine(self, layout: Layout, points: Array) -> Array:
        while True:
            layout.grid_points *= 2
            layout.grid_error = abs(run(layout, points[0])[0, at.SCORE] - points[0, at.SCORE])
            if layout.grid_error < SETTLED or layout.grid_points > MOST_POINTS or points[0, at.SCORE] >= at.INFEASIBLE:
                layout.grid_points //= 2
                return points
            restarts = points[:, at.RESTARTS]
            points = run(layout, points, DESCENT_STEPS, at.IF_NEEDED)
            points[:, at.RESTARTS] = restarts

    def biomass_distribution(self, layout: Layout, point: Array) -> BiomassDistribution | None:
        return on_grid(layout, point) if point[at.SCORE] < at.INFEASIBLE else None

    def notices(self, layout: Layout, point: Array) -> list[Notice]:
        notices = super().notices(layout, point)
        if SETTLED <= layout.grid_error < at.INFEASIBLE:
            message = (
                f"The log likelihood still moves by {layout.grid_error:.2g} when its grid of {layout.grid_points} "
                "points is doubled. Compare a filter that needs no grid: --set fit.estimator=kalman"
            )
            notices.append(Notice("not_converged" if layout.grid_error > 0.1 else "grid_unsettled", message))
        return notices


ESTIMATOR = StateSpace
