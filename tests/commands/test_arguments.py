"""Arguments reach aspicpy as they were typed, on Windows too."""

import shutil
from pathlib import Path

import pytest

from aspicpy.render.saving import remedies


def test_nothing_is_expanded(process, samples):
    shutil.copy("hake.inp", "run[1].inp")
    shutil.copy("albacore.inp", "run1.inp")
    Path("out1").mkdir()
    title = "$STOCK %STOCK% ${STOCK} ~ *.inp"
    run = process("fit", "run[1].inp", "--out", "out[1]", "--set", f"title={title}", "--json", env={"STOCK": "cod"})
    assert (run.json["input"]["name"], run.json["settings"]["title"]) == ("run[1].inp", title)
    assert Path("out[1]/run[1].fit").exists() and not list(Path("out1").iterdir())
    assert (
        process("init", "--example", "hake", "--out", "~", env=dict.fromkeys(("HOME", "USERPROFILE"), "out1")).status
        == 0
    )
    assert Path("~/hake.yaml").exists()


@pytest.mark.parametrize(
    ("pattern", "names"),
    [("a/run[1]?.inp", ["run[1]x.inp"]), ("*/run1*", ["run1x.inp"]), ("**/run1?.inp", ["run1y.inp", "run1x.inp"])],
)
def test_wildcards_work_and_brackets_are_not_among_them(cli, samples, pattern, names):
    Path("a/b").mkdir(parents=True)
    for name in ("a/run[1]x.inp", "a/run1x.inp", "a/b/run1y.inp"):
        shutil.copy("hake.inp", name)
    said = cli("check", pattern).out.splitlines()
    assert [line.split()[0] for line in said if " is valid." in line] == names


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (["fit", "--out", 'my results" hake.yaml'], 'Leave out the last backslash: --out "my results"'),
        (["init", "--example", "hake", "--out", 'new"'], 'Leave out the last backslash: --out "new"'),
        (["fit", "hake.yaml", "--summary", "runs 12:30.csv"], "--summary runs 12:30.csv: Windows allows no :"),
        (["fit", "hake.yaml", "--out", "C:\results"], "'\\r' in it"),
    ],
)
def test_a_name_that_windows_cannot_take_is_explained(cli, samples, monkeypatch, call, words):
    monkeypatch.setattr(remedies, "WINDOWS", True)
    run = cli(*call)
    assert run.status == 2 and words in run.err
