"""Coverage and interval scores of the diffusion estimator, on the stocks of coverage_of_posterior.py.

usage: python benchmarks/coverage_of_diffusion.py [--stocks 504] [--keep FILE]

The shape is logistic, as it is in truth, and the priors are the defaults. A fit with no standard errors has no row.
With --keep, the intervals are saved as they are found, and a later call starts from them.
"""

import argparse
import json
import math
from pathlib import Path

from coverage_of_posterior import METHODS, QUANTITIES, row
from simulated_stocks import HISTORIES, MEASURING, PROCESS_SDS, SimulatedStock, simulated_stock

import aspicpy

METHODS |= {"estimates": "Diffusion", "latest": "Diffusion, `latest` and `stochastic`"}


def assess(stock: SimulatedStock) -> dict[str, dict]:
    """The intervals of the quantities that the truth is given for, and those by which status is judged."""
    fit = aspicpy.fit(stock.control, {"fit.estimator": "diffusion"})
    kinds = {"estimates": fit.intervals, "latest": {**fit.stochastic.intervals, **fit.latest.intervals}}
    if math.isnan(fit.latest.intervals["b_bmsy"]["95"][0]) or "msy" not in fit.intervals:
        return {}
    return {k: {"suspect": fit.status.suspect, **{name: v[name] for name in QUANTITIES}} for k, v in kinds.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=504)
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    stocks, file = [simulated_stock(MEASURING + number) for number in range(options.stocks)], options.keep
    found = list(map(json.loads, file.read_text().splitlines())) if file and file.exists() else []
    for stock in stocks[len(found) :]:
        found.append(assess(stock))
        if file:
            with file.open("a") as out:
                print(json.dumps(found[-1]), file=out)
    runs = [(each, stock) for each, stock in zip(found, stocks, strict=False) if each]
    print("| Stocks | Method | Runs | Suspect | MSY | B/Bmsy | F/Fmsy | Scores |\n" + "|---" * 8 + "|")
    for kind in ("estimates", "latest"):
        print(row("all", kind, [(each[kind], stock) for each, stock in runs]))
    for group in (*PROCESS_SDS, *HISTORIES):
        chosen = [(each["estimates"], s) for each, s in runs if group in (s.history, s.truth["sigma_process"])]
        print(row(group if group in HISTORIES else f"process sd {group:g}", "estimates", chosen))


if __name__ == "__main__":
    main()
