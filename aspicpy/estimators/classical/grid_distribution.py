"""The distribution of biomass that the state-space estimator's grid holds (Punt 2003, eq. 9 and Fig. 10)."""

import math

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array
from aspicpy.model.fit import BiomassDensity, BiomassDistribution
from aspicpy.model.limits import SMALLEST_SIGMA
from aspicpy.model.reference import SMALLEST_BIOMASS

#: The year after the data has no grid, and is given one of this many points, reaching this far into the tails.
_POINTS, _TAIL = 200, 1e-7


def on_grid(layout: Layout, point: Array) -> BiomassDistribution:
    """From a layout that has been left at `point` in full detail."""
    k, years = point[at.K], layout.assessment.years
    rows = layout.problem.grid[: layout.problem.cells.shape[1]]
    grids = [(nodes["state"], nodes["mass"] * nodes["backward"]) for nodes in rows]
    means = [mass @ np.exp(state) for state, mass in grids]
    if len(rows) == len(years):  # no index is of the year after the last catch
        ends, mass, sigma = rows[-1]["next"], rows[-1]["mass"], point[at.SIGMA_PROCESS]
        grids.append(_forecast(ends, mass, sigma))
        means.append(mass @ np.exp(ends + sigma**2 / 2.0))
    medians = [np.interp(0.5, (np.cumsum(mass) - mass / 2.0) / mass.sum(), state) for state, mass in grids]
    first, last = _density(years[0], k, *grids[0]), _density(years[-1] + 1, k, *grids[-1])
    return BiomassDistribution(k * np.array(means), k * np.exp(medians), first, last)


def _forecast(ends: Array, mass: Array, sigma: float) -> tuple[Array, Array]:
    """Process error about where each node ends the year. Less error than the nodes' spacing would show each apart."""
    kept = (mass > _TAIL) & (ends > math.log(SMALLEST_BIOMASS))
    ends, mass = ends[kept], mass[kept]
    spacing = np.average(np.abs(np.gradient(ends)), weights=mass) if len(ends) > 1 else 0.0
    sigma = max(sigma, 0.7 * spacing, SMALLEST_SIGMA)
    state = np.linspace(ends.min() - 4.0 * sigma, ends.max() + 4.0 * sigma, _POINTS)
    height = np.exp(-0.5 * ((state[:, None] - ends) / sigma) ** 2) @ mass
    return state, height * mass.sum() / height.sum()


def _density(year: int, k: float, state: Array, mass: Array) -> BiomassDensity:
    """The nodes are evenly spaced in ln(B/K)."""
    biomass = k * np.exp(state)
    return BiomassDensity(int(year), biomass, mass / ((state[1] - state[0]) * biomass))
