"""From a design's cells to operating models, with everything checked before any long work."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from aspicpy.analyses.simulate.area_model import true_stock
from aspicpy.analyses.simulate.histories import Histories, data_set
from aspicpy.analyses.simulate.operating_model import OperatingModel
from aspicpy.estimators.checks import check
from aspicpy.model.checks.design import REPLICATES, check_stock
from aspicpy.model.design import Cell, Design, Stock, method_name, method_of
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, dotted
from aspicpy.model.fit import SUSPECT, Status
from aspicpy.runs import model_for, run_of
from aspicpy.runs.common.fitted_stock import FittedStock


@dataclass(frozen=True, eq=False)
class Setup:
    cell: Cell
    model: OperatingModel
    fit: FittedStock | None  # that the stock comes from


def as_design(source: object) -> Design:
    """A design as it is. A run, or its result, stands for the stock that it estimates, assessed in the same way."""
    if isinstance(source, Design):
        return source
    assessment = run_of(source).assessment
    method = method_of(assessment)
    cell = Cell({}, Stock(), {method_name(method): method}, assessment)
    design = Design((cell,), assessment.title, assessment.units, assessment.seed, source=assessment.source)
    rules = assessment.projection.scenarios or design.management.rules
    return replace(design, management=replace(design.management, rules=rules))


@contextmanager
def blaming(design: Design, cell: Cell | None = None, estimator: str = "") -> Iterator[None]:
    """Give each `Fault` raised within its file, cell and estimator."""
    try:
        yield
    except Fault as fault:
        named = estimator and f"estimator {estimator}"
        raise design.error(fault.problem, cell, named, dotted(fault.key), fault.year) from None


def replicate_count(design: Design, asked: int | None, default: int) -> int:
    count = next(count for count in (asked, design.replicates, default) if count is not None)
    with blaming(design):
        REPLICATES.check(count, ("replicates",))
    return count


def set_up(design: Design, cells: Sequence[Cell]) -> tuple[list[Setup], Status]:
    if any(cell.age_stock for cell in cells):
        problem = "only `aspicpy evaluate` and `gain` take a stock with ages. Use one of those commands."
        raise design.error(problem, None, "stock.ages")
    fits, status = fits_behind(design, cells)
    setups = []
    for cell, fit in zip(cells, fits, strict=True):
        with blaming(design, cell):
            check_stock(cell.stock, fit is not None)
            setups.append(Setup(cell, true_stock(cell.stock, fit), fit))
    return setups, status


def fits_behind(design: Design, cells: Sequence[Cell]) -> tuple[list[FittedStock | None], Status]:
    """By cell, with each file's model run once. The status has the design's notices, and what makes a fit suspect."""
    sources = {id(cell.from_fit): cell.from_fit for cell in cells if cell.from_fit}
    fits = {key: model_for(assessment).of(assessment).fitted_stock() for key, assessment in sources.items()}
    doubts = [
        Notice(notice.code, f"The stock comes from a suspect fit of {fit.assessment.source.name}. {notice.message}")
        for fit in fits.values()
        for notice in fit.status.warnings
        if notice.code in SUSPECT
    ]
    return [fits.get(id(cell.from_fit)) for cell in cells], Status(True, False, (), ()).with_warnings(
        *design.notices, *doubts
    )


def one_cell(design: Design, number: int | None) -> Cell:
    """The cell at a position counted from 1, which a design with a single cell need not give."""
    count = len(design.cells)
    if (number is None and count > 1) or not 1 <= (1 if number is None else number) <= count:
        raise design.error(
            f"the design has {count} cell{'s' * (count > 1)}. Choose one with --cell, from 1 to {count}."
        )
    return design.cells[(number or 1) - 1]


def check_methods(design: Design, setup: Setup, histories: Histories) -> None:
    """Refuse an estimator that could not be run on data such as the first of these."""
    for name, method in setup.cell.estimators.items():
        with blaming(design, setup.cell, name):
            check(data_set(setup.model, method, histories, 0), method.analysis)
