"""A classical fit as a run. Its uncertainty is its bootstrap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from aspicpy import estimators
from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.extensions import regime_factors
from aspicpy.model.fit import Fit, Status
from aspicpy.model.intervals import Sample, by_quantity
from aspicpy.model.scenarios import ProjectionSettings
from aspicpy.model.trials import Bootstrap
from aspicpy.parallel.threads import Progress
from aspicpy.render.document import Paragraph
from aspicpy.runs.common.run import QUANTITIES, Estimate, History, Run
from aspicpy.runs.fit import summary
from aspicpy.runs.fit.areas import held_by_area

if TYPE_CHECKING:
    from aspicpy.render.output import Output
    from aspicpy.runs.common.diagnoser import Diagnoser
    from aspicpy.runs.common.fitted_stock import FittedStock
    from aspicpy.runs.common.futures import Futures
    from aspicpy.runs.common.presentation import Presentation


@dataclass(frozen=True, eq=False)
class Searched(Run):
    """A run whose estimates are an optimum."""

    purpose = "fit"

    fit: Fit

    @classmethod
    def of(
        cls, assessment: Assessment, jobs: int | None = None, progress: Progress | None = None, *, brief: bool = False
    ) -> Self:
        return cls(estimators.fit(assessment))

    def restated(self, assessment: Assessment) -> Self:
        return replace(self, fit=replace(self.fit, assessment=assessment))

    @property
    def assessment(self) -> Assessment:
        return self.fit.assessment

    @property
    def levels(self) -> Sequence[float]:
        return self.assessment.bootstrap.levels

    @property
    def discrete(self) -> bool:
        return estimator_of(self.assessment).discrete

    @property
    def optimum(self) -> Fit:
        return self.fit

    @property
    def parameters(self) -> int:
        return self.fit.statistics.parameters

    def headline(self) -> Paragraph:
        return summary.headline(self.fit, self.status)

    def description(self) -> Paragraph:
        return Paragraph(summary.describe_model(self.assessment))

    def status_dates(self) -> Paragraph:
        return summary.status_dates(self.fit)


@dataclass(frozen=True, eq=False)
class FitRun(Searched):
    name = "fit"

    bootstrap: Bootstrap | None = None

    @classmethod
    def around(cls, result: Fit | Bootstrap) -> Self:
        return cls(result.fit, result) if isinstance(result, Bootstrap) else cls(result)

    def with_intervals(self, jobs: int | None = None, progress: Progress | None = None) -> Self:
        from aspicpy.runs.fit.bootstrap.compute import bootstrap

        estimator_of(self.assessment).require_trajectory("project")
        return self if self.bootstrap else replace(self, bootstrap=bootstrap(self.fit, jobs, progress))

    def restated(self, assessment: Assessment) -> Self:
        fit = replace(self.fit, assessment=assessment)
        return replace(self, fit=fit, bootstrap=self.bootstrap and replace(self.bootstrap, fit=fit))

    @property
    def result(self) -> Fit | Bootstrap:
        return self.bootstrap or self.fit

    @property
    def status(self) -> Status:
        return self.result.status

    def estimates(self, levels: Sequence[float] | None = None) -> dict[str, Estimate]:
        values = point_estimates(self.fit)
        fixed = {parameter.name for parameter in self.fit.parameters if not parameter.estimated}
        trials = self.bootstrap.values if self.bootstrap else {}
        varied = [name for name in values if name in trials and name not in fixed | held_by_area(self.fit)]
        limits = self._limits(np.column_stack([trials[name] for name in varied]), levels) if varied else {}
        intervals = by_quantity(varied, limits)
        return {name: Estimate(value, intervals.get(name, {})) for name, value in values.items()}

    def history(self, name: str, levels: Sequence[float] | None = None) -> History | None:
        if (path := self.fit.trajectory) is None:
            return None
        years = slice(None if name.startswith("b") else -1)
        intervals = {}
        if self.bootstrap and self.bootstrap.stocks:
            trials = self.bootstrap.stocks.path(name)
            if name == "f_fmsy":  # against each year's own Fmsy
                trials = trials / regime_factors(self.assessment, self.bootstrap.values, self.assessment.years)
            intervals = self._limits(trials, levels)
        return History(path.year[years], getattr(path, name)[years], intervals)

    def _limits(self, trials: Array, levels: Sequence[float] | None) -> dict[str, Array]:
        """The fit alone is no interval."""
        kind = self.assessment.bootstrap.intervals
        return Sample(trials).limits(levels or self.levels, kind) if len(trials) > 1 else {}

    def status_draws(self) -> tuple[Array, Array] | None:
        trials = self.bootstrap
        return (trials.values["b_bmsy"], trials.values["f_fmsy"]) if trials and trials.trials > 1 else None

    def futures(self, settings: ProjectionSettings) -> tuple["Futures", Status]:
        from aspicpy.runs.fit.futures import bootstrap_futures

        estimator_of(self.assessment).require_trajectory("project")
        trials = self.with_intervals().bootstrap
        assert trials is not None
        return bootstrap_futures(trials, settings)

    @property
    def diagnoser(self) -> "Diagnoser[Any]":
        from aspicpy.runs.fit.diagnostics import FitDiagnoser

        return FitDiagnoser(self)

    @property
    def presentation(self) -> "Presentation":
        from aspicpy.runs.fit.presentation import FitPresentation

        return FitPresentation(self)

    def output(self, seconds: float = 0.0) -> "Output":
        if self.bootstrap:
            from aspicpy.runs.fit.bootstrap.report import bootstrap_output

            return bootstrap_output(self.bootstrap, seconds)
        from aspicpy.runs.fit.report import fit_output

        return fit_output(self.fit, seconds)

    def fitted_stock(self) -> "FittedStock":
        from aspicpy.runs.fit.fitted_stock import point_stock

        return point_stock(self.fit)


def point_estimates(fit: Fit) -> dict[str, float]:
    """`QUANTITIES`, and whichever others the fit has, with `q.0` and the like by series."""
    estimates = fit.estimates
    others = {name: value for name, value in vars(estimates).items() if isinstance(value, float)}
    for name in ("q", "sigma_observation", "effort_msy"):
        others |= {f"{name}.{j}": value for j, value in enumerate(getattr(estimates, name))}
    others |= {**estimates.coefficients, **estimates.areas}
    return {name: others[name] for name in QUANTITIES} | {name: x for name, x in others.items() if not math.isnan(x)}
