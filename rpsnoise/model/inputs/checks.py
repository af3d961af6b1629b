"""Checks of single arguments, with errors that say what would be valid."""

import difflib
import math
import numbers
import sys
from collections.abc import Collection
from typing import Any

import numpy as np

from .aliases import Numbers


def _finite(name: str, value: Any, valid: str) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()  # a 32-bit float would overflow when compared with the limits
    real = isinstance(value, numbers.Real)
    if isinstance(value, bool) or not real:
        raise TypeError(f"{name} must be {valid}, not {value!r:.200}")
    if value != value or abs(value) > sys.float_info.max:
        raise ValueError(f"{name} must be {valid}, not {value}")
    return value


def _limit(value: float) -> str:
    """With all its digits, since a rounded limit may itself be refused."""
    return f"{value:g}" if float(f"{value:g}") == value else str(value)


def real(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`."""
    valid = "a finite number"
    if high < math.inf:
        valid = f"a number from {_limit(low)} to {_limit(high)}"
    elif low > -math.inf:
        valid += f" of at least {_limit(low)}"
    number = _finite(name, value, valid)
    if not low <= number <= high:
        raise ValueError(f"{name} must be {valid}, not {value}")
    return float(number)


def positive(name: str, value: object, high: float = math.inf) -> float:
    """A finite number above zero and at most `high`."""
    valid = "a finite number above 0" + (f" and at most {_limit(high)}" if high < math.inf else "")
    number = _finite(name, value, valid)
    if not 0 < number <= high:
        raise ValueError(f"{name} must be {valid}, not {value}")
    return float(number)


def nearly_whole(value: Numbers) -> np.ndarray:
    """Whether each number is whole but for rounding, as 0.07 * 100 is."""
    single = getattr(value, "dtype", None) == np.float32
    array = np.asarray(value, dtype=float)
    tolerance = (5e-7 if single else 1e-12) * np.maximum(abs(array), 1)
    return abs(array - np.round(array)) <= np.minimum(tolerance, 0.1)


def whole(name: str, value: object, low: int, high: int = 10**15) -> int:
    """A whole number from `low` to `high`; 1e4 is one, and so is 0.07 * 100."""
    valid = f"a whole number from {low} to {_limit(high)}"
    number = round(_finite(name, value, valid))
    if not low <= number <= high:
        raise ValueError(f"{name} must be {valid}, not {value}")
    if not nearly_whole(value):
        raise ValueError(f"{name} must be {valid}, not {value}: round it first")
    return number


def choice(name: str, value: object, options: Collection[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def suggestion(word: object, options: Collection[str]) -> str:
    """The end of a message about an unknown word: what may have been meant, or all the options."""
    typed = str(word)[:100].casefold()
    folded = [option.casefold() for option in options]
    close = difflib.get_close_matches(typed, folded, n=1, cutoff=0.8)
    close = close or [option for option in folded if len(typed) > 2 and typed in option]
    close = close or difflib.get_close_matches(typed, folded, n=2)
    if meant := [repr(option) for option in options if option.casefold() in close]:
        return f"Did you mean {' or '.join(meant[:4])}?"
    return f"Choose from {', '.join(map(repr, options)):.600}." if options else "There are none."


def real_array(name: str, value: Numbers) -> np.ndarray:
    """A new rectangular array of finite floats."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufO" or np.ma.is_masked(value):
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(
            f"{name} must hold real numbers only, in rows of equal length, not {value!r:.80}"
        ) from None
    if not np.isfinite(array).all():
        place = tuple(int(i) for i in np.argwhere(~np.isfinite(np.atleast_1d(array)))[0])
        raise ValueError(
            f"{name} must hold finite numbers, but {name}{list(place)} is "
            f"{np.atleast_1d(array)[place]}"
        )
    return array
