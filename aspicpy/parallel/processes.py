"""Map a function over many items: in this process, on local cores, or on a dask cluster, with the same results."""

import _thread
import itertools
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import CancelledError, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from types import FrameType
from typing import Any, TypeVar

from aspicpy.model.errors import InputError
from aspicpy.model.version import __version__
from aspicpy.parallel.interrupts import result_of
from aspicpy.parallel.threads import cores

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Items travel in chunks, to spread the cost of a message, but small enough to keep progress smooth.
LARGEST_CHUNK = 16
#: Chunks in flight for each worker. This bounds memory, and keeps workers busy behind one slow chunk.
CHUNKS_AHEAD = 4
TASKS_AHEAD = 2
SECONDS_BETWEEN_LOOKS = 0.02
SECONDS_TO_CONNECT = 5
SECONDS_FOR_A_WORKER = 10
#: The most that `ProcessPoolExecutor` accepts on Windows.
MOST_WINDOWS_WORKERS = 61


@dataclass(frozen=True)
class Pool:
    """`submit` takes a call without arguments and returns a future. Without it, work is done in this process."""

    workers: int = 1
    submit: Callable[[Callable[[], Any]], Any] | None = None

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], chunk: int | None = None
    ) -> Iterator[Result]:
        """Results in the order of `items`, which are drawn only as they are needed.

        `function` must pickle: a top-level function, or a `functools.partial` of one. What it raises is raised here.
        """
        if self.submit is None:
            yield from map(function, items)
            return
        chunk = chunk or self.chunk_for(len(items) if isinstance(items, Sized) else 0)
        remaining = iter(items)
        futures: deque[Any] = deque()
        while batch := list(itertools.islice(remaining, chunk)):
            futures.append(self.submit(partial(_apply, __version__, function, batch)))
            if len(futures) >= CHUNKS_AHEAD * self.workers:
                yield from result_of(futures.popleft())
        while futures:
            yield from result_of(futures.popleft())

    def as_finished(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """As `map`, but in whatever order they finish, for long tasks among which a slow one must hold up no other."""
        if self.submit is None:
            yield from map(function, items)
            return
        remaining = iter(items)
        futures: list[Any] = []
        while True:
            room = itertools.islice(remaining, TASKS_AHEAD * self.workers - len(futures))
            futures += [self.submit(partial(_apply, __version__, function, [item])) for item in room]
            if not futures:
                return
            while not (finished := [future for future in futures if future.done()]):
                time.sleep(SECONDS_BETWEEN_LOOKS)
            for future in finished:
                futures.remove(future)
                yield from future.result()

    def chunk_for(self, count: int) -> int:
        """How many of `count` items to send at a time."""
        return max(1, min(LARGEST_CHUNK, count // (2 * CHUNKS_AHEAD * self.workers)))


@contextmanager
def executor(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    """The workers of the dask `scheduler` if one is given, and otherwise `jobs` local processes (default: all cores).

    Leaving the block, by Ctrl-C too, abandons whatever is unfinished.
    """
    workers = jobs or cores()
    if scheduler is None and workers == 1:
        yield Pool()
        return
    with _processes(workers) if scheduler is None else _cluster(scheduler) as pool:
        yield pool


def _apply(version: str, function: Callable[[Item], Result], items: list[Item]) -> list[Result]:
    _require_version("A worker", __version__, version)  # one may join a cluster after the first check
    return [function(item) for item in items]


def _require_version(who: str, installed: str | None, wanted: str) -> None:
    if installed != wanted:
        has = "no aspicpy" if installed is None else f"aspicpy {installed}"
        raise InputError(f"{who} has {has}, and this is aspicpy {wanted}. Install the same version on every machine.")


@contextmanager
def _processes(workers: int) -> Iterator[Pool]:
    if sys.platform == "win32":
        workers = min(workers, MOST_WINDOWS_WORKERS)
    # A forked worker starts with the kernels loaded, but forking is safe only on Linux and without other threads.
    forkable = sys.platform == "linux" and threading.active_count() == 1
    context: Any = multiprocessing.get_context("fork" if forkable else "spawn")
    stop = context.RawValue("b", 0)
    processes = ProcessPoolExecutor(workers, context, _Worker.start, (stop,))

    def submit(call: Callable[[], Any]) -> Any:
        with _interrupts_held():
            return processes.submit(_Worker.run, call)

    try:
        yield Pool(workers, submit)
    finally:
        stop.value = 1
        processes.shutdown(cancel_futures=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile never sees Ctrl-C, which would print a traceback while it is starting up."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Worker:
    """A local worker's own state. It is stopped by an exception and not killed, so that its task can tidy up."""

    stop: Any
    busy = False

    @classmethod
    def start(cls, stop: Any) -> None:
        cls.stop = stop
        signal.signal(signal.SIGINT, cls._interrupt)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        threading.Thread(target=cls._watch, daemon=True).start()

    @classmethod
    def run(cls, call: Callable[[], Result]) -> Result | None:
        cls.busy = True
        try:
            return None if cls.stop.value else call()
        finally:
            cls.busy = False

    @classmethod
    def _interrupt(cls, _signal: int, _frame: FrameType | None) -> None:
        if cls.busy and cls.stop.value:
            cls.busy = False
            raise KeyboardInterrupt

    @classmethod
    def _watch(cls) -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        while parent.is_alive():
            parent.join(0.1)
            if cls.stop.value:
                _thread.interrupt_main()
        cls.stop.value = 1
        _thread.interrupt_main()
        time.sleep(0.5)  # for the task to remove its temporary files
        os._exit(1)


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs dask. Install it with: pip install "aspicpy[cluster]"') from None
    for name in ("distributed", "distributed.client"):  # these log tracebacks of what is reported below
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no dask scheduler answers there. Check that it is running, and give the "
            "address that it printed, in the form tcp://HOST:PORT."
        ) from error
    try:
        yield Pool(_check_workers(client, address), partial(client.submit, pure=False))
    except distributed.KilledWorker as error:
        raise ChildProcessError(f"workers of {address} died repeatedly on one task; see their logs") from error
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError):
            raise
        raise ConnectionError(f"lost the scheduler at {address}") from error
    finally:
        client.close()


def _check_workers(client: Any, address: str) -> int:
    """The number of threads in the cluster, once it is known that every worker has this version."""

    def version() -> str | None:  # nested, so that it travels by value and runs where aspicpy is missing
        try:
            from aspicpy.model import version
        except ImportError:
            return None
        return version.__version__

    try:
        client.wait_for_workers(1, timeout=SECONDS_FOR_A_WORKER)
    except TimeoutError:
        raise InputError(f"--scheduler {address}: it has no workers. Start one with: dask worker {address}") from None
    for worker, installed in client.run(version, on_error="ignore").items():
        _require_version(f"The worker at {worker}", installed, __version__)
    return max(1, sum(client.nthreads().values()))
