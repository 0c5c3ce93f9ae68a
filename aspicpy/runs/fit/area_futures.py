"""Scenarios for a stock in two areas.

A catch is shared between the areas as it last was. An F, or a rule, applies to each area by itself, but never to the
unfished area. Both areas have the same errors.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aspicpy.kernels.dynamics.area_stocks import AreaStocks
from aspicpy.model.areas import AreaTrials
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice
from aspicpy.model.reference import SMALLEST_BIOMASS, phi_from_exponent
from aspicpy.model.scenarios import Rule, Step
from aspicpy.runs.common.futures import Futures, ProjectedYear
from aspicpy.runs.common.harvest_rules import rule_f


@dataclass(frozen=True, eq=False)
class AreaFutures(Futures):
    part: int | None = None  # the area whose years `run` gives; None is the whole stock

    @property
    def areas(self) -> AreaTrials:
        assert self.trials.areas is not None
        return self.trials.areas

    @cached_property
    def phi(self) -> Array:
        return phi_from_exponent(self.trials.n)

    @cached_property
    def k(self) -> Array:
        return self.trials.bmsy / self.phi * (1.0 if self.part is None else self.areas.shares[self.part])

    def parts(self) -> dict[str, Futures]:
        return {name: replace(self, part=i) for i, name in enumerate(self.areas.names) if self.areas.shares[i, 0] > 0}

    def run(self, steps: Sequence[Step | Rule]) -> Iterator[ProjectedYear]:
        for total, by_area in self._years(steps):
            yield total if self.part is None else ProjectedYear(*(values[self.part] for values in by_area))

    def p_goal(self, catch: float) -> float:
        """An area that is left alone can keep the total green while the other is fished out, so each must hold up."""
        total, by_area = deque(self._years([Step("catch", catch)]), maxlen=1)[0]
        held_up = self.framework.not_overfished(by_area.b_bmsy) | (self.areas.shares == 0)
        return self.share(self.green(total) & held_up.all(axis=0))

    def advice_b_bmsy(self) -> Array:
        """Of the poorer of the areas that are fished, which the other must not hide from a rule."""
        b_bmsy = self.areas.density[:, -1] / self.phi
        if interim := self.settings.interim_steps:
            b_bmsy = deque(self.changed(years=len(interim))._years(()), maxlen=1)[0][1].b_bmsy
        return np.asarray(b_bmsy[0] if self.areas.fished_area else b_bmsy.min(axis=0))

    def _years(self, steps: Sequence[Step | Rule]) -> Iterator[tuple[ProjectedYear, ProjectedYear]]:
        """The whole stock, and the same by area."""
        trials, areas, k = self.trials, self.areas, self.trials.bmsy / self.phi
        stocks = AreaStocks(k, trials.fmsy, trials.n, areas.mixing, areas.shares[0], self.max_f)
        density, sizes = areas.density[:, -1], areas.shares * k
        for step, nature, fleet in self._plan(steps):
            if isinstance(step, Step) and step.kind == "catch":
                year = stocks.take(density, step.value * fleet * areas.catch_shares)
            else:
                wanted = self._intended_f(step, density) * fleet
                year = stocks.fish(density, np.minimum(wanted, self.max_f))
                year = year._replace(cut=wanted > self.max_f)
            density = np.maximum(year.end * nature, SMALLEST_BIOMASS)
            catch, biomass = year.catch.sum(axis=0), (sizes * density).sum(axis=0)
            f = catch / (sizes * year.mean).sum(axis=0)
            total = ProjectedYear(catch, biomass, f, biomass / trials.bmsy, f / trials.fmsy, year.cut[0] | year.cut[1])
            yield (
                total,
                ProjectedYear(year.catch, sizes * density, year.f, density / self.phi, year.f / trials.fmsy, year.cut),
            )

    def _intended_f(self, step: Step | Rule, biomass: Array) -> Array:
        """By area, from its density."""
        if isinstance(step, Step) and step.kind == "f_last":
            return step.value * self.areas.f[:, -1]
        f_fmsy = rule_f(step, biomass / self.phi) if isinstance(step, Rule) else step.value
        unit = np.ones(len(self.phi)) if isinstance(step, Step) and step.kind == "f" else self.trials.fmsy
        return np.asarray(np.array([[1.0], [not self.areas.fished_area]]) * f_fmsy * unit)


def area_assumptions(areas: AreaTrials) -> Notice:
    if areas.fished_area:
        words = f"hold the fished area at {areas.shares[0, 0]:.3g} of the range, and apply an F or a rule to it alone"
    else:
        split = " and ".join(f"{s:.0%} in {n}" for n, s in zip(areas.names, areas.catch_shares[:, 0], strict=True))
        words = f"share a catch as it last was ({split}), and apply an F or a rule to each area by itself"
    return Notice("projected_by_area", f"The projections {words}.")
