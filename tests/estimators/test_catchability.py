"""Prager's extensions each recover a simulated truth."""

from dataclasses import replace

import numpy as np
import pytest
from stocks import assessment_of, true_stock, with_fit

from aspicpy.estimators import fit
from aspicpy.model.assessment import Catchability, FitSettings, Model, Series

EXACT = 1e-4  # the data have no noise
SST = 18.0 + 1.5 * np.sin(np.arange(40) * 1.3)
ANOMALY = SST - SST.mean()
_, MEAN, F = true_stock()

FORMS = [
    (
        Catchability("blocks", blocks=(1995, 2010)),
        np.repeat([1.0, 1.5, 0.8], [15, 15, 10]),
        {"q.0.block.1995": 1.5, "q.0.block.2010": 0.8},
    ),
    (Catchability("trend"), np.linspace(1.0, 1.8, 40), {"q.0.trend": 1.8}),
    (Catchability("density"), (MEAN / 1000) ** -0.4, {"q.0.density": 0.6}),
    (Catchability("covariates", covariates=("sst",)), np.exp(-0.15 * ANOMALY), {"q.0.covariate.sst": -0.15}),
]


@pytest.mark.parametrize("condition_on", ["yield", "effort"])
@pytest.mark.parametrize(("form", "relative", "coefficients"), FORMS, ids=[form.form for form, _, _ in FORMS])
def test_a_form_of_catchability_is_recovered(form, relative, coefficients, condition_on):
    q = 0.004 * relative
    series = Series("fleet", catch=F * MEAN, effort=F / q, catchability=form)
    result = fit(assessment_of(series, covariates={"sst": SST}, fit=FitSettings(condition_on=condition_on)))
    assert result.estimates.coefficients == pytest.approx(coefficients, rel=EXACT)
    assert (result.estimates.msy, result.estimates.k) == pytest.approx((100, 1000), rel=EXACT)
    assert result.series[0].catchability == pytest.approx(q, rel=EXACT)
    q_at_msy = 0.004 * 0.5**-0.4 if form.form == "density" else q[-1]
    assert result.estimates.effort_msy[0] == pytest.approx(0.2 / q_at_msy, rel=EXACT)


@pytest.mark.parametrize("target", ["msy", "k"])
def test_a_covariate_of_production_is_recovered(target):
    _, mean, f = true_stock(**{f"{target}_factor": np.exp(0.12 * ANOMALY)})
    model = Model(**{f"{target}_covariates": ("sst",)})
    found = fit(assessment_of(Series("x", catch=f * mean, index=mean), covariates={"sst": SST}, model=model)).estimates
    assert found.coefficients == pytest.approx({f"{target}.covariate.sst": 0.12}, rel=EXACT)
    assert (found.msy, found.k) == pytest.approx((100, 1000), rel=EXACT)


def by_effort(effort):
    return assessment_of(Series("fleet", catch=F * MEAN, effort=effort), fit=FitSettings(condition_on="effort"))


def test_missing_effort_is_estimated():
    effort = F / 0.004
    result = fit(by_effort(np.where(np.isin(np.arange(40), [5, 22]), np.nan, effort)))
    expected = {"effort.0.1985": effort[5], "effort.0.2002": effort[22]}
    assert result.estimates.coefficients == pytest.approx(expected, rel=EXACT)
    assert (result.statistics.observations, result.statistics.parameters) == (40, 6)
    assert result.series[0].predicted_catch == pytest.approx(F * MEAN, rel=EXACT)


def test_the_jackknife_finds_a_misrecorded_effort():
    effort = F / 0.004
    effort[12] *= 1.6
    refits = fit(with_fit(by_effort(effort), effort_jackknife=True)).effort_jackknife
    worst = max(refits, key=lambda refit: abs(refit.relative_difference))
    assert len(refits) == 40
    assert (worst.year, worst.relative_difference, worst.msy) == pytest.approx((1992, 1 / 1.6 - 1, 100), rel=EXACT)


def test_outside_estimates_of_biomass_tune_a_fit_conditioned_on_effort():
    noisy = by_effort(F / 0.004 * np.random.default_rng(1).lognormal(0, 0.2, 40))
    outside = Series("survey", biomass=np.where(np.arange(40) % 10, np.nan, 1.5 * MEAN), weight=50.0)
    tuned = fit(replace(noisy, series=(*noisy.series, outside)))
    assert np.nanmean(tuned.series[1].residual) == pytest.approx(0, abs=0.03)
    assert tuned.estimates.k > 1.25 * fit(noisy).estimates.k
