"""Arrays of non-negative numbers with an unbounded exponent; see `kernels.extended`.

Under strong selection a probability can be far below 1e-308, where a float becomes zero. So such an
array has a first axis of length two, for a mantissa m and an exponent e, and stands for m · 2^e.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...kernels.extended import ZERO_EXPONENT


def pack(values: ArrayLike, exponent: np.ndarray | float = 0.0) -> np.ndarray:
    """values · 2^exponent, for a whole exponent."""
    mantissa, shift = np.frexp(np.asarray(values, dtype=float))
    return np.stack([2 * mantissa, np.where(mantissa > 0, shift - 1.0 + exponent, ZERO_EXPONENT)])


def exp(logarithm: np.ndarray, factor: np.ndarray | float = 1.0) -> np.ndarray:
    """factor · e^logarithm, for a finite logarithm."""
    exponent = np.round(logarithm / np.log(2))
    return pack(factor * np.exp(logarithm - exponent * np.log(2)), exponent)


def log(a: np.ndarray) -> np.ndarray:
    """The natural logarithm, as ordinary floats; −inf for zero."""
    with np.errstate(divide="ignore"):
        return np.log(a[0]) + a[1] * np.log(2)


def from_log(logarithm: np.ndarray) -> np.ndarray:
    """The inverse of `log`."""
    return exp(np.where(logarithm > -np.inf, logarithm, 0), logarithm > -np.inf)


def multiply(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a · b."""
    return pack(a[0] * b[0], a[1] + b[1])


def total(a: np.ndarray, axis: int | None = None) -> np.ndarray:
    """The sum of all the numbers, (2,); or the sums along one of their axes."""
    largest = a[1].max(axis, keepdims=True)
    return pack(unpack(a, -largest).sum(axis), largest.squeeze(axis))


def add(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a + b."""
    larger = np.maximum(a[1], b[1])
    return pack(unpack(a, -larger) + unpack(b, -larger), larger)


def least(a: np.ndarray) -> np.ndarray:
    """The smallest of the numbers (2, n), whose mantissas are as `pack` leaves them."""
    return a[:, np.where(a[1] == a[1].min(), a[0], np.inf).argmin()]


def divide(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a / b, where b is not zero."""
    return pack(a[0] / b[0], a[1] - b[1])


def unpack(a: np.ndarray, exponent: np.ndarray | float = 0.0) -> np.ndarray:
    """a · 2^exponent as ordinary floats: 0 or inf beyond their range."""
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(a[0], np.clip(a[1] + exponent, -2000, 2000).astype(np.int32))


def ratio(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a / b as ordinary floats, NaN where b is zero."""
    return unpack(np.stack([a[0] / np.where(b[0] > 0, b[0], np.nan), a[1] - b[1]]))


def shares(a: np.ndarray) -> np.ndarray:
    """a over its sum, as ordinary floats."""
    weights = unpack(a, -a[1].max())
    return weights / weights.sum()
