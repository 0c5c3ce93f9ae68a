"""The extended Kalman filter on log biomass (Punt 2003)."""

from dataclasses import replace

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import Score, lay_out
from aspicpy.estimators.classical.search.optima import search
from aspicpy.estimators.classical.search.starts import brisk_starts, spread_starts
from aspicpy.estimators.classical.two_errors import TwoErrors
from aspicpy.model.assessment import Array

# As multiples of `fit.starts`. A descent without process error costs a fifth as much.
_MORE_EXACT, _MORE_SPREAD, _MORE_BRISK = 12, 2, 4


class Kalman(TwoErrors):
    wording = "extended Kalman filter"
    losses = ("log", "likelihood")
    estimates_sigmas = True
    may_tie_sigmas = True

    def score(self) -> Score:
        from aspicpy.kernels.objectives.kalman import score_kalman

        return score_kalman

    def own_starts(self, layout: Layout) -> Array:
        return self._exact_optima(layout, self.assessment.fit.starts)

    def more_starts(self, layout: Layout) -> Array:
        """The likelihood has many more optima than that of observation error alone."""
        count = self.assessment.fit.starts
        exact, spread = self._exact_optima(layout, _MORE_EXACT * count), spread_starts(layout, _MORE_SPREAD * count)
        return np.vstack([exact, spread, brisk_starts(layout, _MORE_BRISK * count)])

    def _exact_optima(self, layout: Layout, starts: int) -> Array:
        """The optima without process error. The likelihood peaks there, too sharply to be found from elsewhere."""
        sigma = next((slot for slot in layout.free if slot.name == "sigma_process"), None)
        if sigma is None and not self.ties_sigmas:
            return super().own_starts(layout)
        slots = [replace(s, start=s.bounds[0], estimated=False) if s is sigma else s for s in layout.slots]
        settings = replace(self.assessment.fit, estimator="observation", loss="likelihood", starts=starts)
        model = replace(self.assessment.model, time="discrete" if self.discrete else "continuous")
        exact = lay_out(replace(self.assessment, model=model, fit=settings), slots, layout.weights)
        return search(exact.hold(layout.problem.cells["observed"])).points[:3]


ESTIMATOR = Kalman
