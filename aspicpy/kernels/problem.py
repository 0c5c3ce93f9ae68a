"""What an objective function is given: the data, the settings and room to work, as arrays of records."""

from typing import Annotated, NamedTuple

from aspicpy.kernels.arrays import ArrayOf, Cube, Matrix, Vector, record
from aspicpy.kernels.arrays import Records as Records

#: The first elements of `Problem.values`. Each series' q, sigma and effort at MSY follow, then every coefficient.
VALUES = (
    *("b1_k", "msy", "k", "fmsy", "r", "phi", "sigma_process", "n", "b1", "bmsy"),
    *("b_bmsy", "f_fmsy", "depletion", "equilibrium_yield", "yield_at_fmsy"),
    *("objective", "negative_log_likelihood", "penalty", "untaken", "score", "converged", "restarts", "level"),
)
B1_K, MSY, K, FMSY, R, PHI, SIGMA_PROCESS, N, B1, BMSY = range(10)
B_BMSY, F_FMSY, DEPLETION, EQUILIBRIUM_YIELD, YIELD_AT_FMSY = range(10, 15)
STATUS = slice(B_BMSY, YIELD_AT_FMSY + 1)  # what depends on the stock's path, and not on its parameters alone
OBJECTIVE, LIKELIHOOD, PENALTY, UNTAKEN, SCORE, CONVERGED, RESTARTS = range(15, 22)
LEVEL = 22  # ln of the mean B/K over all years; see `coordinates`
#: With two areas, these follow `settings.areas` in the values. Those from SHARE to AREA_F_FMSY have one for each area.
MIXING, SHARE, AREA_MSY, AREA_K, AREA_B_BMSY, AREA_F_FMSY, FISHED_MSY = 0, 1, 3, 5, 7, 9, 11

LOSSES = ("log", "absolute", "proportional", "additive", "constant_cv", "likelihood")
LOG, ABSOLUTE, PROPORTIONAL, ADDITIVE, CONSTANT_CV, LOGNORMAL_ERROR = range(6)

#: A constraint draws a quantity toward a target, for a profile. It is scored like a normal or lognormal prior, but is
#: no part of the likelihood reported.
PRIORS = ("normal", "lognormal", "uniform", "beta", "triangular", "constraint", "log_constraint")
NORMAL, LOGNORMAL, UNIFORM, BETA, TRIANGULAR, CONSTRAINT, LOG_CONSTRAINT = range(7)

FORMS = ("block", "trend", "density", "covariate")
BLOCK, TREND, DENSITY, COVARIATE = range(4)
ON_MSY, ON_K = -1, -2  # targets of an effect that are not a series

#: The timing of an observation of the year's average biomass. Any other timing is a fraction of the year.
AVERAGE = -1.0
#: With periods, each is a row of `years`, and AVERAGE is over it. This is over the whole year that the period ends.
WHOLE_YEAR = -2.0

#: Impossible parameters score this much or more: worse than any fit, and less the nearer they are to possible.
INFEASIBLE = 1e12
#: The weight of the square of `instability`. It turns the search back, and is no part of the likelihood reported.
BARRIER = 4.0


#: `scale` is K, FMSY or R, whichever is searched for, and `terms` counts those in use. `detail` asks for all that a
#: report needs, even of an impossible fit. The limits on MSY are logarithms, for `coordinates`.
#: `instability` is zero unless the stock is so unstable that rounding would soon decide its fate. While it is
#: `steered` to `wanted_level`, the two `past_` fields take its place. `differenced` counts the Jacobian's terms.
#: `nudged` says that the parameters are next to those last scored.
SETTINGS = record(
    "max_f b1_penalty sigma_ratio observations typical_square solved_phi solved_n lowest_msy highest_msy level_slope "
    "origin_msy instability wanted_level past_edge past_stability",
    "loss scale terms differenced evaluations_left areas periods",
    "discrete on_effort stationary detail pinnable pinned steerable steered nudged fished_area by_second_share "
    "limits_r",
)
#: A parameter that is searched for, as ln(value) if `logged` and as value/unit if not. Bounds are on that scale.
#: While MSY is pinned, ln MSY moves by `drift` for each unit that the parameter moves from its `origin`.
FREE = record("lower upper unit origin drift", "index", "logged")
#: `q`, `sigma` and `effort_msy` are positions in `values`. `solve_q` and `solve_sigma` ask for the closed forms.
SERIES = record(
    "weight power lowest_q highest_q loss",
    "q sigma effort_msy count area",
    "fishery solve_q solve_sigma sees_density",
)
#: One series in one year. `weight` is the annual weight, and zero where nothing is observed. `effort_at` is the
#: position in `values` of an effort that is estimated, or zero. `relative_q` is catchability as a multiple of q.
CELL = record("observed log_observed timing weight variance effort relative_q predicted residual one_step", "effort_at")
#: One year, in the units of the catch. `start_f` and the steps are for `steering`. From `predicted` on it is for
#: filters, whose state is ln(B/K) at the year's start.
#: With two areas, `share` is the first's part of K, and `area_start` and `area_mean` are biomass over each one's own K.
YEAR = record(
    "catch k c biomass mean end f taken correction start_f step step_by_size share "
    "predicted predicted_variance filtered filtered_variance slope state spread correlation shock",
    pairs="area_catch area_start area_mean area_f",
)
EFFECT = record("", "target form index")
PRIOR = record("first second third", "index kind")
#: The optimizer takes the score's Hessian to be the sum of curve * gradient(value) * gradient(value)' over terms.
#: The other two fields are the optimizer's own.
TERM = record("value curve moved weight")
#: A point of the state-space filter's grid in one year.
NODE = record("state mass likelihood next backward")


class Problem(NamedTuple):
    settings: Annotated[Records, ArrayOf(SETTINGS)]  # (1,)
    values: Vector  # every parameter and what follows from them
    free: Annotated[Records, ArrayOf(FREE)]
    series: Annotated[Records, ArrayOf(SERIES)]
    cells: Annotated[Records, ArrayOf(CELL, 2)]  # (series, years), and a year more if that is observed
    years: Annotated[Records, ArrayOf(YEAR)]  # (years + 1,)
    effects: Annotated[Records, ArrayOf(EFFECT)]
    effect_values: Matrix  # (effects, years)
    priors: Annotated[Records, ArrayOf(PRIOR)]
    terms: Annotated[Records, ArrayOf(TERM)]
    grid: Annotated[Records, ArrayOf(NODE, 2)]  # (years + 1, points); no points but for the state-space estimator


class Workspace(NamedTuple):
    """The optimizer's arrays, for d free parameters."""

    vectors: Matrix  # (5, d)
    simplex: Matrix  # (d + 1, d + 1): a vertex and its score in each row
    hessian: Matrix  # (d, d)
    factor: Matrix  # (d, d)
    jacobian: Matrix  # (d + 2, terms): then the terms' values and their curves


class Batch(NamedTuple):
    """Searches to run in one call. `observed`, `shocks` and `paths` have a row for each point, or none at all."""

    points: Matrix  # (m, values): the starts, replaced by the results
    observed: Cube  # (m, series, years), in place of the data
    shocks: Matrix  # (m, years + 1), standard normal: draw a filter's path from its distribution, not its centre
    paths: Cube  # (m, 2, years + 1), filled with biomass and F
    from_level: bool  # start at the MSY that gives each point's LEVEL
    descent_steps: int
    tolerance: float  # in log likelihood
    simplex: int  # NEVER, IF_NEEDED or ALWAYS


NEVER, IF_NEEDED, ALWAYS = range(3)
