"""The extended Kalman filter on log biomass (Punt 2003)."""

from aspicpy.estimators.two_errors import TwoErrors
from aspicpy.kernels import kalman


class Kalman(TwoErrors):
    score = staticmethod(kalman.score_kalman)
