"""Total error (Punt 2003): each year's process deviation is a parameter."""

from typing import TYPE_CHECKING

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import Score
from aspicpy.estimators.classical.search.starts import brisk_starts
from aspicpy.estimators.classical.two_errors import TwoErrors
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array

if TYPE_CHECKING:
    from aspicpy.kernels.dynamics.stocks import Stocks


class TotalError(TwoErrors):
    wording = "total-error estimator"
    why_no_aicc = "total error has a parameter for every year"
    sums_deviations = True

    def score(self) -> Score:
        from aspicpy.kernels.objectives.kalman import score_total_error

        return score_total_error

    def more_starts(self, layout: Layout) -> Array:
        return brisk_starts(layout, self.assessment.fit.starts)

    def first_biomass(
        self, layout: Layout, point: Array, stocks: "Stocks", generator: "np.random.Generator", count: int
    ) -> Array:
        return np.full(count, point[at.B1])


ESTIMATOR = TotalError
