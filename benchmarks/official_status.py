"""Every model against the official assessments of real stocks, cross-validated by species.

usage: python benchmarks/official_status.py FOLDER --keep RUNS [--plot FILE] [TABLE ...]

real_stocks.py describes the folder. Each stock is run with priors, and calibrated with constants, that were learnt
without its species. All figures are of logarithms: `ratio` is the median of ours over the official value, `error` the
mean absolute log ratio, `cover` the percentage of official values in the 80% and 95% intervals, and `score` the 80%
interval's width plus 10 times any miss.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from fit_calibration import RATIOS, Answer, answers, fitted, official
from real_stocks import FOLDS, Stock, arguments, print_table, read_stocks

from aspicpy.model.assessment import Array
from aspicpy.runs.common.calibration import factors_for

POINTS = (0.025, 0.1, 0.5, 0.9, 0.975)
MODELS = {"empirical": "Empirical", "aspicpy": "Original defaults", "jabba": "JABBA's", "diffusion": "Diffusion"}
EVIDENCE = {
    "0 years": "catches alone",
    "5 years": "and 5 years of an index",
    "10 years": "10 years of it",
    "": "15 to 40 years of it",
    "resilience": "that, and resilience",
    "first": "that, and the first B/Bmsy to 30%",
    "msy": "that, and MSY to 30%",
    "b_bmsy": "that, and the latest B/Bmsy to 30%",
    "f_fmsy": "that, and the latest F/Fmsy to 30%",
    "0 years, b_bmsy": "catches, and the latest B/Bmsy to 30%",
}
COLUMNS = [
    f"{ratio}: {what}" for ratio in ("B/Bmsy", "F/Fmsy") for what in ("stocks", "ratio, error", "cover", "score")
]
#: By stock, draws of B/Bmsy and F/Fmsy.
Draws = dict[str, Sequence[Array]]


def figures(truths: Sequence[float], draws: Sequence[Array]) -> list[str]:
    points = np.log([np.quantile(each, POINTS).clip(1e-4, 1e12) for each in draws]).T
    truth = np.log(truths)
    errors, misses = points[2] - truth, np.maximum(np.maximum(points[1] - truth, truth - points[3]), 0.0)
    cover = (np.mean((points[i] < truth) & (truth < points[-1 - i])) for i in (1, 0))
    return [
        str(len(truth)),
        f"{np.exp(np.median(errors)):.2f}, {np.abs(errors).mean():.2f}",
        ", ".join(f"{100 * share:.0f}" for share in cover),
        f"{np.mean(points[3] - points[1] + 10.0 * misses):.2f}",
    ]


def row(stocks: Sequence[Stock], draws: Draws) -> Iterator[str]:
    for ratio in RATIOS:
        scored = [stock for stock in stocks if stock.name in draws and official(stock, ratio) > 0]
        truths = [official(stock, ratio) for stock in scored]
        yield from figures(truths, [draws[stock.name][ratio] for stock in scored]) if scored else [""] * 4


def constant_guess(stocks: Sequence[Stock]) -> Draws:
    """The official values of the other species."""
    others = [[[official(s, ratio) for s in stocks if s.fold != fold] for ratio in RATIOS] for fold in range(FOLDS)]
    return {stock.name: [np.array([x for x in each if x > 0]) for each in others[stock.fold]] for stock in stocks}


def calibrated(stocks: Sequence[Stock], keep: Path, model: str, case: str = "") -> Draws:
    runs, draws = answers(stocks, keep, model, case), {}
    for stock in (stock for stock in stocks if stock.name in runs):
        run: Answer = runs[stock.name]
        errors = fitted(tuple(stocks), keep, model, run.situation.thin, stock.fold)
        factors = factors_for(run.situation, errors, 1, 8000)
        draws[stock.name] = [np.resize(own, 8000) * by for own, by in zip(run.draws, factors, strict=True)]
    return draws


def own(stocks: Sequence[Stock], keep: Path, model: str, case: str = "") -> Draws:
    return {name: run.draws for name, run in answers(stocks, keep, model, case).items()}


def status_table(stocks: Sequence[Stock], keep: Path) -> None:
    methods = {"The same answer for every stock": constant_guess(stocks)}
    for model, words in MODELS.items():
        methods |= {words: own(stocks, keep, model), f"{words}, calibrated": calibrated(stocks, keep, model)}
    rows = [["all", words, *row(stocks, draws)] for words, draws in methods.items()]
    for source in sorted({stock.source for stock in stocks}):
        chosen = [stock for stock in stocks if stock.source == source]
        rows += [[source, words, *row(chosen, draws)] for words, draws in methods.items()]
    print_table(["Source", "Model", *COLUMNS], rows)


def thin_table(stocks: Sequence[Stock], keep: Path) -> None:
    cases = [(model, case) for model in list(MODELS)[:3] for case in ("0 years", "5 years")]
    rows = [[MODELS[model], case, *row(stocks, calibrated(stocks, keep, model, case))] for model, case in cases]
    print_table(["Calibrated", "Index", *COLUMNS], rows)


def evidence_table(stocks: Sequence[Stock], keep: Path) -> None:
    """Not every stock has each kind, so each row ends with the scores of the same stocks with an index alone."""
    rows, plain = [], calibrated(stocks, keep, "empirical")
    for case, words in EVIDENCE.items():
        draws = calibrated(stocks, keep, "empirical", case)
        chosen = [stock for stock in stocks if stock.name in draws]
        rows.append([words, *row(chosen, draws), ", ".join(list(row(chosen, plain))[3::4])])
    print_table(["Evidence", *COLUMNS, "With the index alone"], rows)


def forecast_table(stocks: Sequence[Stock], keep: Path) -> None:
    rows = []
    for model in ("empirical", "aspicpy"):
        runs = answers(stocks, keep, model, "forecast")
        scored = [stock for stock in stocks if stock.name in runs]
        truths = [stock.size[-1] for stock in scored]
        rows.append([MODELS[model], *figures(truths, [runs[stock.name].forecast for stock in scored])])
    last_two = [stock.index[:-5][stock.index[:-5] > 0][-2:] for stock in scored]
    rows.append(["No change", *figures(truths, [np.sqrt(pair.prod(keepdims=True)) for pair in last_two])[:2], "", ""])
    print_table(["Five years ahead", "Stocks", "Ratio, error", "Cover", "Score"], rows)


def reliability_plot(stocks: Sequence[Stock], keep: Path, file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.0, 3.4), layout="constrained")
    methods = {
        "Original defaults, own": (own(stocks, keep, "aspicpy"), "#999999"),
        "Empirical, own": (own(stocks, keep, "empirical"), "#D55E00"),
        "Empirical, calibrated": (calibrated(stocks, keep, "empirical"), "#0072B2"),
    }
    for ratio, axes, title in zip(RATIOS, figure.subplots(1, 2), ("Overfished", "Overfishing"), strict=True):
        scored = [stock for stock in stocks if official(stock, ratio) > 0]
        happened = np.array([(official(stock, ratio) > 1) == ratio for stock in scored])
        axes.axline((0, 0), slope=1, color="black", linewidth=0.6)
        for words, (draws, colour) in methods.items():
            chances = np.array([np.mean((draws[stock.name][ratio] > 1) == ratio) for stock in scored])
            groups = np.array_split(np.argsort(chances), 6)
            stated, observed = ([values[group].mean() for group in groups] for values in (chances, happened))
            axes.plot(stated, observed, "o-", color=colour, label=words, markersize=4)
            print(f"{title}, {words}: Brier score {np.mean((chances - happened) ** 2):.3f}")
        print(f"{title}, the same chance for every stock: {happened.var():.3f}")
        axes.set(title=title, xlabel="Stated probability", ylabel="Share officially so", xlim=(0, 1), ylim=(0, 1))
    axes.legend(frameon=False, fontsize=8, loc="lower right")
    figure.savefig(file, dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    tables = {"status": status_table, "thin": thin_table, "evidence": evidence_table, "forecast": forecast_table}
    parser = arguments(__doc__)
    parser.add_argument("tables", nargs="*", default=list(tables))
    parser.add_argument("--plot", type=Path, help="where to save the reliability plot")
    options = parser.parse_intermixed_args()
    all_stocks = read_stocks(options.folder)
    for table in options.tables:
        tables[table](all_stocks, options.keep)
    if options.plot:
        reliability_plot(all_stocks, options.keep, options.plot)
