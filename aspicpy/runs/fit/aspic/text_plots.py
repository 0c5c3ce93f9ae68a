"""Plots drawn in text, for `.fit`."""

import math
from collections.abc import Mapping

import numpy as np

from aspicpy.model.assessment import Array, Years
from aspicpy.model.fit import Fit
from aspicpy.runs.fit.aspic.typesetting import inert
from aspicpy.runs.fit.aspic.years import printed_residuals

#: Characters on each side of zero in a residual plot.
BAR = 40
COLUMNS = 104
ROWS_A_TICK = 4
MOST_TICKS = 6


def residual_plot(fit: Fit, j: int) -> list[str]:
    residuals = printed_residuals(fit, j)
    finite = residuals[np.isfinite(residuals)]
    if not len(finite):
        return []
    reach = max(1, math.ceil(np.abs(finite).max()))
    lines = [
        "",
        f"UNWEIGHTED LOG RESIDUAL PLOT FOR DATA SERIES # {j + 1}",
        " " * 15 + "".join(f"{reach * step / 4:^10g}" for step in range(-4, 5)).rstrip(),
        " " * 19 + "|    .    " * 8 + "|",
        "Year   Residual    " + "-" * (2 * BAR + 1),
    ]
    for year, residual in zip(fit.series_years.tolist(), residuals.tolist(), strict=True):
        if not math.isfinite(residual):
            lines.append(f"{year:<5d}{'*':>10}{'|':>{BAR + 5}}")
            continue
        length = round(BAR * residual / reach)
        lines.append(f"{year:<5d}{residual:10.4f}    {'=' * -length:>{BAR}}|{'=' * length}")
    return [*lines, " " * 19 + "-" * (2 * BAR + 1)]


def time_plots(fit: Fit) -> list[str]:
    lines = []
    for j, series in enumerate(fit.series):
        title = f"Observed (O) and Estimated (*) CPUE for Data Series # {j + 1} -- {inert(series.name, 40)}"
        lines += _plot(title, fit.series_years, {"O": series.observed, "*": series.predicted})
    if path := fit.trajectory:
        title = "Time Plot of Estimated F/Fmsy and B/Bmsy (dashed line = 1.0)"
        lines += _plot(title, path.year, {"F": path.f_fmsy, "B": path.b_bmsy}, reference=1.0)
    return lines


def _plot(title: str, years: Years, curves: Mapping[str, Array], reference: float = 0.0) -> list[str]:
    """Each curve is drawn with its letter, and "2" marks where two meet."""
    points = [
        (letter, t, value)
        for letter, values in curves.items()
        for t, value in enumerate(values.tolist())
        if 0 <= value < math.inf
    ]
    top = max([reference, *(value for _, _, value in points)])
    if not points or top == 0:
        return []
    tick = _round_step(top / MOST_TICKS)
    height, unit = math.ceil(top / tick) * ROWS_A_TICK, tick / ROWS_A_TICK
    spacing = (COLUMNS - 6) / max(1, len(years) - 1)
    spacing = min(8, math.floor(spacing)) if spacing >= 2 else spacing
    grid = [bytearray(b" " * COLUMNS) for _ in range(height + 1)]
    if reference:
        grid[round(reference / unit)] = bytearray(b" -" * (COLUMNS // 2))
    for letter, t, value in points:
        row, column = grid[round(value / unit)], 2 + round(t * spacing)
        row[column] = ord(letter if chr(row[column]) in " -" + letter else "2")
    lines = ["", "", " " * 16 + title, ""]
    for level in range(height, -1, -1):
        axis = " " * 11 if level % ROWS_A_TICK else f"{level * unit:9.4g} -"
        lines.append(f"{axis}:{grid[level].decode().rstrip()}")
    return [*lines, " " * 11 + ":" + "." * COLUMNS, *_year_axis(years, spacing)]


def _year_axis(years: Years, spacing: float) -> list[str]:
    every, marks, labels = max(1, round(_round_step(8 / spacing))), "", ""
    for t, year in enumerate(years.tolist()):
        if year % every == 0:
            column = 14 + round(t * spacing)
            marks, labels = marks.ljust(column) + ":", labels.ljust(column - 2) + str(year)
    return [marks, labels]


def _round_step(least: float) -> float:
    """The first of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)
