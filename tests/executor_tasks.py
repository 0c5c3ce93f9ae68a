"""Work for the tests of executors, in a module that worker processes can import."""

import os
import time
from pathlib import Path

from aspicpy.model.errors import InputError
from aspicpy.render.saving import append_row


def square(number):
    return number * number


def slow_square(number):
    time.sleep(0.02)
    return number * number, os.getpid()


def refuse_three(number):
    if number == 3:
        raise InputError("three is wrong")
    return number


def wait_with_a_file(folder):
    """Stands for a task that is in the middle of writing."""
    marker = Path(folder) / str(os.getpid())
    try:
        marker.touch()
        for _ in range(6000):
            time.sleep(0.01)
    finally:
        marker.unlink()


def append_rows(job):
    path, writer = job
    for row in range(50):
        append_row(path, "writer row padding", f"{writer} {row} {'x' * 5000}")


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
