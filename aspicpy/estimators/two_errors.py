"""What the three estimators with both process and observation error have in common."""

import numpy as np

from aspicpy.estimators.search.layout import ZERO_SIGMA, Solver
from aspicpy.kernels import problem as at
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice

_UNFISHED_YEARS = 100


class TwoErrors(Solver):
    has_process_error = True

    def prepare(self) -> set[str]:
        """A series with no weight says nothing of its own q."""
        return {f"q.{j}" for j in np.flatnonzero(self.weights == 0.0)}

    def notices(self, point: Array) -> list[Notice]:
        zero = [s.name for s in self.free if s.name.startswith("sigma") and point[self.names[s.name]] < ZERO_SIGMA]
        if not zero:
            return []
        message = (
            f"The estimate of {' and of '.join(zero)} is zero: these data cannot tell the two kinds of error apart, "
            "and intervals may be too narrow. A prior on a sigma would help."
        )
        return [Notice("zero_sigma", message)]

    def first_biomass(self, point: Array, stocks: Stocks, generator: np.random.Generator, count: int) -> Array:
        biomass = np.full(count, point[at.B1])
        for _ in range(_UNFISHED_YEARS if self.problem.settings["stationary"][0] else 0):
            biomass = stocks.take(biomass * generator.lognormal(0.0, point[at.SIGMA_PROCESS], count), 0.0).end
        return np.asarray(biomass * generator.lognormal(0.0, point[at.SIGMA_PROCESS], count))

    def simulate(self, point: Array, generator: np.random.Generator, count: int) -> Array:
        assessment, series, weights = self.assessment, self.problem.series, self.cell_weights
        stocks = Stocks(point[at.K], point[at.FMSY], point[at.N], assessment.discrete, assessment.fit.max_f)
        biomass, alive = self.first_biomass(point, stocks, generator, count), np.ones(count, bool)
        seen = np.empty((count, *weights.shape))
        for t, catch in enumerate(assessment.total_catch):
            year = stocks.take(biomass, catch, [s.timing for s in assessment.series])
            seen[:, :, t], alive = year.seen.T, alive & ~year.cut
            biomass = year.end * generator.lognormal(0.0, point[at.SIGMA_PROCESS], count)
        variances = self.problem.cells["variance"] + point[series["sigma"], None] ** 2
        spread = np.sqrt(np.divide(variances, weights, out=np.zeros_like(weights), where=weights > 0))
        observed = point[series["q"], None] * seen * np.exp(spread * generator.standard_normal(seen.shape))
        observed[~alive] = np.nan
        return np.asarray(observed)
