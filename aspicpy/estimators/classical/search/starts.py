"""Starting points spread over the bounds. They come from a Halton sequence, so no answer depends on the seed."""

from functools import cache

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.optimizer import run
from aspicpy.estimators.parameters import typical_abundance
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import SCALE_PARAMETERS, Array

Ranges = dict[str, tuple[float, float]]

# Where most stocks lie. Bounds are usually far wider, and most of what they hold is a plateau or a collapse.
_LIKELY = {"fmsy": (0.01, 1.5), "b1_k": (0.15, 1.3), "phi": (0.15, 0.75), "level": (0.15, 0.9), "sigma": (0.03, 0.3)}
# Where the best optimum lies when it is not among those. `level` is the mean B/K.
_DEPLETED = _LIKELY | {"fmsy": (0.06, 1.5), "level": (0.35, 0.75)}
_REMNANT = _LIKELY | {"fmsy": (0.2, 0.8), "b1_k": (0.02, 0.15), "phi": (0.3, 0.6)}
_FAST = _LIKELY | {"fmsy": (2.0, 5.0)}  # it keeps up with its catches, and so has no memory
_SKEWED = _LIKELY | {"fmsy": (0.1, 1.5), "b1_k": (0.4, 1.0), "phi": (0.85, 0.95), "level": (0.65, 0.95)}
_BRISK = _LIKELY | {"fmsy": (0.7, 2.0), "phi": (0.35, 0.5)}  # about as fast as discrete time allows
_BRISK_AND_SKEWED = _LIKELY | {"fmsy": (0.6, 2.0), "b1_k": (0.3, 1.1), "phi": (0.55, 0.9)}  # so r is at its limit
# K, as multiples of the size that would just bear the catches. The best fit is usually a little above 1.
_SIZES = np.array([0.7, 0.9, 1.1, 1.35, 1.7, 2.3, 3.5, 8.0, 40.0])
_TRIED_FOR_EACH_KEPT = 12
# How far from the edge of collapse, on the log scale, the good fits of an unstable stock may lie.
_MARGINS = np.geomspace(1e-8, 0.3, 24)
_BISECTIONS = 36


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


def spread_starts(layout: Layout, count: int) -> Array:
    """About `count` points: most across kinds of stock, each at its best size, and the rest the best in the bounds."""
    wide = count // 4
    kinds = [(_LIKELY, count - wide), (_FAST, count // 12), (_SKEWED, count // 6 * _has_shape(layout))]
    sized = np.vstack([_stocks(layout, kind, np.repeat(_halton(n), len(_SIZES), axis=0)) for kind, n in kinds if n])
    points = run(layout, np.vstack([sized, _whole_box(layout, _halton(wide * _TRIED_FOR_EACH_KEPT))]))
    best_wide = len(sized) + np.argsort(points[len(sized) :, at.SCORE], kind="stable")[:wide]
    return np.vstack([_best_of_each(points[: len(sized)], len(_SIZES)), points[best_wide]])


def brisk_starts(layout: Layout, count: int) -> Array:
    """Stocks that forget a year's process error by the next, so that it can stand in for observation error."""
    kinds = [(_BRISK, max(1, count // 2)), (_BRISK_AND_SKEWED, count * _has_shape(layout))]
    points = np.vstack([_stocks(layout, kind, np.repeat(_halton(n), len(_SIZES), axis=0)) for kind, n in kinds if n])
    for slot in layout.free:
        if slot.name == "sigma_process":
            points[:, at.SIGMA_PROCESS] = np.clip(_LIKELY["sigma"][1], *slot.bounds)
    return _best_of_each(run(layout, points), len(_SIZES))


def level_starts(layout: Layout, count: int) -> Array:
    """Unstable stocks, to be run `from_level`: their good fits are too narrow to hit by chance."""
    kinds = [(_DEPLETED, max(1, count // 2)), (_SKEWED, count // 3 * _has_shape(layout))]
    return np.vstack([_stocks(layout, kind, _halton(n)) for kind, n in kinds])


def further_starts(layout: Layout, best: Array, count: int) -> Array:
    """More to be run `from_level`: remnants of a far larger stock, and points along the ridge that `best` lies on."""
    shares = _halton(max(1, count // 2))
    remnants = _stocks(layout, _REMNANT, shares[: count // 4])
    remnants[:, at.LEVEL] = np.log(_likely(layout, _REMNANT, "b1_k", shares[: count // 4, 1]))
    share = _between((0.2, 3.0), shares[:, 1]) if any(slot.name == "b1_k" for slot in layout.free) else 1.0
    fmsy = best[at.FMSY] * _between((0.8, 1.25), shares[:, 0])
    phi = best[at.PHI] + _has_shape(layout) * 0.25 * (shares[:, 2] - 0.5)
    near = _complete(layout, _parameters(best[at.B1_K] * share, best[at.K] / share, fmsy, phi), shares)
    near[:, at.LEVEL] = np.minimum(best[at.LEVEL] + np.log(share), max(best[at.LEVEL], -0.1))
    return np.vstack([remnants, near])


def edge_starts(layout: Layout, count: int) -> Array:
    """For a fixed MSY, which no level can be solved for: stocks only just large enough to bear the catches."""
    scale = next((slot for slot in layout.free if slot.name in SCALE_PARAMETERS), None)
    if scale is None:
        return np.zeros((0, len(layout.start)))
    varied = any(slot.name in ("b1_k", "phi") for slot in layout.free)
    points, column = _stocks(layout, _LIKELY, _halton(max(1, count // 3 * varied))), layout.names[scale.name]
    larger = 1 if scale.name == "k" else -1  # the way in which the stock grows
    collapses, lives = (np.full(len(points), np.log(bound)) for bound in scale.bounds[::larger])
    for _ in range(_BISECTIONS):
        middle = (collapses + lives) / 2.0
        points[:, column] = np.exp(middle)
        alive = run(layout, points)[:, at.UNTAKEN] == 0.0
        collapses, lives = np.where(alive, collapses, middle), np.where(alive, middle, lives)
    points = np.repeat(points, len(_MARGINS), axis=0)
    points[:, column] = np.clip(np.exp(lives[:, None] + larger * _MARGINS), *scale.bounds).ravel()
    return _best_of_each(run(layout, points), len(_MARGINS))


def _best_of_each(points: Array, size: int) -> Array:
    """The best of every `size` consecutive points."""
    return np.asarray(points[points[:, at.SCORE].reshape(-1, size).argmin(axis=1) + np.arange(0, len(points), size)])


def _has_shape(layout: Layout) -> bool:
    return any(slot.name == "phi" for slot in layout.free)


def _parameters(b1_k: Array, k: Array, fmsy: Array, phi: Array) -> dict[str, Array]:
    return {"b1_k": b1_k, "msy": fmsy * phi * k, "k": k, "fmsy": fmsy, "r": 2.0 * fmsy, "phi": phi}


def _likely(layout: Layout, kind: Ranges, name: str, shares: Array) -> Array:
    """Values across the part of the bounds where this kind of stock lies, or across them all if there is none."""
    bounds = {slot.name: slot.bounds for slot in layout.slots}
    if "k" in bounds:  # bounds on K are bounds on Fmsy = MSY/(phi K) too
        low, high = (bounds["msy"][i] / (bounds["k"][1 - i] * bounds["phi"][1 - i]) for i in (0, 1))
        bounds["fmsy"] = low, high
    low, high = bounds.get(name, kind[name])
    inside = max(low, kind[name][0]), min(high, kind[name][1])
    return _between(inside if inside[0] < inside[1] else (low, high), shares)


def _stocks(layout: Layout, kind: Ranges, shares: Array) -> Array:
    fmsy, b1_k, phi = (_likely(layout, kind, name, shares[:, i]) for i, name in enumerate(("fmsy", "b1_k", "phi")))
    catches = np.nansum([s.catch for s in layout.assessment.series if s.catch is not None], axis=0)
    # A stock must bear every run of years from its biomass and its production; the heaviest years are a fair proxy.
    running = np.cumsum(np.sort(catches)[::-1])
    bearable = (running / (1.0 + np.outer(fmsy * phi, np.arange(1, len(catches) + 1)))).max(axis=1)
    k = bearable * np.resize(_SIZES, len(shares))
    points = _complete(layout, _parameters(b1_k, k, fmsy, phi), shares)
    points[:, at.LEVEL] = np.log(_between(kind["level"], shares[:, 3]))
    return points


def _whole_box(layout: Layout, shares: Array) -> Array:
    columns = {"msy": 0, "k": 1, "fmsy": 1, "r": 1, "phi": 2, "b1_k": 4}
    drawn = {s.name: _between(s.bounds, shares[:, columns[s.name]]) for s in layout.free if s.name in columns}
    if "phi" in drawn:  # extreme shapes are slow to integrate, and a descent reaches them anyway
        drawn["phi"] = _likely(layout, _LIKELY, "phi", shares[:, 2])
    return _complete(layout, drawn, shares)


def _complete(layout: Layout, drawn: dict[str, Array], shares: Array) -> Array:
    """Points with the drawn values, and each q and sigma to match. All series are treated alike."""
    points, assessment = np.tile(layout.start, (len(shares), 1)), layout.assessment
    for slot in layout.free:  # the stock's own parameters come first
        kind, _, series = slot.name.partition(".")
        if slot.name in drawn:
            values = drawn[slot.name]
        elif kind == "q" and series.isdigit():
            scale = at.VALUES[layout.problem.settings["scale"][0]]
            fmsy = points[:, layout.names[scale]] / (2.0 if scale == "r" else 1.0)
            k = points[:, at.K] if scale == "k" else points[:, at.MSY] / (fmsy * points[:, at.PHI])
            biomass = k * _between(_LIKELY["level"], shares[:, 3])
            values = typical_abundance(assessment, assessment.series[int(series)]) / biomass
        elif kind.startswith("sigma"):
            values = _between(_LIKELY["sigma"], shares[:, 5] if kind == "sigma_process" else 1.0 - shares[:, 5] / 2.0)
        else:
            continue
        points[:, layout.names[slot.name]] = np.clip(values, *slot.bounds)
    return points
