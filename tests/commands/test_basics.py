"""The commands, as a user calls them on one file."""

import contextlib
import csv
import errno
import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from aspicpy import estimators
from aspicpy.cli import samples as catalogue
from aspicpy.cli.commands import COMMANDS
from aspicpy.model.version import __version__

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, limits or terminals")


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_version_and_every_help(cli):
    assert cli("--version").out == f"aspicpy {__version__}\n"
    for name in COMMANDS:
        assert name in cli("--help").out
        assert cli(name, "--help").out.startswith(f"Usage: aspicpy {name}")


@pytest.mark.parametrize(("call", "spared"), [(["--help"], {"numpy"}), (["check", "hake.yaml"], set())])
def test_quick_commands_load_nothing_heavy(process, samples, call, spared):
    run = process(*call, env={"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.rpartition("|")[2].strip() for line in run.err.splitlines()}
    assert run.status == 0 and "typer" in loaded
    assert not loaded & {"numba", "scipy", "rich.console", "matplotlib", "openpyxl", "distributed", *spared}


def test_fit_writes_a_report_and_json_and_says_the_status(cli, samples):
    before = contents()
    run = cli("fit", "albacore.csv")
    assert run.status == 0
    assert "The stock is overfished, and overfishing is occurring." in run.out
    assert "cpue as index" in run.err
    assert set(contents()) - set(before) == {Path("albacore.fit"), Path("albacore.fit.json")}
    result = json.loads(Path("albacore.fit.json").read_text())
    assert result == cli("fit", "albacore.csv", "--json").json
    assert result["input"] == {
        "name": "albacore.csv",
        "sha256": hashlib.sha256(before[Path("albacore.csv")]).hexdigest(),
    }
    assert list(result)[:6] == ["format_version", "aspicpy_version", "input", "settings", "data", "status"]
    assert result["trajectory"]["f"][-1] is None
    assert (cli("fit", "albacore.csv", "--quiet").out, cli("check", "albacore.csv", "--quiet").err) == ("", "")


def test_options_override_the_file_and_csv_agrees_with_json(cli, samples):
    options = ("--set", "model.shape=fox", "--seed", 7, "--trials", 30, "--out", "new/folder", "--csv", "--json")
    result = cli("bootstrap", "hake.yaml", *options).json
    assert (result["settings"]["seed"], result["bootstrap"]["trials"], result["estimates"]["n"]) == (7, 30, 1)
    os.chdir("new/folder")
    estimates = {row["quantity"]: row["estimate"] for row in table("hake.estimates.csv")}
    assert float(estimates["msy"]) == result["estimates"]["msy"]
    assert [float(row["biomass"]) for row in table("hake.trajectory.csv")] == result["trajectory"]["biomass"]
    assert [float(row["residual"]) for row in table("hake.series.csv")] == result["series"][0]["residual"]
    row = next(row for row in table("hake.intervals.csv") if (row["quantity"], float(row["level"])) == ("k", 80))
    assert [float(row["low"]), float(row["high"])] == result["bootstrap"]["intervals"]["k"]["80"]
    assert len(table("hake.trials.csv")) == 30


@pytest.mark.parametrize("call", [("bootstrap", "--trials", "50"), ("profile",)])
def test_intervals_that_leave_out_process_error_say_so(cli, samples, call):
    for estimator, said in (("observation", True), ("kalman", False)):
        done = cli(call[0], "hake.yaml", *call[1:], "--set", f"fit.estimator={estimator}")
        assert "80% low" in done.out
        assert ("assume no process error" in " ".join(done.out.split())) is said


def test_the_default_file(cli, samples):
    assert "no control.yaml or aspic.inp" in cli("fit").err
    Path("hake.inp").rename("aspic.inp")
    assert cli("fit", "--json").json["input"]["name"] == "aspic.inp"
    Path("hake.yaml").rename("control.yaml")
    assert cli("fit", "--json").json["input"]["name"] == "control.yaml"
    assert cli("run", "--json").json["input"]["name"] == "aspic.inp"


def test_a_suspect_result_is_written_with_status_3(cli, samples):
    run = cli("fit", "hake.csv", "--set", "parameters.msy.bounds=[280, 400]")
    assert run.status == 3
    assert "suspect" in run.out and "Warning: hake.csv: " in run.err and "msy is at its bound" in run.err
    assert "error code  10\n" in Path("hake.fit").read_text()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (["missing.yaml"], "missing.yaml"),
        (["hake.yaml", "--set", "model.shpe=fox"], "shape"),
        (["hake.yaml", "--out", "hake.csv/results"], "hake.csv is a file"),
        (["hake.yaml", "--jobs", 0], "--jobs is 0"),
        (["hake.yaml", "--summary", "lobster.csv"], "not a summary of runs"),
        (["hake.yaml", "--csv", "--set", "data=hake.series.csv"], "hake.series.csv is an input"),
    ],
)
def test_a_wrong_call_changes_nothing(cli, samples, call, words):
    Path("hake.fit").write_text("earlier")
    Path("hake.series.csv").write_bytes(Path("hake.csv").read_bytes())
    before = contents()
    run = cli("fit", *call)
    assert (run.status, run.out, run.err.count("Error:")) == (2, "", 1)
    assert words in run.err
    assert contents() == before


def test_a_read_only_folder_is_found_before_the_work(cli, samples, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "write_bytes", refuse)  # permissions do not bind an administrator
    monkeypatch.setattr(estimators, "fit", lambda _: pytest.fail("fitted"))
    run = cli("fit", "hake.yaml")
    assert run.status == 1 and "read-only" in run.err and "--out" in run.err


def test_an_unexpected_error_has_a_traceback_only_on_request(cli, samples, monkeypatch):
    monkeypatch.setattr(estimators, "fit", lambda _: 1 / 0)
    run = cli("fit", "hake.yaml")
    assert run.status == 1 and "unexpected ZeroDivisionError" in run.err and "Traceback" not in run.err
    monkeypatch.setenv("ASPICPY_TRACEBACK", "1")
    assert "Traceback" in cli("fit", "hake.yaml").err


def test_an_ascii_console_and_a_hostile_title(process, samples):
    title = 'title="Merluza \\u00f1 \\u9b5a \\e[31m[bold]"'
    plain_c = {"PYTHONIOENCODING": "ascii", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    run = process("fit", samples / "hake.yaml", "--set", title, env=plain_c)
    assert run.status == 0
    assert run.out.startswith("Merluza \\xf1 \\u9b5a") and "\x1b" not in run.out
    assert Path("hake.fit").read_text(encoding="utf-8").startswith("Merluza ñ 魚")


@posix
def test_a_terminal_gets_a_bar_and_no_markup(samples):
    import pty

    ours, theirs = pty.openpty()
    call = [sys.executable, "-m", "aspicpy", "bootstrap", "hake.yaml", "--trials=20", "--set", "title='[red]x :fish:'"]
    shown = b""
    with subprocess.Popen(call, stdout=theirs, stderr=theirs, env={**os.environ, "TERM": "xterm"}) as child:
        os.close(theirs)
        with contextlib.suppress(OSError):  # how Linux signals the end
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    assert child.returncode == 0
    assert b"[red]x :fish:" in shown and b"Bootstrap" in shown and b"/20" in shown


@posix
def test_a_full_disk_leaves_the_old_results(process, cli, samples):
    import resource

    cli("bootstrap", "hake.yaml", "--trials", 20)
    before = contents()

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))  # room for .bot and .det, but not .bio

    run = process("bootstrap", "hake.yaml", "--trials", 300, preexec_fn=limit, env={"PYTHONDONTWRITEBYTECODE": "1"})
    assert run.status == 1 and "cannot write hake.bio" in run.err and "ulimit -f" in run.err
    assert contents() == before


def test_a_closed_pipe(samples):
    call = [sys.executable, "-m", "aspicpy", "check", "hake.yaml"]
    with subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        child.stdout.close()
        (message,) = child.stderr.read().splitlines()
    assert child.returncode == 1 and "standard output is closed" in message


def test_check_summarizes_and_writes_nothing(cli, samples):
    before = contents()
    run = cli("check", "missing.yaml", "hake.inp")
    assert run.status == 2 and "hake.inp is valid." in run.out and "1965-1988" in run.out
    result = cli("check", "hake.csv", "--json", "--set", "parameters.msy.bounds=[100, 900]").json
    assert result["series"][0]["observations"] == 24
    assert {p["name"]: p["bounds"] for p in result["parameters"]}["msy"] == [100, 900]
    assert contents() == before


def test_init_writes_a_control_file_that_fits_and_never_replaces_one(cli, samples):
    assert cli("init", "hake.csv", "--out", "new").status == 0
    assert cli("fit", "new/hake.yaml", "--json").json["estimates"] == cli("fit", "hake.csv", "--json").json["estimates"]
    before = contents()
    assert "already exists" in cli("init", "hake.csv").err
    assert cli("init").status == cli("init", "hake.csv", "--example", "hake").status == 2
    assert contents() == before


def test_every_example_comes_with_what_it_needs(cli, folder):
    for name in catalogue.names():
        assert cli("init", "--example", name, "--out", name).status == 0
        if catalogue.next_step(name) == "aspicpy assess" and "simulat" not in name:
            assert cli("check", f"{name}/{name}.yaml").status == 0
    assert {path.name for path in Path("man").iterdir()} >= {"aspicpy.1", "aspicpy-control.5"}
    unknown = cli("init", "--example", "../pyproject.toml")
    assert unknown.status == 2 and "albacore" in unknown.err


def test_examples_share_a_table_but_spare_an_edited_one(cli, folder):
    assert cli("init", "--example", "lobster").status == 0
    assert "Kept lobster.csv" in cli("init", "--example", "lobster_priors").out
    Path("hake.csv").write_text("mine")
    assert cli("init", "--example", "hake").status == 2
    assert Path("hake.csv").read_text() == "mine" and not Path("hake.yaml").exists()


def test_convert_replaces_only_when_forced_and_never_its_input(cli, samples):
    assert "--force" in cli("convert", "hake.inp").err
    assert "is an input" in cli("convert", "hake.inp", "--to", "aspic5", "--force").err
    assert cli("convert", "hake.inp", "--force").out == "Wrote hake.yaml\n"
    assert cli("fit", "hake.yaml", "--json").json["estimates"] == cli("fit", "hake.inp", "--json").json["estimates"]
