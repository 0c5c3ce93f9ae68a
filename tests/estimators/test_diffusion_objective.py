"""The diffusion estimator's objective against a dense Laplace approximation, and its gradient against differences."""

import numpy as np
import pytest
from diffusing_stocks import SURVEYED, control, lognormal, seasonal_table, table
from scipy.optimize import least_squares
from scipy.stats import norm

import aspicpy
from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.quantities import Quantities

SEASONAL = [{"catch": "catch", "effort": "effort"}, {"index": "spring"}, {"index": "autumn"}]
ON_STATES = {name: lognormal(0.8, 0.5) for name in ("b1_k", "b_bmsy", "f_fmsy")}
#: Some are plainly outliers, and some are in between, where the mixture's third derivative is largest.
WILD = {**table("hake")}
WILD["cpue"] = (WILD["cpue"] * np.exp(np.resize([0, 0, 0.55, 0, 0, 0, -1.5, 0], 24))).tolist()
WILD["catch"] = (WILD["catch"] * np.exp(np.resize([0, 0, 0, 0, 0.5, 0, 0, 0, 0, 2.0, 0], 24))).tolist()
ROBUST = [SURVEYED[0], {**SURVEYED[1], "robust": True}]
CASES = {
    "a survey": control(),
    "Fox": control(shape="fox"),
    "the year's mean CPUE, with CVs": control(
        data={**table("hake"), "cv": np.linspace(0.05, 0.3, 24).tolist()},
        series=[{"catch": "catch", "index": "cpue", "cv": "cv"}],
        fit={"extra_variance": True},
    ),
    "r in place of K": control(parameters={"r": {"start": 0.4, "prior": {"normal": {"mean": 0.3, "sd": 0.2}}}}),
    "a beta prior": control(parameters={"phi": {"prior": {"beta": {"a": 4, "b": 5}}}}),
    "priors on the states": control(parameters={**ON_STATES, "sigma_process": {"start": 0.1}}),
    "seasons, effort and two surveys": control(data=seasonal_table(6), series=SEASONAL),
    "seasons and priors on the states": control(data=seasonal_table(6), series=SEASONAL, parameters=ON_STATES),
    "robust errors": control(data=WILD, series=ROBUST, model={"shape": "generalized", "robust_catch": True}),
    "a robust mean CPUE, with CVs": control(
        data={**WILD, "cv": np.linspace(0.05, 0.3, 24).tolist()},
        series=[{"catch": "catch", "index": "cpue", "cv": "cv", "robust": True}],
        fit={"extra_variance": True},
    ),
    "regimes, and a prior on status in an early one": control(
        model={"shape": "generalized", "regimes": [1972, 1980]},
        parameters={"b_bmsy": {"year": 1975, **lognormal(0.8, 0.5)}},
        fit={"fallback_priors": "weak"},
    ),
    "a closure": control(data={**table("hake"), "catch": [x * (x > 100) for x in table("hake")["catch"]]}),
    "a closed season": control(data=seasonal_table(6, closed=(2,)), series=SEASONAL, parameters=ON_STATES),
    "a shared sigma": control(series=[*SURVEYED, {"index": "cpue", "timing": 0.6, "sigma": {"same_as": "Survey"}}]),
}


@pytest.mark.parametrize("name", CASES)
def test_the_gradient_agrees_with_differences(name):
    model = Quantities(aspicpy.read(CASES[name]))
    likelihood, generator = Likelihood(model), np.random.default_rng(1)
    point = model.start + 0.1 * model.free * generator.standard_normal(len(model.start))
    value, gradient = likelihood(point)
    nudges = 1e-5 * np.eye(len(point))[model.free]
    differences = [(likelihood(point + nudge)[0] - likelihood(point - nudge)[0]) / 2e-5 for nudge in nudges]
    assert np.isfinite(value)
    assert gradient[model.free] == pytest.approx(differences, rel=1e-5, abs=1e-4)  # the mode is found to 1e-7


def test_the_objective_is_the_laplace_approximation_of_the_written_model():
    data = {name: values[:8] for name, values in table("hake").items()}
    msy, k, n, q, sdb, sdf, sdc, sdi = 280.0, 2600.0, 2.5, 5e-4, 0.1, 0.3, 0.15, 0.12
    catch, index, step = np.log(data["catch"]), np.log(data["cpue"]), 0.5
    sds = np.repeat([sdb * step**0.5, sdf * step**0.5, sdc, sdi, 10.0], [16, 16, 8, 8, 2])

    def errors(states):
        x, f = states.reshape(2, -1)
        growth = n ** (n / (n - 1)) / (n - 1) * msy / k * (1 - (np.exp(x) / k) ** (n - 1))
        moves = np.diff(x) - step * (growth - np.exp(f) - sdb**2 / 2)[:-1]
        taken = np.log(step * np.exp(x + f)[:-1].reshape(8, 2).sum(axis=1))
        first = [x[0] - np.log(k) + 0.2234, f[0] + 0.2234]
        return np.concatenate([moves, np.diff(f), catch - taken, index - np.log(q) - x[:-1:2], first]) / sds

    def joint(states):
        return 0.5 * errors(states) @ errors(states) + np.log(np.sqrt(2 * np.pi) * sds).sum()

    mode = least_squares(errors, np.repeat([np.log(k), -2.0], 17), xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    h = 1e-3 * np.eye(34)
    corners = [[sum(a * b * joint(mode + a * u + b * v) for a in (1, -1) for b in (1, -1)) for v in h] for u in h]
    laplace = joint(mode) + 0.5 * np.linalg.slogdet(np.array(corners) / 4e-6 / (2 * np.pi))[1]
    priors = norm.logpdf(np.log([n / 2, sdi / sdb, sdc / sdf]), 0, 2).sum() + norm.logpdf(np.log(0.2 / 0.4), 0, 10)

    model = Quantities(aspicpy.read(control(data=data, fit={"steps": 2})))
    found = Likelihood(model)(np.log([msy, k, n, sdb, sdf, sdc, q, sdi]))[0]
    assert found == pytest.approx(laplace - priors, abs=1e-4)  # the error of the differenced Hessian


def test_the_room_for_each_point_does_not_grow_with_the_grid():
    """Which is what makes the cost linear: a year's catch links all its points, and yet does not widen the band."""
    coarse, fine = (Likelihood(Quantities(aspicpy.read(control(fit={"steps": n})))).space for n in (4, 256))
    assert coarse.fronts.shape == (24 * 4 + 1, 5, 5) and fine.fronts.shape == (24 * 256 + 1, 5, 5)
