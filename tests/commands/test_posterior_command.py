"""`posterior`, as a user runs it."""

import csv
import json
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parents[1] / "stored" / "2"


def rows(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def test_a_table_alone_gives_a_report_draws_and_figures(samples, cli):
    done = cli("posterior", "albacore.csv", "--csv", "--plots", "svg")
    assert done.status == 0, done.err
    assert all(words in done.out for words in ("lognormal: median 0.3", "default", "MSY comes", "R-hat at most"))
    found = json.loads(Path("albacore.posterior.json").read_text(encoding="utf-8"))["posterior"]
    assert min(found["ess"].values()) >= 400 and max(found["r_hat"].values()) <= 1.01
    draws = rows("albacore.draws.csv")
    assert (len(draws), draws[-1]["chain"], draws[-1]["draw"]) == (4000, "4", "1000")
    red = [float(row["b_bmsy"]) < 1 < float(row["f_fmsy"]) for row in draws]
    assert found["quadrants"]["red"] == pytest.approx(sum(red) / 4000)
    figures = {path.name.split(".")[1].removeprefix("posterior_") for path in Path().glob("albacore.*.svg")}
    assert figures == {"priors", "trajectory", "indices", "process", "kobe", "production", "traces"}


def test_a_batch_takes_what_a_fit_refuses_and_carries_on_past_a_bad_file(folder, cli):
    Path("short.csv").write_text("year,catch,cpue\n2001,0,3\n2002,20,2.9\n2003,30,2.2\n2004,25,\n2005,0,2\n")
    Path("catch.csv").write_text("year,catch\n2001,10\n2002,20\n2003,30\n")
    Path("unplain.csv").write_text("year,catch,tally\n2001,10,5\n2002,20,4\n2003,30,3\n")
    done = cli("posterior", "short.csv", "unplain.csv", "catch.csv", "--summary", "runs.csv", "--jobs", "1")
    short, _, catch = found = rows("runs.csv")
    assert (done.status, [row["exit_status"] for row in found]) == (2, ["0", "2", "0"])
    assert (float(short["f_fmsy"]), catch["warnings"]) == (0, "thin_data catch_only")


def test_too_few_draws_are_suspect_and_the_message_says_what_to_change(samples, cli):
    done = cli("posterior", "hake.inp", "--set", "posterior.draws=100")
    assert done.status == 3 and "Raise posterior.draws" in done.err


def test_a_fit_names_the_keys_that_only_the_posterior_uses(samples, cli):
    assert "no use for posterior.catch_error" in cli("fit", "hake_posterior.yaml").err
    prior = "parameters.sigma_process.prior={lognormal: {median: 0.1, log_sd: 0.5}}"
    refused, checked = (cli(command, "hake_posterior.yaml", "--set", prior) for command in ("fit", "check"))
    assert refused.status == 2 and "aspicpy posterior" in refused.err
    assert checked.status == 0 and "valid for `aspicpy posterior`" in checked.out


def test_a_stored_posterior_repeats(folder, cli):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)
    then = json.loads(Path("short.posterior.json").read_text(encoding="utf-8"))["posterior"]
    columns = set(rows("short.draws.csv")[0])
    now = cli("posterior", "short.yaml", "--json", "--csv").json["posterior"]
    assert set(then) <= set(now) and set(then["median"]) <= set(now["median"])
    assert columns <= set(rows("short.draws.csv")[0])
    assert now["median"]["msy"] == pytest.approx(then["median"]["msy"], rel=0.1)  # processors differ in their draws
