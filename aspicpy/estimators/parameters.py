"""The parameters of an assessment, each with the start and bounds that the user gave or the data suggest."""

import math
from dataclasses import dataclass, replace

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.latest import extended
from aspicpy.model.areas import MOST_MIXING, area_catches, area_names
from aspicpy.model.assessment import SCALE_PARAMETERS, Array, Assessment, Parameter, Series
from aspicpy.model.extensions import regime_starts
from aspicpy.model.limits import LARGEST_DISCRETE_R, SMALLEST_SIGMA
from aspicpy.model.reference import FOX_PHI

#: Default bounds on q and on a missing effort are this many times either side of their starts.
WIDE = 1e8
#: And on the effort of a year that has no catch either, this many.
BLANK_YEAR_SPAN = 1e3


@dataclass(frozen=True)
class Slot:
    """One element of the vector of parameters. A slot that the model does not use has a start of NaN."""

    name: str
    start: float = math.nan
    bounds: tuple[float, float] = (math.nan, math.nan)
    estimated: bool = False
    start_given: bool = False
    logged: bool = True  # whether it is searched for on the log scale

    @property
    def used(self) -> bool:
        return not math.isnan(self.start)


@dataclass(frozen=True)
class Effect:
    """One coefficient of catchability or of a covariate. `target` is a series' position, `msy` or `k`."""

    target: int | str
    form: str  # `block`, `regime`, `trend`, `density` or `covariate`
    key: str = ""  # the first year of the block or regime, or the covariate's name

    @property
    def name(self) -> str:
        owner = self.target if isinstance(self.target, str) else f"q.{self.target}"
        return ".".join(filter(None, (owner, self.form, self.key)))


def effects(assessment: Assessment) -> list[Effect]:
    terms = [Effect("msy", "covariate", name) for name in assessment.model.msy_covariates]
    terms += [Effect("k", "covariate", name) for name in assessment.model.k_covariates]
    terms += [Effect("msy", "regime", str(year)) for year in regime_starts(assessment)[:-1]]
    for j, series in enumerate(assessment.series):
        form = series.catchability
        terms += [Effect(j, "block", str(year)) for year in form.blocks]
        terms += [Effect(j, "covariate", name) for name in form.covariates]
        if form.form in ("trend", "density"):
            terms.append(Effect(j, form.form))
    return terms


def fishing_effort(series: Series) -> Array:
    """A fishery's effort, given or as catch over CPUE: zero in a closure and NaN where it is unknown."""
    assert series.catch is not None and series.abundance is not None
    effort = series.catch / series.abundance if (given := series.effective_effort) is None else given
    return np.where(series.catch == 0, 0.0, effort)


def missing_efforts(assessment: Assessment) -> list[tuple[int, int]]:
    """The positions of series and year at which effort is a parameter."""
    if assessment.fit.condition_on != "effort":
        return []
    fisheries = [(j, s) for j, s in enumerate(assessment.series) if s.is_fishery]
    return [(j, int(t)) for j, s in fisheries for t in np.flatnonzero(np.isnan(fishing_effort(s)))]


def scale_parameter(assessment: Assessment) -> str:
    """Which of K, Fmsy and r is searched for beside MSY. Fmsy has no units, so its default bounds suit any stock."""
    return next((name for name in SCALE_PARAMETERS if assessment.parameter(name).is_set), "fmsy")


def limits_r(assessment: Assessment) -> bool:
    """Whether Fmsy's default upper bound falls as the exponent n rises, so that r = n Fmsy stays within its own."""
    estimator, given = estimator_of(assessment), any(assessment.parameter(name).is_set for name in SCALE_PARAMETERS)
    runs_free = estimator.discrete and estimator.has_observation_error  # a regression never iterates the dynamics
    return runs_free and assessment.model.shape == "generalized" and not given


def typical_catch(assessment: Assessment) -> float:
    """The mean of the larger half of the total catches, which is usually within a few times MSY."""
    total = np.nansum([s.catch for s in assessment.series if s.catch is not None], axis=0)
    taken = np.sort(total[total > 0])
    return float(taken[len(taken) // 2 :].mean())


def typical_abundance(assessment: Assessment, series: Series) -> float:
    """The geometric mean of what the series observes, or NaN if it observes nothing."""
    observed = assessment.observed(series)[assessment.annual_weights(series) > 0]
    return math.exp(np.log(observed).sum() / len(observed)) if len(observed) else math.nan


def slots(assessment: Assessment) -> list[Slot]:
    """B1/K, MSY, the scale, phi, sigma_process; each q; each sigma; each effect; each missing effort; the areas."""
    stock = _stock_slots(assessment)
    _, msy, scale, phi, _ = (slot.start for slot in stock)
    bmsy = {"k": phi * scale, "fmsy": msy / scale, "r": 2.0 * msy / scale}[stock[2].name]
    data = extended(assessment)
    numbered = list(enumerate(data.series))
    return [
        *stock,
        *(_catchability_slot(data, j, series, bmsy) for j, series in numbered),
        *(_sigma_slot(data, j, series) for j, series in numbered),
        *(_effect_slot(assessment, effect) for effect in effects(assessment)),
        *(_effort_slot(assessment, j, t) for j, t in missing_efforts(assessment)),
        *_area_slots(assessment),
    ]


def given_slot(name: str, given: Parameter, start: float, low: float, high: float, logged: bool = True) -> Slot:
    """The user's values where there are any. Default bounds widen to hold a given start, and a default start moves."""
    if given.fixed is not None:
        return Slot(name, given.fixed, (given.fixed, given.fixed), False, True, logged)
    if given.bounds is not None:
        low, high = given.bounds
    elif given.start is not None:
        low, high = min(low, given.start / 2.0), max(high, given.start * (2.0 if logged else 1.0))
    if given.start is None and not low < start < high:
        start = math.sqrt(low * high) if low > 0 else (low + high) / 2.0
    return Slot(name, start if given.start is None else given.start, (low, high), True, given.start is not None, logged)


def _stock_slots(assessment: Assessment) -> list[Slot]:
    given, estimator = assessment.parameter, estimator_of(assessment)
    catch = typical_catch(assessment)
    b1_k = given_slot("b1_k", given("b1_k"), 0.9, 0.001, 100.0)
    msy = given_slot("msy", given("msy"), catch, catch / 200.0, catch * 100.0)

    shape = given("phi")
    if assessment.model.shape != "generalized":
        shape = Parameter(fixed=0.5 if assessment.model.shape == "logistic" else FOX_PHI)
    elif shape.grid is not None:
        shape = Parameter(bounds=shape.grid[:2])
    phi = given_slot("phi", shape, 0.5, 0.05, 0.95, logged=False)

    name = scale_parameter(assessment)
    largest_r = LARGEST_DISCRETE_R if estimator.discrete else 10.0
    largest_fmsy = largest_r / (1.0 if assessment.model.shape != "logistic" and phi.bounds[0] < 0.5 else 2.0)
    defaults = {
        "k": (10.0 * msy.start, catch / 5.0, catch * 5000.0),
        "fmsy": (0.2, 0.001, largest_fmsy if estimator.discrete else 5.0),
        "r": (0.4, 0.002, largest_r),
    }
    scale = given_slot(name, given(name), *defaults[name])

    sigma = Slot("sigma_process")
    if estimator.estimates_sigmas and not estimator.ties_sigmas:
        sigma = given_slot("sigma_process", given("sigma_process"), 0.1, SMALLEST_SIGMA, 2.0)
    if "b1_k" in estimator.idle:
        b1_k = Slot("b1_k")
    if not estimator.has_trajectory:  # without dynamics only Fmsy/q shows in the data, so Fmsy is a nominal 1
        scale = Slot("fmsy", 1.0, (1.0, 1.0))
    return [b1_k, msy, scale, phi, sigma]


def _catchability_slot(assessment: Assessment, j: int, series: Series, bmsy: float) -> Slot:
    start = typical_abundance(assessment, series) / bmsy
    if math.isnan(start):
        return Slot(f"q.{j}")
    given = series.q if series.biomass is None else Parameter(fixed=1.0)
    if "q" in estimator_of(assessment).idle:  # its q is 1/(effort at MSY), not the one that the user means
        given = Parameter()
    return given_slot(f"q.{j}", given, start, start / WIDE, start * WIDE)


def _sigma_slot(assessment: Assessment, j: int, series: Series) -> Slot:
    name, settings = f"sigma_observation.{j}", assessment.fit
    from_cvs = series.cv is not None and not settings.extra_variance and series.sigma == Parameter()
    if (
        not estimator_of(assessment).has_variances
        or from_cvs
        or series.weight == 0
        or not assessment.annual_weights(series).any()
    ):
        return Slot(name)
    return given_slot(name, series.sigma, 0.2, SMALLEST_SIGMA, 100.0)


def _effect_slot(assessment: Assessment, effect: Effect) -> Slot:
    if effect.form == "covariate":  # up to a factor of e^5 for one standard deviation of the covariate
        largest = 5.0 / float(np.std(assessment.covariates[effect.key]))
        return Slot(effect.name, 0.0, (-largest, largest), True, logged=False)
    return Slot(effect.name, 1.0, (0.05, 5.0) if effect.form == "density" else (1e-3, 1e3), True)


def _effort_slot(assessment: Assessment, j: int, t: int) -> Slot:
    series = assessment.series[j]
    assert series.catch is not None
    start, span = float(series.catch[t]) / typical_abundance(assessment, series), WIDE
    if math.isnan(start):  # with no catch either, the years around it are the only guide
        effort = fishing_effort(series)
        start, span = float(np.interp(t, np.flatnonzero(effort > 0), effort[effort > 0])), BLANK_YEAR_SPAN
    slot = given_slot("", Parameter(), start, start / span, start * span)
    return replace(slot, name=f"effort.{j}.{assessment.years[t]}")


def _area_slots(assessment: Assessment) -> list[Slot]:
    """The mixing rate, and one area's share."""
    model, mixing = assessment.model, assessment.parameter("mixing")
    if model.fished_area and mixing == Parameter():
        mixing = Parameter(fixed=0.0)
    table = [given_slot("mixing", mixing, 0.3, 0.0, MOST_MIXING)] if area_names(model) else []
    if model.areas:
        names = [f"share.{area}" for area in model.areas]
        i = int(names[1] in assessment.parameters and names[0] not in assessment.parameters)
        catches = np.nansum(area_catches(assessment), axis=1)
        start = float(np.clip(catches[i] / catches.sum(), 0.1, 0.9))
        table.append(given_slot(names[i], assessment.parameter(names[i]), start, 0.01, 0.99, logged=False))
    return table
