"""The finished work of a study, or of a batch of many stocks, in a text file that is only ever added to.

The first line says what the file is, and which design a study's belongs to. Each other line is the results of one data
set or stock as JSON, and a checksum. A line cut short by a kill fails its checksum, and is simply done again.
"""

import hashlib
import json
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from aspicpy.model.design import Design
from aspicpy.model.errors import InputError
from aspicpy.model.version import __version__
from aspicpy.render.saving.remedies import cause_and_remedy
from aspicpy.render.saving.staging import write_all

FORMAT = 1
#: Fields that no line depends on, so that a study can be extended or scored differently without being done again.
_UNCOUNTED = {
    "title",
    "units",
    "source",
    "notices",
    "columns",
    "replicates",
    "tolerate",
    "management",
    "projection",
    "bootstrap",
}


def _parts(value: Any) -> Any:
    if is_dataclass(value):
        return [_parts(getattr(value, field.name)) for field in fields(value) if field.name not in _UNCOUNTED]
    if isinstance(value, Mapping):
        return [[key, _parts(item)] for key, item in value.items()]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_parts(item) for item in value] if isinstance(value, tuple | list) else value


class Journal:
    def __init__(self, path: Path, design: Design | None = None) -> None:
        """Without a design it is for stocks, whose records each say what they were made from."""
        self.path, self.work = path, "study" if design else "batch"
        self.mark = f"aspicpy {self.work} journal".encode()
        self.header = self.mark + f", format {FORMAT}".encode()
        if design:
            digest = hashlib.sha256(json.dumps(_parts(design)).encode()).hexdigest()
            self.header += f", aspicpy {__version__}, design {digest}".encode()

    def _first_line(self) -> bytes:
        """Empty if there is no journal yet, or only the start of a first line."""
        if not self.path.exists():
            return b""
        with self.path.open("rb") as file:
            line = file.readline(1000)
        if not (line.startswith(self.mark) or self.mark.startswith(line)):
            problem = f"{self.path} is not a {self.work}'s journal, which needs that name."
            raise InputError(f"{problem} Rename it, or use --out.")
        return line.rstrip() if line.endswith(b"\n") else b""

    def discard(self) -> None:
        self._first_line()  # never remove some other file
        self.path.unlink(missing_ok=True)

    def records(self) -> Iterator[Any]:
        if not (first := self._first_line()):
            return
        if first != self.header:
            same_program = first.rpartition(b",")[0] == self.header.rpartition(b",")[0]
            changed = "a different design, seed or data" if same_program else "another version of aspicpy"
            raise InputError(
                f"{self.path} holds work done with {changed}, so the {self.work} cannot resume from it. "
                "Undo the change, add --restart to discard that work, or choose another folder with --out."
            )
        with self.path.open("rb") as file:
            for line in file:
                record, _, checksum = line.rstrip().rpartition(b" ")
                if record and checksum == b"%08x" % zlib.crc32(record):
                    yield json.loads(record)

    @contextmanager
    def adding(self) -> Iterator[Callable[[Any], None]]:
        """A function that adds one record, and has handed it to the system when it returns."""
        started = bool(self._first_line())
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("ab+", buffering=0) as file:

            def write(data: bytes) -> None:
                try:
                    write_all(file, data)
                except OSError as error:
                    problem = f"cannot write {self.path}: {cause_and_remedy(error)}"
                    raise OSError(f"{problem}, and run the {self.work} again; it will resume.") from error

            def add(record: Any) -> None:
                text = json.dumps(record, separators=(",", ":")).encode()
                write(b"%s %08x\n" % (text, zlib.crc32(text)))

            if not started:
                file.truncate(0)
                write(self.header + b"\n")
            file.seek(-1, 2)
            if file.read(1) != b"\n":  # end a line that was cut short
                write(b"\n")
            yield add
