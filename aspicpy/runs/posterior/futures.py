"""Projections of a posterior's draws, each with its own parameters and its own process error."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aspicpy.estimators.posterior.result import Posterior
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Array
from aspicpy.model.scenarios import ProjectionSettings
from aspicpy.model.trials import Trials
from aspicpy.runs.common.futures import Futures


@dataclass(frozen=True, eq=False, kw_only=True)
class PosteriorFutures(Futures):
    sigma_process: Array
    recruitment_limit: float

    @cached_property
    def central(self) -> Trials:
        return self.medians()

    @property
    def process_sigma(self) -> Array | float:
        given = self.settings.process_error
        return self.sigma_process if given is None else given

    def stocks_at(self, biomass: Array) -> Stocks:
        stocks, limit = super().stocks_at(biomass), self.recruitment_limit
        return stocks._replace(fmsy=self.trials.fmsy * np.minimum(1.0, biomass / self.k / limit)) if limit else stocks


def posterior_futures(posterior: Posterior, settings: ProjectionSettings) -> PosteriorFutures:
    rules = posterior.rules
    return PosteriorFutures(
        posterior.stocks,
        replace(settings, uncertainty="posterior"),
        rules.discrete,
        rules.max_f,
        posterior.assessment.seed,
        noun="posterior draws",
        correlation=posterior.autocorrelation,
        last_deviation=posterior.last_deviation,
        sigma_process=posterior.values["sigma_process"],
        recruitment_limit=rules.recruitment_limit,
    )
