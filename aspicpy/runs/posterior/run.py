"""A posterior as a run. Its estimates are medians."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from aspicpy.estimators.posterior.bands import band
from aspicpy.estimators.posterior.compute import posterior
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.fit import Status
from aspicpy.model.intervals import by_quantity
from aspicpy.model.scenarios import ProjectionSettings
from aspicpy.parallel.threads import Progress
from aspicpy.render.document import Paragraph
from aspicpy.runs.common.run import QUANTITIES, Estimate, History, Run
from aspicpy.runs.posterior import report

if TYPE_CHECKING:
    from aspicpy.render.output import Output
    from aspicpy.runs.common.diagnoser import Diagnoser
    from aspicpy.runs.common.fitted_stock import FittedStock
    from aspicpy.runs.common.futures import Futures
    from aspicpy.runs.common.presentation import Presentation


@dataclass(frozen=True, eq=False)
class PosteriorRun(Run):
    name = "posterior"
    purpose = "posterior"

    posterior: Posterior
    always_warm: bool = False

    @classmethod
    def of(
        cls, assessment: Assessment, jobs: int | None = None, progress: Progress | None = None, *, brief: bool = False
    ) -> Self:
        return cls(posterior(assessment, jobs, progress, brief=brief))

    def refit(self, assessment: Assessment, jobs: int | None = None) -> Self:
        """From where the last chains ended. Under the older conventions, a peel is sampled afresh, as it always was."""
        warm = assessment.posterior.conventions == "empirical" or len(assessment.years) > len(self.assessment.years)
        after = self.posterior if warm or self.always_warm else None
        if self.always_warm:  # however many draws the run itself was asked for
            assessment = replace(assessment, posterior=replace(assessment.posterior, draws=None))
        return replace(self, posterior=posterior(assessment, jobs, brief=True, after=after))

    def with_quick_refits(self) -> Self:
        return replace(self, always_warm=True)

    def restated(self, assessment: Assessment) -> Self:
        return replace(self, posterior=replace(self.posterior, assessment=assessment))

    @property
    def result(self) -> Posterior:
        return self.posterior

    @property
    def assessment(self) -> Assessment:
        return self.posterior.assessment

    @property
    def status(self) -> Status:
        return self.posterior.status

    @property
    def levels(self) -> Sequence[float]:
        return self.assessment.posterior.levels

    @property
    def discrete(self) -> bool:
        return self.posterior.rules.discrete

    @property
    def parameters(self) -> int:
        """A prior on the stock's status adds none."""
        return sum(prior.fixed is None and not (prior.year or prior.span) for prior in self.posterior.priors)

    def estimates(self, levels: Sequence[float] | None = None) -> dict[str, Estimate]:
        draws = self.posterior.values
        names = list(dict.fromkeys((*QUANTITIES, *draws)))
        spread = band(np.column_stack([draws[name] for name in names]), levels or self.levels)
        intervals = by_quantity(names, spread.intervals)
        return {
            name: Estimate(median, intervals[name] if name in self.posterior.ess else {})
            for name, median in zip(names, spread.median.tolist(), strict=True)
        }

    def history(self, name: str, levels: Sequence[float] | None = None) -> History:
        spread = band(self.posterior.path(name), levels or self.levels)
        return History(self.posterior.trajectory.year[: len(spread.median)], spread.median, spread.intervals)

    def status_draws(self) -> tuple[Array, Array]:
        return self.posterior.values["b_bmsy"], self.posterior.values["f_fmsy"]

    def futures(self, settings: ProjectionSettings) -> tuple["Futures", Status]:
        from aspicpy.runs.posterior.futures import posterior_futures

        return posterior_futures(self.posterior, settings), self.status

    @property
    def diagnoser(self) -> "Diagnoser[Any]":
        from aspicpy.runs.posterior.diagnostics import PosteriorDiagnoser

        return PosteriorDiagnoser(self)

    @property
    def presentation(self) -> "Presentation":
        from aspicpy.runs.posterior.presentation import PosteriorPresentation

        return PosteriorPresentation(self)

    def output(self, seconds: float = 0.0) -> "Output":
        return report.posterior_output(self.posterior)

    def fitted_stock(self) -> "FittedStock":
        from aspicpy.runs.posterior.fitted_stock import median_stock

        return median_stock(self.posterior)

    def headline(self) -> Paragraph:
        return report.headline(self.posterior)

    def description(self) -> Paragraph:
        return report.describe_run(self.posterior)

    def status_dates(self) -> Paragraph:
        return report.status_dates(self.posterior)
