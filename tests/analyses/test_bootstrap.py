"""The bootstrap: its resampling, its limits, and that its quick refits land where the full search does."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm
from stocks import SAMPLES, codes, published, with_bootstrap, with_fit, with_parameters

from aspicpy.estimators import fit, resume
from aspicpy.estimators.classical.search.optima import refit_data, search
from aspicpy.formats import read
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import BootstrapSettings, Parameter
from aspicpy.model.intervals import Sample
from aspicpy.runs.fit.bootstrap.compute import bootstrap
from aspicpy.runs.fit.bootstrap.resampling import Residuals

ASPIC = SAMPLES.parent / "tests" / "aspic5"


def test_intervals_agree_with_aspics():
    found = bootstrap(fit(read(ASPIC / "hake_lav.inp", {"bootstrap.trials": 1000}))).intervals
    theirs = {"msy": (238.5, 263.3), "k": (2661, 3360), "b_bmsy": (1.02, 1.233), "f_fmsy": (0.6636, 0.8685)}
    for name, (low, high) in theirs.items():  # both sets of limits have a sampling error of about 3% of the width
        assert found[name]["80"] == pytest.approx((low, high), abs=0.12 * (high - low))


def quick_and_full(name, count):
    """Optima for resampled data, by the bootstrap's refit and by the full search."""
    layout, optima = resume(fit(read(ASPIC / f"{name}.inp")))
    observed = Residuals(layout, optima[0], 1.07, BootstrapSettings()).draw(np.random.default_rng(0), count)
    return refit_data(layout, optima, observed), np.array([search(layout.hold(data)).points[0] for data in observed])


@pytest.mark.parametrize(
    "name", ["lobster", "lobster_penalty", "lobster_eft", "yellowfin", "yellowfin_genfit", "albacore_lav", "hake_lav"]
)
def test_quick_refits_land_where_the_full_search_does(name):
    quick, full = quick_and_full(name, 30)
    assert quick[:, at.SCORE] == pytest.approx(full[:, at.SCORE], abs=0.01)  # a seventh of a standard error


def test_among_many_small_optima_quick_refits_give_the_full_searchs_limits():
    # Here neither search is always right: each finds a better optimum than the other for a few data sets in a hundred.
    quick, full = quick_and_full("yellowfin_lav", 100)
    assert np.mean(quick[:, at.SCORE] > full[:, at.SCORE] + 0.01) <= 0.05
    for column in (at.MSY, at.B_BMSY, at.F_FMSY):
        limits = np.quantile(full[:, column], [0.1, 0.9])
        assert np.quantile(quick[:, column], [0.1, 0.9]) == pytest.approx(limits, abs=0.05 * np.ptp(limits))


@pytest.mark.parametrize("estimator", ["observation", "process", "equilibrium", "total_error", "kalman", "state_space"])
def test_each_estimator_gives_the_same_trials_for_a_seed_whatever_the_jobs(estimator):
    result = fit(with_bootstrap(published("noisy", timing=0.0, b1_k=1.0, estimator=estimator), trials=30))
    one, three = bootstrap(result, jobs=1), bootstrap(result, jobs=3)
    other = bootstrap(replace(result, assessment=replace(result.assessment, seed=2)))
    assert one.trials == 30
    assert one.replaced_by_cause == three.replaced_by_cause
    for name, values in one.values.items():
        np.testing.assert_array_equal(values, three.values[name])
    assert one.values["msy"][0] == pytest.approx(result.estimates.msy)
    assert not np.isin(other.values["msy"][1:], one.values["msy"]).any()
    for name in ("msy", "b_bmsy", "f_fmsy"):
        low, high = one.percentile[name]["95"]
        assert low < getattr(result.estimates, name) < high


def test_a_parametric_bootstrap_keeps_to_the_real_stocks_history():
    result = fit(with_bootstrap(published("noisy", timing=0.0, b1_k=1.0, estimator="kalman"), trials=200))
    stocks = bootstrap(result).stocks
    shapes = np.log(stocks.biomass / stocks.biomass.mean(axis=1, keepdims=True))
    assert np.abs(shapes - shapes[0]).mean() < 0.08  # about the smoother's own error; a new history would be far off
    assert np.abs(shapes - shapes[0]).mean() > 0.03


def test_limits_follow_their_definitions():
    values = np.concatenate([[1.2], np.random.default_rng(0).lognormal(0, 0.5, 999)])
    sample, bias = Sample(values[:, None]), norm.ppf(np.mean(values < 1.2))
    corrected = np.quantile(values, norm.cdf(2 * bias + norm.ppf([0.1, 0.9])))
    assert sample.limits([80], "bias_corrected")["80"][0] == pytest.approx(corrected)
    assert sample.limits([95], "percentile")["95"][0] == pytest.approx(np.quantile(values, [0.025, 0.975]))


def drawn(resampling, **settings):
    """For each draw and cell, which of the pooled, weighted residuals it received."""
    layout, optima = resume(fit(read(ASPIC / "fleets_annual_weights.inp")))
    residuals = Residuals(layout, optima[0], 1.1, BootstrapSettings(resampling=resampling, **settings))
    cells, roots = layout.problem.cells, np.sqrt(layout.cell_weights)
    pool = (1.1 * roots * np.log(cells["observed"] / cells["predicted"])).ravel()
    received = roots * np.log(residuals.draw(np.random.default_rng(0), 20) / cells["predicted"])
    distances = np.abs(received[..., None] - pool)
    assert distances.min(axis=-1).max() < 1e-12
    return np.divmod(distances.argmin(axis=-1), cells.shape[1])


def test_residuals_are_pooled_or_kept_to_their_series_or_their_runs():
    own = np.arange(3)[:, None]
    assert np.mean(drawn("pooled")[0] == own) == pytest.approx(1 / 3, abs=0.05)
    assert (drawn("series")[0] == own).all()
    series, years = drawn("block", block_years=5)
    assert (series == own).all()
    assert (np.diff(years.reshape(20, 3, 7, 5)) % 35 == 1).all()


def test_trials_at_a_bound_are_replaced_counted_and_warned_of():
    hake = with_bootstrap(published("hake", b1_k=0.9), trials=200)
    result = bootstrap(fit(with_parameters(hake, msy=Parameter(bounds=(245, 400)))))
    assert result.trials == 200
    assert result.values["msy"].min() > 245
    assert result.replaced_by_cause == {"msy": result.replaced}
    assert "many_replaced" in codes(result)


def test_attempts_are_capped_and_too_few_trials_are_suspect():
    hake = with_bootstrap(published("hake", b1_k=0.9), trials=100)
    result = bootstrap(fit(with_parameters(hake, msy=Parameter(bounds=(254.3, 254.8)))))
    assert result.trials < 100
    assert "too_few_trials" in codes(result)
    assert result.status.suspect


def test_ratios_of_q_and_every_year_have_intervals():
    result = fit(with_fit(with_bootstrap(read(ASPIC / "fleets.inp"), trials=100), reweight=True))
    found = bootstrap(result)
    low, high = found.intervals["q_ratio.2"]["80"]
    assert low < result.estimates.q[2] / result.estimates.q[0] < high
    assert tuple(found.trajectory["b_bmsy"]["80"][-1]) == pytest.approx(found.intervals["b_bmsy"]["80"])
    assert tuple(found.trajectory["f_fmsy"]["80"][-2]) == pytest.approx(found.intervals["f_fmsy"]["80"])
    assert found.spread["b1_k"].standard_error == 0.0
