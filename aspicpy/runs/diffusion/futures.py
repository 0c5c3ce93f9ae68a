"""Projections of a diffusion fit: trials drawn with its standard errors, each carried on by the fit's own steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from aspicpy.estimators.diffusion.dynamics import Diffusing
from aspicpy.estimators.diffusion.grid import Level
from aspicpy.estimators.diffusion.quantities import Quantity
from aspicpy.estimators.diffusion.uncertainty import Approximation
from aspicpy.model.assessment import Array
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Status
from aspicpy.model.reference import phi_from_exponent
from aspicpy.model.scenarios import ProjectionSettings, Rule, Step
from aspicpy.model.trials import Trials
from aspicpy.runs.common.futures import Futures, Outset, ProjectedYear
from aspicpy.runs.diffusion.tac import POINTS, AdviceYear, carried_on, estimate, fished, season_of, target_f

_DRAWS, _NOISE = 6, 7  # keep these random numbers apart from those of other work
_NOTICEABLE = 0.01
#: An interim catch that the fit takes to have been this much larger or smaller gets a warning.
_DOUBTED = 0.1
_STATUS_QUO = Step("f_last", 1.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class DiffusingFutures(Futures):
    """The trials' Bmsy and Fmsy are stochastic ones. The interim years are drawn with them, since they are fitted."""

    fit: DiffusionFit
    season: Array
    advice: AdviceYear

    @cached_property
    def k(self) -> Array:
        return self.trials.bmsy / self._stochastic_share("bmsy") / phi_from_exponent(self.trials.n)

    def _stochastic_share(self, name: str) -> float:
        """Of a deterministic reference point."""
        rows = self.advice.fitted.model.rows
        return estimate(self.advice.fitted, Quantity(rows[f"stochastic.{name}"] - rows[name]))

    @property
    def last_f(self) -> Array:
        """Where F's random walk stands after the last catch, which may be an interim one."""
        steps = zip(self.settings.interim_steps, self.fitted, strict=True)
        drawn = [self.trials.f[:, -1], *(year.f for step, year in steps if step.kind == "catch")][-1][: len(self.k)]
        last = target_f(self.advice.fitted, _STATUS_QUO, self.advice.year, self.advice.fished)
        return drawn * (last and last / drawn[0])

    def after(self, steps: Sequence[Step]) -> Self:
        if not steps:
            return self
        skipped = [_STATUS_QUO] * int(self.trials.years[-1] - self.fit.assessment.years[-1])
        interim = (*skipped, *self.settings.interim_steps, *steps)
        later, _ = diffusing_futures(self.fit, replace(self.settings, interim=interim, interim_catch=()))
        return replace(self, trials=later.trials, settings=later.settings, fitted=later.fitted, advice=later.advice)

    def _run_on(self, biomass: Array, steps: Sequence[Step | Rule]) -> Iterator[ProjectedYear]:
        trials, sigma = self.trials, np.array(self.settings.process_error or 0.0)
        r = trials.n * trials.fmsy / self._stochastic_share("fmsy")
        stocks = Diffusing(r, trials.n - 1.0, sigma, self.season, self.max_f)
        generator = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=[_NOISE]))
        for step, _, fleet in self._plan(steps):
            z, noise = np.log(biomass / self.k), generator.standard_normal((len(self.season), len(biomass)))
            if isinstance(step, Step) and step.kind == "catch":
                year = stocks.year(z, catch=step.value * fleet / self.k, noise=noise)
            else:
                year = stocks.year(z, f=self._intended_f(step, biomass) * fleet, noise=noise)
            biomass, catch = self.k * np.exp(year.z), self.k * year.catch
            yield ProjectedYear(catch, biomass, year.f, biomass / trials.bmsy, year.f / trials.fmsy, year.cut)

    @cached_property
    def outset(self) -> Outset:
        b_bmsy, f_fmsy = map(self.advice.status, ("b_bmsy", "f_fmsy"))
        factors = partial(self.repeated_factors, draws=POINTS)
        return Outset(float(b_bmsy[POINTS // 2]), b_bmsy, f_fmsy, self.advice.catches, factors)


def has_stock(fit: DiffusionFit) -> bool:
    """Whether there is a stock to project, and an error to draw it with."""
    return fit.status.converged and not np.isnan(fit.mode.covariance).any()


def diffusing_futures(fit: DiffusionFit, settings: ProjectionSettings) -> tuple[DiffusingFutures, Status]:
    assessment, given = fit.assessment, settings.interim_steps
    if not has_stock(fit):
        remedy = next(warning.message for warning in fit.status.warnings if warning.code == "remedy")
        raise assessment.error(f"the fit failed, so there is no stock to project. {remedy}")
    fitted = Approximation.of(fit)
    after, unseen = int(assessment.years[-1]) + 1, fitted.model.grid.advice_year
    start, short = after if given else max(after, unseen), max(0, unseen - after - len(given))
    if given and short:
        interim = (*given, *[_STATUS_QUO] * short)
        settings = replace(settings, interim=interim, interim_catch=(), years=settings.years + short)
    steps = settings.interim_steps
    fitted = carried_on(fit, fitted, steps, ("projection", settings.interim_key))
    model = fitted.model
    if settings.process_error is None:
        settings = replace(settings, process_error=estimate(fitted, Quantity(model.rows["sigma_process"])))
    trials, years = _draws(fit, fitted, start, steps)
    futures = DiffusingFutures(
        trials,
        settings,
        max_f=assessment.fit.max_f,
        seed=assessment.seed,
        noun="trials, drawn with the fit's standard errors,",
        fit=fit,
        season=season_of(model, fitted.mode.parameters[model.seasons, None]),
        fitted=tuple(_as_given(year, step) for year, step in zip(years, steps, strict=True)),
        advice=AdviceYear(fitted, start + len(steps), settings.process_error or 0.0, fished(fitted, steps)),
    )
    notices = [*_notices(futures, after + len(given)), *_doubted(years, steps, start)]
    return futures, fit.status.with_warnings(*notices)


def _notices(futures: DiffusingFutures, unstated: int) -> Iterator[Notice]:
    if (year := futures.advice_year) > unstated:
        yield Notice(
            "interim_year",
            f"The data reach into {year - 1}, so the scenarios start in {year}, and until then F stays as last "
            f"estimated. If the catch of {unstated} is known or agreed, give it in projection.interim.",
        )
    if (futures.advice.fitted.mode.parameters != futures.fit.mode.parameters).any():
        yield Notice(
            "interim_survey",
            "The interim catch changes what that year's survey says of the stock, so the projections and advice rest "
            "on a refit with it. The status that is reported does without it. SPiCT would keep the old parameters.",
        )
    if futures.season.all() and abs((first_season := float(futures.season[0, 0])) - 1.0) > _NOTICEABLE:
        yield Notice(
            "seasonal_target",
            "Each target is for the year's mean F. SPiCT applies it to the F of 1 January, and so for this seasonal "
            f"pattern would fish at {1.0 / first_season:.2f} times the target, and give another TAC.",
        )


def _doubted(years: Sequence[ProjectedYear], steps: Sequence[Step], start: int) -> Iterator[Notice]:
    for i, (year, step) in enumerate(zip(years, steps, strict=True)):
        if step.kind == "catch" and step.value and abs(year.catch[0] / step.value - 1.0) > _DOUBTED:
            yield Notice(
                "interim_catch_doubted",
                f"The interim catch of {step.value:g} in {start + i} is fitted, as the other catches are, and the fit "
                f"takes it to be {year.catch[0]:.4g}, since F seldom changes so fast. If it is sure, give the F that "
                "takes it as the interim step; or add it to the table, with a large `catch_weight`.",
            )


def _as_given(year: ProjectedYear, step: Step) -> ProjectedYear:
    return year._replace(catch=np.full(len(year.catch), step.value)) if step.kind == "catch" else year


def _draws(
    fit: DiffusionFit, fitted: Approximation, start: int, steps: Sequence[Step]
) -> tuple[Trials, list[ProjectedYear]]:
    """Status is drawn as such, so that it agrees with its intervals. Only the past of row 0 is of any use."""
    model, path, count = fitted.model, fit.path, fit.assessment.bootstrap.trials
    drawn = [Quantity(model.rows[name]) for name in ("stochastic.bmsy", "stochastic.fmsy", "n")]
    for year in range(start, start + len(steps) + 1):
        status = model.of_year(year, stochastic=True)
        drawn += [status["b_bmsy"], status["f_fmsy"]]
    drawn += [Quantity(model.rows["k"], Level(1, 1, *model.grid.span(start + i, 1.0))) for i in range(len(steps))]
    closed = [fitted.value(quantity) == -np.inf for quantity in drawn]  # an F or a catch of 0, which has no error
    drawn = [Quantity(0.0 * model.one) if zero else quantity for quantity, zero in zip(drawn, closed, strict=True)]
    bmsy, fmsy, n, *rest = np.where(closed, 0.0, np.exp(fitted.draws(drawn, _DRAWS))).T
    ends, catches = rest[: 2 * len(steps) + 2], rest[2 * len(steps) + 2 :]
    interim = [
        ProjectedYear(catch, b_bmsy * bmsy, f_fmsy * fmsy, b_bmsy, f_fmsy, np.zeros(count, bool))
        for catch, b_bmsy, f_fmsy in zip(catches, ends[2::2], ends[3::2], strict=True)
    ]

    years = np.arange(fit.assessment.years[0], start)
    points = np.maximum([model.grid.nearest(year) for year in (*years.tolist(), start)], 0)
    fishing = (path.f * path.season)[: points[-1]]
    biomass = np.tile(path.biomass[points], (count, 1))
    f = np.tile(np.add.reduceat(fishing, points[:-1]) / np.maximum(np.diff(points), 1), (count, 1))
    biomass[:, -1], f[:, -1] = ends[0] * bmsy, ends[1] * fmsy
    last = slice(points[-2], points[-1])
    return Trials(years, bmsy, fmsy, n, biomass, f, float(np.mean(fishing[last] * path.biomass[last]))), interim
