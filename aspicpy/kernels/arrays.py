"""The kinds of array that an entry takes. It is compiled from its annotations, before any call shows their types."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

Records = Any  # a numpy array of records, or one of its elements


@dataclass(frozen=True)
class ArrayOf:
    """Marks an annotation as a C-contiguous array."""

    dtype: np.dtype[Any]
    ndim: int = 1

    def __repr__(self) -> str:
        """The same under every version of numpy, since compiled code is found by it."""
        fields = [(name, kind.str, offset) for name, (kind, offset, *_) in (self.dtype.fields or {}).items()]
        return f"ArrayOf({fields or self.dtype.str}, {self.ndim})"


Vector = Annotated[NDArray[np.float64], ArrayOf(np.dtype("f8"), 1)]
Matrix = Annotated[NDArray[np.float64], ArrayOf(np.dtype("f8"), 2)]
Cube = Annotated[NDArray[np.float64], ArrayOf(np.dtype("f8"), 3)]
Integers = Annotated[NDArray[np.int64], ArrayOf(np.dtype("i8"), 1)]


def record(floats: str = "", integers: str = "", flags: str = "", pairs: str = "") -> np.dtype[Any]:
    """A record type from the names of its fields. Each of `pairs` holds two floats."""
    kinds = ((floats, "f8"), (pairs, "(2,)f8"), (integers, "i8"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)
