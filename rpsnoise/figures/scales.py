"""Colour scales, and where an axis or a colour bar has its ticks."""

import math
from typing import NamedTuple

import numpy as np

from ..model.naming import number, power

_BAR_LETTERS = 20.5
"""The length of a colour bar, in letters of its labels."""


def round_numbers(low: float, high: float, most: int = 5) -> dict[float, str]:
    """Multiples of 1, 2 or 5 times a power of ten, with at most `most` whole gaps between them."""
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    steps = (unit * factor for factor in (1, 2, 5, 10))
    step = next(step for step in steps if (high - low) / step < most + 0.5)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return {float(f"{count * step:.12g}"): number(count * step, 4) for count in counts}


def decades(low: float, high: float, most: int = 6) -> dict[float, str]:
    """Ticks between two exponents of ten: at most `most` decades, or else 1, 2 and 5 of each."""
    exponents = range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1)
    if len(exponents) < min(3, most):
        values = (
            m * 10.0**e for e in range(exponents.start - 1, exponents.stop) for m in (1, 2, 5)
        )
        return {
            math.log10(v): number(v) for v in values if low - 1e-9 <= math.log10(v) <= high + 1e-9
        }
    step = math.ceil(len(exponents) / most)
    plain = {0: "1", 1: "10"}
    return {float(e): plain.get(e, power(e)) for e in exponents if e % step == 0}


class Scale(NamedTuple):
    """A perceptually uniform colour map from `low` to `high`."""

    low: float
    high: float
    colours: str = "viridis"
    """One of matplotlib's maps; or "density", which starts at the colour of the background."""
    log: bool = False
    """Whether the values, `low` and `high` are exponents of ten."""

    def share(self, values: np.ndarray | float) -> np.ndarray:
        """Where values lie on the scale, from 0 to 1."""
        return (np.asarray(values) - self.low) / (self.high - self.low or 1)

    def text(self, value: float) -> str:
        """A value of the map in words, for a tooltip."""
        if not self.log:
            return number(value, 4)
        # Maps cut their smallest values off at the end of the scale.
        return f"≤ {_power_of_ten(self.low)}" if value <= self.low else _power_of_ten(value)

    def ticks(self) -> dict[float, str]:
        """Round values on the scale, with labels that fit side by side."""
        text = _power_of_ten if self.log else number
        if self.high - self.low <= 1e-9 * abs(self.high):
            return {self.low: text(self.low)}
        for most in (5, 4, 3, 2):
            ticks = (decades if self.log else round_numbers)(self.low, self.high, most)
            room = np.diff(self.share(np.array(list(ticks)))).min(initial=np.inf) * _BAR_LETTERS
            if len(ticks) > 1 and room >= max(map(len, ticks.values())):
                return ticks
        return {end: text(end) for end in (self.low, self.high)}


def _power_of_ten(exponent: float) -> str:
    return number(10.0**exponent) if abs(exponent) < 300 else power(round(exponent))
