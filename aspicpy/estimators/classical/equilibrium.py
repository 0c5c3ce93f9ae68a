"""Effort averaging (Fox's PRODFIT): the index as a function of recent effort, as though the stock had settled."""

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.classical.regression import Regression, indexed
from aspicpy.estimators.classical.search import arrays
from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import Score
from aspicpy.estimators.remedies import OBSERVATION, USUAL_ESTIMATOR
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array
from aspicpy.model.checks.settings import given_parameters
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault

CAUTION = Notice(
    "caution",
    "The equilibrium estimator overestimates MSY and effort at MSY, often by far. It is for comparison only: "
    f"do not base advice on it. {USUAL_ESTIMATOR}",
)
TOO_NARROW = Notice(
    "equilibrium_assumed",
    "The equilibrium estimator's profile is too narrow. It takes the residuals as independent, though neighbouring "
    f"averages share their efforts, and it leaves out the error of assuming equilibrium. {USUAL_ESTIMATOR}",
)


class Equilibrium(Regression):
    wording = "equilibrium (effort-averaging) estimator"
    why_no_aicc = "the equilibrium estimator has no likelihood"
    profile_warnings = (TOO_NARROW,)
    idle = ("b1_k", "k", "fmsy", "r", "q")
    discrete_by_default = False
    takes_latest = "never"
    has_trajectory = False

    def check(self) -> None:
        super().check()
        for key, _, parameter in given_parameters(self.assessment):
            if parameter.prior:
                problem = "the equilibrium estimator has no likelihood for a prior to join."
                raise Fault(f"{problem} Remove the prior, or keep it with {OBSERVATION}", (*key, "prior"))

    def counted(self, observed: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], str]:
        return observed[self.assessment.fit.averaging_years - 1 :], "observations once effort is averaged"

    def score(self) -> Score:
        from aspicpy.kernels.objectives.regressions import score_equilibrium

        return score_equilibrium

    def prepare(self, layout: Layout) -> set[str]:
        """Average the whole fishery's effort over k years, with weights k, k - 1, ..., 1."""
        j, span = indexed(layout), self.assessment.fit.averaging_years
        cells, catch = layout.problem.cells[j], layout.problem.years["catch"][:-1]
        effort = np.where(catch == 0.0, 0.0, catch / cells["observed"])
        weights = np.arange(span, 0, -1.0)
        cells["effort"] = np.nan
        if span <= len(effort):
            cells["effort"][span - 1 :] = np.convolve(effort, weights / weights.sum(), "valid")
        cells["weight"][np.isnan(cells["effort"])] = 0.0
        layout.counts[j] = layout.problem.settings["observations"] = np.count_nonzero(cells["weight"])
        if layout.counts[j] <= layout.parameter_count:
            raise self.assessment.error(
                f"only {layout.counts[j]:.0f} years have an index and {span} years of effort behind them, too few for "
                f"{layout.parameter_count} parameters. Lower fit.averaging_years, or fill the gaps in the index."
            )
        layout.problem.settings["typical_square"] = arrays.mean_square(layout.problem.cells, layout.cell_weights)
        layout.problem.settings["scale"], layout.problem.settings["discrete"] = at.FMSY, False
        layout.problem.series["fishery"][j] = True
        return set()

    def notices(self, layout: Layout, point: Array) -> list[Notice]:
        return [CAUTION]

    def error_scale(self, layout: Layout, point: Array) -> tuple[bool, Array]:
        return False, layout.cell_weights


ESTIMATOR = Equilibrium
