"""From the sampler's positions to the quantities that are reported."""

from dataclasses import dataclass

import numpy as np

from aspicpy.estimators.posterior.layout import OPTIONAL_QUANTITIES, Layout
from aspicpy.estimators.posterior.result import productivity
from aspicpy.model.assessment import Array

#: The quantities of the whole stock, in the order that tables give them.
STOCK_QUANTITIES = (
    "b_bmsy",
    "f_fmsy",
    "msy",
    "bmsy",
    "fmsy",
    "k",
    "r",
    "n",
    "phi",
    "b1_k",
    "sigma_process",
    "depletion",
)


@dataclass(frozen=True, eq=False)
class Draws:
    """Each array has a row for each draw."""

    values: dict[str, Array]
    biomass: Array  # (draws, years + 1)
    ends: Array  # (draws, years), as are the next three
    f: Array
    f_fmsy: Array  # against the Fmsy of each year's regime
    catches: Array
    likelihood: Array  # its logarithm
    priors: dict[str, Array]  # each one's log density, by the name of its quantity

    @property
    def b_bmsy(self) -> Array:
        return self.biomass / self.values["bmsy"][:, None]


def varies(values: Array) -> bool:
    """By more than rounding."""
    return bool(np.ptp(values) > 1e-12 * values.max())


def draws_of(layout: Layout, positions: Array) -> Draws:
    described = layout.describe(positions.reshape(-1, layout.size))
    values = {name: np.exp(described.logs[:, row]) for name, row in layout.rows.items()}
    values |= {name: np.full(len(described.logs), value) for name, value in layout.fixed.items()}  # to the last digit
    k, depletion = values["k"][:, None], np.exp(described.state[:, -1])
    values |= {
        "depletion": depletion,
        "b_bmsy": depletion / values["phi"],
        "f_fmsy": described.f[:, -2] / values["fmsy"],
    }
    names = [*STOCK_QUANTITIES, *(name for name in values if "." in name or name in OPTIONAL_QUANTITIES)]
    return Draws(
        values={name: values[name] for name in names},
        biomass=k * np.exp(described.state),
        ends=k * described.end[:, :-1],
        f=described.f[:, :-1].copy(),
        f_fmsy=described.f[:, :-1] / values["fmsy"][:, None] / productivity(layout.assessment, values),
        catches=k * described.catch[:, :-1],
        likelihood=described.likelihood.copy(),
        priors={name: described.priors[:, i].copy() for i, name in enumerate(layout.priors) if name},
    )
