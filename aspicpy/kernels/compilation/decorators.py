"""How kernels are compiled, and where the compiled code is kept. Importing this module does not load numba."""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Inner kernels allocate nothing and are never called from Python. Leaving out reference counts and wrappers halves
# the time to compile them, and stops threads from contending for the counts of shared arrays.
_INNER = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}

_listeners: list[Callable[[], None]] = []


def on_compile(callback: Callable[[], None]) -> None:
    """Call `callback` once, when a kernel is first found missing from the cache."""
    _listeners.append(callback)


def announce_compilation() -> None:
    while _listeners:
        _listeners.pop()()


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    from numba import njit

    return cast(Function, njit(**_INNER)(function))


def objective(function: Function) -> Function:
    """A kernel that is passed to `scoring.evaluate`. Passing a dispatcher would defeat the cache."""
    from numba.extending import register_jitable

    return cast(Function, register_jitable(**_INNER)(function))


def entry(function: Function) -> Function:
    """A kernel that Python calls, always with the same types. It is cached, and releases the GIL."""
    from numba import njit

    from aspicpy.kernels.compilation.numba_internals import keep

    dispatcher = njit(error_model="numpy", nogil=True, no_cfunc_wrapper=True, _nrt=False)(function)
    keep(dispatcher, cache_folder())
    return cast(Function, dispatcher)


@cache
def cache_folder() -> Path | None:
    """A folder named after the kernels' source, or None if none can be written.

    numba notices an edit only in a function's own file, so a folder shared between versions could serve stale code.
    """
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.glob("*.py")):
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
