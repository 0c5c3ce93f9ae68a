"""Reference points and summaries of a trajectory that need no dynamics."""

import math

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.assessment import Array

FOX_PHI = math.exp(-1.0)
#: A collapsed stock is held at this share of K, so that ratios and logarithms of its biomass stay finite.
SMALLEST_BIOMASS = 1e-12
#: A stock fished at exactly Fmsy is in the green quadrant, whichever way its last digits fall.
_ROUNDING = 1e-9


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


def not_overfished(b_bmsy: Array | float) -> NDArray[np.bool_]:
    return np.asarray(b_bmsy) >= 1.0 - _ROUNDING


def not_overfishing(f_fmsy: Array | float) -> NDArray[np.bool_]:
    return np.asarray(f_fmsy) <= 1.0 + _ROUNDING


def stock_status(b_bmsy: float, f_fmsy: float) -> str:
    """The quadrant of the Kobe plot, in words."""
    if math.isnan(b_bmsy) or math.isnan(f_fmsy):
        return "of unknown status"
    biomass = "not overfished" if not_overfished(b_bmsy) else "overfished"
    return f"{biomass}, and overfishing is {'not occurring' if not_overfishing(f_fmsy) else 'occurring'}"
