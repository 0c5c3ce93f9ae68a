"""VPA and catch-at-age assessments recover a simulated stock, and behave like Walters' filter."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import aspicpy
from aspicpy.analyses.age_gain.catch_at_age import catch_at_age
from aspicpy.analyses.age_gain.stock import draw
from aspicpy.analyses.age_gain.vpa import vpa
from aspicpy.analyses.simulate.age_model import age_model
from aspicpy.model.age_design import Ages, AgeStock, Logistic, Survey

RATES = {"1": 0.05, "20": 0.3}
DESIGN = {"stock": {"harvest_rate": RATES}, "replicates": 1}


def gains(settings):
    return aspicpy.gain(DESIGN, settings, jobs=1).cells[0].estimators


def stock(survey=None, **ages):
    return age_model(AgeStock(ages=Ages(**ages), harvest_rate=RATES, indices=(survey or Survey(),)))


def test_a_stock_with_constant_recruits_follows_the_closed_form():
    data, biomass = draw(stock(Survey(0, 0.5), recruitment_sigma=0, aged="all"), 1, 0)
    age, rate = np.arange(1, 16), np.linspace(0.05, 0.3, 20)
    v, w = 1 / (1 + np.exp(-1.5 * (age - 3))), (1 - np.exp(-0.3 * age)) ** 3
    last = [1000 * 0.8**a * np.prod(1 - rate[19 - a : 19] * v[:a]) for a in range(15)]
    assert data.catch[-1] == pytest.approx(0.3 * v * last)
    assert biomass[[0, -1]] == pytest.approx([1000 * 0.8 ** (age - 1) @ (w * v), last @ (w * v)])
    assert data.survey == pytest.approx(np.sqrt(biomass * biomass[0]))


def test_errors_have_the_stated_sizes_and_the_total_catch_is_known():
    noisy, exact = ([draw(each, 1, i) for i in range(100)] for each in (stock(), stock(aged="all")))
    catch, true = (np.array([data.catch for data, _ in found]) for found in (noisy, exact))
    assert catch.sum(axis=2) == pytest.approx(true.sum(axis=2))
    share, true_share = (values[..., 3] / true.sum(axis=2) for values in (catch, true))
    # Each has 2,000 draws, so a standard deviation has a standard error of 1.6%.
    assert np.std((share - true_share) / np.sqrt(true_share * (1 - true_share) / 800)) == pytest.approx(1, rel=0.05)
    assert np.std([np.log(data.survey / b) for data, b in noisy]) == pytest.approx(np.sqrt(np.log(1.09)), rel=0.05)
    recruits = true[..., 0] / np.linspace(0.05, 0.3, 20) * (1 + np.exp(3))
    assert (np.log(recruits).std(), recruits.mean()) == pytest.approx((0.6, 1000), rel=0.05)


def test_vulnerability_shifts_younger_as_the_stock_falls():
    plain, shifting = (
        draw(stock(vulnerability=Logistic(shift=shift), recruitment_sigma=0, aged="all"), 1, 0)[0].catch
        for shift in (0, 1)
    )
    assert shifting[0] == pytest.approx(plain[0])
    assert (np.diff(shifting[:, 0] / plain[:, 0]) > 0).all()


@pytest.mark.parametrize(
    ("assess", "vulnerability"), [(vpa, (0.1, 0.3, 0.8, 1, 1, 1, 1, 1)), (catch_at_age, Logistic(2.5, 1))]
)
@pytest.mark.parametrize("years", [4, 20])
def test_without_noise_each_recovers_a_stock_that_meets_its_assumptions(assess, vulnerability, years):
    true = stock(Survey(0), count=8, vulnerability=vulnerability, aged="all")
    data = draw(true, 1, 0)[0].first(years)
    found = assess(data)
    assert found.vulnerability == pytest.approx(true.history(true.drawn(1, [0])).life.vulnerability()[0], rel=1e-5)
    assert found.numbers == pytest.approx(
        data.catch / true.fishing[:years, None] / true.history(true.drawn(1, [0])).life.vulnerability()[0],
        rel=1e-5,
    )


def test_with_nothing_left_to_learn_both_predictions_are_the_truth():
    """Eq. 5 is exact for knife-edged vulnerability and weights on a Ford-Brody line, once the oldest age is empty."""
    ages = {
        "count": 30,
        "survival": 0.5,
        "recruitment_sigma": 0,
        "aged": "all",
        "vulnerability": [1e-6, *[1] * 29],
        "weight": (1 - 0.7 ** np.arange(1, 31)).tolist(),
    }
    rows = gains({"stock.ages": ages, "stock.indices.0.cv": 0, "estimators": "vpa"})["vpa"].rows
    for values in (rows.updated, rows.predicted, rows.direct, rows.delay_difference):
        assert values[0, 5:] == pytest.approx(rows.true[0, 5:], rel=1e-5)


def test_the_papers_stock_gives_a_tight_line_at_a_fixed_q_and_hyperstability_biases_vpa_more():
    found, hyperstable = (gains({"replicates": 4, "stock.indices.0.hyperstability": power}) for power in (1, 0.5))
    for mimic in found.values():
        rows = mimic.rows.years(slice(4, None))
        known = np.isfinite(rows.updated + rows.predicted)
        x, y = (rows.direct - rows.predicted)[known], (rows.updated_at_fixed_q - rows.predicted)[known]
        assert mimic.fixed_q.gain == pytest.approx(np.linalg.lstsq(x[:, None], y, rcond=None)[0][0])
        assert 0.3 < mimic.fixed_q.gain < 0.8 and mimic.fixed_q.r_squared > 0.85
        assert (mimic.regression.rows, mimic.left_out) == (known.sum(), 64 - known.sum())
    assert hyperstable["vpa"].biomass_error.median > hyperstable["catch_at_age"].biomass_error.median > 0.1


def test_the_sample_runs_from_the_command_line(cli, folder):
    assert "aspicpy gain" in cli("init", "--example", "walters_2004").out
    short = ("--set", "replicates=1", "--set", "stock.years=8", "--set", "factors.scenario={a: {}, '=b': {}}")
    done = cli("gain", "walters_2004.yaml", *short, "--csv", "--plots", "svg", "--jobs", 1)
    assert done.status == 0, done.err
    result = json.loads(Path("walters_2004.gain.json").read_text())
    assert list(result["cells"][1]["estimators"]) == ["vpa", "catch_at_age"]
    rows = list(csv.DictReader(Path("walters_2004.gain.csv").read_text().splitlines()))
    assert (len(rows), rows[-1]["scenario"], rows[-1]["year"]) == (32, "'=b", "8")
    assert Path("walters_2004.gain_2.svg").exists()
    assert "only `aspicpy evaluate` and `gain` take a stock with ages" in cli("study", "walters_2004.yaml").err


def test_assessments_that_all_fail_give_no_gain_and_say_so(tmp_path):
    found = aspicpy.gain(DESIGN, {"stock.ages.aged": 10, "stock.ages.survival": 0.2, "estimators": "vpa"}, jobs=1)
    assert aspicpy.to_dict(found)["cells"][0]["estimators"]["vpa"]["gain"] is None
    assert found.status.warnings[0].message.startswith("16 of 16 years are left out")
    assert aspicpy.write(found, tmp_path / "none", plots="svg")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"stock.harvest_rate": [0.1, 1.2]}, "harvest_rate: 1.2 is out of range"),
        ({"stock.harvest_rate": 0.1}, "Give `years`"),
        ({"stock.harvest_rate": 0.1, "stock.years": 101}, "limit of 100"),
        ({"stock.harvest_rate": None}, "`harvest_rate` is missing"),
        ({"stock.years": 4}, "there are 4 years. Give from `scored_from`, which is 5"),
        ({"stock.ages.survival": 80}, "ages.survival: 80 is out of range"),
        ({"stock.ages.aged": 0}, "10 or more fish, or `all`"),
        ({"stock.ages.weight": [1, 2]}, "2 values for 15 ages"),
        ({"stock.ages.count": 3, "stock.ages.vulnerability": [0, 1, 1]}, "Start at the first age caught"),
        ({"stock.ages.vulnerability.age_50": 20}, "below the oldest age"),
        ({"stock.indices": [{}, {}]}, "2 indices. Give one"),
        ({"stock.k": 100}, "stock.k: unknown key"),
        ({"estimators": ["observation"]}, "one of vpa, catch_at_age"),
        ({"factors": {"fit.loss": ["log"]}}, "fit: unknown key"),
    ],
)
def test_a_bad_design_is_refused(settings, message):
    with pytest.raises(aspicpy.InputError, match=message):
        gains(settings)


def test_what_belongs_to_the_other_kinds_of_gain_is_refused():
    with pytest.raises(aspicpy.InputError, match="Set `scored_from`"):
        aspicpy.gain(DESIGN, refits=5)
    with pytest.raises(aspicpy.InputError, match="only if its stock has `ages`"):
        aspicpy.gain({"stock": {"k": 100}})
