"""`convert`."""

from enum import StrEnum
from typing import Annotated

from typer import Option

from aspicpy.cli import steps, terminal
from aspicpy.cli.options import File, Options, with_options
from aspicpy.model.errors import InputError
from aspicpy.render.saving import write_files


class Format(StrEnum):
    yaml = "yaml"
    aspic5 = "aspic5"
    aspic7 = "aspic7"


SUFFIXES = {Format.yaml: ".yaml", Format.aspic5: ".inp", Format.aspic7: ".a7inp"}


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

    path = steps.one_file(file)
    to = to or (Format.aspic5 if path.suffix.lower() in (".yaml", ".yml") else Format.yaml)
    assessment = steps.read(path, options)
    text, stem = converted(assessment, to.value), options.stem(path)
    target = stem.with_name(stem.name + SUFFIXES[to])
    if target.exists() and not force and not target.samefile(path):
        raise InputError(f"{target} already exists. Add --force to replace it, or choose a folder with --out.")
    steps.check_folder(target.parent)
    write_files({target: text}, [path, *assessment.source.files])
    steps.show_warnings(path, assessment.notices)
    if not options.quiet:
        terminal.say(f"Wrote {target}")
