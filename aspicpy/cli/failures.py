"""Exit statuses, and the one message that each kind of failure gets."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from aspicpy.cli import terminal
from aspicpy.model.errors import InputError
from aspicpy.parallel.interrupts import is_interruption

DONE, FAILED, WRONG_INPUT, SUSPECT = 0, 1, 2, 3
DEBUG_VARIABLE = "ASPICPY_TRACEBACK"


def gravest(statuses: Iterable[int]) -> int:
    return max(statuses, key=(DONE, SUSPECT, WRONG_INPUT, FAILED).index, default=DONE)


def explain(error: BaseException) -> tuple[int, str]:
    """The exit status and the message for an exception."""
    import traceback
    from concurrent.futures import BrokenExecutor

    if os.environ.get(DEBUG_VARIABLE):
        traceback.print_exception(error)
    if isinstance(error, InputError):
        return WRONG_INPUT, str(error)
    if is_interruption(error):
        return FAILED, "interrupted. No file was left half written."
    if isinstance(error, OSError):
        return FAILED, f"{error.filename}: {error.strerror}" if error.filename else str(error)
    if isinstance(error, MemoryError | BrokenExecutor):
        return FAILED, "ran out of memory, or a worker process was killed. Try fewer trials or a lower --jobs."
    first_line = str(error).strip().partition("\n")[0]
    return FAILED, (
        f"unexpected {type(error).__name__}: {first_line}\n"
        f"This is a fault in aspicpy. To see where, set the environment variable {DEBUG_VARIABLE}=1 and run it again."
    )


def raise_if_interrupted(error: Exception) -> None:
    """For code that carries on after an error, which it must not do after Ctrl-C."""
    if is_interruption(error):
        raise KeyboardInterrupt from error


@contextmanager
def reported() -> Iterator[None]:
    """End the program with a message, and not a traceback, whatever goes wrong inside."""
    try:
        yield
    except (Exception, KeyboardInterrupt) as error:
        status, message = explain(error)
        terminal.note(f"Error: {message}")
        raise SystemExit(status) from None
