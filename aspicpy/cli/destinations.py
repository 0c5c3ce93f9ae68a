"""Before any work: which files a command is going to write, and whether it can.

Every command writes NAME.COMMAND.json, and most NAME.COMMAND.txt. With --csv or --plots, it may write any NAME.WORD.csv
or NAME.WORD.png. So a new command is checked in full without a line here, unless it writes some other kind of file.
"""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from aspicpy.cli.options import Options
from aspicpy.render import saving

#: What a command writes beside its JSON, where that is not just NAME.COMMAND.txt.
_FILES = {
    "fit": (".fit",),
    "bootstrap": (".bot", ".det", ".bio"),
    "report": (".html", ".report.txt"),
    "simulate": (".simulate.txt", ".simulated.csv", ".truth.csv"),
}
_OF_A_FIT = "estimates trajectory series effort_jackknife process kobe production path observations season"
_OF_TRIALS = "trajectory_intervals trials distributions"
_OF_TESTS = (
    "checklist residual_tests correlations peels hindcast influence restarts normality retrospective one_step "
    "predictive runs"
)
_OF_DRAWS = (
    "draws sensitivity posterior_estimates posterior_trajectory posterior_series posterior_priors posterior_kobe "
    "posterior_traces"
)
_OF_ADVICE = "projection kobe_matrix scenarios tac"
#: Tables and figures, and the commands that write them. This only spares the others from asking that one be closed.
_WRITERS = {
    "quantities history index_fits production kobe kobe_draws": "fit bootstrap run posterior report project diagnose",
    _OF_A_FIT: "fit bootstrap run report",
    "intervals": "fit bootstrap run report",
    "indices": "fit bootstrap run report diagnose",
    _OF_TRIALS: "bootstrap run report",
    "posterior_indices posterior_process": "posterior report diagnose",
    _OF_TESTS: "diagnose report",
    _OF_ADVICE: "project report",
    _OF_DRAWS: "posterior report",
    "posterior_and_bootstrap": "report",
    "ensemble_kobe ensemble_status ensemble_trajectory ensemble_projection ensemble_kobe_matrix": "ensemble",
    "profile profile_intervals region": "profile",
    "compare compare_estimates compare_aicc compare_f_tests": "compare",
    "runs run_series factors summary stock_warnings stocks_kobe": "assess",
    "bridge bridge_history": "bridge",
    "simulated truth": "simulate",
    "cells fits coverage": "study",
    "gain": "gain",
    "update": "update",
    "rules closed_loop assessment_error": "evaluate",
}


def survey(folder: Path) -> dict[str, list[str]]:
    """Clear what killed runs left in a folder. Gives the two-part endings of its files' names, by casefolded stem."""
    endings: dict[str, list[str]] = {}
    for name in saving.clear_leftovers(folder):
        stem, *parts = name.rsplit(".", 2)
        if len(parts) == 2:
            endings.setdefault(stem.casefold(), []).append(name[len(stem) :])
    return endings


def check_one(path: Path, options: Options, inputs: Iterable[Path], files: Sequence[str] | None = None) -> None:
    """For a command with one input; a batch surveys each folder only once."""
    stem = options.stem(path)
    check(stem, options, [path, *inputs], survey(stem.parent).get(stem.name.casefold(), ()), files)


def check(
    stem: Path, options: Options, inputs: Iterable[Path], present: Iterable[str], files: Sequence[str] | None = None
) -> None:
    """`present` is from `survey`. `files` are the reports' endings, for a command whose input chooses them."""
    inputs, command = list(inputs), options.command
    saving.check_folder(stem.parent)
    certain = (*(_FILES.get(command, [f".{command}.txt"]) if files is None else files), f".{command}.json")
    for_word = [ending.replace(".html", ".docx") for ending in certain if options.docx and ending.endswith(".html")]
    saving.check_targets((stem.with_name(stem.name + ending) for ending in (*certain, *for_word)), inputs)
    if command == "study":
        saving.check_appendable(stem.with_name(f"{stem.name}.study.journal"))
    likely = (stem.with_name(stem.name + ending) for ending in _likely(present, options))
    saving.check_targets(path for path in likely if path.is_file() and not saving.is_among(path, inputs))


def _likely(endings: Iterable[str], options: Options) -> Iterator[str]:
    commands = {options.command, *("report", "ensemble") * (options.command == "assess")}
    listed = any(commands & {*names.split()} for names in _WRITERS.values())
    for ending in endings:
        _, word, kind = ending.split(".")
        if kind == options.plots or (kind == "csv" and options.csv):
            writers = {name for words, names in _WRITERS.items() if word in words.split() for name in names.split()}
            if commands & writers or not (listed and writers):
                yield ending
        elif options.command == "simulate" and kind == "yaml" and word.removeprefix("sim").isdigit():
            yield ending
