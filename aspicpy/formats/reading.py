"""Telling the formats apart."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from aspicpy.formats.aspic.version5 import parse_aspic5
from aspicpy.formats.aspic.version7 import parse_aspic7
from aspicpy.formats.control.document import Document
from aspicpy.formats.control.inputs import Input, name_frames
from aspicpy.formats.control.overrides import Overrides, native
from aspicpy.formats.control.parts import Loaded, LoadedTables
from aspicpy.formats.control.yaml_file import parse_yaml
from aspicpy.formats.files import decode, error, read_bytes, source_of
from aspicpy.formats.tables.frames import is_frame
from aspicpy.formats.tables.workbook import is_workbook
from aspicpy.model.assessment import Assessment, Purpose, Source
from aspicpy.model.faults import shown


def load(source: object, folder: Path = Path()) -> Input:
    """A YAML control file, an ASPIC 5 or 7 file or a table; or from Python a data frame or a control file's keys.

    Among those keys, `data` may hold data frames, mappings of lists or arrays, or the names of files in `folder`.
    """
    if isinstance(source, str | PathLike):
        path = Path(source)
        content = read_bytes(path)
        if document := _parse(path, content):
            return Input(document, source_of(path, content), path.parent)
        loaded: LoadedTables = {(path.name, None): Loaded(path, content)}
        return Input(Document(path.name, {"data": path.name}), source_of(path, content), path.parent, loaded)
    values: Any = {"data": source} if is_frame(source) else source
    frames: dict[tuple[str, str | None], Loaded] = {}
    if isinstance(values, Mapping) and "data" in values:
        values = {**values, "data": name_frames(values["data"], frames)}
    document = Document(Source.name, {})
    with document.locating():
        document.values = native(values)
    if not isinstance(document.values, dict):
        raise error(f"expected a file, a data frame or the keys of a control file, but found {shown(source)}.")
    return Input(document, Source(), folder, frames)


def read(source: object, overrides: Overrides = (), purpose: Purpose = "fit") -> Assessment:
    """What `load` takes. `overrides` are strings such as `series.0.weight=2`, or a mapping of such keys to values."""
    return load(source).changed(overrides).assessment(purpose)


def from_mapping(
    document: Mapping[str, object], overrides: Overrides = (), folder: Path = Path(), purpose: Purpose = "fit"
) -> Assessment:
    return load(document, folder).changed(overrides).assessment(purpose)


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
