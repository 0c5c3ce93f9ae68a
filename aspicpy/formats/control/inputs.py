"""What a user gave, parsed but not yet checked, so that many assessments can be made from one reading."""

import hashlib
import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path

from aspicpy.formats.control.assemble import assemble
from aspicpy.formats.control.document import Document
from aspicpy.formats.control.overrides import Overrides, apply_overrides
from aspicpy.formats.control.parts import Loaded, LoadedTables
from aspicpy.formats.tables.frames import FRAME, frame_rows, is_frame
from aspicpy.formats.tables.names import DATA_ROLES
from aspicpy.formats.tables.table import Packed
from aspicpy.model.assessment import Assessment, Purpose, Source


@dataclass(frozen=True)
class Input:
    document: Document
    source: Source
    folder: Path  # where the tables that are not `loaded` are looked for
    loaded: LoadedTables = field(default_factory=dict)

    def changed(self, overrides: Overrides) -> "Input":
        if not overrides:
            return self
        document, loaded = deepcopy(self.document), dict(self.loaded)
        if isinstance(overrides, Mapping):
            overrides = {k: name_frames(v, loaded) if k.startswith("data") else v for k, v in overrides.items()}
        _make_room(document, overrides)
        apply_overrides(document, overrides)
        return replace(self, document=document, loaded=loaded)

    def assessment(self, purpose: Purpose = "fit") -> Assessment:
        document = replace(self.document, notices=[*self.document.notices])
        return assemble(document, self.source, self.folder, self.loaded, purpose)

    @property
    def digest(self) -> str:
        """Of the settings and of the tables in memory, which for a stock from `split_stocks` is all of them."""
        digest = hashlib.sha256(ascii(self.document.values).encode())
        for table in (held.content for held in self.loaded.values()):
            if isinstance(table, Packed):  # without the rows' numbers, which move when another stock gains a year
                digest.update(ascii([table.blank.header, [row.cells for row in table.unpacked().rows]]).encode())
            else:
                digest.update(table if isinstance(table, bytes) else ascii(table).encode())
        return digest.hexdigest()


def _make_room(document: Document, overrides: Overrides) -> None:
    """A bare table's series are found only later, and yet each can be changed by its position."""
    series = document.values.get("series") or []
    positions = [int(match[1]) for text in overrides if (match := re.match(r"\s*series\.([0-9]{1,2})\.", text))]
    if (
        positions
        and isinstance(series, list)
        and all(isinstance(s, dict) and s.keys().isdisjoint(DATA_ROLES) for s in series)
    ):
        document.values["series"] = series + [{} for _ in range(len(series), max(positions) + 1)]


def name_frames(data: object, loaded: dict[tuple[str, str | None], Loaded]) -> object:
    """The value of `data`, with each data frame moved to `loaded` and named as a file would be."""
    if is_frame(data):
        name = FRAME + f" {len(loaded) + 1}" * ((FRAME, None) in loaded)
        loaded[name, None] = Loaded(None, frame_rows(data, name))
        return name
    if isinstance(data, Mapping) and is_frame(data.get("file")):
        return {**data, "file": name_frames(data["file"], loaded)}
    if isinstance(data, list | tuple):
        return [entry if isinstance(entry, list | tuple) else name_frames(entry, loaded) for entry in data]
    return data
