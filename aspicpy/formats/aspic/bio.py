"""`.bio`: the stock in each bootstrap trial. It can run to hundreds of megabytes, so it is written in pieces."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from aspicpy.formats.aspic.fortran import Lines, to_number
from aspicpy.formats.files import error, read_text
from aspicpy.model.assessment import Array
from aspicpy.model.limits import MAX_TRIALS, MAX_YEARS
from aspicpy.model.text import printable, scientific
from aspicpy.model.trials import Trials

NUMBERS_A_PIECE = 30_000
FIELD = 16  # characters, as in "  5.78582879E+04"

_SCALES = 10.0 ** (8 - np.arange(-99, 100))  # by exponent, to bring nine digits before the point
_LEADS = np.array([f"  {digit}." for digit in range(10)], "S4")
_DIGITS = (np.arange(10_000)[:, None] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8).view("S4").ravel()
_EXPONENTS = np.array([f"E{exponent:+03d}" for exponent in range(-99, 100)], "S4")


def bio(title: str, trials: Trials) -> Iterator[str]:
    """The lines are as long as `biomass` and `f` are wide, so a projection's `.prb` can be written this way too."""
    letter = "L" if np.allclose(trials.n, 2.0) else "F" if np.allclose(trials.n, 1.0) else "G"
    count, width = trials.biomass.shape
    first = int(trials.years[0])
    yield f"{printable(title)}\n{count:4d}  {letter}\n"
    yield f"{first}\n{first + width - 1}{scientific(trials.last_catch, 3, 'NA'):>12}\n"
    step = max(1, NUMBERS_A_PIECE // (2 * width))
    for start in range(0, count, step):
        part = slice(start, start + step)
        biomass = np.column_stack([trials.bmsy[part], trials.biomass[part]])
        fishing = np.column_stack([trials.fmsy[part], trials.f[part], *([trials.n[part]] if letter == "G" else [])])
        yield "".join(f" {b}\n {f}\n" for b, f in zip(number_lines(biomass), number_lines(fishing), strict=True))


def number_lines(values: Array) -> list[str]:
    """Each row as "%16.8E" would give it, to within the rounding of the last digit, and several times faster."""
    if not ((values == 0) | ((values > 1e-98) & (values < 1e98))).all():
        return ["".join(f" {scientific(value, 8, 'NA'):>15}" for value in row) for row in values.tolist()]
    exponent = np.floor(np.log10(np.where(values == 0, 1.0, values))).astype(np.int64)
    mantissa = np.rint(values * _SCALES[exponent + 99]).astype(np.int64)
    carried = mantissa >= 10**9
    mantissa, exponent = np.where(carried, 10**8, mantissa), exponent + carried
    parts = (_LEADS[mantissa // 10**8], _DIGITS[mantissa // 10**4 % 10**4], _DIGITS[mantissa % 10**4])
    text = np.stack([*parts, _EXPONENTS[exponent + 99]], axis=-1).tobytes().decode("ascii")
    length = FIELD * values.shape[1]
    return [text[start : start + length] for start in range(0, len(text), length)]


#: A `.bio` is a result, not a table: 100,000 trials of 60 years fill 200 MB, so the usual limit would refuse our own.
MAX_BIO_BYTES = 500_000_000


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
    last_catch = lines.number("the last catch") if lines.has_number() else np.nan  # many files have only the year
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
