"""How long the slowest bootstraps of simulated stocks take, beside hake's.

usage: python benchmarks/slow_bootstraps.py [--stocks 200] [--first-trials 40] [--slowest 5]

Every stock gets a few trials, and those that look slowest then get 1,000, as whole processes.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np
from simulated_stocks import MEASURING, simulated_stock
from timing import ASPICPY, ROOT, SAMPLES, Cost, measure

import aspicpy


def seconds_a_trial(seed: int, trials: int) -> float:
    fitted, began = aspicpy.fit(simulated_stock(seed).control), time.process_time()
    aspicpy.bootstrap(fitted, trials=trials, jobs=1)
    return (time.process_time() - began) / trials


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--stocks", type=int, default=200)
    parser.add_argument("--first-trials", type=int, default=40)
    parser.add_argument("--slowest", type=int, default=5)
    options = parser.parse_args()
    costs = {seed: seconds_a_trial(seed, options.first_trials) for seed in range(MEASURING, MEASURING + options.stocks)}
    median, most, worst = 1e3 * np.quantile(list(costs.values()), [0.5, 0.9, 1.0])
    print(f"CPU ms a trial: median {median:.2g}, nine in ten under {most:.2g}, worst {worst:.2g}\n", flush=True)
    print("| 1,000 trials | Time | Times hake's | CPU time | Times hake's |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        files = [
            SAMPLES / "hake.yaml",
            *(ROOT / "tests/hard" / f"{n}.yaml" for n in ("most_unstable", "greatest_yield")),
        ]
        for seed in sorted(costs, key=costs.__getitem__, reverse=True)[: options.slowest]:
            files.append(folder / f"stock_{seed}.yaml")
            files[-1].write_text(json.dumps(simulated_stock(seed).control), encoding="utf-8")
        hake = None
        for file in files:
            call = [*ASPICPY, "bootstrap", file, "--trials", 1000, "--out", folder]
            cost = Cost(*np.median([measure(call, folder) for _ in range(1 if hake else 5)], axis=0))
            hake = hake or cost
            pairs = (cost.seconds, hake.seconds), (cost.cpu_seconds, hake.cpu_seconds)
            print(f"| {file.stem} |", *(f"{own:.3g} s | {own / base:.1f} |" for own, base in pairs), flush=True)


if __name__ == "__main__":
    main()
