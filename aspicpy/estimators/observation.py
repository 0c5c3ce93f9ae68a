"""The observation-error estimator, as in ASPIC: exact dynamics, and all the error in the data."""

import numpy as np

from aspicpy.estimators.search.layout import Solver
from aspicpy.estimators.search.starts import edge_starts
from aspicpy.kernels.objectives import observation
from aspicpy.model.assessment import Array, Parameter


class ObservationError(Solver):
    score = staticmethod(observation.score)

    def prepare(self) -> set[str]:
        """Use the closed forms for q and sigma, unless q drives the stock or a prior or profile has a say in it."""
        settings, solved = self.assessment.fit, set()
        estimated = {slot.name: slot for slot in self.slots if slot.estimated}
        tied = {*self.priors, *self.pulled}
        for j, series in enumerate(self.assessment.series):
            record, q, sigma = self.problem.series[j], f"q.{j}", f"sigma_observation.{j}"
            drives = series.is_fishery and settings.condition_on == "effort"
            if q in estimated and not drives and not tied & {q, f"effort_msy.{j}"}:
                record["solve_q"], (record["lowest_q"], record["highest_q"]) = True, estimated[q].bounds
                solved.add(q)
            free_sigma = sigma in estimated and series.cv is None and series.sigma == Parameter() and sigma not in tied
            if free_sigma or (settings.loss == "constant_cv" and self.cell_weights[j].any()):
                record["solve_sigma"] = True
                solved.add(sigma)
        if "msy" in estimated and settings.condition_on == "yield":
            record = self.problem.settings[0]
            record["pinnable"], (record["lowest_msy"], record["highest_msy"]) = True, np.log(estimated["msy"].bounds)
        return solved

    def own_starts(self) -> Array:
        if self.pinnable or self.assessment.fit.condition_on == "effort":
            return super().own_starts()
        return edge_starts(self, self.assessment.fit.starts)

    @property
    def parameter_count(self) -> int:
        own_cvs = self.problem.series["solve_sigma"].sum() if self.assessment.fit.loss == "constant_cv" else 0
        return super().parameter_count + int(own_cvs)

    def error_scale(self, point: Array) -> tuple[bool, Array]:
        multiplies, weights = super().error_scale(point)
        if self.assessment.fit.loss in ("likelihood", "constant_cv"):
            variances = self.problem.cells["variance"] + point[self.problem.series["sigma"], None] ** 2
            weights = np.divide(weights, variances, out=np.zeros_like(weights), where=weights > 0)
        return multiplies, weights
