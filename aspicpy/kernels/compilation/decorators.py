"""How a function becomes a kernel. Nothing here loads numba: that is only for `compiler`, in a process of its own."""

import ctypes
import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from aspicpy.kernels.compilation.signatures import Signature

Function = TypeVar("Function", bound=Callable[..., Any])

#: Every entry takes where to put its result, where to put an exception, and its arguments; and returns 0 if it is done.
_MACHINE_CODE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_char_p)
_loading = threading.Lock()


class Kernel:
    """Compiled as part of each entry that calls it. Called from Python, it runs as Python."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)


class Entry(Kernel):
    """Called from Python, it runs its machine code, without the GIL."""

    _address = 0

    @property
    def name(self) -> str:
        return f"{self.function.__module__}.{self.function.__name__}"

    @functools.cached_property
    def signature(self) -> Signature:
        return Signature(self.function)

    @property
    def address(self) -> int:
        """Where its code is in memory, once that is loaded, and compiled if need be."""
        if not self._address:
            from aspicpy.kernels.compilation import cache, fingerprints, loader

            with _loading:
                key = fingerprints.fingerprint(self.function, self.signature)
                self._address = self._address or loader.load(cache.code_of(self.name, key))
        return self._address

    def __call__(self, *arguments: Any) -> Any:
        result, exception = ctypes.c_double(), ctypes.c_void_p()
        if _MACHINE_CODE(self.address)(ctypes.byref(result), ctypes.byref(exception), self.signature.pack(arguments)):
            raise RuntimeError(f"the kernel {self.name} raised an exception")
        return result.value if self.signature.returns else None


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    return cast(Function, Kernel(function))


def entry(function: Function) -> Function:
    """A kernel that Python calls. `signatures` says how its arguments must be annotated."""
    return cast(Function, Entry(function))


def address_of(function: Callable[[Any], float]) -> int:
    """Of an entry, for `call`."""
    return cast(Entry, function).address


@kernel
def call(address: int, argument: Any) -> float:
    """In a kernel, run the entry at `address`, which takes an argument of this type and returns a float.

    The optimizer calls a score in this way, so that it is compiled once for all estimators.
    """
    raise NotImplementedError("only compiled code can call by address")
