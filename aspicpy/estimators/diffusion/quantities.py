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
from aspicpy.model.extensions import regime_of, regime_starts

#: The terms that follow the parameters: 1, ln(Bmsy/K), n - 1, and the logarithm of the year's mean of the seasonal
#: factor. Then come, for each regime, the logarithms of the stochastic `REFERENCE_POINTS` over the deterministic ones.
_DERIVED = ("one", "log_phi", "power", "mean_season")
REFERENCE_POINTS = ("bmsy", "fmsy", "msy")
_LOG_N, _LOG_SIGMA = 2, 3  # among the parameters
_NUDGE = 1e-5
#: Stands in for the logarithm of a sigma that is zero, beside given CVs.
_NO_SIGMA = -30.0


class Quantity(NamedTuple):
    """The logarithm of something: `row` times the terms, plus any `level` of the states."""

    row: Array
    level: Level | None = None
    zero: bool = False  # as F is in a closure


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
        self.slots = own_slots(assessment, self.streams, self.grid)
        self.start = np.array([searched(slot, slot.start) for slot in self.slots])
        self.lower, self.upper = (np.array([searched(s, s.bounds[side]) for s in self.slots]) for side in (0, 1))
        self.free = np.array([slot.estimated for slot in self.slots])
        self.seasons = slice(len(self.slots) - 3 * self.grid.seasonal, len(self.slots))
        self.regime_starts = regime_starts(assessment)
        self.regimes = slice(self.seasons.start - len(self.regime_starts) + 1, self.seasons.start)  # all but the last
        phases = np.arange(self.grid.steps)
        self._year = self.grid.splines(self.grid.start + phases[self.grid.usually_open(phases)] * self.grid.step)
        names = [*(slot.name for slot in self.slots), *_DERIVED]
        names += [f"{name}_cut.{year}" for year in self.regime_starts for name in REFERENCE_POINTS]
        self._status = slice(names.index("mean_season"), len(names))  # the terms that only status needs
        self._unit = dict(zip(names, np.eye(len(names)), strict=True))
        self.one, self.power = self._unit["one"], self._unit["power"]
        self.rows = self._rows()

    def _rows(self) -> dict[str, Array]:
        """Of what depends on the parameters alone."""
        unit = self._unit
        msy, n, phi, scale = unit["msy"], unit["phi"], unit["log_phi"], self.slots[1].name
        fmsy = {"k": msy - phi - unit[scale], "fmsy": unit[scale], "r": unit[scale] - n}[scale]
        rows = {"msy": msy, "k": msy - phi - fmsy, "phi": phi, "n": n, "r": fmsy + n, "bmsy": msy - fmsy, "fmsy": fmsy}
        for year in self.regime_starts:  # the last regime's are the stock's
            rise = unit.get(f"msy.regime.{year}", 0.0)
            points = {x: rows[x] + rise * (x != "bmsy") + unit[f"{x}_cut.{year}"] for x in reversed(REFERENCE_POINTS)}
            rows |= {f"stochastic.{name}": row for name, row in points.items()}
            rows |= {f"regime.{year}.{name}": row for name, row in points.items() if self.assessment.model.regimes}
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

    def regime_at(self, points: NDArray[np.int64]) -> NDArray[np.intp]:
        return regime_of(self.assessment, self.grid.start + points * self.grid.step)

    def r_factors(self, parameters: Array) -> Array:
        """By regime: its r, Fmsy and MSY over the last regime's."""
        return np.append(np.exp(parameters[self.regimes]), 1.0)

    def _reference(self, name: str, point: int, stochastic: bool = True) -> Array:
        """The row of Bmsy or Fmsy in the regime of a point."""
        year = self.regime_starts[self.regime_at(np.array(point))]
        row = self.rows.get(f"regime.{year}.{name}", self.rows[f"stochastic.{name}"])
        return row if stochastic else row - self._unit[f"{name}_cut.{year}"]

    def at_point(self, point: int) -> dict[str, Quantity]:
        """Biomass, F, and both against the stochastic reference points.

        F is the mean of a year that is open as usual: without its seasonal pattern, and whatever the closures then.
        """
        k, season, z, f = self.rows["k"], self._unit["mean_season"], Level(1, 0, point), Level(0, 1, point)
        return {
            "biomass": Quantity(k, z),
            "f": Quantity(season, f),
            "b_bmsy": Quantity(k - self._reference("bmsy", point), z),
            "f_fmsy": Quantity(season - self._reference("fmsy", point), f),
        }

    def of_year(self, year: int, stochastic: bool) -> dict[str, Quantity]:
        """Depletion and B/Bmsy at the start of a year, and F/Fmsy in the year before."""
        first, stop = self.grid.span(year - 1, 1.0)
        biomass, fishing = Level(1, 0, max(0, self.grid.nearest(year))), Level(0, 1, max(0, first), max(1, stop))
        return {
            "depletion": Quantity(0.0 * self.one, biomass),
            "b_bmsy": Quantity(self.rows["k"] - self._reference("bmsy", biomass.first, stochastic), biomass),
            "f_fmsy": Quantity(-self._reference("fmsy", fishing.stop - 1, stochastic), fishing),
        }

    def named(self) -> dict[str, Quantity]:
        """All that has an interval, named as in the JSON result, less any `estimates.`."""
        named = {name: Quantity(row) for name, row in self.rows.items()}
        named |= {"b1_k": Quantity(0.0 * self.one, Level(1, 0, 0)), "b1": Quantity(self.rows["k"], Level(1, 0, 0))}
        named |= self.of_year(int(self.assessment.years[-1]) + 1, stochastic=False)
        for name, quantity in self.at_point(self.grid.latest).items():
            named[f"latest.{name}"] = quantity._replace(zero=self.grid.ends_closed and name in ("f", "f_fmsy"))
        return named

    def factors(self, parameters: Array) -> Array:
        """(regimes, 3): of the stochastic `REFERENCE_POINTS`. They are 1 if n is fixed below 1."""
        log_n, sigma = float(parameters[_LOG_N]), math.exp(parameters[_LOG_SIGMA])
        if log_n < 0 and not self.free[_LOG_N]:
            return np.ones((len(self.regime_starts), 3))
        fmsy = math.exp(self.rows["fmsy"] @ self.terms(parameters, status=False)) * self.r_factors(parameters)
        return np.array([stochastic_factors(each, math.expm1(log_n), sigma) for each in fmsy.tolist()])

    def terms(self, parameters: Array, status: bool = True) -> Array:
        """Without `status`, those that only status needs are left at zero."""
        log_n, terms = float(parameters[_LOG_N]), np.zeros(len(self.one))
        power = math.expm1(log_n)
        terms[: self._status.start] = *parameters.tolist(), 1.0, -log_n / power if power else -1.0, power
        if status:
            factors = self.factors(parameters)
            terms[self._status.start] = math.log(np.exp(self._year @ parameters[self.seasons]).sum() / self.grid.steps)
            terms[self._status.start + 1 :] = np.log(factors).ravel() if factors.min() > 0 else 0.0
        return terms

    def slopes(self, parameters: Array, status: bool = True) -> Array:
        """(terms, parameters): their derivatives."""
        count = len(parameters)
        slopes = np.eye(len(self.one), count)
        for i in (*range(_LOG_SIGMA + 1), *range(self.regimes.start, count)) if status else (_LOG_N,):
            if self.free[i]:
                nudge = _NUDGE * slopes[:count, i]
                change = self.terms(parameters + nudge, status) - self.terms(parameters - nudge, status)
                slopes[count:, i] = change[count:] / (2.0 * _NUDGE)
        return slopes

    def need_status(self, rows: Sequence[Array]) -> bool:
        return any(row[self._status].any() for row in rows)
