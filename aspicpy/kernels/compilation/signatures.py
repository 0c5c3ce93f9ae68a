"""An entry's arguments, as its annotations describe them and as they are handed to machine code.

Each is a float, an int, a bool, an array marked with `ArrayOf`, or a NamedTuple of those. They travel as words of eight
bytes: one for a number, and for an array its address and then its shape.
"""

import struct
from collections.abc import Callable, Sequence
from operator import index
from typing import Any, get_type_hints

import numpy as np

from aspicpy.kernels.arrays import ArrayOf


class Group:
    """A NamedTuple's type, or with no `kind` an entry's own arguments."""

    def __init__(self, annotated: Any, kind: type | None = None) -> None:
        hints = get_type_hints(annotated, include_extras=True)
        self.kind, self.parts = kind, {name: _part(name, hint) for name, hint in hints.items() if name != "return"}
        self._only_arrays = kind is not None and all(isinstance(part, ArrayOf) for part in self.parts.values())
        self._last: tuple[object, list[float]] = None, []

    def __repr__(self) -> str:
        return repr(self.parts)

    @property
    def codes(self) -> str:
        """Of its words, for `struct`."""
        return "".join(
            part.codes
            if isinstance(part, Group)
            else "q" * (1 + part.ndim)
            if isinstance(part, ArrayOf)
            else _CODES[part]
            for part in self.parts.values()
        )

    def words(self, values: Sequence[Any]) -> list[float]:
        last, words = self._last
        if values is last:  # a tuple's arrays never move, and the same one usually comes many times running
            return words
        words = []
        for (name, part), value in zip(self.parts.items(), values, strict=True):
            if isinstance(part, ArrayOf):
                if not _is(value, part):
                    raise TypeError(f"{name} must be a C-contiguous array of {part.ndim} dimensions of {part.dtype}")
                words += value.ctypes.data, *value.shape
            elif isinstance(part, Group):
                words += part.words(value)
            else:
                words.append(index(value) if part is int else part(value))
        if self._only_arrays:
            self._last = values, words
        return words


class Signature(Group):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.returns = function.__annotations__["return"] is not None
        self._layout = struct.Struct(self.codes)

    def pack(self, arguments: Sequence[Any]) -> bytes:
        return self._layout.pack(*self.words(arguments))


Part = type | ArrayOf | Group
_CODES: dict[type, str] = {float: "d", int: "q", bool: "q"}


def _part(name: str, hint: Any) -> Part:
    if marks := [mark for mark in getattr(hint, "__metadata__", ()) if isinstance(mark, ArrayOf)]:
        return marks[0]
    if hint in _CODES:
        return hint
    if hasattr(hint, "_fields"):
        return Group(hint, hint)
    raise TypeError(f"an entry cannot take {name}: annotate it as a number, as in `kernels.arrays`, or as a NamedTuple")


def _is(value: Any, kind: ArrayOf) -> bool:
    if not (isinstance(value, np.ndarray) and value.ndim == kind.ndim and value.flags.c_contiguous):
        return False
    return value.dtype is kind.dtype or value.dtype == kind.dtype
