"""Changes to a document, from `--set key.path=value` or from Python."""

import re
from collections.abc import Container, Mapping, Sequence
from os import PathLike, fspath
from typing import Any

from aspicpy.formats.control.document import Document
from aspicpy.formats.control.entries import SeriesEntry
from aspicpy.formats.control.keys import keys_of
from aspicpy.formats.control.yaml_file import MAX_DEPTH, parse_value, scalar
from aspicpy.formats.files import error
from aspicpy.model.assessment import SCALE_PARAMETERS
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, Key, dotted, listed, shown, suggestion

Overrides = Sequence[str] | Mapping[str, object]

_SEARCH_KEYS = ("start", "bounds", "grid")


def apply_overrides(document: Document, overrides: Overrides) -> None:
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(_parse, overrides)
    with document.locating():
        for path, value in pairs:
            document.overridden.append(_key(path))  # so that a name that is not there is blamed on the override
            key = document.overridden[-1] = key_in(document, path)
            _set(document, key, native(value, key))
        _supersede_parameters(document)


def split_overrides(overrides: Overrides, sections: Container[str]) -> tuple[Overrides, Overrides]:
    """Those whose key begins with one of `sections`, and the rest."""

    def part(inside: bool) -> Overrides:
        chosen = [text for text in overrides if (re.split("[.=]", text)[0].strip() in sections) == inside]
        return {key: overrides[key] for key in chosen} if isinstance(overrides, Mapping) else chosen

    return part(True), part(False)


def native(value: Any, key: Key = ()) -> Any:
    """A copy made of dicts, lists and scalars, from whatever holds them: arrays, data frames, tuples, paths."""
    if len(key) > MAX_DEPTH:
        raise Fault(f"the nesting passes the limit of {MAX_DEPTH} levels. Does a value contain itself?", key[:1])
    if value is None or type(value) in (float, int, str, bool):
        return value
    if isinstance(value, PathLike):
        return fspath(value)
    if names := getattr(getattr(value, "dtype", None), "names", None):  # a numpy record array
        value = {name: value[name] for name in names}
    elif hasattr(value, "tolist"):
        return native(value.tolist(), (*key, 0)) if getattr(value.dtype, "kind", "O") == "O" else value.tolist()
    elif hasattr(value, "columns") and getattr(getattr(value, "index", None), "name", None):
        value = value.reset_index(drop=value.index.name in value.columns)  # a data frame indexed by year
    if hasattr(value, "keys") or hasattr(value, "columns"):
        names = value.keys() if hasattr(value, "keys") else value.columns
        return {str(name): native(value[name], (*key, str(name))) for name in names}
    if hasattr(value, "__len__") and hasattr(value, "__getitem__") and not isinstance(value, str | bytes):
        return [native(item, (*key, i)) for i, item in enumerate(value)]
    return str(value)


def _parse(override: str) -> tuple[str, Any]:
    path, equals, text = (part.strip() for part in override.partition("="))
    if not equals or not text:
        raise error("write key=value, as in fit.loss=absolute; null restores a default.", f"--set {shown(override)}")
    # Only brackets and quotes call for the parser. Without them, a title may hold a colon or a #.
    return path, parse_value(text, f"--set {path}") if text[0] in "[{'\"" else scalar(text)


def key_in(document: Document, path: str) -> Key:
    """The key that a dotted path means. A series goes by its position, its name, or else a column that it names."""
    key, given = _key(path), document.values.get("series")
    if key[0] != "series" or len(key) == 1 or (key[1] in keys_of(SeriesEntry) and not isinstance(given, list)):
        return key  # a lone series may be written without its list
    entries = [each if isinstance(each, dict) else {} for each in (given if isinstance(given, list) else [given])]
    if isinstance(key[1], int) and key[1] <= len(entries):
        return key
    rest = path.removeprefix("series.")
    for roles in (("name",), ("index", "effort", "biomass"), ("catch",)):
        names = [(str(each[role]), j) for j, each in enumerate(entries) for role in roles if each.get(role)]
        # A name may hold dots itself, so the longest that the path starts with is the one meant.
        starts = [(name, j) for name, j in names if f"{rest}.".casefold().startswith(f"{name}.".casefold())]
        if meant := [(name, j) for name, j in starts if len(name) == max(len(name) for name, _ in starts)]:
            if len(meant) > 1:
                raise Fault(f"{len(meant)} series are called {shown(meant[0][0])}. Give each its own `name`.", key[:1])
            name, j = meant[0]
            return _key(f"series.{j}{rest[len(name) :]}")
    if isinstance(key[1], int):
        return key
    labels = (
        next(filter(None, map(each.get, ("name", "index", "effort", "biomass", "catch"))), "") for each in entries
    )
    if not (choices := [str(label) for label in labels if label]):
        remedy = "Write series.0 for the first, or name them in a control file, which `aspicpy init` starts."
        raise Fault(f"no series has been named, so none is called {shown(key[1])}. {remedy}", key[:1])
    problem = f"no series is called {shown(key[1])}.{suggestion(key[1], choices)}"
    raise Fault(f"{problem} The series are {listed(choices)}; a position, counting from 0, will do too.", key[:1])


def _key(path: str) -> Key:
    parts = path.split(".")
    if not all(parts) or len(parts) > MAX_DEPTH:
        raise error("write a key as words joined by dots, as in series.0.weight.", f"--set {shown(path)}")
    return tuple(int(part) if part.isdecimal() and len(part) < 9 else part for part in parts)


def _set(document: Document, key: Key, value: Any) -> None:
    parent: Any = document.values
    for depth, part in enumerate(key):
        if isinstance(parent, dict):
            part = str(part)
            parent.setdefault(part, None)
        elif not isinstance(part, int) or part > len(parent):
            problem = (
                f"this is a list of {len(parent)}. Name a position, counting from 0, as in {dotted(key[:depth])}.0."
            )
            raise Fault(problem, key[:depth])
        elif part == len(parent):
            parent.append(None)
        if depth < len(key) - 1:
            parent[part] = _container(parent[part], key[: depth + 1], key[depth + 1])
            parent = parent[part]
        elif isinstance(parent, list) and value is None and key[0] in ("series", "projection"):
            del parent[int(part)]
            document.lines = _closed_up(document.lines, key)
        else:
            if isinstance(parent, dict):
                _supersede_search(document, parent, key, value)
            parent[part] = value


def _closed_up(lines: Mapping[Key, int], removed: Key) -> dict[Key, int]:
    """The lines of the keys, once the later items of a list have moved up into a removed one's place."""
    depth, moved = len(removed) - 1, {}
    for key, line in lines.items():
        position = key[depth] if len(key) > depth and key[:depth] == removed[:depth] else None
        if isinstance(position, int) and position > int(removed[-1]):
            moved[(*key[:depth], position - 1, *key[depth + 1 :])] = line
        elif position != removed[-1]:
            moved[key] = line
    return moved


def _container(value: Any, key: Key, inner: str | int) -> Any:
    """What `value` must become to hold the key `inner`: short forms are spelled out."""
    if isinstance(inner, int) and key[-1] != "share":  # whose areas may have numbers for names
        return value if isinstance(value, list) else [] if value is None else [value]
    if isinstance(value, str) and key[0] == "data":
        return {"file": value}
    return value if isinstance(value, dict | list) else {}


def _supersede_search(document: Document, parameter: dict[str, Any], key: Key, value: Any) -> None:
    """Fixing a parameter sets aside how the file would search for it; freeing one starts it where it was fixed."""
    if key[-1] in ("fixed", "grid") and value is not None:
        for name in ("fixed", *_SEARCH_KEYS):
            if name != key[-1] and (*key[:-1], name) not in document.overridden:
                parameter.pop(name, None)
    elif key[-1] == "fixed" and parameter["fixed"] and not any(parameter.get(name) for name in _SEARCH_KEYS):
        parameter["start"] = parameter["fixed"]
    elif key[-1] in ("bounds", "start") and value is not None:
        parameter.pop("grid", None)


def _supersede_parameters(document: Document) -> None:
    """Set aside what the file says of a parameter that the overrides have taken out of the search."""
    parameters, model = document.values.get("parameters"), document.values.get("model")
    if not document.overridden or not isinstance(parameters, dict):
        return
    changed = {key[1] for key in document.overridden if key[0] == "parameters" and len(key) > 1}
    given = {name: entry for name, entry in parameters.items() if isinstance(entry, dict)}
    stale: list[tuple[str, str]] = []
    shape = model.get("shape") if isinstance(model, dict) else None
    if ("model", "shape") in document.overridden and str(shape).lower() != "generalized":
        stale += [(name, part) for name in ("phi", "n") for part in given.get(name, ())]
    if any(
        given.get(name, {}).get(part) for name in changed & {*SCALE_PARAMETERS} for part in ("fixed", *_SEARCH_KEYS)
    ):
        stale += [(name, part) for name in SCALE_PARAMETERS for part in _SEARCH_KEYS if part in given.get(name, ())]
    if stale := [(name, part) for name, part in stale if name not in changed]:
        for name, part in stale:
            del given[name][part]
        keys = listed(f"parameters.{name}.{part}" for name, part in stale)
        message = f"The changed settings supersede {keys} in {document.name}."
        document.notices.append(Notice("unused_setting", f"{message} Remove those there if the change is to last."))
