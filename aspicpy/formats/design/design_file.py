"""A design file, with its factors crossed into cells. Any input that `fit` reads stands for a design too."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, get_args

from aspicpy.formats import reading as formats
from aspicpy.formats.control import keys
from aspicpy.formats.control.document import Document
from aspicpy.formats.control.joining import Data
from aspicpy.formats.control.overrides import Overrides, apply_overrides, native, split_overrides
from aspicpy.formats.control.parts import Part
from aspicpy.formats.control.recommended import recommended
from aspicpy.formats.control.yaml_file import parse_yaml
from aspicpy.formats.design.areas import check_quantities, with_true_areas
from aspicpy.formats.design.factors import Case, Change, changed, crossed, estimator_changes
from aspicpy.formats.files import beside, decode, read_bytes, source_of
from aspicpy.formats.tables.dating import Calendar, rows_by_year
from aspicpy.formats.tables.finding import load_table
from aspicpy.formats.tables.names import roles
from aspicpy.model.age_design import AgeEstimator, AgeStock
from aspicpy.model.assessment import Assessment, Source
from aspicpy.model.checks.age_design import check_age_stock
from aspicpy.model.checks.design import REPLICATES, check_management, check_stock
from aspicpy.model.checks.settings import NOT_NEGATIVE
from aspicpy.model.design import (
    AGE_MANAGEMENT,
    Cell,
    Design,
    IndexRule,
    Management,
    Method,
    MethodName,
    Quantity,
    Stock,
    Tolerable,
    method_name,
    method_of,
)
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, Key, listed
from aspicpy.model.scenarios import Scenario

_METHOD_KEYS = tuple(keys.keys_of(Method))
#: Overrides that are about the design, even when the file named is a control file.
_DESIGN_KEYS = ("stock", "management", "replicates", "quantities", "tolerate", "factors", "estimators", "cases")


@dataclass(frozen=True)
class FitEntry:
    file: str
    set: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class StockEntry(Stock):
    from_fit: str | FitEntry | None = None
    catch_from: str | None = None


@dataclass(frozen=True, kw_only=True)
class AgeStockEntry(AgeStock):
    from_fit: str | FitEntry | None = None


@dataclass(frozen=True)
class AgeSection:
    stock: AgeStockEntry


@dataclass(frozen=True)
class ManagementEntry(Management):
    rules: tuple[Any, ...] = ()  # each an `IndexRule` if it has the key `index`, and otherwise a `Scenario`


@dataclass(frozen=True, kw_only=True)
class DesignFile(Method):
    title: str | None = None
    units: str | None = None
    seed: int = Design.seed
    replicates: int | None = None
    quantities: tuple[Quantity, ...] = Design.quantities
    tolerate: tuple[Tolerable, ...] = ()
    stock: StockEntry
    estimators: tuple[MethodName, ...] | MethodName | Mapping[str, Any] = ()
    factors: Mapping[str, Any] = field(default_factory=dict)
    cases: tuple[Case, ...] = ()
    management: ManagementEntry = field(default_factory=ManagementEntry)


def read_design(path: Path, overrides: Overrides = ()) -> Design:
    """A design file, or anything that `fit` reads: its fit is then the stock, and its settings the estimator."""
    content = read_bytes(path)
    document = yaml_with(path, content, ("stock", "factors", "estimators"))
    if document is not None:
        apply_overrides(document, overrides)
        return _Reader(document, source_of(path, content), path.parent).design()
    ours, theirs = split_overrides(overrides, _DESIGN_KEYS)
    return design_of(assessment_for(path, theirs, gives_ages(ours)), ours)


def gives_ages(overrides: Overrides) -> bool:
    document = Document("design", {})
    apply_overrides(document, split_overrides(overrides, ("stock",))[0])
    return bool(key_for_ages(document))


def assessment_for(source: object, overrides: Overrides, with_ages: bool) -> Assessment:
    """A stock with ages tests the advice, so it is assessed as `assess` would assess it."""
    given = formats.load(source).changed(overrides)
    return (recommended(given) if with_ages else given).assessment("advice")


def design_of(assessment: Assessment, overrides: Overrides = ()) -> Design:
    """The design whose stock is the assessment's fit, and whose estimator is its own."""
    name, method = assessment.source.name, method_of(assessment)
    projection = assessment.projection
    rules = [projection.advice, *projection.scenarios] if projection.advice else list(projection.scenarios)
    rules = [replace(rule, calibrated=True) if projection.calibrated else rule for rule in dict.fromkeys(rules)]
    interim = ["quota" if step.kind == "catch" else "f_last" for step in projection.interim]
    values = {
        **keys.plain(replace(method, analysis="fit"), defaults=False),
        "model": {**keys.plain(method.model, defaults=False), "shape": method.model.shape},
        "stock": {"from_fit": name},
        "management": {"rules": keys.plain(rules) or None, "interim": interim or None},
        "estimators": method_name(method),
        "title": assessment.title,
        "units": assessment.units,
        "seed": assessment.seed,
    }
    document = Document(name, values, notices=list(assessment.notices))
    apply_overrides(document, overrides)
    folder = assessment.source.files[0].parent if assessment.source.files else Path()
    return _Reader(document, assessment.source, folder, {_identity(FitEntry(name)): assessment}).design()


def design_from_mapping(values: Mapping[str, object], overrides: Overrides = (), folder: Path = Path()) -> Design:
    """The keys of a design file, from Python."""
    document = Document("design", {})
    with document.locating():
        document.values = native(dict(values))
    apply_overrides(document, overrides)
    return _Reader(document, Source(document.name), folder).design()


def yaml_with(path: Path, content: bytes, telling: Sequence[str]) -> Document | None:
    """The file's keys, if it is YAML, has one of `telling`, and is not a control file."""
    if path.suffix.lower() not in (".yaml", ".yml", ".json"):
        return None
    document = parse_yaml(decode(content, path.name))
    return document if "data" not in document.values and document.values.keys() & telling else None


def key_for_ages(document: Document) -> Key:
    """The key that shows the stock to be age-structured, if one does."""
    stock = document.values.get("stock")
    return next((("stock", name) for name in ("ages", "harvest_rate") if isinstance(stock, dict) and name in stock), ())


def _management(entry: ManagementEntry, document: Document) -> Management:
    """A stock with ages is by default refitted if the design has data or a production model, and no gain."""
    values = document.values
    stated = {
        name: getattr(entry, name) for name, value in (values.get("management") or {}).items() if value is not None
    }
    defaults = Management(assessment="filter" if entry.tune is None else "refit")
    if key_for_ages(document) and not _age_estimators(document):
        modelled = values["stock"].get("from_fit") or any(values.get(name) for name in ("estimators", *_METHOD_KEYS))
        usual = "refit" if entry.tune is not None or (modelled and entry.gain is None) else "filter"
        defaults = AGE_MANAGEMENT if stated.get("assessment", usual) == "refit" else defaults
    rules = []
    for i, given in enumerate(entry.rules):
        kind = IndexRule if isinstance(given, dict) and "index" in given else Scenario
        rule = keys.build(kind, given, ("management", "rules", i))
        rules.append(rule if rule.name else replace(rule, name=f"Index {rule.index}".replace("_", " ")))
    if "rules" in stated:
        stated["rules"] = tuple(rules)
    return replace(defaults, **stated)


def _age_estimators(document: Document) -> tuple[AgeEstimator, ...]:
    """Those that the design names, in place of production models."""
    given = document.values.get("estimators")
    names: list[Any] = given if isinstance(given, list) else [given]
    return tuple(names) if all(name in get_args(AgeEstimator) for name in names) else ()


def _method(document: Document) -> Method:
    """As in a control file, the empirical conventions estimate the shape unless one is given."""
    built = replace(document, values={**document.values, "stock": {}}).build(DesignFile)
    method = Method(*(getattr(built, key) for key in _METHOD_KEYS))
    shaped = (document.values.get("model") or {}).get("shape")
    if method.analysis == "posterior" and method.posterior.conventions == "empirical" and not shaped:
        return replace(method, model=replace(method.model, shape="generalized"))
    return method


def _identity(entry: FitEntry) -> str:
    return json.dumps([entry.file, entry.set])


class _Reader:
    """Reads each file that the design names once, however many cells use it."""

    def __init__(
        self, document: Document, source: Source, folder: Path, fits: dict[str, Assessment] | None = None
    ) -> None:
        self.document, self.source, self.folder = document, source, folder
        self.fits = fits or {}
        self.catches: dict[str, tuple[int, tuple[float, ...]]] = {}
        self.age_estimators: tuple[AgeEstimator, ...] = ()
        self.files, self.notices = list(source.files), list(document.notices)

    def design(self) -> Design:
        document = self.document
        # What differs between cells is checked in each of them, since a factor may complete it.
        shared = {name: value for name, value in document.values.items() if name not in _METHOD_KEYS}
        if key_for_ages(document):
            shared.pop("scored_from", None)  # which is for `gain`
            self.age_estimators = _age_estimators(document)
            shared["estimators"] = None if self.age_estimators else shared.get("estimators")
        given = replace(document, values={**shared, "stock": {}}).build(DesignFile)
        with document.locating():
            REPLICATES.check(given.replicates, ("replicates",))
            NOT_NEGATIVE.check(given.seed, ("seed",))
            management = _management(given.management, document)
            check_management(management)
            methods = estimator_changes(given.estimators)
            cells = tuple(self._cell(*cell, methods) for cell in crossed(given.factors, given.cases))
            check_quantities(given.quantities, cells)
        for assessment in self.fits.values():
            self.files += assessment.source.files
        return Design(
            cells,
            title=" ".join((given.title or (self.files[0].stem if self.source.files else Design.title)).split()),
            units=" ".join((given.units or "").split()),
            seed=given.seed,
            replicates=given.replicates,
            quantities=given.quantities,
            tolerate=given.tolerate,
            management=management,
            source=replace(self.source, files=tuple(dict.fromkeys(self.files))),
            notices=tuple(dict.fromkeys(self.notices)),
        )

    def _changed(self, changes: Sequence[Change]) -> Document:
        document = changed(self.document, ("stock", *_METHOD_KEYS), changes)
        self.notices += document.notices
        return document

    def _cell(self, factors: dict[str, Any], changes: list[Change], methods: Mapping[str, list[Change]]) -> Cell:
        document = self._changed(changes)
        if key_for_ages(document):
            return self._age_cell(factors, document, changes, methods)
        entry = document.build(DesignFile).stock
        stock = Stock(**{field.name: getattr(entry, field.name) for field in fields(Stock)})
        with document.locating():
            if entry.catch_from:
                if stock.catch is not None or stock.first_year is not None:
                    problem = "the table gives the catches and their years. Remove `catch` and `first_year`."
                    raise Fault(problem, ("stock", "catch_from"))
                first, catch = self._catch(entry.catch_from)
                stock = replace(stock, first_year=first, catch=catch)
            check_stock(stock, entry.from_fit is not None)
        documents = {name: self._changed([*changes, *own]) for name, own in methods.items()}
        estimators = {name: _method(own) for name, own in documents.items()}
        cell = Cell(factors, stock, estimators, self._fit(entry.from_fit) if entry.from_fit else None)
        return with_true_areas(cell, documents, self.notices)

    def _age_cell(
        self, factors: dict[str, Any], document: Document, changes: list[Change], methods: Mapping[str, list[Change]]
    ) -> Cell:
        """A stock from a fit is assessed as that fit was, unless the design has settings of its own."""
        entry = replace(document, values={"stock": document.values["stock"]}).build(AgeSection).stock
        stock = AgeStock(**{field.name: getattr(entry, field.name) for field in fields(AgeStock)})
        with document.locating():
            check_age_stock(stock, entry.from_fit is not None)
        assessment = self._fit(entry.from_fit, with_ages=True) if entry.from_fit else None
        estimators = {name: _method(self._changed([*changes, *own])) for name, own in methods.items()}
        if assessment and estimators == {"default": Method()}:
            estimators = {"default": method_of(assessment)}
        return Cell(factors, Stock(), estimators, assessment, stock, self.age_estimators)

    def _fit(self, entry: str | FitEntry, with_ages: bool = False) -> Assessment:
        entry = FitEntry(entry) if isinstance(entry, str) else entry
        if (identity := _identity(entry)) not in self.fits:
            self.fits[identity] = assessment_for(beside(self.folder, entry.file), entry.set, with_ages)
            self.notices += [Notice(n.code, f"{entry.file}: {n.message}") for n in self.fits[identity].notices]
        return self.fits[identity]

    def _catch(self, name: str) -> tuple[int, tuple[float, ...]]:
        """The first year, and the catches."""
        if name not in self.catches:
            path = beside(self.folder, name)
            table = load_table(path)
            data = Data([Part(table, (name,), Calendar(rows_by_year(table)), path)])
            columns = [column for column in data.columns if roles(column.name) == {"catch"}]
            if len(columns) != 1:
                raise table.error(f"it is not clear which of {listed(table.names)} is the catch. Call one `catch`.")
            values = data.values(columns[0]).tolist()
            for year, value in zip(data.years.tolist(), values, strict=True):
                if not value >= 0:
                    raise columns[0].error("the catch is missing. Give one for each year; 0 is a closure.", year)
            self.catches[name] = int(data.years[0]), tuple(values)
            self.files.append(path)
            self.notices += data.notices
        return self.catches[name]
