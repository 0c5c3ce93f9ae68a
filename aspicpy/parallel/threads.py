"""Threads for work that is spent inside kernels, which release the GIL."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from aspicpy.parallel.interrupts import result_of

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Called with the work done so far and the whole.
Progress = Callable[[int, int], None]


def cores() -> int:
    """How many this process may use, which under a cluster's scheduler is fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_map(function: Callable[[Item], Result], items: Sequence[Item], jobs: int | None) -> Iterator[Result]:
    """Like `map`, on `jobs` threads or one a core. What is unfinished is dropped if the caller stops or fails."""
    workers = min(jobs or cores(), len(items))
    if workers <= 1:
        yield from map(function, items)
        return
    from concurrent.futures import ThreadPoolExecutor

    from aspicpy.parallel.stopping import stop_when

    abandoned = threading.Event()
    with ThreadPoolExecutor(workers, initializer=stop_when, initargs=(abandoned,)) as pool:
        try:
            futures = deque(pool.submit(function, item) for item in items)
            while futures:
                yield result_of(futures.popleft())
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)
