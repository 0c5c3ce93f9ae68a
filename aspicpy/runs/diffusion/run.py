"""A diffusion fit as a run. Status is against its stochastic reference points, at the instant where the data end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from aspicpy.estimators.diffusion import fitting
from aspicpy.estimators.diffusion.uncertainty import Approximation, intervals, path_limits
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.fit import Status
from aspicpy.model.intervals import level_name
from aspicpy.model.scenarios import ProjectionSettings
from aspicpy.model.trials import Intervals
from aspicpy.render.document import Paragraph
from aspicpy.runs.common import calibration
from aspicpy.runs.common.run import STATUS, Estimate, History
from aspicpy.runs.fit.run import Searched, point_estimates

if TYPE_CHECKING:
    from aspicpy.render.output import Output
    from aspicpy.runs.common.diagnoser import Diagnoser
    from aspicpy.runs.common.fitted_stock import FittedStock
    from aspicpy.runs.common.futures import Futures
    from aspicpy.runs.common.presentation import Presentation

_DRAWS = 8  # keeps these random numbers apart from those of other work


@dataclass(frozen=True, eq=False)
class DiffusionRun(Searched):
    name = "diffusion"

    fit: DiffusionFit

    def refit(self, assessment: Assessment, jobs: int | None = None) -> Self:
        return type(self)(fitting.refit(self.fit, assessment))

    def restated(self, assessment: Assessment) -> Self:
        return super().restated(fitting.with_priors_of(self.fit, assessment))

    def follow(self, assessment: Assessment) -> Self:
        """On other data, by one descent from this run's optimum."""
        return type(self)(fitting.follow(self.fit, assessment))

    @property
    def result(self) -> DiffusionFit:
        return self.fit

    @property
    def status(self) -> Status:
        return self.fit.status

    @property
    def status_times(self) -> tuple[float, float]:
        return self.fit.latest.time, self.fit.latest.time

    def estimates(self, levels: Sequence[float] | None = None) -> dict[str, Estimate]:
        fit = self.fit
        values = {name: (value, fit.intervals) for name, value in point_estimates(fit).items()}
        for part, names in ((fit.latest, STATUS), (fit.stochastic, ("msy", "bmsy", "fmsy"))):
            values |= {name: (getattr(part, name), part.intervals) for name in names}
        return {
            name: Estimate(value, _at_levels(value, reported.get(name, {}), levels or self.levels))
            for name, (value, reported) in values.items()
        }

    def history(self, name: str, levels: Sequence[float] | None = None) -> History:
        path = self.fit.path
        past = path.time <= self.fit.latest.time
        bands = {level_name(level): path_limits(path, name, level)[past] for level in levels or self.levels}
        return History(path.time[past], getattr(path, name)[past], bands)

    def status_draws(self) -> tuple[Array, Array] | None:
        return self._status_draws

    @cached_property
    def _status_draws(self) -> tuple[Array, Array] | None:
        """From the joint lognormal of the two, if they have standard errors."""
        if np.isnan(self.fit.mode.covariance).any():
            return None
        laplace = Approximation.of(self.fit)
        b_bmsy, f_fmsy = np.exp(laplace.draws([laplace.model.named()[f"latest.{name}"] for name in STATUS], _DRAWS)).T
        return b_bmsy, f_fmsy

    def headline(self) -> Paragraph:
        if unknown := calibration.unknown_headline(self):
            return unknown
        if self.status.suspect or not any(prior.origin == "fallback" for prior in self.fit.priors):
            return super().headline()
        words = self.assessment.framework.status(*self.fit.standing)
        return Paragraph(f"With generic priors, which shape the answer, the stock is {words}.", "headline")

    def futures(self, settings: ProjectionSettings) -> tuple["Futures", Status]:
        from aspicpy.runs.diffusion.futures import diffusing_futures

        return diffusing_futures(self.fit, replace(settings, uncertainty="bootstrap"))

    @property
    def diagnoser(self) -> "Diagnoser[Any]":
        from aspicpy.runs.diffusion.diagnostics import DiffusionDiagnoser

        return DiffusionDiagnoser(self)

    @property
    def presentation(self) -> "Presentation":
        from aspicpy.runs.diffusion.presentation import DiffusionPresentation

        return DiffusionPresentation(self)

    def output(self, seconds: float = 0.0) -> "Output":
        from aspicpy.runs.diffusion.report import diffusion_output

        return diffusion_output(self, seconds)

    def fitted_stock(self) -> "FittedStock":
        from aspicpy.runs.diffusion.fitted_stock import diffusing_stock

        return diffusing_stock(self.fit)


def _at_levels(value: float, reported: Intervals, levels: Sequence[float]) -> Intervals:
    """A lognormal interval at one level gives that at any other."""
    if not reported:
        return {}
    level, (_, high) = next(iter(reported.items()))
    log_se = math.log(high / value) / NormalDist().inv_cdf(0.5 + float(level) / 200.0) if high > value > 0 else math.nan
    wanted = intervals(math.log(value) if value > 0 else math.nan, log_se, levels)
    if value == high == 0:  # F in a closure
        return dict.fromkeys(wanted, (0.0, 0.0))
    return {name: reported.get(name, ends) for name, ends in wanted.items()}
