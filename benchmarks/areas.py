"""Fits of random stocks in two areas: how often the search finds the best optimum, and what the warning is worth.

python benchmarks/areas.py [STOCKS]
"""

import sys
import time
from typing import Any

import numpy as np

import aspicpy
from aspicpy.model.fit import Fit

YEARS = 30
#: A fit has found the best optimum if its log likelihood is within this of the best known.
TOLERANCE = 0.05


def curve(generator: np.random.Generator, low: float, high: float) -> dict[int, float]:
    return {year: generator.uniform(low, high) for year in (1, 8, 15, 22, YEARS)}


def random_stock(generator: np.random.Generator, fished_area: bool) -> dict[str, Any]:
    def between(low: float, high: float) -> float:
        return float(np.exp(generator.uniform(np.log(low), np.log(high))))

    stock: dict[str, Any] = {"k": 1000, "fmsy": between(0.08, 0.5), "mixing": between(0.02, 3)}
    stock["b1_k"], cv = generator.uniform(0.6, 1.0), generator.uniform(0.05, 0.25)
    if fished_area:
        stock["fished_area"] = curve(generator, 0.15, 1.0)
        return {**stock, "f_fmsy": curve(generator, 0.1, 3.0), "indices": [{"cv": cv}]}
    stock |= {"areas": ["a", "b"], "share": {"a": generator.uniform(0.2, 0.8)}}
    stock["f_fmsy"] = {area: curve(generator, 0.1, 2.5) for area in "ab"}
    return {**stock, "indices": [{"area": area, "cv": cv} for area in "ab"]}


def best_known(fit: Fit, truth: dict[str, float]) -> float:
    """From three times the starts, and from the truth."""
    starts = {
        f"parameters.{name}.start": truth[name]
        for name in ("msy", "fmsy", "b1_k", "mixing", "share.a")
        if name in truth
    }
    others = aspicpy.fit(fit, {"fit.starts": 36}), aspicpy.fit(fit, {**starts, "fit.search": "local"})
    return min(
        other.statistics.negative_log_likelihood for other in others if other.status.converged or other is others[0]
    )


def main(count: int) -> None:
    for fished_area in (False, True):
        seconds, found = [], 0
        near: dict[bool, list[bool]] = {True: [], False: []}
        for seed in range(count):
            stock = random_stock(np.random.default_rng(seed), fished_area)
            design = {"stock": stock, "seed": seed, "parameters": {"mixing": {"start": 0.3}}}
            (data,) = aspicpy.simulate(design).data_sets
            began = time.process_time()
            fit = aspicpy.fit(data.assessment)
            seconds.append(time.process_time() - began)
            codes = [warning.code for warning in fit.status.warnings]
            if fit.status.suspect:
                print(f"  seed {seed} is suspect: {', '.join(codes)}")
                continue
            found += fit.statistics.negative_log_likelihood < best_known(fit, dict(data.truth)) + TOLERANCE
            near["mixing_undetermined" in codes].append(0.5 < fit.estimates.areas["mixing"] / stock["mixing"] < 2.0)
        sound = len(near[True]) + len(near[False])
        print(
            f"{'Fished area' if fished_area else 'Two areas'}: {sound} of {count} not suspect, {found} of them the best"
        )
        print(f"  CPU seconds a fit: median {np.median(seconds):.2f}, most {max(seconds):.1f}")
        for warned, hits in near.items():
            print(f"  {'with' if warned else 'no'} warning: mixing within a factor of 2 in {sum(hits)} of {len(hits)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
