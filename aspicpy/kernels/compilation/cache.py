"""Where an entry's machine code comes from: the installed package, the user's cache, or else the compiler."""

import hashlib
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

#: Filled when a wheel is built.
BUILT = Path(__file__).parents[1] / "built"
FOLDER_VARIABLE = "ASPICPY_CACHE_DIR"
_CHECKSUM = hashlib.sha256().digest_size

_listeners: list[Callable[[], None]] = []


class UnkeptCodeWarning(UserWarning):
    """The next run will have to compile again."""


def on_compile(callback: Callable[[], None]) -> None:
    """Call `callback` once, when an entry's code is first found missing."""
    _listeners.append(callback)


def code_of(name: str, key: str) -> bytes:
    """`key` is the entry's fingerprint."""
    folder = cache_folder()
    for place in filter(None, (BUILT, folder)):
        if code := stored(place, key):
            return code
    while _listeners:
        _listeners.pop()()
    code = _compiled(name, key)
    try:
        if folder is None:
            raise OSError("there is no home folder")
        store(folder, key, code)
    except OSError as error:
        warnings.warn(
            f"Compiled code cannot be kept in {folder or 'your cache'} ({error.strerror or error}), so every run "
            f"must compile it again. Set the environment variable {FOLDER_VARIABLE} to a folder that you can write in.",
            UnkeptCodeWarning,
            stacklevel=1,
        )
    return code


def stored(folder: Path, key: str) -> bytes | None:
    """None if the file is missing, or differs by a single bit from what was written."""
    try:
        content = (folder / f"{key}.code").read_bytes()
    except OSError:
        return None
    code = content[_CHECKSUM:]
    return code if content == _sealed(key, code) else None


def store(folder: Path, key: str, code: bytes) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    partial = folder / f"{key}.{os.getpid()}.tmp"
    try:
        partial.write_bytes(_sealed(key, code))
        partial.replace(folder / f"{key}.code")
    finally:
        partial.unlink(missing_ok=True)


def _sealed(key: str, code: bytes) -> bytes:
    return hashlib.sha256(key.encode() + code).digest() + code


def cache_folder() -> Path | None:
    """None if there is no home folder to put it in."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen)
    usual = {"win32": "AppData/Local", "darwin": "Library/Caches"}.get(sys.platform, ".cache")
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    try:
        return Path(os.environ.get(variable) or Path.home() / usual) / "aspicpy"
    except RuntimeError:
        return None


def _compiled(name: str, key: str) -> bytes:
    import tempfile

    with tempfile.TemporaryDirectory(prefix="aspicpy-") as scratch:
        compile_into(Path(scratch), name)
        code = stored(Path(scratch), key)
    if code is None:
        raise ChildProcessError("aspicpy's files changed while it was running. Run the command again.")
    return code


def compile_into(folder: Path, *names: str) -> None:
    """Compile these entries, or all, in another process.

    So numba's memory is given back, and neither its settings nor its faults can reach this one.
    """
    import subprocess

    from aspicpy.kernels.compilation.loader import processor

    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {"NUMBA_CPU_NAME": processor(), "NUMBA_CPU_FEATURES": "", "NUMBA_DISABLE_INTEL_SVML": "1"}
    environment["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
    call = [sys.executable, "-m", "aspicpy.kernels.compilation.compiler", str(folder.absolute()), *names]
    # It starts beside this package, because pip's isolated build drops an editable install's folder from PYTHONPATH.
    home = Path(__file__).parents[3]
    done = subprocess.run(call, env=environment, stdin=subprocess.DEVNULL, capture_output=True, cwd=home)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip()
        reason = said if os.environ.get("ASPICPY_TRACEBACK") else said.rpartition("\n")[2] or "it was stopped"
        raise ChildProcessError(
            f"numba could not compile {', '.join(names) or 'the kernels'} ({reason}). Install aspicpy from a wheel, "
            "which needs no compiling, or install another version of numba. ASPICPY_TRACEBACK=1 shows more."
        )
