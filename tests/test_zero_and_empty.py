"""A catch of 0 is a closure and an empty cell is unknown, in every model."""

import numpy as np
import pytest
from conftest import SAMPLES

from aspicpy import formats, runs
from aspicpy.model.errors import InputError

YEARS, CATCH, CPUE = np.loadtxt(SAMPLES / "hake.csv", delimiter=",", skiprows=1).T
FITS = ("observation", "process", "total_error", "kalman", "state_space")
MODELS = {
    **{name: {"fit.estimator": name, "fit.search": "local"} for name in FITS},
    "diffusion": {"fit.estimator": "diffusion", "fit.steps": 2, "fit.search": "local"},
    "posterior": {"projection.uncertainty": "posterior", "posterior.draws": 40, "posterior.chains": 2},
}
CLOSED = (1980, 1987, 1988)


def at(values, years, value):
    return np.where(np.isin(YEARS, years), value, values)


def assessment(model, **columns):
    return formats.read({"data": {"year": YEARS, "catch": CATCH, "cpue": CPUE} | columns}, MODELS[model], "advice")


def run(model, **columns):
    given = assessment(model, **columns)
    return runs.model_for(given).of(given, 1, brief=True)


@pytest.mark.parametrize("model", MODELS)
def test_a_catch_of_zero_is_no_fishing(model):
    closed = run(model, catch=at(CATCH, CLOSED, 0))
    f = closed.history("f")
    assert [f.at(year + 0.4) for year in (1979, *CLOSED)] == [pytest.approx(0.3, abs=0.29), 0, 0, 0]
    assert closed.estimates()["f_fmsy"].value == 0


@pytest.mark.parametrize("model", MODELS)
def test_an_empty_catch_is_estimated_or_refused_and_never_zero(model):
    if model == "diffusion":
        assert run(model, catch=at(CATCH, 1975, np.nan)).history("f").at(1975.4) > 0.05
    else:
        with pytest.raises(InputError, match=r"1975: the catch is missing.*diffusion"):
            assessment(model, catch=at(CATCH, 1975, np.nan))


@pytest.mark.parametrize("model", MODELS)
def test_an_index_is_unknown_if_empty_and_refused_if_zero(model):
    assert np.isnan(assessment(model, cpue=at(CPUE, 1975, np.nan)).series[0].index[10])
    with pytest.raises(InputError, match="1975: the index is 0"):
        assessment(model, cpue=at(CPUE, 1975, 0))
