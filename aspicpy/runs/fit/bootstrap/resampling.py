"""New data sets for the bootstrap, from a fit's residuals."""

import math

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import objective_of
from aspicpy.estimators.classical.search.optimizer import describe
from aspicpy.model.assessment import Array, BootstrapSettings


class Residuals:
    """A fit's residuals, brought to one variance and inflated for the parameters that were fitted to them."""

    def __init__(self, layout: Layout, point: Array, inflation: float, settings: BootstrapSettings) -> None:
        describe(layout, point)
        cells = layout.problem.cells
        self.settings, self.real = settings, cells["observed"].copy()
        self.multiplies, weights = objective_of(layout).error_scale(layout, point)
        self.used = weights > 0
        self.fitted, self.roots = cells["predicted"][self.used], np.sqrt(weights[self.used])
        observed = self.real[self.used]
        errors = np.log(observed / self.fitted) if self.multiplies else observed - self.fitted
        self.errors = inflation * self.roots * errors
        years = [np.resize(layout.rows.years, len(used))[used] for used in self.used if used.any()]
        self.lengths = [len(each) for each in years]
        self.a_year = [round(len(each) / len(set(each))) if layout.assessment.fit.periods > 1 else 1 for each in years]

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        """Observations, (count, series, years)."""
        errors = self.errors[self._positions(generator, count)] / self.roots
        observed = np.tile(self.real, (count, 1, 1))
        observed[:, self.used] = self.fitted * np.exp(errors) if self.multiplies else self.fitted + errors
        return observed

    def _positions(self, generator: np.random.Generator, count: int) -> NDArray[np.int64]:
        if self.settings.resampling == "pooled":
            return generator.integers(len(self.errors), size=(count, len(self.errors)))
        parts, first = [], 0
        for length, a_year in zip(self.lengths, self.a_year, strict=True):
            years = self.settings.block_years or math.ceil((length / a_year) ** (1 / 3))
            run = 1 if self.settings.resampling == "series" else years * a_year
            # Blocks wrap round the series' end, so that every residual is as likely to be drawn as any other.
            starts = generator.integers(length, size=(count, math.ceil(length / run), 1))
            parts.append(first + (starts + np.arange(min(run, length))).reshape(count, -1)[:, :length] % length)
            first += length
        return np.hstack(parts)
