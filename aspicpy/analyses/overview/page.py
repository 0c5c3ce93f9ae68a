"""What every `report` has, whatever its advice rests on. A subclass adds the parts of its own."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, ClassVar

from aspicpy.analyses.diagnose.sections import verdict
from aspicpy.analyses.overview.html import Part
from aspicpy.analyses.profile.result import Profiles
from aspicpy.analyses.project import report as projection
from aspicpy.analyses.project.figures import matrix_plots, projection_plots
from aspicpy.analyses.project.result import Projection
from aspicpy.analyses.project.tables import projection_tables
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.formats import settings
from aspicpy.model.assessment import Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Status
from aspicpy.model.trials import Bootstrap
from aspicpy.model.version import __version__
from aspicpy.render.document import Document, Paragraph, Section, Table
from aspicpy.render.figures.style import Plot
from aspicpy.render.json_result import plain
from aspicpy.runs.common.findings import Findings
from aspicpy.runs.fit.details import setting_groups


@dataclass(frozen=True, kw_only=True)
class Overview(ABC):
    """`notices` say why any analysis is missing. A run shown beside the advice adds nothing to `status`."""

    analysis: ClassVar[str] = "overview"
    basis: ClassVar[str]  # of the advice

    bootstrap: Bootstrap | None = None
    posterior: Posterior | None = None
    diagnostics: Findings | None = None
    projection: Projection | None = None
    profiles: Profiles | None = None
    notices: tuple[Notice, ...] = ()

    @property
    @abstractmethod
    def assessment(self) -> Assessment: ...

    @property
    @abstractmethod
    def model(self) -> str:
        """In a line."""

    @abstractmethod
    def _own_status(self) -> Status: ...

    @abstractmethod
    def _own_result(self) -> dict[str, Any]: ...

    @abstractmethod
    def _own_tables(self) -> Iterator[Table]: ...

    @abstractmethod
    def _headline(self) -> Paragraph: ...

    @abstractmethod
    def _standing(self) -> Iterator[Paragraph]:
        """The status in figures, and what the advice rests on."""

    @abstractmethod
    def _own_parts(self) -> Iterator[Part]:
        """Between the status and the projections."""

    def _own_settings(self) -> Iterator[Paragraph | Table]:
        yield from ()

    @property
    def status(self) -> Status:
        others = (found.status.warnings for found in (self.profiles, self.diagnostics, self.projection) if found)
        return self._own_status().with_warnings(*chain(*others), *self.notices)

    def document(self) -> Document:
        sections = [part.section for part in self.parts() if part.section.blocks]
        return Document(self.assessment.title, [Section("", [Paragraph(self.model)]), *sections])

    def summary(self) -> Document:
        blocks = [block for block in self._status().blocks if getattr(block, "tone", "") != "warning"]
        return Document(self.assessment.title, [Section("", blocks)])

    def plots(self) -> list[Plot]:
        """Those of the page, and the Kobe matrix, which on the page is a table."""
        matrix = matrix_plots(self.projection) if self.projection else ()
        return [*(plot for part in self.parts() for plot in part.plots), *matrix]

    def result(self) -> dict[str, Any]:
        """The JSON results of all the analyses, merged."""
        keys = self._own_result()
        for found in filter(None, (self.profiles, self.diagnostics, self.projection)):
            keys |= plain(found)
        return keys | {"status": plain(self.status), "advice_basis": self.basis}

    def tables(self) -> Iterator[Table]:
        yield from self._own_tables()
        yield from projection_tables(self.projection) if self.projection else ()

    def parts(self) -> Iterator[Part]:
        yield Part(self._status())
        yield from self._own_parts()
        if future := self.projection:
            units = self.assessment.units
            yield Part(projection.outlook_section(future, units), list(projection_plots(future, units)))
            yield Part(projection.matrix_section(future))
        yield Part(Section("Settings", list(self._settings())))

    def _status(self) -> Section:
        warnings = (Paragraph(warning.message, "warning") for warning in self.status.warnings)
        blocks = [self._headline(), *warnings, *self._standing()]
        if self.diagnostics:
            blocks.append(Paragraph(f"Diagnostics: {verdict(self.diagnostics.checklist)}"))
        if self.projection:
            blocks += projection.advice(self.projection, self.assessment.units)
        return Section("Status", blocks)

    def _settings(self) -> Iterator[Paragraph | Table]:
        source = self.assessment.source
        checksum = f" (SHA-256 {source.sha256})" if source.sha256 else ""
        peels = f", with --peels {len(self.diagnostics.retrospective.peels)}" if self.diagnostics else ""
        yield Paragraph(f"Made by aspicpy {__version__} from {source.name}{checksum}{peels}.")
        groups = (group for key, value in self.settings().items() for group in setting_groups(key, value))
        yield Table(["Key", "Settings"], [(key, ", ".join(items)) for key, items in groups])
        yield from self._own_settings()

    def settings(self, data: bool = False) -> dict[str, Any]:
        """Every setting; or with `data`, a control file that repeats the run."""
        assessment = self.assessment
        if self.projection and not self.projection.default_scenarios:
            assessment = replace(assessment, projection=self.projection.projection)
        elif self.projection:
            assessment = replace(assessment, projection=replace(self.projection.projection, scenarios=()))
        return settings(assessment, data, defaults=not data)


def captioned(section: Section) -> Iterator[Paragraph | Table]:
    """A section's blocks, with its heading as the caption of its table."""
    return (replace(block, caption=section.heading) if isinstance(block, Table) else block for block in section.blocks)
