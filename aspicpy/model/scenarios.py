"""What to assume about the years after the data, and the rules that give advice for them."""

from dataclasses import dataclass
from typing import Literal

#: Of the catch that a harvest rule advises, unless its scenario says otherwise. Any other scenario gives the median.
RULE_PERCENTILE = 35
MEDIAN = 50


@dataclass(frozen=True)
class Rule:
    """A harvest rule: F = f_fmsy Fmsy min(1, B/(trigger Bmsy)), and zero below limit Bmsy. The defaults are ICES'."""

    f_fmsy: float = 1.0
    trigger: float = 0.5
    limit: float = 0.3


@dataclass(frozen=True)
class Step:
    """One year's fishing: a catch, a multiple of the last F in the data, a multiple of Fmsy, or F itself."""

    kind: Literal["catch", "f_last", "f_fmsy", "f"]
    value: float

    @property
    def words(self) -> str:
        forms = {"catch": "Catch {:g}", "f_fmsy": "{:g} Fmsy", "f_last": "{:g} of the last F", "f": "F {:g}"}
        return forms[self.kind].format(self.value)


@dataclass(frozen=True)
class Percentiles:
    """Each is the more cautious the further it is below 50."""

    catch: float | None = None  # None is a rule's 35, or else 50
    b_bmsy: float = MEDIAN  # at which a rule's trigger and limit judge the stock
    f_fmsy: float = MEDIAN  # the target is lowered until F is above it with only this probability


@dataclass(frozen=True)
class Scenario:
    """`steps` start after any interim years, and the last is repeated to the end of the projection."""

    name: str
    steps: tuple[Step | Rule, ...]
    percentile: Percentiles | None = None
    cap: tuple[float, float] | None = None  # the least and greatest change from the previous advice, in percent
    calibrated: bool = False  # whether its advice is drawn with the calibrated uncertainty

    def step(self, year: int) -> Step | Rule:
        """Of a year counted from 0."""
        return self.steps[min(year, len(self.steps) - 1)]


ICES_RULE = Scenario("ICES rule", (Rule(),))
#: What gives the advice if neither the file nor its framework names a rule.
#: It was chosen in closed loop, by `benchmarks/closed_loop.py`.
DEFAULT_RULE = Scenario("Default rule", (Rule(trigger=1.0),))


@dataclass(frozen=True)
class ProjectionSettings:
    years: int = 10  # including interim years
    scenarios: tuple[Scenario, ...] = ()
    interim_catch: tuple[float, ...] = ()  # short for `interim`, if each of its steps is a catch
    process_error: float | None = None  # standard deviation of log biomass a year; None takes the fit's, or zero
    implementation_error: float = 0.0  # standard deviation of log catch or log F about what was intended
    probability: float = 0.6  # of ending in the green quadrant, for the largest constant catch
    uncertainty: Literal["bootstrap", "posterior"] = "bootstrap"  # whose stocks are projected
    interim: tuple[Step, ...] = ()  # one for each year between the data and the advice
    advice: Scenario | None = None  # the rule that gives the advice; None is the framework's
    previous_advice: float | None = None  # the catch advised for the year before, from which a cap is reckoned
    calibrated: bool = False  # for every scenario

    @property
    def interim_steps(self) -> tuple[Step, ...]:
        return self.interim or tuple(Step("catch", catch) for catch in self.interim_catch)

    @property
    def interim_key(self) -> str:
        """By which the interim years were given."""
        return "interim_catch" if self.interim_catch else "interim"
