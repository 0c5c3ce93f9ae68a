"""Ways of managing a stock, compared in closed loop on every cell of a design with ages.

    python benchmarks/closed_loop.py sample_inputs/studies/life_histories.yaml results.jsonl --replicates 40

Each replicate is added to the results file as it ends, and is not run again. The table is of all that the file holds.
"""

import argparse
import json
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from aspicpy.analyses.evaluate.closed_loop import split
from aspicpy.analyses.evaluate.performance import later
from aspicpy.analyses.evaluate.preparing import prepare
from aspicpy.formats.control import keys
from aspicpy.formats.design.design_file import read_design
from aspicpy.model.design import Management
from aspicpy.model.scenarios import DEFAULT_RULE
from aspicpy.parallel.processes import Pool

DEFAULT = keys.plain(DEFAULT_RULE)
ICES = {"name": "ICES rule", "rule": "ices"}
#: Each as changes to the design.
PROCEDURES = {
    "index": {"management.rules": [{"name": "2 over 3", "index": "trend", "cap": [-20, 20]}]},
    "aspic": {"estimators": "observation", "management.rules": [ICES]},
    "jabba": {"posterior.conventions": "jabba", "management.rules": [ICES]},
    "spict": {"estimators": "diffusion", "model.shape": "generalized", "management.rules": [ICES]},
    "default": {"management.rules": [DEFAULT]},
}
#: These are run only if they are named: other rules on the default assessment, and full chains, each started afresh.
CHECKS = {
    "other_rules": {"management.rules": [ICES, *(DEFAULT | {"name": f"{x}%", "percentile": x} for x in (25, 50))]},
    "long_chains": {"management.rules": [DEFAULT], "management.warm_start": False, "posterior.draws": None},
}


def run(design_file, results, names, replicates, cells):
    done = {(row["procedure"], row["cell"], row["replicate"]) for row in read(results)}
    loops = {}
    for name in names:
        design = read_design(design_file, (PROCEDURES | CHECKS)[name])
        for number, cell in enumerate(design.cells, 1):
            if not cells or number in cells:
                label = ", ".join(cell.factors.values())
                loops[name, label] = prepare(design, cell, design.management, replicates, Pool()).loop
    for replicate in range(replicates):
        for (name, cell), loop in loops.items():
            if (name, cell, replicate) in done:
                continue
            started = time.process_time()
            rules = {}
            for rule, years in zip(loop.procedure.management.rules, loop.run([replicate]), strict=True):
                fished, assessed = split(years)
                values = {"catch_msy": fished.catch / fished.msy, "b_bmsy": fished.b_bmsy, "suspect": assessed.suspect}
                rules[rule.name] = {key: np.round(x[~np.isnan(x)], 4).tolist() for key, x in values.items()}
            seconds = round(time.process_time() - started, 2)
            row = {"procedure": name, "cell": cell, "replicate": replicate, "seconds": seconds, "rules": rules}
            with results.open("a", encoding="utf-8") as file:
                file.write(json.dumps(row) + "\n")


def read(results):
    return [json.loads(line) for line in results.read_text(encoding="utf-8").splitlines()] if results.exists() else []


def with_error(values):
    return f"{100 * np.mean(values):.0f} ± {100 * np.std(values, ddof=1) / np.sqrt(len(values)):.0f}"


def table(results):
    columns = defaultdict(lambda: defaultdict(list))
    for row in read(results):
        for rule, years in row["rules"].items():
            b_bmsy = np.array(years["b_bmsy"])
            scores = np.mean(b_bmsy[later(len(b_bmsy))] < Management.limit), np.mean(years["catch_msy"])
            columns[f"{row['procedure']}, {rule}"][row["cell"]].append(scores)
    cells = list(dict.fromkeys(cell for column in columns.values() for cell in column))
    print("Risk in the later years, %; then mean catch, % of MSY; each with its Monte Carlo standard error\n")
    print("| | " + " | ".join(columns) + " |\n" + "|---" * (len(columns) + 1) + "|")
    for column in columns.values():  # the cells of a replicate share their random numbers, so are averaged first
        count = min(map(len, column.values()))
        column["all"] = np.mean([scores[:count] for scores in column.values()], axis=0)
    for cell in (*cells, "all"):
        scores = (np.transpose(column.get(cell, [])) for column in columns.values())
        print(f"| {cell} | " + " | ".join("; ".join(map(with_error, pair)) for pair in scores) + " |")
    print("| replicates | " + " | ".join(str(len(column["all"])) for column in columns.values()) + " |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("design", type=Path)
    parser.add_argument("results", type=Path)
    parser.add_argument("--replicates", type=int, default=40)
    parser.add_argument("--only", nargs="*", choices=[*PROCEDURES, *CHECKS], default=list(PROCEDURES))
    parser.add_argument("--cells", nargs="*", type=int, help="by number, from 1")
    options = parser.parse_args()
    run(options.design, options.results, options.only, options.replicates, options.cells)
    table(options.results)
