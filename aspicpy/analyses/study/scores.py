"""How well each estimator did. Errors are relative, (estimate - truth)/truth, and over the fits that succeeded."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from aspicpy.analyses.study.assessing import Covered
from aspicpy.analyses.study.result import CellResult, Comparison, Score
from aspicpy.model.assessment import Array
from aspicpy.model.design import Quantity

PERCENTILES = (5, 25, 50, 75, 95)


def score(
    quantities: Sequence[Quantity],
    truth: Array,
    estimates: Array,
    failures: Sequence[str],
    covered: Sequence[Covered | None],
) -> Score:
    usable = (np.array(failures) == "")[:, None] & (truth != 0)
    errors = np.divide(estimates - truth, truth, where=usable, out=np.full(truth.shape, np.nan))
    scored = {
        name: column[~np.isnan(column)] if not np.isnan(column).all() else np.array([math.nan])
        for name, column in zip(quantities, errors.T, strict=True)
    }
    return Score(
        succeeded=failures.count(""),
        failed=dict(sorted(Counter(filter(None, failures)).items())),
        median_abs_error={name: float(np.median(np.abs(values))) for name, values in scored.items()},
        median_error={name: float(np.median(values)) for name, values in scored.items()},
        mean_error={name: float(values.mean()) for name, values in scored.items()},
        error_percentiles={
            name: dict(zip(map(str, PERCENTILES), np.percentile(values, PERCENTILES).tolist(), strict=True))
            for name, values in scored.items()
        },
        coverage=_coverage(
            quantities, [each for each, failure in zip(covered, failures, strict=True) if each and not failure]
        ),
        estimates=estimates,
        failures=tuple(failures),
        errors=errors,
    )


def _coverage(quantities: Sequence[Quantity], covered: Sequence[Covered]) -> dict[str, dict[Quantity, float]]:
    coverage = {}
    for level in covered[0] if covered else ():
        scored = (column[~np.isnan(column)] for column in np.array([each[level] for each in covered]).T)
        coverage[level] = {q: float(x.mean()) if len(x) else math.nan for q, x in zip(quantities, scored, strict=True)}
    return coverage


def median_abs_errors(cells: Sequence[CellResult], estimator: str, quantity: Quantity) -> Array:
    return np.array([cell.estimators[estimator].median_abs_error[quantity] for cell in cells])


def compare(cells: Sequence[CellResult], quantities: Sequence[Quantity]) -> tuple[Comparison, ...]:
    comparisons = []
    for quantity, names in itertools.product(quantities, itertools.combinations(cells[0].estimators, 2)):
        first, second = (median_abs_errors(cells, name, quantity) for name in names)
        if np.isnan(first).all() or np.isnan(second).all():  # one of them does not estimate this
            continue
        tied = np.isclose(first, second, rtol=1e-3, atol=1e-9)  # as when two estimators reduce to the same fit
        lost, other_lost = np.isnan(first), np.isnan(second)
        counts = ((first < second) & ~tied, (second < first) & ~tied, other_lost & ~lost, lost & ~other_lost)
        comparisons.append(Comparison(quantity, *names, *(int(count.sum()) for count in counts)))
    return tuple(comparisons)
