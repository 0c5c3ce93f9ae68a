"""`profile` and `compare`."""

from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from aspicpy.cli.options import PLOTTING, File, Files, Options, input_files, with_options
from aspicpy.cli.steps import analyse, conclude, prepare, read
from aspicpy.model.errors import InputError

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment

Of = Annotated[
    str, Option("--of", metavar="NAME,...", help="Quantities, such as msy, k, fmsy, b_bmsy, f_fmsy, q or effort_msy.")
]
Levels = Annotated[str, Option("--levels", metavar="P,...", help="Confidence levels, in per cent.")]
Estimators = Annotated[
    str | None, Option("--estimators", metavar="NAME,...", help="Fit each file with each of these estimators.")
]
Vary = Annotated[
    list[str] | None,
    Option("--vary", metavar="KEY=A,B", help="Fit with each value, as in model.shape=logistic,fox. May be repeated."),
]


@with_options(*PLOTTING)
def profile(options: Options, file: File = None, of: Of = "msy", levels: Levels = "80,95") -> None:
    """Give likelihood intervals, and for two quantities their joint region.

    Writes NAME.profile.txt and NAME.profile.json. A side on which the data set no limit is reported as open.
    """
    try:
        per_cents = [float(level) for level in _items(levels)]
    except ValueError:
        raise InputError(f"--levels is {levels!r}. Give per cents with commas between, as in 80,95.") from None

    def work(assessment: "Assessment") -> object:
        from aspicpy.analyses.profile.compute import profile
        from aspicpy.estimators import fit

        return profile(fit(assessment), _items(of), per_cents)

    analyse(file, options, work)


@with_options(*PLOTTING)
def compare(options: Options, files: Files = None, estimators: Estimators = None, vary: Vary = None) -> None:
    """Fit several files, or one in several ways, and set the results side by side.

    Writes NAME.compare.txt and NAME.compare.json, named after the first file. AICc and F tests are given only where
    they are valid.
    """
    paths = input_files(files)
    variants = list(product(*map(_choices, [*([f"fit.estimator={estimators}"] if estimators else []), *(vary or ())])))
    prepare(paths[0], options)
    assessments = {}
    for path, variant in product(paths, variants):
        varied = options
        for key, value in variant:
            varied = varied.setting(key, value)
        assessments[_run_name(path, paths, variant)] = read(path, varied)

    from aspicpy.analyses.compare import compute as comparison
    from aspicpy.estimators import fit

    found = comparison.compare({name: fit(assessment) for name, assessment in assessments.items()})
    conclude(found, paths[0], [file for each in assessments.values() for file in each.source.files], options)


def _items(text: str) -> list[str]:
    return list(dict.fromkeys(item.strip() for item in text.split(",") if item.strip()))


def _choices(vary: str) -> list[tuple[str, str]]:
    key, _, values = vary.partition("=")
    if not _items(values):
        raise InputError(f"--vary is {vary!r}. Give a key and its values, as in model.shape=logistic,fox.")
    return [(key.strip(), value) for value in _items(values)]


def _run_name(path: Path, paths: list[Path], variant: tuple[tuple[str, str], ...]) -> str:
    """As short as tells the runs apart."""
    file = path.name if len({other.name for other in paths}) == len(paths) else str(path)
    words = [value if key in ("fit.estimator", "model.shape") else f"{key}={value}" for key, value in variant]
    return " ".join([file] * (len(paths) > 1 or not words) + words)
