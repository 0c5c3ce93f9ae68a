"""A study crosses its factors, scores honestly, and gives one result however it is run or interrupted."""

import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import SAMPLES
from designs import design
from executor_tasks import wait_until

from aspicpy import estimators
from aspicpy.analyses.simulate.cells import set_up
from aspicpy.analyses.simulate.compute import simulate
from aspicpy.analyses.study.compute import study
from aspicpy.formats.design.design_file import read_design
from aspicpy.model.errors import InputError
from aspicpy.render.json_result import plain

DESIGN = """\
replicates: 6
stock: {k: 1000, msy: 100, f_fmsy: {1: 0.2, 12: 1.9, 22: 0.3, 30: 1.2}, process_error: 0.02}
estimators:
  free: {}
  fixed: {parameters: {b1_k: {fixed: 1}}}
factors:
  stock.indices.0.cv: [0.05, 0.3]
"""
JOURNAL = Path("trial.study.journal")


@pytest.fixture
def trial(folder):
    Path("trial.yaml").write_text(DESIGN)
    return "study", "trial.yaml", "--json"


def test_factors_bundles_cases_and_estimators_cross():
    cells = design(
        fit={"starts": 3},
        estimators={"kalman": None, "robust": {"fit": {"loss": "absolute"}}},
        factors={"stock.phi": [0.4, 0.5], "size": {"small": {"stock.k": 500, "fit.max_f": 2}, "large": None}},
        cases=[
            {"where": {"stock.phi": 0.5, "size": "large"}, "skip": True},
            {"where": {"stock.phi": [0.4], "size": "small"}, "set": {"stock.b1_k": 0.7}},
        ],
    ).cells
    assert [(*c.factors.values(), c.stock.phi, c.stock.k, c.stock.b1_k) for c in cells] == [
        (0.4, "small", 0.4, 500, 0.7),
        (0.4, "large", 0.4, 1000, None),
        (0.5, "small", 0.5, 500, None),
    ]
    settings = [(m.fit.estimator, m.fit.loss, m.fit.max_f, m.fit.starts) for m in cells[0].estimators.values()]
    assert settings == [("kalman", "log", 2, 3), ("observation", "absolute", 2, 3)]


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("  stock.phi: [0.5, 1.5]", "line 8, stock.phi: 1.5 is out of range"),
        ("  size: {small: {stock.kk: 5}}", "line 8, stock.kk: unknown key. Did you mean `k`"),
        ("  phi: [0.4, 0.5]", "line 8, factors.phi: a key here starts with one of stock,"),
        ("  stock.k: [900, 900]", "line 8, .* each given once"),
        ("  stock.k: 900", "line 8, .* Give a key and a list"),
        ("  parameters.b1_k.fixed: [0.8, 1]", "line 5, .* also set by factors.parameters.b1_k.fixed"),
        ("  fit.averaging_years: [3, 0]", "averaging_years = 0, estimator free, fit.averaging_years: 0 is out"),
        ("cases: [{where: {cv: 0.3}, skip: true}]", "line 8, cases.0.where.cv: there is no such factor"),
        ("cases: [{where: {stock.indices.0.cv: 0.2}, skip: true}]", "0.2 is not a level"),
        ("cases: [{where: {}, skip: true}]", "every cell is skipped"),
        ("quantities: [mys]", "line 8, .* Did you mean `msy`"),
        ("fit: {los: log}", "line 8, fit.los: unknown key"),
        ("".join(f"  f{i}: {{a: {{}}, b: {{}}}}\n" for i in range(40)), "the limit is 10,000"),
    ],
)
def test_a_wrong_design_is_refused_with_its_place_and_nothing_is_written(cli, trial, extra, message):
    Path("trial.yaml").write_text(DESIGN + extra)
    with pytest.raises(InputError, match=message):
        study(read_design(Path("trial.yaml")), journal=JOURNAL)
    assert cli(*trial).status == 2
    assert [path.name for path in Path().iterdir()] == ["trial.yaml"]


def test_scores_are_those_of_fitting_the_simulated_data_one_by_one():
    # The bound cuts off about half of the fits, which must count as failures and stay out of the errors.
    bounded = ("parameters.msy.bounds=[100, 200]", "stock.process_error=0.05")
    (cell,) = study(design(*bounded), 12, jobs=1).cells
    data_sets = simulate(design(*bounded), 12).data_sets
    fits = [estimators.fit(d.assessment) for d in data_sets]
    errors = np.array([fit.estimates.f_fmsy / d.truth["f_fmsy"] - 1 for fit, d in zip(fits, data_sets, strict=True)])
    good = errors[[not fit.status.suspect for fit in fits]]
    score = cell.estimators["default"]
    assert 2 < score.succeeded == len(good) < 10
    assert score.failed == {"at_bound": 12 - len(good)}
    assert score.median_abs_error["f_fmsy"] == pytest.approx(np.median(np.abs(good)))
    assert score.median_error["f_fmsy"] == pytest.approx(np.median(good))
    assert score.mean_error["f_fmsy"] == pytest.approx(good.mean())
    tolerant = study(design(*bounded, "tolerate=at_bound"), 12, jobs=1).cells[0].estimators["default"]
    assert tolerant.median_error["f_fmsy"] == pytest.approx(np.median(errors))


def test_edges_are_tried_only_when_a_score_depends_on_them(folder):
    hard_fished = {"k": 1000, "msy": 300, "f_fmsy": {1: 0.2, 10: 1.5, 25: 1.5}, "indices": [{"cv": 0.2}]}
    strict, tolerant = (design(stock=hard_fished, tolerate=codes) for codes in ([], ["knife_edge", "not_identified"]))
    untried = study(tolerant, 8, journal=JOURNAL, jobs=1)
    on_edge = JOURNAL.read_text().count("knife_edge")
    resumed = study(strict, 8, journal=JOURNAL, jobs=1)
    assert resumed.resumed == 8 - on_edge
    assert 0 < resumed.cells[0].estimators["default"].failed["knife_edge"] < on_edge
    assert plain(resumed) == plain(study(strict, 8, jobs=1))
    assert plain(study(tolerant, 8, journal=JOURNAL, jobs=1)) == plain(untried)


def test_an_estimator_that_always_fails_has_null_scores_and_a_warning(cli, trial):
    result = cli(*trial, "--set", "estimators.fixed={parameters.msy.bounds: [500, 600]}", "--plots", "svg", "--jobs", 1)
    score = result.json["cells"][0]["estimators"]["fixed"]
    assert (result.status, score["succeeded"], score["median_abs_error"]["msy"]) == (0, 0, None)
    assert "fixed failed on every data set in 2 of 2 cells" in result.err


def test_outputs(cli, trial):
    result = cli(*trial, "--csv", "--plots", "svg", "--set", "quantities=[f_fmsy]", "--jobs", 1).json
    precise, noisy = result["cells"]
    assert precise["factors"] == {"stock.indices.0.cv": 0.05}
    errors = [
        [cell["estimators"][e]["median_abs_error"]["f_fmsy"] for e in ("free", "fixed")] for cell in result["cells"]
    ]
    assert errors[0][0] < errors[1][0]
    assert result["comparisons"][0]["first_lower"] == sum(free < fixed for free, fixed in errors)
    rows = list(csv.DictReader(Path("trial.fits.csv").read_text().splitlines()))[-6:]
    from_csv = [abs(float(row["f_fmsy"]) / float(row["true_f_fmsy"]) - 1) for row in rows if not row["failure"]]
    assert np.median(from_csv) == pytest.approx(noisy["estimators"]["fixed"]["median_abs_error"]["f_fmsy"])
    assert "Error in F/Fmsy" in Path("trial.errors_f_fmsy.svg").read_text(encoding="utf-8")
    assert "absolute error of fixed" in Path("trial.against_1.svg").read_text(encoding="utf-8")


def test_the_result_is_the_same_on_one_core_two_cores_and_a_cluster(cli, trial, cluster):
    one = cli(*trial, "--jobs", 1, "--out", "one")
    assert one.json["replicates"] == 6
    assert cli(*trial, "--jobs", 2, "--out", "two").out == one.out
    assert cli(*trial, "--scheduler", cluster[0], "--out", "far").out == one.out
    loop = ("evaluate", "trial.yaml", "--json", "--cell", 1, "--set", "estimators=observation", "--refit")
    loop += ("--years", 2, "--replicates", 3)
    here = cli(*loop, "--jobs", 1)
    assert here.status == 0
    assert cli(*loop, "--scheduler", cluster[0]).out == here.out


def test_a_killed_study_resumes_to_the_same_result(cli, trial):
    call = (*trial, "--replicates", "40", "--jobs", "1")
    with subprocess.Popen([sys.executable, "-m", "aspicpy", *call], stdout=subprocess.DEVNULL) as child:
        wait_until(lambda: JOURNAL.exists() and JOURNAL.read_bytes().count(b"\n") > 5)
        child.kill()
    before = JOURNAL.read_bytes()
    assert not Path("trial.study.json").exists()
    resumed = cli(*call)
    assert resumed.err.startswith(str(before.count(b"\n") - 1) + " data sets were already done")
    assert JOURNAL.read_bytes().startswith(before)
    assert JOURNAL.read_bytes().count(b"\n") == 81
    assert resumed.out == cli(*call, "--out", "whole").out


def test_a_journal_cut_or_damaged_anywhere_loses_only_those_lines(folder):
    small = design()
    whole = plain(study(small, 3, journal=JOURNAL, jobs=1))
    text = JOURNAL.read_bytes()
    header, first = text.index(b"\n"), text.index(b"\n", text.index(b"\n") + 1)
    damaged = [(text[:end], kept) for end, kept in [(0, 0), (9, 0), (header, 0), (first - 3, 0), (first + 20, 1)]]
    for content, kept in [*damaged, (text.replace(b"[100.0,", b"[900.0,", 1), 2), (text.replace(b"\n", b"\r\n"), 3)]:
        JOURNAL.write_bytes(content)
        again = study(small, 3, journal=JOURNAL, jobs=1)
        assert (again.resumed, plain(again)) == (kept, whole)
        assert study(small, 3, journal=JOURNAL, jobs=1).resumed == 3


def test_replicates_may_change_but_the_design_may_not(cli, trial):
    call = (*trial, "--jobs", 1)
    few = cli(*call, "--replicates", 2).out
    assert "4 data sets were already done" in cli(*call, "--replicates", 3, "--set", "title=Renamed").err
    assert cli(*call, "--replicates", 2).out == few
    kept = JOURNAL.read_bytes()
    for change in ("stock.k=1100", "seed=2", "fit.loss=absolute", "quantities=msy"):
        refused = cli(*call, "--set", change)
        assert refused.status == 2 and "different design" in refused.err and "--restart" in refused.err
    assert cli(*call, "--restart", "--set", "fit.max_f=-1").status == 2
    assert JOURNAL.read_bytes() == kept
    assert cli(*call, "--replicates", 1, "--seed", 2, "--restart").status == 0
    assert JOURNAL.read_bytes().count(b"\n") == 3
    JOURNAL.write_text("my notes\n")
    assert "not a study's journal" in cli(*call, "--restart").err
    assert JOURNAL.read_text() == "my notes\n"


def test_a_change_in_the_data_behind_a_stock_is_a_changed_design(cli, samples):
    call = ("study", "hake.yaml", "--replicates", 1, "--jobs", 1, "--json")
    assert cli(*call).json["cells"][0]["estimators"]["observation"]["succeeded"] == 1
    Path("hake.csv").write_text(Path("hake.csv").read_text().replace("1.78", "1.79"))
    assert "different design" in cli(*call).err


def test_the_published_designs_have_the_published_cells():
    names = ("williams_prager_2002", "polacheck_1993", "punt_2003", "prager_1992")
    found = [read_design(SAMPLES / "studies" / f"{name}.yaml") for name in names]
    assert [(len(d.cells), d.replicates, len(d.cells[0].estimators)) for d in found] == [
        (240, 200, 2),
        (9, 500, 3),
        (16, 100, 5),
        (3, 500, 2),
    ]
    # Table 1 of Williams and Prager, by trajectory and phi. Cell 16 i + 1 has the least productive stock.
    ends = [0.28, 0.5, 0.61, 1.78, 1.54, 1.42, 1.72, 1.5, 1.45, 0.29, 0.5, 0.62, 1.18, 0.99, 0.91]
    assert [simulate(found[0], 1, 16 * i + 1).data_sets[0].truth["b_bmsy"] for i in range(15)] == pytest.approx(ends)
    last = set_up(found[2], found[2].cells)[0][-1].model
    assert (last.b1_k, last.depletion, last.n * last.fmsy) == (0.6, 0.24, 0.35)
    assert ["b1_k" in cell.estimators["kalman"].parameters for cell in found[2].cells] == [True] * 15 + [False]
