"""How often the default search reaches the best optimum that a far larger one finds, on random stocks.

usage: python benchmarks/search.py [--stocks 500] [--seed 0] [--variant NAME] [--starts 120] [--jobs N] [--keep FOLDER]

Variants: usual, fixed_msy, kalman, total_error, bounded_r, state_space, two_areas, fished_area. With --keep, each
stock's best optimum is stored and found only once; a default search that beats it replaces it. Empty that folder when
an objective changes.
"""

import argparse
import json
import time
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from random_stocks import HISTORIES, simulate

import aspicpy
from aspicpy.estimators import fit
from aspicpy.model.assessment import Assessment, FitSettings, Model, Parameter, Series
from aspicpy.model.reference import FOX_PHI
from aspicpy.parallel.processes import executor

REACHED = 0.01  # in log likelihood
FILTERS = ("kalman", "total_error", "state_space")
BY_AREA = ("two_areas", "fished_area")


def in_areas(generator: np.random.Generator, variant: str) -> Assessment:
    def by_year(low: float, high: float) -> dict[int, float]:
        return {year: generator.uniform(low, high) for year in (1, 8, 15, 22, 30)}

    fmsy, mixing = np.exp(generator.uniform(np.log([0.08, 0.02]), np.log([0.5, 3.0]))).tolist()
    stock = {"k": 1000, "fmsy": fmsy, "mixing": mixing, "b1_k": generator.uniform(0.6, 1.0)}
    cv = generator.uniform(0.05, 0.25)
    if variant == "fished_area":
        stock |= {"fished_area": by_year(0.15, 1.0), "f_fmsy": by_year(0.1, 3.0), "indices": [{"cv": cv}]}
    else:
        stock |= {"areas": ["a", "b"], "share": {"a": generator.uniform(0.2, 0.8)}}
        stock |= {"f_fmsy": {a: by_year(0.1, 2.5) for a in "ab"}, "indices": [{"area": a, "cv": cv} for a in "ab"]}
    design = {"stock": stock, "seed": int(generator.integers(10**6)), "parameters": {"mixing": {"start": 0.3}}}
    return aspicpy.simulate(design).data_sets[0].assessment


def random_assessment(seed: tuple[int, int], variant: str = "usual") -> Assessment:
    generator = np.random.default_rng(seed)
    if variant in BY_AREA:
        return in_areas(generator, variant)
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
    if variant == "bounded_r":  # as total error's warning about a free shape advises
        parameters = {**assessment.parameters, "r": Parameter(bounds=(0.002, 1.0))}
        return replace(assessment, model=Model("generalized"), fit=FitSettings("total_error"), parameters=parameters)
    return replace(assessment, fit=FitSettings(estimator=variant)) if variant in FILTERS else assessment


class Reached(NamedTuple):
    negative_log_likelihood: float
    suspect: bool
    estimates: dict[str, float]
    seconds: float


def reach(assessment: Assessment) -> Reached:
    began, fitted = time.process_time(), fit(assessment)
    estimates = {name: getattr(fitted.estimates, name) for name in ("b1_k", "msy", "r", "phi", "b_bmsy", "f_fmsy")}
    likelihood = fitted.statistics.negative_log_likelihood
    return Reached(likelihood, fitted.status.suspect, estimates, time.process_time() - began)


def compare(variant: str, starts: int, keep: Path | None, seed: tuple[int, int]) -> tuple[Reached, Reached]:
    """The default search's optimum, and the best known."""
    assessment, stored = random_assessment(seed, variant), keep and keep / f"{variant}_{seed[0]}_{seed[1]}.json"
    if stored and stored.exists():
        large = Reached(*json.loads(stored.read_text(encoding="utf-8")))
    else:
        large = reach(replace(assessment, fit=replace(assessment.fit, starts=starts)))
    usual = reach(assessment)
    best = min(large, usual, key=lambda reached: reached.negative_log_likelihood)
    if stored:
        stored.parent.mkdir(parents=True, exist_ok=True)
        stored.write_text(json.dumps(best), encoding="utf-8")
    return usual, best


def described(reached: Reached) -> str:
    return " ".join(f"{name} {value:.3g}" for name, value in reached.estimates.items()) + " (suspect)" * reached.suspect


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--stocks", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--variant", choices=("usual", "fixed_msy", "bounded_r", *FILTERS, *BY_AREA), default="usual")
    parser.add_argument("--starts", type=int, default=120, help="of the larger search")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    seeds = [(options.seed, i) for i in range(options.stocks)]
    fit(random_assessment(seeds[0], options.variant))  # compile once, not in every worker
    with executor(options.jobs) as pool:
        results = list(pool.map(partial(compare, options.variant, options.starts, options.keep), seeds))
    reached, stocks, silent = Counter(), Counter(), 0
    for seed, (usual, best) in zip(seeds, results, strict=True):
        shortfall = usual.negative_log_likelihood - best.negative_log_likelihood
        shape = "free shape" if random_assessment(seed, options.variant).model.shape == "generalized" else "fixed shape"
        kinds = ("best optimum suspect" if best.suspect else "best optimum sound", shape, "all")
        stocks.update(kinds)
        if shortfall <= REACHED:
            reached.update(kinds)
        else:
            silent += not usual.suspect
            print(
                f"stock {seed[1]}: short by {shortfall:.3f}\n  default: {described(usual)}\n  best: {described(best)}"
            )
    for kind in sorted(stocks):
        print(f"{kind}: reached in {reached[kind]} of {stocks[kind]} ({reached[kind] / stocks[kind]:.1%})")
    median, most = 1e3 * np.quantile([usual.seconds for usual, _ in results], [0.5, 1.0])
    print(
        f"misses not flagged as suspect: {silent}; CPU time of a default fit: median {median:.0f} ms, most {most:.0f}"
    )


if __name__ == "__main__":
    main()
