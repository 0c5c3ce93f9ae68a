"""What the diffusion kernels are given: states on a grid of times, its observations, and room to work.

The states at each point are z = ln(B/K) and f = ln F, less the season's term.
"""

from typing import Annotated, NamedTuple

from aspicpy.kernels.arrays import ArrayOf, Cube, Integers, Matrix, Records, Vector, record

#: The first elements of `StateSpace.given`. Each group of observations then has an offset and a log sigma.
STEP, LOG_R, POWER, LOG_SIGMA_B, LOG_SIGMA_F, GROUPS = range(6)
BIOMASS, FISHING = range(2)

#: What a point's states imply: F, (B/K)^p, ((B/K)^p - 1)/p, and the error of the step to the next point.
POINT = record("f power crowding error")
#: The logarithm, `level`, of the sum of exp(biomass z + fishing ln F) over the points from `first` to before `stop`.
#: `weight` totals the precisions of its observations and `slope` their weighted errors. The three after are moments
#: for the gradient: the level's variance, and the share-weighted means of its terms' variances and of their shifts.
SUM = record("biomass fishing level weight slope variance scatter shift", "first stop lane")
#: `value` is normal about its group's offset plus a level, with the variance (sigma^2 + `given_variance`)/`weight`.
#: The level is that of the sum numbered `at`, if it is `summed`, or else the `state` at the point `at`.
OBSERVATION = record("value weight given_variance error precision", "group at state", "summed")


class StateSpace(NamedTuple):
    given: Vector
    season: Vector  # added to f at each point
    observations: Annotated[Records, ArrayOf(OBSERVATION)]
    sums: Annotated[Records, ArrayOf(SUM)]
    closing: Integers  # at each point, a bit for each slot of its front that is eliminated there: see `fronts`
    states: Matrix  # (points, 2)
    # Results
    slopes: Vector  # of the objective, along `given`
    season_slopes: Vector
    inverse: Cube  # like `fronts`: those elements of the inverse Hessian
    # Room
    points: Annotated[Records, ArrayOf(POINT)]
    shares: Matrix  # (points, width): each point's share of the sum that is open in each lane
    fronts: Cube  # (points, width, width)
    move: Matrix  # (points, width), as is the next
    shift: Matrix
