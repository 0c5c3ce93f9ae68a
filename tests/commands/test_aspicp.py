"""`run` on ASPICP's files."""

from pathlib import Path

import numpy as np
import pytest
from stocks import ode_year

STEPS = "3\n2.5d2 Y\n0.5 F\n1.5 F\n"


def write_ctl(bio="hake.bio", steps=STEPS, kind="PC 0"):
    Path("future.ctl").write_text(f'"Three years"\n{bio}\nXX\n{kind}\n0\n{steps}', encoding="utf-8")


@pytest.mark.parametrize("setting", ["model.shape=logistic", "model.shape=generalized", "model.time=discrete"])
def test_a_ctl_projects_as_the_control_file_does(samples, cli, setting):
    options = "hake.yaml", "--trials", 30, "--set", setting
    cli("bootstrap", *options)
    write_ctl()
    done = cli("run", "future", "--json")
    same = "projection={years: 3, scenarios: [{steps: [{catch: 250}, {f_last: [0.5, 1.5]}]}]}"
    (expected,), (found,) = cli("project", *options, "--set", same, "--json").json["scenarios"], done.json["scenarios"]
    assert (done.status, done.json["status"]["warnings"]) == (0, [])
    for name in ("catch", "b_bmsy", "f_fmsy"):  # to the digits that a .bio keeps
        assert found["point"][name] == pytest.approx(expected["point"][name], rel=1e-6)
        assert found["intervals"][name]["80"] == pytest.approx(np.array(expected["intervals"][name]["80"]), rel=1e-6)


def test_the_files_are_laid_out_where_readers_look(folder, cli):
    """The .bio is as ASPIC writes one: two Fox stocks, and two years of data."""
    lines, ends = ["Old run".ljust(110), "   2  F", "2000", "2002   1.000E+01"], []
    for fmsy in (0.2, 0.3):
        x = [0.8]
        for f in (0.1, 0.4):
            x.append(ode_year(x[-1], f, fmsy, 1)[0])
        lines += ["".join(f"{v:16.8E}" for v in row) for row in (1000 * np.array([np.exp(-1), *x]), [fmsy, 0.1, 0.4])]
        ends.append(ode_year(x[-1], 0.2, fmsy, 1))
    Path("old.bio").write_bytes("\r\n".join([*lines, ""]).encode())
    write_ctl("old.bio", "1\n0.5 F\n", "0.d0")
    assert cli("run", "future.ctl", "--plots", "svg").status == 0

    report = Path("future.prj").read_text().splitlines()
    year, catch, *_ = report[report.index("TABLE OF PROJECTED YIELDS") + 3].split()
    assert (year, float(catch)) == ("2002", pytest.approx(200 * ends[0][1], rel=1e-4))
    assert any("not smoothed" in line for line in report) and Path("future.projection.svg").exists()
    trials = Path("future.prb").read_text().splitlines()
    assert [line.split()[0] for line in trials[1:4]] == ["2", "2000", "2003"]
    values = np.loadtxt(trials[4:])  # which needs as many F values as biomasses
    assert values[::2, -1] == pytest.approx([1000 * end for end, _ in ends], rel=1e-6)
    assert values[1].tolist() == [0.2, 0.1, 0.4, 0.2, 0.2]


def test_trials_with_process_error_keep_their_time_and_get_a_warning(samples, cli):
    cli("bootstrap", "hake.yaml", "--trials", 20, "--set", "fit.estimator=total_error")
    write_ctl()
    done = cli("run", "future.ctl", "--json")
    assert done.json["settings"]["time"] == "discrete" and "process error or covariates" in done.err


def test_no_years_to_project_gives_the_past(samples, cli):
    cli("bootstrap", "hake.yaml", "--trials", 20)
    write_ctl(steps="0\n")
    assert cli("run", "future.ctl").status == 0
    assert "\n1989 " in Path("future.prj").read_text() and np.loadtxt("future.prb", skiprows=4).shape == (40, 26)


def test_a_missing_bio_is_refused_and_nothing_is_written(folder, cli):
    write_ctl()
    done = cli("run", "future.ctl")
    assert done.status == 2 and "hake.bio" in done.err
    assert [path.name for path in folder.iterdir()] == ["future.ctl"]
