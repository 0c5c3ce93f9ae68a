"""Each run's fit to the catch rate (Polacheck, Hilborn and Punt 1993, Fig. 2b), and to any other index."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Array, Years
from aspicpy.model.fit import Fit
from aspicpy.render.document import Table


class IndexFit(NamedTuple):
    run: str
    series: str
    year: Years
    observed: Array
    predicted: Array


def index_fits(fits: Mapping[str, Fit]) -> Iterator[IndexFit]:
    """Effort averaging follows no stock through time, so it is left out, as in the paper."""
    for name, fit in fits.items():
        for series in fit.series if estimator_of(fit.assessment).has_trajectory else ():
            if np.isfinite(series.observed + series.predicted).any():
                yield IndexFit(name, series.name, fit.series_years, series.observed, series.predicted)


def by_index(fits: Mapping[str, Fit]) -> list[list[IndexFit]]:
    """Together if they are to the same series: one name, and the same values in the years that both have."""
    groups: list[list[IndexFit]] = []
    for each in index_fits(fits):
        if (group := next((group for group in groups if _same_index(group[0], each)), None)) is None:
            groups.append(group := [])
        group.append(each)
    return groups


def _same_index(first: IndexFit, second: IndexFit) -> bool:
    _, here, there = np.intersect1d(first.year, second.year, return_indices=True)
    ratio = first.observed[here] / second.observed[there]
    shared = ratio[~np.isnan(ratio)]
    return first.series == second.series and bool(len(shared)) and np.allclose(shared, 1.0, rtol=1e-3)


def index_table(fits: Mapping[str, Fit]) -> Table:
    rows = [
        (each.run, each.series, *row)
        for each in index_fits(fits)
        for row in zip(each.year.tolist(), each.observed.tolist(), each.predicted.tolist(), strict=True)
    ]
    return Table(["run", "series", "year", "observed", "predicted"], rows, name="compare_indices")
