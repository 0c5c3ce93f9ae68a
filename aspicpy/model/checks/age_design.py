"""Rules for an age-structured stock."""

from collections.abc import Mapping

from aspicpy.model.age_design import AGE_DRIVERS, Ages, AgeStock, Change, Growth, Logistic, Survey
from aspicpy.model.checks.design import AUTOCORRELATION, INDEX_RANGES, SIGMA, STOCK_RANGES, check_values
from aspicpy.model.checks.settings import NOT_NEGATIVE, POSITIVE, Range
from aspicpy.model.extensions import LARGEST_CREEP
from aspicpy.model.faults import Fault, Key, listed, shown
from aspicpy.model.limits import MAX_SERIES

#: Each year's assessment has a parameter for every age and two for every year, so its time grows quickly with both.
MOST_AGES, MOST_YEARS = 60, 100

_STOCK = {
    "harvest_rate": Range(0.002, 0.9, "from 0.002 to 0.9"),
    **{name: STOCK_RANGES[name] for name in ("first_year", "years", "catch", "f_fmsy")},
    "fishing_sigma": SIGMA,
}
_DEPLETION = Range(0.01, 1, "a share of the unfished spawning biomass, from 0.01 to 1")
_AGES = {
    "survival": Range(0.1, 0.99, "a share from 0.1 to 0.99"),
    "natural_mortality": Range(0.01, 2.3, "a yearly rate from 0.01 to 2.3"),
    "recruitment_sigma": SIGMA,
    "recruitment_autocorrelation": AUTOCORRELATION,
    "steepness": Range(0.21, 1, "from 0.21 to 1; at 0.2 or less, a stock has no surplus to catch"),
}
_AGED = Range(10, 10**9, "10 or more fish, or `all`")
_LISTS = {
    "weight": POSITIVE,
    "vulnerability": Range(1e-6, 1, "above 0 and at most 1. Start at the first age caught"),
    "maturity": Range(0, 1, "a share from 0 to 1"),
}
_SURVEY = {
    **{name: INDEX_RANGES[name] for name in ("cv", "hyperstability")},
    "creep": Range(-LARGEST_CREEP, LARGEST_CREEP, f"from {-LARGEST_CREEP} to {LARGEST_CREEP}; 2% a year is 0.02"),
}
_CHANGES = {
    "unreported_catch": Range(0, 10, "from 0 to 10; 20% more than is reported is 0.2"),
    "productivity_drop": Range(0, 0.99, "from 0 to 0.99; 30% fewer recruits is 0.3"),
}


def check_age_stock(stock: AgeStock, from_fit: bool = False) -> None:
    key = ("stock",)
    check_values(stock, _STOCK, key)
    _check_ranges(stock, {"b1_k": _DEPLETION, "depletion": _DEPLETION}, key)
    _check_ages(stock.ages)
    drivers = [name for name in AGE_DRIVERS if getattr(stock, name) is not None]
    if from_fit:
        for name in (*drivers, *(name for name in ("first_year", "years") if getattr(stock, name) is not None)):
            raise Fault("a stock with ages takes its years and catches from the data. Remove this key.", (*key, name))
    elif len(drivers) != 1:
        problem = f"found {listed(drivers)}." if drivers else "`harvest_rate` is missing."
        raise Fault(f"{problem} Give one of {listed(AGE_DRIVERS)}, to say how the stock was fished.", key)
    elif stock.depletion is not None:
        raise Fault("this is for a stock that follows data. Give `from_fit`, or remove it.", (*key, "depletion"))
    if stock.fishing_sigma and (from_fit or stock.catch is not None):
        raise Fault("catches are taken as given. Remove this key, or give a harvest rate.", (*key, "fishing_sigma"))
    if len(stock.indices) > MAX_SERIES:
        raise Fault(f"there are {len(stock.indices)} indices, and the limit is {MAX_SERIES}.", (*key, "indices"))
    for j, survey in enumerate(stock.indices):
        _check_survey(survey, from_fit, (*key, "indices", j))
    for name, allowed in _CHANGES.items():
        change = getattr(stock, name)
        allowed.check(change.share if isinstance(change, Change) else change, (*key, name))


def _check_survey(survey: Survey, from_fit: bool, key: Key) -> None:
    check_values(survey, _SURVEY, key)
    if survey.tagging and (from_fit or survey.creep or survey.hyperstability != 1.0):
        raise Fault("tagging gives biomass itself, in a stated stock, with no creep or hyperstability.", key)
    if from_fit and survey.cv == 0:
        raise Fault("no stock can follow real data exactly. Give a CV above 0.", (*key, "cv"))


def _check_ranges(entry: object, ranges: Mapping[str, Range], key: Key) -> None:
    """Of values that may be uncertain."""
    check_values(entry, ranges, key)
    for name in ranges:
        if isinstance(ends := getattr(entry, name), tuple) and ends[0] > ends[1]:
            raise Fault(f"found {shown(list(ends))}. Give the lowest value, then the highest.", (*key, name))


def _check_ages(ages: Ages) -> None:
    key = ("stock", "ages")
    check_values(ages, {"count": Range(3, MOST_AGES, f"from 3 to the limit of {MOST_AGES}"), "recruits": POSITIVE}, key)
    _check_ranges(ages, _AGES, key)
    if ages.natural_mortality is not None and ages.survival != Ages.survival:
        raise Fault("`survival` and `natural_mortality` say the same thing. Keep one.", key)
    if ages.aged != "all":
        _AGED.check(ages.aged, (*key, "aged"))
    if isinstance(ages.weight, Growth):
        _check_ranges(ages.weight, {"growth": Range(0.01, 5, "from 0.01 to 5")}, (*key, "weight"))
    age_50 = Range(0, ages.count - 1, f"from 0 to {ages.count - 1}, below the oldest age")
    for name in ("vulnerability", "maturity"):
        if isinstance(curve := getattr(ages, name), Logistic):
            ranges = {"age_50": age_50, "slope": Range(0.1, 10, "from 0.1 to 10"), "shift": NOT_NEGATIVE}
            _check_ranges(curve, ranges, (*key, name))
    for name, allowed in _LISTS.items():
        if isinstance(values := getattr(ages, name), tuple):
            if len(values) != ages.count:
                problem = f"there are {len(values)} values for {ages.count} ages."
                raise Fault(f"{problem} Give one for each, or change `count`.", (*key, name))
            check_values(ages, {name: allowed}, key)
    if isinstance(ages.maturity, Logistic) and ages.maturity.shift:
        raise Fault("only vulnerability can shift. Remove this key.", (*key, "maturity", "shift"))
    if isinstance(ages.maturity, tuple) and not any(ages.maturity):
        raise Fault("no age is mature, so the stock cannot spawn. Give one a share above 0.", (*key, "maturity"))
