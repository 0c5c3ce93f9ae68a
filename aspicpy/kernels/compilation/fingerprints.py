"""A name for an entry's machine code that changes with all that goes into it, so that stale code is never found."""

import hashlib
import sys
import sysconfig
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from aspicpy.kernels.compilation.signatures import Signature

_PACKAGE = "aspicpy.kernels."
_TOOLS = _PACKAGE + "compilation"


def fingerprint(function: Callable[..., Any], signature: Signature) -> str:
    """From the platform, the compiler, and the source and constants of every kernel module that the entry's uses.

    numba's version is no part of it: the code stands alone once it is made.
    """
    digest = hashlib.sha256(f"{_platform()} {function.__module__} {function.__name__} {signature}".encode())
    for tool in ("compiler.py", "signatures.py"):
        digest.update(Path(__file__).with_name(tool).read_bytes())
    used = [function.__module__]
    for name in used:  # which grows
        own, others = _read(name)
        digest.update(own)
        used += [other for other in others if other not in used]
    return digest.hexdigest()[:32]


def _platform() -> str:
    if sys.platform == "win32":
        return sysconfig.get_platform()
    from os import uname

    return f"{sys.platform} {uname().machine} {sys.maxsize}"


@cache
def _read(name: str) -> tuple[bytes, list[str]]:
    """A module's source and constants, wherever those came from; and the kernel modules that it uses."""
    module = sys.modules[name]
    values = {key: value for key, value in vars(module).items() if not key.startswith("__")}
    constants = {key: text for key, value in values.items() if (text := _constant(value))}
    homes = {v.__name__ if isinstance(v, ModuleType) else str(getattr(v, "__module__", "")) for v in values.values()}
    others = sorted(home for home in homes if home.startswith(_PACKAGE) and not home.startswith(_TOOLS))
    return Path(str(module.__file__)).read_bytes() + repr(sorted(constants.items())).encode(), others


def _constant(value: Any) -> str:
    """As text that no version of Python or numpy changes. It is empty for what a kernel cannot hold."""
    if isinstance(value, np.ndarray | np.generic):
        return repr(value.tolist())
    if isinstance(value, tuple):
        return ",".join(map(_constant, value))
    return repr(value) if isinstance(value, int | float | str) else ""
