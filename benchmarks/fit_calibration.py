"""Learn how far each model is from the official assessments of real stocks, and print the constants.

usage: python benchmarks/fit_calibration.py FOLDER --keep RUNS        # real_stocks.py describes the folder

The constants are those under which the official values are likeliest. Both scales are then widened, for every stock
alike and by a quarter at most, until the intervals cover about as many as they should. Suspect runs count like any
others. The output is pasted into `aspicpy/runs/common/calibration_constants.py`.
"""

import zlib
from collections.abc import Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from fit_priors import learn
from real_stocks import Stock, arguments, kept, lognormal, read_stocks, short_chains
from scipy import optimize, special

import aspicpy
from aspicpy import formats, runs
from aspicpy.estimators.posterior import empirical
from aspicpy.model.assessment import Array
from aspicpy.runs.common.calibration import DEGREES, Situation, shift_and_scales, situation
from aspicpy.runs.common.calibration_constants import Errors

RATIOS = (0, 1)  # B/Bmsy and F/Fmsy
#: The log sd of outside evidence, both as it is simulated and as it is stated.
EVIDENCE_LOG_SD = 0.3
#: No error's scale is less, since an official value is itself revised by more than this.
LEAST_SCALE = 0.2
#: The model keeps at least half of its say, even where these stocks would give it less.
MOST_SHRINKAGE = 0.5
MOST_WIDENINGS = 8
_priors = cache(lambda stocks, fold: learn([stock for stock in stocks if stock.fold != fold]))


class Answer(NamedTuple):
    situation: Situation
    draws: tuple[Array, Array]
    suspect: bool
    forecast: Array | None  # draws of the last index, where the last five were hidden


def official(stock: Stock, ratio: int) -> float:
    return float((stock.b_bmsy, stock.f_fmsy)[ratio][-1])


def _control(stock: Stock, model: str, case: str) -> dict[str, Any] | None:
    """None if the stock lacks what the case needs. `case` is as in `official_status.EVIDENCE`, or `forecast`."""
    control: dict[str, Any] = {"data": stock.data(int(case.split()[0])) if "years" in case else stock.data()}
    control |= {"fit": {"estimator": model}} if model == "diffusion" else {"posterior": {"conventions": model}}
    evidence = {
        "first": ("b_bmsy", stock.b_bmsy[0], {"year": int(stock.year[0])}),
        "msy": ("msy", stock.msy, {}),
        "b_bmsy": ("b_bmsy", stock.b_bmsy[-1], {}),
        "f_fmsy": ("f_fmsy", stock.f_fmsy[-1] * (stock.catch[-1] > 0), {}),
    }
    if given := evidence.get(case.rpartition(" ")[2]):
        name, value, when = given
        error = np.random.default_rng(zlib.crc32(stock.name.encode())).lognormal(0.0, EVIDENCE_LOG_SD)
        return control | {"parameters": {name: when | lognormal(value * error, EVIDENCE_LOG_SD)}} if value > 0 else None
    if case == "resilience":
        control["posterior"]["resilience"] = stock.resilience
        return control if stock.resilience else None
    if case == "forecast":  # the last index is a stand-in of no weight, so that it is predicted
        index = control["data"]["index"][:-5]
        if sum(map(bool, index)) < 15 or not stock.size[-1] > 0:
            return None
        control["data"] |= {"index": [*index, *[None] * 4, 1.0], "cv": [*(x and 0.01 for x in index), *[None] * 4, 1e9]}
        control["series"] = [{"catch": "catch", "index": "index", "cv": "cv"}]
    return control


def answers(stocks: Sequence[Stock], keep: Path, model: str, case: str = "") -> dict[str, Answer]:
    """Of the stocks that give one. The empirical priors are those learnt without the stock's species."""

    def answer(stock: Stock) -> Answer | None:
        if (control := _control(stock, model, case)) is None:
            return None
        empirical.CONSTANTS = _priors(tuple(stocks), stock.fold)
        try:
            purpose = "fit" if model == "diffusion" else "posterior"
            assessment = formats.from_mapping(control, purpose=purpose)
            run = runs.model_for(assessment, purpose).of(assessment, 1, brief=True)
        except aspicpy.InputError:
            return None
        if (draws := run.status_draws()) is None:
            return None
        b_bmsy, f_fmsy = (np.minimum(each[:800], 1e12) for each in draws)
        forecast = run.result.predicted(0)[:, -2] if case == "forecast" else None
        return Answer(
            situation(run.name, run.assessment, b_bmsy, f_fmsy), (b_bmsy, f_fmsy), run.status.suspect, forecast
        )

    short_chains()
    return kept(keep / f"{model} {case}.pickle", stocks, answer)


def _likeliest(cases: Sequence[tuple[Answer, float]], ratio: int) -> Errors:
    shares, sign = (np.arange(25) + 0.5) / 25, (1.0, -1.0)[ratio]
    gaps = sign * np.log([truth / np.quantile(run.draws[ratio], shares).clip(1e-4) for run, truth in cases])

    def below(errors: Errors, nudges: Sequence[float]) -> Array:
        """The chance of a value below each stock's official one, with each nudge added to that."""
        parts = [shift_and_scales(errors, run.situation, ratio) for run, _ in cases]
        shift, worse, better = np.transpose(parts)[:, :, None]
        misses = gaps - shift + np.reshape(nudges, (-1, 1, 1))
        return special.stdtr(DEGREES, misses / np.where(misses < 0.0, worse, better)).mean(axis=2)

    def surprise(constants: Array) -> float:
        """Of a value within 10%. The density itself has a step where the two scales meet."""
        return -np.log(np.diff(below(Errors(*constants), (-0.1, 0.1)), axis=0)).sum()

    def covers(errors: Errors) -> bool:
        levels = np.abs(2.0 * below(errors, (0.0,)) - 1.0)
        return np.mean(levels < 0.8) >= 0.79 and np.mean(levels < 0.95) >= 0.94

    bounds = Errors((-3, 3), (-2, 2), (0, MOST_SHRINKAGE), (LEAST_SCALE, 3), (0, 1), (LEAST_SCALE, 3))
    best = optimize.minimize(surprise, Errors(0.0, 0.0, 0.3, 0.5, 0.2, 0.5), bounds=bounds, tol=1e-5)
    errors = Errors(*best.x.tolist())
    for _ in range(MOST_WIDENINGS):
        if not covers(errors):
            errors = errors._replace(worse=1.03 * errors.worse, better=1.03 * errors.better)
    return Errors(*(round(constant, 2) + 0.0 for constant in errors))


@cache
def fitted(stocks: tuple[Stock, ...], keep: Path, model: str, thin: bool, left_out: int | None) -> tuple[Errors, ...]:
    """For each ratio, without one fold of species."""
    by_case = [answers(stocks, keep, model, case) for case in (("0 years", "5 years") if thin else ("",))]
    pairs = [(each[s.name], s) for each in by_case for s in stocks if s.name in each and s.fold != left_out]
    return tuple(
        _likeliest([(run, official(stock, ratio)) for run, stock in pairs if official(stock, ratio) > 0], ratio)
        for ratio in RATIOS
    )


if __name__ == "__main__":
    options = arguments(__doc__).parse_args()
    all_stocks = tuple(read_stocks(options.folder))
    for key in (*product(("empirical", "aspicpy", "jabba"), (False, True)), ("diffusion", False)):
        both = ", ".join(f"Errors{tuple(each)}" for each in fitted(all_stocks, options.keep, *key, None))
        print(f"    {key}: ({both}),")
    plain = answers(all_stocks, options.keep, "empirical")
    misses = np.log([np.divide([official(s, 0), official(s, 1)], plain[s.name].situation.medians) for s in all_stocks])
    print(f"CORRELATION = {-np.corrcoef(misses[np.isfinite(misses).all(axis=1)].T)[0, 1]:.2f}")
