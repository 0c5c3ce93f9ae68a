"""What the posterior's density is given: the model, the data and room to work, as arrays of records.

A position has the coordinates of the free parameters, then one for each year's starting biomass, then one for each
uncertain catch. An `adjoint` is the derivative of the log density with respect to its namesake.
"""

from typing import Annotated, NamedTuple

from aspicpy.kernels.arrays import ArrayOf, Cube, Matrix, Records, Vector, record

#: The first rows of `Density.quantities`. Each series' q follows, then each series' sigma, and then the productivity of
#: each earlier regime over the last one's. `first` and `second` stand for whichever two of the first five are sampled.
QUANTITIES = (
    *("msy", "k", "bmsy", "r", "fmsy", "first", "second", "n", "phi", "b1_k", "sigma_process"),
    *("autocorrelation", "outlier_share", "outlier_scale", "one", "zero"),
)
MSY, K, BMSY, R, FMSY, FIRST, SECOND, N, PHI, B1_K, SIGMA_PROCESS = range(11)
AUTOCORRELATION, OUTLIER_SHARE, OUTLIER_SCALE, ONE, ZERO = range(11, len(QUANTITIES))

#: A hard bound is `bounded`. A `soft` one has the logarithms of its limits as arguments.
PRIORS = ("normal", "lognormal", "uniform", "beta", "triangular", "inverse_gamma", "bounded", "soft")
NORMAL, LOGNORMAL, UNIFORM, BETA, TRIANGULAR, INVERSE_GAMMA, BOUNDED, SOFT = range(len(PRIORS))

#: In place of a view's timing: the year's F.
FISHING = -2.0
#: The process sd before `posterior.process_error_from`.
QUIET_SIGMA = 0.01
#: A soft bound on a parameter takes this times the square of the distance beyond it, in logs, from the log density.
STIFFNESS = 500.0

#: `floor` is the least B/K that a year can leave; if it is zero, a catch that cannot be taken is impossible. `lowest`
#: and `highest` are the logarithms of the soft bounds on B/K. `penalty` is what all soft bounds last took, and
#: `brink` whether the stock was then on the brink of collapse.
SETTINGS = record(
    "max_f floor limit lowest highest stiffness penalty likelihood",
    "",
    "discrete stationary free_shape by_phi robust_catch brink",
)
#: `adjoint` is with respect to `log`.
QUANTITY = record("log value adjoint")
#: A sampled quantity, between two logarithms. The coordinate of a `relative` one is the logarithm of it times K.
FREE = record("low high slope bend", "quantity", "relative")
#: On a quantity; or, if it has terms, on their weighted sum less the quantity's log. `density` is what it last gave.
PRIOR = record("first second third density", "kind quantity first_term last_term")
#: A view, less the logarithm of the quantity `regime`.
TERM = record("weight", "view_at regime")
#: A year, or the start of the one after the last. Its views run from `first_view` to `last_view`, which is its end.
#: Its catch is uncertain if `catch_at`, the position of that coordinate, is not zero. `share` is the catch over K.
#: `state` = `expected` + `carried` + `sigma` `innovation`, where `carried` is `correlation` times the last deviation.
#: Its r is multiplied by the quantity `regime`. The fields from `anchor` on are the guide's.
YEAR = record(
    "catch catch_sd share sigma correlation expected carried state innovation end f "
    "state_adjoint share_adjoint sigma_adjoint "
    "anchor tether within_year below centre x growth recruited change change_slope gap slope variance_ratio "
    "precision information cross_precision deviation_precision deviation_information "
    "centre_adjoint change_adjoint change_slope_adjoint precision_adjoint information_adjoint "
    "cross_precision_adjoint deviation_precision_adjoint deviation_information_adjoint",
    "catch_at regime first_view last_view first_observation last_observation",
    "quiet correlated",
)
#: ln(B/K) at one timing of a year, or ln F, with its derivatives by the state, ln catch, ln r and ln n.
VIEW = record("timing value by_state by_share by_r by_n adjoint")
#: `log` = view + ln K + `sign` ln `quantity`, with a variance of (`given_variance` + sigma^2)/`weight`. One that is not
#: `counted` stands for a prior on the stock's status, and only guides. `trust` is below 1 for a `robust` one that looks
#: like an outlier, and the guide learns to give it a `guide_weight` that much lower.
OBSERVATION = record(
    "log given_variance weight guide_weight trust sign timing precision residual slope",
    "view_at quantity sigma",
    "counted robust",
)


class Density(NamedTuple):
    settings: Annotated[Records, ArrayOf(SETTINGS)]  # (1,)
    quantities: Annotated[Records, ArrayOf(QUANTITY)]
    free: Annotated[Records, ArrayOf(FREE)]
    priors: Annotated[Records, ArrayOf(PRIOR)]
    terms: Annotated[Records, ArrayOf(TERM)]
    years: Annotated[Records, ArrayOf(YEAR)]  # (years + 1,)
    views: Annotated[Records, ArrayOf(VIEW)]
    observations: Annotated[Records, ArrayOf(OBSERVATION)]  # in order of year
    basis: Matrix  # (5, 4): the logarithms of the first five quantities from those of FIRST, SECOND, N and PHI
    centre_slopes: Matrix  # (years + 1, free): how the guide's path moves with each coordinate


#: The tree's arrays hold 2^DEEPEST points.
DEEPEST = 9
#: What the sampler records of each transition. `stopped` is 0, or says why the trajectory broke off.
TRANSITION = record("log_density acceptance step", "leapfrogs stopped")
AT_BOUND, DIVERGED = 1, 2


class Sampler(NamedTuple):
    """The sampler moves y under a unit metric, and position = `origin` + `scales` y + y[:free] `mixing`.

    So the metric is dense among the parameters, and between them and the years, at a cost that is linear in years.
    """

    origin: Vector
    scales: Vector
    mixing: Matrix  # (free, size)
    tree: Cube  # (2^DEEPEST, 3, size): y, its momentum and its gradient at each point of a trajectory
    weights: Matrix  # (2^DEEPEST, 2): each point's log density, and its weight
    room: Matrix  # (2, size): a position and its gradient
