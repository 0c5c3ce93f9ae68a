"""What the three estimators with both process and observation error have in common."""

from typing import TYPE_CHECKING

import numpy as np

from aspicpy.estimators import remedies
from aspicpy.estimators.classical.search.layout import ZERO_SIGMA, Layout
from aspicpy.estimators.classical.search.objective import Searched
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice

if TYPE_CHECKING:
    from aspicpy.kernels.dynamics.stocks import Stocks

_UNFISHED_YEARS = 100


class TwoErrors(Searched):
    has_process_error = True

    def prepare(self, layout: Layout) -> set[str]:
        """A series with no weight says nothing of its own q."""
        return {f"q.{j}" for j in np.flatnonzero(layout.weights == 0.0)}

    def notices(self, layout: Layout, point: Array) -> list[Notice]:
        zero = [s.name for s in layout.free if s.name.startswith("sigma") and point[layout.names[s.name]] < ZERO_SIGMA]
        if not zero:
            return []
        changes: remedies.Changes = {}
        for name in zero:
            key = "parameters.sigma_process" if name == "sigma_process" else f"series.{name.partition('.')[2]}.sigma"
            changes[f"{key}.fixed"] = remedies.PROCESS_SIGMA if name == "sigma_process" else remedies.USUAL_SIGMA
        message = (
            f"The estimate of {' and of '.join(zero)} is zero: these data cannot tell the two kinds of error apart, "
            f"and intervals may be too narrow. Use {remedies.posterior_call(self.assessment) or 'a prior'}, or hold it "
            f"at a usual size, and try other values too: {remedies.set_line(changes)}"
        )
        return [Notice("zero_sigma", message)]

    def first_biomass(
        self, layout: Layout, point: Array, stocks: "Stocks", generator: "np.random.Generator", count: int
    ) -> Array:
        biomass = np.full(count, point[at.B1])
        for _ in range(_UNFISHED_YEARS if layout.problem.settings["stationary"][0] else 0):
            biomass = stocks.take(biomass * generator.lognormal(0.0, point[at.SIGMA_PROCESS], count), 0.0).end
        return np.asarray(biomass * generator.lognormal(0.0, point[at.SIGMA_PROCESS], count))

    def simulate(self, layout: Layout, point: Array, generator: "np.random.Generator", count: int) -> Array:
        from aspicpy.kernels.dynamics.stocks import Stocks

        assessment, series, weights = self.assessment, layout.problem.series, layout.cell_weights
        stocks = Stocks(point[at.K], point[at.FMSY], point[at.N], self.discrete, assessment.fit.max_f)
        biomass, alive = self.first_biomass(layout, point, stocks, generator, count), np.ones(count, bool)
        exposed = np.empty((count, *weights.shape))
        for t, catch in enumerate(assessment.total_catch):
            year = stocks.take(biomass, catch, [s.timing for s in assessment.series])
            exposed[:, :, t], alive = year.seen.T, alive & ~year.cut
            biomass = year.end * generator.lognormal(0.0, point[at.SIGMA_PROCESS], count)
        exposed[:, :, len(assessment.years) :] = biomass[:, None, None]
        variances = layout.problem.cells["variance"] + point[series["sigma"], None] ** 2
        spread = np.sqrt(np.divide(variances, weights, out=np.zeros_like(weights), where=weights > 0))
        observed = point[series["q"], None] * exposed * np.exp(spread * generator.standard_normal(exposed.shape))
        observed[~alive] = np.nan
        return np.asarray(observed)
