"""Find out whether a file could be written, by trying and changing nothing. Permissions alone do not tell."""

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from aspicpy.model.errors import InputError
from aspicpy.parallel.interrupts import postponed
from aspicpy.render.saving import locks
from aspicpy.render.saving.remedies import named
from aspicpy.render.saving.staging import fresh_name


def check_folder(folder: Path, option: str = "--out") -> None:
    """Refuse a folder that could be neither written to nor made."""
    with named(f"in {folder if folder.parts else 'the current folder'}", option), postponed():
        existing = next((place for place in (folder, *folder.parents) if place.exists()), folder)
        if existing.exists() and not existing.is_dir():
            raise InputError(f"{existing} is a file, so results cannot go in {folder}. Give {option} a folder.")
        probe = fresh_name(existing)
        try:
            if existing == folder:
                probe.write_bytes(b"\n")  # an empty file would fit on a full disk
            else:
                probe.mkdir()  # Windows may allow one and not the other
        finally:
            with suppress(OSError):
                probe.unlink() if existing == folder else probe.rmdir()


def check_targets(paths: Iterable[Path], inputs: Iterable[Path] = (), option: str = "--out") -> None:
    """Refuse to replace a folder, an input, a read-only file, or one that another program has open."""
    inputs = list(inputs)
    for path in paths:
        with named(path, option), suppress(FileNotFoundError):
            if not path.exists():
                continue
            _check_name_is_free(path, inputs, option)
            locks.patiently(partial(locks.try_opening, path, renaming=True))


def check_appendable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a table that a row could not be added to. A reader does not prevent that."""
    if not path.exists():
        check_folder(path.parent)
        return
    _check_name_is_free(path, list(inputs), "--out")
    with named(path):
        os.close(open_to_append(path))


def open_to_append(path: Path) -> int:
    flags = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)
    try:
        return os.open(path, flags | os.O_CREAT, 0o666)
    except PermissionError:
        if not path.exists():
            raise
        locks.try_opening(path, renaming=False)  # on Windows, only its error tells a file in use from a read-only one
        return os.open(path, flags)


def is_among(path: Path, files: Iterable[Path]) -> bool:
    return any(file.exists() and path.samefile(file) for file in files)


def _check_name_is_free(path: Path, inputs: list[Path], option: str) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder, and a result needs that name. Rename it, or choose another {option}.")
    if is_among(path, inputs):
        raise InputError(f"{path} is an input, and a result would replace it. Rename it, or choose another {option}.")
