"""The four quadrants of the Kobe plot."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.assessment import Array
from aspicpy.model.reference import not_overfished, not_overfishing
from aspicpy.model.trials import Bootstrap

#: By customary colour: whether B >= Bmsy, and whether F > Fmsy.
QUADRANTS = {"green": (True, False), "orange": (True, True), "yellow": (False, False), "red": (False, True)}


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


def share_text(share: float) -> str:
    """A percentage that is 0% or 100% only if it is exactly that."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"
