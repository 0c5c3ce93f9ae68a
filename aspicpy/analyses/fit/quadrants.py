"""The four quadrants of the Kobe plot."""

import numpy as np

from aspicpy.model.assessment import Array
from aspicpy.model.reference import not_overfished, not_overfishing
from aspicpy.model.trials import Bootstrap

#: By customary colour: whether B >= Bmsy, and whether F > Fmsy.
QUADRANTS = {"green": (True, False), "orange": (True, True), "yellow": (False, False), "red": (False, True)}


def quadrant_shares(bootstrap: Bootstrap) -> dict[str, float]:
    return shares_of(bootstrap.values["b_bmsy"], bootstrap.values["f_fmsy"])


def shares_of(b_bmsy: Array, f_fmsy: Array) -> dict[str, float]:
    high_b, high_f = not_overfished(b_bmsy), ~not_overfishing(f_fmsy)
    return {colour: float(np.mean((high_b == b) & (high_f == f))) for colour, (b, f) in QUADRANTS.items()}


def share_text(share: float) -> str:
    """A percentage that is 0% or 100% only if it is exactly that."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"
