"""How often the default search reaches the best optimum that a far larger one finds, on random stocks.

usage: python benchmarks/search.py [--stocks 500] [--seed 0] [--variant NAME] [--jobs N]

Variants: usual, fixed_msy, kalman, total_error, state_space.
"""

import argparse
import time
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
from random_stocks import HISTORIES, simulate

from aspicpy.estimators import fit
from aspicpy.model.assessment import Assessment, FitSettings, Model, Parameter, Series
from aspicpy.model.reference import FOX_PHI
from aspicpy.parallel.processes import executor

LARGE = 120  # starts
REACHED = 0.01  # in log likelihood
FILTERS = ("kalman", "total_error", "state_space")


def random_assessment(seed: tuple[int, int], variant: str = "usual") -> Assessment:
    generator = np.random.default_rng(seed)
    years, shape = generator.integers(15, 51), generator.choice(["logistic", "fox", "generalized"], p=[0.6, 0.2, 0.2])
    phi = {"logistic": 0.5, "fox": FOX_PHI, "generalized": generator.uniform(0.3, 0.6)}[shape]
    b1_k, fmsy = generator.uniform(0.4, 1.0), np.exp(generator.uniform(np.log(0.05), np.log(0.5)))
    stock = simulate(
        generator, generator.choice(list(HISTORIES)), years, fmsy, phi, b1_k, generator.choice([0, 0.05, 0.1])
    )
    on_effort = generator.random() < 0.15
    series = []
    for j in range(generator.integers(1, 4)):
        index = stock.mean_biomass * generator.lognormal(-5.0, generator.uniform(0.05, 0.4), years)
        if j or not on_effort:
            index[: generator.integers(years // 3)] = np.nan
        series.append(Series(f"Index {j}", catch=None if j else stock.catch, index=index))
    assessment = Assessment(
        years=1960 + np.arange(years),
        series=tuple(series),
        model=Model(shape),
        fit=FitSettings(
            condition_on="effort" if on_effort else "yield", loss="absolute" if generator.random() < 0.15 else "log"
        ),
        parameters={"b1_k": Parameter(fixed=b1_k)} if generator.random() < 0.5 else {},
    )
    if variant == "fixed_msy":  # near the truth, as in a profile made by hand
        msy = Parameter(fixed=stock.truth["msy"] * generator.lognormal(0.0, 0.1))
        return replace(assessment, parameters={**assessment.parameters, "msy": msy})
    return replace(assessment, fit=FitSettings(estimator=variant)) if variant in FILTERS else assessment


def compare(variant: str, seed: tuple[int, int]) -> tuple[float, bool, bool, float]:
    """How far the default falls short, whether each search's fit is flagged as suspect, and the default's time."""
    assessment, began = random_assessment(seed, variant), time.process_time()
    usual = fit(assessment)
    seconds = time.process_time() - began
    large = fit(replace(assessment, fit=replace(assessment.fit, starts=LARGE)))
    shortfall = usual.statistics.negative_log_likelihood - large.statistics.negative_log_likelihood
    return shortfall, usual.status.suspect, large.status.suspect, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--variant", choices=("usual", "fixed_msy", *FILTERS), default="usual")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    fit(random_assessment((options.seed, 0), options.variant))  # compile once, not in every worker
    with executor(options.jobs) as pool:
        results = list(pool.map(partial(compare, options.variant), [(options.seed, i) for i in range(options.stocks)]))
    tally = Counter()
    for i, (shortfall, flagged, best_flagged, _) in enumerate(results):
        free_shape = random_assessment((options.seed, i)).model.shape == "generalized"
        for kind in ("suspect" if best_flagged else "sound", "of a free shape" if free_shape else "of a fixed shape"):
            tally[kind, shortfall <= REACHED] += 1
        if shortfall > REACHED:
            print(f"stock {i}: short by {shortfall:.3f}; default flagged: {flagged}; best flagged: {best_flagged}")
    for kind in ("sound", "suspect", "of a fixed shape", "of a free shape"):
        print(f"best optimum {kind}: reached in {tally[kind, True]} of {tally[kind, True] + tally[kind, False]}")
    reached = tally["sound", True] + tally["suspect", True]
    milliseconds = 1e3 * np.median([result[3] for result in results])
    print(f"all: {reached / len(results):.1%}; median time of a default fit {milliseconds:.0f} ms")


if __name__ == "__main__":
    main()
