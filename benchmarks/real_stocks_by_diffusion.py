"""How many real stocks the diffusion estimator fits with SPiCT's defaults, and whether its remedies cure the rest.

usage: python benchmarks/real_stocks_by_diffusion.py TABLE

TABLE is as for real_stocks.py. The shape is free, and each index is dated 1 January.
"""

import argparse
import shlex
import time
from collections import Counter
from pathlib import Path

from real_stocks import stocks

import aspicpy
from aspicpy import formats

SPICT = {
    "series": [{"catch": "catch", "index": "cpue", "timing": "start"}],
    "model": {"shape": "generalized"},
    "fit": {"estimator": "diffusion"},
}


def outcome(control: dict) -> str:
    status = aspicpy.fit(control).status
    said = {warning.code: warning.message for warning in status.warnings}
    if not status.suspect:
        return "sound, but poorly determined" if "poorly_determined" in said else "sound"
    if "--set" not in (remedy := said["remedy"]):
        return "suspect, with no line offered"
    overrides = shlex.split(remedy[remedy.index("--set") :])[1::2]
    cured = not aspicpy.fit(formats.from_mapping(control, overrides)).status.suspect
    return f"suspect, and {'sound' if cured else 'still suspect'} after the line offered"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    outcomes = []
    for name, data in stocks(parser.parse_args().table):
        began = time.process_time()
        outcomes.append(outcome({"data": data, **SPICT}))
        print(f"{name}: {outcomes[-1]}; {time.process_time() - began:.1f} CPU s", flush=True)
    for words, count in Counter(outcomes).most_common():
        print(f"{count} of {len(outcomes)}: {words}")


if __name__ == "__main__":
    main()
