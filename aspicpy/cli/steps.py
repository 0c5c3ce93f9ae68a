"""What every analysis command does around its own work: read, write, print and exit.

A new command is a module in `commands/`, and its name in that package's list:

    @with_options()
    def profile(options: Options, file: File = None, of: str = "msy") -> None:
        "What --help says."
        from aspicpy import estimators, ...

        analyse(file, options, lambda assessment: profile(estimators.fit(assessment), of))

A command that does not start from a single assessment calls `read` for each input if it needs to, `prepare`, and
`conclude`.
"""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from aspicpy.cli import destinations, failures, terminal
from aspicpy.cli.options import Options, input_files
from aspicpy.cli.windows_names import check_name
from aspicpy.model.errors import InputError, Notice
from aspicpy.render import saving
from aspicpy.render.document import Document
from aspicpy.render.saving import Content

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment, Purpose
    from aspicpy.model.design import Design
    from aspicpy.render.output import Output

MOST_NAMED = 30  # of the files written
COMPILING = "Compiling the numerical code for this kind of fit. This is done once, and later runs start at once."


def analyse(
    file: Path | None, options: Options, work: Callable[["Assessment"], object], purpose: "Purpose" = "fit"
) -> NoReturn:
    """Read one file (or the default), do the work, write and show the results, and exit with the right status."""
    path = one_file(file)
    assessment = read(path, options, purpose)
    prepare(path, options, assessment.source.files)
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


def prepare(path: Path, options: Options, inputs: Iterable[Path] = ()) -> None:
    """Before any long work: check that the results of `path` can be written, and arrange to explain a compilation."""
    destinations.check_one(path, options, inputs)
    announce_compiling(options)


def announce_compiling(options: Options) -> None:
    from aspicpy.kernels.compilation.cache import on_compile

    if not options.quiet:
        on_compile(lambda: terminal.note(COMPILING))


def check_folder(folder: Path) -> None:
    """For a command that names its own files: refuse a folder that could be neither written to nor made."""
    check_name("--out", folder)
    saving.clear_leftovers(folder)
    saving.check_folder(folder)


def read(path: Path, options: Options, purpose: "Purpose" = "fit") -> "Assessment":
    """Read an assessment with the call's overrides, and say which column was taken for what."""
    from aspicpy import formats

    assessment = formats.read(path, options.overrides, purpose)
    show_columns(path, assessment.columns, options)
    return assessment


def deliver(output: "Output", path: Path, inputs: Iterable[Path], options: Options) -> NoReturn:
    """Write the results under the stem of `path`, never over it or `inputs`; show them; and exit."""
    contents = output.contents(options.csv, options.docx)
    files = named_files(contents, options.stem(path))
    saving.write_files(files, [path, *inputs])
    blocks = [block for section in output.summary.sections for block in section.blocks]
    said = [] if options.json or options.quiet else [getattr(block, "text", "") for block in blocks]
    unsaid = (warning for warning in output.warnings if warning.message not in said)
    show_warnings(None if output.command in ("ensemble", "bridge") else path, unsaid)
    if options.json:
        terminal.say(json_line(output, contents))
    elif not options.quiet:
        show_summary(output.summary, list(files))
    raise SystemExit(exit_status(output))


def named_files(contents: Mapping[str, Content], stem: Path) -> dict[Path, Content]:
    return {stem.with_name(stem.name + suffix): content for suffix, content in contents.items()}


def exit_status(output: "Output") -> int:
    return failures.SUSPECT if output.status and output.status.suspect else failures.DONE


def json_line(output: "Output", contents: Mapping[str, Content]) -> str:
    return str(contents[output.json_suffix]).replace("\n", "")


def show_columns(path: Path, columns: Iterable[str], options: Options) -> None:
    if columns and not options.quiet:
        terminal.note(about(path, "; ".join(columns)))


def show_warnings(path: Path | None, warnings: Iterable[Notice]) -> None:
    """`path` is None if they name their files already."""
    for warning in warnings:
        terminal.note(f"Warning: {about(path, warning.message) if path else warning.message}")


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


def offer_resuming(journal: Path, work: str, restart: bool) -> None:
    """After an interruption."""
    if journal.exists():
        terminal.note(f"Finished work is in {journal}. To resume, run {work} again{' without --restart' * restart}.")


def read_design_file(file: Path | None, options: Options) -> tuple[Path, "Design"]:
    from aspicpy.formats.design.design_file import read_design

    path = one_file(file)
    announce_compiling(options)
    design = read_design(path, options.overrides)
    prepare(path, options, design.source.files)
    for columns in dict.fromkeys(cell.from_fit.columns for cell in design.cells if cell.from_fit):
        show_columns(path, columns, options)
    return path, design
