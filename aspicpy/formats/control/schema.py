"""The JSON Schema of the control file, for editors. A test keeps docs/control.schema.json equal to it."""

from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

from aspicpy.formats.control.entries import Control
from aspicpy.formats.control.keys import keys_of, plain, required_keys
from aspicpy.formats.control.spellings import FORMS

_TYPES = {float: "number", int: "integer", str: "string", bool: "boolean", type(None): "null"}


def json_schema() -> dict[str, Any]:
    definitions: dict[str, Any] = {}
    root = _record(Control, definitions)
    draft = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": draft, "title": "aspicpy control file", **root, "$defs": definitions}


def _record(kind: Any, definitions: dict[str, Any]) -> dict[str, Any]:
    properties = {name: _schema(inner, definitions) for name, inner in keys_of(kind).items()}
    for field in fields(kind):
        if field.default not in (MISSING, None) and not is_dataclass(field.default):
            properties[field.name]["default"] = plain(field.default)
    required = {"required": required_keys(kind)} if required_keys(kind) else {}
    return {"type": "object", "properties": properties, **required, "additionalProperties": False}


def _schema(kind: Any, definitions: dict[str, Any]) -> dict[str, Any]:
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any:
        return {}
    if kind in FORMS:
        return _schema(FORMS[kind].written, definitions)
    if origin in (Union, UnionType):
        return {"anyOf": [_schema(part, definitions) for part in parts]}
    if isinstance(kind, type) and is_dataclass(kind):
        definitions[kind.__name__] = _record(kind, definitions)
        return {"$ref": f"#/$defs/{kind.__name__}"}
    if origin is Literal:
        return {"enum": list(parts)}
    if origin is Mapping:
        return {"type": "object", "additionalProperties": _schema(parts[1], definitions)}
    if origin is tuple and parts[-1] is Ellipsis:
        item = _schema(parts[0], definitions)
        return {"anyOf": [item, {"type": "array", "items": item}]}
    if origin is tuple:
        return {
            "type": "array",
            "items": _schema(parts[0], definitions),
            "minItems": len(parts),
            "maxItems": len(parts),
        }
    return {"type": "array" if origin is list else _TYPES[kind]}
