"""The arguments and options that commands share."""

import functools
import glob
import inspect
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from aspicpy.cli.windows_names import check_name
from aspicpy.model.errors import InputError

DEFAULT_FILES = ("control.yaml", "aspic.inp")
_KINDS = "a YAML control file, an ASPIC file or a table. Default: control.yaml, then aspic.inp."

# With Typer's own check that a path is readable, one locked file would stop a whole batch.
File = Annotated[Path | None, Argument(metavar="FILE", readable=False, help=f"The input: {_KINDS}", show_default=False)]
Files = Annotated[
    list[Path] | None, Argument(metavar="FILE", readable=False, help=f"Each is {_KINDS}", show_default=False)
]
Trials = Annotated[int | None, Option("--trials", metavar="N", help="Bootstrap trials, in place of the file's.")]


class PlotFormat(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


@dataclass(frozen=True)
class Options:
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Folder for the results. Default: beside the input.")
    ] = None
    set: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Override a setting, as in model.shape=fox. May be repeated."),
    ] = None
    seed: Annotated[int | None, Option("--seed", metavar="N", help="Random seed, in place of the file's.")] = None
    jobs: Annotated[
        int | None, Option("--jobs", metavar="N", help="Cores to use. Default: all. Results are the same.")
    ] = None
    quiet: Annotated[bool, Option("--quiet", help="Print only warnings and errors.")] = False
    json: Annotated[bool, Option("--json", help="Print the result as one line of JSON, in place of a summary.")] = False
    csv: Annotated[bool, Option("--csv", help="Also write tidy CSV tables.")] = False
    plots: Annotated[
        PlotFormat | None, Option("--plots", case_sensitive=False, help="Also save figures, in this format.")
    ] = None
    docx: Annotated[bool, Option("--docx", help="Also write the report for Word.")] = False
    summary: Annotated[
        Path | None, Option("--summary", metavar="CSV", help="Write one table with a row for each file.")
    ] = None
    scheduler: Annotated[
        str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this dask scheduler's workers.")
    ] = None
    command: str = ""  # the name of the one that was given these

    def __post_init__(self) -> None:
        check_name("--out", self.out)
        check_name("--summary", self.summary)
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs is {self.jobs}. Give 1 or more, or leave it out to use every core.")

    @property
    def overrides(self) -> list[str]:
        """What `formats.read` takes."""
        return [*(self.set or ()), *([] if self.seed is None else [f"seed={self.seed}"])]

    def setting(self, key: str, value: object) -> "Options":
        """These options with one more `--set`, unless the value is None."""
        return self if value is None else replace(self, set=[*(self.set or ()), f"{key}={value}"])

    def stem(self, path: Path) -> Path:
        """Where the results of an input go, without their suffixes."""
        return (self.out or path.parent) / path.stem


SHARED = ("out", "set", "seed", "jobs", "quiet", "json", "csv")
PLOTTING = (*SHARED, "plots")
PAGE = (*PLOTTING, "docx")
BATCH = (*PLOTTING, "summary", "scheduler")


def with_options(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these fields of `Options` (default: `SHARED`), gathered into its first parameter."""
    names = names or SHARED

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def gathered(**given: Any) -> None:
            options = Options(command=command.__name__, **{name: given.pop(name) for name in names})
            command(options, **given)

        _, *own = inspect.signature(command).parameters.values()
        shared = inspect.signature(Options).parameters
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *(shared[name] for name in names))]
        gathered.__dict__["__signature__"] = inspect.Signature(parameters)  # Typer reads both of these
        gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return gathered

    return decorate


def input_files(given: Sequence[Path] | Path | None, defaults: Sequence[str] = DEFAULT_FILES) -> list[Path]:
    """The files named, each once, with wildcards expanded where the shell has not; or else the default file."""
    if not given:
        for default in map(Path, defaults):
            if default.exists():
                return [default]
        raise InputError(
            f"no file was named, and there is no {' or '.join(defaults)} in {Path.cwd()}. "
            "Name a file, or get a sample with `aspicpy init --example hake.csv`."
        )
    named = [given] if isinstance(given, Path) else given
    return list(dict.fromkeys(match for path in named for match in _expand(path)))


def _expand(path: Path) -> list[Path]:
    if not {"*", "?"} & set(str(path)) or os.path.lexists(path):
        return [path]
    pattern = str(path).replace("[", "[[]")  # brackets are ordinary in Windows' file names
    matched = glob.glob(pattern, recursive=True)  # noqa: PTH207 (Path.glob refuses absolute patterns)
    return sorted(map(Path, matched)) or [path]


Peels = Annotated[int, Option("--peels", metavar="N", min=0, help="Years to drop, one by one, in the retrospective.")]


Catches = Annotated[
    list[str] | None,
    Option("--catch", metavar="C,C,...", help="Constant catches to project, besides the file's scenarios."),
]


def catch_list(given: list[str] | None) -> list[float]:
    words = [word.strip() for text in given or () for word in text.split(",")]
    for word in words:
        # A leading zero, as in 1,000, is the mark of a thousands separator.
        if not re.fullmatch(r"((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?", word) or float(word) > 1e30:
            raise InputError(
                f"--catch {','.join(given or ())}: {word!r} is not a catch. Give numbers of 0 or more with commas "
                "between them and no thousands separators, as in --catch 800,1000,1200."
            )
    return list(map(float, words))


def comma_items(text: str) -> list[str]:
    return list(dict.fromkeys(item.strip() for item in text.split(",") if item.strip()))


DesignFile = Annotated[
    Path | None,
    Argument(
        metavar="FILE",
        help="A design file, or anything that `fit` reads, whose fit is then the truth. Default: control.yaml.",
        show_default=False,
    ),
]


Replicates = Annotated[int | None, Option("--replicates", metavar="N", help="Replicates, in place of the file's.")]


CellNumber = Annotated[int | None, Option("--cell", metavar="N", help="Which cell of a design with factors, from 1.")]


FilterGain = Annotated[float | None, Option("--gain", metavar="G", help="The filter's gain, from 0 to 1.")]
