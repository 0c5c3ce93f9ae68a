"""What the pages of a bootstrap and of a diffusion fit share."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from aspicpy.analyses.diagnose import figures, sections
from aspicpy.analyses.overview.html import Part
from aspicpy.analyses.overview.page import Overview, captioned
from aspicpy.analyses.profile.figures import profile_figures
from aspicpy.analyses.profile.report import interval_table
from aspicpy.model.assessment import Assessment
from aspicpy.model.fit import Fit
from aspicpy.render.document import Paragraph, Section, Table
from aspicpy.render.figures.parts import axis_label
from aspicpy.runs.common.findings import Diagnostics
from aspicpy.runs.fit.details import search_sections
from aspicpy.runs.fit.summary import describe_model, headline


@dataclass(frozen=True, kw_only=True)
class FittedOverview(Overview):
    diagnostics: Diagnostics | None = None

    @property
    @abstractmethod
    def fit(self) -> Fit: ...

    @property
    def assessment(self) -> Assessment:
        return self.fit.assessment

    @property
    def model(self) -> str:
        return describe_model(self.assessment)

    def _headline(self) -> Paragraph:
        return headline(self.fit, self.status)

    def _own_settings(self) -> Iterator[Paragraph | Table]:
        return captioned(search_sections(self.fit)[0])

    def _refits(self) -> Iterator[Part]:
        if profiles := self.profiles:
            table = interval_table(profiles, {name: axis_label(self.assessment, name) for name in profiles.profiles})
            yield Part(Section("Likelihood profiles", [table]), list(profile_figures(profiles)))
        if found := self.diagnostics:
            yield Part(sections.retrospective_section(found), list(figures.retrospective_plots(found)))
            yield Part(sections.hindcast_section(found), list(figures.hindcast_plots(found)))
            yield Part(sections.influence_section(found), list(figures.influence_plots(found)))
            yield Part(sections.starts_section(found))
            yield Part(sections.checklist_section(found))
