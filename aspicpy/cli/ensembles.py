"""`--ensemble`, which `project` and `report` share."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, NoReturn

from typer import Option

from aspicpy.cli import steps, terminal
from aspicpy.cli.options import Options, input_files
from aspicpy.model.errors import InputError

Pooled = Annotated[bool, Option("--ensemble", help="Pool the files into one status, Kobe plot and matrix.")]
Weights = Annotated[
    str | None, Option("--weights", metavar="W,W,...", help="Of the ensemble's files, in order. Default: equal.")
]


def only_file(files: list[Path] | None, weights: str | None) -> Path:
    """The input of a call without `--ensemble`."""
    path, *others = input_files(files)
    if others:
        raise InputError(
            f"{len(others) + 1} files were named, and this command takes one. To pool them, add --ensemble."
        )
    if weights is not None:
        raise InputError("--weights is for an ensemble. Name its files, and add --ensemble.")
    return path


def pool(
    files: list[Path] | None, weights: str | None, catches: list[float], options: Options, peels: int | None = None
) -> NoReturn:
    """The results are named after the first file, and replace none of its own. With `peels`, members are diagnosed."""
    from aspicpy.analyses.ensemble.compute import check_ensemble, ensemble
    from aspicpy.analyses.project.compute import with_catches
    from aspicpy.cli import destinations
    from aspicpy.cli.batches.tasks import advice_basis

    paths, with_page = input_files(files), options.command == "report"
    named = [path.resolve() for path in files or ()]
    for path in (path for path in files or () if named.count(path.resolve()) > 1):
        raise InputError(f"{path} is named twice. To give it more say, use --weights.")
    distinct = len({path.name for path in paths}) == len(paths)
    assessments = {
        path.name if distinct else str(path): with_catches(steps.read(path, options, "advice"), catches)
        for path in paths
    }
    shares = check_ensemble(assessments, _numbers(weights))
    inputs = [file for assessment in assessments.values() for file in assessment.source.files]
    endings = [".ensemble.txt", *[".ensemble.html"] * with_page]
    destinations.check_one(paths[0], replace(options, command="ensemble"), inputs, endings)
    steps.announce_compiling(options)
    runs = {name: advice_basis(assessment, options) for name, assessment in assessments.items()}
    pooled = ensemble(runs, shares, jobs=options.jobs)
    if peels is not None:
        from aspicpy.analyses.ensemble.members import diagnosed

        with terminal.progress("Diagnostics", quiet=options.quiet) as progress:
            pooled = diagnosed(pooled, peels, options.jobs, progress)
    steps.conclude(replace(pooled, with_page=with_page), paths[0], inputs, options)


def _numbers(weights: str | None) -> list[float] | None:
    try:
        return None if weights is None else [float(word) for word in weights.split(",")]
    except ValueError:
        raise InputError(f"--weights is {weights!r}. Give numbers with commas between, as in 1,1,2.") from None
