"""ASPICP's projection file (`.ctl`)."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from aspicpy.formats.aspic.fortran import Lines
from aspicpy.formats.files import beside, decode, read_bytes, source_of
from aspicpy.model.assessment import Source
from aspicpy.model.checks.data import LARGEST_VALUE
from aspicpy.model.limits import MAX_YEARS
from aspicpy.model.scenarios import Step


@dataclass(frozen=True)
class ProjectionFile:
    title: str
    bio: Path
    intervals: Literal["bias_corrected", "percentile"]
    smooth: bool
    skipped_years: int  # at the start of plots
    steps: tuple[Step, ...]  # one for each year
    source: Source  # its files are the `.ctl` and the `.bio`


def read_ctl(path: Path) -> ProjectionFile:
    content = read_bytes(path)
    lines = Lines(decode(content, path.name))
    title = lines.title("the title").removeprefix("*")
    name = lines.title("the name of the .bio file")
    if not lines.text.startswith(("'", '"')) and (match := re.match(r"(?i)(.*?\.bio)\b|\S+", name)):
        name = match[0]  # without quotes, a comment may follow
    bio = beside(path.parent, name)
    lines.title("the placeholder")
    lines.start("the kind of interval")
    kind, smooth = "BC", True
    if not lines.has_number():
        kind = lines.word("the kind of interval", ("BC", "PC"))
        smooth = bool(lines.integer("the flag for smoothing", 0, 1))
    lines.start("the years to leave out of plots")
    skipped = lines.integer("the number of years to leave out of plots", 0, MAX_YEARS)
    lines.start("the years to project")
    count = lines.integer("the number of years to project", 0, MAX_YEARS)
    steps = tuple(_step(lines, f"year {t + 1} of {count}") for t in range(count))
    source = source_of(path, content, bio)
    return ProjectionFile(
        title, bio, "percentile" if kind == "PC" else "bias_corrected", smooth, skipped, steps, source
    )


def _step(lines: Lines, what: str) -> Step:
    lines.start(what)
    value = lines.number(f"the value for {what}")
    if not 0 <= value <= LARGEST_VALUE:
        raise lines.error(f"the value for {what} is {value:g}. Give a catch, or a multiple of F, of 0 or more.")
    return Step("catch" if lines.word(f"the letter for {what}", ("Y", "F")) == "Y" else "f_last", value)
