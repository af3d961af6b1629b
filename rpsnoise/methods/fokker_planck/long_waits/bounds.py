"""Numbers with bounds: from ever finer meshes, and through a calculation."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np


class Bounds(NamedTuple):
    """Numbers, and the least and the most that each may be."""

    value: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def about(cls, value: np.ndarray, error: np.ndarray | float = 0.0) -> "Bounds":
        """Within an error on either side."""
        return cls(value, value - error, value + error)

    @property
    def width(self) -> np.ndarray:
        """The distance between the bounds."""
        return distance(self.low, self.high)

    def widened(self, error: np.ndarray | float) -> "Bounds":
        """With more error on either side."""
        with np.errstate(invalid="ignore"):  # a NaN counts as infinitely far
            return Bounds(self.value, self.low - error, self.high + error)

    def map(self, function: Callable[[np.ndarray], np.ndarray]) -> "Bounds":
        """Through a function that keeps the order."""
        return Bounds(*map(function, self))

    def where(self, condition: np.ndarray, other: "Bounds") -> "Bounds":
        """These where the condition holds, and elsewhere the others."""
        return Bounds(*(np.where(condition, a, b) for a, b in zip(self, other, strict=True)))


def distance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """|a − b|, which is zero also between equal infinities, and infinite from a NaN."""
    with np.errstate(invalid="ignore"):
        return np.where(a == b, 0, np.nan_to_num(abs(a - b), nan=np.inf, posinf=np.inf))


def limit(levels: Sequence[np.ndarray], doubt: float = 0.0) -> Bounds:
    """Of the values on two or more meshes, each half as fine again as the last.

    The error falls with the fourth power of the spacing where the solution is smooth, but only
    with the first beside a kink. So the bounds follow the rate that the last three meshes show.
    Two may agree by chance. The change before theirs then still counts or, if there is none, the
    share `doubt` of the value.
    """
    with np.errstate(all="ignore"):
        last = np.where(levels[-1] == levels[-2], 0, levels[-1] - levels[-2])
        if len(levels) == 2:
            size = np.nan_to_num(abs(levels[-1]), posinf=0)
            return Bounds.about(levels[-1], 3 * distance(*levels) + doubt * size)
        before = np.where(levels[-2] == levels[-3], 0, levels[-2] - levels[-3])
        rate = np.nan_to_num(before / last)
        to_come = np.where(rate > 0, np.clip(1.1 / np.maximum(rate - 1, 0), 0.7, 3), 1.5)
        error = np.maximum(to_come * distance(*levels[-2:]), distance(*levels[-3:-1]) / 5)
        value = levels[-1] + np.where(rate > 2, np.nan_to_num(last) / 4, 0)
        return Bounds.about(value, error)


def through(
    function: Callable[..., np.ndarray], *inputs: Bounds
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The function's value, and how far it moves when one number goes to either of its bounds.

    The inputs are (n, k), or (1, k) for all n alike, and the value is (n, outputs). The changes are
    (k, n, outputs) for each input.
    """
    values = [each.value for each in inputs]
    with np.errstate(all="ignore"):
        found, changes = function(*values), []
        for i, each in enumerate(inputs):
            change = np.zeros((each.value.shape[1], *found.shape))
            for k in np.flatnonzero(each.width.any(axis=0)):
                for bound in each.low, each.high:
                    moved = each.value.copy()
                    moved[:, k] = bound[:, k]
                    there = function(*values[:i], moved, *values[i + 1 :])
                    change[k] = np.maximum(change[k], distance(there, found))
            changes.append(change)
    return found, changes
