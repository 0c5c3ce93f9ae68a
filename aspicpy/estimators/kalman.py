"""The extended Kalman filter on log biomass (Punt 2003)."""

from dataclasses import replace

from aspicpy.estimators.observation import ObservationError
from aspicpy.estimators.search.optima import search
from aspicpy.estimators.two_errors import TwoErrors
from aspicpy.kernels.objectives import kalman
from aspicpy.model.assessment import Array


class Kalman(TwoErrors):
    score = staticmethod(kalman.score_kalman)

    def own_starts(self) -> Array:
        """The optima without process error. The likelihood peaks there, too sharply to be found from elsewhere."""
        sigma = next((slot for slot in self.free if slot.name == "sigma_process"), None)
        if sigma is None:
            return super().own_starts()
        least = replace(sigma, start=sigma.bounds[0], estimated=False)
        slots = [least if slot is sigma else slot for slot in self.slots]
        assessment = replace(self.assessment, fit=replace(self.assessment.fit, loss="likelihood"))
        exact = ObservationError(assessment, slots, self.weights)
        return search(exact.hold(self.problem.cells["observed"])).points[:3]
