"""What a design's estimators and quantities take from the areas of its stock."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import get_args

from aspicpy.formats.control.document import Document
from aspicpy.model.areas import area_names, area_quantities
from aspicpy.model.assessment import Model
from aspicpy.model.design import Cell, Quantity, WholeQuantity
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, listed, shown, suggestion


def _true_areas(cell: Cell) -> Model:
    """A model with the stock's areas, and nothing else."""
    fitted = cell.from_fit.model if cell.from_fit else Model()
    column = None if cell.stock.fished_area is None else "fished_area"
    return Model(areas=cell.stock.areas or fitted.areas, fished_area=fitted.fished_area or column)


def with_true_areas(cell: Cell, documents: Mapping[str, Document], notices: list[Notice]) -> Cell:
    """Each estimator is told the stock's areas, unless its document has a key for them, be it null."""
    true, methods = _true_areas(cell), dict(cell.estimators)
    for name, method in methods.items() if area_names(true) else ():
        if not (documents[name].values.get("model") or {}).keys() & {"areas", "fished_area"}:
            methods[name] = replace(method, model=replace(method.model, areas=true.areas, fished_area=true.fished_area))
        elif not area_names(method.model):
            message = f"Estimator {name} takes the stock's two areas for one, and each index for the whole."
            notices.append(Notice("areas_pooled", message))
    return replace(cell, estimators=methods)


def check_quantities(quantities: Sequence[Quantity], cells: Sequence[Cell]) -> None:
    by_area = (name for cell in cells for name in area_quantities(_true_areas(cell)))
    allowed = list(dict.fromkeys((*get_args(WholeQuantity), *by_area)))
    remedy = f"one or more of {listed(allowed)}, each once."
    for name in quantities:
        if name not in allowed:
            raise Fault(f"{shown(name)} is not known.{suggestion(name, allowed)} Give {remedy}", ("quantities",))
    if not quantities or len(set(quantities)) < len(quantities):
        raise Fault(f"give {remedy}", ("quantities",))
