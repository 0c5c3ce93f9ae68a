"""Two-area stocks for tests, from scipy's solver of the unsplit equations. They share no code with the kernels."""

import numpy as np
from scipy.integrate import solve_ivp
from stocks import SAMPLES, growth

K, FMSY, COUNT = 1000.0, 0.2, 24
YEARS = 1990 + np.arange(COUNT)
F = FMSY * np.array(
    [np.interp(range(COUNT), [0, 7, 11, 14, 23], f) for f in ([0.3, 3.5, 3, 0.3, 0.5], [0.1, 0.2, 0.2, 2.2, 1.8])]
)
SPREADING = np.interp(range(COUNT), [0, 6, 8, 13, 15, 19, 21], [0.2, 0.2, 0.5, 0.5, 1.0, 1.0, 0.7])


def ode_areas(x, f, share, mixing, fmsy=FMSY, n=2.0, until=1.0):
    """Each area's density at `until`, and its integral to then."""

    def slopes(_, state):
        now = state[:2]
        return [*(growth(now, fmsy, n) - f * now + mixing * (share * now[0] + (1 - share) * now[1] - now)), *now]

    end = solve_ivp(slopes, (0, until), [*x, 0, 0], rtol=1e-10, atol=1e-12, method="DOP853").y[:, -1]
    return end[:2], end[2:]


def history(shares, mixing, f):
    """Densities at each year's start, (2, years + 1), and their means, (2, years), from an unfished stock."""
    shares = np.append(shares, shares[-1])
    starts, means = [np.ones(2)], []
    for t in range(len(shares) - 1):
        end, mean = ode_areas(starts[-1], f[:, t], shares[t], mixing)
        before, after = shares[t : t + 2]
        moved = (after - before) * end[1 if after > before else 0]  # the biomass on the ground that changes hands
        second = ((1 - before) * end[1] - moved) / (1 - after) if after < 1 else end[1]
        starts.append(np.array([(before * end[0] + moved) / after, second]))
        means.append(mean)
    return np.transpose(starts), np.transpose(means)


def two_areas(share=0.4, mixing=0.2, cv=0.0):
    """A control file's keys, and the true densities."""
    starts, means = history(np.full(COUNT, share), mixing, F)
    biomass = K * np.array([[share], [1 - share]]) * means
    index = 0.01 * biomass * np.exp(cv * np.random.default_rng(3).standard_normal(biomass.shape))
    data = {"year": YEARS, "c0": F[0] * biomass[0], "c1": F[1] * biomass[1], "i0": index[0], "i1": index[1]}
    series = [{"catch": f"c{i}", "index": f"i{i}", "area": area} for i, area in enumerate(("north", "south"))]
    keys = {"data": data, "series": series, "model": {"areas": ["north", "south"]}}
    return {**keys, "parameters": {"b1_k": {"fixed": 1}}}, starts


def fished_area(mixing=0.15):
    starts, means = history(SPREADING, mixing, F * [[1], [0]])
    data = {"year": YEARS, "catch": F[0] * K * SPREADING * means[0], "cpue": 0.01 * K * means[0], "a": SPREADING}
    return {"data": data, "model": {"fished_area": "a"}, "parameters": {"b1_k": {"fixed": 1}}}, starts


def hake(**columns):
    """Hake's table, with more columns. A number is the same in every year."""
    table = np.genfromtxt(SAMPLES / "hake.csv", delimiter=",", names=True)
    data = {name: table[name] for name in ("year", "catch", "cpue")}
    return data | {
        name: value(data) if callable(value) else np.full(len(table), value) for name, value in columns.items()
    }
