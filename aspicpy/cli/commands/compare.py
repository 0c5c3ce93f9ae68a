"""`compare`."""

from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from aspicpy.cli.options import PLOTTING, Files, Options, comma_items, input_files, with_options
from aspicpy.cli.steps import conclude, prepare, read
from aspicpy.model.errors import InputError

if TYPE_CHECKING:
    pass

Estimators = Annotated[
    str | None, Option("--estimators", metavar="NAME,...", help="Fit each file with each of these estimators.")
]
Vary = Annotated[
    list[str] | None,
    Option("--vary", metavar="KEY=A,B", help="Fit with each value, as in model.shape=logistic,fox. May be repeated."),
]


@with_options(*PLOTTING)
def compare(options: Options, files: Files = None, estimators: Estimators = None, vary: Vary = None) -> None:
    """Fit several files, or one in several ways, and set the results side by side.

    Writes NAME.compare.txt and NAME.compare.json, named after the first file. AICc and F tests are given only where
    they are valid.
    """
    paths = input_files(files)
    variants = list(product(*map(_choices, [*([f"fit.estimator={estimators}"] if estimators else []), *(vary or ())])))
    assessments = {}
    for path, variant in product(paths, variants):
        varied = options
        for key, value in variant:
            varied = varied.setting(key, value)
        assessments[_run_name(path, paths, variant)] = read(path, varied)
    inputs = [file for each in assessments.values() for file in each.source.files]
    prepare(paths[0], options, inputs)

    from aspicpy.analyses.compare import compute as comparison
    from aspicpy.estimators import fit

    found = comparison.compare({name: fit(assessment) for name, assessment in assessments.items()})
    conclude(found, paths[0], inputs, options)


def _choices(vary: str) -> list[tuple[str, str]]:
    key, _, values = vary.partition("=")
    if not comma_items(values):
        raise InputError(f"--vary is {vary!r}. Give a key and its values, as in model.shape=logistic,fox.")
    return [(key.strip(), value) for value in comma_items(values)]


def _run_name(path: Path, paths: list[Path], variant: tuple[tuple[str, str], ...]) -> str:
    """As short as tells the runs apart."""
    file = path.name if len({other.name for other in paths}) == len(paths) else str(path)
    words = [value if key in ("fit.estimator", "model.shape") else f"{key}={value}" for key, value in variant]
    return " ".join([file] * (len(paths) > 1 or not words) + words)
