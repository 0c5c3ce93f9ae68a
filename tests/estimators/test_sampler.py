"""The sampler on distributions that are known exactly."""

import numpy as np
import pytest
from scipy import stats

from aspicpy import formats
from aspicpy.estimators.posterior.compute import posterior
from aspicpy.estimators.posterior.convergence import mixing
from aspicpy.kernels.posterior import nuts
from aspicpy.kernels.posterior import records as at


def assert_follows(draws, distribution, chains=1):
    """The share below each of three quantiles, within four standard errors."""
    _, bulk, tail = mixing(draws.reshape(1, chains, -1))
    for share in (0.05, 0.5, 0.95):
        error = np.sqrt(share * (1 - share) / min(bulk[0], tail[0]))
        assert np.mean(draws < distribution.ppf(share)) == pytest.approx(share, abs=4 * error)


def test_a_skewed_and_a_dependent_coordinate(monkeypatch):
    """x is the log of a gamma variate, and y is normal about x. The sampler runs as Python, on this density."""

    def log_density(_density, position, gradient, _restoring):
        x, y = position
        gradient[:] = 3 - np.exp(x) + (y - x), x - y
        return 3 * x - np.exp(x) - 0.5 * (y - x) ** 2

    monkeypatch.setattr(nuts, "log_density", log_density)
    generator, count, points = np.random.default_rng(1), 1500, 2**at.DEEPEST
    rooms = (np.zeros(shape) for shape in ((points, 3, 2), (points, 2), (2, 2)))
    sampler = at.Sampler(np.zeros(2), np.array([0.0, 1.0]), np.array([[0.6, 0.3]]), *rooms)
    transitions, positions = np.zeros(count, at.TRANSITION).view(np.recarray), np.zeros((count, 2))
    transitions.step = 1.0
    random = generator.standard_normal((count, 2)), generator.random((count, 15))
    nuts.sample.function(None, sampler, np.ones(2), 0.45, 0.0, *random, transitions, positions)
    assert_follows(np.exp(positions[:, 0]), stats.gamma(3))
    assert_follows(positions[:, 1] - positions[:, 0], stats.norm())


def unfished(index, series=(), **parameters):
    """With next to no catch or growth, ln B is a random walk, and the biomass is observed directly."""
    fixed = {"k": 1, "msy": 1e-8, "b1_k": 0.5, "sigma_process": 0.2} | parameters
    control = {
        "data": {"year": list(range(2001, 2001 + len(index))), "catch": [1e-9] * len(index), "b": index},
        "series": [{"catch": "catch", "biomass": "b", "timing": "start", "sigma": {"fixed": 0.1}, **dict(series)}],
        "parameters": {name: {"fixed": value} for name, value in fixed.items()},
        "posterior": {"depletion_bounds": [0, 1000], "draws": 2000},
    }
    return posterior(formats.from_mapping(control, purpose="posterior"), 1, brief=True)


def test_autocorrelated_error_gives_the_normal_posterior_of_linear_algebra():
    index = [0.5, None, 0.7, 0.9, None, None, 0.6, 0.4, None, None]
    draws = np.log(unfished(index, autocorrelation=0.7).stocks.biomass)
    errors = 0.2**2 * 0.7 ** np.abs(np.subtract.outer(range(11), range(11)))
    errors[0, 1:] = errors[1:, 0] = 0  # the first biomass's error is apart from the yearly ones
    prior, observed = np.tri(11) @ errors @ np.tri(11).T, np.flatnonzero(index)
    gain = prior[:, observed] @ np.linalg.inv(prior[np.ix_(observed, observed)] + 0.1**2 * np.eye(5))
    means = np.log(0.5) + gain @ np.log([index[t] / 0.5 for t in observed])
    sds = np.sqrt(np.diag(prior - gain @ prior[observed]))
    for t in (0, 4, 7, 10):
        assert_follows(draws[:, t], stats.norm(means[t], sds[t]), chains=4)


def test_a_robust_observation_gives_a_mixture_of_two_normal_posteriors():
    draws = np.log(unfished([0.5 * np.exp(0.7), None], {"robust": True}).stocks.biomass[:, 0] / 0.5)
    variances = np.array([0.1, 1.5]) ** 2
    weights = [0.95, 0.05] * stats.norm.pdf(0.7, 0, np.sqrt(0.04 + variances))
    parts = stats.norm(0.7 * 0.04 / (0.04 + variances), np.sqrt(0.04 * variances / (0.04 + variances)))
    assert_follows(parts.cdf(draws[:, None]) @ weights / weights.sum(), stats.uniform(), chains=4)
