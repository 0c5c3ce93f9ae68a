"""The process-error estimator (Polacheck, Hilborn and Punt 1993): the index is exact, and its changes are regressed."""

import numpy as np

from aspicpy.estimators.search import arrays
from aspicpy.estimators.search.layout import Solver
from aspicpy.kernels import problem as at
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.kernels.objectives import regressions
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice

CAUTION = Notice(
    "caution",
    "The process-error estimator takes the index as exact, at the start of each year. Noise in the index makes its "
    "estimates very imprecise, so use it for comparison only.",
)


class ProcessError(Solver):
    score = staticmethod(regressions.score_process)
    has_process_error = True

    def prepare(self) -> set[str]:
        self.indexed = int(np.argmax(self.counts))
        seen = self.cell_weights[self.indexed] > 0
        self.pairs = np.flatnonzero(seen[:-1] & seen[1:])
        self.counts[self.indexed] = self.problem.settings["observations"] = len(self.pairs)
        self.problem.settings["typical_square"] = arrays.mean_square(self.problem.cells, self.cell_weights)
        return set()

    def _regression(self) -> tuple[float, float, float]:
        """r, r/(qK) and q of the logistic, from U(t+1) - U(t) on U, -U^2 and -C."""
        cells, t = self.problem.cells[self.indexed], self.pairs
        index, root = cells["observed"], np.sqrt(cells["weight"][t + 1])
        columns = root[:, None] * np.column_stack([index[t], -(index[t] ** 2), -self.problem.years["catch"][t]])
        sizes = np.maximum(np.abs(columns).max(axis=0), np.finfo(float).tiny)
        r, crowding, q = np.linalg.lstsq(columns / sizes, root * (index[t + 1] - index[t]), rcond=None)[0] / sizes
        return r, crowding, q

    def own_starts(self) -> Array:
        r, crowding, q = self._regression()
        if min(r, crowding, q) <= 0.0:
            return super().own_starts()
        k = r / (crowding * q)
        found = {"msy": r * k / 4.0, "k": k, "fmsy": r / 2.0, "r": r, f"q.{self.indexed}": q}
        point = self.start.copy()
        for slot in self.free:
            point[self.names[slot.name]] = found.get(slot.name, slot.start)
        return point[None]

    def notices(self, point: Array) -> list[Notice]:
        unconstrained = self.assessment.model.shape == "logistic" and len(self.free) == 3 and not self.priors
        if unconstrained and min(self._regression()) <= 0.0:
            message = "The regression gives a negative r, K or q, so this estimator fails on these data. Try another."
            return [CAUTION, Notice("negative_estimate", message)]
        return [CAUTION]

    def simulate(self, point: Array, generator: np.random.Generator, count: int) -> Array:
        cells, q = self.problem.cells[self.indexed], point[self.names[f"q.{self.indexed}"]]
        stocks = Stocks(point[at.K], point[at.FMSY], point[at.N], True, self.assessment.fit.max_f)
        self.describe(point)
        sigma = np.sqrt(self.problem.series["loss"][self.indexed] / max(1, len(self.pairs) - self.parameter_count))
        observed = np.tile(self.problem.cells["observed"], (count, 1, 1))
        index, alive = observed[:, self.indexed], np.ones(count, bool)
        for t in self.pairs:  # after a gap, the stock starts again from the real index
            year = stocks.take(index[:, t] / q, self.problem.years["catch"][t])
            index[:, t + 1] = q * year.end + sigma / np.sqrt(cells["weight"][t + 1]) * generator.standard_normal(count)
            alive &= ~year.cut & (index[:, t + 1] > 0.0)
        observed[~alive] = np.nan
        return observed
