"""Calls by address."""

from typing import Any

from aspicpy.kernels.compilation import decorators
from aspicpy.kernels.compilation.decorators import call as call


def address_of(function: Any, _argument: Any = None) -> int:
    return decorators.address_of(function)
