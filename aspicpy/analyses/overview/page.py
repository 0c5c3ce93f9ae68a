"""The whole assessment of one stock. Its page opens with what a manager needs, and ends with how it was computed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, Any, cast

from aspicpy.analyses.diagnose.figures import illustrated_sections
from aspicpy.analyses.diagnose.sections import verdict
from aspicpy.analyses.diagnose.tables import diagnostic_tables
from aspicpy.analyses.overview import standing
from aspicpy.analyses.profile.figures import profile_figures
from aspicpy.analyses.profile.report import interval_table, profile_output
from aspicpy.analyses.profile.result import Profiles
from aspicpy.analyses.project.advice_report import advice, options_section
from aspicpy.analyses.project.figures import matrix_plots, projection_plots
from aspicpy.analyses.project.report import matrix_section, outlook_section
from aspicpy.analyses.project.result import Projection
from aspicpy.analyses.project.tables import projection_tables
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.formats import settings
from aspicpy.formats.control.yaml_file import yaml_text
from aspicpy.model.assessment import Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.fit import SUSPECT, Fit, Status
from aspicpy.model.result import Result, RunResult
from aspicpy.model.trials import Bootstrap
from aspicpy.model.version import __version__
from aspicpy.render.document import Document, Paragraph, Section, Table
from aspicpy.render.figures.parts import axis_label
from aspicpy.render.figures.style import Plot
from aspicpy.render.json_result import plain
from aspicpy.runs.common import calibration, figures
from aspicpy.runs.common.findings import Diagnostics
from aspicpy.runs.common.run import Run
from aspicpy.runs.fit.details import setting_groups

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Overview(Result):
    """`notices` say why any analysis is missing. The run shown beside the advice adds nothing to `status`."""

    analysis = "overview"

    run: Run  # on which the advice rests
    other: Run | None = None  # another model's, shown beside it
    why_alone: str = ""  # why none is
    diagnostics: Diagnostics | None = None
    projection: Projection | None = None
    profiles: Profiles | None = None
    notices: tuple[Notice, ...] = ()

    @property
    def assessment(self) -> Assessment:
        return self.run.assessment

    @property
    def basis(self) -> str:
        return self.run.presentation.basis

    @property
    def bootstrap(self) -> Bootstrap | None:
        return next((run.result for run in self._runs if isinstance(run.result, Bootstrap)), None)

    @property
    def posterior(self) -> Posterior | None:
        return next((run.result for run in self._runs if isinstance(run.result, Posterior)), None)

    @property
    def fit(self) -> Fit | None:
        return self.run.presentation.fit

    @property
    def _runs(self) -> list[Run]:
        return [self.run, *filter(None, [self.other])]

    @property
    def status(self) -> Status:
        others = (each.status.warnings for each in (self.profiles, self.diagnostics, self.projection) if each)
        return self.run.status.with_warnings(*chain(*others), *self.notices)

    def result(self) -> dict[str, Any]:
        """The JSON results of all the analyses, merged."""
        keys = self.run.presentation.result() | (self.other.presentation.result_beside() if self.other else {})
        for analysis in filter(None, (self.profiles, self.diagnostics, self.projection)):
            keys |= plain(analysis)
        if calibrated := calibration.calibrated(self.run):
            keys["calibrated"] = plain(calibrated)
        return keys | {"status": plain(self.status), "advice_basis": self.basis}

    def tables(self) -> Iterator[Table]:
        """Where both runs have a table of one name, it is that of the run on which the advice rests."""
        own = {table.name: table for table in self.run.presentation.tables()}
        yield from own.values()
        yield from diagnostic_tables(self.diagnostics) if self.diagnostics else ()
        yield from projection_tables(self.projection) if self.projection else ()
        yield from profile_output(self.profiles).tables() if self.profiles else ()
        yield from (table for table in self.other.presentation.tables() if table.name not in own) if self.other else ()

    def plots(self) -> list[Plot]:
        """Those of the page, and the Kobe matrix, which on the page is a table."""
        matrix = matrix_plots(self.projection) if self.projection else ()
        return [*(plot for section in self._sections() for plot in section.plots), *matrix]

    def summary(self) -> "DataFrame":
        """That of the run on which the advice rests."""
        return cast(RunResult, self.run.result).summary()

    def in_brief(self) -> Document:
        blocks = [block for block in self._status(brief=True) if getattr(block, "tone", "") != "warning"]
        return Document(self.assessment.title, [Section("", blocks)])

    def document(self) -> Document:
        model = self.run.description().text.partition(". ")[0].removesuffix(".") + "."
        return Document(self.assessment.title, list(self._sections()), model, yaml_text(self.settings(data=True)))

    def _sections(self) -> Iterator[Section]:
        run, units = self.run, self.assessment.units
        tests = illustrated_sections(self.diagnostics) if self.diagnostics else {}
        yield Section("Status", list(self._status()), list(figures.kobe_plots(run)))
        if self.projection:
            yield options_section(self.projection, units)
        yield Section("Trajectories", plots=list(figures.history_plots(run)))
        if projection := self.projection:
            yield replace(outlook_section(projection, units), plots=list(projection_plots(projection, units)))
            yield matrix_section(projection)
        yield Section("Fit to the data", plots=list(figures.index_plots(run)))
        yield Section("Production curve", plots=list(figures.production_plots(run)))
        appendix = [
            *tests.values(),
            Section("Process deviations", plots=list(figures.process_plots(run))),
            *standing.sections(run, self.other, self.why_alone),
            *run.presentation.appendix(),
            *self._profiles(),
            Section("Settings", list(self._settings())),
        ]
        yield from (replace(section, appendix=True) for section in appendix)

    def _status(self, brief: bool = False) -> Iterator[Paragraph | Table]:
        """What puts the whole result in doubt comes before any number, and other warnings after the advice."""
        run, headline = self.run, self.run.headline()
        warnings = [each for each in self.status.warnings if each.message != headline.text]
        grave = [each for each in warnings if each.code in (*SUSPECT, "caution")]
        if calibration.unknown_headline(run):
            first, _, remedy = headline.text.partition(". ")
            yield from (replace(headline, text=f"{first}."), Paragraph(remedy))
        else:
            doubt = "This result is suspect: see the warnings. " * (self.status.suspect and not run.status.suspect)
            yield replace(headline, text=doubt + headline.text)
        yield from (Paragraph(each.message, "warning") for each in grave)
        yield from standing.certainty(run)
        if self.projection:
            yield from advice(self.projection, self.assessment.units)
        yield from standing.status_table(run, brief)
        if not brief and calibration.calibrated(run):
            yield calibration.explanation()
        if self.projection and self.other:
            yield standing.in_brief(run, self.other)
        if self.diagnostics:
            yield Paragraph(f"Diagnostics: {verdict(self.diagnostics.checklist)}")
        elsewhere = (*grave, *self._profile_warnings())
        yield from (Paragraph(each.message, "warning") for each in warnings if each not in elsewhere)

    def _profile_warnings(self) -> list[Notice]:
        own = self.profiles.status.warnings if self.profiles else ()
        return [each for each in own if each not in self.run.status.warnings]

    def _profiles(self) -> Iterator[Section]:
        if profiles := self.profiles:
            table = interval_table(profiles, {name: axis_label(self.assessment, name) for name in profiles.profiles})
            warnings = (Paragraph(each.message, "warning") for each in self._profile_warnings())
            yield Section("Likelihood profiles", [table, *warnings], list(profile_figures(profiles)))

    def _settings(self) -> Iterator[Paragraph | Table]:
        source = self.assessment.source
        checksum = f" (SHA-256 {source.sha256})" if source.sha256 else ""
        peels = f", with --peels {len(self.diagnostics.retrospective.peels)}" if self.diagnostics else ""
        yield Paragraph(f"Made by aspicpy {__version__} from {source.name}{checksum}{peels}.")
        groups = (group for key, value in self.settings().items() for group in setting_groups(key, value))
        yield Table(["Key", "Settings"], [(key, ", ".join(items)) for key, items in groups])

    def settings(self, data: bool = False) -> dict[str, Any]:
        """Every setting; or with `data`, a control file that repeats the run."""
        assessment = self.assessment
        if self.projection and not self.projection.default_scenarios:
            assessment = replace(assessment, projection=self.projection.projection)
        elif self.projection:
            assessment = replace(assessment, projection=replace(self.projection.projection, scenarios=()))
        return settings(assessment, data, defaults=not data)
