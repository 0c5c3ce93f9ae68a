"""All that relies on numba's internals: a cache that loads quickly and fails harmlessly, and calls by address."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import config, typeof, types
from numba.core.caching import FunctionCache, NullCache
from numba.extending import intrinsic

from aspicpy.kernels.compilation.cache import announce_compilation

_addresses: dict[Any, int] = {}


class _Cache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba's own version first imports all that it would need to compile anything, scipy included. That doubles
        # the time a command takes to start, and kernels that allocate nothing need none of it.
        try:
            compiled = self._load_overload(sig, target_context)
        except Exception:  # whatever is wrong with a stored file, compiling again replaces it
            compiled = None
            with suppress(OSError):
                self.flush()
        if compiled is None:
            announce_compilation()
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run time, and this one nothing
            super().save_overload(sig, data)


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> None:
        announce_compilation()


def keep(dispatcher: Any, folder: Path | None) -> None:
    """Store what `dispatcher` compiles under `folder`, leaving other users of numba as they were."""
    if folder is None:
        dispatcher._cache = _NoCache()
        return
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        dispatcher._cache = _Cache(dispatcher.py_func)
    finally:
        config.CACHE_DIR = usual


def address_of(dispatcher: Any, argument: Any) -> int:
    """Where an entry that takes `argument` and returns a float is in memory, once it is compiled or loaded.

    The optimizer calls a score by its address. So it is compiled once for all estimators, and numba does not optimize
    the score again with every layer of the optimizer, which would double the wait on a first run.
    """
    if dispatcher not in _addresses:
        if not dispatcher.overloads:
            dispatcher.compile(types.float64(typeof(argument)))
        (compiled,) = dispatcher.overloads.values()
        _addresses[dispatcher] = int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))
    return _addresses[dispatcher]


def _call(_typing_context: Any, address: Any, argument: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kind = context.call_conv.get_function_type(types.float64, [argument])
        function = builder.inttoptr(values[0], kind.as_pointer())
        return context.call_conv.call_function(builder, function, types.float64, [argument], [values[1]])[1]

    return types.float64(address, argument), generate


#: In a kernel, `call(address, argument)` runs what `address_of` found.
call: Callable[[int, Any], float] = intrinsic(_call)
