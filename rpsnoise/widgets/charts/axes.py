"""Where a value is drawn along one direction of a figure, and the ticks that say so."""

import math

import bqplot as bq
import numpy as np
from numpy.typing import ArrayLike

from ...figures.description import Axis
from ...figures.scales import LN10, decades, round_numbers, squeezed, unsqueezed, vast_ticks
from ...model.naming import short

_LAST_DECADE = 308
"""The exponent of the largest power of ten that a float holds."""
_MOST_NAMES = 16
_ROOM = 36
"""The pixels for the ticks' labels beside an upright axis, unless they need more."""
_NAME_ROOM = 20
_WIDTHS = dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹⁻.,", 5.3) | dict.fromkeys("×−", 11.0)
"""In pixels, in a wide font. Any other character takes a digit's 8.3."""


class Direction:
    """A linear scale of *positions*. On a logarithmic axis these are exponents, so that a zero is
    a gap and a time of 1e59 still fits a float32. A `vast` one takes natural logarithms."""

    def __init__(self) -> None:
        self.scale = bq.LinearScale(min=0, max=1, allow_padding=False)
        self.log = self.vast = False

    def position(self, values: ArrayLike) -> np.ndarray:
        """NaN for what cannot be drawn."""
        values = np.asarray(values, float)
        if self.log:
            values = np.log10(np.where(values > 0, values, np.nan))
        elif self.vast:
            values = squeezed(values / LN10)
        return np.where(np.isfinite(values), values, np.nan)

    def share(self, values: ArrayLike) -> np.ndarray:
        """Where values are drawn, as shares of the plot's width or height."""
        return (self.position(values) - self.scale.min) / (self.scale.max - self.scale.min)

    def value(self, share: ArrayLike) -> np.ndarray:
        """The inverse of `share`."""
        position = self.scale.min + np.asarray(share) * (self.scale.max - self.scale.min)
        if self.vast:
            return LN10 * unsqueezed(position)
        return 10**position if self.log else position

    def span(self, low: float, high: float) -> None:
        """Show the positions from `low` to `high`."""
        with self.scale.hold_sync():
            self.scale.min, self.scale.max = low, high


class Ticked(Direction):
    """The same with an axis beside it."""

    def __init__(self, upright: bool) -> None:
        super().__init__()
        self._upright = upright
        self._room = _ROOM
        self._labels: dict[float, str] = {}
        if upright:
            self.axis = bq.Axis(scale=self.scale, side="left")
            self.axis.orientation = "vertical"
        else:
            self.axis = bq.Axis(scale=self.scale, label_offset="31px", grid_lines="none")

    @property
    def width(self) -> int:
        """The pixels that an upright axis takes, with its ticks' labels and its name."""
        return self._room + _NAME_ROOM

    def show(self, axis: Axis, values: np.ndarray) -> None:
        """Follow a described axis, which must hold these values unless it has limits."""
        self.log, self.vast, self.axis.label = axis.log, axis.vast, axis.label
        if count := len(axis.names):
            self.span(-0.6, count - 0.4)
            places = range(0, count, math.ceil(count / _MOST_NAMES))
            most = max(4, 44 // len(places))
            return self._tick({float(i): short(axis.names[i], most) for i in places})
        known = self.position(axis.limits or np.r_[values, axis.holds])
        known = known[np.isfinite(known)]
        low, high = (known.min(), known.max()) if known.size else (0, 3 if axis.log else 1)
        room = 0 if axis.limits else 0.035
        if axis.log and self._upright and not axis.limits:  # whole decades
            high, room = min(max(math.ceil(high), math.floor(low) + 1), _LAST_DECADE), 0
            low = min(math.floor(low), high - 1)
        elif high - low <= 1e-9 * abs(high):
            half = 1 if axis.log else abs(high) / 2 or 1
            low, high = low - half, high + half
        self.span(low - room * (high - low), high + room * (high - low))
        if axis.vast:
            ticks = vast_ticks(*unsqueezed([self.scale.min, self.scale.max]))
            return self._tick({float(squeezed(at)): text for at, text in ticks.items()})
        return self._tick(decades(low, high) if axis.log else round_numbers(low, high))

    def _tick(self, labels: dict[float, str]) -> None:
        if labels == self._labels:
            return
        if self._upright:  # in steps, so that the plot seldom moves under a slider
            widths = [sum(_WIDTHS.get(c, 8.3) for c in text) for text in labels.values()]
            self._room = max(_ROOM, 12 * math.ceil(max(widths, default=0) / 12))
            self.axis.label_offset = f"{self._room + 7}px"
        # bqplot animates ticks with the labels that it had at the start, so these must come first.
        known = (self._labels | labels).items()
        self.axis.tick_labels = {_as_in_javascript(at): text for at, text in known}
        # An animation that is under way would restore the old labels. Only other values start a
        # new one, so the same values are sent in the opposite order.
        values = list(labels)
        is_same = np.array_equal(self.axis.tick_values, values)
        self.axis.tick_values, self._labels = values[::-1] if is_same else values, labels


def _as_in_javascript(value: float) -> str:
    """The browser looks a tick's label up under the text of its number."""
    if value == 0 or 1e-6 <= abs(value) < 1e21:
        return np.format_float_positional(value + 0.0, trim="-")
    return np.format_float_scientific(value, trim="-", exp_digits=1)
