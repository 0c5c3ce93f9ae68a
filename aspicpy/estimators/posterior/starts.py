"""Where the chains start, and the guide's first path."""

import math

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.posterior.layout import Layout
from aspicpy.estimators.posterior.priors import centre_and_spread, logs_of, support
from aspicpy.estimators.posterior.result import PriorSetting
from aspicpy.model.assessment import Array

CANDIDATES, ATTEMPTS = 400, 8
#: The range of mean B/K over the observed years that candidates are drawn from.
LEVELS = (0.15, 1.0)


def starts(layout: Layout, chains: int, generator: np.random.Generator) -> tuple[Array, Array] | None:
    """The likeliest of many scattered positions, and a rough scale for each coordinate; None if none is possible."""
    count = len(layout.free)
    centres, spreads = np.array([_scatter(layout, each) for each in layout.free]).reshape(count, 2).T
    relative = np.flatnonzero(layout.density.free["relative"])
    centres[relative], spreads[relative] = _first_guide(layout, relative), 0.05
    sizes = [i for i, each in enumerate(layout.free) if each.name in ("msy", "k", "bmsy")]
    for attempt in range(ATTEMPTS):  # each with wider scatter and larger stocks, which can bear the catches
        positions = generator.standard_normal((CANDIDATES, layout.size))
        positions[:, :count] = centres + spreads * (1.0 + 0.5 * attempt) * positions[:, :count]
        positions[:, count:] *= 0.25 * attempt
        positions[:, sizes] += 0.5 * attempt * generator.random((CANDIDATES, 1))
        positions[:, relative] -= generator.uniform(np.log(LEVELS[0]), np.log(LEVELS[1]), (CANDIDATES, 1))
        scores = layout.describe(positions).log_density
        if possible := int(np.isfinite(scores).sum()):
            scales = np.ones(layout.size)
            scales[:count] = np.minimum(spreads, 0.15)
            return positions[np.resize(np.argsort(-scores)[:possible], chains)], scales
    return None


def _scatter(layout: Layout, assumption: PriorSetting) -> tuple[float, float]:
    """The mean and standard deviation of a coordinate's candidates."""
    name, catch = assumption.name, float(layout.density.years["catch"].max())
    usual = {
        "msy": catch,
        "k": 10.0 * catch,
        "bmsy": 5.0 * catch,
        "r": 0.3,
        "fmsy": 0.15,
        "phi": 0.45,
        "autocorrelation": 0.5,
    }
    moments = None if name.startswith("q.") else centre_and_spread(assumption)
    if moments is None or moments[1] > 1.0:
        moments = math.log(usual.get(name, 0.15 if name.startswith("sigma") else 1.0)), 0.7
    low, high = logs_of(support(assumption))
    spread = 0.3 if high - low < 1.0 else moments[1] * (0.5 if name.startswith("sigma") else 1.0)
    return min(max(moments[0], low), high), spread


def _first_guide(layout: Layout, relative: NDArray[np.intp]) -> Array:
    """Lay the guide's path along the indices. Returns each ln(q K) that gives the stock a mean B/K of 1."""
    density = layout.density
    years, observations = density.years, density.observations
    year = np.repeat(np.arange(len(years)), years["last_observation"] - years["first_observation"])[
        observations["counted"]
    ]
    observations = observations[observations["counted"]]
    years["anchor"] = math.log(0.6)
    if not len(observations):
        return np.zeros(0)
    observed, path = np.unique(year), np.zeros(len(years))
    for _ in range(5):  # a mean for each q, and one for each year
        levels = np.bincount(observations["quantity"], observations["log"] - path[year]) / np.maximum(
            np.bincount(observations["quantity"]), 1
        )
        totals = np.bincount(year, observations["log"] - levels[observations["quantity"]])
        path = np.interp(np.arange(len(years)), observed, totals[observed] / np.bincount(year)[observed])
    path = np.convolve(np.pad(path, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    catchabilities = np.asarray(levels[density.free["quantity"][relative]])
    years["anchor"] = path + (catchabilities.mean() if len(catchabilities) else math.log(0.5))
    density.centre_slopes[:, relative] = -1.0 / max(len(relative), 1)
    return catchabilities
