"""Total error (Punt 2003): each year's process deviation is a parameter."""

import numpy as np

from aspicpy.estimators.two_errors import TwoErrors
from aspicpy.kernels import problem as at
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.kernels.objectives import kalman
from aspicpy.model.assessment import Array


class TotalError(TwoErrors):
    score = staticmethod(kalman.score_total_error)

    def first_biomass(self, point: Array, stocks: Stocks, generator: np.random.Generator, count: int) -> Array:
        return np.full(count, point[at.B1])
