"""A real dask cluster on this machine."""

import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from executor_tasks import wait_until

ENVIRONMENT = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, Path(__file__).parents[:2]))}


@contextmanager
def started(*arguments, folder):
    call = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1", "--no-dashboard"]
    call += ["--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(call, env=ENVIRONMENT, cwd=folder, stderr=subprocess.DEVNULL) as child:
        try:
            yield child
        finally:
            child.kill()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The address of a real scheduler, and its two worker processes, which cannot see the tests' current folder."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    card = ("--scheduler-file", folder / "scheduler.json")
    with ExitStack() as stack:
        stack.enter_context(started("scheduler", "--port", 0, *card, folder=folder))
        worker = ("worker", "--nthreads", 1, "--no-nanny", "--local-directory", folder, *card)
        workers = [stack.enter_context(started(*worker, folder=folder)) for _ in range(2)]
        wait_until(card[1].exists)
        with distributed.Client(scheduler_file=str(card[1]), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, workers
