"""Results as JSON, generated from the dataclasses."""

import dataclasses
import json
import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from aspicpy.model.assessment import Assessment, Source
from aspicpy.model.fit import Fit
from aspicpy.model.version import FORMAT_VERSION, __version__


def plain(value: Any) -> Any:
    """Any dataclass, mapping, sequence or array as dicts, lists and scalars. NaN and infinity become None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        finite = np.isfinite(value)
        return (value if finite.all() else np.where(finite, value, np.array(None))).tolist()
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    kind: type = type(value)
    return {name: plain(getattr(value, name)) for name in _fields(kind)}


@cache
def _fields(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if field.metadata.get("json", True))


def envelope(source: Source, **keys: Any) -> dict[str, Any]:
    """What every result starts with, and then `keys`."""
    origin = {"name": source.name, "sha256": source.sha256}
    return {"format_version": FORMAT_VERSION, "aspicpy_version": __version__, "input": origin, **plain(keys)}


def assessment_result(assessment: Assessment, **keys: Any) -> dict[str, Any]:
    """The envelope, the settings and the data, which together repeat the run; and then `keys`."""
    from aspicpy.formats import settings

    given = settings(assessment, data=True)
    data = given.pop("data")
    return envelope(assessment.source, settings=given, data=data, **keys)


def fit_result(fit: Fit, **keys: Any) -> dict[str, Any]:
    """The envelope, the settings and the fit's fields. An analysis adds its own `keys`, and may replace `status`."""
    return {**assessment_result(fit.assessment), **plain(fit), **plain(keys)}


def json_text(result: Mapping[str, Any]) -> str:
    """ASCII with a line for each top-level key. Removing the line breaks leaves the same JSON on one line."""
    lines = (f"{json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in result.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
