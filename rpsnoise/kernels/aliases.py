"""Names for what the kernels pass around, beside the rows of `model.aliases`."""

from collections.abc import Callable
from typing import Any, TypeAlias

from ..model.inputs.aliases import Mask, Row, Rows

__all__ = ["Generators", "Mask", "Move", "Row", "Rows"]

Generators: TypeAlias = Any
"""Four rows of unsigned integers: the state of each lane's random number generator."""

Move: TypeAlias = Callable[..., Mask]
"""`move(setting, state, bits, ticks, work)` advances each lane once, and says which were busy."""
