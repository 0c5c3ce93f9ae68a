"""Dataclasses from plain values and back. A dataclass's fields and types are the only description of its keys."""

import math
import re
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from aspicpy.formats.control.spellings import FORMS
from aspicpy.model.faults import Fault, Key, listed, shown, suggestion

_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_FLAGS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_WORDS = {float: "a number", int: "a whole number", str: "text", bool: "true or false"}


@cache
def keys_of(kind: Any) -> dict[str, Any]:
    """The type of each key of a dataclass."""
    return get_type_hints(kind)


@cache
def required_keys(kind: Any) -> list[str]:
    return [f.name for f in fields(kind) if _default(f) is MISSING]


@cache
def _alternatives(kind: Any) -> list[Any]:
    """The members of a union besides None, or the type alone. Text comes last, since nearly anything passes as it."""
    members = get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)
    return sorted((member for member in members if member is not NoneType), key=lambda member: member is str)


def build(kind: Any, value: Any, key: Key = ()) -> Any:
    """`value` as the type `kind`, or a `Fault` at `key`. A key whose value is null takes its default."""
    if kind is Any or (type(value) is kind and kind is not float) or (value is None and NoneType in get_args(kind)):
        return value
    options = _alternatives(kind)
    for option in options:
        if option in FORMS:
            return _form(option, value, key)
        origin = get_origin(option)
        if isinstance(value, dict) and _is_record(option) and not _is_free_mapping(value, option, options):
            return _record(option, value, key)
        if isinstance(value, dict) and origin is Mapping:
            return {name: build(get_args(option)[1], item, (*key, name)) for name, item in value.items()}
        if isinstance(value, list) and origin is list:  # a column of data, whose cells the table checks
            return value
        if origin is tuple and (isinstance(value, list) or len(options) == 1):
            return _tuple(option, value, key)
        if not isinstance(value, dict | list) and (scalar := _scalar(option, value)) is not None:
            return scalar
    raise _mismatch(options, value, key)


def plain(value: Any, defaults: bool = True) -> Any:
    """The reverse of `build`: dicts, lists, numbers and text. Keys that are None are left out."""
    if type(value) in (str, float, int, bool):  # most are, and the tests below are slow
        return value
    if type(value) in FORMS:
        value = FORMS[type(value)].write(value)
    if is_dataclass(value):
        given = [(f, v) for f in fields(value) if (v := getattr(value, f.name)) is not None]
        given = [(f, _spelled(type(value), f.name, v)) for f, v in given]
        items = {f.name: plain(v, defaults) for f, v in given if v is not None and (defaults or v != _default(f))}
        return {name: item for name, item in items.items() if item != {} and (defaults or item != [])}
    if isinstance(value, Mapping):
        return {name: plain(item, defaults) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item, defaults) for item in value]
    return value.item() if hasattr(value, "item") else value  # numpy's scalars


def _spelled(owner: type, name: str, value: Any) -> Any:
    """A mapping does not tell its own form, as a dataclass does, so its key must."""
    form = FORMS.get(keys_of(owner)[name]) if isinstance(value, Mapping) else None
    return form.write(value) if form else value


def _is_record(kind: Any) -> bool:
    return is_dataclass(kind)


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _form(kind: Any, value: Any, key: Key) -> Any:
    entry = build(FORMS[kind].written, value, key)
    try:
        return FORMS[kind].read(entry)
    except Fault as fault:
        raise Fault(fault.problem, key) from None


def _is_free_mapping(value: dict[str, Any], record: Any, options: list[Any]) -> bool:
    """Where either is allowed, named lists that lack the record's required keys are not that record."""
    return (
        any(get_origin(option) is Mapping for option in options)
        and any(name not in value for name in required_keys(record))
        and any(isinstance(item, list) for item in value.values())
    )


def _record(kind: Any, value: dict[str, Any], key: Key) -> Any:
    kinds = keys_of(kind)
    for name in value:
        if name not in kinds:
            raise Fault(f"unknown key.{_hint(name, kind)} The keys here are {listed(kinds)}.", (*key, name))
    for name in required_keys(kind):
        if value.get(name) is None:
            raise Fault(f"`{name}` is missing. Add it.", key)
    return kind(**{name: build(kinds[name], item, (*key, name)) for name, item in value.items() if item is not None})


def _hint(name: str, kind: Any) -> str:
    if name.isdigit():
        return " Write numbers with a decimal point and no commas."
    if ":" in name:
        return " Put a space after the colon."
    for section, inner in keys_of(kind).items():
        inner = FORMS[inner].written if inner in FORMS else inner
        if _is_record(inner) and name in keys_of(inner):
            return f" It belongs under `{section}`."
    return suggestion(name, keys_of(kind))


def _tuple(kind: Any, value: Any, key: Key) -> tuple[Any, ...]:
    kinds = get_args(kind)
    if kinds[-1] is Ellipsis:
        if not isinstance(value, list):  # a list of one may be written without its brackets
            return (build(kinds[0], value, key),)
        kinds = kinds[:1] * len(value)
    if not isinstance(value, list) or len(value) != len(kinds):
        raise Fault(f"expected a list of {len(kinds)} values in [brackets], but found {shown(value)}.", key)
    return tuple(build(part, item, (*key, i)) for i, (part, item) in enumerate(zip(kinds, value, strict=True)))


def _scalar(kind: Any, value: Any) -> Any:
    """`value` as `kind`, or None if it is not one."""
    if kind is str:  # the spelling of a fraction or of a truth value is lost by now, so those must be quoted
        return str(value) if type(value) is int or isinstance(value, str) else None
    word = str(value).strip().lower()
    if get_origin(kind) is Literal:
        return next((choice for choice in get_args(kind) if str(choice).lower() == word.replace("-", "_")), None)
    if kind is bool:
        return _FLAGS.get(word)
    if kind in (int, float) and _NUMBER.fullmatch(word) and math.isfinite(number := float(word)):
        if kind is float:
            return number
        return value if type(value) is int else int(number) if number.is_integer() else None
    return None


def _mismatch(options: list[Any], value: Any, key: Key) -> Fault:
    choices = [str(choice) for option in options if get_origin(option) is Literal for choice in get_args(option)]
    expected = [f"one of {listed(choices)}"] if choices else []
    for option in options:
        if _is_record(option):
            expected.append(f"{{key: value}} with keys from {listed(keys_of(option))}")
        elif get_origin(option) is not Literal:
            expected.append(_WORDS.get(option, "{name: value}" if get_origin(option) is Mapping else "a list"))
    remedy = suggestion(value, choices) if isinstance(value, str) else ""
    if str in options and isinstance(value, float | bool):
        remedy = " Put it in quotes."
    elif isinstance(value, str) and re.search("[0-9],[0-9]", value):
        remedy = " Write numbers with a decimal point and no commas, and lists in [brackets]."
    given = "nothing" if value is None else shown(value)
    return Fault(f"expected {', or '.join(expected)}, but found {given}.{remedy}", key)
