"""`update`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from aspicpy.cli import steps
from aspicpy.cli.options import PLOTTING, FilterGain, Options, with_options
from aspicpy.model.errors import InputError

UpdateFile = Annotated[
    Path | None, Argument(metavar="FILE", help="A control file or a table, or an update file.", show_default=False)
]
NewCatch = Annotated[
    list[str] | None, Option("--catch", metavar="C,C,...", help="The catch in each year since the data end.")
]
NewIndices = Annotated[
    list[str] | None,
    Option("--index", metavar="I,I,...", help="The index in those years, NA if none. Repeat for each series."),
]
Tagged = Annotated[
    str | None,
    Option(
        "--tagging", metavar="U,U,...", help="The share of the stock caught in those years, by tagging; NA if none."
    ),
]
TaggingCv = Annotated[float | None, Option("--tagging-cv", metavar="CV", help="The CV of each such share.")]


@with_options(*PLOTTING)
def update(
    options: Options,
    file: UpdateFile = None,
    catch: NewCatch = None,
    index: NewIndices = None,
    gain: FilterGain = None,
    tagging: Tagged = None,
    tagging_cv: TaggingCv = None,
) -> None:
    """Update biomass between assessments, from new catch and index values.

    Writes NAME.update.txt and NAME.update.json.
    """
    from aspicpy.analyses.update.compute import update
    from aspicpy.analyses.update.inputs import read_update
    from aspicpy.analyses.update.walters_filter import require_dynamics
    from aspicpy.runs import model_for

    options = options.setting("gain", gain).setting("catch", _values("--catch", ",".join(catch)) if catch else None)
    for j, values in enumerate(index or ()):
        options = options.setting(f"indices.{j}.values", _values("--index", values))
    if tagging:
        options = options.setting("tagging.harvest_rate", _values("--tagging", tagging))
    options = options.setting("tagging.cv", tagging_cv)
    path = steps.one_file(file)
    given = read_update(path, options.overrides)
    steps.prepare(path, options, given.source.files)
    steps.show_columns(path, given.assessment.columns if given.assessment else (), options)
    if given.assessment:  # before the long work
        require_dynamics(given.assessment)
    run = model_for(given.assessment).of(given.assessment, options.jobs) if given.assessment else None
    with given.document.locating():
        updated = update(given.interim, run, options.jobs)
    steps.conclude(replace(updated, source=given.source), path, given.source.files, options)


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
