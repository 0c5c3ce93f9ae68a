"""numba's cache, made quick to load and harmless when it fails. The only module that relies on numba's internals."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import config
from numba.core.caching import FunctionCache, NullCache

from aspicpy.kernels.compiling import announce_compilation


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
