"""Simulated stocks follow the stated dynamics and errors, and come out as files that `fit` reads."""

import csv
from pathlib import Path

import numpy as np
import pytest
from designs import design
from stocks import exponent, ode_year, published

from aspicpy import estimators
from aspicpy.analyses.simulate.compute import simulate
from aspicpy.model.errors import InputError

BY_CATCH = ("stock.f_fmsy=null", "stock.years=30", "stock.catch=70")


def indices(found, j=0):
    return np.array([d.assessment.observed(d.assessment.series[j]) for d in found.data_sets])


@pytest.mark.parametrize(
    "driver", ["stock.catch=70", "stock.f=0.15", "stock.b_bmsy={1991: 2, 2005: 0.7, 2021: 1.3}"], ids=str
)
def test_each_driver_obeys_the_differential_equation(driver):
    changes = ("stock.f_fmsy=null", "stock.years=30", "stock.phi=0.35", "stock.indices=[{q: 0.01, cv: 0}]", driver)
    (found,) = simulate(design(*changes)).data_sets
    years = [ode_year(b / 1000, f, 100 / 350, exponent(0.35)) for b, f in zip(found.biomass, found.f, strict=False)]
    end, mean = 1000 * np.array(years).T
    series = found.assessment.series[0]
    # The kernels hold a year's mean biomass to 1e-6.
    assert found.biomass[1:] == pytest.approx(end, rel=1e-6)
    assert series.catch == pytest.approx(found.f * mean, rel=1e-6)
    assert series.index == pytest.approx(0.01 * mean, rel=1e-6)
    if "b_bmsy" in driver:
        assert found.biomass[[0, 14, 30]] / 350 == pytest.approx([2, 0.7, 1.3], rel=1e-9)
        assert found.truth["b_bmsy"] == pytest.approx(1.3, rel=1e-9)


def test_errors_have_the_stated_size_and_hyperstability_the_stated_power():
    changes = ("stock.time=discrete", "stock.process_error=0.1", "stock.indices.0.timing=start")
    found = simulate(design(*changes, "stock.indices.0.cv=0.5", "stock.indices.0.hyperstability=0.6"), 400)
    biomass, f = (np.array([getattr(d, name) for d in found.data_sets]) for name in ("biomass", "f"))
    start = biomass[:, :-1]
    process = np.log(biomass[:, 1:] / (start + 0.4 * start * (1 - start / 1000) - f * start))
    observation = np.log(indices(found) / (1000 * (start / 1000) ** 0.6))
    # With 12,000 draws a mean has a standard error of 0.9% of sigma, and a sigma one of 0.65%.
    for errors, sigma in ((process, 0.1), (observation, np.sqrt(np.log(1.25)))):
        assert errors.std() == pytest.approx(sigma, rel=0.025)
        assert abs(errors.mean()) < 0.035 * sigma
    assert abs(np.corrcoef(process.ravel(), observation.ravel())[0, 1]) < 0.035


def test_a_replicate_is_the_same_however_many_there_are_even_if_histories_are_redrawn():
    risky = design(*BY_CATCH, "stock.catch=100", "stock.process_error=0.2")
    few, many = simulate(risky, 3), simulate(risky, 40)
    assert sum(d.redrawn for d in many.data_sets) > 5
    assert np.array_equal(indices(few), indices(many)[:3])
    assert len(np.unique(indices(many)[:, -1])) == 40
    assert all((d.assessment.total_catch == 100).all() and d.biomass.min() > 1 for d in many.data_sets)
    assert not np.array_equal(indices(few), indices(simulate(design(*BY_CATCH, "seed=2"), 3)))


def test_k_is_solved_or_histories_are_kept_for_a_final_depletion():
    noisy = (*BY_CATCH, "stock.process_error=0.1", "stock.depletion=0.6")
    solved = simulate(design(*noisy, "stock.k=null", "stock.msy=null", "stock.r=0.4"), 6).data_sets
    assert [d.biomass[-1] / d.truth["k"] for d in solved] == pytest.approx([0.6] * 6, rel=1e-6)
    assert len({d.truth["k"] for d in solved}) == 6
    kept = simulate(design(*noisy, "stock.within=0.05"), 6).data_sets
    assert all(570 <= d.biomass[-1] <= 630 for d in kept)


def test_a_fit_gives_its_own_stock_and_gaps():
    hake = published("hake", b1_k=1.0)
    hake.series[0].index[[0, 7]] = np.nan
    fit = estimators.fit(hake)
    found = simulate(fit, 300)
    assert found.data_sets[0].biomass == pytest.approx(fit.trajectory.biomass, rel=1e-9)
    for name, value in found.data_sets[0].truth.items():
        if name != "biomass":
            assert value == pytest.approx(np.ravel(getattr(fit.estimates, name))[0], rel=1e-9)
    errors = np.log(indices(found) / fit.series[0].predicted)
    assert np.flatnonzero(np.isnan(errors).any(axis=0)).tolist() == [0, 7]
    assert np.nanstd(errors) == pytest.approx(fit.estimates.sigma_observation[0], rel=0.03)  # 3.5 standard errors


def test_fit_reads_the_files_and_recovers_the_truth_beside_them(cli, folder):
    Path("stock.yaml").write_text(
        "title: '=Cod'\n"
        "stock:\n"
        "  {k: 1000, r: 0.4, b1_k: 0.8, f_fmsy: {1991: 0.2, 2002: 1.9, 2012: 0.3, 2020: 1.2},\n"
        "   indices: [{cv: 1e-6}, {name: '=Survey', cv: 1e-6, q: 0.1, timing: 0.25, years: [2005, 2020]}]}\n"
    )
    made = cli("simulate", "stock.yaml", "--replicates", 2, "--json", "--plots", "svg")
    found = cli("fit", "stock.sim0002.yaml", "--json").json["estimates"]
    for name in ("msy", "k", "b1_k", "b_bmsy", "f_fmsy"):
        assert found[name] == pytest.approx(made.json["data_sets"][1]["truth"][name], rel=1e-4)
    assert found["q"] == pytest.approx([1, 0.1], rel=1e-4)
    truth = list(csv.DictReader(Path("stock.truth.csv").read_text().splitlines()))
    assert (len(truth), truth[-1]["year"]) == (62, "2021")
    assert float(truth[-1]["b_bmsy"]) == pytest.approx(found["b_bmsy"], rel=1e-4)
    assert Path("stock.simulated.csv").read_text().startswith("replicate,year,catch,index,'=Survey\n1,1991,")
    assert "=Survey" not in made.err and Path("stock.simulated.svg").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["stock.catch=5"], "found catch, f_fmsy .* exactly one"),
        (["stock.fmsy=0.2"], "found k, msy, fmsy. Give two"),
        (["stock.msy=null"], "found k. Give two"),
        (["stock.years=40"], "run from 1991 to 2020. They must cover 1991 to 2030"),
        (["stock.f_fmsy=[1, 1]", "stock.years=3"], "there are 2 values. Give 3"),
        (["stock.f_fmsy=1"], "Give `years`"),
        (["stock.f_fmsy=[1, 50]"], "1992: F is 10, above max_f"),
        (["stock.f_fmsy={early: 1, 2000: 1}"], "'early' is not a year"),
        (["stock.f_fmsy=null", "stock.b_k=[0.1, 0.9]"], "1991: B/K cannot go from 0.1 to 0.9"),
        ([*BY_CATCH, "stock.catch=400"], "199[34]: the stock, .* cannot bear"),
        ([*BY_CATCH, "stock.catch=400", "stock.process_error=0.01"], "none survived"),
        ([*BY_CATCH, "stock.depletion=0.5"], "Give fmsy or r alone"),
        ([*BY_CATCH, "stock.depletion=2", "stock.k=null", "stock.msy=null", "stock.r=0.4"], "no K gives"),
        (["stock.indices.0.cv=20"], "indices.0.cv: 20 is out of range.*0.2 for 20%"),
        (["stock.indices.0.years=[1900, 1910]"], "misses the stock's years"),
        (["stock.f_fmsy=null", "stock.effort=[1, 2]"], "stock.effort: .* Give `stock.q`"),
        (["stock.effort_error=0.1"], "stock.effort_error: .* Give `stock.q`"),
        (["stock.f_fmsy=null", "stock.effort=[1, 20]", "stock.q=1"], "effort, 1992: F is 20, above max_f"),
        (["stock.catch_error=15"], "15 is out of range.*0.15 for 15%"),
        (["stock.proces_error=0.1"], "Did you mean `process_error`"),
        (["series=[{}, {}]"], "settings for 2 series"),
        (["factors={stock.phi: [0.4, 0.5]}"], "2 cells. Choose one with --cell"),
        (["replicates=10000"], "limit of 9,999"),
    ],
)
def test_an_impossible_stock_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        simulate(design(*changes))


BY_EFFORT = ("stock.f_fmsy=null", "stock.q=1e-4", "stock.effort={1991: 400, 2002: 3800, 2012: 0, 2020: 2400}")


@pytest.mark.parametrize("time", ["continuous", "discrete"])
@pytest.mark.parametrize("condition_on", ["effort", "yield"])
def test_either_conditioning_recovers_a_stock_from_its_exact_catch_and_effort(time, condition_on):
    settings = (f"stock.time={time}", f"model.time={time}", f"fit.condition_on={condition_on}", "stock.b1_k=0.8")
    (found,) = simulate(design(*BY_EFFORT, *settings)).data_sets
    (series,) = found.assessment.series
    assert series.effort[[0, 11, 21]].tolist() == [400, 3800, 0]
    assert found.f == pytest.approx(1e-4 * series.effort)
    estimates = estimators.fit(found.assessment).estimates
    assert (estimates.msy, estimates.k, estimates.q[0]) == pytest.approx((100, 1000, 1e-4), rel=1e-4)
    assert found.truth["effort_msy"] == pytest.approx(2000)


def test_records_have_the_proportional_error_stated_and_leave_the_stock_alone():
    (exact,) = simulate(design("stock.q=1e-4")).data_sets
    noisy = simulate(design("stock.q=1e-4", "stock.catch_error=0.15", "stock.effort_error=0.3"), 400).data_sets
    assert np.array_equal(noisy[-1].biomass, exact.biomass)
    errors = {}
    for name, sigma in (("catch", 0.15), ("effort", 0.3)):
        records = np.array([getattr(d.assessment.series[0], name) for d in noisy])
        errors[name] = (1 - getattr(exact.assessment.series[0], name) / records).ravel()
        # 12,000 draws, as above. Drawing again past 3 sigma takes 0.7% from the larger sigma.
        assert errors[name].std() == pytest.approx(sigma, rel=0.025)
        assert abs(errors[name].mean()) < 0.035 * sigma
    assert 0.8 < errors["effort"].max() <= 0.9
    assert abs(np.corrcoef(*errors.values())[0, 1]) < 0.035


def test_a_fishery_comes_before_the_indices_in_the_files(cli, folder):
    Path("s.yaml").write_text("stock: {k: 1000, r: 0.4, q: 0.001, effort: {1: 50, 20: 300}, indices: [{cv: 0.1}]}")
    assert cli("simulate", "s.yaml").status == 0
    assert Path("s.simulated.csv").read_text().startswith("replicate,year,catch,effort,index\n1,1,")
    fishery, survey = cli("fit", "s.sim0001.yaml", "--json", "--set", "series.1.weight=0").json["estimates"]["q"]
    assert fishery == pytest.approx(0.001, rel=1e-3)
    assert survey == pytest.approx(1, rel=0.07)  # 3 standard errors
    refused = cli("evaluate", "s.yaml", "--set", "stock.catch_error=0.1")
    assert refused.status == 2 and "stock.catch_error: a closed loop takes catch and effort as known" in refused.err
