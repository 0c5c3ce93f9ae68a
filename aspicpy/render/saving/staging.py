"""Swap a set of new files for the old ones, and clear up after a run that was killed while it did so.

A run keeps a record, `.aspicpy-ID.tmp`, locked for as long as it has temporary files. It writes the new files as
`.aspicpy-ID.new0.tmp` and so on, and then lists their real names in the record. Next it moves every old file aside, to
`.aspicpy-ID.old0.tmp`, and only then moves the new ones in. So at no moment does the folder mix two runs.
"""

import json
import os
import re
import sys
import time
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from aspicpy.render.saving import locks
from aspicpy.render.saving.remedies import named

if sys.platform == "win32":
    _HOST = os.environ.get("COMPUTERNAME", "")
else:
    _HOST = os.uname().nodename
#: The first digits of an ID. Locks on a shared disk may not reach other machines, so their files are judged by age.
MACHINE = f"{zlib.crc32(os.fsencode(_HOST)):08x}"
SECONDS_UNTIL_ABANDONED = 24 * 3600
_TEMPORARY = re.compile(r"\.aspicpy-([0-9a-f]{12,16})(\.(new|old)[0-9]+)?\.tmp")


def fresh_name(folder: Path) -> Path:
    return folder / f".aspicpy-{MACHINE}{os.urandom(4).hex()}.tmp"


def write_all(file: BinaryIO, data: bytes) -> None:
    """An unbuffered write may take only a part, as when the disk fills."""
    while data:
        data = data[file.write(data) :]


@dataclass(frozen=True)
class Stage:
    record: Path
    file: BinaryIO  # the record, open and locked
    targets: Sequence[Path]

    def new(self, number: int) -> Path:
        return self.record.with_suffix(f".new{number}.tmp")

    def old(self, number: int) -> Path:
        return self.record.with_suffix(f".old{number}.tmp")

    @contextmanager
    def swapped(self, option: str) -> Iterator[None]:
        """Put the new files in place. If that fails, or the block does, put the old ones back."""
        folder = self.record.parent
        with named(self.targets[0], option):
            write_all(self.file, json.dumps([os.path.relpath(target, folder) for target in self.targets]).encode())
        with locks.turn_in(folder):
            arrived = 0
            try:
                for number, target in enumerate(self.targets):
                    with named(target, option), suppress(FileNotFoundError):
                        locks.rename(target, self.old(number))
                for number, target in enumerate(self.targets):
                    with named(target, option):
                        locks.rename(self.new(number), target)
                    arrived += 1
                yield
            except BaseException:
                with suppress(OSError):  # the record then stays, and a later run completes one set or the other
                    for number in reversed(range(arrived)):
                        locks.rename(self.targets[number], self.new(number))
                    self.settle()
                raise
            with suppress(OSError):
                self.file.truncate(0)

    def settle(self) -> None:
        """Complete the old set, or the new one if it has begun to arrive. No file that is in place is touched."""
        source = self.old if self.new(0).exists() else self.new
        for number, target in enumerate(self.targets):
            if os.path.lexists(source(number)) and not os.path.lexists(target):
                locks.rename(source(number), target)
        self.file.truncate(0)


@contextmanager
def staged(targets: Sequence[Path], option: str) -> Iterator[Stage]:
    """Room for the new files, beside the first target."""
    with named(targets[0], option), ExitStack() as cleanup:
        record = None
        while record is None or not record.exists():  # a run that was clearing leftovers got to it before the lock
            record = fresh_name(targets[0].parent)
            cleanup.callback(_remove_if_empty, record)
            file = cleanup.enter_context(record.open("x+b", buffering=0))
            locks.lock(file.fileno())
        stage = Stage(record, file, targets)
        try:
            yield stage
        finally:
            if not _listed(record, file):
                _remove(name(number) for name in (stage.old, stage.new) for number in range(len(targets)))
                with suppress(OSError):
                    file.truncate(0)


def clear_leftovers(folder: Path) -> list[str]:
    """Finish or undo the saving of any run that was killed here, and return the names then in the folder."""
    names = _names_in(folder)
    runs: dict[str, list[Path]] = {}
    for match in filter(None, map(_TEMPORARY.fullmatch, names)):
        runs.setdefault(match[1], []).append(folder / match[0])
    for run, files in runs.items():
        with suppress(OSError):  # they are another user's, or another run has just cleared them
            _clear(folder / f".aspicpy-{run}.tmp", files, run.startswith(MACHINE))
    return _names_in(folder) if runs else names


def _clear(record: Path, files: list[Path], local: bool) -> None:
    abandoned = all(time.time() - file.lstat().st_mtime > SECONDS_UNTIL_ABANDONED for file in files)
    if not (local or abandoned):
        return
    if record.is_file():
        with record.open("r+b", buffering=0) as file:
            try:
                if not locks.try_lock(file.fileno()):
                    return
            except OSError:
                if not abandoned:
                    return
            targets = _listed(record, file)
            # A record that came with someone else's folder must not lead out of it.
            if targets and all(target.parent.resolve().is_relative_to(record.parent.resolve()) for target in targets):
                with locks.turn_in(record.parent):
                    Stage(record, file, targets).settle()
            _remove(files)  # before the lock is released, for a run that has made its record and not yet locked it
    else:
        _remove(path for path in files if path != record)
        record.rmdir()  # `probing` makes a folder of this name
    _remove([record])  # Windows would not while it was open


def _listed(record: Path, file: BinaryIO) -> list[Path]:
    """The targets in a record, if it has a whole list of them."""
    with suppress(OSError, ValueError, TypeError):
        file.seek(0)
        return [record.parent / name for name in json.loads(file.read())]
    return []


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208 (making a Path of each is slow in a large folder)
    except (OSError, ValueError):
        return []


def _remove_if_empty(record: Path) -> None:
    with suppress(OSError):
        if not record.stat().st_size:
            record.unlink()


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
