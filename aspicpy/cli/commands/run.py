"""`run`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument

from aspicpy.cli import failures, projection_files, terminal
from aspicpy.cli.options import BATCH, DEFAULT_FILES, Options, Trials, input_files, with_options

#: What `run` tries, in order, after a name that is not a file.
ASPIC_SUFFIXES = (".inp", ".INP", ".a7inp", ".A7INP", ".ctl", ".CTL")
DEFAULT_SUM = "aspic.sum"
#: What `run` does with a file that is not an assessment, by its suffix. Each ends with `steps.deliver`.
OTHER_KINDS: dict[str, Callable[[Path, Options], None]] = {".ctl": projection_files.run_ctl}

Names = Annotated[
    list[Path] | None,
    Argument(
        metavar="NAME",
        readable=False,
        help="ASPIC files, with or without the extension. Default: aspic.inp.",
        show_default=False,
    ),
]


@with_options(*BATCH)
def run(options: Options, names: Names = None, trials: Trials = None) -> None:
    """Do what an ASPIC file or an ASPICP file (.ctl) says, and write the files it asks for.

    As in ASPIC, `run NAME SUMNAME` adds the run's row to SUMNAME.sum in place of aspic.sum.
    """
    from aspicpy.cli.batches import batch, one_file, tasks

    names, sum_name = _split_sum_name(names or [])
    if sum_name != DEFAULT_SUM and not options.quiet:
        terminal.note(f"Taking {sum_name} as the name of the summary file.")
    paths = list(dict.fromkeys(map(_with_extension, input_files(names, DEFAULT_FILES[::-1]))))
    assessments = [path for path in paths if path.suffix.lower() not in OTHER_KINDS]
    statuses = []
    if assessments:
        statuses.append(batch.run_batch(assessments, options.setting("bootstrap.trials", trials), tasks.run, sum_name))
    for path in paths:  # last, since they may read what an assessment has just written
        if command := OTHER_KINDS.get(path.suffix.lower()):
            try:
                command(path, options)
            except SystemExit as ended:
                statuses.append(int(ended.code or 0))
            except Exception as error:
                outcome = one_file.failure(error)
                terminal.note(f"Error: {outcome.error}")
                statuses.append(outcome.status)
    raise SystemExit(failures.gravest(statuses))


def _with_extension(name: Path) -> Path:
    if name.is_file() or not name.name:
        return name
    tried = (name.with_name(name.name + suffix) for suffix in ASPIC_SUFFIXES)
    return next((path for path in tried if path.is_file()), name if name.suffix else name.with_suffix(".inp"))


def _split_sum_name(names: list[Path]) -> tuple[list[Path], str]:
    """The second of two names is the summary's if it ends in .sum, or has no extension and is not another input."""
    if len(names) == 2 and not {"*", "?"} & set(str(names[1])):
        first, second = names
        if second.suffix.lower() == ".sum":
            return [first], str(second)
        as_input = _with_extension(second)
        if not second.suffix and (not as_input.exists() or as_input == _with_extension(first)):
            return [first], f"{second}.sum"
    return names, DEFAULT_SUM
