"""Reference points and summaries of a trajectory that need no dynamics."""

import math

import numpy as np

from aspicpy.model.assessment import Array

FOX_PHI = math.exp(-1.0)
#: A collapsed stock is held at this share of K, so that ratios and logarithms of its biomass stay finite.
SMALLEST_BIOMASS = 1e-12


def phi_from_exponent(n: Array) -> Array:
    """Bmsy/K = n^(1/(1 - n)), which is 1/e at n = 1."""
    p = np.where(n == 1.0, np.finfo(float).tiny, n - 1.0)
    return np.asarray(np.exp(-np.log1p(p) / p))


def contrast(b_k: Array, phi: float) -> float:
    """The mean share of [0, Bmsy] and of [Bmsy, K] that the range of B/K covers."""
    low, high = float(b_k.min()), float(b_k.max())
    below = max(0.0, min(high, phi) - low) / phi
    above = max(0.0, min(high, 1.0) - max(low, phi)) / (1.0 - phi)
    return (below + above) / 2.0


def nearness(b_k: Array, phi: float) -> float:
    """1 if B/K crosses Bmsy/K; otherwise 1 minus its closest approach, as a share of the way to K or to 0."""
    distance = max(0.0, (float(b_k.min()) - phi) / (1.0 - phi), (phi - float(b_k.max())) / phi)
    return max(0.0, 1.0 - distance)
