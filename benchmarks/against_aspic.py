"""Time aspicpy beside an ASPIC 5 executable, in turns, as whole processes with the kernels compiled.

usage: python benchmarks/against_aspic.py PATH_TO_ASPIC [FILE.inp ...]

With no files it takes those in benchmarks/inputs. One small fit and a batch of many are timed in any case.
"""

import argparse
import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from timing import ASPICPY, ROOT, measure


def race(label: str, ours: Callable[[], float], theirs: Callable[[], float], options: argparse.Namespace) -> None:
    ours()  # to fill the cache
    our_times: list[float] = []
    their_times: list[float] = []
    for _ in range(options.repeats):
        our_times.append(ours())
        if sum(their_times) < options.patience:
            their_times.append(theirs())
    mine, other = median(our_times), median(their_times)
    print(f"| {label} | {other:.3g} s ({len(their_times)}) | {mine:.3g} s | {other / mine:.3g} |", flush=True)


def variants(folder: Path, count: int) -> list[str]:
    """Copies of the hake file, each with its own noise on the index."""
    lines = (ROOT / "tests" / "aspic5" / "hake.inp").read_text(encoding="utf-8").splitlines()
    lines[3], generator = "1", np.random.default_rng(0)  # a verbosity at which ASPIC writes its report and no more
    first = [line.split()[:1] for line in lines].index(["CC"]) + 1
    names = [f"run{i:04}.inp" for i in range(count)]
    for name in names:
        rows = (line.split() for line in lines[first:])
        noisy = [f"{year} {float(index) * generator.lognormal(0, 0.1):.4f} {catch}" for year, index, catch in rows]
        (folder / name).write_text("\n".join([*lines[:first], *noisy, ""]), encoding="utf-8")
    return names


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("aspic", type=Path)
    parser.add_argument("files", nargs="*", type=Path, default=sorted((ROOT / "benchmarks" / "inputs").glob("*.inp")))
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--patience", type=float, default=20, help="seconds after which ASPIC is not run again")
    parser.add_argument("--batch", type=int, default=1000, help="files in the batch")
    parser.add_argument("--cpu", action="store_true", help="compare CPU seconds, for a busy machine")
    options = parser.parse_args()
    aspic = options.aspic.resolve()
    print("| Work | ASPIC (runs) | aspicpy | Times faster |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def timed(calls: list[list[object]]) -> float:
            for path in folder.iterdir():  # ASPIC would stop to ask before replacing a result
                if path.suffix != ".inp":
                    path.unlink()
            costs = [measure(call, folder) for call in calls]
            return sum(cost.cpu_seconds if options.cpu else cost.seconds for cost in costs)

        def pair(verb: str, names: list[str]) -> tuple[Callable[[], float], Callable[[], float]]:
            return partial(timed, [[*ASPICPY, verb, *names]]), partial(timed, [[aspic, name] for name in names])

        for file in options.files:
            shutil.copy(file, folder)
            race(file.name, *pair("run", [file.name]), options)
        names = variants(folder, options.batch)
        race("one small fit", *pair("fit", names[:1]), options)
        race(f"{len(names):,} small fits", *pair("fit", names), options)


if __name__ == "__main__":
    main()
