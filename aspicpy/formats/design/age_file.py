"""A design file whose stock has ages, as `gain` reads it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from aspicpy.formats.control.document import Document
from aspicpy.formats.control.overrides import Overrides, apply_overrides, native
from aspicpy.formats.design.design_file import key_for_ages, yaml_with
from aspicpy.formats.design.factors import Case, Change, changed, crossed
from aspicpy.formats.files import read_bytes, source_of
from aspicpy.model.age_design import DEFAULT_SURVEY_CV, AgeCell, AgeDesign, AgeEstimator, AgeStock, Survey
from aspicpy.model.assessment import Source
from aspicpy.model.checks.age_design import check_age_stock
from aspicpy.model.checks.design import REPLICATES
from aspicpy.model.checks.settings import NOT_NEGATIVE, Range
from aspicpy.model.design import Design
from aspicpy.model.faults import Fault, listed

_SCORED_FROM = Range(3, float("inf"), "3 or more, since a prediction needs an assessment of two years")


@dataclass(frozen=True, kw_only=True)
class AgeFile:
    title: str | None = None
    seed: int = Design.seed
    replicates: int = 10
    scored_from: int = 5
    stock: Mapping[str, Any]
    estimators: tuple[AgeEstimator, ...] = get_args(AgeEstimator)
    factors: Mapping[str, Any] = field(default_factory=dict)
    cases: tuple[Case, ...] = ()
    management: Any = None  # for `evaluate`


@dataclass(frozen=True)
class _CellFile:
    stock: AgeStock


def read_age_design(given: object, overrides: Overrides = ()) -> AgeDesign | None:
    """From a file or from its keys. None if `given` is no design at all."""
    document, source = None, Source("design")
    if isinstance(given, str | PathLike):
        content = read_bytes(path := Path(given))
        document, source = yaml_with(path, content, ("stock",)), source_of(path, content)
    elif isinstance(given, Mapping) and "stock" in given and "data" not in given:
        document = Document(source.name, {})
        with document.locating():
            document.values = native(dict(given))
    if document is None:
        return None
    if not key_for_ages(document):
        problem = "`gain` takes a design only if its stock has `ages` and a `harvest_rate`."
        raise document.error(Fault(f"{problem} Give those, or run it on a data set from `simulate`.", ("stock",)))
    return _design(document, source, overrides)


def _design(document: Document, source: Source, overrides: Overrides) -> AgeDesign:
    apply_overrides(document, overrides)
    given = document.build(AgeFile)
    with document.locating():
        REPLICATES.check(given.replicates, ("replicates",))
        NOT_NEGATIVE.check(given.seed, ("seed",))
        _SCORED_FROM.check(given.scored_from, ("scored_from",))
        if not given.estimators or len(set(given.estimators)) < len(given.estimators):
            raise Fault(f"give one or both of {listed(get_args(AgeEstimator))}, each once.", ("estimators",))
        cells = tuple(AgeCell(levels, _stock(document, own)) for levels, own in crossed(given.factors, given.cases))
    title = " ".join((given.title or Path(source.name).stem).split())
    notices = tuple(document.notices)
    return AgeDesign(cells, title, given.seed, given.replicates, given.estimators, given.scored_from, source, notices)


def _stock(base: Document, changes: list[Change]) -> AgeStock:
    document = changed(base, ("stock",), changes)
    stock = document.build(_CellFile).stock
    with document.locating():
        check_age_stock(stock)
        if len(stock.indices) > 1:
            raise Fault(f"there are {len(stock.indices)} indices. Give one: the survey.", ("stock", "indices"))
    (survey,) = stock.indices or (Survey(),)
    return replace(stock, indices=(replace(survey, cv=DEFAULT_SURVEY_CV if survey.cv is None else survey.cv),))
