"""Simulated data sets, each with its truth."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from aspicpy.analyses.simulate.operating_model import OperatingModel
from aspicpy.model.areas import AreaFit
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.design import Design, Level, Quantity
from aspicpy.model.fit import NOT_IN_JSON, Status
from aspicpy.model.result import Result


@dataclass(frozen=True, eq=False)
class DataSet:
    replicate: int  # from 1
    assessment: Assessment = field(repr=False, metadata=NOT_IN_JSON)  # the data, ready for `fit`
    truth: Mapping[Quantity, float]
    redrawn: int  # histories set aside before this one
    biomass: Array = field(repr=False)  # true, at the start of each year and of the year after
    f: Array = field(repr=False)
    areas: tuple[AreaFit, ...] = field(default=(), repr=False)  # true; none for a stock in one area


@dataclass(frozen=True, eq=False)
class Simulation(Result):
    analysis: ClassVar[str] = "simulate"

    design: Design = field(repr=False, metadata=NOT_IN_JSON)
    status: Status
    factors: Mapping[str, Level]
    truth_from: str | None  # the model whose estimate the stock is
    stock: OperatingModel = field(repr=False)
    data_sets: tuple[DataSet, ...] = field(repr=False)
