"""Following the likelihood's ridge outward along one quantity.

The quantity is drawn toward each target by a narrow normal prior, not fixed. Whatever value it settles at, the other
parameters are the best for that value, so the point lies exactly on the profile. This serves derived quantities such as
B/Bmsy as well as parameters, under every estimator.
"""

import math
from dataclasses import dataclass

from aspicpy.estimators.classical.search.layout import SLACK, Layout
from aspicpy.estimators.classical.search.optima import refit, search
from aspicpy.estimators.classical.search.optimizer import run
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array

_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 0.01, 0.5, 1e-7
FARTHEST = 12.0  # steps of e: a side still open this far out is open
_MOST_STEPS = 120


@dataclass(frozen=True)
class Walker:
    """Walks along the layout's `which`-th constrained quantity. Positions are its logarithm, or it over `unit`."""

    layout: Layout
    which: int
    best: float  # the fit's negative log likelihood
    unit: float | None = None
    stride: float = 0.3  # standard errors a step

    def value(self, point: Array) -> float:
        return float(point[self.layout.names[self.layout.constrained[self.which]]])

    def position(self, point: Array) -> float:
        return math.log(self.value(point)) if self.unit is None else self.value(point) / self.unit

    def value_at(self, position: float) -> float:
        return math.exp(position) if self.unit is None else position * self.unit

    def rise(self, point: Array) -> float:
        return float(point[at.LIKELIHOOD]) - self.best if point[at.SCORE] < at.INFEASIBLE else math.inf

    def distance(self, point: Array) -> float:
        """In standard errors, which is nearly linear in the position."""
        return math.sqrt(2.0 * max(0.0, self.rise(point)))

    def aim(self, position: float, spread: float) -> None:
        self.layout.constrain(self.which, self.value_at(position), spread * (self.unit or 1.0), self.unit is None)

    def release(self) -> None:
        self.layout.constrain(self.which, 0.0, SLACK, False)

    def move(self, point: Array, position: float, step: float) -> Array:
        self.aim(position, max(step, 1e-5) / 10.0)
        return refit(self.layout, point)[0]  # type: ignore[no-any-return]

    def walk(self, start: Array, way: int, until: float) -> list[Array]:
        """Points from `start` outward, up to the first whose rise passes `until`, or as far as the bounds allow."""
        points, step = [start], _FIRST_STEP
        for _ in range(_MOST_STEPS):
            here = points[-1]
            point = self.move(here, self.position(here) + way * step, step)
            climb = abs(self.distance(point) - self.distance(here))
            if climb > 3.0 * self.stride and step > _SHORTEST_STEP:
                step /= 4.0
                continue
            if math.isinf(climb) or way * (self.position(point) - self.position(here)) < 1e-3 * step:
                break
            points.append(point)
            if self.rise(point) > until or abs(self.position(point) - self.position(start)) > FARTHEST:
                break
            step = min(_LONGEST_STEP, step * min(3.0, self.stride / max(climb, 1e-9)))
        return points

    def other_ridge(self, last: Array, step: float) -> Array | None:
        """A clearly better point at the same position, if a full search finds one."""
        self.aim(self.position(last), max(step, 1e-5) / 30.0)
        here, found = run(self.layout, last)[0], search(self.layout, last[None]).points[0]
        return found if found[at.SCORE] < here[at.SCORE] - 0.1 else None
