"""A filter holds its two sigmas to `fit.sigma_ratio` when that is given, and only then."""

import json
from pathlib import Path

import numpy as np
import pytest
from stocks import SAMPLES, codes

import aspicpy
from aspicpy import formats

NOISY = aspicpy.read(SAMPLES / "noisy.yaml", {"fit.estimator": "kalman", "fit.search": "local"})
STORED = json.loads((Path(__file__).parents[1] / "stored" / "1" / "hake.bootstrap.json").read_text())["settings"]


def is_tied(assessment):
    return "sigma_process" not in [parameter.name for parameter in aspicpy.fit(assessment).parameters]


@pytest.mark.parametrize("estimator", ["kalman", "state_space"])
def test_a_ratio_near_zero_gives_the_observation_error_fit(estimator):
    tied = aspicpy.fit(SAMPLES / "hake.yaml", {"fit.estimator": estimator, "fit.sigma_ratio": 1e-3}).estimates
    exact = aspicpy.fit(SAMPLES / "hake.yaml", {"model.time": "discrete"}).estimates
    for name in ("msy", "k", "b_bmsy", "sigma_observation"):
        assert getattr(tied, name) == pytest.approx(getattr(exact, name), rel=1e-3)


@pytest.mark.parametrize("estimator", ["kalman", "state_space"])
def test_the_free_fits_own_ratio_gives_that_fit_with_one_parameter_less(estimator):
    free = aspicpy.fit(NOISY, {"fit.estimator": estimator})
    ratio = free.estimates.sigma_process / free.estimates.sigma_observation[0]
    tied = aspicpy.fit(NOISY, {"fit.estimator": estimator, "fit.sigma_ratio": ratio})
    assert ratio > 0.1 and tied.objective == pytest.approx(free.objective, abs=1e-3)
    assert tied.estimates.sigma_process == pytest.approx(free.estimates.sigma_process, rel=0.01)
    assert tied.statistics.parameters == free.statistics.parameters - 1


def test_with_cvs_the_ratio_is_to_the_root_mean_variance():
    cvs = np.linspace(0.1, 0.4, len(NOISY.years))
    data = formats.settings(NOISY, data=True, defaults=False)
    found = aspicpy.fit(data, {"data.cv": cvs, "series.0.cv": "cv", "fit.sigma_ratio": 0.5})
    assert found.estimates.sigma_process == pytest.approx(0.5 * np.sqrt(np.log1p(cvs**2).mean()))


@pytest.mark.parametrize("defaults", [True, False])
@pytest.mark.parametrize(
    ("settings", "tied", "warned"),
    [
        ({}, False, False),
        ({"fit.sigma_ratio": 1}, True, False),
        ({"fit.tie_sigmas": True}, True, False),
        ({"fit.sigma_ratio": 2, "fit.tie_sigmas": False}, False, True),
        ({"fit.sigma_ratio": 2, "parameters.sigma_process.fixed": 0.1}, False, True),
    ],
)
def test_exported_settings_keep_their_meaning(settings, tied, warned, defaults):
    given = aspicpy.read(formats.settings(NOISY, data=True, defaults=False), settings)
    again = aspicpy.read(formats.settings(given, data=True, defaults=defaults))
    for assessment in (given, again):
        assert is_tied(assessment) == tied
        assert ("unused_setting" in codes(aspicpy.fit(assessment))) == warned
    assert formats.settings(given)["fit"]["sigma_ratio"] == settings.get("fit.sigma_ratio", 1)


def test_the_ratio_that_the_first_release_listed_in_every_result_ties_nothing():
    stored = {**STORED, "data": formats.settings(aspicpy.read(SAMPLES / "hake.yaml"), data=True)["data"]}
    assert stored["fit"]["sigma_ratio"] == 1
    assert not is_tied(aspicpy.read(stored, {"fit.estimator": "kalman"}))
    assert is_tied(aspicpy.read(stored, {"fit.estimator": "kalman", "fit.sigma_ratio": 1}))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fit.tie_sigmas": True, "parameters.sigma_process.fixed": 0.1}, "Remove one of the two"),
        ({"fit.sigma_ratio": 1, "series.0.sigma.fixed": 0}, "Give a sigma above 0"),
    ],
)
def test_a_tie_that_cannot_hold_is_refused(settings, message):
    with pytest.raises(aspicpy.InputError, match=message):
        aspicpy.read(NOISY, settings)
