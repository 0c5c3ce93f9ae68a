"""How a posterior is diagnosed: by sampling again with less data, and by reweighting its draws."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.posterior.words import label
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.errors import Notice
from aspicpy.runs.common.diagnoser import Diagnoser, changes
from aspicpy.runs.common.findings import COMPARED, Diagnostics, Influence, LeftOut, Outcome, ResidualTests
from aspicpy.runs.common.run import History
from aspicpy.runs.posterior import predictive
from aspicpy.runs.posterior.checklist import checklist
from aspicpy.runs.posterior.futures import posterior_futures
from aspicpy.runs.posterior.run import PosteriorRun

#: Reweighted draws that are worth fewer than this many give a rough median.
FEWEST_EFFECTIVE = 100
_STREAM = 4  # keeps these random numbers apart from the sampler's


class PosteriorDiagnoser(Diagnoser[PosteriorRun]):
    refits_use_cores = True
    peer = "JABBA, which takes biomass at the start of the last year"
    residual_note = (
        "Residuals are from the median prediction, and RMSE is on the log scale. The checklist goes by the runs test. "
        "Process error follows each year's index a little, which makes residuals alternate and can trip Ljung-Box."
    )
    influence_note = " by reweighting the draws. Changes of 1 or 2% are noise."

    @cached_property
    def observed(self) -> dict[int, Array]:
        return {j: series.values for j, series in self.run.posterior.observed.items()}

    def residuals(self) -> tuple[ResidualTests, ...]:
        return tuple(predictive.median_residuals(self.run.posterior, j) for j in range(len(self.run.assessment.series)))

    def as_of(self, assessment: Assessment, last_year: int) -> Assessment:
        """A prior on the stock's status stays with its year, so a peel that ends before that year does without it."""
        parameters, notices = dict(assessment.parameters), []
        for name, year in ((prior.name, prior.year) for prior in self.run.posterior.priors if prior.name in parameters):
            if year and year > last_year + (name != "f_fmsy"):
                del parameters[name]
                notices.append(Notice("reduced", f"The prior on {label(assessment, name)} in {year} is left out."))
            elif year:
                parameters[name] = replace(parameters[name], year=year)
        return replace(assessment, parameters=parameters, notices=tuple(notices))

    def as_peer_dates(self, history: History, last_year: int) -> float:
        return history.at(last_year)

    def predict_next(self, peel: PosteriorRun) -> Array:
        full, draws = self.run.posterior, peel.posterior
        t, biomass = len(peel.assessment.years), draws.stocks.biomass[:, -1]
        generator = np.random.default_rng([peel.assessment.seed, _STREAM, t])
        process, catch_error, observation = generator.standard_normal((3, draws.draws))
        catch = full.assessment.total_catch[t] * np.exp(full.rules.catch_error[t] * catch_error)
        stocks = posterior_futures(draws, peel.assessment.projection).stocks_at(biomass)
        year = stocks.take(biomass, catch, draws.rules.timings)
        rho, sigma = draws.autocorrelation, draws.values["sigma_process"]
        next_start = year.end * np.exp(rho * draws.last_deviation + sigma * np.sqrt(1.0 - rho**2) * process)
        wild = generator.random(draws.draws) < draws.values.get("outlier_share", 0.0)
        robust = observation * np.where(wild, draws.values.get("outlier_scale", 1.0), 1.0)
        predicted = np.full((len(self.leads), 3), np.nan)
        for j in draws.observed:
            series, at = full.observed[j], t + self.leads[j]
            index = draws.values[f"q.{j}"] * (next_start if self.leads[j] else year.seen[j])
            predicted[j, 0] = np.median(index)
            if series.weight[at] > 0:
                sd = np.sqrt((series.known[at] + draws.values[f"sigma_observation.{j}"] ** 2) / series.weight[at])
                errors = robust if full.assessment.series[j].robust else observation
                predicted[j, 1:] = np.quantile(index * np.exp(sd * errors), [0.025, 0.975])
        return predicted

    def completed(self, diagnostics: Diagnostics, jobs: int | None) -> Diagnostics:
        posterior = self.run.posterior
        diagnostics = replace(
            diagnostics,
            influence=Influence(diagnostics.influence.series, tuple(self._without_observations()), 0),
            predictive=tuple(predictive.predictive_checks(posterior)),
            recent_deviation=predictive.recent_deviation(posterior),
        )
        return replace(diagnostics, checklist=checklist(posterior, diagnostics))

    def _without_observations(self) -> Iterator[LeftOut]:
        """Each in turn, weighting every draw by the inverse of its density there, truncated as in Ionides (2008)."""
        full = self.run.posterior
        orders = {name: np.argsort(full.values[name]) for name in COMPARED}
        medians = _weighted_medians(full.values, orders, np.ones(full.draws))
        for j, series in full.observed.items():
            by_year = predictive.leaving_out(full, j)
            for t in np.flatnonzero(series.weight > 0):
                weights = by_year[:, t]
                rough = weights.sum() ** 2 / (weights**2).sum() < FEWEST_EFFECTIVE
                truncated = np.minimum(weights, weights.mean() * math.sqrt(full.draws))
                estimates = _weighted_medians(full.values, orders, truncated)
                notes = ("The draws hang on it, so its real effect may be larger.",) if rough else ()
                outcome: Outcome = "suspect" if rough else "good"
                yield LeftOut(outcome, notes, estimates, changes(estimates, medians), j, int(full.trajectory.year[t]))


def _weighted_medians(
    values: Mapping[str, Array], orders: Mapping[str, NDArray[np.intp]], weights: Array
) -> dict[str, float]:
    return {
        name: float(np.interp(weights.sum() / 2, weights[order].cumsum() - weights[order] / 2, values[name][order]))
        for name, order in orders.items()
    }
