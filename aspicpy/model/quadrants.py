"""The four quadrants of the Kobe plot."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.assessment import Array
from aspicpy.model.framework import QUADRANTS as QUADRANTS
from aspicpy.model.framework import share_text as share_text
from aspicpy.model.reference import not_overfished, not_overfishing
from aspicpy.model.trials import Bootstrap


def quadrant_shares(bootstrap: Bootstrap) -> dict[str, float]:
    return shares_of(bootstrap.values["b_bmsy"], bootstrap.values["f_fmsy"])


def shares_of(b_bmsy: Array, f_fmsy: Array) -> dict[str, float]:
    return {colour: float(in_quadrant(colour, b_bmsy, f_fmsy).mean()) for colour in QUADRANTS}


def in_quadrant(colour: str, b_bmsy: Array, f_fmsy: Array) -> NDArray[np.bool_]:
    high_b, high_f = QUADRANTS[colour]
    return np.asarray((not_overfished(b_bmsy) == high_b) & (not_overfishing(f_fmsy) != high_f))


def chances(shares: Mapping[str, float]) -> str:
    """A sentence, from the probability of each quadrant."""
    overfished, overfishing = (share_text(min(1.0, shares["red"] + shares[other])) for other in ("yellow", "orange"))
    return f"The probability that it is overfished is {overfished}, and of overfishing {overfishing}."
