"""Time aspicpy beside an ASPIC 5 executable, in turns, as whole processes with the kernels compiled.

usage: python benchmarks/against_aspic.py PATH_TO_ASPIC [FILE.inp ...] [--short]

With no files it takes those in benchmarks/inputs. One small fit and a batch of many are timed in any case.
With --short, ASPIC's slowest bootstraps are run for a share of their trials. Their times are scaled up, which counts
the first fit more than once, and marked "about".
"""

import argparse
import re
import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from timing import ASPICPY, ROOT, measure

#: The rows of the table, and by how much --short divides ASPIC's trials.
WORK = {
    "simulated_62_years.inp": ("a simulated stock, logistic, 62 years", 10),
    "hake_fox.inp": ("hake, Fox", 25),
    "surveys_weighted.inp": ("four weighted series", 10),
    "albacore.inp": ("albacore, logistic, 23 years", 1),
    "hake_lav.inp": ("hake, least absolute values", 1),
    "yellowfin_eft.inp": ("yellowfin, conditioned on effort", 1),
}


def race(
    label: str, ours: Callable[[], float], theirs: Callable[[], float], options: argparse.Namespace, scale: int = 1
) -> None:
    ours()  # to fill the cache
    our_times: list[float] = []
    their_times: list[float] = []
    for _ in range(options.repeats):
        our_times.append(ours())
        if sum(their_times) < options.patience:
            their_times.append(theirs())
    mine, other, about = median(our_times), scale * median(their_times), "about " * (scale > 1)
    cells = label, f"{about}{other:.3g} s ({len(their_times)})", f"{mine:.3g} s", f"{about}{other / mine:.3g}"
    print(f"| {' | '.join(cells)} |", flush=True)


def with_fewer_trials(file: Path, divisor: int) -> str:
    """The name of a copy beside it. The fifth line of an ASPIC 5 file starts with the trials."""
    lines = file.read_text(encoding="utf-8").splitlines(keepends=True)
    lines[4] = re.sub(r"\d+", lambda trials: str(int(trials[0]) // divisor), lines[4], count=1)
    file.with_stem("fewer").write_text("".join(lines), encoding="utf-8")
    return "fewer.inp"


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
    parser.add_argument("files", nargs="*", type=Path, default=[ROOT / "benchmarks" / "inputs" / name for name in WORK])
    parser.add_argument("--short", action="store_true")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--patience", type=float, help="seconds after which ASPIC is not run again: 20, or 5 if short")
    parser.add_argument("--batch", type=int, default=1000, help="files in the batch")
    parser.add_argument("--cpu", action="store_true", help="compare CPU seconds, for a busy machine")
    options = parser.parse_args()
    aspic, options.patience = options.aspic.resolve(), options.patience or (5 if options.short else 20)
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
            words, divisor = WORK.get(file.name, ("", 1))
            (ours, theirs), scale = pair("run", [file.name]), divisor if options.short else 1
            if scale > 1:
                theirs = partial(timed, [[aspic, with_fewer_trials(folder / file.name, scale)]])
            race(f"1,000 trials: {words}" if words else file.name, ours, theirs, options, scale)
        names = variants(folder, options.batch)
        race("one small fit", *pair("fit", names[:1]), options)
        race(f"{len(names):,} small fits: one call, against a loop", *pair("fit", names), options)


if __name__ == "__main__":
    main()
