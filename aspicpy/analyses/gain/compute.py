"""The gain of the filter that a repeated assessment behaves like (Walters 2004, eq. 8)."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from aspicpy.analyses.gain.result import Gain, GainTable, Regression
from aspicpy.analyses.update import walters_filter
from aspicpy.estimators import remedies
from aspicpy.estimators.subsets import peel
from aspicpy.model.assessment import Array, Assessment, measured
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import at, spans
from aspicpy.model.fit import Status
from aspicpy.parallel.threads import Progress, thread_map
from aspicpy.runs import model_for
from aspicpy.runs.common.fitted_stock import FittedStock

FEWEST_ROWS = 3
#: Below this share explained, the filter is a poor stand-in.
POOR = 0.5
#: The two gains are worth telling apart if they differ by more than this.
APART = 0.1


def gain(
    source: Assessment | GainTable, refits: int | None = None, jobs: int | None = None, progress: Progress | None = None
) -> Gain:
    """From a table, or from refits as each of the last `refits` years is added (default: the later half)."""
    if isinstance(source, GainTable):
        assessment, table, fixed = None, source, None
        if refits is not None:
            raise InputError(at("a table has nothing to refit. Leave out the number of refits.", table.source.name))
    else:
        assessment, (table, fixed) = source, _refitted(source, refits, jobs, progress)
    if (rows := int(np.isfinite(table.updated + table.predicted + table.direct).sum())) < FEWEST_ROWS:
        remedy = ["Add rows."] if assessment is None else []
        if assessment and not any(notice.code == "refit_failed" for notice in table.notices):
            remedy = ["Ask for more with --refits, or add an index of the last years."]
        problem = f"{rows} years have all of updated, predicted and direct biomass, and the gain needs {FEWEST_ROWS}."
        raise InputError(at(" ".join([problem, *(n.message for n in table.notices), *remedy]), table.source.name))
    absolute = regression(table.predicted, table.direct, table.updated)
    if math.isnan(absolute.gain):
        problem = "the direct estimate always equals the prediction, so no gain can be seen. Check the two columns."
        raise InputError(at(problem, table.source.name))
    at_fixed_q = None if fixed is None else regression(table.predicted, table.direct, fixed)
    status = Status(True, False, (), ()).with_warnings(*table.notices, *_notices(absolute, at_fixed_q))
    return Gain(
        assessment,
        model_for(assessment).name if assessment else None,
        status,
        absolute.gain,
        absolute,
        at_fixed_q,
        fixed,
        table,
    )


def regression(predicted: Array, direct: Array, updated: Array) -> Regression:
    """The slope through the origin, over the complete rows."""
    complete = np.isfinite(predicted + direct + updated)
    innovation, change, level = (direct - predicted)[complete], (updated - predicted)[complete], updated[complete]
    spread, total, rows = float(innovation @ innovation), float(change @ change), len(change)
    if not spread or rows < 2:
        return Regression(math.nan, math.nan, math.nan, math.nan, math.nan, rows)
    slope = float(innovation @ change) / spread
    left = change - slope * innovation
    return Regression(
        gain=slope,
        standard_error=math.sqrt(left @ left / (rows - 1) / spread),
        r_squared=1.0 - float(left @ left) / total if total else math.nan,
        miss=math.sqrt(np.mean((left / level) ** 2)),
        miss_without_filter=math.sqrt(np.mean((change / level) ** 2)),
        rows=rows,
    )


def _refitted(
    assessment: Assessment, refits: int | None, jobs: int | None, progress: Progress | None
) -> tuple[GainTable, Array]:
    walters_filter.require_dynamics(assessment)
    years = assessment.years
    count = len(years) // 2 if refits is None else refits
    if not FEWEST_ROWS <= count < len(years):
        problem = f"{count} refits were asked of {len(years)} years of data."
        raise assessment.error(f"{problem} There must be {FEWEST_ROWS} or more, and fewer than the years.")
    rows: list[tuple[float, ...]] = []
    before, failed, ahead = None, [], set()
    for i, stock in enumerate(thread_map(partial(_fit_without, assessment), range(count, -1, -1), jobs)):
        if stock is None:
            failed.append(int(years[i - count - 1]))
        else:
            ahead = _running_ahead(stock)
        if i:
            rows.append(_row(before, stock) if before and stock else (math.nan,) * 4)
        before = stock
        if progress:
            progress(i + 1, count + 1)
    predicted, direct, updated, fixed = np.array(rows).T
    message = f"Fits to the data ending in {spans(failed)} failed or were suspect, and are left out."
    lost = Notice("refit_failed", f"{message} {remedies.next_step(assessment, posterior=False)}")
    notices = (*assessment.notices, *([lost] if failed else []))
    lead = set(measured(assessment)) <= ahead
    return GainTable(years[-count:] + lead, updated, predicted, direct, assessment.source, notices), fixed


def _fit_without(assessment: Assessment, years_dropped: int) -> FittedStock | None:
    model = model_for(assessment)
    try:
        run = model.of(peel(assessment, years_dropped, model.purpose), 1, brief=True)
    except InputError:  # too little is left
        return None
    return None if run.status.suspect else run.fitted_stock()


def _running_ahead(stock: FittedStock) -> set[int]:
    """The series of which a value in the year after the last catch is fitted."""
    return {j for j, index in stock.indices.items() if index.weight[len(stock.assessment.years) :].any()}


def _row(before: FittedStock, after: FittedStock) -> tuple[float, ...]:
    """Predicted, direct and updated biomass in the year that `after` adds, and the last again at the earlier q.

    What is new of a series that runs a year past the catches is its value as that year ends.
    """
    assessment, ahead = after.assessment, _running_ahead(before) | _running_ahead(after)
    newest = {j: len(assessment.years) - (j not in ahead) for j in measured(before.assessment)}
    series = [  # a q that starts afresh this year was not known the year before
        j
        for j, t in newest.items()
        if after.indices[j].weight[t : t + 1].any()
        and assessment.years[0] + t not in assessment.series[j].catchability.blocks
    ]
    if not series:
        return (math.nan,) * 4
    old, new = walters_filter.state_after(before, series), walters_filter.state_after(after, series)
    timings = [1.0 if j in ahead else timing for j, timing in zip(series, old.timings, strict=True)]
    predicted = old.stocks.take(old.biomass, after.catch[-1], timings).seen
    direct = np.array([[after.indices[j].observed[newest[j]]] for j in series]) / old.q
    indexed = walters_filter.last_indexed(after, new.timings)
    updated = np.where([[j in ahead] for j in series], new.biomass, indexed)
    weights = walters_filter.precisions([before.indices[j].sigma for j in series])
    return tuple(
        walters_filter.pooled(v, weights).item() for v in (predicted, direct, updated, updated * new.q / old.q)
    )


def is_poor(mimic: Regression) -> bool:
    return mimic.r_squared < POOR or not 0.0 <= mimic.gain <= 1.0


def _notices(absolute: Regression, fixed_q: Regression | None) -> Iterator[Notice]:
    if fixed_q and abs(absolute.gain - fixed_q.gain) > APART:
        yield Notice(
            "scale_revised",
            f"Each refit also revises q and the scale of the stock, so the gain is {absolute.gain:.2f} "
            f"in absolute biomass and {fixed_q.gain:.2f} at a fixed q. Give `update` and `evaluate` the second"
            + (f": --gain {fixed_q.gain:.2f}" if 0.0 <= fixed_q.gain <= 1.0 else ", but only if it is from 0 to 1."),
        )
    usable = fixed_q or absolute
    if is_poor(usable):
        yield Notice(
            "poor_mimic",
            f"The filter is a poor stand-in for this assessment: a gain of {usable.gain:.2f} explains "
            f"{usable.r_squared:.0%} of its corrections. Refit, in place of filtering.",
        )
