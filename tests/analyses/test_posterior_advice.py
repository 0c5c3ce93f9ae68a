"""Projections, diagnostics and studies of a posterior, against arithmetic on its draws and simulated truths."""

from dataclasses import replace

import numpy as np
import pytest
from conftest import SAMPLES

import aspicpy
from aspicpy.runs.posterior import predictive


@pytest.fixture(scope="module")
def hake():
    return aspicpy.posterior(SAMPLES / "hake_posterior.yaml", {"posterior.catch_error": 0, "projection.years": 2})


def with_projection(posterior, **keys):
    assessment = posterior.assessment
    return replace(posterior, assessment=replace(assessment, projection=replace(assessment.projection, **keys)))


def test_a_projection_is_the_schaefer_step_of_each_draw(hake):
    (found,) = aspicpy.project(with_projection(hake, process_error=0.0), catch=[150]).scenarios
    biomass, r, k = hake.stocks.biomass[:, -1], hake.values["r"], hake.values["k"]
    end = biomass + r * biomass * (1 - biomass / k) - 150
    assert found.median["biomass"][0] == pytest.approx(np.median(end), rel=1e-9)
    assert found.p_green[0] == pytest.approx(np.mean((end >= k / 2) & (150 / biomass <= r / 2)))


def test_each_draw_has_its_own_process_error(hake):
    (found,) = aspicpy.project(hake, catch=[150]).scenarios
    biomass, r, k = hake.stocks.biomass[:, -1], hake.values["r"], hake.values["k"]
    errors = np.exp(hake.values["sigma_process"] * np.random.default_rng(1).standard_normal((50, hake.draws)))
    ends = (biomass + r * biomass * (1 - biomass / k) - 150) * errors / (k / 2)
    # Sampling error in the tails of 4,000 draws is under 1%; leaving out the process error would move them by 3%.
    assert found.intervals["b_bmsy"]["80"][0] == pytest.approx(np.quantile(ends, [0.1, 0.9]), rel=0.015)


def test_a_peel_is_the_posterior_of_the_earlier_years(hake):
    found = aspicpy.diagnose(hake, peels=1)
    (peel,) = found.retrospective.peels
    alone = aspicpy.posterior(SAMPLES / "hake_posterior.yaml", {"posterior.catch_error": 0, "years": [1965, 1987]})
    assert peel.estimates["b_bmsy"] == pytest.approx(alone.median["b_bmsy"])
    rho = alone.median["b_bmsy"] / hake.trajectory.b_bmsy.median[-2] - 1
    assert found.retrospective.mohn_rho["b_bmsy"] == pytest.approx(rho)
    (low, high), (predicted,), (observed,) = (
        x[0].ravel() for x in (found.hindcast.interval, found.hindcast.predicted, found.hindcast.observed)
    )
    assert observed == 0.63 and low < predicted < high
    assert found.hindcast.mase[0] == pytest.approx(abs(np.log(predicted / 0.63) / np.log(0.61 / 0.63)))


def test_reweighting_finds_what_leaving_an_observation_out_does(hake):
    left = aspicpy.diagnose(hake, peels=0).influence.observations[-1]
    year, catch, cpue = np.loadtxt(SAMPLES / "hake.csv", delimiter=",", skiprows=1, unpack=True)
    keys = {"data": {"year": year, "catch": catch, "cpue": np.append(cpue[:-1], np.nan)}, "parameters": PRIORS}
    assert left.estimates["f_fmsy"] == pytest.approx(aspicpy.posterior(keys).median["f_fmsy"], rel=0.02)


PRIORS = {
    "r": {"prior": {"lognormal": {"median": 0.35, "log_sd": 0.4}}},
    "b1_k": {"prior": {"lognormal": {"median": 1, "log_sd": 0.2}}},
}


def test_predictive_checks_pass_a_sound_index_and_catch_an_outlier(hake):
    assert min(p for check in predictive.predictive_checks(hake) for p in check.p.values()) > 0.05
    year, catch, cpue = np.loadtxt(SAMPLES / "hake.csv", delimiter=",", skiprows=1, unpack=True)
    series = [{"catch": "catch", "index": "cpue", "sigma": {"fixed": 0.1}}]
    data = {"year": year, "catch": catch, "cpue": cpue * np.where(year == 1977, 2.5, 1)}
    found = aspicpy.diagnose(aspicpy.posterior({"data": data, "series": series, "parameters": PRIORS}), peels=0)
    (check,) = (check for check in found.checklist if check.code == "predictive")
    assert check.passed is False and "outlier in 1977" in check.finding


def test_catches_alone_are_diagnosed_as_resting_on_the_priors():
    found = aspicpy.diagnose(
        {"data": {"year": [1, 2, 3], "catch": [5, 9, 7]}, "projection": {"uncertainty": "posterior"}}, peels=1
    )
    assert not found.retrospective.peels
    assert next(check.passed for check in found.checklist if check.code == "informed") is False


def test_a_study_scores_medians_and_intervals():
    stock = {"k": 1000, "msy": 100, "f_fmsy": {1: 0.2, 10: 1.9, 20: 0.3}, "process_error": 0.05}
    design = {"stock": stock, "estimators": ["observation", "posterior"], "quantities": ["msy", "phi"]}
    scores = aspicpy.study(design, replicates=2, jobs=1).cells[0].estimators
    data_sets = aspicpy.simulate(design, {"estimators": "posterior"}, replicates=2).data_sets
    runs = [aspicpy.posterior(each.assessment) for each in data_sets]
    assert scores["posterior"].estimates[:, 0] == pytest.approx([run.median["msy"] for run in runs])
    held = [run.intervals["msy"]["80"][0] <= 100 <= run.intervals["msy"]["80"][1] for run in runs]
    assert scores["posterior"].coverage["80"]["msy"] == np.mean(held)
    assert np.isnan(scores["posterior"].coverage["80"]["phi"]) and not scores["observation"].coverage
