"""What to simulate: a true stock, the ways of assessing it, and how it is managed. Fields are a design file's keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from aspicpy.model.age_design import AgeEstimator, AgeStock
from aspicpy.model.age_design import ByYear as ByYear
from aspicpy.model.age_design import Level as Level
from aspicpy.model.assessment import (
    Assessment,
    Catchability,
    EstimatorName,
    FitSettings,
    Model,
    Parameter,
    Source,
    Time,
    advised_by_posterior,
    measured,
)
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import at
from aspicpy.model.posterior_settings import PosteriorSettings
from aspicpy.model.scenarios import DEFAULT_RULE, ICES_RULE, Scenario, Step

#: A `ByYear`, or with `Stock.areas` one of those for each area.
Fishing = float | tuple[float, ...] | Mapping[str, ByYear]
Timing = Literal["start", "average", "end"] | float
#: As in `Estimates`. `biomass` is at the start of the year after the data, and `effort_msy` is the first series'.
WholeQuantity = Literal[
    "msy", "k", "r", "fmsy", "bmsy", "phi", "b1_k", "b_bmsy", "f_fmsy", "depletion", "biomass", "effort_msy"
]
#: One of those, or a key of `Estimates.areas`.
Quantity = WholeQuantity | str
#: Warnings that make a fit suspect, but that a study may choose not to count as failures.
Tolerable = Literal["knife_edge", "not_identified", "at_bound", "not_converged"]

#: The keys of a stock of which one sets how it was fished.
DRIVERS = ("catch", "effort", "f", "f_fmsy", "b_k", "b_bmsy")
DEFAULT_RULES = (ICES_RULE, Scenario("Fmsy", (Step("f_fmsy", 1.0),)))


@dataclass(frozen=True)
class Index:
    """A true index: q K (B/K)^hyperstability, with lognormal error. None is the fit's value, or else the default."""

    name: str | None = None
    area: str | None = None
    q: ByYear | None = None
    cv: float | None = None
    sigma: float | None = None  # of logs, in place of `cv`
    timing: Timing | None = None
    hyperstability: float | None = None
    years: tuple[int, int] | None = None  # the first and last in which it is observed
    absolute: bool | None = None  # whether the assessment takes it as biomass itself
    tagging: bool | None = None  # whether it is the catch over a harvest rate that is measured with this error


@dataclass(frozen=True)
class Stock:
    """The truth. None is the value in the fit that it starts from, if there is one, or else the default."""

    first_year: int | None = None
    years: int | None = None
    k: float | None = None
    msy: float | None = None
    fmsy: float | None = None
    r: float | None = None
    phi: float | None = None
    b1_k: float | None = None
    time: Time | None = None
    max_f: float | None = None
    areas: tuple[str, ...] | None = None
    mixing: float | None = None
    share: Mapping[str, float] | None = None  # of K, by area
    fished_area: ByYear | None = None
    catch: Fishing | None = None
    effort: ByYear | None = None
    f: Fishing | None = None
    f_fmsy: Fishing | None = None
    b_k: ByYear | None = None  # at the start of each year and of the year after, as is the next
    b_bmsy: ByYear | None = None
    q: ByYear | None = None  # F over effort. With it, the first series is the fishery's catch and effort
    catch_error: float | None = None  # standard deviation of (recorded - true)/recorded, as is the next
    effort_error: float | None = None
    process_error: float | None = None  # standard deviation of log biomass a year
    process_autocorrelation: float | None = None  # of that error from one year to the next
    depletion: float | None = None  # the final B/K. K is solved to give it, unless `within` is given
    within: float | None = None  # keep only histories that end within this share of `depletion`
    indices: tuple[Index, ...] = ()


@dataclass(frozen=True)
class Assumed:
    """What an assessment is told about one index. Unless `timing` is given, it is told the true one."""

    timing: Timing | None = None
    weight: float = 1.0
    cv: float | None = None
    catchability: Catchability = field(default_factory=Catchability)
    q: Parameter = field(default_factory=Parameter)
    sigma: Parameter = field(default_factory=Parameter)
    robust: bool = False


MethodName = Literal[EstimatorName, "posterior"]


@dataclass(frozen=True)
class Method:
    """A way of assessing simulated data: a control file without the data."""

    model: Model = field(default_factory=Model)
    fit: FitSettings = field(default_factory=FitSettings)
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    series: tuple[Assumed, ...] = ()
    analysis: Literal["fit", "posterior"] = "fit"
    posterior: PosteriorSettings = field(default_factory=PosteriorSettings)


@dataclass(frozen=True)
class IndexRule:
    """A rule that needs no model.

    `trend`: the last quota times the mean of the last 2 index values over that of the 3 before.
    `harvest_rate`: the mean of the last 2 values, times the catch per unit of index in the reference years.
    """

    index: Literal["trend", "harvest_rate"]
    name: str = ""
    multiplier: float = 1.0  # of each new quota
    cap: tuple[float, float] | None = None  # the largest fall and rise from the last quota, in percent
    reference_years: tuple[int, int] | None = None  # for `harvest_rate`; None is the last 5 of the history


@dataclass(frozen=True)
class Management:
    """The closed loop that follows the stock's history."""

    years: int = 50
    rules: tuple[Scenario | IndexRule, ...] = DEFAULT_RULES
    assessment: Literal["filter", "refit"] = "filter"
    refit_every: int = 1  # years
    gain: float | None = None  # None is estimated from refits on the stock's history
    implementation_error: float = 0.0  # standard deviation of log catch about the quota
    limit: float = 0.3  # the B/Bmsy below which the stock is at risk
    # What sets the quota between refits. None is `hold` for a stock with ages or a posterior, and otherwise `filter`.
    between: Literal["filter", "hold"] | None = None
    # For each year between the data and the advice, what is assumed: that its quota is taken, or the last F.
    interim: tuple[Literal["quota", "f_last"], ...] = ()
    trials: int | None = None  # of a bootstrap of each refit; None advises from a fit's point estimate
    warm_start: bool = True  # whether each refit starts from the last, which lets a posterior's chains be short
    tune: float | None = None  # the risk in the later years for which to find the first rule's percentile


#: The defaults where a production model is refitted to a stock with ages, which takes longer.
AGE_MANAGEMENT = Management(
    years=30,
    rules=(
        DEFAULT_RULE,
        ICES_RULE,
        IndexRule("trend", "Index trend", cap=(-20.0, 20.0)),
        IndexRule("harvest_rate", "Index harvest rate"),
    ),
    assessment="refit",
    refit_every=3,
)


@dataclass(frozen=True, eq=False)
class Cell:
    """One combination of the factors' levels."""

    factors: Mapping[str, Level]
    stock: Stock
    estimators: Mapping[str, Method]
    from_fit: Assessment | None = None
    age_stock: AgeStock | None = None  # in place of `stock`
    age_estimators: tuple[AgeEstimator, ...] = ()  # for which the filter stands in


@dataclass(frozen=True, eq=False)
class Design:
    cells: tuple[Cell, ...]
    title: str = "Untitled"
    units: str = ""
    seed: int = Assessment.seed
    replicates: int | None = None  # None leaves it to the command
    quantities: tuple[Quantity, ...] = ("msy", "k", "fmsy", "b_bmsy", "f_fmsy")
    tolerate: tuple[Tolerable, ...] = ()
    management: Management = Management()
    source: Source = field(default_factory=Source)
    notices: tuple[Notice, ...] = ()

    def error(self, problem: str, cell: Cell | None = None, *place: object) -> InputError:
        return InputError(at(problem, self.source.name, cell and describe(cell.factors), *place))


def describe(factors: Mapping[str, Level]) -> str:
    return ", ".join(f"{name} = {level}" for name, level in factors.items())


def method_of(assessment: Assessment) -> Method:
    """The assessment's own settings, for data simulated from its fit."""
    by_column = isinstance(assessment.posterior.catch_error, str)  # which simulated data lack
    series = (assessment.series[j] for j in measured(assessment))
    assumed = tuple(
        Assumed(weight=s.weight, catchability=s.catchability, q=s.q, sigma=s.sigma, robust=s.robust) for s in series
    )
    sampled = replace(assessment.posterior, catch_error=None) if by_column else assessment.posterior
    analysis: Literal["fit", "posterior"] = "posterior" if advised_by_posterior(assessment) else "fit"
    return Method(assessment.model, assessment.fit, assessment.parameters, assumed, analysis, sampled)


def method_name(method: Method) -> str:
    return "posterior" if method.analysis == "posterior" else method.fit.estimator
