"""`series[].area_size`: a series' catch and effort for each unit of the area that it fished."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from aspicpy.formats.control.entries import SeriesEntry
from aspicpy.formats.control.joining import Data
from aspicpy.model.areas import area_names
from aspicpy.model.assessment import Model, Series
from aspicpy.model.checks.settings import POSITIVE
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, Key, listed, shown


def per_area(series: Series, size: float | str | None, model: Model, data: Data, key: Key) -> Series:
    """The series with its catch and effort divided by `size`, a number or a column. Its CPUE does not change."""
    if size is None:
        return series
    key = (*key, "area_size")
    if series.catch is None:
        raise Fault("this divides a catch and its effort, and the series has no catch. Remove it.", key)
    if area_names(model):
        problem = "`model.areas` and `model.fished_area` allow for area themselves, and need whole catches."
        raise Fault(f"{problem} Remove one or the other.", key)
    if series.dated.keys() & {"catch", "effort"}:
        raise Fault("this needs a catch for each year, and these are finer. Divide them in the table.", key)
    if not isinstance(size, str):
        POSITIVE.check(size, key)
        sizes = np.full(len(data.years), size)
    else:
        column = data.find(size, key)
        fished = (series.catch > 0) | (series.effort is not None and series.effort > 0)
        sizes = np.where(fished, data.values(column, signed=True), 1.0)
        for t in np.flatnonzero(~(sizes >= POSITIVE.low)):
            value = "missing" if np.isnan(sizes[t]) else shown(float(sizes[t]))
            problem = f"the area is {value}. Give one above 0 for every year with fishing."
            raise column.error(problem, int(data.years[t]))
    return replace(series, catch=series.catch / sizes, effort=None if series.effort is None else series.effort / sizes)


def per_area_notices(entries: Sequence[SeriesEntry], all_series: Sequence[Series]) -> Iterator[Notice]:
    pairs = [(entry.area_size is not None, series) for entry, series in zip(entries, all_series, strict=True)]
    if divided := [shown(series.name) for sized, series in pairs if sized]:
        yield Notice(
            "per_area",
            f"The catch and effort of {listed(divided)} are divided by area_size. So MSY, biomass and every catch, in "
            "scenarios and advice too, are for one unit of area.",
        )
        whole = [s for sized, s in pairs if s.biomass is not None or (s.catch is not None and not sized)]
        if names := listed(shown(series.name) for series in whole):
            message = f"The catch or absolute biomass of {names} is not divided by an area, and so must be for one unit"
            yield Notice("mixed_area_units", f"{message} of area already. If it is not, divide it too.")
