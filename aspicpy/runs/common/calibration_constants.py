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
CORRELATION = 0.5

#: For B/Bmsy and F/Fmsy, by model and by whether the data are thin. As printed by `benchmarks/fit_calibration.py`.
CONSTANTS = {
    (model, False): (Errors(0.25, 0.0, 0.46, 0.54, 0.66, 0.2), Errors(0.0, -0.34, 0.39, 0.35, 0.2, 0.67))
    for model in ("empirical", "aspicpy", "jabba", "diffusion")
}
