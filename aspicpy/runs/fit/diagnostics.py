"""How a model that is searched is diagnosed: by fitting again with less data, and from other starting values."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np

from aspicpy.estimators import subsets
from aspicpy.estimators.classical.fitting import is_large
from aspicpy.estimators.classical.search.optima import LISTED
from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.latest import extended
from aspicpy.estimators.remedies import wider_search
from aspicpy.model.assessment import PARAMETERS, Array, Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Fit
from aspicpy.model.trials import Bootstrap
from aspicpy.runs.common.diagnoser import Diagnoser, Reduce
from aspicpy.runs.common.findings import COMPARED, Diagnostics, LeftOut, Refit, ResidualTests, Restart
from aspicpy.runs.common.residual_tests import tests_of
from aspicpy.runs.fit.checklist import checklist
from aspicpy.runs.fit.hindcast import next_indices
from aspicpy.runs.fit.run import FitRun, Searched

#: Each observation left out costs a fit, so past this many only those with the largest residuals are tried.
MOST_LEFT_OUT = 200
RESTARTS = 20
#: Enough to tell whether an interval spans a factor of ten.
CHECKLIST_TRIALS = 200
#: Other starts are lognormal about the estimates, with these standard deviations. The last two have little room.
JITTER, NARROW_JITTER = 0.7, {"b1_k": 0.3, "phi": 0.2}
#: Two searches have found one optimum if their estimates agree to this share.
SAME = 0.02
_STREAM = 2  # keeps these random numbers apart from the bootstrap's and the projections'


SearchedRun = TypeVar("SearchedRun", bound=Searched)


class SearchDiagnoser(Diagnoser[SearchedRun], Generic[SearchedRun]):
    @cached_property
    def observed(self) -> dict[int, Array]:
        used = ((j, series) for j, series in enumerate(self.run.fit.series) if series.weight.any())
        return {j: np.where(series.weight > 0, series.observed, np.nan) for j, series in used}

    def compared(self, run: SearchedRun) -> dict[str, float]:
        return _compared(run.fit)

    def failed(self, run: SearchedRun) -> bool:
        codes = {warning.code for warning in run.status.warnings}
        return bool(codes & {"not_converged", "catch_not_taken", "negative_estimate"})

    def refit(self, reduce: Reduce, jobs: int | None, slight: bool = False) -> tuple[Refit, SearchedRun | None]:
        """A `slight` loss of data seldom leads far, so a local search is tried first, unless the fit has a rival."""
        fit = self.run.fit
        best = fit.statistics.negative_log_likelihood
        if (slight or is_large(fit)) and not any(x.negative_log_likelihood < best + LISTED for x in fit.optima[1:]):
            nearby = self.nearby(reduce)
            if nearby[0].outcome == "good" or fit.status.suspect:
                return nearby
        return super().refit(reduce, jobs)

    def nearby(self, reduce: Reduce) -> tuple[Refit, SearchedRun | None]:
        """By a local search from the full fit."""
        return super().refit(lambda _: reduce(_starting_at(self.run.fit, _estimated(self.run.fit))), None)

    def own_refits(self) -> list[Callable[[], LeftOut | Restart]]:
        fit = self.run.fit
        size = np.array([np.sqrt(series.weight) * np.abs(np.nan_to_num(series.residual)) for series in fit.series])
        cells = [(j, int(t)) for j, series in enumerate(fit.series) for t in np.flatnonzero(series.weight > 0)]
        largest = sorted(sorted(cells, key=lambda cell: -size[cell])[:MOST_LEFT_OUT])
        left_out = [partial(self.without_observation, j, t) for j, t in largest]
        return [*left_out, *(partial(restart, self.run, number) for number in range(RESTARTS))]

    def without_observation(self, j: int, t: int) -> LeftOut:
        refit, _ = self.refit(partial(subsets.leave_out, j=j, t=t), None, slight=True)
        return LeftOut(**vars(refit), series=j, year=int(self.run.fit.series_years[t]))

    def notices(self, diagnostics: Diagnostics) -> Iterator[Notice]:
        if better := [restart for restart in diagnostics.restarts if restart.outcome == "better"]:
            best = min(better, key=lambda restart: restart.rise).estimates
            yield Notice(
                "better_optimum",
                f"Other starting values lead to a better fit (MSY {best['msy']:.5g}, B/Bmsy {best['b_bmsy']:.2f}, "
                f"F/Fmsy {best['f_fmsy']:.2f}). {wider_search(self.run.assessment)}",
            )


class FitDiagnoser(SearchDiagnoser[FitRun]):
    def __init__(self, run: FitRun) -> None:
        """The fit is what is diagnosed. Only the checklist asks for a bootstrap, and makes a small one if need be."""
        estimator_of(run.assessment).require_trajectory("diagnose")
        super().__init__(FitRun(run.fit))
        self.bootstrap = run.bootstrap

    def residuals(self) -> tuple[ResidualTests, ...]:
        return tuple(residual_tests(self.run.fit, j) for j in range(len(self.run.fit.series)))

    def predict_next(self, peel: FitRun) -> Array:
        whole = self.run.assessment
        predicted = np.full((len(whole.series), 3), np.nan)
        if not math.isnan(whole.total_catch[len(peel.assessment.years)]):
            predicted[:, 0] = next_indices(peel.fit, whole, self.leads)
        return predicted

    def completed(self, diagnostics: Diagnostics, jobs: int | None) -> Diagnostics:
        return replace(diagnostics, checklist=checklist(diagnostics, self.bootstrap or self._small_bootstrap(jobs)))

    def _small_bootstrap(self, jobs: int | None) -> Bootstrap:
        from aspicpy.runs.fit.bootstrap.compute import bootstrap

        fit, settings = self.run.fit, self.run.assessment.bootstrap
        fewer = replace(settings, trials=min(settings.trials, CHECKLIST_TRIALS))
        return bootstrap(replace(fit, assessment=replace(fit.assessment, bootstrap=fewer)), jobs)


def residual_tests(fit: Fit, j: int) -> ResidualTests:
    series = fit.series[j]
    one_step = not np.isnan(series.one_step_residual).all()
    residuals = np.where(series.weight > 0, series.one_step_residual if one_step else _standardized(fit, j), np.nan)
    logs = series.residual[(series.weight > 0) & ~np.isnan(series.residual)]
    return tests_of(series.name, "one_step" if one_step else "fitted", fit.series_years, residuals, logs)


def _standardized(fit: Fit, j: int) -> Array:
    """The residuals that the loss takes to be alike from year to year."""
    assessment = extended(fit.assessment)
    series, given = fit.series[j], assessment.series[j]
    loss = assessment.fit.loss if estimator_of(assessment).has_observation_error else "additive"
    divisors = {"additive": np.ones(1), "proportional": series.observed, "constant_cv": series.predicted}
    residuals = (series.observed - series.predicted) / divisors[loss] if loss in divisors else series.residual
    if estimator_of(assessment).has_variances and given.cv is not None:
        residuals = residuals / np.sqrt(np.log1p(given.cv**2) + np.nan_to_num(fit.estimates.sigma_observation[j]) ** 2)
    return np.asarray(residuals * np.sqrt(assessment.annual_weights(given)))


def restart(run: Searched, number: int) -> Restart:
    fit = run.fit
    generator = np.random.default_rng(np.random.SeedSequence(fit.assessment.seed, spawn_key=[_STREAM, number]))
    bounds = {parameter.name: parameter.bounds for parameter in fit.parameters}
    start = {
        name: float(np.clip(value * generator.lognormal(0.0, NARROW_JITTER.get(name, JITTER)), *bounds[name]))
        for name, value in _estimated(fit).items()
    }
    other = run.refit(_starting_at(fit, start)).fit
    rise = other.statistics.negative_log_likelihood - fit.statistics.negative_log_likelihood
    estimates = _compared(other)
    if not other.status.converged:
        return Restart(start, "failed", math.nan, dict.fromkeys(COMPARED, math.nan))
    if same_optimum(estimates, _compared(fit)):
        return Restart(start, "same", rise, estimates)
    return Restart(start, "better" if rise < -1e-3 else "worse", rise, estimates)


def same_optimum(one: Mapping[str, float], other: Mapping[str, float]) -> bool:
    return all(math.isclose(one[name], other[name], rel_tol=SAME) for name in COMPARED)


def _compared(fit: Fit) -> dict[str, float]:
    return dict(zip(COMPARED, (fit.estimates.msy, *fit.standing), strict=True))


def _estimated(fit: Fit) -> dict[str, float]:
    keys = (*PARAMETERS, *fit.estimates.areas)
    return {p.name: p.estimate for p in fit.parameters if p.estimated and p.name in keys}


def _starting_at(fit: Fit, start: Mapping[str, float]) -> Assessment:
    """The fit's assessment and bounds, for a local search from `start`."""
    assessment, parameters = fit.assessment, dict(fit.assessment.parameters)
    for p in fit.parameters:
        if p.name in start:
            value = float(np.clip(start[p.name], *p.bounds))
            parameters[p.name] = replace(assessment.parameter(p.name), start=value, bounds=p.bounds)
    return replace(assessment, parameters=parameters, fit=replace(assessment.fit, search="local", bounds_factor=0.0))
