"""Ctrl-C reaches only the main thread, so a search on another has to ask whether it is still wanted."""

import threading

_local = threading.local()


class AbandonedError(Exception):
    """Nobody is waiting for this thread's result any more."""


def stop_when(abandoned: threading.Event) -> None:
    """Make this thread's searches end once `abandoned` is set."""
    _local.abandoned = abandoned


def stop_if_abandoned() -> None:
    if hasattr(_local, "abandoned") and _local.abandoned.is_set():
        raise AbandonedError
