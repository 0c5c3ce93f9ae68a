"""An entry of `cases`, in a design file and in a control file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Case:
    """What holds in some cells only."""

    where: Mapping[str, Any]
    set: Mapping[str, Any] = field(default_factory=dict)
    skip: bool = False


@dataclass(frozen=True)
class WeightedCase(Case):
    weight: float | None = None  # multiplies the weight of these runs of a grid
