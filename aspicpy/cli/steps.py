"""What every analysis command does around its own work: read, write, print and exit.

A new command is a module in `commands/`, and its name in that package's list:

    @with_options()
    def profile(options: Options, file: File = None, of: str = "msy") -> None:
        "What --help says."
        from aspicpy import estimators, ...

        analyse(file, options, lambda assessment: profile(estimators.fit(assessment), of))

A command that does not start from a single assessment calls `prepare`, `read` for each input if it needs to, and
`conclude`.
"""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from aspicpy.cli import failures, terminal
from aspicpy.cli.options import Options, input_files
from aspicpy.model.errors import InputError, Notice
from aspicpy.render.document import Document
from aspicpy.render.saving import Content, write_files

if TYPE_CHECKING:
    from aspicpy.model.design import Design

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment
    from aspicpy.render.output import Output

MOST_NAMED = 30  # of the files written
COMPILING = "Compiling the numerical code for this kind of fit. This is done once, and later runs start at once."


def analyse(file: Path | None, options: Options, work: Callable[["Assessment"], object]) -> NoReturn:
    """Read one file (or the default), do the work, write and show the results, and exit with the right status."""
    path = one_file(file)
    prepare(path, options)
    assessment = read(path, options)
    conclude(work(assessment), path, assessment.source.files, options)


def conclude(result: object, path: Path, inputs: Iterable[Path], options: Options) -> NoReturn:
    """`deliver` a result's usual output."""
    from aspicpy.analyses.presenting import output_of

    deliver(output_of(result, options.plots), path, inputs, options)


def one_file(file: Path | None) -> Path:
    path, *others = input_files(file)
    if others:
        raise InputError(f"{file} matches {len(others) + 1} files, and this command takes one.")
    return path


def prepare(path: Path, options: Options) -> None:
    """Before any long work: check that the results of `path` can be written, and arrange to explain a compilation."""
    check_folder(options.stem(path).parent)
    announce_compiling(options)


def announce_compiling(options: Options) -> None:
    from aspicpy.kernels.compilation.cache import on_compile

    if not options.quiet:
        on_compile(lambda: terminal.note(COMPILING))


def check_folder(folder: Path) -> None:
    """Refuse a folder that could be neither written to nor made."""
    existing = next((place for place in (folder, *folder.parents) if place.exists()), None)
    if existing is not None and not existing.is_dir():
        raise InputError(f"{existing} is a file, so results cannot go in {folder}. Give --out a folder.")
    if existing is None or not os.access(existing, os.W_OK):
        raise OSError(f"cannot write in {folder}: it is read-only or out of reach. Choose another folder with --out.")


def read(path: Path, options: Options) -> "Assessment":
    """Read an assessment with the call's overrides, and say which column was taken for what."""
    from aspicpy import formats

    assessment = formats.read(path, options.overrides)
    show_columns(path, assessment.columns, options)
    return assessment


def deliver(output: "Output", path: Path, inputs: Iterable[Path], options: Options) -> NoReturn:
    """Write the results under the stem of `path`, never over it or `inputs`; show them; and exit."""
    contents = output.contents(options.csv)
    written = write(contents, options.stem(path), [path, *inputs])
    show_warnings(path, output.warnings)
    if options.json:
        terminal.say(json_line(output, contents))
    elif not options.quiet:
        show_summary(output.summary, written)
    raise SystemExit(exit_status(output))


def write(contents: Mapping[str, Content], stem: Path, inputs: Iterable[Path]) -> list[Path]:
    files = {stem.with_name(stem.name + suffix): content for suffix, content in contents.items()}
    write_files(files, inputs)
    return list(files)


def exit_status(output: "Output") -> int:
    return failures.SUSPECT if output.status and output.status.suspect else failures.DONE


def json_line(output: "Output", contents: Mapping[str, Content]) -> str:
    return str(contents[output.json_suffix]).replace("\n", "")


def show_columns(path: Path, columns: Iterable[str], options: Options) -> None:
    if columns and not options.quiet:
        terminal.note(about(path, "; ".join(columns)))


def show_warnings(path: Path, warnings: Iterable[Notice]) -> None:
    for warning in warnings:
        terminal.note(f"Warning: {about(path, warning.message)}")


def about(path: Path, message: str) -> str:
    """A message led by the file's path, once."""
    if message.startswith(str(path)):
        return message
    return f"{path}{message.removeprefix(path.name)}" if message.startswith(path.name) else f"{path}: {message}"


def show_summary(summary: Document, written: list[Path]) -> None:
    terminal.show(summary)
    first, *others = written
    names = [str(first), *(p.name if p.parent == first.parent else str(p) for p in others)]
    if len(names) > MOST_NAMED:
        names[MOST_NAMED // 2 : -MOST_NAMED // 2] = [f"{len(names) - MOST_NAMED:,} more"]
    terminal.say("\nWrote " + ", ".join(names))


def read_design_file(file: Path | None, options: Options) -> tuple[Path, "Design"]:
    from aspicpy.formats.design.design_file import read_design

    path = one_file(file)
    prepare(path, options)
    design = read_design(path, options.overrides)
    for columns in dict.fromkeys(cell.from_fit.columns for cell in design.cells if cell.from_fit):
        show_columns(path, columns, options)
    return path, design
