"""`compare`."""

from dataclasses import replace
from difflib import get_close_matches
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

from typer import Option

from aspicpy.cli import destinations, terminal
from aspicpy.cli.options import PAGE, Files, Options, comma_items, input_files, with_options
from aspicpy.cli.steps import announce_compiling, conclude, prepare, show_columns
from aspicpy.model.errors import InputError

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment, Purpose
    from aspicpy.runs.common.run import Run

#: What `--estimators` takes beside the estimators, and the `posterior.conventions` that each sets.
POSTERIORS = {"posterior": None, "jabba": "jabba"}

Variant = tuple[tuple[str, str], ...]
Estimators = Annotated[
    str | None,
    Option("--estimators", metavar="NAME,...", help="Use each of these on each file: estimators, posterior or jabba."),
]
Vary = Annotated[
    list[str] | None,
    Option("--vary", metavar="KEY=A,B", help="Fit with each value, as in model.shape=logistic,fox. May be repeated."),
]
Bridged = Annotated[bool, Option("--bridge", help="Go from the first file to the second, one change at a time.")]


@with_options(*PAGE)
def compare(
    options: Options, files: Files = None, estimators: Estimators = None, vary: Vary = None, bridge: Bridged = False
) -> None:
    """Set runs side by side, or bridge from last year's assessment to this year's.

    Writes NAME.compare.txt and NAME.compare.json, named after the first file. AICc and F tests are given only where
    they are valid.

    A bridge runs the files as `assess` does, and the first may be a stored JSON result. It writes NAME.bridge.html,
    .csv, .txt and .json, named after the second.
    """
    paths = input_files(files)
    if bridge:
        if estimators or vary:
            raise InputError("--bridge applies the two files' own differences. Leave out --estimators and --vary.")
        _bridge(paths, replace(options, command="bridge"))
    if options.docx:
        raise InputError("--docx writes a page for Word, and only a bridge has one. Add --bridge, or leave it out.")
    variants = list(product(*map(_choices, [*([f"fit.estimator={estimators}"] if estimators else []), *(vary or ())])))
    runs, shown = {}, set()
    for path, variant in product(paths, variants):
        assessment, _ = runs[_run_name(path, paths, variant)] = _read(path, variant, options)
        if (path, assessment.columns) not in shown:
            shown.add((path, assessment.columns))
            show_columns(path, assessment.columns, options)
    inputs = [file for assessment, _ in runs.values() for file in assessment.source.files]
    prepare(paths[0], options, inputs)

    from aspicpy.analyses.compare import compute as comparison

    comparison.check_count(len(runs))
    compared = comparison.compare({name: _assess(*run, options) for name, run in runs.items()})
    conclude(compared, paths[0], inputs, options)


def _bridge(paths: list[Path], options: Options) -> NoReturn:
    from aspicpy.analyses.bridge.compute import bridge, read_bridge

    if len(paths) != 2:
        named = "one was" if len(paths) == 1 else f"{len(paths)} were"
        raise InputError(f"--bridge takes two different files, last year's and then this year's, and {named} named.")
    plan = read_bridge(paths[0], paths[1], options.overrides)
    for path, assessment in zip(paths, (plan.steps[0].assessment, plan.this), strict=True):
        show_columns(path, assessment.columns, options)
    destinations.check_one(paths[1], options, plan.source.files, [".bridge.html", ".bridge.csv", ".bridge.txt"])
    announce_compiling(options)
    with terminal.progress("Steps", options.quiet, logged=True) as progress:
        result = bridge(plan, options.jobs, progress)
    conclude(result, paths[1], plan.source.files, options)


def _read(path: Path, variant: Variant, options: Options) -> tuple["Assessment", "Purpose"]:
    """Unless the variant names an estimator, a file is a posterior if its advice rests on one."""
    from aspicpy import formats

    purpose: Purpose = "advice"
    for key, value in variant:
        if key == "fit.estimator" and value.lower() in POSTERIORS:
            purpose, options = "posterior", options.setting("posterior.conventions", POSTERIORS[value.lower()])
        elif key == "fit.estimator" and (near := get_close_matches(value.lower(), POSTERIORS, 1, 0.75)):
            raise InputError(f"there is no estimator {value!r}. Did you mean `{near[0]}`?")
        else:
            purpose, options = "fit" if key == "fit.estimator" else purpose, options.setting(key, value)
    return formats.read(path, options.overrides, purpose), purpose


def _assess(assessment: "Assessment", purpose: "Purpose", options: Options) -> "Run":
    from aspicpy.runs import model_for

    model = model_for(assessment, purpose)
    with terminal.progress(model.name.capitalize(), options.quiet) as progress:
        return model.of(assessment, options.jobs, progress)


def _choices(vary: str) -> list[tuple[str, str]]:
    key, _, values = vary.partition("=")
    if not comma_items(values):
        raise InputError(f"--vary is {vary!r}. Give a key and its values, as in model.shape=logistic,fox.")
    return [(key.strip(), value) for value in comma_items(values)]


def _run_name(path: Path, paths: list[Path], variant: Variant) -> str:
    """As short as tells the runs apart."""
    file = path.name if len({other.name for other in paths}) == len(paths) else str(path)
    words = [value if key in ("fit.estimator", "model.shape") else f"{key}={value}" for key, value in variant]
    return " ".join([file] * (len(paths) > 1 or not words) + words)
