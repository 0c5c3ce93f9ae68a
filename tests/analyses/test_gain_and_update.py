"""Walters' gain and interim update, against his equations worked separately."""

from pathlib import Path

import numpy as np
import pytest
from stocks import published

from aspicpy import estimators
from aspicpy.analyses.gain.compute import gain
from aspicpy.analyses.update.compute import update
from aspicpy.analyses.update.result import DelayDifference, Interim, NewIndex
from aspicpy.estimators.subsets import peel

HAKE = published("hake", timing=0.0, b1_k=1.0, time="discrete")
UPDATE = """\
first_year: 2024
biomass: 1000
biomass_cv: 0.2
catch: [100, 120]
indices: [{values: [2.4, null], q: 0.002, cv: 0.1}]
delay_difference: {survival: 0.8, alpha: 0.5, rho: 0.75, mean_weight: [2, 2.5], recruitment: 200, recruitment_cv: 0.5}
"""


def test_a_table_gives_the_slope_through_the_origin(cli, folder):
    # Innovations 10, -20, 30 and corrections 6, -12, 21 give a slope of 930/1400.
    Path("vpa.csv").write_text("Direct;Predicted;Updated\n110;100;106\n180;200;188\n130,0;100;121\n;100;100\n")
    result = cli("gain", "vpa.csv", "--json", "--csv", "--plots", "svg")
    assert result.json["gain"] == pytest.approx(930 / 1400)
    assert result.json["regression"]["r_squared"] == pytest.approx(930**2 / 1400 / 621)
    assert result.json["regression"]["standard_error"] == pytest.approx(((621 - 930**2 / 1400) / 2 / 1400) ** 0.5)
    assert "left out: line 5" in result.err
    assert "gain 0.66" in Path("vpa.gain.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("updated,predicted\n1,2\n", "no column 'direct'"),
        ("updated,predicted,direct\n1,2,3\n1,-2,3\n", "line 3, column predicted: -2 is not a biomass"),
        ("updated,predicted,direct\n1,2,3\n2,3,4\n", "the gain needs 3"),
        ("updated,predicted,direct\n1,2,2\n2,3,3\n2,4,4\n", "always equals the prediction"),
    ],
)
def test_a_table_that_cannot_give_a_gain_is_refused(cli, folder, rows, message):
    Path("vpa.csv").write_text(rows)
    result = cli("gain", "vpa.csv")
    assert result.status == 2 and message in result.err


def test_refits_give_each_years_three_estimates():
    found = gain(HAKE, 4)
    fits = [estimators.fit(peel(HAKE, dropped)) for dropped in (4, 3, 2, 1, 0)]
    q = np.array([fit.estimates.q[0] for fit in fits])
    predicted = np.array([fit.trajectory.biomass[-1] for fit in fits[:-1]])
    updated = np.array([fit.trajectory.biomass[-2] for fit in fits[1:]])
    direct = HAKE.series[0].index[-4:] / q[:-1]
    assert found.table.year.tolist() == [1985, 1986, 1987, 1988]
    assert np.array([found.table.predicted, found.table.direct]) == pytest.approx(np.array([predicted, direct]))
    for value, after in ((found.gain, updated), (found.fixed_q.gain, updated * q[1:] / q[:-1])):
        assert value == pytest.approx(
            np.linalg.lstsq((direct - predicted)[:, None], after - predicted, rcond=None)[0][0]
        )


def test_refits_that_fail_are_left_out_and_named(cli, samples):
    result = cli("gain", "hake.yaml", "--refits", 22, "--json")
    assert result.json["table"]["updated"][0] is None
    assert "ending in 1966" in result.err and "at a fixed q" in result.err
    assert cli("gain", "hake.yaml", "--set", "fit.estimator=equilibrium").status == 2


def test_the_delay_difference_update_by_hand(cli, folder):
    Path("cod.yaml").write_text(UPDATE)
    found = cli("update", "cod.yaml", "--json", "--csv", "--plots", "svg").json
    # Variances 200^2 and 100^2 give a gain of 0.8. g is 0.8 (0.5/2 + 0.75) = 0.8, and then 0.76.
    first, second = found["years"]
    assert (first["gain"], first["updated"], first["updated_variance"]) == pytest.approx((0.8, 1160, 8000))
    assert (second["updated"], second["updated_variance"]) == pytest.approx((0.8 * 1060 + 200, 0.64 * 8000 + 100**2))
    assert (second["direct"], found["year"]) == (None, 2026)
    assert (found["biomass"], found["variance"]) == pytest.approx((0.76 * 928 + 200, 0.76**2 * 15120 + 100**2))
    given = cli("update", "cod.yaml", "--json", "--gain", 0.5).json["years"][0]
    assert (given["updated"], given["updated_variance"]) == pytest.approx((1100, 0.25 * 200**2 + 0.25 * 100**2))


def test_the_stated_variance_is_that_of_the_real_error():
    generator, errors, variances = np.random.default_rng(1), [], []
    form = DelayDifference(recruitment=300, recruitment_cv=0.2, growth_survival=0.8)
    for _ in range(600):
        biomass, surveys = generator.normal(1000, 100), []
        for _ in range(3):
            surveys.append((biomass * generator.normal(1, 0.1), biomass * generator.normal(2, 0.4)))
            biomass = 0.8 * (biomass - 125) + generator.normal(300, 60)
        first, second = zip(*surveys, strict=True)
        indices = NewIndex(first, 1.0, 0.1), NewIndex(second, 2.0, 0.2)
        found = update(Interim((125,) * 3, indices, biomass=1000, biomass_cv=0.1, delay_difference=form))
        errors.append(found.biomass - biomass)
        variances.append(found.variance)
    assert np.mean(np.square(errors)) == pytest.approx(np.mean(variances), rel=0.18)  # 3 standard errors


def test_the_production_update_by_hand():
    fit = estimators.fit(HAKE)
    k, r, (q,), start = fit.estimates.k, fit.estimates.r, fit.estimates.q, fit.trajectory.biomass[-1]
    found = update(Interim((250,), (NewIndex((0.7, 0.6), cv=0.2),), biomass_cv=0.2, process_error=0.1), fit)
    updated = (start + 0.7 / q) / 2
    predicted = updated + r * updated * (1 - updated / k) - 250
    variance = (1 + r - 2 * r * updated / k) ** 2 * (0.2 * start) ** 2 / 2 + (0.1 * predicted) ** 2
    weight = variance / (variance + (0.2 * predicted) ** 2)
    assert (found.year, found.years[1].predicted_variance) == (1990, pytest.approx(variance))
    assert found.biomass == pytest.approx(predicted + weight * (0.6 / q - predicted))
    assert found.variance == pytest.approx((1 - weight) * variance)


def test_an_update_lands_nearer_the_refit_than_the_prediction_does():
    early = peel(HAKE, 1)
    before, after = estimators.fit(early), estimators.fit(HAKE)
    (year,) = update(Interim((212.0,), (NewIndex((0.63,)),)), before).years
    refitted = after.trajectory.biomass[-2] * after.estimates.q[0] / before.estimates.q[0]
    assert abs(year.updated - refitted) < 0.3 * abs(year.predicted - refitted)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ([], "give the catch and the index"),
        (["--catch", "1,050"], "no thousands separator"),
        (["--catch", "200,210", "--index", "0.6"], "1 index values and 2 catches"),
        (["--catch", "200", "--index", "0.6,0.7"], "Give one more catch"),
        (["--catch", "200", "--index", "0.6", "--index", "0.7"], "the fit has 1: Fishery"),
        (["--catch", "200", "--index", "0"], "0 is out of range"),
        (["--catch", "NA"], "expected a number"),
        (["--catch", "200000"], "1989: a stock of"),
        (["--catch", "200", "--gain", "1.5"], "from 0 to 1"),
        (["--catch", "200", "--set", "first_year=1991"], "must start in 1989"),
    ],
)
def test_a_wrong_update_is_refused(cli, samples, call, message):
    result = cli("update", "hake.yaml", "--set", "biomass_cv=0.1", *call)
    assert result.status == 2 and message in result.err


def test_an_index_in_other_units_is_pointed_out(cli, samples):
    result = cli("update", "hake.yaml", "--catch", "200,200", "--index", "NA,650", "--set", "biomass_cv=0.1")
    assert "index of 1990 implies" in result.err and "no process error" in result.err
