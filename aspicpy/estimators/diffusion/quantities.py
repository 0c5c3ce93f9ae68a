"""Every quantity of the model, on the log scale, as a sum of parameters, a few functions of them, and the states."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.diffusion.grid import Grid, Level, lay_grid
from aspicpy.estimators.diffusion.parameters import own_slots, owner, searched
from aspicpy.estimators.diffusion.streams import Stream, streams
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.dates import chosen

#: The terms that follow the parameters. After 1, ln(Bmsy/K) and n - 1 come the logarithms of the stochastic reference
#: points over the deterministic ones, and of the year's mean of the seasonal factor.
_DERIVED = ("one", "log_phi", "power", "bmsy_cut", "fmsy_cut", "msy_cut", "mean_season")
_LOG_N, _LOG_SIGMA = 2, 3  # among the parameters
_NUDGE = 1e-5
#: Stands in for the logarithm of a sigma that is zero, beside given CVs.
_NO_SIGMA = -30.0


class Quantity(NamedTuple):
    """The logarithm of something: `row` times the terms, plus any `level` of the states."""

    row: Array
    level: Level | None = None


def stochastic_factors(fmsy: float, p: float, sigma: float) -> tuple[float, float, float]:
    """Stochastic over deterministic Bmsy, Fmsy and MSY, as in SPiCT. They can be negative."""
    noise = sigma**2 / (fmsy * (2.0 - fmsy) ** 2) if fmsy != 2.0 else math.inf
    return (
        1.0 - (1.0 + fmsy * (p - 1.0) / 2.0) * noise,
        1.0 - p * (1.0 - fmsy) * noise,
        1.0 - (p + 1.0) / 2.0 * (2.0 - fmsy) * noise,
    )


class Quantities:
    """An assessment's streams, grid and parameters, and what follows from any values of those parameters."""

    def __init__(self, assessment: Assessment) -> None:
        self.assessment, self.streams = assessment, streams(assessment)
        self.grid: Grid = lay_grid(assessment, self.streams)
        self.slots = own_slots(assessment, self.streams, self.grid.seasonal)
        self.start = np.array([searched(slot, slot.start) for slot in self.slots])
        self.lower, self.upper = (np.array([searched(s, s.bounds[side]) for s in self.slots]) for side in (0, 1))
        self.free = np.array([slot.estimated for slot in self.slots])
        self.seasons = slice(len(self.slots) - 3 * self.grid.seasonal, len(self.slots))
        self._year = self.grid.splines(self.grid.start + np.arange(self.grid.steps) * self.grid.step)
        names = [*(slot.name for slot in self.slots), *_DERIVED]
        self._unit = dict(zip(names, np.eye(len(names)), strict=True))
        self.one, self.power = self._unit["one"], self._unit["power"]
        self.rows = self._rows()

    def _rows(self) -> dict[str, Array]:
        """Of what depends on the parameters alone."""
        unit = self._unit
        msy, n, phi, scale = unit["msy"], unit["phi"], unit["log_phi"], self.slots[1].name
        fmsy = {"k": msy - phi - unit[scale], "fmsy": unit[scale], "r": unit[scale] - n}[scale]
        rows = {"msy": msy, "k": msy - phi - fmsy, "phi": phi, "n": n, "r": fmsy + n, "bmsy": msy - fmsy, "fmsy": fmsy}
        rows |= {f"stochastic.{name}": rows[name] + unit[f"{name}_cut"] for name in ("msy", "bmsy", "fmsy")}
        rows |= {name: unit[name] for name in ("sigma_process", "sigma_f", "sigma_catch")}
        for j in (stream.series for stream in self.streams if stream.series is not None):
            rows[f"q.{j}"] = unit[f"q.{owner(self.assessment, j, 'q')}"]
            if (sigma := f"sigma_observation.{owner(self.assessment, j, 'sigma')}") in unit:
                rows[f"sigma_observation.{j}"] = unit[sigma]
            if self.assessment.series[j].is_fishery:
                rows[f"effort_msy.{j}"] = fmsy - rows[f"q.{j}"]
        return rows | {slot.name: unit[slot.name] for slot in self.slots if slot.name not in rows}

    def with_only(self, kept: Sequence[NDArray[np.bool_]], end: float) -> "Quantities":
        """The same parameters, with only these observations of each stream, and a grid that stops soon after `end`."""
        part = copy(self)
        part.streams = [replace(s, data=chosen(s.data, rows)) for s, rows in zip(self.streams, kept, strict=True)]
        part.grid = replace(self.grid, closing_year=min(self.grid.closing_year, math.floor(end) + 1))
        return part

    def group(self, stream: Stream) -> tuple[Array, Array]:
        """The rows of the offset of a stream's observations from their levels, and of its sigma."""
        if stream.series is None:
            return self.rows["k"], self.rows["sigma_catch"]
        q, sigma = self.rows[f"q.{stream.series}"], f"sigma_observation.{stream.series}"
        return -q if stream.measure == "effort" else q + self.rows["k"], self.rows.get(sigma, _NO_SIGMA * self.one)

    def at_point(self, point: int) -> dict[str, Quantity]:
        """Biomass, F without its seasonal pattern, and both against the stochastic reference points."""
        k, season, z, f = self.rows["k"], self._unit["mean_season"], Level(1, 0, point), Level(0, 1, point)
        b_bmsy, f_fmsy = k - self.rows["stochastic.bmsy"], season - self.rows["stochastic.fmsy"]
        return {"biomass": Quantity(k, z), "f": Quantity(season, f), "b_bmsy": Quantity(b_bmsy, z)} | {
            "f_fmsy": Quantity(f_fmsy, f)
        }

    def of_year(self, year: int, stochastic: bool) -> dict[str, Quantity]:
        """Depletion and B/Bmsy at the start of a year, and F/Fmsy in the year before."""
        kind, (first, stop) = "stochastic." * stochastic, self.grid.span(year - 1, 1.0)
        biomass = Level(1, 0, max(0, self.grid.nearest(year)))
        return {
            "depletion": Quantity(0.0 * self.one, biomass),
            "b_bmsy": Quantity(self.rows["k"] - self.rows[f"{kind}bmsy"], biomass),
            "f_fmsy": Quantity(-self.rows[f"{kind}fmsy"], Level(0, 1, max(0, first), max(1, stop))),
        }

    def named(self) -> dict[str, Quantity]:
        """All that has an interval, named as in the JSON result, less any `estimates.`."""
        named = {name: Quantity(row) for name, row in self.rows.items()}
        named |= {"b1_k": Quantity(0.0 * self.one, Level(1, 0, 0)), "b1": Quantity(self.rows["k"], Level(1, 0, 0))}
        named |= self.of_year(int(self.assessment.years[-1]) + 1, stochastic=False)
        return named | {f"latest.{name}": quantity for name, quantity in self.at_point(self.grid.latest).items()}

    def factors(self, parameters: Array) -> tuple[float, float, float]:
        """Of the stochastic reference points. They are 1 if n is fixed below 1."""
        log_n, sigma = float(parameters[_LOG_N]), math.exp(parameters[_LOG_SIGMA])
        if log_n < 0 and not self.free[_LOG_N]:
            return 1.0, 1.0, 1.0
        fmsy = math.exp(self.rows["fmsy"] @ self.terms(parameters, status=False))
        return stochastic_factors(fmsy, math.expm1(log_n), sigma)

    def terms(self, parameters: Array, status: bool = True) -> Array:
        """Without `status`, those that only status needs are left at zero."""
        log_n = float(parameters[_LOG_N])
        power = math.expm1(log_n)
        terms = np.concatenate([parameters, (1.0, -log_n / power if power else -1.0, power, 0.0, 0.0, 0.0, 0.0)])
        if status:
            factors = self.factors(parameters)
            terms[-4:-1] = np.log(factors) if min(factors) > 0 else 0.0
            terms[-1] = math.log(np.exp(self._year @ parameters[self.seasons]).mean())
        return terms

    def slopes(self, parameters: Array, status: bool = True) -> Array:
        """(terms, parameters): their derivatives."""
        count = len(parameters)
        slopes = np.eye(count + len(_DERIVED), count)
        for i in (*range(_LOG_SIGMA + 1), *range(count)[self.seasons]) if status else (_LOG_N,):
            if self.free[i]:
                nudge = _NUDGE * slopes[:count, i]
                change = self.terms(parameters + nudge, status) - self.terms(parameters - nudge, status)
                slopes[count:, i] = change[count:] / (2.0 * _NUDGE)
        return slopes

    @staticmethod
    def need_status(rows: Sequence[Array]) -> bool:
        return any(row[-4:].any() for row in rows)
