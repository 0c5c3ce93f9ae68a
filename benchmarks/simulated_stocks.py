"""Seeded stocks with process error, on which the methods' intervals are compared.

Seeds below `MEASURING` are for tuning. Published figures come from the seeds that start there.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from aspicpy.kernels.dynamics.stocks import Stocks, exponent_from_phi

MEASURING = 1_000_000
PROCESS_SDS = (0.0, 0.05, 0.1, 0.2)
HISTORIES = ("one-way trip", "recovery", "lightly fished")
K, FIRST_YEAR = 1000.0, 1970
#: No year's F is higher, so that a fast grower survives its overfishing.
HIGHEST_F = 0.7


@dataclass(frozen=True)
class SimulatedStock:
    control: dict[str, Any]  # the keys of a control file, with the data inline
    truth: dict[str, float]  # msy, k, r, fmsy, b1_k, sigma_process, b_bmsy and f_fmsy
    history: str


def simulated_stock(seed: int, phi: float = 0.5, continuous: bool = False) -> SimulatedStock:
    """Any 12 consecutive seeds hold each history at each process sd.

    There are 25 to 50 years, Fmsy is 0.06 to 0.4 (r of 0.12 to 0.8 if logistic), and B1/K is 0.6 to 1. Each of one or
    two indices has a log sd of 0.1 to 0.3. The first misses up to a third of the years at the start, and the second up
    to two thirds. In discrete time they see the start of the year, and in continuous time its average.
    """
    generator = np.random.default_rng(seed)
    history, process_sd = HISTORIES[seed % 3], PROCESS_SDS[seed % 4]
    years, b1_k = int(generator.integers(25, 51)), generator.uniform(0.6, 1.0)
    fmsy, n = float(np.exp(generator.uniform(np.log(0.06), np.log(0.4)))), exponent_from_phi(phi)
    f = np.minimum(fmsy * _fishing(generator, history, years), HIGHEST_F)
    stocks = Stocks(K, fmsy, n, discrete=not continuous)
    biomass, catch, seen = b1_k * K, np.empty(years), np.empty(years)
    for t in range(years):
        year = stocks.fish(biomass, f[t], [None if continuous else 0.0])
        catch[t], seen[t] = year.catch[0], year.seen[0, 0]
        biomass = float(year.end[0] * generator.lognormal(0.0, process_sd))
    data = {"year": list(range(FIRST_YEAR, FIRST_YEAR + years)), "catch": catch.tolist()}
    series: list[dict[str, str]] = [{"catch": "catch"}]
    for j in range(1, int(generator.integers(1, 3)) + 1):
        index = 0.01 * seen * generator.lognormal(0.0, generator.uniform(0.1, 0.3), years)
        missing = int(generator.integers(0, j * years // 3 + 1))
        data[f"index{j}"] = [None] * missing + index[missing:].tolist()
        series.append({"index": f"index{j}", "timing": "average" if continuous else "start"})
    truth = {"msy": fmsy * phi * K, "k": K, "r": n * fmsy, "fmsy": fmsy, "b1_k": b1_k, "sigma_process": process_sd}
    truth |= {"b_bmsy": biomass / (phi * K), "f_fmsy": float(f[-1] / fmsy)}
    return SimulatedStock({"title": f"Stock {seed}", "data": data, "series": series}, truth, history)


def _fishing(generator: np.random.Generator, history: str, years: int) -> np.ndarray:
    """F/Fmsy by year, which scatters by 15% about straight lines."""
    draw = generator.uniform
    if history == "one-way trip":
        times, levels = [0.0, 1.0], [draw(0.1, 0.4), draw(1.2, 2.2)]
    elif history == "recovery":
        peak, low = draw(1.5, 2.3), draw(0.3, 0.8)
        turn = draw(0.45, 0.65)
        times, levels = [0.0, turn - 0.2, turn, turn + 0.12, 1.0], [draw(0.2, 0.6), peak, peak, low, low]
    else:
        times, levels = [0.0, 0.5, 1.0], [draw(0.05, 0.2), draw(0.2, 0.6), draw(0.2, 0.6)]
    return np.interp(np.linspace(0.0, 1.0, years), times, levels) * generator.lognormal(0.0, 0.15, years)
