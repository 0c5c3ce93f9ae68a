"""A run's files are replaced together or not at all, whatever happens to it."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from locking import CAUSE, locked, windows

from aspicpy.render.saving import check_folder, clear_leftovers, locks, staging, write_files

OLD = {"a.bot": "old", "a.bio": "old"}
NEW = {"a.det": "new", "a.bot": "new", "a.bio": "new"}
RENAMES = 2 * len(NEW)


def save(folder, texts, **options):
    write_files({folder / name: text for name, text in texts.items()}, **options)


def held(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def at_rename(monkeypatch, number, act):
    """Call `act` before that move of a file, counted from 0."""
    rename, moves = locks.rename, []

    def counted(source, target):
        if source != target:
            moves.append(source)
            if len(moves) == number + 1:
                act()
        rename(source, target)

    monkeypatch.setattr(locks, "rename", counted)


def fail():
    raise OSError(errno.EIO, "Input/output error")


@pytest.mark.parametrize("number", range(RENAMES))
def test_a_failure_at_any_rename_brings_back_the_old_files(tmp_path, monkeypatch, number):
    save(tmp_path, OLD)
    at_rename(monkeypatch, number, fail)
    with pytest.raises(OSError, match=r"cannot write .*a\.(det|bot|bio): Input/output"):
        save(tmp_path, NEW)
    assert held(tmp_path) == OLD


def test_so_does_a_failure_in_what_goes_along_with_them(tmp_path):
    save(tmp_path, OLD)
    with pytest.raises(OSError, match="Input/output"):
        save(tmp_path, NEW, along=fail)
    assert held(tmp_path) == OLD


def test_ctrl_c_waits_for_the_renames_and_what_goes_along(tmp_path, monkeypatch, ctrl_c_raises):
    save(tmp_path, OLD)
    at_rename(monkeypatch, 4, lambda: signal.raise_signal(signal.SIGINT))
    rows = []
    with pytest.raises(KeyboardInterrupt):
        save(tmp_path, NEW, along=lambda: rows.append("row"))
    assert (held(tmp_path), rows) == (NEW, ["row"])


def test_but_not_for_a_long_file_to_be_written(tmp_path, ctrl_c_raises):
    def pieces():
        signal.raise_signal(signal.SIGINT)
        yield "first"
        pytest.fail("carried on")

    save(tmp_path, OLD)
    with pytest.raises(KeyboardInterrupt):
        save(tmp_path, {"a.bot": "new", "a.bio": pieces()})
    assert held(tmp_path) == OLD


@pytest.fixture
def ctrl_c_raises():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_a_locked_file_stops_them_all(tmp_path):
    save(tmp_path, OLD)
    with locked(tmp_path / "a.bio"), pytest.raises(OSError, match=rf"a\.bio: {CAUSE}"):
        save(tmp_path, NEW)
    assert held(tmp_path) == OLD


@windows
@pytest.mark.parametrize("briefly", [False, True])
def test_a_file_opened_after_the_check(tmp_path, monkeypatch, briefly):
    save(tmp_path, OLD)
    readers = []
    at_rename(monkeypatch, 0, lambda: readers.append((tmp_path / "a.bio").open()))
    if briefly:  # as by a virus scanner
        monkeypatch.setattr(time, "sleep", lambda _: readers[0].close())
        save(tmp_path, NEW)
    else:
        monkeypatch.setattr(locks, "PATIENCE_SECONDS", 0.1)
        with pytest.raises(OSError, match=r"a\.bio: another program has it open"):
            save(tmp_path, NEW)
        readers[0].close()
    assert held(tmp_path) == (NEW if briefly else OLD)


def test_a_read_only_file_is_kept(tmp_path):
    save(tmp_path, OLD)
    (tmp_path / "a.bio").chmod(0o444)
    with suppress(PermissionError), (tmp_path / "a.bio").open("a"):
        pytest.skip("permissions do not bind an administrator")
    with pytest.raises(OSError, match=r"a\.bio: it is read-only"):
        save(tmp_path, NEW)
    assert held(tmp_path) == OLD


KILLED = """
import json, os, sys
from contextlib import suppress
from pathlib import Path
from aspicpy.render.saving import locks, write_files
rename, left = locks.rename, [int(sys.argv[2])]
def dying(source, target):
    left[0] -= source != target
    os._exit(9) if left[0] < 0 else rename(source, target)
locks.rename = dying
write_files({Path(sys.argv[1], name): text for name, text in json.loads(sys.argv[3]).items()}, (), lambda: os._exit(9))
"""


@pytest.mark.parametrize("number", [0, 2, 3, 4, RENAMES])
def test_a_killed_run_never_mixes_two_and_is_cleared_up_later(tmp_path, number):
    save(tmp_path, OLD)
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(number), json.dumps(NEW)]).returncode == 9
    left = held(tmp_path)
    assert any(name.startswith(".aspicpy-") for name in left)
    assert len({text for name, text in left.items() if name in NEW}) <= 1
    clear_leftovers(tmp_path)
    assert held(tmp_path) == (NEW if number > len(NEW) else OLD)


def test_clearing_spares_a_run_that_is_writing(tmp_path):
    def pieces():
        yield "n"
        before = sorted(path.name for path in tmp_path.iterdir())
        assert len(before) == 3 and sorted(clear_leftovers(tmp_path)) == before
        yield "ew"

    save(tmp_path, {"a.bot": "new", "a.bio": pieces()})
    assert held(tmp_path) == {"a.bot": "new", "a.bio": "new"}


def test_another_machines_files_are_cleared_only_when_old(tmp_path):
    young, old, mine = ".aspicpy-00000000aaaaaaaa.new0.tmp", ".aspicpy-0123456789ab.tmp", ".aspicpy-notes.tmp"
    save(tmp_path, dict.fromkeys((young, old, mine), "text"))
    for name in (old, mine):
        os.utime(tmp_path / name, (1e9, 1e9))
    assert set(clear_leftovers(tmp_path)) == {young, mine}


def test_a_record_moves_nothing_out_of_its_folder_or_over_a_file(tmp_path):
    folder = tmp_path / "results"
    save(folder, {"mine.txt": "mine"})
    for target in ("../outside.txt", "mine.txt"):
        record = staging.fresh_name(folder)
        record.write_text(json.dumps(["first", target]))
        record.with_suffix(".new1.tmp").write_text("stray")
    clear_leftovers(folder)
    assert held(folder) == {"mine.txt": "mine"} and list(tmp_path.iterdir()) == [folder]


def test_runs_with_the_same_names_take_turns(tmp_path):
    def text_of(name):
        """Windows refuses a reader for the instant in which another run tries whether it may replace the file."""
        for _ in range(100):
            with suppress(PermissionError):
                return (tmp_path / name).read_text()
            time.sleep(0.01)
        return None

    def run(writer):
        def all_mine():
            assert [text_of(name) for name in NEW] == [writer] * len(NEW)

        for _ in range(15):
            clear_leftovers(tmp_path)
            save(tmp_path, dict.fromkeys(NEW, writer), along=all_mine)

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(run, "xyz"))
    clear_leftovers(tmp_path)
    assert held(tmp_path).keys() == NEW.keys()


@windows
def test_a_turn_left_by_a_power_cut_is_taken_at_once_and_keeps_others_out(tmp_path, monkeypatch):
    (marker := tmp_path / ".aspicpy-turn.tmp").touch()
    monkeypatch.setattr(locks, "LONGEST_WAIT_SECONDS", 0.0)
    with locks.turn_in(tmp_path):
        with locks.turn_in(tmp_path):  # a run that gives up waiting must leave the turn as it is
            pass
        with pytest.raises(PermissionError):
            marker.open("a")
    assert not marker.exists()


def test_a_disk_without_locks_is_written_to_and_not_cleared(tmp_path, monkeypatch):
    def no_locks(_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(locks, "try_lock", no_locks)
    save(tmp_path, NEW)
    (record := staging.fresh_name(tmp_path)).touch()
    assert set(clear_leftovers(tmp_path)) == {*NEW, record.name}


@pytest.mark.parametrize(
    ("number", "remedy"),
    [
        (errno.ENOSPC, "Free some space"),
        (errno.EDQUOT, "quota"),
        (errno.EFBIG, "ulimit -f"),
        (errno.EACCES, "writable"),
    ],
)
def test_each_cause_has_its_remedy(tmp_path, monkeypatch, number, remedy):
    def refuse(*_):
        raise OSError(number, "No")

    monkeypatch.setattr(Path, "write_bytes", refuse)
    with pytest.raises(OSError, match=f"cannot write in .*{remedy}.*, or choose another --out") as raised:
        check_folder(tmp_path)
    assert "program" not in str(raised.value)


def test_trying_a_folder_leaves_no_trace(tmp_path):
    check_folder(tmp_path)
    check_folder(tmp_path / "not" / "yet")
    assert not list(tmp_path.iterdir())
