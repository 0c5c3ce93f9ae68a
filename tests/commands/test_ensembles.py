"""`project --ensemble` and `report --ensemble`."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from aspicpy.analyses.ensemble.pooling import WeightedSample

STORED = Path(__file__).parents[1] / "stored" / "2" / "ensemble"


@pytest.fixture
def members(samples):
    text = Path("hake.yaml").read_text()
    Path("fox.yaml").write_text(f"{text}model: {{shape: fox}}\nbootstrap: {{trials: 60}}\n")
    Path("spict.yaml").write_text(f"{text}fit: {{estimator: diffusion}}\nbootstrap: {{trials: 200}}\n")
    return "hake_posterior.yaml", "fox.yaml", "spict.yaml"


def test_probabilities_are_the_weighted_means_of_the_members_own(members, cli):
    pooled = cli("project", *members, "--ensemble", "--weights", "1,1,2", "--catch", "250", "--json").json
    alone = [cli("project", member, "--catch", "250", "--json").json["scenarios"][0]["p_green"] for member in members]
    assert pooled["scenarios"][0]["p_green"] == pytest.approx(np.average(alone, 0, [1, 1, 2]))
    shown = pooled["ensemble"]["members"]
    assert [(each["basis"], each["weight"]) for each in shown] == [
        ("posterior", 0.25),
        ("bootstrap", 0.25),
        ("diffusion", 0.5),
    ]
    assert pooled["ensemble"]["quadrants"]["red"] == pytest.approx(
        sum(m["weight"] * m["quadrants"]["red"] for m in shown)
    )


def test_weighted_quantiles_are_those_of_repeated_values():
    values, counts = np.random.default_rng(0).normal(size=(2000, 1)), np.repeat([1, 3], 1000)
    values[1000:] += 2
    found = [WeightedSample(values, counts / counts.sum()).quantile(p)[0] for p in (0.1, 0.5, 0.9)]
    assert found == pytest.approx(np.quantile(np.repeat(values, counts), [0.1, 0.5, 0.9]), abs=0.01)


def test_the_page_shows_the_pool_and_each_member(members, cli):
    done = cli("report", "hake.yaml", "fox.yaml", "--ensemble", "--trials", "40", "--csv", "--set", "title=<b>&")
    assert done.status == 0, done.err
    page = Path("hake.ensemble.html").read_text(encoding="utf-8")
    assert {"Catch options", "Members", "Kobe II matrix", "The matrix by member"} <= {
        *re.findall("<h2>(.*)</h2>", page)
    }
    assert "fox.yaml" in page and "<b>&" not in page and Path("hake.ensemble_kobe_matrix.csv").exists()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("hake.yaml fox.yaml", "add --ensemble"),
        ("hake.yaml --ensemble", "two runs or more"),
        ("hake.yaml hake.yaml --ensemble", "hake.yaml is named twice"),
        ("hake.yaml --weights 1", "--weights is for an ensemble"),
        ("hake.yaml fox.yaml --ensemble --weights 1", "one weight above 0"),
        ("hake.yaml fox.yaml --ensemble --weights 1,-1", "one weight above 0"),
        ("hake.yaml fox.yaml --ensemble --weights 1,nan", "one weight above 0"),
        ("hake.yaml fox.yaml --ensemble --weights 1;2", "numbers with commas"),
        ("hake.yaml albacore.yaml --ensemble", "its catches end in 1989"),
        ("hake.yaml hake_projection.yaml --ensemble", "differs from that of hake.yaml"),
    ],
)
def test_what_cannot_be_pooled_is_refused_before_any_work(call, words, members, cli):
    done = cli("project", *call.split())
    assert done.status == 2 and words in done.err, done.err


def test_a_stored_ensemble_repeats(folder, cli):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)
    then = json.loads(Path("logistic.ensemble.json").read_text(encoding="utf-8"))
    now = cli("project", "logistic.yaml", "fox.yaml", "--ensemble", "--weights", "1,3", "--json").json
    assert then.keys() <= now.keys() and then["ensemble"].keys() <= now["ensemble"].keys()
    assert now["ensemble"]["median"] == pytest.approx(then["ensemble"]["median"], rel=0.05)  # Monte Carlo error
