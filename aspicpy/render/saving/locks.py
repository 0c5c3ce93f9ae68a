"""Keeping out of the way of other runs. The system releases every lock here if its process dies."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from aspicpy.render.saving.remedies import in_use

Result = TypeVar("Result")

#: How long Windows is given to release a file that another run, a virus scanner or an indexer has open.
PATIENCE_SECONDS = 2.0
#: Runs hold a lock for moments. One that holds it for this long has been suspended, and is waited for no longer.
LONGEST_WAIT_SECONDS = 10.0

if sys.platform == "win32":
    import msvcrt

    def try_lock(descriptor: int) -> bool:
        """Whether the file is now ours, until it is closed. Raises `OSError` on a disk that has no locks."""
        position = os.lseek(descriptor, 0, os.SEEK_CUR)
        os.lseek(descriptor, 2**31 - 2, os.SEEK_SET)  # a byte far past the end, so that readers are not barred
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        finally:
            os.lseek(descriptor, position, os.SEEK_SET)
        return True

    _WRITE, _DELETE, _SHARE_ALL, _EXISTING, _EXISTING_OR_NEW, _DELETE_ON_CLOSE = 1 << 30, 1 << 16, 7, 3, 4, 1 << 26

    def _open(path: Path, access: int, sharing: int, creation: int, flags: int = 0) -> Callable[[], None]:
        """Open a file in a way that Python's `open` cannot, and return what closes it."""
        import ctypes
        from ctypes.wintypes import DWORD, HANDLE

        system = ctypes.WinDLL("kernel32", use_last_error=True)
        system.CreateFileW.restype = HANDLE
        handle = system.CreateFileW(str(path), DWORD(access), sharing, None, creation, DWORD(flags), None)
        if handle == HANDLE(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        return lambda: system.CloseHandle(HANDLE(handle))

    def try_opening(path: Path, renaming: bool) -> None:
        """Renaming needs the right to delete, which even a reader withholds."""
        _open(path, _WRITE | _DELETE if renaming else _WRITE, _SHARE_ALL, _EXISTING)()

    def _hold_folder(folder: Path, held: ExitStack) -> None:
        """Windows cannot lock a folder, so the turn is a file that only one run can have open.

        That it exists means nothing: a power cut, or a copy of the folder, may leave one behind.
        """

        def opened() -> bool:
            with suppress(PermissionError):  # another run has it, or it is vanishing
                held.callback(_open(folder / ".aspicpy-turn.tmp", _WRITE, 0, _EXISTING_OR_NEW, _DELETE_ON_CLOSE))
                return True
            return False

        _wait_for(opened)

else:
    import fcntl

    def try_lock(descriptor: int) -> bool:
        """Whether the file is now ours, until it is closed. Raises `OSError` on a disk that has no locks."""
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def try_opening(path: Path, renaming: bool) -> None:
        os.close(os.open(path, os.O_WRONLY))

    def _hold_folder(folder: Path, held: ExitStack) -> None:
        descriptor = os.open(folder, os.O_RDONLY)
        held.callback(os.close, descriptor)
        lock(descriptor)


def lock(descriptor: int) -> None:
    """Wait for sole use of a file, until it is closed. Some network disks have no locks, and must do without."""
    with suppress(OSError):
        _wait_for(lambda: try_lock(descriptor))


@contextmanager
def turn_in(folder: Path) -> Iterator[None]:
    """Runs take turns to rename files in a folder, so that two with the same names cannot leave some of each."""
    with ExitStack() as held:
        with suppress(OSError):
            _hold_folder(folder, held)
        yield


def rename(source: Path, target: Path) -> None:
    patiently(lambda: source.replace(target))


def patiently(action: Callable[[], Result]) -> Result:
    """Try again for a little, if Windows says that a file is in use."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return action()
        except PermissionError as error:
            if not in_use(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.02)


def _wait_for(attempt: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + LONGEST_WAIT_SECONDS
    while not attempt():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.002)
    return True
