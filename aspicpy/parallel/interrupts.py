"""Ctrl-C: putting it off for a moment, and hearing it while waiting."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

#: Ctrl-C, a polite kill, a closed terminal and Ctrl-Break.
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def postponed() -> Iterator[Callable[[], None]]:
    """A signal to stop takes effect when the block ends. Ctrl-C does so sooner if the block calls what it is given."""
    if threading.current_thread() is not threading.main_thread():  # which alone gets signals
        yield lambda: None
        return
    received: list[int] = []
    handlers: dict[int, Any] = {each: old for each in _SIGNALS if (old := signal.getsignal(each)) is not None}

    def heed() -> None:
        if received and callable(handler := handlers[received[0]]):
            handler(received.pop(0), None)

    try:
        for number in handlers:
            signal.signal(number, lambda number, _: received.append(number))
        yield heed
    finally:
        for number, handler in reversed(handlers.items()):
            signal.signal(number, handler)
        for number in dict.fromkeys(received):
            signal.raise_signal(number)


def result_of(future: Any) -> Any:
    """Wait for a future. On Windows one long wait is deaf to Ctrl-C, so it takes many short ones."""
    if sys.platform == "win32":
        from concurrent import futures

        while isinstance(future, futures.Future) and not future.done():
            futures.wait([future], 0.1)
    return future.result()


def is_interruption(error: BaseException | None) -> bool:
    """Compiled code and extension modules turn Ctrl-C into other exceptions, with the original as the cause."""
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or is_interruption(error.__cause__ or error.__context__)
    )
