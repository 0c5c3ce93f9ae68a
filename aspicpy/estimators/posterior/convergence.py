"""Rank-normalized split R-hat, and bulk and tail effective sample sizes (Vehtari and others 2021)."""

from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from aspicpy.model.assessment import Array

HIGHEST_R_HAT, LEAST_ESS = 1.01, 400
_VALUES_AT_ONCE = 100_000


class Mixing(NamedTuple):
    """For each quantity."""

    r_hat: Array
    bulk: Array
    tail: Array


def mixing(draws: Array) -> Mixing:
    """Of draws shaped (quantities, chains, draws)."""
    count = max(1, _VALUES_AT_ONCE // draws[0].size)
    parts = [_mixing(np.ascontiguousarray(draws[i : i + count])) for i in range(0, len(draws), count)]
    return Mixing(*map(np.concatenate, zip(*parts, strict=True)))


def _mixing(draws: Array) -> Mixing:
    half = draws.shape[2] // 2
    split = np.concatenate([draws[:, :, :half], draws[:, :, -half:]], axis=1)
    scores, ordered = _normal_scores(split)
    last = ordered.shape[1] - 1
    median = (ordered[:, last // 2] + ordered[:, (last + 1) // 2]) / 2.0
    folded, _ = _normal_scores(np.abs(split - median[:, None, None]))
    with np.errstate(invalid="ignore", divide="ignore"):  # a chain that never moved gives NaN, which fails
        low, high = (_ess((split <= ordered[:, int(share * last), None, None]).astype(float)) for share in (0.05, 0.95))
        return Mixing(np.maximum(_r_hat(scores), _r_hat(folded)), _ess(scores), np.fmin(low, high))


@lru_cache(maxsize=2)
def _score_table(count: int) -> Array:
    """The normal score of each rank, in steps of a half."""
    lower = [NormalDist().inv_cdf(share) for share in ((np.arange(count) / 2 + 0.625) / (count + 0.25)).tolist()]
    return np.concatenate([lower, -np.array(lower[-2::-1])])


def _normal_scores(draws: Array) -> tuple[Array, Array]:
    """And each quantity's draws in order. Ties share their mean rank."""
    flat = draws.reshape(len(draws), -1)
    count = flat.shape[1]
    order = (np.argsort(flat, axis=1) + count * np.arange(len(flat))[:, None]).ravel()
    ordered = flat.ravel()[order]
    rises = np.append(True, ordered[1:] != ordered[:-1])
    rises[::count] = True
    first = np.flatnonzero(rises)
    lengths = np.diff(first, append=flat.size)
    scores = np.empty(flat.size)
    scores[order] = np.repeat(_score_table(count)[2 * (first % count) + lengths - 1], lengths)
    return scores.reshape(draws.shape), ordered.reshape(flat.shape)


def _r_hat(draws: Array) -> Array:
    count = draws.shape[2]
    between, within = draws.mean(axis=2).var(axis=1, ddof=1), draws.var(axis=2, ddof=1).mean(axis=1)
    return np.asarray(np.sqrt(between / within + (count - 1) / count))


def _ess(draws: Array) -> Array:
    """By Geyer's initial monotone sequence."""
    _, chains, count = draws.shape
    means = draws.mean(axis=2)
    padded = 1 << (2 * count - 1).bit_length()
    spectrum = np.fft.rfft(draws - means[:, :, None], padded)
    covariance = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1), padded)[:, :count] / count
    within = covariance[:, :1] * count / (count - 1)
    rho = 1.0 - (within - covariance) / (covariance[:, :1] + means.var(axis=1, ddof=1)[:, None])
    rho[:, 0] = 1.0
    most = (count - 1) // 2
    pairs = rho[:, 0 : 2 * most : 2] + rho[:, 1 : 2 * most : 2]
    kept = np.logical_and.accumulate(pairs > 0.0, axis=1)
    kept[:, -1] = False
    beyond = np.maximum(rho[np.arange(len(rho)), 2 * kept.sum(axis=1)], 0.0)
    time = 2.0 * (np.minimum.accumulate(pairs, axis=1) * kept).sum(axis=1) - 1.0 + beyond
    return np.asarray(chains * count / np.maximum(time, 1.0 / np.log10(chains * count)))
