"""Coverage and interval scores of the diffusion estimator, on the stocks of coverage_of_posterior.py.

usage: python benchmarks/coverage_of_diffusion.py [METHOD ...] [--stocks 504] [--keep FOLDER]

The shape is logistic, as it is in truth. The intervals are those of `estimates`, which are defined as the truth is.
A fit with no standard errors is not a run; any other suspect fit counts. With --keep, each method's intervals are saved
as they are found, and a later call starts from them.
"""

import argparse
import json
import math
from pathlib import Path

from coverage_of_posterior import METHODS, QUANTITIES, row
from simulated_stocks import HISTORIES, MEASURING, PROCESS_SDS, SimulatedStock, simulated_stock

import aspicpy

#: The posterior's default medians and log sds.
PRIORS = {"r": (0.3, 0.6), "b1_k": (0.8, 0.3), "sigma_process": (0.07, 0.7)}
OWN = {"diffusion": "Diffusion", "priors": "Diffusion, with three priors"}
METHODS |= OWN


def assess(method: str, stock: SimulatedStock) -> dict[str, object]:
    """The intervals, or none if the fit gives none."""
    priors = {
        f"parameters.{name}.prior": {"lognormal": {"median": median, "log_sd": log_sd}}
        for name, (median, log_sd) in PRIORS.items()
    }
    fit = aspicpy.fit(stock.control, {"fit.estimator": "diffusion", **(priors if method == "priors" else {})})
    if "msy" not in fit.intervals or math.isnan(fit.intervals["msy"]["95"][0]):
        return {}
    return {"suspect": fit.status.suspect, **{name: fit.intervals[name] for name in QUANTITIES}}


def results(method: str, stocks: list[SimulatedStock], keep: Path | None) -> list[dict]:
    file = keep / f"{method}.jsonl" if keep else None
    found = list(map(json.loads, file.read_text().splitlines())) if file and file.exists() else []
    for stock in stocks[len(found) :]:
        found.append(assess(method, stock))
        if file:
            with file.open("a") as out:
                print(json.dumps(found[-1]), file=out)
    return found[: len(stocks)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=list(OWN))
    parser.add_argument("--stocks", type=int, default=504)
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    stocks = [simulated_stock(MEASURING + number) for number in range(options.stocks)]
    runs = {
        method: [run for run in zip(results(method, stocks, options.keep), stocks, strict=True) if run[0]]
        for method in options.methods
    }
    print("| Stocks | Method | Runs | Suspect | MSY | B/Bmsy | F/Fmsy | Scores |\n" + "|---" * 8 + "|")
    for method in runs:
        print(row("all", method, runs[method]))
    for group in (*PROCESS_SDS, *HISTORIES):
        for method in runs:
            chosen = [run for run in runs[method] if group in (run[1].history, run[1].truth["sigma_process"])]
            print(row(group if group in HISTORIES else f"process sd {group:g}", method, chosen))


if __name__ == "__main__":
    main()
