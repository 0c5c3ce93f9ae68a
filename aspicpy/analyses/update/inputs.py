"""The input of `update`: an update file, or an assessment with the new values among its overrides."""

from dataclasses import dataclass, fields
from pathlib import Path

from aspicpy.analyses.update.result import Interim
from aspicpy.formats import reading as formats
from aspicpy.formats.control.document import Document
from aspicpy.formats.control.keys import keys_of
from aspicpy.formats.control.overrides import Overrides, apply_overrides, split_overrides
from aspicpy.formats.design.design_file import FitEntry, yaml_with
from aspicpy.formats.files import beside, read_bytes, source_of
from aspicpy.model.assessment import Assessment, Source


@dataclass(frozen=True)
class UpdateFile(Interim):
    from_fit: str | FitEntry | None = None


@dataclass(frozen=True, eq=False)
class UpdateInput:
    interim: Interim
    assessment: Assessment | None
    source: Source
    document: Document  # its `locating` names the line of a fault in `interim`


def read_update(path: Path, overrides: Overrides = ()) -> UpdateInput:
    """An update file, or any assessment with the new values among the overrides."""
    content = read_bytes(path)
    document, assessment = yaml_with(path, content, ("from_fit", "delay_difference", "biomass", "indices")), None
    if document is None:
        overrides, theirs = split_overrides(overrides, keys_of(Interim))
        document, assessment = Document(path.name, {}), formats.read(path, theirs, "advice")
    apply_overrides(document, overrides)
    if assessment:  # every value came from the call, so an error need not say so
        document.overridden.clear()
    given = document.build(UpdateFile)
    if given.from_fit:
        entry = FitEntry(given.from_fit) if isinstance(given.from_fit, str) else given.from_fit
        assessment = formats.read(beside(path.parent, entry.file), entry.set, "advice")
    source = source_of(path, content, *(assessment.source.files if assessment else ()))
    interim = Interim(**{field.name: getattr(given, field.name) for field in fields(Interim)})
    return UpdateInput(interim, assessment, source, document)
