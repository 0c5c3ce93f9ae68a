"""A diffusion fit as a run. Status is against its stochastic reference points, at the instant where the data end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from aspicpy.estimators.diffusion.uncertainty import intervals, limits
from aspicpy.model.assessment import Array
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.fit import Status
from aspicpy.model.intervals import level_name
from aspicpy.model.scenarios import ProjectionSettings
from aspicpy.model.trials import Intervals
from aspicpy.runs.common.run import STATUS, Estimate, History
from aspicpy.runs.diffusion.report import latest_draws
from aspicpy.runs.fit.run import Searched, point_estimates

if TYPE_CHECKING:
    from aspicpy.runs.common.diagnoser import Diagnoser
    from aspicpy.runs.common.fitted_stock import FittedStock
    from aspicpy.runs.common.futures import Futures
    from aspicpy.runs.common.presentation import Presentation


@dataclass(frozen=True, eq=False)
class DiffusionRun(Searched):
    name = "diffusion"

    fit: DiffusionFit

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
            name: Estimate(value, _at_levels(value, known.get(name, {}), levels or self.levels))
            for name, (value, known) in values.items()
        }

    def history(self, name: str, levels: Sequence[float] | None = None) -> History:
        path = self.fit.path
        past = path.time <= self.fit.latest.time
        values, errors = getattr(path, name)[past], path.log_se[name][past]
        bands = {level_name(level): limits(np.log(values), errors, level) for level in levels or self.levels}
        return History(path.time[past], values, bands)

    def status_draws(self) -> tuple[Array, Array] | None:
        return latest_draws(self.fit)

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

    def fitted_stock(self) -> "FittedStock":
        from aspicpy.runs.diffusion.fitted_stock import diffusing_stock

        return diffusing_stock(self.fit)


def _at_levels(value: float, known: Intervals, levels: Sequence[float]) -> Intervals:
    """A lognormal interval at one level gives that at any other."""
    if not known:
        return {}
    level, (_, high) = next(iter(known.items()))
    log_se = math.log(high / value) / NormalDist().inv_cdf(0.5 + float(level) / 200.0) if high > value > 0 else math.nan
    wanted = intervals(math.log(value) if value > 0 else math.nan, log_se, levels)
    return {name: known.get(name, ends) for name, ends in wanted.items()}
