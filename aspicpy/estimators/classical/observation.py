"""The observation-error estimator, as in ASPIC: exact dynamics, and all the error in the data."""

from typing import ClassVar, get_args

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import Score, Searched
from aspicpy.estimators.classical.search.starts import edge_starts
from aspicpy.model.assessment import Array, Loss, Parameter


class ObservationError(Searched):
    wording = "observation-error estimator"
    method = "direct optimization"
    interval_caveat = " The intervals assume no process error, and are too narrow if the stock has any."
    losses = get_args(Loss)
    takes_extensions = True
    special_keys: ClassVar[tuple[str, ...]] = ("regimes",)
    discrete_by_default = False
    sums_squares = True

    def score(self) -> Score:
        from aspicpy.kernels.objectives.observation import score

        return score

    def prepare(self, layout: Layout) -> set[str]:
        """Use the closed forms for q and sigma, unless q drives the stock or a prior or profile has a say in it."""
        settings, solved = self.assessment.fit, set()
        estimated = {slot.name: slot for slot in layout.slots if slot.estimated}
        tied = {*layout.priors, *layout.constrained}
        for j, series in enumerate(self.assessment.series):
            record, q, sigma = layout.problem.series[j], f"q.{j}", f"sigma_observation.{j}"
            drives = series.is_fishery and settings.condition_on == "effort"
            if q in estimated and not drives and not tied & {q, f"effort_msy.{j}"}:
                record["solve_q"], (record["lowest_q"], record["highest_q"]) = True, estimated[q].bounds
                solved.add(q)
            free_sigma = sigma in estimated and series.cv is None and series.sigma == Parameter() and sigma not in tied
            if free_sigma or (settings.loss == "constant_cv" and layout.cell_weights[j].any()):
                record["solve_sigma"] = True
                solved.add(sigma)
        if "msy" in estimated and settings.condition_on == "yield":
            record = layout.problem.settings[0]
            record["pinnable"], (record["lowest_msy"], record["highest_msy"]) = True, np.log(estimated["msy"].bounds)
            record["steerable"] = not (self.discrete or record["areas"])
        return solved

    def own_starts(self, layout: Layout) -> Array:
        if layout.pinnable or self.assessment.fit.condition_on == "effort":
            return super().own_starts(layout)
        return edge_starts(layout, self.assessment.fit.starts)

    def error_scale(self, layout: Layout, point: Array) -> tuple[bool, Array]:
        multiplies, weights = super().error_scale(layout, point)
        if self.assessment.fit.loss in ("likelihood", "constant_cv"):
            variances = layout.problem.cells["variance"] + point[layout.problem.series["sigma"], None] ** 2
            weights = np.divide(weights, variances, out=np.zeros_like(weights), where=weights > 0)
        return multiplies, weights


ESTIMATOR = ObservationError
