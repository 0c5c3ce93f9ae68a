"""Nested keys and values, with where each came from."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from aspicpy.formats.control import keys
from aspicpy.formats.files import error
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault, Key, dotted

T = TypeVar("T")


@dataclass
class Document:
    name: str  # of the file, for messages
    values: dict[str, Any]
    lines: dict[Key, int] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    overridden: list[Key] = field(default_factory=list)

    def line(self, key: Key) -> str | None:
        """Where a key was given or, failing that, the nearest key above it."""
        if any(key[: len(changed)] == changed or (key and changed[: len(key)] == key) for changed in self.overridden):
            return "as changed by --set"
        return next((f"line {self.lines[key[:n]]}" for n in range(len(key), 0, -1) if key[:n] in self.lines), None)

    def error(self, fault: Fault) -> InputError:
        return error(fault.problem, self.name, self.line(fault.key), dotted(fault.key), fault.year)

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Give each `Fault` raised within its file and line."""
        try:
            yield
        except Fault as fault:
            raise self.error(fault) from None

    def build(self, kind: type[T]) -> T:
        """The values as the dataclass `kind`, whose fields are the keys allowed."""
        with self.locating():
            return cast(T, keys.build(kind, self.values))
