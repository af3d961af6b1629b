"""Colour scales, and where an axis or a colour bar has its ticks."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model.naming import number, power, power_of_ten

LN10 = math.log(10)
_BAR_LETTERS = 20.5
"""The length of a colour bar, in letters of its labels."""
_MOST_DECADES, _LARGEST_EXPONENT = 12, 100
"""What a plain logarithmic scale spans, and how far it reaches."""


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
        whole = range(exponents.start - 1, exponents.stop)
        places = (e + math.log10(m) for e in whole for m in (1, 2, 5))
        return {at: power_of_ten(at) for at in places if low - 1e-9 <= at <= high + 1e-9}
    step = math.ceil(len(exponents) / most)
    plain = {0: "1", 1: "10"}
    return {float(e): plain.get(e, power(e)) for e in exponents if e % step == 0}


def needs_squeezing(exponents: np.ndarray) -> bool:
    """Whether these finite exponents of ten are too much for a plain logarithmic scale."""
    if not exponents.size:
        return False
    return bool(np.ptp(exponents) > _MOST_DECADES or abs(exponents).max() > _LARGEST_EXPONENT)


def squeezed(exponents: ArrayLike) -> np.ndarray:
    """Where powers of ten lie on a scale that is logarithmic near 1, and doubly so far from it."""
    return np.arcsinh(exponents)


def unsqueezed(positions: ArrayLike) -> np.ndarray:
    """The inverse of `squeezed`."""
    return np.sinh(positions)


def vast_ticks(low: float, high: float, most: int = 9) -> dict[float, str]:
    """Ticks between two exponents of ten on a `squeezed` scale, such as 10, 100, 10⁴ and 10¹⁰."""
    tens = [10**k for k in range(1, 20)]
    for ladder in ([1, 2, 4, *tens, *(3 * ten for ten in tens)], [1, *tens]):
        exponents = sorted(e for e in (0, *ladder, *(-e for e in ladder)) if low <= e <= high)
        if len(exponents) <= most:
            break
    else:  # evenly, with one digit each
        even = unsqueezed(np.linspace(squeezed(low), squeezed(high), most) * (1 + 1e-12))
        units = 10 ** np.log10(abs(even).clip(1)).astype(int)
        exponents = [e for e in np.unique(np.trunc(even / units) * units) if low <= e <= high]
    if len(exponents) < min(3, most):
        exponents = [round(e) for e in round_numbers(low, high, min(most, 5)) if e == round(e)]
    least_gap, kept = (squeezed(high) - squeezed(low)) / (1.4 * most), exponents[-1:]
    for exponent in exponents[-2::-1]:  # The small ones crowd together.
        if squeezed(kept[0]) - squeezed(exponent) >= least_gap:
            kept.insert(0, exponent)
    return {float(e): decade(round(e)) for e in kept}


def decade(exponent: int) -> str:
    """The label of a whole power of ten on a `squeezed` scale."""
    return number(10.0**exponent) if abs(exponent) < 3 else power(exponent)


class Scale(NamedTuple):
    """A perceptually uniform colour map from `low` to `high`."""

    low: float
    high: float
    colours: str = "viridis"
    """One of matplotlib's maps; or "density", which starts at the colour of the background."""
    log: bool = False
    """Whether the values, `low` and `high` are exponents of ten."""
    vast: bool = False
    """Whether those exponents are `squeezed`."""

    @classmethod
    def of_exponents(cls, low: float, high: float, colours: str) -> "Scale":
        """A logarithmic scale, which is squeezed if it spans very many decades."""
        return cls(low, high, colours, log=True, vast=high - low > _MOST_DECADES)

    def position(self, values: ArrayLike) -> np.ndarray:
        """The quantity in which the colours are evenly spaced."""
        return squeezed(values) if self.vast else np.asarray(values)

    def share(self, values: np.ndarray | float) -> np.ndarray:
        """Where values lie on the scale, from 0 to 1."""
        low, high = self.position([self.low, self.high])
        return (self.position(values) - low) / (high - low or 1)

    def text(self, value: float) -> str:
        """A value of the map in words, for a tooltip."""
        if not self.log:
            return number(value, 4)
        # Maps cut their smallest values off at the end of the scale.
        return f"≤ {power_of_ten(self.low)}" if value <= self.low else power_of_ten(value)

    def ticks(self) -> dict[float, str]:
        """Round values on the scale, with labels that fit side by side."""
        text = power_of_ten if self.log else number
        if self.high - self.low <= 1e-9 * abs(self.high):
            return {self.low: text(self.low)}
        choose = vast_ticks if self.vast else decades if self.log else round_numbers
        for most in (5, 4, 3, 2):
            ticks = choose(self.low, self.high, most)
            room = np.diff(self.share(np.array(list(ticks)))).min(initial=np.inf) * _BAR_LETTERS
            if len(ticks) > 1 and room >= max(map(len, ticks.values())):
                return ticks
        return {end: text(end) for end in (self.low, self.high)}
