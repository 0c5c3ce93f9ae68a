"""The factors and cases of a design or of a grid, and a design's estimators, as changes to the file's keys."""

import copy
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, get_args

from aspicpy.formats.control.document import Document
from aspicpy.formats.control.keys import keys_of
from aspicpy.formats.control.overrides import apply_overrides, key_in
from aspicpy.formats.control.yaml_file import scalar
from aspicpy.model.assessment import EstimatorName
from aspicpy.model.cases import Case
from aspicpy.model.checks.design import MAX_CELLS
from aspicpy.model.design import Level, Method, MethodName
from aspicpy.model.faults import Fault, Key, dotted, listed, shown, suggestion

_SETTINGS = tuple(keys_of(Method))
_SECTIONS = ("stock", *_SETTINGS)


__all__ = ["Case", "Change", "changed", "crossed", "estimator_changes", "overlap"]


class Change(NamedTuple):
    path: str  # as for --set
    value: Any
    origin: Key  # where the design file says so


def crossed(
    factors: Mapping[str, Any], cases: Sequence[Case], sections: Sequence[str] = _SECTIONS
) -> list[tuple[dict[str, Level], list[Change]]]:
    """Each cell's levels and its changes, which must be within `sections`. The last factor varies fastest."""
    levels = {name: _levels(name, given, sections) for name, given in factors.items() if given is not None}
    if (count := math.prod(map(len, levels.values()))) > MAX_CELLS:
        raise Fault(f"they cross into {count:,} cells, and the limit is {MAX_CELLS:,}. Use fewer levels.", ("factors",))
    special = [
        (_matching(case, levels, ("cases", i)), _changes(case.set, ("cases", i, "set"), sections), case.skip)
        for i, case in enumerate(cases)
    ]
    cells = []
    for chosen in itertools.product(*levels.values()):
        cell = dict(zip(levels, chosen, strict=True))
        met = [(own, skip) for where, own, skip in special if all(cell[name] in where[name] for name in where)]
        if not any(skip for _, skip in met):
            bundles = [levels[name][level] for name, level in cell.items()] + [own for own, _ in met]
            cells.append((cell, [change for bundle in bundles for change in bundle]))
    if not cells:
        raise Fault("every cell is skipped. Narrow a `where`.", ("cases",))
    return cells


def estimator_changes(given: str | Sequence[str] | Mapping[str, Any]) -> dict[str, list[Change]]:
    """By name. One that is named after an estimator, and does not say otherwise, is that estimator.

    One that is named `posterior`, or sets a key of that section, is a posterior.
    """
    entries = given if isinstance(given, Mapping) else dict.fromkeys([given] if isinstance(given, str) else given)
    changes = {}
    for name, entry in entries.items():
        key = ("estimators", name) if isinstance(given, Mapping) else ("estimators",)
        changes[name] = _changes(entry, key, _SETTINGS)
        paths = {change.path for change in changes[name]}
        named = name == "posterior" and "fit.estimator" not in paths
        sampled = named or any(path.startswith("posterior.") for path in paths)
        if sampled and "analysis" not in paths:
            changes[name].append(Change("analysis", "posterior", key))
        elif name in get_args(EstimatorName) and "fit.estimator" not in paths:
            changes[name].append(Change("fit.estimator", name, key))
        elif not changes[name] and (near := suggestion(name, get_args(MethodName))):
            raise Fault(f"this is not an estimator's name, and it changes no setting.{near}", key)
    return changes or {"default": []}


def changed(base: Document, sections: Sequence[str], changes: Sequence[Change]) -> Document:
    """These sections after `changes`. An error in one of those names the line that made it."""
    _refuse_overlap(changes)
    values = {name: copy.deepcopy(base.values.get(name)) for name in sections}
    if "stock" in values:
        values["stock"] = values["stock"] or {}
    lines = dict(base.lines)
    for change in changes:
        key = key_in(base, change.path)
        lines = {place: line for place, line in lines.items() if place[: len(key)] != key}
        lines |= {key: base.lines[change.origin]} if change.origin in base.lines else {}
    document = Document(base.name, values, lines)
    apply_overrides(document, {change.path: change.value for change in changes})
    return replace(document, overridden=base.overridden)


def overlap(first: str, second: str) -> str:
    """The path that holds the other, or nothing if they are apart."""
    short, long = sorted((first + ".", second + "."), key=len)
    return short[:-1] if long.startswith(short) else ""


def _refuse_overlap(changes: Sequence[Change]) -> None:
    """If two changes met in one key, a factor's level would silently not be what the results say."""
    for first, second in itertools.combinations(changes, 2):
        if path := overlap(first.path, second.path):
            problem = f"{path} is also set by {dotted(first.origin)}."
            raise Fault(f"{problem} Set it in one place; `cases` can set it for chosen cells.", second.origin)


def _levels(name: str, given: Any, sections: Sequence[str]) -> dict[Level, list[Change]]:
    key = ("factors", name)
    if isinstance(given, dict):
        levels = [(scalar(label), _changes(bundle, (*key, label), sections)) for label, bundle in given.items()]
    elif isinstance(given, list) and not any(isinstance(value, dict | list) for value in given):
        levels = [(value, _changes({name: value}, key[:1], sections)) for value in given]
    else:
        listing, naming = "model.shape: [logistic, fox]", "fox: {model.shape: fox}"
        if "stock" in sections:
            listing, naming = "stock.phi: [0.4, 0.5]", "low: {stock.k: 100}"
        remedy = f"Give a key and a list, as in {listing}, or name each level, as in {naming}."
        raise Fault(f"found {shown(given)}. {remedy}", key)
    if not levels or len(dict(levels)) < len(levels):
        raise Fault("a factor needs one level or more, each given once.", key)
    return dict(levels)


def _changes(bundle: Any, key: Key, sections: Sequence[str]) -> list[Change]:
    if bundle is not None and not isinstance(bundle, dict):
        raise Fault(f"expected {{key: value}}, as in {{fit.loss: absolute}}, but found {shown(bundle)}.", key)
    return [change for path, value in (bundle or {}).items() for change in _spelled(path, value, key, sections)]


def _spelled(path: str, value: Any, key: Key, sections: Sequence[str]) -> Iterator[Change]:
    """A whole section, as in fit: {loss: absolute}, changes only the keys that it names."""
    if path.partition(".")[0] not in sections or not all(path.split(".")):
        raise Fault(f"a key here starts with one of {listed(sections)}, as in {sections[0]}.KEY.", (*key, path))
    if path in sections and isinstance(value, dict):
        yield from (Change(f"{path}.{name}", item, (*key, path, name)) for name, item in value.items())
    else:
        yield Change(path, value, (*key, path))


def _matching(case: Case, levels: Mapping[str, Mapping[Level, Any]], key: Key) -> dict[str, list[Level]]:
    if case.skip == bool(case.set):
        raise Fault("a case either has `set` or says `skip: true`. Give one.", key)
    where = {name: given if isinstance(given, list) else [given] for name, given in case.where.items()}
    for name, wanted in where.items():
        if name not in levels:
            problem = f"there is no such factor.{suggestion(name, levels)} The factors are {listed(levels)}."
            raise Fault(problem, (*key, "where", name))
        for level in wanted:
            if level not in list(levels[name]):
                raise Fault(
                    f"{shown(level)} is not a level. Choose from {listed(levels[name])}.", (*key, "where", name)
                )
    return where
