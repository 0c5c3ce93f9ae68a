"""How well each estimator did. Errors are relative, (estimate - truth)/truth, and over the fits that succeeded."""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from aspicpy.model.assessment import Array
from aspicpy.model.design import Level, Quantity
from aspicpy.model.fit import NOT_IN_JSON

PERCENTILES = (5, 25, 50, 75, 95)


@dataclass(frozen=True, eq=False)
class Score:
    succeeded: int
    failed: Mapping[str, int]  # by the code of the first warning that made the fit suspect
    median_abs_error: Mapping[Quantity, float]
    median_error: Mapping[Quantity, float]  # the bias, as a median and as a mean
    mean_error: Mapping[Quantity, float]
    error_percentiles: Mapping[Quantity, Mapping[str, float]] = field(repr=False)
    estimates: Array = field(repr=False, metadata=NOT_IN_JSON)  # (replicates, quantities), failures included
    failures: tuple[str, ...] = field(repr=False, metadata=NOT_IN_JSON)  # by replicate; empty for a success
    errors: Array = field(repr=False, metadata=NOT_IN_JSON)  # (replicates, quantities); NaN for a failure


@dataclass(frozen=True, eq=False)
class CellResult:
    factors: Mapping[str, Level]
    redrawn: int  # histories set aside, because the stock died out or did not end where it should
    estimators: Mapping[str, Score]
    truth: Array = field(repr=False, metadata=NOT_IN_JSON)  # (replicates, quantities)


@dataclass(frozen=True)
class Comparison:
    """Counts of cells. Those left over are ties, or have no result from either estimator."""

    quantity: Quantity
    first: str
    second: str
    first_lower: int  # in median absolute error
    second_lower: int
    only_first: int  # cells in which the second never succeeded
    only_second: int


def score(quantities: Sequence[Quantity], truth: Array, estimates: Array, failures: Sequence[str]) -> Score:
    usable = (np.array(failures) == "")[:, None] & (truth != 0)
    errors = np.divide(estimates - truth, truth, where=usable, out=np.full(truth.shape, np.nan))
    known = {
        name: column[~np.isnan(column)] if not np.isnan(column).all() else np.array([math.nan])
        for name, column in zip(quantities, errors.T, strict=True)
    }
    return Score(
        succeeded=failures.count(""),
        failed=dict(sorted(Counter(filter(None, failures)).items())),
        median_abs_error={name: float(np.median(np.abs(values))) for name, values in known.items()},
        median_error={name: float(np.median(values)) for name, values in known.items()},
        mean_error={name: float(values.mean()) for name, values in known.items()},
        error_percentiles={
            name: dict(zip(map(str, PERCENTILES), np.percentile(values, PERCENTILES).tolist(), strict=True))
            for name, values in known.items()
        },
        estimates=estimates,
        failures=tuple(failures),
        errors=errors,
    )


def median_abs_errors(cells: Sequence[CellResult], estimator: str, quantity: Quantity) -> Array:
    return np.array([cell.estimators[estimator].median_abs_error[quantity] for cell in cells])


def compare(cells: Sequence[CellResult], quantities: Sequence[Quantity]) -> tuple[Comparison, ...]:
    found = []
    for quantity, names in itertools.product(quantities, itertools.combinations(cells[0].estimators, 2)):
        first, second = (median_abs_errors(cells, name, quantity) for name in names)
        if np.isnan(first).all() or np.isnan(second).all():  # one of them does not estimate this
            continue
        tied = np.isclose(first, second, rtol=1e-3, atol=1e-9)  # as when two estimators reduce to the same fit
        lost, other_lost = np.isnan(first), np.isnan(second)
        counts = ((first < second) & ~tied, (second < first) & ~tied, other_lost & ~lost, lost & ~other_lost)
        found.append(Comparison(quantity, *names, *(int(count.sum()) for count in counts)))
    return tuple(found)
