"""The process-error and equilibrium estimators beyond the logistic, and their failures."""

import numpy as np
import pytest
from stocks import assessment_of, codes, exponent, fishing_history, growth

from aspicpy.estimators import fit
from aspicpy.model.assessment import FitSettings, Model, Series
from aspicpy.model.errors import InputError


@pytest.mark.parametrize("phi", [0.3, 0.6])
def test_process_error_recovers_any_shape_across_a_gap(phi):
    x, catch, fmsy = [0.95], [], 0.1 / phi
    for relative in fishing_history():
        catch.append(1000 * x[-1] * relative * fmsy)
        x.append(x[-1] + growth(x[-1], fmsy, exponent(phi)) - catch[-1] / 1000)
    index = np.where(np.isin(np.arange(40), [7, 8]), np.nan, 2.0 * np.array(x[:-1]))
    series = Series("x", np.array(catch), index)
    result = fit(assessment_of(series, model=Model("generalized"), fit=FitSettings("process")))
    found = result.estimates
    assert (found.msy, found.k, found.phi, found.q[0]) == pytest.approx((100, 1000, phi, 0.002), rel=1e-5)
    assert result.trajectory.biomass == pytest.approx(1000 * np.array(x), rel=1e-5)
    assert result.statistics.observations == 36


def test_a_negative_regression_is_a_failure():
    catch = np.tile([1.0, 9.0, 3.0], 6)
    index = 5.0 + np.concatenate([[0.0], np.cumsum(0.05 * (catch[:-1] - 4.0))])  # it rises after large catches
    result = fit(assessment_of(Series("x", catch, index), fit=FitSettings("process")))
    assert "negative_estimate" in codes(result)
    assert result.status.suspect


def settled(index_of, effort, **settings):
    averaged = np.concatenate([effort[:2], (3 * effort[2:] + 2 * effort[1:-1] + effort[:-2]) / 6])
    series = Series("x", catch=effort * index_of(averaged), effort=effort)
    return assessment_of(series, model=Model("generalized"), fit=FitSettings("equilibrium", **settings))


def test_effort_averaging_recovers_a_shape():
    effort = 50 * fishing_history()
    found = fit(settled(lambda e: (3 - 0.015 * e) ** 2, effort)).estimates  # p = 1/2, and E U peaks at E = 200/3
    assert (found.n, found.effort_msy[0], found.msy) == pytest.approx((1.5, 200 / 3, 800 / 3), rel=1e-5)
    assert found.f_fmsy == pytest.approx(effort[-1] / (200 / 3), rel=1e-5)
    assert np.isnan([found.k, found.fmsy, found.q[0]]).all()


def test_a_shape_that_runs_to_zero_is_a_failure():
    result = fit(settled(lambda e: 1 / (1 + 0.02 * e), 50 * fishing_history()))  # yield has no peak
    assert result.status.suspect
    assert "phi" in result.status.at_bound


def test_too_long_an_average_is_refused():
    with pytest.raises(InputError, match="averaging_years"):
        fit(settled(lambda e: 3 - 0.015 * e, 50 * fishing_history(), averaging_years=39))
