"""`gain` and `update`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from aspicpy.cli import steps as running
from aspicpy.cli import terminal
from aspicpy.cli.commands.evaluate import FilterGain
from aspicpy.cli.options import PLOTTING, Options, with_options
from aspicpy.model.errors import InputError

GainFile = Annotated[
    Path | None,
    Argument(
        metavar="FILE",
        help="Anything that `fit` reads, or a table with columns updated, predicted and direct.",
        show_default=False,
    ),
]
UpdateFile = Annotated[
    Path | None, Argument(metavar="FILE", help="Anything that `fit` reads, or an update file.", show_default=False)
]
Refits = Annotated[int | None, Option("--refits", metavar="N", help="Last years to add one by one. Default: half.")]
NewCatch = Annotated[
    list[str] | None, Option("--catch", metavar="C,C,...", help="The catch in each year since the data end.")
]
NewIndices = Annotated[
    list[str] | None,
    Option("--index", metavar="I,I,...", help="The index in those years, NA if none. Repeat for each series."),
]


@with_options(*PLOTTING)
def gain(options: Options, file: GainFile = None, refits: Refits = None) -> None:
    """Estimate how much a new index moves an assessment: the gain of Walters' filter.

    Writes NAME.gain.txt and NAME.gain.json.
    """
    from aspicpy.analyses.gain.compute import gain
    from aspicpy.analyses.update.inputs import read_gain_input

    path = running.one_file(file)
    running.prepare(path, options)
    source = read_gain_input(path, options.overrides)
    running.show_columns(path, getattr(source, "columns", ()), options)
    with terminal.progress("Refits", options.quiet) as progress:
        found = gain(source, refits, options.jobs, progress)
    running.conclude(found, path, source.source.files, options)


@with_options(*PLOTTING)
def update(
    options: Options, file: UpdateFile = None, catch: NewCatch = None, index: NewIndices = None, gain: FilterGain = None
) -> None:
    """Update biomass between assessments, from new catch and index values.

    Writes NAME.update.txt and NAME.update.json.
    """
    from aspicpy import estimators
    from aspicpy.analyses.update.compute import update
    from aspicpy.analyses.update.inputs import read_update

    options = options.setting("gain", gain).setting("catch", _values("--catch", ",".join(catch)) if catch else None)
    for j, values in enumerate(index or ()):
        options = options.setting(f"indices.{j}.values", _values("--index", values))
    path = running.one_file(file)
    running.prepare(path, options)
    given = read_update(path, options.overrides)
    running.show_columns(path, given.assessment.columns if given.assessment else (), options)
    fit = estimators.fit(given.assessment) if given.assessment else None
    with given.document.locating():
        found = update(given.interim, fit, options.jobs)
    running.conclude(replace(found, source=given.source), path, given.source.files, options)


def _values(option: str, text: str) -> str:
    """Numbers with commas between, as a list for an override."""
    words = [word.strip() for word in text.split(",")]
    try:
        if any(word[:1] == "0" and word[1:2].isdigit() for word in words):  # as in 1,050
            raise ValueError
        return f"[{', '.join('null' if word.upper() in ('', 'NA') else repr(float(word)) for word in words)}]"
    except ValueError:
        remedy = "Give numbers with a decimal point and no thousands separator, and commas between years."
        raise InputError(f"{option} {text!r} is not understood. {remedy}") from None
