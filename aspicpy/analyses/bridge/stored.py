"""A stored JSON result as one end of a bridge."""

import json
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from aspicpy import formats
from aspicpy.formats import Input
from aspicpy.formats.files import decode, error, read_bytes, source_of
from aspicpy.model.assessment import Source
from aspicpy.model.version import FORMAT_VERSION

#: Where each model's result has the numbers that its report printed. The first that is there counts.
_PRINTED: dict[str, dict[str, list[tuple[str, ...]]]] = {
    "posterior": {name: [("posterior", "median", name)] for name in ("b_bmsy", "f_fmsy", "msy")},
    "bootstrap": {
        "b_bmsy": [("latest", "b_bmsy"), ("estimates", "b_bmsy")],
        "f_fmsy": [("latest", "f_fmsy"), ("estimates", "f_fmsy")],
        "msy": [("stochastic", "msy"), ("estimates", "msy")],
    },
}


class Stored(NamedTuple):
    given: Input  # its settings and data, with the model that made it chosen
    version: str
    answers: Mapping[str, float]  # those of `ANSWERS` that it has


def read_stored(end: object) -> Stored | None:
    """From a JSON file, or from its keys. None if they are not a result's."""
    if isinstance(end, Mapping) and "format_version" in end:
        return _stored(end, Source("the result"))
    if not isinstance(end, str | PathLike) or (path := Path(end)).suffix.lower() != ".json":
        return None
    content = read_bytes(path)
    text = decode(content, path.name).text
    try:
        result = json.loads(text)
    except (ValueError, RecursionError):
        if '"format_version"' in text[:200]:
            raise error("this result is cut short or damaged. Give the control file that made it.", path.name) from None
        return None
    if not isinstance(result, dict) or "format_version" not in result:
        return None
    return _stored(result, source_of(path, content))


def _stored(result: Mapping[str, Any], source: Source) -> Stored:
    name = source.name
    version, made_from = str(result.get("aspicpy_version")), _at(result, ("input", "name")) or "its input"
    if not isinstance(result["format_version"], int) or result["format_version"] > FORMAT_VERSION:
        raise error(f"this result is in a later format, from aspicpy {version}. Upgrade aspicpy.", name)
    if not isinstance(result.get("settings"), dict) or "series" not in result["settings"]:
        problem = "this is not the result of one run, so it lacks one set of settings and data to start from."
        raise error(f"{problem} Give a control file, or what `aspicpy assess` wrote for a single run.", name)
    if "data" not in result:
        problem = f"this result, from aspicpy {version}, has its settings but lacks its data, which a bridge must fit"
        raise error(f"{problem} again. Give {made_from} as it was then, with its tables, in place of the result.", name)
    sampled = result.get("advice_basis", "posterior" if "posterior" in result else "") == "posterior"
    model = "posterior" if sampled else "bootstrap"
    given = formats.load({**result["settings"], "data": result["data"]})
    given = replace(given, document=replace(given.document, name=name), source=source)
    chosen = {"projection.uncertainty": model} | ({"fit.estimator": "observation"} if sampled else {})
    places: dict[str, list[tuple[str, ...]]] = {**_PRINTED[model], "advice": [("advice", "catch")]}
    numbers = {
        key: [value for place in each if type(value := _at(result, place)) in (int, float)]
        for key, each in places.items()
    }
    return Stored(given.changed(chosen), version, {key: float(values[0]) for key, values in numbers.items() if values})


def _at(result: Any, place: tuple[str, ...]) -> Any:
    for key in place:
        result = result.get(key) if isinstance(result, Mapping) else None
    return result
