"""Write files whole or not at all, and never over an input."""

import contextlib
import os
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from aspicpy.model.errors import InputError

#: Text, bytes, or text in pieces for a file too large to hold in memory.
Content = str | bytes | Iterable[str]

#: How long Windows is given to release a file that another run, a virus scanner or an indexer has open.
PATIENCE_SECONDS = 2.0


def write_files(files: Mapping[Path, Content], inputs: Iterable[Path] = ()) -> None:
    """Write every file under a temporary name, then rename them all: a full disk or Ctrl-C leaves the old ones."""
    inputs = list(inputs)
    for path in files:
        _check_target(path, inputs)
    temporary = {path: path.with_name(f".aspicpy-{os.urandom(6).hex()}.tmp") for path in files}
    try:
        for path, content in files.items():
            with _named(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                _write(temporary[path], content)
        for path in files:
            with _named(path):
                _replace(temporary[path], path)
            del temporary[path]
    finally:
        for leftover in temporary.values():
            with contextlib.suppress(OSError):
                leftover.unlink()


def append_row(path: Path, header: str, row: str) -> None:
    """Add a line to a table that other processes may be adding to, with the header first if the table is new."""
    with _named(path), path.open("ab", buffering=0) as file, _locked(file.fileno()):
        size = file.seek(0, os.SEEK_END)
        data = "".join(line + os.linesep for line in ([row] if size else [header, row])).encode("utf-8", "replace")
        try:
            while data:
                data = data[file.write(data) :]
        except BaseException:
            file.truncate(size)
            raise


def _check_target(path: Path, inputs: list[Path]) -> None:
    if not path.exists():
        return
    if path.is_dir():
        raise InputError(f"{path} is a folder, and a result needs that name. Rename it, or choose another with --out.")
    if any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(
            f"{path} is an input, and a result would replace it. Rename it, or choose a folder with --out."
        )
    with _named(path):
        path.open("ab").close()  # find a file that is read-only, or open in Excel, before replacing any other


def _write(path: Path, content: Content) -> None:
    if isinstance(content, bytes):
        path.write_bytes(content)
        return
    with path.open("w", encoding="utf-8", errors="replace") as file:
        file.writelines([content] if isinstance(content, str) else content)


def _replace(source: Path, target: Path) -> None:
    deadline = time.monotonic() + (PATIENCE_SECONDS if sys.platform == "win32" else 0.0)
    while time.monotonic() < deadline:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(0.05)
    source.replace(target)


@contextlib.contextmanager
def _named(path: Path) -> Iterator[None]:
    """Make an error name the file that the user asked for, and not a temporary one."""
    try:
        yield
    except OSError as error:
        remedy = "Free some space" if "space" in str(error) else "Close it if another program has it open"
        raise OSError(f"cannot write {path}: {error.strerror or error}. {remedy}, or choose another --out.") from error


@contextlib.contextmanager
def _locked(descriptor: int) -> Iterator[None]:
    """Wait for sole use of a file. The system releases the lock if the process dies."""
    if sys.platform == "win32":
        import msvcrt

        def lock(mode: int) -> None:
            os.lseek(descriptor, 2**31 - 2, os.SEEK_SET)  # a byte far past the end, so that readers are not barred
            msvcrt.locking(descriptor, mode, 1)

        while True:
            with contextlib.suppress(PermissionError):
                lock(msvcrt.LK_NBLCK)
                break
            time.sleep(0.01)
        try:
            yield
        finally:
            lock(msvcrt.LK_UNLCK)
    else:
        import fcntl

        with contextlib.suppress(OSError):  # some network disks have no locks; one appending write is the next best
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield  # closing the file releases the lock
