"""The extended Kalman filter on log biomass (Punt 2003)."""

from dataclasses import replace

from aspicpy.estimators.search.layout import Layout
from aspicpy.estimators.search.objective import Score, lay_out
from aspicpy.estimators.search.optima import search
from aspicpy.estimators.two_errors import TwoErrors
from aspicpy.model.assessment import Array


class Kalman(TwoErrors):
    wording = "extended Kalman filter"
    losses = ("log", "likelihood")
    estimates_sigmas = True
    may_tie_sigmas = True

    def score(self) -> Score:
        from aspicpy.kernels.objectives.kalman import score_kalman

        return score_kalman

    def own_starts(self, layout: Layout) -> Array:
        """The optima without process error. The likelihood peaks there, too sharply to be found from elsewhere."""
        sigma = next((slot for slot in layout.free if slot.name == "sigma_process"), None)
        if sigma is None and not self.ties_sigmas:
            return super().own_starts(layout)
        slots = [replace(s, start=s.bounds[0], estimated=False) if s is sigma else s for s in layout.slots]
        settings = replace(self.assessment.fit, estimator="observation", loss="likelihood")
        model = replace(self.assessment.model, time="discrete" if self.discrete else "continuous")
        exact = lay_out(replace(self.assessment, model=model, fit=settings), slots, layout.weights)
        return search(exact.hold(layout.problem.cells["observed"])).points[:3]


ESTIMATOR = Kalman
