"""Rules for a design that need no fit and no dynamics."""

from collections.abc import Mapping, Sequence

from aspicpy.model.checks.projection import check_scenario
from aspicpy.model.checks.settings import NOT_NEGATIVE, POSITIVE, RANGES, SHARE, Range
from aspicpy.model.design import DRIVERS, Fishing, Index, IndexRule, Management, Stock
from aspicpy.model.faults import Fault, Key, listed, shown
from aspicpy.model.limits import MAX_SERIES, MAX_TRIALS, MAX_YEARS
from aspicpy.model.scenarios import Rule, Scenario

MAX_CELLS = 10_000
MAX_DATA_SETS = 1_000_000

REPLICATES = Range(1, MAX_TRIALS, f"from 1 to the limit of {MAX_TRIALS:,}")
YEARS = Range(1, MAX_YEARS, f"from 1 to the limit of {MAX_YEARS:,}")
SIGMA = Range(0, 3, "a fraction from 0 to 3, such as 0.2 for 20%")
GAIN = Range(0, 1, "from 0 to 1")
AUTOCORRELATION = Range(-0.99, 0.99, "from -0.99 to 0.99")
TIMING = Range(0, 1, "start, average, end or a fraction from 0 to 1")

STOCK_RANGES = {
    **dict.fromkeys(("k", "msy", "b1_k", "q", "depletion", "b_k", "b_bmsy"), POSITIVE),
    **dict.fromkeys(("catch", "effort", "f", "f_fmsy", "mixing"), NOT_NEGATIVE),
    **dict.fromkeys(("catch_error", "effort_error"), Range(0, 1, "a fraction from 0 to 1, such as 0.15 for 15%")),
    **dict.fromkeys(("fmsy", "r"), Range(1e-6, 20, "above 0 and at most 20")),
    "first_year": Range(0, 9999, "a year from 0 to 9999"),
    "years": YEARS,
    "phi": Range(0.01, 0.99, "from 0.01 to 0.99"),
    "max_f": RANGES["fit", "max_f"],
    "process_error": SIGMA,
    "process_autocorrelation": AUTOCORRELATION,
    "within": SHARE,
    "share": SHARE,
}
INDEX_RANGES = {"q": POSITIVE, "cv": SIGMA, "sigma": SIGMA, "hyperstability": Range(0.01, 5, "from 0.01 to 5")}
_MANAGEMENT = {
    "years": YEARS,
    "refit_every": YEARS,
    "gain": GAIN,
    "implementation_error": SIGMA,
    "limit": NOT_NEGATIVE,
    "trials": Range(20, MAX_TRIALS, f"from 20 to the limit of {MAX_TRIALS:,}"),
    "tune": Range(0, 0.5, "a share from 0 to 0.5, such as 0.05 for a risk of 5%"),
}


def check_values(entry: object, ranges: Mapping[str, Range], key: Key) -> None:
    """Each named field of `entry`, whether it is one number or several."""
    for name, allowed in ranges.items():
        for value in _numbers(getattr(entry, name)):
            allowed.check(value, (*key, name))


def _numbers(given: Fishing | None) -> Sequence[float | None]:
    if isinstance(given, Mapping):
        return [number for part in given.values() for number in _numbers(part)]
    return given if isinstance(given, tuple) else [given]


def check_stock(stock: Stock, from_fit: bool) -> None:
    key = ("stock",)
    check_values(stock, STOCK_RANGES, key)
    if len(stock.indices) > MAX_SERIES:
        raise Fault(
            f"there are {len(stock.indices)} indices, and the limit is {MAX_SERIES}. Use fewer.", (*key, "indices")
        )
    for j, index in enumerate(stock.indices):
        _check_index(index, (*key, "indices", j))
    drivers = [name for name in DRIVERS if getattr(stock, name) is not None]
    if len(drivers) > 1 or not (drivers or from_fit):
        problem = f"found {listed(drivers) or 'nothing'} to say how the stock was fished."
        raise Fault(f"{problem} Give exactly one of {listed(DRIVERS)}; null removes one.", key)
    if drivers in (["b_k"], ["b_bmsy"]) and stock.b1_k is not None:
        raise Fault(f"`{drivers[0]}` already sets the first biomass. Remove `b1_k`.", (*key, "b1_k"))
    solved = stock.depletion is not None and stock.within is None
    if solved and drivers not in ([], ["catch"]):
        raise Fault("K can be solved for only under given catches. Give `catch`, or remove this.", (*key, "depletion"))
    if stock.within is not None and stock.depletion is None and not from_fit:
        raise Fault("there is no final depletion to be near. Give `depletion` or `from_fit`.", (*key, "within"))
    _check_scale(stock, from_fit, solved)
    _check_effort(stock, from_fit)


def _check_effort(stock: Stock, from_fit: bool) -> None:
    for name in ("effort", "effort_error", "q"):
        if getattr(stock, name) is None:
            continue
        if from_fit:
            problem = "a fit's series are simulated as indices, which have no effort."
            raise Fault(f"{problem} Remove this key, or state the stock in place of `from_fit`.", ("stock", name))
        if stock.q is None:
            raise Fault("effort is F over the fishery's catchability. Give `stock.q`.", ("stock", name))


def _check_scale(stock: Stock, from_fit: bool, solved: bool) -> None:
    given = [name for name in ("k", "msy", "fmsy", "r") if getattr(stock, name) is not None]
    wanted, words = 2, "two of k, msy and fmsy (or r)"
    if solved:
        wanted, words = 1, "fmsy or r alone, since `depletion` sets K"
    excess = len(given) > wanted or {"fmsy", "r"} <= {*given} or (solved and {"k", "msy"} & {*given})
    if excess or (len(given) < wanted and not from_fit):
        raise Fault(f"found {listed(given) or 'no parameters'}. Give {words}.", ("stock",))


def _check_index(index: Index, key: Key) -> None:
    check_values(index, INDEX_RANGES, key)
    if index.cv is not None and index.sigma is not None:
        raise Fault("`cv` and `sigma` say the same thing. Keep one.", key)
    if index.tagging:
        for name in ("q", "timing", "hyperstability", "absolute"):
            if getattr(index, name) is not None:
                raise Fault("tagging gives biomass itself, at the start of the year. Remove this key.", (*key, name))
    if not isinstance(index.timing, str):
        TIMING.check(index.timing, (*key, "timing"))
    if index.years and index.years[0] > index.years[1]:
        raise Fault(f"found {shown(list(index.years))}. Give the first year, then the last.", (*key, "years"))


def check_management(management: Management) -> None:
    key = ("management",)
    check_values(management, _MANAGEMENT, key)
    if not management.rules:
        raise Fault("the list is empty. Give a rule, such as {rule: ices}.", (*key, "rules"))
    for i, rule in enumerate(management.rules):
        place = (*key, "rules", i)
        if rule.name in [other.name for other in management.rules[:i]]:
            raise Fault(f"two rules are called {shown(rule.name)}. Rename one.", place)
        if isinstance(rule, IndexRule):
            _check_index_rule(rule, place)
            continue
        if len(rule.steps) > management.years:
            raise Fault(f"there are {len(rule.steps)} values for {management.years} years. Raise `years`.", place)
        check_scenario(rule, place)
    if len(management.interim) >= management.years:
        raise Fault(f"the interim years fill all {management.years} of the loop. Raise `years`.", (*key, "interim"))
    if management.tune is not None:
        tuned_rule(management)


def _check_index_rule(rule: IndexRule, key: Key) -> None:
    Range(0.01, 10, "from 0.01 to 10, such as 0.9").check(rule.multiplier, (*key, "multiplier"))
    check_scenario(Scenario(rule.name, (), cap=rule.cap), key)
    if rule.reference_years and rule.index != "harvest_rate":
        raise Fault("only `index: harvest_rate` has reference years. Remove this key.", (*key, "reference_years"))


def tuned_rule(management: Management) -> int:
    """The position of the first rule that has a percentile to tune."""
    for i, rule in enumerate(management.rules):
        if isinstance(rule, Scenario) and (isinstance(last := rule.steps[-1], Rule) or last.kind != "catch"):
            return i
    raise Fault("no rule has a percentile to tune. Give one, such as {rule: ices}.", ("management", "tune"))
