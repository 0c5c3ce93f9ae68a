"""Real stocks with official assessments: reading them, and running a model on each.

A folder has `stocks.csv` (stock, source, species, resilience, official_msy) and `series.csv` (stock, year, catch,
index, official_size, official_b_bmsy, official_f_fmsy). The scripts that fit constants work from it.
"""

import argparse
import csv
import math
import pickle
import zlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from aspicpy.estimators.posterior import sampling
from aspicpy.model.assessment import Array

FOLDS = 5


@dataclass(frozen=True, eq=False)
class Stock:
    name: str
    source: str
    species: str
    resilience: str
    msy: float
    year: Array
    catch: Array
    index: Array
    size: Array  # the official biomass, on the index's scale
    b_bmsy: Array
    f_fmsy: Array

    @property
    def fold(self) -> int:
        """A species is never both learnt from and tested on."""
        return zlib.crc32((self.species or self.name).encode()) % FOLDS

    def data(self, index_years: int = 1000) -> dict[str, list[Any]]:
        data = {"year": self.year.astype(int).tolist(), "catch": self.catch.tolist()}
        kept = np.where(self.year > self.year[-1] - index_years, self.index, np.nan)
        return data | ({"index": column(kept)} if index_years else {})


def column(values: Array) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def lognormal(median: float, log_sd: float) -> dict[str, Any]:
    return {"prior": {"lognormal": {"median": float(median), "log_sd": log_sd}}}


def read_stocks(folder: Path) -> list[Stock]:
    def rows(name: str) -> list[dict[str, str]]:
        with (folder / name).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    series = defaultdict(list)
    for row in rows("series.csv"):
        names = ("year", "catch", "index", "official_size", "official_b_bmsy", "official_f_fmsy")
        series[row["stock"]].append([float(row[name] or "nan") for name in names])
    return [
        Stock(
            *(row[name] for name in ("stock", "source", "species", "resilience")),
            float(row["official_msy"] or "nan"),
            *np.transpose(series[row["stock"]]),
        )
        for row in rows("stocks.csv")
    ]


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--keep", type=Path, required=True, help="where runs are saved, and found by a later call")
    return parser


def short_chains() -> None:
    """800 draws, whatever the conventions. Their error is small beside that of any real assessment."""
    sampling.ORIGINAL = sampling.FRUGAL = sampling.ROUGH._replace(most_work=6e6)


def kept(file: Path, stocks: Sequence[Stock], work: Callable[[Stock], Any]) -> dict[str, Any]:
    """What `work` gives for each stock, by name, unless that is None. It is done only once."""
    done = pickle.loads(file.read_bytes()) if file.exists() else {}
    waiting = [stock for stock in stocks if stock.name not in done]
    for i, stock in enumerate(waiting, 1):
        done[stock.name] = work(stock)
        if i % 20 == 0 or i == len(waiting):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(pickle.dumps(done))
    return {stock.name: done[stock.name] for stock in stocks if done[stock.name] is not None}


def print_table(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in (columns, ["---"] * len(columns), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    print()
