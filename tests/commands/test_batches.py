"""Many files in one call."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from aspicpy.cli.failures import gravest


def test_the_gravest_status():
    assert [gravest(statuses) for statuses in ([0, 0], [0, 3], [3, 2, 0], [2, 1, 3])] == [0, 3, 2, 1]


def test_a_batch_carries_on_and_reports_every_file_in_order(cli, samples):
    Path("bad.csv").write_text("year,catch,cpue\n2000,1,0\n")
    Path("bound.yaml").write_text("title: =1+1\ndata: hake.csv\nparameters: {msy: {bounds: [280, 400]}}")
    names = ["hake.csv", "bad.csv", "bound.yaml", "missing.inp", "albacore.inp"]
    run = cli("fit", *names, "--json", "--summary", "runs.csv")
    results = [json.loads(line) for line in run.out.splitlines()]
    assert run.status == 2 and "5 files: 2 done, 1 suspect, 2 failed." in run.err
    assert [result["input"]["name"] for result in results] == names
    assert ["error" in result for result in results] == [False, True, False, True, False]
    with Path("runs.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["file"], row["exit_status"]) for row in rows] == list(zip(names, "02320", strict=True))
    assert float(rows[4]["msy"]) == results[4]["estimates"]["msy"]
    assert (rows[1]["msy"], rows[1]["error"]) == ("", results[1]["error"]["message"])
    assert (rows[2]["title"], rows[2]["at_bound"]) == ("'=1+1", "msy")
    assert cli("fit", "hake.csv", "--summary", "runs.csv").status == 0


def test_workers_give_the_same_results_and_wildcards_are_expanded(cli, samples):
    serial, parallel = (cli("bootstrap", "*.inp", "--trials=20", "--json", "--jobs", n, "--out", n) for n in (1, 2))
    assert len(serial.out.splitlines()) == len(list(Path().glob("*.inp"))) > 3
    assert serial.out == parallel.out
    assert Path("1/yellowfin.bio").read_bytes() == Path("2/yellowfin.bio").read_bytes()


@pytest.mark.parametrize("call", [["hake.inp", "hake.yaml"], ["hake.inp", "b/HAKE.inp", "--out", "."]])
def test_results_do_not_replace_each_other(cli, samples, call):
    Path("b").mkdir()
    shutil.copy("albacore.inp", "b/HAKE.inp")
    run = cli("fit", *call)
    assert run.status == 2 and "would replace those of hake.inp" in run.err
    assert json.loads(Path("hake.fit.json").read_text())["input"]["name"] == "hake.inp"


def test_a_result_does_not_replace_another_input_of_the_batch(cli, samples):
    shutil.copy("albacore.csv", "hake.series.csv")
    run = cli("fit", "hake.csv", "hake.series.csv", "--csv")
    assert run.status == 2 and "hake.series.csv is an input" in run.err
    assert Path("hake.series.csv").read_bytes() == Path("albacore.csv").read_bytes()
