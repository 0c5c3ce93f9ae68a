"""However a batch ends, its summaries have a row for each run whose files were written."""

import csv
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from executor_tasks import wait_until

#: Windows can send Ctrl-C only to a whole console, so the batch raises the signal itself when a file appears.
BATCH = """
import os, signal, threading, time
from aspicpy.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
def watch():
    while not os.path.exists("stop"):
        time.sleep(0.005)
    signal.raise_signal(signal.SIGINT)
if os.name == "nt":
    threading.Thread(target=watch, daemon=True).start()
main()
"""
FILES = 300
GROUP = None if sys.platform == "win32" else 0


@pytest.fixture
def batch(samples):
    for number in range(FILES):
        shutil.copy("hake.inp", f"copy{number:03}.inp")  # whose verbosity asks for a row in aspic.sum

    def start(jobs):
        call = [sys.executable, "-c", BATCH, "run", "copy*.inp", f"--jobs={jobs}", "--out=out", "--summary=runs.csv"]
        child = subprocess.Popen(
            call, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, process_group=GROUP
        )
        wait_until(Path("out/copy008.fit").exists, 240)
        return child

    return start


def runs():
    """The inputs that have files, a row in aspic.sum and a row in the summary."""
    with Path("runs.csv").open(newline="") as file:
        rows = [row["file"] for row in csv.DictReader(file) if row["msy"] and row["error"] == ""]
    sums = [line.split()[4] for line in Path("out/aspic.sum").read_text().splitlines()[1:]]
    return sorted(f"{path.stem}.inp" for path in Path("out").glob("*.fit")), sums, rows


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c(batch, jobs):
    with batch(jobs) as child:
        Path("stop").touch() if sys.platform == "win32" else os.killpg(child.pid, signal.SIGINT)
        said = child.stderr.read().splitlines()
    written, sums, rows = runs()
    assert written == sums == rows and 8 < len(rows) < FILES
    assert len(list(Path("out").iterdir())) == 4 * len(rows) + 1  # .fit, .prn, .rdat and .run.json
    assert child.returncode == 1 and said[-2:] == [
        f"{FILES} files: {len(rows)} done, 0 suspect, 0 failed, {FILES - len(rows)} not run. Wrote runs.csv",
        "Error: interrupted. No file was left half written.",
    ]


def test_a_kill_costs_at_most_the_row_that_was_being_saved(batch, cli):
    with batch(2) as child:
        child.kill()
        child.stderr.read()  # the pipe closes only when every worker has ended
    assert cli("fit", "hake.inp", "--out", "out", "--summary", "other.csv").status == 0
    Path("out/hake.fit").unlink()
    written, sums, rows = runs()
    assert sums in (written, written[:-1]) and rows in (written, written[:-1]) and len(written) < FILES
    assert not list(Path().rglob(".aspicpy-*"))
