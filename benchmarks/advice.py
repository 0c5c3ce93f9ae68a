"""What comes of pasting the line that a fit's warnings end with.

usage: python benchmarks/advice.py real Stocks_Catch_EU_1.csv [Stocks_ID_EU_8.csv]    # from github.com/SISTA16/cmsy
       python benchmarks/advice.py simulated [--stocks 400] [--seed 1]
"""

import argparse
import csv
import math
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from random_stocks import HISTORIES, simulate
from real_stocks import print_table

import aspicpy
from aspicpy import formats
from aspicpy.estimators import resume
from aspicpy.estimators.classical.edge import is_on_edge
from aspicpy.estimators.classical.trust import suggests_process_error
from aspicpy.model.assessment import Array, Assessment, Parameter, Series
from aspicpy.model.fit import SUSPECT, Fit

FEWEST_INDEX_VALUES = 12
FOLLOWED = {*SUSPECT, "poorly_determined", "depleted_start", "undetermined_start"}
#: F/Fmsy through time, and B1/K. Years of heavy fishing are what bring a stock to the edge.
PASTS = (
    *((knots, 0.9) for name, knots in HISTORIES.items() if name not in ("recovery", "steady")),
    (HISTORIES["recovery"], 0.35),
    (HISTORIES["steady"], 0.5),
    ((0.3, 1.5, 1.7, 1.6, 1.4), 0.9),
    ((0.02, 0.02, 0.8, 1.7, 1.5, 0.7), 1.0),
)
#: A fit is far off if MSY misses by the first factor, or B/Bmsy or F/Fmsy by the second.
FAR = {"msy": 1.25, "b_bmsy": 1.5, "f_fmsy": 1.5}


def codes(fit: Fit) -> set[str]:
    return {warning.code for warning in fit.status.warnings}


def followed(fit: Fit) -> Fit | None:
    """The fit with the first line offered, read as a shell would read it; None if there is no line."""
    for warning in fit.status.warnings:
        if warning.code in FOLLOWED and ": --set " in warning.message:
            words = shlex.split(warning.message.rpartition(": ")[2])
            keys = formats.settings(fit.assessment, data=True, defaults=False)
            return aspicpy.fit(formats.from_mapping(keys, words[1::2]))
    return None


def number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def read_numbers(path: Path, *columns: str) -> dict[str, Array]:
    """These columns of each stock's rows."""
    rows = defaultdict(list)
    with path.open(encoding="latin-1", newline="") as file:
        for row in csv.DictReader(file):
            rows[row["Stock"]].append([number(row[key]) for key in columns])
    return {name: np.array(sorted(values)) for name, values in rows.items()}


def real_stocks(path: Path) -> Iterator[tuple[str, Assessment]]:
    """Over the years that have a catch. An index of zero is taken as missing."""
    for name, table in read_numbers(path, "yr", "ct", "bt").items():
        if np.count_nonzero(table[:, 2] > 0) >= FEWEST_INDEX_VALUES:
            first, last = np.flatnonzero(~np.isnan(table[:, 1]))[[0, -1]]
            year, catch, index = table[first : last + 1].T
            yield name, aspicpy.read(year=year.astype(int), catch=catch, index=np.where(index > 0, index, np.nan))


def report_real(path: Path, official: Path | None) -> None:
    counts, ratios = defaultdict[str, Counter[str]](Counter), []
    published = read_numbers(official, "last_F", "FMSY") if official else {}
    for name, assessment in real_stocks(path):
        first = aspicpy.fit(assessment)
        second = followed(first) or first
        third = followed(second) or second
        outcomes = {
            "Stocks": True,
            "Sound after one line": not second.status.suspect,
            "After two": not third.status.suspect,
        }
        for group in {"all", *["suspect"] * first.status.suspect, *codes(first) & FOLLOWED}:
            counts[group].update(outcome for outcome, holds in outcomes.items() if holds)
        if second is not first and name in published and (published[name] > 0).all():
            ratios.append((np.divide(*published[name][0]), first.estimates.f_fmsy, second.estimates.f_fmsy))
    print_table(
        ["Default fit", *outcomes], [[group, *(counts[group][c] for c in outcomes)] for group in sorted(counts)]
    )
    if ratios:
        report_official(*np.transpose(ratios))


def report_official(official: Array, before: Array, after: Array) -> None:
    """F/Fmsy against that of each stock's own assessment."""
    rows: list[list[object]] = []
    for name, found in (("before", before), ("after", after)):
        misses = np.abs(np.log(found / official))
        near, far, agree = np.sum([misses < math.log(2), misses > math.log(5), (found > 1) == (official > 1)], axis=1)
        rows.append([name, len(found), f"{np.median(found / official):.2f}", near, far, agree])
    print_table(["F/Fmsy", "Stocks", "Median ratio", "Within 2 times", "Over 5 times off", "Same side of 1"], rows)


class Case:
    """A simulated stock, its fit, and the fit that the advice leads to."""

    def __init__(self, seed: tuple[int, int]) -> None:
        generator = np.random.default_rng(seed)
        (knots, b1_k), years = PASTS[generator.integers(len(PASTS))], int(generator.integers(25, 51))
        fmsy = math.exp(generator.uniform(math.log(0.05), math.log(0.6)))
        self.process_error, self.indices = generator.choice([0, 0, 0.05, 0.1, 0.2]), generator.choice([1, 2, 4])
        stock = simulate(generator, knots, years, fmsy, b1_k=b1_k, process_error=self.process_error)
        values = stock.mean_biomass * generator.lognormal(0.0, generator.uniform(0.1, 0.35), (self.indices, years))
        values[:, : generator.choice([0, years // 3])] = np.nan
        series = tuple(Series(f"Index {j}", None if j else stock.catch, index) for j, index in enumerate(values))
        parameters = {"b1_k": Parameter(fixed=b1_k)} if generator.random() < 0.5 else {}
        self.truth, self.b1_k, self.light = stock.truth, b1_k, max(knots) < 1.0
        self.fit = aspicpy.fit(Assessment(1960 + np.arange(years), series, parameters=parameters))
        self.codes, self.advised = codes(self.fit), followed(self.fit)
        layout, optima = resume(self.fit)
        self.on_edge = is_on_edge(layout, optima[0]) and not self.codes & (SUSPECT - {"knife_edge"})
        self.free_start = not parameters and not self.fit.status.suspect

    def errors(self, fit: Fit | None) -> list[float]:
        """As factors."""
        return [math.exp(abs(math.log(getattr((fit or self.fit).estimates, name) / self.truth[name]))) for name in FAR]


def scores(cases: Sequence[Case], advised: bool = False) -> list[object]:
    """How many are far off, and the median error of each quantity in percent."""
    errors = np.array([case.errors(case.advised if advised else None) for case in cases]).reshape(-1, len(FAR))
    medians = ", ".join(f"{100 * (error - 1):.0f}" for error in np.median(errors, axis=0)) if cases else ""
    return [int((errors > list(FAR.values())).any(axis=1).sum()), medians]


def report_simulated(cases: Sequence[Case]) -> None:
    edge = [case for case in cases if case.on_edge]
    exact = [case for case in edge if case.indices > 1 and not case.process_error]
    groups = {"not on the edge, and sound": [c for c in cases if not c.on_edge and not c.fit.status.suspect]}
    for name, group in (("on the edge", edge), ("of those, several indices and no process error", exact)):
        groups[f"{name}: flagged"] = [case for case in group if "knife_edge" in case.codes]
        groups[f"{name}: not flagged"] = [case for case in group if "knife_edge" not in case.codes]
    print_table(["Fits", "Count", "Far off", "Median errors"], [[k, len(g), *scores(g)] for k, g in groups.items()])

    rows: list[list[object]] = []
    for code in ("depleted_start", "undetermined_start", ""):
        group = [c for c in cases if c.free_start and (code in c.codes if code else not c.codes & FOLLOWED)]
        misses = np.abs(np.log([case.fit.estimates.b1_k / case.b1_k for case in group]))
        rows.append([code or "none", len(group), int((misses > math.log(1.5)).sum())])
    print_table(["Warning", "Fits", "B1/K off by a factor of 1.5"], rows)

    advised = [case for case in cases if case.advised]
    groups = {code: [case for case in advised if code in case.codes] for code in sorted(FOLLOWED)}
    groups |= {"all": advised, "lightly fished": [case for case in advised if case.light]}
    groups["no process error"] = [case for case in advised if not case.process_error]
    rows = [
        [name, len(g), sum(not (c.advised or c.fit).status.suspect for c in g), *scores(g), *scores(g, advised=True)]
        for name, g in groups.items()
        if g
    ]
    print_table(["Warning", "Fits", "Sound after", "Far off before", "Errors", "Far off after", "Errors"], rows)

    rows = []
    for size in sorted({case.process_error for case in cases}):
        sound = [case.fit for case in cases if case.process_error == size and not case.fit.status.suspect]
        rows.append([size, len(sound), sum(map(suggests_process_error, sound))])
    print_table(["Process error", "Sound fits", "Warned of it by the bootstrap"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    kinds = parser.add_subparsers(dest="kind", required=True)
    real = kinds.add_parser("real")
    real.add_argument("table", type=Path)
    real.add_argument("official", type=Path, nargs="?")
    simulated = kinds.add_parser("simulated")
    simulated.add_argument("--stocks", type=int, default=400)
    simulated.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.kind == "real":
        report_real(options.table, options.official)
    else:
        report_simulated([Case((options.seed, number)) for number in range(options.stocks)])


if __name__ == "__main__":
    main()
