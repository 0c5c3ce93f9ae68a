"""The keys of a control file. Sections that name no columns are the model's own dataclasses."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from aspicpy.formats.tables.entry import TableEntry
from aspicpy.model.assessment import (
    AspicOptions,
    Assessment,
    BootstrapSettings,
    Catchability,
    FitSettings,
    Model,
    Parameter,
)
from aspicpy.model.cases import WeightedCase
from aspicpy.model.framework import KOBE, Framework
from aspicpy.model.posterior_settings import PosteriorSettings
from aspicpy.model.scenarios import ProjectionSettings

#: The keys that pass unchanged between a control file and an `Assessment`.
SHARED_KEYS = ("model", "fit", "parameters", "bootstrap", "posterior", "projection", "framework", "seed", "aspic")


@dataclass(frozen=True)
class SeriesEntry:
    """Text names a column, except in `name`, `area` and `timing`."""

    name: str | None = None
    area: str | None = None
    catch: str | tuple[str, ...] | None = None
    index: str | None = None
    effort: str | None = None
    biomass: str | None = None
    missing: tuple[float, ...] = ()  # values of its index, effort or biomass that stand for no observation
    timing: Literal["start", "average", "end"] | float | None = None  # by its dates, or else the average
    weight: float | str = 1.0
    annual_weight: str | None = None
    area_size: float | str | None = None
    catch_weight: str | None = None
    cv: float | str | None = None
    se: float | str | None = None
    log_se: float | str | None = None
    catchability: Catchability = field(default_factory=Catchability)
    creep: float = 0.0
    robust: bool = False
    q: Parameter = field(default_factory=Parameter)
    sigma: Parameter = field(default_factory=Parameter)


@dataclass(frozen=True, kw_only=True)
class Control:
    title: str | None = None
    units: str = Assessment.units
    data: tuple[str | TableEntry | Mapping[str, list[Any]], ...]
    years: tuple[int | None, int | None] | None = None
    series: tuple[SeriesEntry, ...] = ()
    model: Model = field(default_factory=Model)
    fit: FitSettings = field(default_factory=FitSettings)
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    bootstrap: BootstrapSettings = field(default_factory=BootstrapSettings)
    posterior: PosteriorSettings = field(default_factory=PosteriorSettings)
    projection: ProjectionSettings = field(default_factory=ProjectionSettings)
    framework: Framework = KOBE
    seed: int = Assessment.seed
    aspic: AspicOptions | None = None
    factors: Mapping[str, Any] | None = None  # these two make a grid of runs, and do not reach an `Assessment`
    cases: tuple[WeightedCase, ...] | None = None
