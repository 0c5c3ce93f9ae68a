"""Keep a file from being replaced: on Windows as another program would, and elsewhere by making it read-only."""

import errno
import os
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest

from aspicpy.render.saving import locks

WINDOWS = sys.platform == "win32"
CAUSE = "another program has it open" if WINDOWS else "it is read-only"
windows = pytest.mark.skipif(not WINDOWS, reason="needs Windows' locks")


@contextmanager
def locked(name, excel=False):
    """R and Python let others write to a file that they are reading, but not rename it. Excel allows neither."""
    path = Path(name)
    path.touch()
    hold = _read_only if not WINDOWS else _open_in_excel if excel else Path.open
    with hold(path), patch.object(locks, "PATIENCE_SECONDS", 0.0):
        yield


@contextmanager
def _open_in_excel(path):
    import ctypes

    read, share_read, existing = ctypes.c_ulong(0x80000000), 1, 3
    handle = ctypes.windll.kernel32.CreateFileW(str(path), read, share_read, None, existing, 0, None)
    assert handle != -1
    try:
        yield
    finally:
        ctypes.windll.kernel32.CloseHandle(handle)


@contextmanager
def _read_only(path):
    real_open, target = os.open, path.resolve()

    def refusing(name, flags, *rest):  # permissions do not bind an administrator
        if Path(name).resolve() == target and flags & os.O_WRONLY:
            raise PermissionError(errno.EACCES, "Permission denied", name)
        return real_open(name, flags, *rest)

    path.chmod(0o444)
    try:
        with patch.object(os, "open", refusing if os.geteuid() == 0 else real_open):
            yield
    finally:
        path.chmod(0o644)
