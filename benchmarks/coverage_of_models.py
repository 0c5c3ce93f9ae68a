"""Coverage and interval scores of each model, on simulated stocks.

usage: python benchmarks/coverage_of_models.py [METHOD ...] [--stocks 504] [--keep FOLDER] [--short]

Suspect results count like any others. A bootstrap has 100 trials, and is dropped if it takes over 3 CPU seconds.
A diffusion fit with no standard errors is not a run. The empirical conventions alone are not told the true shape.
With --keep, each method's intervals are saved as they are found, and a later call starts from them.
"""

import argparse
import json
import math
import time
from pathlib import Path

import numpy as np
from real_stocks import lognormal, short_chains
from simulated_stocks import HISTORIES, MEASURING, PROCESS_SDS, SimulatedStock, simulated_stock

import aspicpy
from aspicpy import formats
from aspicpy.estimators.posterior.compute import posterior
from aspicpy.runs.fit.bootstrap.compute import bootstrap

QUANTITIES, TRIALS, PATIENCE = ("msy", "b_bmsy", "f_fmsy"), 100, 3.0
#: The original defaults' medians and log sds.
PRIORS = {"r": (0.3, 0.6), "b1_k": (0.8, 0.3), "sigma_process": (0.07, 0.7)}
#: The last three are wrong on purpose, and take a sixth of the stocks.
METHODS = {
    "empirical": "Empirical",
    "posterior": "Original defaults",
    "jabba": "JABBA's conventions",
    "bootstrap": "Bootstrap",
    "diffusion": "Diffusion",
    "priors": "Diffusion, with three priors",
    "shape": "Posterior; the truth is Fox",
    "r": "Posterior; prior on r at twice the truth",
    "start": "Posterior; prior on B1/K at half the truth",
}


def stock_for(method: str, number: int) -> SimulatedStock:
    return simulated_stock(MEASURING + number, math.exp(-1.0) if method == "shape" else 0.5)


def assess(method: str, stock: SimulatedStock) -> dict[str, object]:
    """The intervals, or none if the method gives none."""

    def watch(_done: int, _total: int) -> None:
        if time.process_time() > deadline:
            raise TimeoutError

    deadline = time.process_time() + PATIENCE
    settings = {
        "empirical": {"posterior.conventions": "empirical"},
        "priors": {f"parameters.{name}": lognormal(*prior) for name, prior in PRIORS.items()},
        "jabba": {"posterior.conventions": "jabba", "posterior.catch_error": 0},
        "bootstrap": {"model.time": "discrete", "bootstrap.trials": TRIALS},
        "r": {"parameters.r": lognormal(2.0 * stock.truth["r"], 0.2)},
        "start": {"parameters.b1_k": lognormal(0.5 * stock.truth["b1_k"], 0.2)},
    }.get(method, {})
    try:
        if method == "bootstrap":
            found = bootstrap(aspicpy.fit(stock.control, settings), 1, watch)
        elif method in ("diffusion", "priors"):
            found = aspicpy.fit(stock.control, {"fit.estimator": "diffusion", **settings})
            if "msy" not in found.intervals or math.isnan(found.intervals["msy"]["95"][0]):
                return {}
        else:
            found = posterior(formats.from_mapping(stock.control, settings, purpose="posterior"), 1, brief=True)
    except (aspicpy.InputError, TimeoutError):
        return {}
    return {"suspect": found.status.suspect, **{name: found.intervals[name] for name in QUANTITIES}}


def results(method: str, count: int, keep: Path | None) -> list[dict]:
    file = keep / f"{method}.jsonl" if keep else None
    found = list(map(json.loads, file.read_text().splitlines())) if file and file.exists() else []
    while len(found) < count:
        found.append(assess(method, stock_for(method, len(found))))
        if file:
            with file.open("a") as out:
                print(json.dumps(found[-1]), file=out)
    return found[:count]


def scores(found: dict, stock: SimulatedStock) -> list[list[float]]:
    """By quantity: whether each interval covers the truth, and Gneiting and Raftery's score of the 80% one, in logs."""
    rows = []
    for name in QUANTITIES:
        truth, (low, high), wide = math.log(stock.truth[name]), np.log(found[name]["80"]), np.log(found[name]["95"])
        score = high - low + 10.0 * (max(low - truth, 0.0) + max(truth - high, 0.0))
        rows.append([low <= truth <= high, wide[0] <= truth <= wide[1], score])
    return rows


def row(group: str, method: str, runs: list[tuple[dict, SimulatedStock]]) -> str:
    means = np.mean([scores(*run) for run in runs], axis=0)
    covered = (f"{100 * narrow:.0f} / {100 * wide:.0f}" for narrow, wide, _ in means)
    counts = (str(len(runs)), str(sum(found["suspect"] for found, _ in runs)))
    sharpness = ", ".join(f"{score:.2f}" for score in means[:, 2])
    return f"| {' | '.join((group, METHODS[method], *counts, *covered, sharpness))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=list(METHODS))
    parser.add_argument("--stocks", type=int, default=504)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--short", action="store_true", help="800 draws a posterior")
    options = parser.parse_args()
    if options.short:
        short_chains()
    runs, main_methods = {}, list(METHODS)[:-3]
    for method in options.methods:
        found = results(method, options.stocks // (1 if method in main_methods else 6), options.keep)
        runs[method] = [(each, stock_for(method, number)) for number, each in enumerate(found) if each]
    print("| Stocks | Method | Runs | Suspect | MSY | B/Bmsy | F/Fmsy | Scores |\n" + "|---" * 8 + "|")
    for method in runs:
        print(row("all", method, runs[method]))
    for group in (*PROCESS_SDS, *HISTORIES):
        for method in (method for method in runs if method in main_methods):
            chosen = [run for run in runs[method] if group in (run[1].history, run[1].truth["sigma_process"])]
            print(row(group if group in HISTORIES else f"process sd {group:g}", method, chosen))


if __name__ == "__main__":
    main()
