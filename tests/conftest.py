"""Fixtures for running the command line and R."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from clusters import cluster  # noqa: F401 (a fixture)

from aspicpy.cli.app import build_app

SAMPLES = Path(__file__).resolve().parents[1] / "sample_inputs"


@dataclass(frozen=True)
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder, with a space and an accent in its name."""
    place = tmp_path / "évaluation 1"
    place.mkdir()
    monkeypatch.chdir(place)
    return place


def results_among(_folder, names):
    """What commands have written beside the samples, as the README's first one does."""
    return [name for name in names if name.partition(".")[2] not in ("", "md", "csv", "yaml", "inp", "a7inp")]


@pytest.fixture
def samples(folder):
    """The current folder, holding a copy of every sample input."""
    shutil.copytree(SAMPLES, folder, ignore=results_among, dirs_exist_ok=True)
    return folder


@pytest.fixture
def cli(capsys):
    """Run a command in this process, which is quick because the kernels stay loaded."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            build_app()([str(argument) for argument in arguments], prog_name="aspicpy")
        return Run(stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def process():
    """Run a command as a process of its own. `env` adds to the environment."""

    def run(*arguments, env=None, **options):
        call = [sys.executable, "-m", "aspicpy", *map(str, arguments)]
        environment = {**os.environ, "PYTHONIOENCODING": "utf-8", **(env or {})}
        done = subprocess.run(call, capture_output=True, encoding="utf-8", env=environment, timeout=300, **options)
        return Run(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def r(tmp_path):
    """Run R code in the current folder, and return the words that it prints."""
    if shutil.which("Rscript") is None:
        pytest.skip("R is not installed")

    def run(code):
        script = tmp_path / "script.R"
        script.write_text("options(warn = 2, digits = 12)\n" + code, encoding="utf-8")
        done = subprocess.run(["Rscript", "--vanilla", script], capture_output=True, encoding="utf-8", timeout=60)
        assert done.returncode == 0, done.stderr
        return done.stdout.split()

    return run
