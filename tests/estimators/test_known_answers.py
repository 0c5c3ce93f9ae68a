"""Fits against ASPIC 5.49, and against published or independently solved results."""

import json
from functools import reduce
from pathlib import Path

import pytest
from stocks import SAMPLES, codes, published

from aspicpy.estimators import fit
from aspicpy.formats import read
from aspicpy.render.json_result import plain

ASPIC = Path(__file__).parents[1] / "aspic5"
CASES = json.loads((ASPIC / "expected.json").read_text(encoding="utf-8"))


def lookup(result, path):
    return reduce(lambda part, key: part[int(key) if key.isdigit() else key], path.split("."), result)


@pytest.mark.parametrize("name", CASES)
def test_an_aspic_file_gives_aspics_answer(name):
    case, result = CASES[name], plain(fit(read(ASPIC / name)))
    for path, value in case.get("near", {}).items():
        assert lookup(result, path) == pytest.approx(value, rel=case["tolerance"]), path
    for path, value in case.get("at_most", {}).items():
        assert lookup(result, path) <= value
    assert result["status"]["suspect"] == ("at_bound" in case)
    assert "at_bound" not in case or case["at_bound"] in result["status"]["at_bound"]


def test_pragers_table_4():
    found = fit(read(SAMPLES / "yellowfin.yaml")).estimates
    ours = (found.b1, found.k, found.r, found.q[0], found.msy, found.effort_msy[0])
    assert ours == pytest.approx((216.5, 210.7, 2.25, 0.0182, 118.7, 61.9), rel=0.003)  # printed to 3 or 4 digits


@pytest.mark.parametrize(
    ("stock", "estimator", "expected"),
    [
        ("albacore", "observation", {"r": 0.31972, "k": 243.366, "msy": 19.4525}),
        ("hake", "observation", {"r": 0.3701, "k": 2822.93, "msy": 261.19}),
        ("lobster", "observation", {"r": 0.049405, "k": 142356, "msy": 1758.29}),
        ("albacore", "process", {"msy": 24.252, "k": 155.89}),
        ("lobster", "process", {"msy": 5739.1, "k": 45550}),
        ("albacore", "equilibrium", {"msy": 28.094, "effort_msy.0": 1.0248}),
        ("hake", "equilibrium", {"msy": 365.95, "effort_msy.0": 871.81}),
        ("noisy", "total_error", {"msy": 288.18, "k": 2529.1}),
        ("noisy", "kalman", {"msy": 282.74, "k": 2541.2, "sigma_process": 0.063314, "sigma_observation.0": 0.14945}),
        ("noisy", "state_space", {"msy": 285.14, "k": 2571.8, "sigma_process": 0.063039}),
    ],
)
def test_each_estimator_agrees_with_an_independent_solver(stock, estimator, expected):
    result = fit(published(stock, timing=0.0, b1_k=1.0, time="discrete", estimator=estimator))
    assert {path: lookup(plain(result.estimates), path) for path in expected} == pytest.approx(expected, rel=0.001)
    assert not result.status.suspect
    assert ("caution" in codes(result)) == (estimator in ("process", "equilibrium"))
