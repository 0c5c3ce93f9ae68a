"""Effort averaging (Fox's PRODFIT): the index as a function of recent effort, as though the stock had settled."""

import numpy as np

from aspicpy.estimators.search import arrays
from aspicpy.estimators.search.layout import Solver
from aspicpy.kernels import problem as at
from aspicpy.kernels.objectives import regressions
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice

CAUTION = Notice(
    "caution",
    "The equilibrium estimator overestimates MSY and effort at MSY, often by far. It is for comparison only: "
    "do not base advice on it.",
)


class Equilibrium(Solver):
    score = staticmethod(regressions.score_equilibrium)
    has_likelihood = False  # neighbouring averages share their data
    has_trajectory = False

    def prepare(self) -> set[str]:
        """Average the whole fishery's effort over k years, with weights k, k - 1, ..., 1."""
        j, span = int(np.argmax(self.counts)), self.assessment.fit.averaging_years
        cells, catch = self.problem.cells[j], self.problem.years["catch"][:-1]
        effort = np.where(catch == 0.0, 0.0, catch / cells["observed"])
        weights = np.arange(span, 0, -1.0)
        cells["effort"] = np.nan
        if span <= len(effort):
            cells["effort"][span - 1 :] = np.convolve(effort, weights / weights.sum(), "valid")
        cells["weight"][np.isnan(cells["effort"])] = 0.0
        self.counts[j] = self.problem.settings["observations"] = np.count_nonzero(cells["weight"])
        if self.counts[j] <= self.parameter_count:
            raise self.assessment.error(
                f"only {self.counts[j]:.0f} years have an index and {span} years of effort behind them, too few for "
                f"{self.parameter_count} parameters. Lower fit.averaging_years, or fill the gaps in the index."
            )
        self.problem.settings["typical_square"] = arrays.mean_square(self.problem.cells, self.cell_weights)
        self.problem.settings["scale"], self.problem.settings["discrete"] = at.FMSY, False
        self.problem.series["fishery"][j] = True
        return set()

    def notices(self, point: Array) -> list[Notice]:
        return [CAUTION]

    def error_scale(self, point: Array) -> tuple[bool, Array]:
        return False, self.cell_weights
