"""Assess a simulated stock afresh each year, and find the filter that does the same (Walters 2004, Fig. 1)."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from aspicpy.analyses.age_gain import predictions
from aspicpy.analyses.age_gain.catch_at_age import catch_at_age
from aspicpy.analyses.age_gain.cohorts import Data, Estimate, survey_fit
from aspicpy.analyses.age_gain.result import AgeGain, CellGains, Errors, Mimic, Rows
from aspicpy.analyses.age_gain.stock import draw
from aspicpy.analyses.age_gain.vpa import vpa
from aspicpy.analyses.gain.compute import APART, is_poor, regression
from aspicpy.analyses.simulate.age_model import AgeModel, Draws, age_model
from aspicpy.analyses.simulate.life_history import vulnerable_biomass
from aspicpy.model.age_design import AgeCell, AgeDesign, AgeEstimator
from aspicpy.model.assessment import Array
from aspicpy.model.checks.age_design import MOST_YEARS
from aspicpy.model.design import describe
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault, at, dotted, listed
from aspicpy.model.fit import Status
from aspicpy.parallel.processes import executor
from aspicpy.parallel.threads import Progress

ASSESSMENTS: dict[AgeEstimator, Callable[[Data], Estimate | None]] = {"vpa": vpa, "catch_at_age": catch_at_age}
#: With q free, one year's survey says nothing of the harvest rate.
FEWEST_YEARS = 2
MOST_TRIALS = 100_000


class Trial(NamedTuple):
    stock: AgeModel
    estimators: tuple[AgeEstimator, ...]
    seed: int
    replicate: int
    draws: Draws | None = None  # of its past, if that follows data


def age_gain(
    design: AgeDesign, refits: int | None = None, jobs: int | None = None, progress: Progress | None = None
) -> AgeGain:
    """The result is the same whatever `jobs` is. `refits` is refused, since every year is assessed."""
    if refits is not None:
        raise InputError(at("a design has no number of refits. Set `scored_from` in its place.", design.source.name))
    count = design.replicates
    if (total := count * len(design.cells)) > MOST_TRIALS:
        problem = f"{total:,} data sets pass the limit of {MOST_TRIALS:,}. Use fewer replicates or levels."
        raise InputError(at(problem, design.source.name))
    stocks = [_stock(design, cell) for cell in design.cells]
    trials = [Trial(stock, design.estimators, design.seed, i) for stock in stocks for i in range(count)]
    done: list[Array] = []
    with executor(jobs) as pool:
        for rows in pool.map(assessed_yearly, trials, chunk=1):
            done.append(rows)
            if progress:
                progress(len(done), total)
    cells = []
    for i, (cell, stock) in enumerate(zip(design.cells, stocks, strict=True)):
        stacked = np.stack(done[i * count : (i + 1) * count], axis=2)
        mimics = (mimic_of(Rows(*rows), design.scored_from - 1) for rows in stacked)
        cells.append(CellGains(cell.factors, stock.years, dict(zip(design.estimators, mimics, strict=True))))
    status = Status(True, False, (), ()).with_warnings(*design.notices, *_notices(cells))
    return AgeGain(design, status, count, tuple(cells))


def _stock(design: AgeDesign, cell: AgeCell) -> AgeModel:
    try:
        stock = age_model(cell.stock)
        if not design.scored_from <= len(stock.years) <= MOST_YEARS:
            problem = f"there are {len(stock.years)} years. Give from `scored_from`, which is {design.scored_from},"
            raise Fault(f"{problem} to the limit of {MOST_YEARS}.", ("stock",))
        stock.survivors(design.seed, range(design.replicates))
    except Fault as fault:
        raise InputError(at(fault.problem, design.source.name, describe(cell.factors), dotted(fault.key))) from None
    return stock


def assessed_yearly(trial: Trial) -> Array:
    """(estimators, the fields of `Rows`, years)."""
    data, true = draw(trial.stock, trial.seed, trial.replicate, trial.draws)
    return np.array([_year_by_year(ASSESSMENTS[name], data, true) for name in trial.estimators])


def _year_by_year(assess: Callable[[Data], Estimate | None], data: Data, true: Array) -> Rows:
    updated, q, by_age, by_delay = np.full((4, len(true)), np.nan)
    for t in range(FEWEST_YEARS - 1, len(true)):
        so_far = data.first(t + 1)
        if estimate := assess(so_far):
            biomass = vulnerable_biomass(estimate.numbers, data.weight, estimate.vulnerability)
            updated[t], q[t] = biomass[-1], survey_fit(so_far, biomass)[0]
            by_age[t], by_delay[t] = (
                predictions.by_age(so_far, estimate),
                predictions.by_delay_difference(so_far, estimate),
            )
    old_q, predicted, delayed = (np.append(np.nan, values[:-1]) for values in (q, by_age, by_delay))
    return Rows(true, updated, predicted, data.survey / old_q, updated * q / old_q, delayed)


def mimic_of(rows: Rows, first: int) -> Mimic:
    """`first` is the position of the first year scored."""
    scored, early = rows.years(slice(first, None)), rows.years(slice(first))
    whole = regression(scored.predicted, scored.direct, scored.updated)
    return Mimic(
        gain=whole.gain,
        regression=whole,
        fixed_q=regression(scored.predicted, scored.direct, scored.updated_at_fixed_q),
        early=regression(early.predicted, early.direct, early.updated_at_fixed_q),
        left_out=len(scored.true) - whole.rows,
        biomass_error=_errors(scored.updated, scored.true),
        delay_difference_error=_errors(scored.delay_difference, scored.predicted),
        rows=rows,
    )


def _errors(values: Array, reference: Array) -> Errors:
    errors = values / reference - 1.0
    scored = errors[~np.isnan(errors)]
    return (
        Errors(float(np.median(scored)), float(np.median(np.abs(scored))))
        if len(scored)
        else Errors(math.nan, math.nan)
    )


def _notices(cells: Sequence[CellGains]) -> Iterator[Notice]:
    mimics = {
        f"{name} in cell {i}" if len(cells) > 1 else name: mimic
        for i, cell in enumerate(cells, 1)
        for name, mimic in cell.estimators.items()
    }
    if lost := sum(mimic.left_out for mimic in mimics.values()):
        total = lost + sum(mimic.regression.rows for mimic in mimics.values())
        yield Notice(
            "refit_failed",
            f"{lost:,} of {total:,} years are left out, because that year's assessment or the one before failed: "
            "the data did not bound the harvest rate, or too few fish were aged.",
        )
    if any(abs(mimic.gain - mimic.fixed_q.gain) > APART for mimic in mimics.values()):
        yield Notice(
            "scale_revised",
            "Each assessment also revises q and the scale of the stock, so the gain in absolute biomass is not that "
            "at a fixed q. It rests largely on the years with the largest estimates.",
        )
    if poor := [name for name, mimic in mimics.items() if is_poor(mimic.fixed_q)]:
        yield Notice("poor_mimic", f"Even at a fixed q, the filter is a poor stand-in for {listed(poor, 10)}.")
