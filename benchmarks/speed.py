"""aspicpy's own times and memory. Each figure is a median, with the kernels compiled unless it says otherwise.

usage: python benchmarks/speed.py [PART ...]

The parts are commands, first, computing, scaling, limits, slowest and study. The default is all.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from random_stocks import simulate
from simulated_stocks import MEASURING, simulated_stock
from timing import ASPICPY, ROOT, SAMPLES, measure

import aspicpy
from aspicpy.model.limits import MAX_SERIES, MAX_YEARS

LONG = ROOT / "benchmarks" / "inputs" / "simulated_62_years.inp"


def command(label: str, *words: object, repeats: int = 7, cold: bool = False) -> float:
    costs = []
    for _ in range(repeats + (repeats > 1)):  # the first of several fills the cache
        with tempfile.TemporaryDirectory() as scratch:
            out = ["--out", scratch] if words[0] not in ("--help", "check") else []
            costs.append(
                measure([*ASPICPY, *words, *out], Path(scratch), {"ASPICPY_CACHE_DIR": scratch} if cold else {})
            )
    seconds, megabytes, cpu_seconds = map(median, zip(*costs[-repeats:], strict=True))
    print(f"| {label} | {seconds:.3g} s | {cpu_seconds:.3g} s | {megabytes:.0f} MB |", flush=True)
    return seconds


def call(label: str, function: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats + 1):
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    print(f"| {label} | {median(times[1:]):.2g} s | | |", flush=True)
    return median(times[1:])


def commands() -> None:
    command("`--help`", "--help")
    command("`check`, hake", "check", SAMPLES / "hake.yaml")
    command("`fit`, hake", "fit", SAMPLES / "hake.yaml")
    command("`bootstrap`, albacore, 1,000 trials", "bootstrap", SAMPLES / "albacore.yaml")
    command("`report`, hake, 1,000 trials", "report", SAMPLES / "hake.yaml", repeats=3)


def first() -> None:
    """From a wheel, which has every kernel, this is like any other fit. An editable install compiles."""
    command("`fit`, hake, with an empty cache", "fit", SAMPLES / "hake.yaml", repeats=1, cold=True)


def computing() -> None:
    for estimator in ("observation", "total_error", "kalman", "state_space"):
        hake = aspicpy.read(SAMPLES / "hake.yaml", {"fit.estimator": estimator})
        call(f"`{estimator}` fit, hake", lambda hake=hake: aspicpy.fit(hake))
    fitted = aspicpy.fit(SAMPLES / "hake.yaml")
    call("profile of MSY, hake", lambda: aspicpy.profile(fitted))
    rule = {"management.gain": 0.6, "management.rules": [{"rule": "ices"}]}
    call(
        "`evaluate` by the filter, 1,000 replicates of 50 years",
        lambda: aspicpy.evaluate(fitted, rule, replicates=1000),
    )


def stock(years: int, indices: int) -> dict[str, Any]:
    """A control file's keys."""
    generator = np.random.default_rng(1)
    true = simulate(generator, "decline and recovery", years, 6.0 / years)  # the same history at any length
    seen = {f"index{j}": (true.mean_biomass * generator.lognormal(0, 0.2, years)).tolist() for j in range(indices)}
    return {
        "data": {"year": list(range(1000, 1000 + years)), "catch": true.catch.tolist(), **seen},
        "series": [{"catch": "catch"}, *({"index": name} for name in seen)],
        "parameters": {"b1_k": {"fixed": 1}},
    }


def scaling() -> None:
    for years, series, trials in ((40, 2, 1000), (400, 2, 1000), (40, 20, 1000), (40, 2, 10_000)):
        given = aspicpy.read(stock(years, series))
        label = f"fit and {trials:,} trials, {years} years, {series} indices"
        call(label, lambda given=given, trials=trials: aspicpy.bootstrap(given, trials=trials), 3)
    one, two = (
        command(
            f"`bootstrap`, 62 years, 100,000 trials, `--jobs {jobs}`",
            "bootstrap",
            LONG,
            "--trials",
            100_000,
            "--jobs",
            jobs,
            repeats=1,
        )
        for jobs in (1, 2)
    )
    print(f"| two cores over one | {one / two:.2f} times | | |")


def limits() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        largest = Path(scratch) / "largest.yaml"
        largest.write_text(json.dumps(stock(MAX_YEARS, MAX_SERIES - 1)), encoding="utf-8")
        for verb in ("fit", "report"):
            command(f"`{verb}`, {MAX_YEARS:,} years and {MAX_SERIES} series", verb, largest, repeats=1)
    far = "--trials", 20_000, "--set", "projection.years=200", "--set", "projection.process_error=0.1"
    for shape in ("logistic", "fox"):
        label = f"`project`, hake, {shape}, 200 years, 20,000 trials"
        command(label, "project", SAMPLES / "hake.yaml", *far, "--set", f"model.shape={shape}", repeats=1)


def slowest() -> None:
    """Each of 200 simulated stocks gets 40 trials, and the five slowest then get 1,000."""

    def seconds_a_trial(seed: int) -> float:
        fitted, began = aspicpy.fit(simulated_stock(seed).control), time.process_time()
        aspicpy.bootstrap(fitted, trials=40, jobs=1)
        return (time.process_time() - began) / 40

    costs = {seed: seconds_a_trial(seed) for seed in range(MEASURING, MEASURING + 200)}
    print(f"| a trial, on nine simulated stocks in ten | | under {np.quantile(list(costs.values()), 0.9):.2g} s | |")
    with tempfile.TemporaryDirectory() as scratch:
        files = [
            SAMPLES / "hake.yaml",
            *(ROOT / "tests/hard" / f"{n}.yaml" for n in ("most_unstable", "greatest_yield")),
        ]
        for seed in sorted(costs, key=costs.__getitem__)[-5:]:
            files.append(Path(scratch) / f"stock_{seed}.yaml")
            files[-1].write_text(json.dumps(simulated_stock(seed).control), encoding="utf-8")
        for file in files:
            command(f"`bootstrap`, {file.stem}, 1,000 trials", "bootstrap", file, "--trials", 1000, repeats=1)


def study() -> None:
    command("Williams and Prager's study", "study", SAMPLES / "studies" / "williams_prager_2002.yaml", repeats=1)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (commands, first, computing, scaling, limits, slowest, study)}
    if unknown := set(sys.argv[1:]) - set(parts):
        raise SystemExit(f"unknown: {', '.join(unknown)}\n{__doc__}")
    print("| Work | Time | CPU time | Memory |\n|---|---|---|---|")
    for name in sys.argv[1:] or parts:
        parts[name]()
