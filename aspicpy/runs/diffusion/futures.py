"""Projections of a diffusion fit, from draws of its normal approximation; and each scenario's TAC."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aspicpy.analyses.project.result import IcesAdvice, Projection
from aspicpy.estimators.diffusion.dynamics import Diffusing
from aspicpy.estimators.diffusion.quantities import Quantity
from aspicpy.estimators.diffusion.uncertainty import Approximation
from aspicpy.model.assessment import Array
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Status
from aspicpy.model.reference import phi_from_exponent
from aspicpy.model.scenarios import ProjectionSettings, Rule, Step
from aspicpy.model.trials import Trials
from aspicpy.runs.common.futures import Futures, Year
from aspicpy.runs.diffusion.tac import Tacs, season_of

_DRAWS, _NOISE = 6, 7  # keep these random numbers apart from those of other work
_NOTICEABLE = 0.01


@dataclass(frozen=True, eq=False, kw_only=True)
class DiffusingFutures(Futures):
    """The trials' Bmsy and Fmsy are stochastic ones."""

    cuts: tuple[float, float]  # those two over the deterministic ones
    season: Array
    tacs: Tacs

    @cached_property
    def k(self) -> Array:
        return self.trials.bmsy / self.cuts[0] / phi_from_exponent(self.trials.n)

    def run(self, steps: Sequence[Step | Rule]) -> Iterator[Year]:
        trials, biomass, sigma = self.trials, self.trials.biomass[:, -1], np.array(self.settings.process_error or 0.0)
        stocks = Diffusing(trials.n * trials.fmsy / self.cuts[1], trials.n - 1.0, sigma, self.season, self.max_f)
        generator = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=[_NOISE]))
        for step, _, fleet in self._plan(steps):
            z, noise = np.log(biomass / self.k), generator.standard_normal((len(self.season), len(biomass)))
            if isinstance(step, Step) and step.kind == "catch":
                year = stocks.year(z, catch=step.value * fleet / self.k, noise=noise)
            else:
                year = stocks.year(z, f=self._intended_f(step, biomass) * fleet, noise=noise)
            biomass = self.k * np.exp(year.z)
            yield Year(self.k * year.catch, biomass, year.f, biomass / trials.bmsy, year.f / trials.fmsy, year.cut)


def has_stock(fit: DiffusionFit) -> bool:
    """Whether there is a stock to project, and an error to draw it with."""
    return fit.status.converged and not np.isnan(fit.mode.covariance).any()


def diffusing_futures(fit: DiffusionFit, settings: ProjectionSettings) -> tuple[DiffusingFutures, Status]:
    assessment = fit.assessment
    if not has_stock(fit):
        remedy = next(warning.message for warning in fit.status.warnings if warning.code == "remedy")
        raise assessment.error(f"the fit failed, so there is no stock to project. {remedy}")
    if settings.process_error is None:
        settings = replace(settings, process_error=fit.estimates.sigma_process)
    found, after = Approximation.of(fit), int(assessment.years[-1]) + 1
    start = after if settings.interim_catch else max(after, found.model.grid.advice_year)
    cuts = fit.stochastic.bmsy / fit.estimates.bmsy, fit.stochastic.fmsy / fit.estimates.fmsy
    trials = _draws(fit, found, start)
    season = season_of(found.model, fit.mode.parameters[found.model.seasons, None])
    tacs = Tacs(found, start, settings, float(trials.f[0, -1]))
    futures = DiffusingFutures(
        trials, settings, False, assessment.fit.max_f, assessment.seed, cuts=cuts, season=season, tacs=tacs
    )
    return futures, fit.status.with_warnings(*_notices(start, after, float(season[0, 0])))


def _notices(start: int, after: int, first_season: float) -> Iterator[Notice]:
    if start > after:
        yield Notice(
            "interim_year",
            f"The data reach into {start - 1}, so the scenarios start in {start}, and until then F stays as last "
            f"estimated. If the catch of {after} is known or agreed, give it as projection.interim_catch.",
        )
    if abs(first_season - 1.0) > _NOTICEABLE:
        yield Notice(
            "seasonal_target",
            "Each target is for the year's mean F. SPiCT applies it to the F of 1 January, and so for this seasonal "
            f"pattern would fish at {1.0 / first_season:.2f} times the target, and give another TAC.",
        )


def _draws(fit: DiffusionFit, found: Approximation, start: int) -> Trials:
    """Status is drawn as such, so that it agrees with its intervals. Only the past of row 0 is of any use."""
    model, path, count = found.model, fit.path, fit.assessment.bootstrap.trials
    status = model.of_year(start, stochastic=True)
    drawn = [Quantity(model.rows[name]) for name in ("stochastic.bmsy", "stochastic.fmsy", "n")]
    drawn += [status["b_bmsy"], status["f_fmsy"]]
    bmsy, fmsy, n, b_bmsy, f_fmsy = np.exp(found.draws(drawn, _DRAWS)).T

    years = np.arange(fit.assessment.years[0], start)
    points = np.maximum([model.grid.nearest(year) for year in (*years.tolist(), start)], 0)
    fishing = (path.f * path.season)[: points[-1]]
    biomass = np.tile(path.biomass[points], (count, 1))
    f = np.tile(np.add.reduceat(fishing, points[:-1]) / np.maximum(np.diff(points), 1), (count, 1))
    biomass[:, -1], f[:, -1] = b_bmsy * bmsy, f_fmsy * fmsy
    last = slice(points[-2], points[-1])
    return Trials(years, bmsy, fmsy, n, biomass, f, float(np.mean(fishing[last] * path.biomass[last])))


def with_tacs(found: Projection, futures: DiffusingFutures) -> Projection:
    """The ICES advice too becomes a TAC, so that there is only one figure for it."""
    tacs, scenarios = futures.tacs, zip(found.scenarios, found.projection.scenarios, strict=True)
    advised = tacs.of(Rule())
    return replace(
        found,
        scenarios=tuple(tacs.added_to(forecast, scenario.steps[0]) for forecast, scenario in scenarios),
        ices=IcesAdvice(advised.catch, advised.median, tacs.year),
    )
