"""`init`, `check` and `convert`: the commands that fit nothing."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from aspicpy.cli import failures, terminal
from aspicpy.cli import steps as running
from aspicpy.cli.options import File, Files, Options, input_files, with_options
from aspicpy.model.errors import InputError
from aspicpy.render.saving import write_files


class Format(StrEnum):
    yaml = "yaml"
    aspic5 = "aspic5"
    aspic7 = "aspic7"


SUFFIXES = {Format.yaml: ".yaml", Format.aspic5: ".inp", Format.aspic7: ".a7inp"}


def init(
    table: Annotated[
        Path | None, Argument(metavar="TABLE", help="A table of catches and indices.", show_default=False)
    ] = None,
    example: Annotated[
        str | None, Option(metavar="NAME", help="Copy this sample, or `man` for the manual pages; `list` names them.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Folder to write in. Default: the table's, or the current one.")
    ] = None,
) -> None:
    """Start a control file from a table, or copy a sample.

    No existing file is replaced.
    """
    from aspicpy.cli import samples

    if table is not None and example is None:
        from aspicpy.formats.control.starter import starter

        target = (out or table.parent) / f"{table.stem}.yaml"
        _create({target: starter(table, target.parent)})
        terminal.say(f"Look it over, and then run: aspicpy fit {_quoted(target)}")
    elif example == "list" and table is None:
        terminal.say("\n".join(samples.names()))
    elif example is not None and table is None:
        files = {(out or Path()) / name: source.read_bytes() for name, source in samples.files(example).items()}
        _create(files)
        first = next(iter(files))
        terminal.say(
            f"Now try: {samples.next_step(example)} {_quoted(first.absolute() if example == 'man' else first)}"
        )
    else:
        raise InputError(f"init takes either a table or --example NAME. The samples are: {', '.join(samples.names())}.")


@with_options("set", "quiet", "json")
def check(options: Options, files: Files = None) -> None:
    """Validate and summarize input files, without fitting."""
    from aspicpy.analyses.check.report import check_result, check_summary
    from aspicpy.cli.batches.one_file import failure

    statuses = []
    for path in input_files(files):
        try:
            assessment = running.read(path, options)
        except (InputError, OSError) as error:
            outcome = failure(error)
            statuses.append(outcome.status)
            terminal.note(f"Error: {outcome.error}")
            if options.json:
                terminal.say(outcome.error_json(path))
            continue
        running.show_warnings(path, assessment.notices)
        if options.json:
            terminal.say(json.dumps(check_result(assessment), allow_nan=False))
        elif not options.quiet:
            terminal.show(check_summary(assessment))
    raise SystemExit(failures.gravest(statuses))


@with_options("out", "set", "seed", "quiet")
def convert(
    options: Options,
    file: File = None,
    to: Annotated[
        Format | None, Option(help="Default: aspic5 for a YAML file, and yaml for any other.", show_default=False)
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace an existing file, unless it is an input.")] = False,
) -> None:
    """Convert between YAML, ASPIC 5 and ASPIC 7 control files.

    Writes NAME.yaml, NAME.inp or NAME.a7inp, with the data in it. What the format cannot express is refused by name.
    """
    from aspicpy.formats.conversion import convert as converted

    path = running.one_file(file)
    to = to or (Format.aspic5 if path.suffix.lower() in (".yaml", ".yml") else Format.yaml)
    assessment = running.read(path, options)
    text, stem = converted(assessment, to.value), options.stem(path)
    target = stem.with_name(stem.name + SUFFIXES[to])
    if target.exists() and not force and not target.samefile(path):
        raise InputError(f"{target} already exists. Add --force to replace it, or choose a folder with --out.")
    running.check_folder(target.parent)
    write_files({target: text}, [path, *assessment.source.files])
    running.show_warnings(path, assessment.notices)
    if not options.quiet:
        terminal.say(f"Wrote {target}")


def _create(files: dict[Path, bytes] | dict[Path, str]) -> None:
    """Write those that are new. One that is there already must be the same, as when two samples share a table."""
    new = {path: content for path, content in files.items() if not path.exists()}
    for path, content in files.items():
        running.check_folder(path.parent)
        if path not in new and not (path.is_file() and path.read_bytes() == content):
            raise InputError(
                f"{path} already exists, and init replaces nothing. Move it, or choose a folder with --out."
            )
    write_files(new)
    for path in files:
        terminal.say(f"Wrote {path}" if path in new else f"Kept {path}, which was there already")


def _quoted(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)
