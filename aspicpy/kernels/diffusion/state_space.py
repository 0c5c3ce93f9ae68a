"""What the diffusion kernels are given: states on a grid of times, its observations, and room to work.

The states at each point are z = ln(B/K) and f = ln F, less `log_f_factor`.
"""

from typing import Annotated, NamedTuple

from aspicpy.kernels.arrays import ArrayOf, Cube, Integers, Matrix, Records, Vector, record

#: The first elements of `StateSpace.given`. Each group of observations then has an offset and a log sigma.
STEP, LOG_R, POWER, LOG_SIGMA_B, LOG_SIGMA_F, LOG_OUTLIER_SHARE, LOG_OUTLIER_SCALE, GROUPS = range(8)
BIOMASS, FISHING = range(2)

#: What a point's states imply: B/K; F; the growth of z in a step; its slope along z, negated; and the step's error.
POINT = record("biomass f growth compensation error")
#: The logarithm, `level`, of the sum of exp(biomass z + fishing ln F) over the points from `first` to before `stop`.
#: `weight`, `slope` and `bend` total those of its observations. The rest are for the gradient: the level's variance,
#: the share-weighted means of its terms' variances and of their shifts, and the derivative along the level.
SUM = record("biomass fishing level weight slope bend variance scatter shift by_level", "first stop lane")
#: `value` is normal about its group's offset plus a level, with the variance (sigma^2 + `given_variance`)/`weight`,
#: unless it is `robust` and an outlier. The level is that of the sum numbered `at`, if it is `summed`, or else the
#: `state` at the point `at`. `outlying` is the chance that it is an outlier, given its `error`; `by_error` is
#: the objective's derivative along that.
OBSERVATION = record("value weight given_variance error precision outlying by_error", "group at state", "summed robust")


class StateSpace(NamedTuple):
    given: Vector
    log_f_factor: Vector  # added to f at each point: the season's term, or minus infinity in a closure
    r_factor: Vector  # multiplies r at each point
    observations: Annotated[Records, ArrayOf(OBSERVATION)]
    sums: Annotated[Records, ArrayOf(SUM)]
    closing: Integers  # at each point, a bit for each slot of its front that is eliminated there: see `fronts`
    states: Matrix  # (points, 2)
    # Results
    slopes: Vector  # of the objective, along `given`
    f_slopes: Vector  # along `log_f_factor`
    r_slopes: Vector  # along the logarithm of `r_factor`
    inverse: Cube  # like `fronts`: those elements of the inverse Hessian
    # Room
    points: Annotated[Records, ArrayOf(POINT)]
    shares: Matrix  # (points, width): each point's share of the sum that is open in each lane
    fronts: Cube  # (points, width, width)
    move: Matrix  # (points, width), as is the next
    shift: Matrix
