"""What an estimator supplies to the shared search."""

from collections.abc import Callable, Sequence
from typing import ClassVar, cast

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.definition import Estimator, estimator_of
from aspicpy.estimators.parameters import Slot
from aspicpy.kernels.problem import Problem
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.fit import BiomassDistribution, Fit

Score = Callable[[Problem], float]


class Searched(Estimator):
    """An estimator whose objective is a kernel. Priors, the bootstrap, profiles and diagnostics then work with it."""

    costly: ClassVar[bool] = False  # whether `own_starts` should stand in for most of the spread starts

    def score(self) -> Score:
        """The entry in `kernels` that evaluates the objective."""
        raise NotImplementedError

    def rows(self) -> Assessment:
        """The data, with a row for each span of constant F."""
        return self.assessment

    def by_year(self, fit: Fit) -> Fit:
        """A fit whose trajectory and series are by those rows, with them by year."""
        return fit

    def prepare(self, layout: Layout) -> set[str]:
        """Adjust the layout's arrays, and return the names of estimated parameters that need no search."""
        return set()

    def own_starts(self, layout: Layout) -> Array:
        """Starting points that this estimator knows to be good."""
        return np.zeros((0, len(layout.start)))

    def more_starts(self, layout: Layout) -> Array:
        """Starting points that are worth their time in a fit, though not in a search that has hints."""
        return np.zeros((0, len(layout.start)))

    def refine(self, layout: Layout, points: Array) -> Array:
        """Make the objective accurate enough at these optima, the best first, and return them as they then are."""
        return points

    def notices(self, layout: Layout, point: Array) -> list[Notice]:
        return []

    def biomass_distribution(self, layout: Layout, point: Array) -> BiomassDistribution | None:
        """Once the layout has been left at `point`, if the estimator has more to say than a centre and a spread."""
        return None

    def error_scale(self, layout: Layout, point: Array) -> tuple[bool, Array]:
        """For resampling: whether errors multiply (or add), and the weight that makes each cell's variance equal."""
        return self.assessment.fit.loss != "additive", layout.cell_weights

    def simulate(self, layout: Layout, point: Array, generator: "np.random.Generator", count: int) -> Array:
        """With process error: new observations, (count, series, years), all NaN where the stock died out."""
        raise NotImplementedError


def lay_out(assessment: Assessment, slots: Sequence[Slot], weights: Array, constrained: Sequence[str] = ()) -> Layout:
    estimator = cast(Searched, estimator_of(assessment))
    layout = Layout(estimator, estimator.rows(), slots, weights, constrained)
    layout.search_all_but(estimator.prepare(layout))
    return layout


def objective_of(layout: Layout) -> Searched:
    return cast(Searched, layout.estimator)
