"""Rules for an age-structured stock."""

from aspicpy.model.age_design import Ages, AgeStock, Growth, Logistic
from aspicpy.model.checks.design import INDEX_RANGES, SIGMA, STOCK_RANGES, check_values
from aspicpy.model.checks.settings import NOT_NEGATIVE, POSITIVE, Range
from aspicpy.model.faults import Fault

#: Each year's assessment has a parameter for every age and two for every year, so its time grows quickly with both.
MOST_AGES, MOST_YEARS = 60, 100

_STOCK = {
    "harvest_rate": Range(0.002, 0.9, "from 0.002 to 0.9"),
    **{n: STOCK_RANGES[n] for n in ("first_year", "years")},
}
_AGES = {
    "count": Range(3, MOST_AGES, f"from 3 to the limit of {MOST_AGES}"),
    "survival": Range(0.1, 0.99, "a share from 0.1 to 0.99"),
    "recruitment_sigma": SIGMA,
}
_AGED = Range(10, 10**9, "10 or more fish, or `all`")
_LISTS = {"weight": POSITIVE, "vulnerability": Range(1e-6, 1, "above 0 and at most 1. Start at the first age caught")}


def check_age_stock(stock: AgeStock) -> None:
    check_values(stock, _STOCK, ("stock",))
    _check_ages(stock.ages)
    if len(stock.indices) != 1:
        raise Fault(f"there are {len(stock.indices)} indices. Give one: the survey.", ("stock", "indices"))
    check_values(stock.indices[0], {n: INDEX_RANGES[n] for n in ("cv", "hyperstability")}, ("stock", "indices", 0))


def _check_ages(ages: Ages) -> None:
    key = ("stock", "ages")
    check_values(ages, _AGES, key)
    if ages.aged != "all":
        _AGED.check(ages.aged, (*key, "aged"))
    if isinstance(ages.weight, Growth):
        check_values(ages.weight, {"growth": Range(0.01, 5, "from 0.01 to 5")}, (*key, "weight"))
    if isinstance(ages.vulnerability, Logistic):
        age_50 = Range(0, ages.count - 1, f"from 0 to {ages.count - 1}, below the oldest age")
        ranges = {"age_50": age_50, "slope": Range(0.1, 10, "from 0.1 to 10"), "shift": NOT_NEGATIVE}
        check_values(ages.vulnerability, ranges, (*key, "vulnerability"))
    for name, allowed in _LISTS.items():
        if isinstance(values := getattr(ages, name), tuple):
            if len(values) != ages.count:
                problem = f"there are {len(values)} values for {ages.count} ages."
                raise Fault(f"{problem} Give one for each, or change `count`.", (*key, name))
            check_values(ages, {name: allowed}, key)
