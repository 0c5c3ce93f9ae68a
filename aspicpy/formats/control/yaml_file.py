"""YAML to a `Document`, bounded in depth and size.

This builds from the parser's events instead of calling `yaml.safe_load`, which gives no line numbers, lets a repeated
key replace the first, expands aliases without limit, and reads `1e-4` as text, `010` as 8 and `NO` as false.
"""

import re
from collections.abc import Iterator
from typing import Any

from aspicpy.formats.control.document import Document
from aspicpy.formats.files import Text, error
from aspicpy.model.faults import Fault, Key, shown

MAX_DEPTH = 20
#: Counting each alias as all that it stands for. Inline data at the limits on years and series fit within this.
MAX_VALUES = 500_000

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False, ".nan": float("nan")}
_INTEGER = re.compile(r"-?(0|[1-9][0-9]{0,30})")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")}


def parse_yaml(file: Text) -> Document:
    loader = _Loader(file.name)
    values = loader.load(file.text)
    if not isinstance(values, dict):
        raise error(f"expected lines of `key: value`, such as `data: stock.csv`, but found {shown(values)}.", file.name)
    return Document(file.name, values, loader.lines, list(file.notices))


def parse_value(text: str, name: str) -> Any:
    """One value, such as the right-hand side of an override."""
    return _Loader(name).load(text)


def scalar(text: str) -> Any:
    """What unquoted text stands for."""
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) else _WORDS.get(text.lower(), text)


class _Loader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.lines: dict[Key, int] = {}
        self.anchors: dict[str, Any] = {}
        self.count = 0
        self.line = 1
        self.events: Iterator[Any] = iter(())

    def load(self, text: str) -> Any:
        import yaml

        text = text.replace("\xa0", " ")  # text copied from a web page is indented with no-break spaces
        self.events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        document = None
        try:
            for event in self.events:
                if isinstance(event, yaml.NodeEvent) and (value := self._value(event, ())) is not None:
                    if document is not None:
                        raise Fault("a second document starts here. Remove the `---` above it.")
                    document = value
        except Fault as fault:
            raise error(fault.problem, self.name, f"line {self.line}") from None
        except (yaml.YAMLError, ValueError) as cause:
            raise self._syntax_error(cause, text.split("\n")) from None
        return document

    def _syntax_error(self, cause: Exception, lines: list[str]) -> Exception:
        mark = getattr(cause, "problem_mark", None)
        if mark is None:
            number = next((n for n, line in enumerate(lines, 1) if not line.expandtabs().isprintable()), self.line)
            return error("there is a character that YAML does not allow. Retype the line.", self.name, f"line {number}")
        line = lines[min(mark.line, len(lines) - 1)]
        remedy = "Check the indentation and brackets here and above, and quote text that holds a colon."
        if "\t" in line:
            remedy = "Use spaces, not tabs."
        elif "\\" in line:
            remedy = "Write paths with / or in single quotes."
        problem = f"{shown(line.strip())} is not valid YAML ({getattr(cause, 'problem', '')}). {remedy}"
        return error(problem, self.name, f"line {mark.line + 1}")

    def _grow(self, count: int, key: Key) -> None:
        self.count += count
        if self.count > MAX_VALUES:
            raise Fault(f"with aliases expanded, the file passes the limit of {MAX_VALUES:,} values. Shorten it.")
        if len(key) > MAX_DEPTH:
            raise Fault(f"the nesting passes the limit of {MAX_DEPTH} levels. Check the brackets and indentation.")

    def _value(self, event: Any, key: Key) -> Any:
        kind = type(event).__name__
        self.line = event.start_mark.line + 1
        self.lines.setdefault(key, self.line)
        if kind == "AliasEvent":
            if event.anchor not in self.anchors:
                raise Fault(f"*{event.anchor} refers to nothing complete above it. Quote text that starts with *.")
            return self._copy(self.anchors[event.anchor], key)
        self._grow(1, key)
        if event.tag and event.tag not in _TAGS:
            raise Fault(f"the tag {shown(event.tag)} is not understood. Remove it, or quote text that starts with !.")
        if kind == "ScalarEvent":
            quoted = event.style or (event.tag or "").endswith("str")
            value = event.value if quoted else scalar(event.value)
        elif kind == "SequenceStartEvent":
            value = [self._value(item, (*key, i)) for i, item in enumerate(self._until("SequenceEndEvent"))]
        else:
            value = self._mapping(key)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def _copy(self, value: Any, key: Key) -> Any:
        """An alias becomes a copy, so that it counts toward the limits and an override changes only one place."""
        self._grow(1, key)
        if isinstance(value, dict):
            return {name: self._copy(item, (*key, name)) for name, item in value.items()}
        return [self._copy(item, (*key, 0)) for item in value] if isinstance(value, list) else value

    def _until(self, end: str) -> Iterator[Any]:
        while type(event := next(self.events)).__name__ != end:
            yield event

    def _mapping(self, key: Key) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._until("MappingEndEvent"):
            self.line = event.start_mark.line + 1
            if type(event).__name__ != "ScalarEvent":
                raise Fault("a key must be a plain word. Check the brackets and colons.")
            name = event.value
            if name in mapping:
                raise Fault(f"{shown(name)} was already given on line {self.lines[(*key, name)]}. Keep one.")
            self.lines[(*key, name)] = self.line
            mapping[name] = self._value(next(self.events), (*key, name))
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise Fault("`<<` merges keys from an alias, as in `<<: *name`. Give it one, or remove it.")
            mapping = defaults | mapping
        return mapping


def yaml_text(document: object, inline: bool = False) -> str:
    """YAML that our reader takes back unchanged; with `inline`, one value on one line."""
    import yaml

    class Dumper(yaml.SafeDumper):
        """Quotes text such as 1e5, which PyYAML takes for text and our reader for a number."""

    def text(dumper: yaml.SafeDumper, value: str) -> yaml.Node:
        bare = isinstance(scalar(value), str) and value.isprintable()
        return dumper.represent_scalar("tag:yaml.org,2002:str", value, style=None if bare else '"')

    Dumper.add_representer(str, text)
    if inline:
        return yaml.dump([document], None, Dumper, default_flow_style=True, allow_unicode=True, width=10**6)[1:-2]
    return yaml.dump(document, None, Dumper, default_flow_style=None, allow_unicode=True, width=110, sort_keys=False)
