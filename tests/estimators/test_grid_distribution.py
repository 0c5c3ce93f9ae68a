"""The state-space estimator's distributions of biomass, against a particle smoother that shares no code with it."""

import numpy as np
import pytest
from stocks import SAMPLES

import aspicpy

HELD = {"b1_k": 0.9, "msy": 260, "k": 2900, "sigma_process": 0.15}
SETTINGS = {
    "fit.estimator": "state_space",
    "years": [1965, 1972],
    "series.0.timing": "start",
    "series.0.sigma.fixed": 0.3,
    **{f"parameters.{name}.fixed": value for name, value in HELD.items()},
}


def test_means_medians_and_densities_are_those_of_weighted_paths(tmp_path):
    fit = aspicpy.fit(SAMPLES / "hake.yaml", SETTINGS)
    found, series = fit.estimates, fit.assessment.series[0]
    shocks = np.random.default_rng(1).lognormal(0, 0.15, (9, 400_000))
    paths, weights = [found.b1 * shocks[0]], np.ones(shocks.shape[1])
    for catch, index, shock in zip(series.catch, series.index, shocks[1:], strict=True):
        b = paths[-1]
        weights *= np.exp(-0.5 * (np.log(index / (found.q[0] * b)) / 0.3) ** 2)
        paths.append(np.maximum(b + found.r * b * (1 - b / found.k) - catch, 1e-9) * shock)
    grid, weights = fit.biomass_distribution, weights / weights.sum()
    # The paths are worth about 50,000 equal ones, so a mean of theirs is right to 0.1%, and a share to 0.002.
    assert grid.mean == pytest.approx(np.array(paths) @ weights, rel=0.004)
    assert (np.array(paths) < grid.median[:, None]) @ weights == pytest.approx(0.5, abs=0.008)
    for density, path in ((grid.first, paths[0]), (grid.last, paths[-1])):
        mass = density.density * density.biomass * np.log(density.biomass[1] / density.biomass[0])
        assert mass.sum() == pytest.approx(1, abs=1e-3)
        assert np.sqrt(mass @ density.biomass**2) == pytest.approx(np.sqrt(weights @ path**2), rel=0.004)
    assert (grid.first.year, grid.last.year) == (1965, 1973)
    names = {path.name for path in aspicpy.write(fit, tmp_path / "a", csv=True, plots="svg")}
    assert {"a.biomass_distribution.svg", "a.biomass_distribution.csv"} <= names


def test_without_process_error_all_three_centres_are_the_trajectory():
    fit = aspicpy.fit(SAMPLES / "hake.yaml", {**SETTINGS, "parameters.sigma_process.fixed": 0})
    for centre in (fit.biomass_distribution.mean, fit.biomass_distribution.median):
        assert centre == pytest.approx(fit.trajectory.biomass, rel=1e-4)
