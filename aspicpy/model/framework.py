"""The thresholds by which a stock's status is judged, and the words for it: Kobe's, ICES' or the user's own."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: The quadrants of the status plot by customary colour: whether biomass is high enough, and whether F is too high.
QUADRANTS = {"green": (True, False), "orange": (True, True), "yellow": (False, False), "red": (False, True)}
#: A stock fished at exactly Fmsy is in the green quadrant, whichever way its last digits fall.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Framework:
    """Where a method takes draws, `weights` are theirs, and by default equal."""

    name: Literal["kobe", "ices", "own"] = "kobe"
    overfished: float = 1.0  # the B/Bmsy below which the stock is overfished; ICES' MSY Btrigger
    overfishing: float = 1.0  # the F/Fmsy above which there is overfishing
    limit: float = 0.4  # Blim/Bmsy

    def not_overfished(self, b_bmsy: ArrayLike) -> NDArray[np.bool_]:
        return np.asarray(b_bmsy) >= self.overfished - _ROUNDING

    def not_overfishing(self, f_fmsy: ArrayLike) -> NDArray[np.bool_]:
        return np.asarray(f_fmsy) <= self.overfishing + _ROUNDING

    def below_limit(self, b_bmsy: ArrayLike) -> NDArray[np.bool_]:
        return np.asarray(b_bmsy) < self.limit

    def in_quadrant(self, colour: str, b_bmsy: ArrayLike, f_fmsy: ArrayLike) -> NDArray[np.bool_]:
        high_b, high_f = QUADRANTS[colour]
        return np.asarray((self.not_overfished(b_bmsy) == high_b) & (self.not_overfishing(f_fmsy) != high_f))

    def quadrants(self, b_bmsy: ArrayLike, f_fmsy: ArrayLike, weights: ArrayLike | None = None) -> dict[str, float]:
        """The share of the draws in each."""
        return {colour: _share(self.in_quadrant(colour, b_bmsy, f_fmsy), weights) for colour in QUADRANTS}

    def probabilities(self, b_bmsy: ArrayLike, f_fmsy: ArrayLike, weights: ArrayLike | None = None) -> dict[str, float]:
        return {
            "overfished": _share(~self.not_overfished(b_bmsy), weights),
            "overfishing": _share(~self.not_overfishing(f_fmsy), weights),
            "below_limit": _share(self.below_limit(b_bmsy), weights),
        }

    @property
    def b_name(self) -> str:
        """The threshold of biomass, as a report calls it."""
        return "MSY Btrigger" if self.name == "ices" else _multiple(self.overfished, "Bmsy")

    @property
    def f_name(self) -> str:
        return _multiple(self.overfishing, "Fmsy")

    @property
    def biomass_lines(self) -> dict[str, float]:
        """The B/Bmsy that a plot marks, by label. Kobe's plots mark no limit."""
        limit = {"Blim": self.limit} if self.name != "kobe" and self.limit < self.overfished else {}
        return {self.b_name: self.overfished, **limit}

    def status(self, b_bmsy: float, f_fmsy: float) -> str:
        """What follows "the stock is"."""
        if math.isnan(b_bmsy) or math.isnan(f_fmsy):
            return "of unknown status"
        high_b, low_f = self.not_overfished(b_bmsy), self.not_overfishing(f_fmsy)
        if self.name == "ices":
            low = "below Blim" if self.below_limit(b_bmsy) else "between Blim and MSY Btrigger"
            fishing = "below" if low_f else "above"
            return f"{'above MSY Btrigger' if high_b else low}, and fishing pressure is {fishing} Fmsy"
        biomass = "not overfished" if high_b else "overfished"
        fishing = "not occurring" if low_f else "occurring"
        if self.overfished != 1.0:
            biomass += f" ({'above' if high_b else 'below'} {self.b_name})"
        if self.overfishing != 1.0:
            fishing += f" (F is {'below' if low_f else 'above'} {self.f_name})"
        return f"{biomass}, and overfishing is {fishing}"

    def chances(self, b_bmsy: ArrayLike, f_fmsy: ArrayLike, weights: ArrayLike | None = None) -> str:
        """The probabilities in a sentence, to follow one on the stock's status."""
        shares = np.clip(list(self.probabilities(b_bmsy, f_fmsy, weights).values()), 0.001, 0.999)  # none is certain
        overfished, overfishing, below_limit = map(share_text, shares)
        if self.name == "ices":
            return (
                f"The probability that it is below MSY Btrigger is {overfished}, that it is below Blim {below_limit}, "
                f"and that F is above Fmsy {overfishing}."
            )
        limit = f", that it is below Blim ({self.limit:g} Bmsy) {below_limit}" * ("Blim" in self.biomass_lines)
        return f"The probability that it is overfished is {overfished}{limit}, and of overfishing {overfishing}."


KOBE = Framework()
ICES = Framework("ices", overfished=0.5, limit=0.3)


def share_text(share: float) -> str:
    """A percentage that is 0% or 100% only if it is exactly that."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def _share(holds: NDArray[np.bool_], weights: ArrayLike | None) -> float:
    return float(np.average(holds, weights=None if weights is None else np.asarray(weights, float)))


def _multiple(factor: float, name: str) -> str:
    return name if factor == 1.0 else f"{factor:g} {name}"
