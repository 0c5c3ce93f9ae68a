"""How a function becomes a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from aspicpy.kernels.compilation.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Inner kernels allocate nothing and are never called from Python. Leaving out reference counts and wrappers halves
# the time to compile them, and stops threads from contending for the counts of shared arrays.
_INNER = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}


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
