"""How far each model was from the full assessments of real stocks. `calibration.py` has the equations."""

from typing import NamedTuple


class Errors(NamedTuple):
    offset: float
    by_age: float
    shrinkage: float
    worse: float  # the error's scale on that side, for a new fishery
    worse_by_age: float  # the slope of its logarithm
    better: float


#: Between the errors in ln(B/Bmsy) and -ln(F/Fmsy).
CORRELATION = 0.71

#: For B/Bmsy and F/Fmsy, by model and by whether the data are thin. As printed by `benchmarks/fit_calibration.py`.
CONSTANTS = {
    ("empirical", False): (Errors(0.19, 0.05, 0.5, 0.31, 0.8, 0.2), Errors(0.12, -0.31, 0.46, 0.23, 0.21, 0.51)),
    ("empirical", True): (Errors(0.12, -0.04, 0.5, 0.32, 0.77, 0.2), Errors(0.0, -0.34, 0.5, 0.2, 0.0, 0.5)),
    ("aspicpy", False): (Errors(0.23, -0.1, 0.5, 0.33, 0.62, 0.3), Errors(0.1, -0.38, 0.46, 0.24, 0.2, 0.51)),
    ("aspicpy", True): (Errors(0.12, -0.01, 0.5, 0.43, 0.84, 0.26), Errors(-0.12, -0.28, 0.5, 0.23, 1.0, 0.43)),
    ("jabba", False): (Errors(0.24, -0.07, 0.46, 0.33, 0.64, 0.29), Errors(0.17, -0.28, 0.47, 0.22, 0.7, 0.47)),
    ("jabba", True): (Errors(0.11, -0.02, 0.5, 0.37, 0.88, 0.26), Errors(-0.15, -0.23, 0.5, 0.2, 1.0, 0.38)),
    ("diffusion", False): (Errors(0.18, -0.01, 0.5, 0.3, 0.75, 0.25), Errors(0.26, -0.39, 0.48, 0.23, 0.29, 0.38)),
}
