"""`init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from aspicpy.cli import steps, terminal
from aspicpy.cli.options import input_files
from aspicpy.model.errors import InputError
from aspicpy.render.saving import write_files


def init(
    tables: Annotated[
        list[Path] | None,
        Argument(metavar="TABLE...", help="A table of catches and indices, or several to join.", show_default=False),
    ] = None,
    example: Annotated[
        str | None, Option(metavar="NAME", help="Copy this sample, or `man` for the manual pages; `list` names them.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Folder to write in. Default: the table's, or the current one.")
    ] = None,
) -> None:
    """Start a control file from one table or several, or copy a sample.

    No existing file is replaced.
    """
    from aspicpy.cli import samples

    if tables and example is None:
        _start(input_files(tables), out)
    elif example == "list" and not tables:
        terminal.say("\n".join(samples.names()))
    elif example is not None and not tables:
        files = {(out or Path()) / name: source.read_bytes() for name, source in samples.files(example).items()}
        _create(files)
        first = next(iter(files))
        terminal.say(
            f"Now try: {samples.next_step(example)} {_quoted(first.absolute() if example == 'man' else first)}"
        )
    else:
        raise InputError(f"init takes either a table or --example NAME. The samples are: {', '.join(samples.names())}.")


def _start(tables: list[Path], out: Path | None) -> None:
    from aspicpy.formats.control.likely_series import CHOOSE
    from aspicpy.formats.control.starter import starter, starter_name

    target = (out or tables[0].parent) / f"{starter_name(tables)}.yaml"
    text = starter(tables, target.parent)
    _create({target: text})
    first = f"Fill in each {CHOOSE}" if f": {CHOOSE}" in text else "Look it over"
    terminal.say(f"{first}. Then, for status, diagnostics and catch advice:\n  aspicpy assess {_quoted(target)}")


def _create(files: dict[Path, bytes] | dict[Path, str]) -> None:
    """Write those that are new. One that is there already must be the same, as when two samples share a table."""
    new = {path: content for path, content in files.items() if not path.exists()}
    for path, content in files.items():
        steps.check_folder(path.parent)
        if path not in new and not (path.is_file() and path.read_bytes() == content):
            raise InputError(
                f"{path} already exists, and init replaces nothing. Move it, or choose a folder with --out."
            )
    write_files(new)
    for path in files:
        terminal.say(f"Wrote {path}" if path in new else f"Kept {path}, which was there already")


def _quoted(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)
