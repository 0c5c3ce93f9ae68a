"""The page of an assessment whose advice rests on its posterior."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

from aspicpy.analyses.diagnose import sections
from aspicpy.analyses.diagnose.figures import hindcast_plots, influence_plots
from aspicpy.analyses.diagnose.posterior import report as diagnostics
from aspicpy.analyses.diagnose.posterior.figures import retrospective_plots, runs_plots
from aspicpy.analyses.diagnose.posterior.result import PosteriorDiagnostics
from aspicpy.analyses.overview import beside
from aspicpy.analyses.overview.html import Part
from aspicpy.analyses.overview.page import Overview
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.model.assessment import Assessment
from aspicpy.model.fit import Status
from aspicpy.render.document import Paragraph, Section, Table
from aspicpy.render.json_result import assessment_result, plain
from aspicpy.runs.fit.bootstrap.tables import bootstrap_tables
from aspicpy.runs.posterior import figures, report
from aspicpy.runs.posterior.tables import posterior_tables


@dataclass(frozen=True, kw_only=True)
class PosteriorOverview(Overview):
    basis: ClassVar[str] = "posterior"

    posterior: Posterior = field()
    diagnostics: PosteriorDiagnostics | None = None
    why_alone: str = ""  # why no bootstrap is shown beside it

    @property
    def assessment(self) -> Assessment:
        return self.posterior.assessment

    @property
    def model(self) -> str:
        return report.describe_run(self.posterior).text

    def _own_status(self) -> Status:
        return self.posterior.status

    def _own_result(self) -> dict[str, Any]:
        keys = assessment_result(self.assessment, posterior=self.posterior)
        if trials := self.bootstrap:
            keys |= plain(trials.fit) | plain({"bootstrap": trials, "bootstrap_status": trials.status})
        return keys

    def _own_tables(self) -> Iterator[Table]:
        yield from posterior_tables(self.posterior)
        yield from diagnostics.posterior_diagnostic_tables(self.diagnostics) if self.diagnostics else ()
        yield from bootstrap_tables(self.bootstrap) if self.bootstrap else ()

    def _headline(self) -> Paragraph:
        return report.headline(self.posterior)

    def _standing(self) -> Iterator[Paragraph]:
        found, last = self.posterior, int(self.assessment.years[-1])
        b_bmsy, f_fmsy = (beside.with_interval(found, name) for name in ("b_bmsy", "f_fmsy"))
        yield Paragraph(f"B/Bmsy is {b_bmsy} at the start of {last + 1}, and F/Fmsy is {f_fmsy} in {last}.")
        yield beside.in_brief(self.basis, found, self.bootstrap)

    def _own_parts(self) -> Iterator[Part]:
        posterior, found = self.posterior, self.diagnostics
        estimates = report.estimates_table(posterior, list(posterior.values), mixing=True)
        yield Part(Section("Estimates", [estimates]))
        yield Part(Section("Trajectories", []), list(figures.history_plots(posterior)))
        yield Part(Section("Kobe plot", []), list(figures.kobe_plots(posterior)))
        yield beside.part(self.basis, posterior, self.bootstrap, self.why_alone)
        yield Part(report.priors_section(self.assessment, posterior.priors, posterior.rules))
        yield Part(report.influence_section(posterior), list(figures.distribution_plots(posterior)))
        yield Part(Section("Fit to the indices", []), list(figures.index_plots(posterior)))
        if found and found.observations:
            cast = list(hindcast_plots(found, found.hindcast.interval))
            yield Part(diagnostics.residual_section(found), list(runs_plots(found)))
            yield Part(diagnostics.predictive_section(found), list(figures.process_plots(posterior)))
            yield Part(sections.retrospective_section(found), list(retrospective_plots(found)))
            yield Part(diagnostics.hindcast_section(found), cast)
            yield Part(diagnostics.influence_section(found), list(influence_plots(found)))
        yield Part(Section("Chains", []), list(figures.trace_plots(posterior)))
        if found:
            yield Part(sections.checklist_section(found))
