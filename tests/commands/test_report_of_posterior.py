"""`report` and `diagnose` where the advice rests on a posterior, or on a diffusion fit."""

import json
import re
from pathlib import Path


def test_a_suspect_fit_beside_a_sound_posterior_leaves_the_advice_sound(samples, cli):
    bound = ("--set", "parameters.k.bounds=[3200,20000]")
    assert cli("fit", "hake_posterior.yaml", *bound).status == 3
    done = cli("report", "hake_posterior.yaml", *bound, "--peels", "1", "--trials", "20")
    assert done.status == 0, done.err
    assert "The advice rests on the posterior. The bootstrap, shown beside it, is suspect." in done.out
    found = json.loads(Path("hake_posterior.report.json").read_text(encoding="utf-8"))
    assert (found["advice_basis"], found["bootstrap_status"]["suspect"], found["trials"]) == ("posterior", True, 4000)
    headings = re.findall("<h2>(.*)</h2>", Path("hake_posterior.html").read_text(encoding="utf-8"))
    assert {"Posterior and bootstrap", "Priors", "Posterior predictive checks", "Kobe II matrix"} <= {*headings}


def test_the_page_says_why_a_run_is_alone(samples, cli):
    quick = ("--peels", "0", "--trials", "20")
    assert cli("report", "hake.yaml", "--set", "fit.loss=absolute", *quick).status == 0
    assert "No posterior is shown: for fit.loss" in Path("hake.report.txt").read_text(encoding="utf-8")
    Path("catches.yaml").write_text("data: {year: [1, 2, 3], catch: [5, 9, 7]}\nprojection: {uncertainty: posterior}")
    assert cli("report", "catches.yaml", *quick).status == 3  # catches alone leave its status unknown
    assert "No bootstrap is shown" in Path("catches.report.txt").read_text(encoding="utf-8")


def test_one_file_serves_all_three_models(samples, cli):
    def basis(*settings):
        found = cli("project", "hake_posterior.yaml", *(f"--set={each}" for each in settings), "--trials=50", "--json")
        return "posterior" if "posterior" in found.json else found.json["settings"]["fit"]["estimator"], found.err

    assert basis()[0] == "posterior" and basis("fit.estimator=diffusion")[0] == "diffusion"
    estimator, warnings = basis("projection.uncertainty=bootstrap")
    assert estimator == "observation" and "This advice rests on the bootstrap" in warnings
