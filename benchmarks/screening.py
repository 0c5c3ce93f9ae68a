"""How often the screening warns about real stocks, and how often it finds a fault that is planted in them.

usage: python benchmarks/screening.py TABLE... [--tuning]

Each TABLE's first columns are the stock, year, catch and index, as in CMSY's Stocks_Catch_EU_1.csv. The thresholds
were chosen on the stocks whose names have an even CRC-32, which `--tuning` shows. Without it, the others are used.
"""

import argparse
import csv
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from aspicpy import formats

CODES = ("wild_value", "change_of_units", "copied_series", "effort_given_as_index")
Columns = dict[str, np.ndarray]


def stocks(table: Path, parity: int) -> Iterator[tuple[str, Columns]]:
    """From the first catch to the last, with at least 10 of them."""
    rows = defaultdict(list)
    with table.open(encoding="latin-1", newline="") as file:
        for name, *cells in filter(any, list(csv.reader(file))[1:]):
            rows[name].append([np.nan if cell in ("", "NA") else float(cell) for cell in cells[:3]])
    for name, values in rows.items():
        year, catch, index = np.array(values).T
        fished = np.flatnonzero(~np.isnan(catch))
        kept = slice(fished[0], fished[-1] + 1)
        if zlib.crc32(name.encode()) % 2 == parity and len(fished) == np.ptp(year[kept]) + 1 >= 10:
            yield name, {"year": year[kept], "catch": catch[kept], "index1": np.where(index > 0, index, np.nan)[kept]}


def warnings(columns: Columns) -> list[tuple[str, str]]:
    series = [{"catch": "catch"}, *({"index": name} for name in columns if name.startswith("index"))]
    notices = formats.read({"data": columns, "series": series}, purpose="posterior").notices
    return [(notice.code, notice.message) for notice in notices if notice.code in CODES]


def planted(columns: Columns, random: np.random.Generator) -> Iterator[tuple[str, Columns, str, str]]:
    """Each fault, the data with it, and the code and the words that a warning must have."""
    year, index = columns["year"], columns["index1"]
    for role, name in (("index", "index1"), ("catch", "catch")):
        given = np.flatnonzero(columns[name] > 0)
        for factor in (10, 100, 1000, 0.1, 0.01):
            t = random.choice(given)
            wild = columns | {name: columns[name] * np.where(year == year[t], factor, 1)}
            yield f"One {role} times {factor:g}", wild, "wild_value", f"{year[t]:.0f}"
        for factor in (10, 100, 1000):
            t = random.choice(given[3:-2])
            shifted = columns | {name: columns[name] * np.where(year >= year[t], factor, 1)}
            yield f"The {role} times {factor} from some year on", shifted, "change_of_units", f"{year[t]:.0f}"
    copy = np.round(index / np.nanmean(index), 2)
    yield "A copy, rescaled and rounded", columns | {"index2": np.where(copy > 0, copy, np.nan)}, "copied_series", ""
    effort = np.where(columns["catch"] > 0, columns["catch"] / index, np.nan)
    yield "Effort as the index, with no telling name", columns | {"index1": effort}, "effort_given_as_index", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", type=Path, nargs="+")
    parser.add_argument("--tuning", action="store_true")
    options, random = parser.parse_args(), np.random.default_rng(1)
    for table in options.tables:
        real, caught, tried = dict(stocks(table, int(not options.tuning))), Counter[str](), Counter[str]()
        warned = {name: said for name, columns in real.items() if (said := warnings(columns))}
        print(f"\n{table.name}: {len(warned)} of {len(real)} stocks are warned about")
        for name, said in warned.items():
            print(f"  {name}: {said[0][1][:110]}")
        for columns in (columns for columns in real.values() if np.sum(columns["index1"] > 0) >= 10):
            for fault, data, code, words in planted(columns, random):
                tried[fault] += 1
                caught[fault] += any(code == said and words in message for said, message in warnings(data))
        for fault, count in tried.items():
            print(f"{fault}: found in {caught[fault] / count:.0%} of {count}")


if __name__ == "__main__":
    main()
