"""A result that cannot be replaced is found before the work, and one that is not in the way stops nothing."""

import shutil
from pathlib import Path

import pytest
from locking import CAUSE, locked, windows

from aspicpy.cli import destinations, steps
from aspicpy.cli.batches import tasks
from aspicpy.cli.options import Options
from aspicpy.kernels.compilation import decorators


@pytest.fixture
def no_work(monkeypatch):
    """Every analysis calls a kernel."""
    monkeypatch.setattr(decorators.Entry, "__call__", lambda *_: pytest.fail("the work was started"))


def with_sum(*names):
    """Copies of an ASPIC file whose verbosity asks for a row in aspic.sum."""
    for name in names:
        shutil.copy("hake.inp", name)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        ("fit", "hake.fit"),
        ("fit --csv", "hake.series.csv"),
        ("fit --plots pdf", "hake.kobe.pdf"),
        ("fit --summary runs.csv", "runs.csv"),
        ("bootstrap", "hake.bio"),
        ("posterior --csv", "hake.posterior_estimates.csv"),
        ("run", "hake.run.json"),
        ("profile", "hake.profile.txt"),
        ("compare", "hake.compare.json"),
        ("diagnose --csv", "hake.peels.csv"),
        ("project --csv", "hake.warnings.csv"),
        ("report", "hake.html"),
        ("simulate", "hake.sim0001.yaml"),
        ("study", "hake.study.txt"),
        ("study", "hake.study.journal"),
        ("gain", "hake.gain.txt"),
        ("update --catch 200 --index 0.7", "hake.update.json"),
        ("evaluate", "hake.evaluate.txt"),
    ],
)
def test_every_command_finds_a_locked_result_before_the_work(cli, samples, no_work, call, name):
    with locked(name, excel=name.endswith("journal")):  # which is only added to
        before = set(Path().iterdir())
        run = cli(*call.split(), "hake.yaml")
    assert run.status == 1 and f"cannot write {name}: {CAUSE}" in run.err
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize("name", ["hake.novel.txt", "hake.novel.json", "hake.draws.csv", "hake.series.csv"])
def test_so_does_a_command_that_is_yet_to_be_written(samples, name):
    with locked(name), pytest.raises(OSError, match=f"cannot write {name}"):
        steps.prepare(Path("hake.yaml"), Options(command="novel", csv=True))


@pytest.mark.parametrize(
    "call", ["fit", "bootstrap --trials 20", "profile", "diagnose --peels 1", "project --trials 20"]
)
def test_all_that_a_command_writes_was_checked(cli, samples, monkeypatch, call):
    call = [*call.split(), "hake.yaml", "--csv", "--out", "out"]
    assert cli(*call).status == 0
    checked = set()
    monkeypatch.setattr(destinations.saving, "check_targets", lambda paths, *_: checked.update(paths))
    monkeypatch.setattr(decorators.Entry, "__call__", lambda *_: 1 / 0)
    cli(*call)
    assert checked == set(Path("out").iterdir())


@pytest.mark.parametrize(
    "name", ["hake.data.csv", "hake.bot", "hake.kobe_matrix.csv", "hake.kobe.pdf", "hake.2.series.csv"]
)
def test_an_input_or_another_commands_result_may_stay_open(cli, samples, name):
    shutil.copy("hake.csv", "hake.data.csv")
    with locked(name, excel=True):
        assert cli("fit", "hake.yaml", "--csv", "--set", "data=hake.data.csv").status == 0


@pytest.mark.parametrize("name", ["aspic.sum", "a.prn", "a.rdat"])
def test_run_checks_what_its_file_asks_for(cli, samples, no_work, name):
    with_sum("a.inp")
    with locked(name, excel=True):
        run = cli("run", "a")
    assert run.status == 1 and f"cannot write {name}: {CAUSE}" in run.err


def test_a_batch_carries_on_past_a_locked_result(cli, samples):
    with locked("hake.fit"):
        run = cli("fit", "hake.inp", "albacore.inp", "--summary", "runs.csv")
    assert run.status == 1 and Path("albacore.fit").exists() and not Path("hake.fit.json").exists()
    assert [line.split(",")[1] for line in Path("runs.csv").read_text().splitlines()] == ["exit_status", "1", "0"]


def test_a_summary_that_is_an_input_is_refused_before_the_work(cli, samples, no_work):
    Path("runs.csv").write_text("file,exit_status\n")
    run = cli("fit", "*.csv", "--summary", "runs.csv")
    assert run.status == 2 and "runs.csv is an input" in run.err and "another --summary" in run.err


def locking_during(monkeypatch, request, task, name):
    """Lock a file while the second run is being computed."""
    work, calls = getattr(tasks, task), []

    def opening(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            (lock := locked(name, excel=True)).__enter__()
            request.addfinalizer(lambda: lock.__exit__(None, None, None))
        return work(*arguments)

    monkeypatch.setattr(tasks, task, opening)


def test_a_summary_opened_midway_is_saved_under_another_name(cli, samples, monkeypatch, request):
    locking_during(monkeypatch, request, "fit", samples / "runs.csv")
    run = cli("fit", "hake.inp", "albacore.inp", "lobster.inp", "--summary", "runs.csv", "--jobs", 1)
    assert run.status == 1 and "rows are in runs-2.csv" in run.err and "Wrote runs.csv" not in run.err
    assert len(Path("runs-2.csv").read_text().splitlines()) == 4


def test_a_run_whose_row_cannot_be_added_writes_nothing(cli, samples, monkeypatch, request):
    with_sum("a.inp", "b.inp")
    locking_during(monkeypatch, request, "run", samples / "aspic.sum")
    assert cli("run", "a.inp", "b.inp").status == 1
    assert Path("a.fit").exists() and list(Path().glob("b.*")) == [Path("b.inp")]
    assert len(Path("aspic.sum").read_text().splitlines()) == 2


@windows
def test_a_reader_of_the_sum_file_does_not_stop_a_row(cli, samples):
    with_sum("a.inp")
    with locked("aspic.sum"):
        assert cli("run", "a").status == 0
    assert len(Path("aspic.sum").read_text().splitlines()) == 2
