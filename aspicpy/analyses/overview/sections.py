"""The whole assessment as one document, with the figures that belong to each section."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, ClassVar

from aspicpy.analyses.bootstrap.figures import distribution_plots
from aspicpy.analyses.bootstrap.tables import bootstrap_tables
from aspicpy.analyses.diagnose import figures as diagnostic_plots
from aspicpy.analyses.diagnose import report as diagnostics
from aspicpy.analyses.diagnose.result import Diagnostics
from aspicpy.analyses.diagnose.tables import diagnostic_tables
from aspicpy.analyses.fit import details
from aspicpy.analyses.fit.figures import history_plots, index_plots
from aspicpy.analyses.fit.quadrants import QUADRANTS, quadrant_shares, share_text
from aspicpy.analyses.fit.status_figures import kobe_plots, production_plots
from aspicpy.analyses.fit.summary import describe_model, fit_summary, headline
from aspicpy.analyses.overview.html import Part
from aspicpy.analyses.profile.figures import profile_figures
from aspicpy.analyses.profile.report import interval_table
from aspicpy.analyses.profile.result import Profiles
from aspicpy.analyses.project import report as projection
from aspicpy.analyses.project.figures import matrix_plots, projection_plots
from aspicpy.analyses.project.result import Projection
from aspicpy.analyses.project.tables import projection_tables
from aspicpy.formats import settings
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Status
from aspicpy.model.reference import stock_status
from aspicpy.model.trials import Bootstrap
from aspicpy.model.version import __version__
from aspicpy.render.document import Document, Paragraph, Section, Table
from aspicpy.render.figures.parts import axis_label
from aspicpy.render.figures.style import Plot
from aspicpy.render.json_result import fit_result, plain


@dataclass(frozen=True)
class Overview:
    """`notices` say why any analysis is missing."""

    analysis: ClassVar[str] = "overview"

    bootstrap: Bootstrap
    diagnostics: Diagnostics | None = None
    projection: Projection | None = None
    profiles: Profiles | None = None
    notices: tuple[Notice, ...] = ()

    @property
    def status(self) -> Status:
        others = (found.status.warnings for found in (self.profiles, self.diagnostics, self.projection) if found)
        return self.bootstrap.status.with_warnings(*chain(*others), *self.notices)

    def document(self) -> Document:
        sections = [part.section for part in self.parts() if part.section.blocks]
        assessment = self.bootstrap.fit.assessment
        return Document(assessment.title, [Section("", [Paragraph(describe_model(assessment))]), *sections])

    def summary(self) -> Document:
        blocks = [block for block in self._status().blocks if getattr(block, "tone", "") != "warning"]
        return Document(self.bootstrap.fit.assessment.title, [Section("", blocks)])

    def plots(self) -> list[Plot]:
        """Those of the page, and the Kobe matrix, which on the page is a table."""
        matrix = matrix_plots(self.projection) if self.projection else ()
        return [*(plot for part in self.parts() for plot in part.plots), *matrix]

    def result(self) -> dict[str, Any]:
        """The JSON results of all the analyses, merged."""
        keys: dict[str, Any] = {"bootstrap": self.bootstrap}
        for found in filter(None, (self.profiles, self.diagnostics, self.projection)):
            keys |= plain(found)
        return fit_result(self.bootstrap.fit, **(keys | {"status": self.status}))

    def tables(self) -> Iterator[Table]:
        yield from bootstrap_tables(self.bootstrap)
        yield from diagnostic_tables(self.diagnostics) if self.diagnostics else ()
        yield from projection_tables(self.projection) if self.projection else ()

    def parts(self) -> Iterator[Part]:
        bootstrap, fit, found = self.bootstrap, self.bootstrap.fit, self.diagnostics
        yield Part(self._status())
        yield Part(Section("Estimates", list(self._estimates())))
        yield Part(Section("Fit to the indices", []), list(index_plots(fit)))
        if found:
            yield Part(diagnostics.residual_section(found), list(diagnostic_plots.normality_plots(found)))
        yield Part(Section("Trajectories", []), list(history_plots(fit, bootstrap)))
        yield Part(Section("Kobe plot", []), list(kobe_plots(fit, bootstrap)))
        yield Part(Section("Production curve", []), list(production_plots(fit)))
        yield Part(Section("Bootstrap distributions", []), list(distribution_plots(bootstrap)))
        if self.profiles:
            yield Part(
                Section("Likelihood profiles", [_profile_table(self.profiles)]), list(profile_figures(self.profiles))
            )
        if found:
            yield Part(diagnostics.retrospective_section(found), list(diagnostic_plots.retrospective_plots(found)))
            yield Part(diagnostics.hindcast_section(found), list(diagnostic_plots.hindcast_plots(found)))
            yield Part(diagnostics.influence_section(found), list(diagnostic_plots.influence_plots(found)))
            yield Part(diagnostics.starts_section(found))
            yield Part(diagnostics.checklist_section(found))
        if future := self.projection:
            units = fit.assessment.units
            yield Part(projection.outlook_section(future, units), list(projection_plots(future, units)))
            yield Part(projection.matrix_section(future))
        yield Part(Section("Settings", list(self._settings())))

    def _status(self) -> Section:
        bootstrap, fit, status = self.bootstrap, self.bootstrap.fit, self.status
        last, found = int(fit.assessment.years[-1]), fit.estimates
        blocks = [headline(fit, status), *(Paragraph(warning.message, "warning") for warning in status.warnings)]
        words = f"B/Bmsy is {found.b_bmsy:.2f} at the start of {last + 1}, and F/Fmsy is {found.f_fmsy:.2f} in {last}."
        if bootstrap.trials > 1 and bootstrap.stocks:
            shares = quadrant_shares(bootstrap)
            overfished = sum(share for colour, share in shares.items() if not QUADRANTS[colour][0])
            overfishing = sum(share for colour, share in shares.items() if QUADRANTS[colour][1])
            words += (
                f" Of {bootstrap.trials:,} bootstrap trials, {share_text(overfished)} are overfished, "
                f"{share_text(overfishing)} have overfishing, and {share_text(shares['green'])} have neither."
            )
        blocks += [] if "unknown" in stock_status(found.b_bmsy, found.f_fmsy) else [Paragraph(words)]
        if self.diagnostics:
            blocks.append(Paragraph(f"Diagnostics: {diagnostics.verdict(self.diagnostics.checklist)}"))
        if self.projection:
            blocks += projection.advice(self.projection, fit.assessment.units)
        return Section("Status", blocks)

    def _estimates(self) -> Iterator[Paragraph | Table]:
        fit = self.bootstrap.fit
        said = (headline(fit, self.bootstrap.status), Paragraph(describe_model(fit.assessment)))
        yield from (block for block in fit_summary(fit, self.bootstrap).sections[0].blocks if block not in said)
        for section in details.estimate_sections(fit):
            if section.heading in ("Optima found", "Priors"):
                yield from _captioned(section)

    def _settings(self) -> Iterator[Paragraph | Table]:
        fit = self.bootstrap.fit
        source = fit.assessment.source
        checksum = f" (SHA-256 {source.sha256})" if source.sha256 else ""
        peels = f", with --peels {len(self.diagnostics.retrospective.peels)}" if self.diagnostics else ""
        yield Paragraph(f"Made by aspicpy {__version__} from {source.name}{checksum}{peels}.")
        groups = (group for key, value in self.settings().items() for group in details.setting_groups(key, value))
        yield Table(["Key", "Settings"], [(key, ", ".join(items)) for key, items in groups])
        yield from _captioned(details.estimate_sections(fit)[0])

    def settings(self, data: bool = False) -> dict[str, Any]:
        """Every setting; or with `data`, a control file that repeats the run."""
        assessment = self.bootstrap.fit.assessment
        if self.projection and not self.projection.default_scenarios:
            assessment = replace(assessment, projection=self.projection.projection)
        elif self.projection:
            assessment = replace(assessment, projection=replace(self.projection.projection, scenarios=()))
        return settings(assessment, data, defaults=not data)


def _captioned(section: Section) -> Iterator[Paragraph | Table]:
    """A section's blocks, with its heading as the caption of its table."""
    return (replace(block, caption=section.heading) if isinstance(block, Table) else block for block in section.blocks)


def _profile_table(profiles: Profiles) -> Table:
    return interval_table(profiles, {name: axis_label(profiles.fit.assessment, name) for name in profiles.profiles})
