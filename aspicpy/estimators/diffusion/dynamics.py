"""Many stocks carried forward a year at a time, by the steps that the fit takes. Catch is a share of K."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.assessment import Array
from aspicpy.model.reference import SMALLEST_BIOMASS


def growth_rate(z: Array | float, r: Array | float, p: Array | float) -> Array:
    """Production over biomass at z = ln(B/K), where p = n - 1."""
    p = np.where(p == 0.0, 1e-12, p)
    with np.errstate(over="ignore"):
        return np.asarray(-r * np.expm1(p * z) / p)


class DiffusedYear(NamedTuple):
    z: Array  # at its end
    catch: Array
    f: Array  # its mean
    cut: NDArray[np.bool_]  # whether the limit on F was reached


@dataclass(frozen=True, eq=False)
class Diffusing:
    r: Array
    p: Array
    sigma: Array
    season: Array  # (steps, stocks): the seasonal factor of F from the start of a year, with a mean of 1
    max_f: float = np.inf

    def year(
        self, z: Array, *, f: Array | float = 0.0, catch: Array | float | None = None, noise: Array | None = None
    ) -> DiffusedYear:
        """Fish at `f`, which may differ by step, or take `catch`, spread through the year as the seasons are.

        `noise` is standard normal, (steps, stocks).
        """
        step, taken, total, cut = 1.0 / len(self.season), 0.0 * z, 0.0 * z, np.zeros(z.shape, bool)
        rates = np.broadcast_to(f, (len(self.season), *z.shape))
        shocks = np.zeros(len(self.season)) if noise is None else self.sigma * np.sqrt(step) * noise
        for season, rate, shock in zip(self.season, rates, shocks, strict=True):
            biomass = np.exp(z)
            wanted = rate if catch is None else catch / biomass
            now = np.minimum(wanted, self.max_f) * season
            taken, total, cut = taken + step * now * biomass, total + step * now, cut | (wanted > self.max_f)
            # Growth is cut off at K, which a step could overshoot for a very steep curve but the diffusion cannot.
            grown = np.clip(z + step * growth_rate(z, self.r, self.p), np.minimum(z, 0.0), np.maximum(z, 0.0))
            z = np.maximum(grown - step * (now + 0.5 * self.sigma**2) + shock, np.log(SMALLEST_BIOMASS))
        return DiffusedYear(z, taken, total, cut)
