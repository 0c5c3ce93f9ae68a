"""F/Fmsy of real stocks by each model, against that of the stocks' own assessments.

usage: python benchmarks/official_status.py Stocks_Catch_EU_1.csv Stocks_ID_EU_8.csv    # from github.com/SISTA16/cmsy

Suspect results count like any others. CMSY's priors are its ranges for r, by resilience, and for the first B/K.
"""

import argparse
import csv
import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from advice import number, print_table
from real_stocks import stocks

import aspicpy

RESILIENCE = {"High": (0.6, 1.5), "Medium": (0.2, 0.8), "Low": (0.05, 0.5), "Very low": (0.015, 0.1)}
NO_INTERVAL = (math.nan, math.nan)


def spanning(low: float, high: float) -> dict[str, object]:
    return {"lognormal": {"median": math.sqrt(low * high), "log_sd": math.log(high / low) / 4.0}}


def estimates(control: dict, known: dict[str, str]) -> Iterator[tuple[str, float, tuple[float, float]]]:
    """Each method's name, F/Fmsy and 95% interval."""
    priors = {
        "parameters.r.prior": spanning(*RESILIENCE[known["Resilience"]]),
        "parameters.b1_k.prior": spanning(float(known["stb.low"]), float(known["stb.hi"])),
    }
    jabba = {"posterior.conventions": "jabba"}
    for name, settings in (("Posterior", {}), ("Posterior, CMSY's priors", priors), ("JABBA's conventions", jabba)):
        found = aspicpy.posterior(control, settings, jobs=1)
        faint = any(warning.code == "faint_fishing" for warning in found.status.warnings)
        for group in (name, f"Posterior, {'with' if faint else 'without'} `faint_fishing`")[: 1 if settings else 2]:
            yield group, found.median["f_fmsy"], found.intervals["f_fmsy"]["95"]
    for name, settings in (("Diffusion", {}), ("Diffusion, CMSY's priors", priors)):
        fit = aspicpy.fit(control, {"fit.estimator": "diffusion", **settings})
        yield name, fit.estimates.f_fmsy, fit.intervals.get("f_fmsy", {}).get("95", NO_INTERVAL)
    yield "`fit`", aspicpy.fit(control).estimates.f_fmsy, NO_INTERVAL


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catches", type=Path)
    parser.add_argument("assessments", type=Path)
    options = parser.parse_args()
    with options.assessments.open(encoding="latin-1", newline="") as file:
        known = {row["Stock"]: row for row in csv.DictReader(file) if number(row["last_F"]) * number(row["FMSY"]) > 0}
    found = defaultdict(list)
    for stock, data in stocks(options.catches):
        if row := known.get(stock):
            for name, estimate, interval in estimates({"data": data}, row):
                found[name].append((float(row["last_F"]) / float(row["FMSY"]), estimate, *interval))
    rows: list[list[object]] = []
    for name, runs in sorted(found.items()):
        official, estimate, low, high = np.transpose(runs)
        misses, over = np.abs(np.log(estimate / official)), official > 1
        counts = np.sum([misses < math.log(2), misses > math.log(5), (low < official) & (official < high)], axis=1)
        seen = f"{(estimate[over] > 1).sum()} of {over.sum()}"
        rows.append([name, len(runs), f"{np.nanmedian(estimate / official):.2f}", *counts, seen])
    columns = "Stocks", "Median ratio", "Within 2 times", "Over 5 times off", "In the 95% interval", "Overfishing seen"
    print_table(["Method", *columns], rows)


if __name__ == "__main__":
    main()
