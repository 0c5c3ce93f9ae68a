"""`.bio`: the stock in each bootstrap trial. It can run to hundreds of megabytes, so it is made in pieces."""

from collections.abc import Iterator

import numpy as np

from aspicpy.analyses.fit.aspic.typesetting import scientific
from aspicpy.model.assessment import Array
from aspicpy.model.trials import Trials
from aspicpy.render.text import printable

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
