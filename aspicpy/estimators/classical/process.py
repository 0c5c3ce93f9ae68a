"""The process-error estimator (Polacheck, Hilborn and Punt 1993): the index is exact, and its changes are regressed."""

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.classical.regression import Regression, indexed
from aspicpy.estimators.classical.search import arrays
from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import Score
from aspicpy.estimators.classical.search.optimizer import describe
from aspicpy.estimators.remedies import USUAL_ESTIMATOR
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault

CAUTION = Notice(
    "caution",
    "The process-error estimator takes the index as exact, at the start of each year. Noise in the index makes its "
    f"estimates very imprecise, so use it for comparison only. {USUAL_ESTIMATOR}",
)


class ProcessError(Regression):
    wording = "process-error estimator"
    idle = ("b1_k",)
    takes_latest = "always"
    has_process_error = True
    has_observation_error = False
    sums_squares = True

    def check(self) -> None:
        super().check()
        if not self.discrete:
            problem = "the process estimator steps from one year's index to the next, so time must be `discrete`."
            raise Fault(f"{problem} Add --set model.time=discrete", ("model", "time"))

    def counted(self, observed: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], str]:
        return observed[1:] & observed[:-1], "pairs of observations in consecutive years"

    def score(self) -> Score:
        from aspicpy.kernels.objectives.regressions import score_process

        return score_process

    def prepare(self, layout: Layout) -> set[str]:
        layout.counts[indexed(layout)] = layout.problem.settings["observations"] = len(_pairs(layout))
        layout.problem.settings["typical_square"] = arrays.mean_square(layout.problem.cells, layout.cell_weights)
        return set()

    def _regression(self, layout: Layout) -> tuple[float, float, float]:
        """r, r/(qK) and q of the logistic, from U(t+1) - U(t) on U, -U^2 and -C."""
        cells, t = layout.problem.cells[indexed(layout)], _pairs(layout)
        index, root = cells["observed"], np.sqrt(cells["weight"][t + 1])
        columns = root[:, None] * np.column_stack([index[t], -(index[t] ** 2), -layout.problem.years["catch"][t]])
        sizes = np.maximum(np.abs(columns).max(axis=0), np.finfo(float).tiny)
        r, crowding, q = np.linalg.lstsq(columns / sizes, root * (index[t + 1] - index[t]), rcond=None)[0] / sizes
        return r, crowding, q

    def own_starts(self, layout: Layout) -> Array:
        r, crowding, q = self._regression(layout)
        if min(r, crowding, q) <= 0.0:
            return super().own_starts(layout)
        k = r / (crowding * q)
        regressed = {"msy": r * k / 4.0, "k": k, "fmsy": r / 2.0, "r": r, f"q.{indexed(layout)}": q}
        point = layout.start.copy()
        for slot in layout.free:
            point[layout.names[slot.name]] = regressed.get(slot.name, slot.start)
        return point[None]

    def notices(self, layout: Layout, point: Array) -> list[Notice]:
        unconstrained = self.assessment.model.shape == "logistic" and len(layout.free) == 3 and not layout.priors
        if unconstrained and min(self._regression(layout)) <= 0.0:
            message = f"The regression gives a negative r, K or q, so this estimator fails here. {USUAL_ESTIMATOR}"
            return [CAUTION, Notice("negative_estimate", message)]
        return [CAUTION]

    def simulate(self, layout: Layout, point: Array, generator: "np.random.Generator", count: int) -> Array:
        from aspicpy.kernels.dynamics.stocks import Stocks

        cells, q = layout.problem.cells[indexed(layout)], point[layout.names[f"q.{indexed(layout)}"]]
        stocks = Stocks(point[at.K], point[at.FMSY], point[at.N], True, self.assessment.fit.max_f)
        describe(layout, point)
        sigma = np.sqrt(
            layout.problem.series["loss"][indexed(layout)] / max(1, len(_pairs(layout)) - layout.parameter_count)
        )
        observed = np.tile(layout.problem.cells["observed"], (count, 1, 1))
        index, alive = observed[:, indexed(layout)], np.ones(count, bool)
        for t in _pairs(layout):  # after a gap, the stock starts again from the real index
            year = stocks.take(index[:, t] / q, layout.problem.years["catch"][t])
            index[:, t + 1] = q * year.end + sigma / np.sqrt(cells["weight"][t + 1]) * generator.standard_normal(count)
            alive &= ~year.cut & (index[:, t + 1] > 0.0)
        observed[~alive] = np.nan
        return observed


def _pairs(layout: Layout) -> NDArray[np.intp]:
    """The years whose index is followed by another."""
    observed = layout.cell_weights[indexed(layout)] > 0
    return np.flatnonzero(observed[:-1] & observed[1:])


ESTIMATOR = ProcessError
