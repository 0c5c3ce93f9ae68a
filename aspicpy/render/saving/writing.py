"""Write a set of files, or add a row to a table."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from aspicpy.parallel.interrupts import postponed
from aspicpy.render.saving import locks
from aspicpy.render.saving.probing import check_targets, open_to_append
from aspicpy.render.saving.remedies import named
from aspicpy.render.saving.staging import staged, write_all

#: Text, bytes, or text in pieces for a file too large to hold in memory.
Content = str | bytes | Iterable[str]


def write_files(
    files: Mapping[Path, Content],
    inputs: Iterable[Path] = (),
    along: Callable[[], None] = lambda: None,
    option: str = "--out",
) -> None:
    """Replace all of these files or none: a full disk, a locked file or Ctrl-C leaves the old ones.

    `along` is called once they are in place, with no Ctrl-C between. If it fails, the old files come back.
    """
    if not files:
        return
    check_targets(files, inputs, option)
    for folder in dict.fromkeys(path.parent for path in files):
        with named(f"in {folder}", option):
            folder.mkdir(parents=True, exist_ok=True)
    with postponed() as heed, staged(list(files), option) as stage:
        for number, (path, content) in enumerate(files.items()):
            with named(path, option):
                _write(stage.new(number), content, heed)
        with stage.swapped(option):
            along()


def append_row(path: Path, header: str, row: str) -> None:
    """Add a line to a table that other processes may be adding to, with the header first if the table is new."""
    with named(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with os.fdopen(locks.patiently(lambda: open_to_append(path)), "ab", buffering=0) as file:
            locks.lock(file.fileno())
            size = file.seek(0, os.SEEK_END)
            data = "".join(line + os.linesep for line in ([row] if size else [header, row])).encode("utf-8", "replace")
            try:
                write_all(file, data)
            except BaseException:
                file.truncate(size)
                raise


def _write(path: Path, content: Content, heed: Callable[[], None]) -> None:
    heed()
    if isinstance(content, bytes):
        path.write_bytes(content)
        return
    with path.open("w", encoding="utf-8", errors="replace") as file:
        for piece in [content] if isinstance(content, str) else content:
            file.write(piece)
            heed()
