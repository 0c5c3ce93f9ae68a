"""How many real stocks' posteriors converge with no settings.

usage: python benchmarks/real_stocks.py TABLE

TABLE is CMSY's Stocks_Catch_EU_1.csv, or any table whose first columns are the stock, year, catch and index. Stocks
with 12 or more index values are used, from their first catch to their last.
"""

import argparse
import csv
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import aspicpy
from aspicpy import formats
from aspicpy.estimators.posterior.compute import posterior


def stocks(table: Path) -> Iterator[tuple[str, dict[str, list[float | None]]]]:
    found = defaultdict(list)
    with table.open(encoding="latin-1", newline="") as file:
        for name, year, *cells in filter(any, list(csv.reader(file))[1:]):
            catch, index = (None if cell in ("", "NA") else float(cell) for cell in cells[:2])
            found[name].append((int(year), catch, index or None))
    for name, rows in found.items():
        known = [t for t, (_, catch, _) in enumerate(rows) if catch is not None]
        rows = rows[known[0] : known[-1] + 1] if known else []
        if sum(index is not None for *_, index in rows) >= 12:
            yield name, dict(zip(("year", "catch", "cpue"), map(list, zip(*rows, strict=True)), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    outcomes = []
    for name, data in stocks(parser.parse_args().table):
        began = time.process_time()
        try:
            found = posterior(formats.from_mapping({"data": data}, purpose="posterior"), 1, brief=True)
            said = " ".join(notice.message for notice in found.status.warnings if notice.code == "not_converged")
        except aspicpy.InputError as error:
            said = str(error)
        outcomes.append(not said)
        print(f"{name}: {time.process_time() - began:.1f} CPU s. {said}", flush=True)
    print(f"{sum(outcomes)} of {len(outcomes)} converged")


if __name__ == "__main__":
    main()
