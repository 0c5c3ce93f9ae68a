"""ASPICP's inputs: a projection file (`.ctl`), and the bootstrap trials (`.bio`) that it names."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from aspicpy.formats.aspic.fortran import Lines, to_number
from aspicpy.formats.files import beside, decode, error, read_bytes, read_text, source_of
from aspicpy.model.assessment import Array, Source
from aspicpy.model.checks.data import LARGEST_VALUE
from aspicpy.model.limits import MAX_TRIALS, MAX_YEARS
from aspicpy.model.scenarios import Step
from aspicpy.model.trials import Trials

#: A `.bio` is a result, not a table: 100,000 trials of 60 years fill 200 MB, so the usual limit would refuse our own.
MAX_BIO_BYTES = 500_000_000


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


def read_bio(path: Path) -> tuple[str, Trials]:
    """The title and the trials, as written by ASPIC or by aspicpy."""
    file = read_text(path, MAX_BIO_BYTES)
    title = file.text.partition("\n")[0]
    lines = Lines(file)
    lines.ahead = [line for line in lines.ahead if line[0] > 1]  # the title may be empty, or start with #
    lines.start("the number of trials")
    count = lines.integer("the number of trials", 1, MAX_TRIALS)
    letter = lines.word("the model's letter", ("L", "F", "G"))
    lines.start("the first year")
    first = lines.integer("the first year", 0, 999_999)
    lines.start("the year after the data")
    years = lines.integer("the year after the data", first + 1, first + MAX_YEARS) - first
    last_catch = lines.number("the last catch")
    if len(lines.ahead) != 2 * count:
        problem = f"{count:,} trials need {2 * count:,} lines, but there are {len(lines.ahead):,}."
        raise error(f"{problem} Run the bootstrap again to write the file whole.", path.name)
    pairs = [(_row(lines, years + 2), _row(lines, years + 1 + (letter == "G"))) for _ in range(count)]
    biomass, f = (np.array(rows) for rows in zip(*pairs, strict=True))
    n = f[:, -1] if letter == "G" else np.full(count, 2.0 if letter == "L" else 1.0)
    if (n == 0).any():
        raise error(f"the exponent of trial {n.argmin() + 1} is 0. Run the bootstrap again.", path.name)
    span = np.arange(first, first + years, dtype=np.int64)
    last_catch = last_catch if last_catch >= 0 else np.nan
    return title.strip(), Trials(span, biomass[:, 0], f[:, 0], n, biomass[:, 1:], f[:, 1 : years + 1], last_catch)


def _row(lines: Lines, count: int) -> Array:
    """A positive reference point, then values that are not negative."""
    lines.line, text = lines.ahead.pop()
    try:
        values = np.array(text.split(), dtype=float)
    except ValueError:  # Fortran's own spellings, or not numbers at all
        values = np.array([to_number(token) for token in text.split()], dtype=float)
    if len(values) != count:
        raise lines.error(f"there are {len(values)} values where {count} are expected. Run the bootstrap again.")
    if not (values[0] > 0 and ((values >= 0) & (values < np.inf)).all()):
        raise lines.error("a biomass or F is negative or not a number, or Bmsy or Fmsy is 0. Run the bootstrap again.")
    return values
