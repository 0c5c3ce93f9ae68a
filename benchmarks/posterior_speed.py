"""The posterior's speed, as whole processes: effective draws a CPU second, a large stock, and growth with the years.

usage: python benchmarks/posterior_speed.py      (not on Windows, which does not report a child's CPU time)
"""

import json
import resource
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
from timing import ASPICPY, ROOT, measure

SEEDS = range(1, 6)


def large_stock(years: int, indices: int) -> dict[str, object]:
    """Fished down and partly rebuilt, with a process sd of 0.08. Each index covers at least half of the years."""
    generator = np.random.default_rng(1)
    f = 0.15 * np.interp(np.arange(years), [0, 0.6 * years, years], [0.1, 1.8, 0.8])
    biomass = [950.0]
    for rate in f[:-1]:
        biomass.append(biomass[-1] * (1.3 - 0.3 * biomass[-1] / 1000 - rate) * generator.lognormal(0.0, 0.08))
    data = {"year": list(range(2020 - years, 2020)), "catch": (f * biomass).tolist()}
    for j in range(indices):
        first = int(generator.integers(0, years // 2))
        data[f"index{j}"] = [None] * first + (biomass * generator.lognormal(0.0, 0.25, years)).tolist()[first:]
    series = [{"catch": "catch"}, *({"index": f"index{j}", "timing": "start"} for j in range(indices))]
    return {"data": data, "series": series}


def row(label: str, file: Path, folder: Path) -> None:
    """Medians over the seeds. The slowest quantity has the least bulk or tail ESS, every year's status included."""
    runs = []
    for seed in SEEDS:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        cost = measure([*ASPICPY, "posterior", file, "--seed", seed, "--out", folder], folder)
        cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        found = json.loads((folder / f"{file.stem}.posterior.json").read_text(encoding="utf-8"))["posterior"]
        least = min(*found["ess"].values(), *found["ess_tail"].values())
        runs.append((cost.seconds, cpu, cost.megabytes, least, least / cpu))
    seconds, cpu, megabytes, least, rate = map(median, zip(*runs, strict=True))
    print(f"| {label} | {seconds:.2g} s | {cpu:.2g} s | {megabytes:.0f} MB | {least:,.0f} | {rate:,.0f} |", flush=True)


def main() -> None:
    print("| Stock | Time | CPU | Memory | Least ESS | ESS a CPU second |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        row("hake, JABBA's conventions, 8,000 draws", ROOT / "tests/posterior_cases/hake_default.yaml", folder)
        for years, indices in ((60, 13), (30, 2), (60, 2), (120, 2), (240, 2)):
            (file := folder / "stock.json").write_text(json.dumps(large_stock(years, indices)), encoding="utf-8")
            row(f"{years} years, {indices} indices", file, folder)


if __name__ == "__main__":
    main()
