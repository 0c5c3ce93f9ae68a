"""Where compiled code is kept, and who is told when some is missing. Importing this module does not load numba."""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

_listeners: list[Callable[[], None]] = []


def on_compile(callback: Callable[[], None]) -> None:
    """Call `callback` once, when a kernel is first found missing from the cache."""
    _listeners.append(callback)


def announce_compilation() -> None:
    while _listeners:
        _listeners.pop()()


@cache
def cache_folder() -> Path | None:
    """A folder named after the kernels' source, or None if none can be written.

    numba notices an edit only in a function's own file, so a folder shared between versions could serve stale code.
    """
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    try:
        folder = _cache_root() / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):  # RuntimeError: there is no home folder
        return None
    return folder if os.access(folder, os.W_OK) else None


def _cache_root() -> Path:
    if chosen := os.environ.get("ASPICPY_CACHE_DIR"):
        return Path(chosen)
    usual = {"win32": "AppData/Local", "darwin": "Library/Caches"}.get(sys.platform, ".cache")
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    return Path(os.environ.get(variable) or Path.home() / usual) / "aspicpy"
