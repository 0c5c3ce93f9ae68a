"""What is a posterior's own in reports, tables and figures."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Assessment
from aspicpy.parallel.threads import Progress
from aspicpy.render.document import Paragraph, Section, Table
from aspicpy.render.json_result import assessment_result, plain
from aspicpy.runs.common.presentation import Curve, IndexFit, Presentation, measure_of
from aspicpy.runs.common.run import History, Run
from aspicpy.runs.common.tables import quantity_table
from aspicpy.runs.posterior import report
from aspicpy.runs.posterior.run import PosteriorRun
from aspicpy.runs.posterior.tables import posterior_tables


class PosteriorPresentation(Presentation):
    basis = "posterior"
    draws_name = "Posterior draws"
    index_caption = "Each series, with the median prediction and the intervals in which an observation should fall."
    prefix = "posterior_"  # so that its figures and a fit's can lie in one folder
    residual_panels = False
    other = ("bootstrap", "fit")

    def __init__(self, run: PosteriorRun) -> None:
        self.run, self.posterior = run, run.posterior

    def result(self) -> dict[str, Any]:
        return assessment_result(self.run.assessment, status=self.run.status, posterior=self.posterior)

    def result_beside(self) -> dict[str, Any]:
        return dict(plain({"posterior": self.posterior, "posterior_status": self.run.status}))

    def tables(self) -> Iterator[Table]:
        yield from posterior_tables(self.posterior)
        medians = quantity_table(self.run)
        yield Table(medians.columns[:3], [row[:3] for row in medians.rows], name="estimates")

    def index_fits(self) -> list[IndexFit]:
        fits, assessment = [], self.run.assessment
        for series in self.posterior.series:
            given = np.append(assessment.observed(assessment.series[series.position]), np.nan)
            observed = np.where(np.isnan(series.observed), given, series.observed)  # with those that have no weight
            shown, weight = np.isfinite(observed), self.posterior.observed[series.position].weight
            limits = {level: ends[shown] for level, ends in series.predictive.intervals.items()}
            predicted = History(self.posterior.trajectory.year[shown], series.predicted.median[shown], limits)
            measure = measure_of(assessment, series.position)
            fits.append(IndexFit(series.name, measure, observed[shown], predicted, weight[shown]))
        return fits

    def yearly(self, name: str) -> History | None:
        if name == "process_deviation" and not self.posterior.values["sigma_process"].any():
            return None
        band = getattr(self.posterior.trajectory, name)
        limits = {level: ends[:-1] for level, ends in band.intervals.items()}
        return History(self.run.assessment.years, band.median[:-1], limits)

    def curve(self) -> Curve:
        return super().curve()._replace(recruitment_limit=self.posterior.rules.recruitment_limit)

    def certainty(self) -> Iterator[Paragraph]:
        yield from ()

    def appendix(self) -> Iterator[Section]:
        from aspicpy.runs.posterior.figures import distribution_plots, trace_plots

        posterior = self.posterior
        yield Section("Estimates", [report.estimates_table(posterior, list(posterior.values), mixing=True)])
        yield self._priors()
        yield replace(report.influence_section(posterior), plots=list(distribution_plots(posterior)))
        yield Section("Chains", [self.run.description()], list(trace_plots(posterior)))

    def priors(self) -> list[tuple[str, str]]:
        table = next(block for block in self._priors().blocks if isinstance(block, Table))
        return [(str(quantity), str(prior)) for quantity, prior, *_ in table.rows]

    def _priors(self) -> Section:
        return report.priors_section(self.run.assessment, self.posterior.priors, self.posterior.rules)

    def described_beside(self) -> Iterator[Paragraph | Table]:
        yield from (*super().described_beside(), *self._priors().blocks)

    def run_other(self, assessment: Assessment, jobs: int | None, progress: Progress | None) -> Run:
        from aspicpy.runs.fit.run import FitRun

        estimator_of(assessment).require_trajectory("compare with the posterior")
        return FitRun.of(assessment).with_intervals(jobs, progress)
