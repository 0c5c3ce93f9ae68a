"""How often the 80% and 95% intervals cover the truth, on simulated stocks.

usage: python benchmarks/coverage_of_intervals.py [--replicates 300]
"""

import argparse
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from random_stocks import simulate

import aspicpy
from aspicpy.analyses.profile.compute import profile
from aspicpy.parallel.processes import executor

YEARS, FMSY, INDEX_SD, TRIALS = 30, 0.2, 0.2, 300
QUANTITIES, LEVELS = ("msy", "b_bmsy", "f_fmsy"), ("80", "95")
#: The history of fishing, the process error, and the estimator.
CASES = (
    ("decline and recovery", 0.0, "observation"),
    ("one-way decline", 0.0, "observation"),
    ("decline and recovery", 0.1, "observation"),
    ("decline and recovery", 0.1, "kalman"),
    ("decline and recovery", 0.1, "kalman, sigma known"),
    ("decline and recovery", 0.1, "state_space, sigma known"),
)


def replicate(job: tuple[int, int]) -> dict[str, list[bool]]:
    """By method, whether each interval covers the truth. A suspect fit gives none, since nobody should use it."""
    (history, process_error, estimator), generator = CASES[job[0]], np.random.default_rng(job[1])
    stock = simulate(generator, history, YEARS, FMSY, process_error=process_error)
    index = stock.mean_biomass * generator.lognormal(0.0, INDEX_SD, YEARS)
    settings = {
        "fit.estimator": estimator.partition(",")[0],
        "model.time": "continuous",
        "parameters.b1_k.fixed": 1,
        "seed": job[1] + 1,
    }
    settings |= {"parameters.sigma_process.fixed": process_error} if estimator.endswith("known") else {}
    fit = aspicpy.fit(year=np.arange(YEARS) + 1990, catch=stock.catch, cpue=index, settings=settings)
    if fit.status.suspect:
        return {}

    def covers(intervals: Mapping[str, Mapping[str, tuple[float, float]]]) -> list[bool]:
        """An open side, which is NaN, excludes nothing."""
        limits = ((stock.truth[name], *intervals[name][level]) for name in QUANTITIES for level in LEVELS)
        return [not (truth < low or truth > high) for truth, low, high in limits]

    trials = aspicpy.bootstrap(fit, trials=TRIALS, jobs=1)
    found = {"bias-corrected": covers(trials.bias_corrected), "percentile": covers(trials.percentile)}
    if process_error and estimator == "observation":
        blocks = aspicpy.bootstrap(aspicpy.read(fit, {"bootstrap.resampling": "block"}), trials=TRIALS, jobs=1)
        found["bias-corrected, blocks"] = covers(blocks.bias_corrected)
    return found | {
        "profile": covers({name: each.intervals for name, each in profile(fit, QUANTITIES).profiles.items()})
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=300)
    replicates = parser.parse_args().replicates
    print("| History | Process error | Estimator | Interval | Fits | MSY | B/Bmsy | F/Fmsy |\n" + "|---" * 8 + "|")
    for number, case in enumerate(CASES):
        replicate((number, 0))  # compile once, not in every worker
        hits = defaultdict(list)
        count = replicates // 3 if case[2].startswith("state_space") else replicates  # its profiles take seconds
        with executor() as pool:
            for found in pool.map(replicate, [(number, seed) for seed in range(count)]):
                for method, covered in found.items():
                    hits[method].append(covered)
        for method, rows in hits.items():
            shares = (f"{narrow:.0f} / {wide:.0f}" for narrow, wide in 100 * np.mean(rows, axis=0).reshape(-1, 2))
            print(f"| {' | '.join(map(str, (*case, method, len(rows), *shares)))} |", flush=True)


if __name__ == "__main__":
    main()
