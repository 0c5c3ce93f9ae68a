"""Total error (Punt 2003): each year's process deviation is a parameter."""

from typing import TYPE_CHECKING

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import Score
from aspicpy.estimators.classical.search.starts import brisk_starts
from aspicpy.estimators.classical.two_errors import TwoErrors
from aspicpy.estimators.parameters import scale_parameter
from aspicpy.kernels import problem as at
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice

if TYPE_CHECKING:
    from aspicpy.kernels.dynamics.stocks import Stocks

#: Past this r, a discrete step overshoots K, and one set of parameters can have several best paths.
_OVERSHOOTS = 1.0


class TotalError(TwoErrors):
    wording = "total-error estimator"
    why_no_aicc = "total error has a parameter for every year"
    sums_deviations = True

    def score(self) -> Score:
        from aspicpy.kernels.objectives.kalman import score_total_error

        return score_total_error

    def more_starts(self, layout: Layout) -> Array:
        return brisk_starts(layout, self.assessment.fit.starts)

    def notices(self, layout: Layout, point: Array) -> list[Notice]:
        """With a free shape, the search misses the best optimum of one stock in four, not always a suspect one."""
        assessment, notices = self.assessment, super().notices(layout, point)
        held = any(slot.name == "r" and slot.bounds[1] <= _OVERSHOOTS for slot in layout.slots)
        free_shape = any(slot.name == "phi" for slot in layout.free)
        if held or not (free_shape and self.discrete and assessment.fit.search == "global"):
            return notices
        step = f"Fix the shape: {set_option('model.shape', 'fox')}"
        if scale_parameter(assessment) != "k" and not assessment.parameter("fmsy").is_set:
            step = f"Fix the shape, or rule those stocks out: {set_option('parameters.r.bounds', [0.002, _OVERSHOOTS])}"
        message = (
            "This may not be the best optimum. With a free shape, total error has more optima than a search can visit "
            f"among stocks with r above {_OVERSHOOTS:g}, which overshoot K and can mimic noise. {step}"
        )
        return [*notices, Notice("best_unsure", message)]

    def first_biomass(
        self, layout: Layout, point: Array, stocks: "Stocks", generator: "np.random.Generator", count: int
    ) -> Array:
        return np.full(count, point[at.B1])


ESTIMATOR = TotalError
