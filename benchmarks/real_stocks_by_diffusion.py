"""How many real stocks the diffusion estimator fits as they are, how many need its fallback priors, and how well.

With `--cut`, each stock loses its last years and gets a new index: its official biomass over the last 15 to 40 years,
with a log sd of 0.2. The fallback priors were not chosen on those data.
"""

import math
import zlib
from collections import defaultdict
from dataclasses import replace

import numpy as np
from real_stocks import Stock, arguments, kept, print_table, read_stocks

import aspicpy

SHORTEST = 15


def cut_short(stock: Stock, years: int) -> Stock:
    columns = {name: getattr(stock, name)[:-years] for name in ("year", "catch", "size", "b_bmsy", "f_fmsy")}
    generator = np.random.default_rng([years, zlib.crc32(stock.name.encode())])
    index = columns["size"] * generator.lognormal(0.0, 0.2, len(columns["size"]))
    index[: -generator.integers(SHORTEST, 41)] = np.nan
    return replace(stock, index=index, **columns)


def outcome(stock: Stock, shape: str) -> tuple[str, float, float]:
    """And the log ratios of B/Bmsy and F/Fmsy to the official ones."""
    fit = aspicpy.fit({"data": stock.data(), "model": {"shape": shape}, "fit": {"estimator": "diffusion"}})
    failed = any(warning.code == "remedy" for warning in fit.status.warnings)
    priors = {"auto": "SPiCT's priors", "weak": "weak fallback priors", "firm": "firm fallback priors"}
    with np.errstate(all="ignore"):
        b_bmsy, f_fmsy = np.log(np.divide(fit.standing, (stock.b_bmsy[-1], stock.f_fmsy[-1]))).tolist()
    return "failed" if failed else priors[fit.assessment.fit.fallback_priors], b_bmsy, f_fmsy


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--cut", type=int, default=0, metavar="YEARS")
    parser.add_argument("--shape", default="logistic")
    options = parser.parse_args()
    stocks = [cut_short(stock, options.cut) if options.cut else stock for stock in read_stocks(options.folder)]
    stocks = [stock for stock in stocks if np.isfinite(stock.index).sum() >= SHORTEST]
    file = options.keep / f"diffusion_{options.shape}_{options.cut}.pickle"
    groups = defaultdict(list)
    for words, *ratios in kept(file, stocks, lambda stock: outcome(stock, options.shape)).values():
        groups[words].append(ratios)

    def error(ratios: tuple[float, ...]) -> str:
        return f"{np.median([abs(ratio) for ratio in ratios if math.isfinite(ratio)] or math.nan):.2f}"

    rows = [[words, len(ratios), *map(error, zip(*ratios, strict=True))] for words, ratios in sorted(groups.items())]
    print_table(["Fitted with", "Stocks", "Median error in ln B/Bmsy", "In ln F/Fmsy"], rows)


if __name__ == "__main__":
    main()
