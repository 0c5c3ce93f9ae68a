"""Serial, local and dask executors give the same results, and leave nothing running."""

import itertools
import multiprocessing
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from clusters import ENVIRONMENT
from executor_tasks import refuse_three, slow_square, square, wait_until

from aspicpy.model.errors import InputError
from aspicpy.parallel import processes as executors
from aspicpy.parallel.processes import executor


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_in_order_and_errors_come_through(jobs):
    with executor(jobs) as pool:
        assert list(pool.map(square, range(300))) == [n * n for n in range(300)]
        assert list(pool.map(square, [])) == []
        with pytest.raises(InputError, match="three is wrong"):
            list(pool.map(refuse_three, range(9)))
    assert not multiprocessing.active_children()


def test_workers_are_spawned_when_forking_is_unsafe_and_items_are_drawn_lazily():
    release, drawn = threading.Event(), itertools.count()
    threading.Thread(target=release.wait, daemon=True).start()
    with executor(2) as pool:
        assert list(itertools.islice(pool.map(square, drawn), 5)) == [0, 1, 4, 9, 16]
        assert {type(child).__name__ for child in multiprocessing.active_children()} == {"SpawnProcess"}
    release.set()
    assert next(drawn) <= 5 + 2 * executors.CHUNKS_AHEAD


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_workers_tidy_up_and_end_with_their_parent(tmp_path, name):
    code = (
        "import signal, sys; from executor_tasks import wait_with_a_file\n"
        "from aspicpy.parallel.processes import executor\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "try:\n"
        "    with executor(2) as pool: list(pool.map(wait_with_a_file, [sys.argv[1]] * 20))\n"
        "except KeyboardInterrupt: pass"
    )
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], env=ENVIRONMENT, stderr=subprocess.PIPE) as parent:
        wait_until(lambda: len(list(tmp_path.iterdir())) == 2)
        parent.send_signal(getattr(signal, name))
        _, errors = parent.communicate(timeout=30)  # the pipe closes only when every worker has ended
    assert b"Traceback" not in errors
    assert not list(tmp_path.iterdir())


def test_a_batch_on_a_cluster_gives_the_same_files(cluster, cli, samples):
    Path("bad.csv").write_text("nothing,useful\n")
    call = ("bootstrap", "hake.csv", "bad.csv", "albacore.csv", "--trials", 20, "--json", "--csv")
    here = cli(*call, "--out", "here")
    there = cli(*call, "--out", "there", "--scheduler", cluster[0])
    assert (there.status, there.out) == (2, here.out)
    names = sorted(path.name for path in Path("here").iterdir())
    assert names == sorted(path.name for path in Path("there").iterdir())
    for name in [name for name in names if not name.endswith(".bot")]:  # .bot has the time in it
        assert Path("here", name).read_bytes() == Path("there", name).read_bytes()


def test_workers_with_another_version_are_refused(cluster, monkeypatch):
    monkeypatch.setattr(executors, "__version__", "0.0.1")
    with pytest.raises(InputError, match=r"worker at .* this is aspicpy 0\.0\.1"), executor(scheduler=cluster[0]):
        pass


def test_a_worker_killed_midway_loses_nothing(cluster):
    address, workers = cluster
    found = []
    with executor(scheduler=address) as pool:
        for result in pool.map(slow_square, range(60), chunk=2):
            found.append(result)
            if len(found) == 20:
                workers[0].kill()
    assert [value for value, _ in found] == [n * n for n in range(60)]
    assert len({worker for _, worker in found[:20]}) == 2
    assert len({worker for _, worker in found[-10:]}) == 1


def test_an_unreachable_scheduler_is_an_input_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as unused:  # bound, so that nothing else can be there, but not listening
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match="no dask scheduler answers"), executor(scheduler=address):
            pass


def test_a_missing_extra_is_an_input_error(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"aspicpy\[cluster\]"), executor(scheduler="unused"):
        pass
