"""Telling the formats apart."""

import re
from collections.abc import Mapping
from pathlib import Path

from aspicpy.formats.aspic.version5 import parse_aspic5
from aspicpy.formats.aspic.version7 import parse_aspic7
from aspicpy.formats.control.assemble import assemble
from aspicpy.formats.control.document import Document
from aspicpy.formats.control.overrides import Overrides, apply_overrides, native
from aspicpy.formats.control.yaml_file import parse_yaml
from aspicpy.formats.files import decode, error, read_bytes, source_of
from aspicpy.formats.tables.workbook import is_workbook
from aspicpy.model.assessment import Assessment, Purpose, Source
from aspicpy.model.faults import shown


def read(path: Path, overrides: Overrides = (), purpose: Purpose = "fit") -> Assessment:
    """A YAML control file, an ASPIC 5 or 7 file, or a table whose columns are plain from their names.

    `overrides` are strings such as `series.0.weight=2`, or a mapping from such keys to values.
    """
    content = read_bytes(path)
    document = _parse(path, content)
    loaded = {} if document else {path: content}
    document = document or Document(path.name, {"data": path.name})
    apply_overrides(document, overrides)
    return assemble(document, source_of(path, content), path.parent, loaded, purpose)


def from_mapping(
    document: Mapping[str, object], overrides: Overrides = (), folder: Path = Path(), purpose: Purpose = "fit"
) -> Assessment:
    """The keys of a control file, from Python. `data` may be a data frame, or a mapping of lists or arrays."""
    built = Document(Source.name, {})
    with built.locating():
        built.values = native(document)
    if not isinstance(built.values, dict):
        raise error(f"expected a mapping with the keys of a control file, but found {shown(document)}.")
    apply_overrides(built, overrides)
    return assemble(built, Source(), folder, {}, purpose)


def _parse(path: Path, content: bytes) -> Document | None:
    """The settings in a file, or None if it is a table. Where the extension does not tell, the text does."""
    suffix = path.suffix.lower()
    if is_workbook(content) or suffix in (".csv", ".tsv"):
        return None
    if suffix == ".ctl":
        raise error("this is an ASPICP projection file, not an assessment. Use `aspicpy run`.", path.name)
    file = decode(content, path.name)
    if suffix in (".yaml", ".yml", ".json"):
        return parse_yaml(file)
    first = next((line.strip() for line in file.text.split("\n", 100) if line.strip()[:1] not in ("", "#")), "")
    if suffix == ".a7inp" or re.match("(?i)['\"]?ASPIC-V7", first):
        return parse_aspic7(file)
    if suffix == ".inp" or re.match(r"['\"]?(FIT|BOT|IRF)\b", first):
        return parse_aspic5(file)
    return parse_yaml(file) if re.search("(?m)^data:", file.text) else None
