"""Simulated stocks for the checks of the search and of the intervals."""

from dataclasses import dataclass

import numpy as np

from aspicpy.kernels.dynamics.stocks import Stocks, exponent_from_phi
from aspicpy.model.assessment import Array

#: F/Fmsy at evenly spaced times from the first year to the last.
HISTORIES = {
    "one-way decline": (0.2, 1.0, 1.8),
    "decline and recovery": (0.3, 1.6, 1.9, 0.5, 0.7),
    "recovery": (1.8, 1.2, 0.4),
    "light fishing": (0.2, 0.5, 0.6),
    "steady": (1.0, 1.1, 0.9),
}


@dataclass(frozen=True)
class Stock:
    catch: Array
    mean_biomass: Array
    truth: dict[str, float]


def simulate(
    generator: np.random.Generator,
    history: str | tuple[float, ...],
    years: int,
    fmsy: float,
    phi: float = 0.5,
    b1_k: float = 1.0,
    process_error: float = 0.0,
) -> Stock:
    """A stock with K = 1000 in continuous time, whose F scatters by 20% about its history."""
    k, knots = 1000.0, HISTORIES[history] if isinstance(history, str) else history
    stocks = Stocks(k, fmsy, exponent_from_phi(phi))
    f = fmsy * np.interp(np.linspace(0, len(knots) - 1, years), range(len(knots)), knots)
    f *= generator.lognormal(0.0, 0.2, years)
    biomass, catch, mean = b1_k * k, np.empty(years), np.empty(years)
    for t in range(years):
        year = stocks.fish(biomass, f[t])
        catch[t], mean[t] = year.catch[0], year.mean[0]
        biomass = year.end[0] * generator.lognormal(0.0, process_error)
    truth = {"msy": fmsy * phi * k, "fmsy": fmsy, "b_bmsy": biomass / (phi * k), "f_fmsy": f[-1] / fmsy}
    return Stock(catch, mean, truth)
