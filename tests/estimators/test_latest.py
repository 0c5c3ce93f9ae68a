"""The survey in the year after the last catch.

With timing at the year's start, it must give the likelihood of data that go on for a year with any catch at all,
since that catch comes after everything observed.
"""

from dataclasses import replace

import numpy as np
import pytest
from stocks import codes, published, with_bootstrap, with_parameters

import aspicpy
from aspicpy.analyses.diagnose.compute import diagnose
from aspicpy.analyses.gain.compute import gain
from aspicpy.analyses.update.compute import update
from aspicpy.analyses.update.result import Interim, NewIndex
from aspicpy.estimators import fit
from aspicpy.estimators.subsets import peel
from aspicpy.model.assessment import Catchability, Latest, Parameter, Series
from aspicpy.runs.fit.bootstrap.compute import bootstrap
from aspicpy.runs.fit.report import fit_output


def ahead(whole, **latest):
    """Without its last catch."""
    short, last = peel(whole, 1), Latest(whole.series[0].index[-1], **latest)
    return replace(short, series=(replace(short.series[0], latest=last), *short.series[1:]))


def hake(**settings):
    return published("hake", timing=0.0, b1_k=1.0, **settings)


def with_series(assessment, **fields):
    return replace(assessment, series=(replace(assessment.series[0], **fields),))


SIGMAS = {"sigma_process": Parameter(fixed=0.06)}


@pytest.mark.parametrize(
    "whole",
    [
        hake(),
        hake(loss="absolute"),
        with_series(hake(), catchability=Catchability("trend")),
        with_series(hake(), catchability=Catchability("density")),
        with_series(hake(loss="likelihood"), cv=np.full(24, 0.2)),
        hake(estimator="process"),
        hake(estimator="total_error"),
        with_parameters(hake(estimator="kalman"), **SIGMAS),
        with_parameters(hake(estimator="state_space"), **SIGMAS),
    ],
    ids=["log", "absolute", "trend", "density", "cv", "process", "total_error", "kalman", "state_space"],
)
def test_it_fits_as_data_that_go_on_for_a_year(whole):
    full, found = fit(whole), fit(ahead(whole, cv=0.2))
    assert found.statistics.observations == full.statistics.observations
    assert found.objective == pytest.approx(full.objective, rel=1e-6)
    assert found.estimates.msy == pytest.approx(full.estimates.msy, rel=1e-4)
    assert found.estimates.b_bmsy == pytest.approx(full.trajectory.b_bmsy[-2], rel=1e-4)
    assert found.estimates.f_fmsy == pytest.approx(full.trajectory.f_fmsy[-3], rel=1e-4)
    close = {"rtol": 1e-3, "atol": 1e-4}
    np.testing.assert_allclose(found.series[0].residual, full.series[0].residual, **close)
    np.testing.assert_allclose(found.trajectory.biomass_low, full.trajectory.biomass_low[:-1], **close)
    np.testing.assert_allclose(found.trajectory.process_deviation, full.trajectory.process_deviation[:-1], **close)


@pytest.mark.parametrize(
    ("whole", "advice"),
    [
        (published("hake", b1_k=1.0), "--set series.0.timing=start"),
        (published("hake", b1_k=1.0, condition_on="effort"), "catch expected in 1988."),
        (hake(estimator="equilibrium"), "catch expected in 1988."),
    ],
)
def test_where_it_cannot_be_used_it_is_left_out_with_a_warning(whole, advice):
    found = fit(ahead(whole))
    assert found.objective == fit(peel(whole, 1)).objective
    assert next(w.message for w in found.status.warnings if w.code == "index_after_catch").endswith(advice)


def test_one_estimate_of_biomass_in_that_year_sets_the_scale():
    short = peel(published("hake", b1_k=1.0), 1)
    survey = Series("acoustic", biomass=np.full(23, np.nan), timing=0.0, latest=Latest(2500.0, weight=1e4))
    found = fit(replace(short, series=(*short.series, survey)))
    assert found.trajectory.biomass[-1] == pytest.approx(2500.0, rel=1e-2)
    assert np.isnan(found.series[0].predicted[-1])


@pytest.mark.parametrize("estimator", ["observation", "total_error"])
def test_the_bootstrap_draws_it_too(estimator):
    whole = with_bootstrap(hake(estimator=estimator), trials=20)
    full, found = bootstrap(fit(whole), 1), bootstrap(fit(ahead(whole)), 1)
    assert found.trials == 20
    if estimator == "observation":  # the same residuals are drawn for the same cells
        np.testing.assert_allclose(found.values["msy"], full.values["msy"], rtol=1e-4)
    else:
        assert np.median(found.values["b_bmsy"]) == pytest.approx(found.fit.estimates.b_bmsy, rel=0.1)


def test_each_peel_keeps_its_own_and_the_hindcast_predicts_the_next():
    whole = with_bootstrap(hake(), trials=10)
    full, found = (diagnose(fit(data), 3, jobs=1) for data in (whole, ahead(whole)))
    for longer, shorter in zip(full.retrospective.peels, found.retrospective.peels, strict=True):
        assert shorter.last_year == longer.last_year - 1
        assert shorter.estimates["msy"] == pytest.approx(longer.estimates["msy"], rel=1e-4)
    assert list(found.hindcast.year + found.hindcast.lead[0]) == list(full.hindcast.year)
    np.testing.assert_allclose(found.hindcast.predicted, full.hindcast.predicted, rtol=1e-4)
    assert found.hindcast.mase == pytest.approx(full.hindcast.mase, rel=1e-3)
    left, same = found.influence.observations[-1], full.influence.observations[-1]
    assert (left.year, left.estimates["msy"]) == (1988, pytest.approx(same.estimates["msy"], rel=1e-4))


def test_the_gain_is_that_of_the_same_surveys():
    full, found = gain(hake(), 5, 1), gain(ahead(hake()), 5, 1)
    assert list(found.table.year) == list(full.table.year)
    assert found.gain == pytest.approx(full.gain, abs=1e-3)


def test_an_update_does_not_use_it_twice():
    found = fit(ahead(hake()))

    def updated(first):
        return update(Interim(catch=(200.0,), indices=(NewIndex((first, 0.7)),), biomass_cv=0.1), found)

    again = updated(found.series[0].observed[-1])
    assert again.biomass == updated(None).biomass
    assert "already_fitted" in codes(again)
    with pytest.raises(aspicpy.InputError, match=r"already has 0\.63"):
        updated(0.9)


def test_reports_show_it_and_date_the_status():
    output = fit_output(fit(ahead(hake())))
    assert "start of 1988, and fishing status for 1987" in str(output.summary)
    assert " 24    1988    6.300E-01" in output.files[".fit"]
    series = next(table for table in output.tables() if table.name == "series")
    assert series.rows[-1][1:3] == (1988, 0.63)


@pytest.mark.parametrize(
    "command",
    [
        "fit",
        "bootstrap --trials 10",
        "diagnose --peels 1",
        "project --trials 10",
        "posterior --set posterior.draws=400",
        "project --set projection.uncertainty=posterior --set posterior.draws=400",
    ],
)
def test_each_summary_gives_the_dates_of_the_status(cli, samples, command):
    table = samples / "hake.csv"
    table.write_text(table.read_text().rstrip() + "\n1989,,0.7\n")
    said = " ".join(cli(*command.split(), table, "--set", "series.0.timing=start", "--jobs", 1).out.split())
    assert (
        "The index of 1989 is fitted too. Biomass status is for the start of 1989, and fishing status for 1988" in said
    )
