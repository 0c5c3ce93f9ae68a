"""Starting points spread over the bounds. They come from a Halton sequence, so no answer depends on the seed."""

from functools import cache

import numpy as np

from aspicpy.estimators.solver import Solver
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array
from aspicpy.model.parameters import typical_abundance

# Where most stocks lie. Bounds are usually far wider, and most of what they hold is a plateau or a collapse.
_LIKELY = {"fmsy": (0.01, 1.5), "b1_k": (0.15, 1.3), "phi": (0.15, 0.75), "level": (0.15, 0.9), "sigma": (0.03, 0.3)}
# K, as multiples of the size that would just bear the catches. The best fit is usually a little above 1.
_SIZES = np.array([0.7, 0.9, 1.1, 1.35, 1.7, 2.3, 3.5, 8.0, 40.0])
_TRIED_FOR_EACH_KEPT = 12


@cache
def _halton(count: int) -> Array:
    """(count, 6) points in the unit cube."""
    bases = np.array([2, 3, 5, 7, 11, 13])
    points, rest, scale = np.zeros((count, 6)), np.arange(1, count + 1)[:, None] * np.ones(6, int), 1.0 / bases
    while rest.any():
        rest, digit = np.divmod(rest, bases)
        points += digit * scale
        scale = scale / bases
    return points


def _between(limits: tuple[float, float], shares: Array) -> Array:
    return np.asarray(limits[0] * (limits[1] / limits[0]) ** shares)


def spread_starts(solver: Solver, count: int) -> Array:
    """`count` points: most across likely stocks, each at its best size, and the rest the best across the bounds."""
    wide = count // 4
    likely = _likely_stocks(solver, np.repeat(_halton(count - wide), len(_SIZES), axis=0))
    points = solver.run(np.vstack([likely, _whole_box(solver, _halton(wide * _TRIED_FOR_EACH_KEPT))]))
    scores = points[:, at.SCORE]
    best_size = scores[: len(likely)].reshape(-1, len(_SIZES)).argmin(axis=1) + len(_SIZES) * np.arange(count - wide)
    best_wide = len(likely) + np.argsort(scores[len(likely) :], kind="stable")[:wide]
    return np.vstack([points[best_size], points[best_wide]])


def depleted_starts(solver: Solver, count: int) -> Array:
    """Productive stocks at low levels, to be run `from_level`: their good fits are too narrow to hit by chance."""
    shares = _halton(count if solver.problem.settings["pinnable"][0] else 0).copy()
    shares[:, 0] = 0.35 + 0.65 * shares[:, 0]
    points = _likely_stocks(solver, shares)
    points[:, at.LEVEL] = np.log(0.35 + 0.4 * shares[:, 3])
    return points


def _likely(solver: Solver, name: str, shares: Array) -> Array:
    """Values across the part of the bounds where most stocks lie, or across the bounds if there is no such part."""
    bounds = {slot.name: slot.bounds for slot in solver.slots}
    if "k" in bounds:  # bounds on K are bounds on Fmsy = MSY/(phi K) too
        low, high = (bounds["msy"][i] / (bounds["k"][1 - i] * bounds["phi"][1 - i]) for i in (0, 1))
        bounds["fmsy"] = low, high
    low, high = bounds.get(name, _LIKELY[name])
    inside = max(low, _LIKELY[name][0]), min(high, _LIKELY[name][1])
    return _between(inside if inside[0] < inside[1] else (low, high), shares)


def _likely_stocks(solver: Solver, shares: Array) -> Array:
    fmsy, b1_k, phi = (_likely(solver, name, shares[:, i]) for i, name in enumerate(("fmsy", "b1_k", "phi")))
    catches = np.nansum([s.catch for s in solver.assessment.series if s.catch is not None], axis=0)
    # A stock must bear every run of years from its biomass and its production; the heaviest years are a fair proxy.
    running = np.cumsum(np.sort(catches)[::-1])
    bearable = (running / (1.0 + np.outer(fmsy * phi, np.arange(1, len(catches) + 1)))).max(axis=1)
    k = bearable * np.resize(_SIZES, len(shares))
    drawn = {"b1_k": b1_k, "msy": fmsy * phi * k, "k": k, "fmsy": fmsy, "r": 2.0 * fmsy, "phi": phi}
    return _complete(solver, drawn, shares)


def _whole_box(solver: Solver, shares: Array) -> Array:
    columns = {"msy": 0, "k": 1, "fmsy": 1, "r": 1, "phi": 2, "b1_k": 4}
    drawn = {s.name: _between(s.bounds, shares[:, columns[s.name]]) for s in solver.free if s.name in columns}
    if "phi" in drawn:  # extreme shapes are slow to integrate, and a descent reaches them anyway
        drawn["phi"] = _likely(solver, "phi", shares[:, 2])
    return _complete(solver, drawn, shares)


def _complete(solver: Solver, drawn: dict[str, Array], shares: Array) -> Array:
    """Points with the drawn values, and each q and sigma to match. All series are treated alike."""
    points, assessment = np.tile(solver.start, (len(shares), 1)), solver.assessment
    for slot in solver.free:  # the stock's own parameters come first
        kind, _, series = slot.name.partition(".")
        if slot.name in drawn:
            values = drawn[slot.name]
        elif kind == "q" and series.isdigit():
            scale = at.VALUES[solver.problem.settings["scale"][0]]
            fmsy = points[:, solver.names[scale]] / (2.0 if scale == "r" else 1.0)
            k = points[:, at.K] if scale == "k" else points[:, at.MSY] / (fmsy * points[:, at.PHI])
            biomass = k * _between(_LIKELY["level"], shares[:, 3])
            values = typical_abundance(assessment, assessment.series[int(series)]) / biomass
        elif kind.startswith("sigma"):
            values = _between(_LIKELY["sigma"], shares[:, 5] if kind == "sigma_process" else 1.0 - shares[:, 5] / 2.0)
        else:
            continue
        points[:, solver.names[slot.name]] = np.clip(values, *slot.bounds)
    return points
