"""Where two types without mutation spend their time: a birth–death chain, in logarithms.

Up to N = 2000 every count is a state, and the times are exact. Above, the states thin out away from
the ends, so that any N takes about a millisecond. Their rates keep the drift, and the odds of
crossing each stretch.
"""

from functools import lru_cache

import numpy as np

from ...model.model import Model
from . import lattice_rates

_STATES = 2000
_SINGLE = 50
"""In a large population, this many counts at each end are all states."""
_NEVER = -1e3
"""The logarithm that stands for a rate of zero."""


@lru_cache(maxsize=16)
def _counts(N: int) -> np.ndarray:
    if N <= _STATES:
        return np.arange(N + 1)
    from_an_end = np.append(np.arange(_SINGLE), np.geomspace(_SINGLE, N / 8, _STATES // 8))
    half = np.append(from_an_end, np.linspace(N / 8, N / 2, _STATES // 8)).round().astype(np.int64)
    return np.union1d(half, N - half)


def _log_of_expm1(z: np.ndarray) -> np.ndarray:
    """ln |e^z − 1|."""
    return np.maximum(z, 0) + np.log(-np.expm1(-abs(z)))


def log_chance_of_many(log_odds: np.ndarray, many: np.ndarray | float) -> np.ndarray:
    """That one individual becomes so many before it is lost, at these odds of a rise."""
    against = np.where(abs(log_odds) > 1e-100, -log_odds, 1e-100)
    return _log_of_expm1(against) - _log_of_expm1(against * many)


class Edge:
    """The chain of two `types`. Its states are `counts` of the second, without 0 and N.

    The count `start` is always one of them.
    """

    def __init__(self, model: Model, types: tuple[int, ...], start: int = 1) -> None:
        N = model.N
        nodes = np.union1d(_counts(N), [start])
        self.counts, gaps = nodes[1:-1], np.diff(nodes)
        self.start = int(np.searchsorted(self.counts, start))
        """The place of the start among the states."""
        states = np.column_stack([N - self.counts, self.counts])
        rates = lattice_rates.log_rates(model, np.array(types), states, N).T
        self._can_rise, self._can_fall = possible = rates > -np.inf
        rise, fall = np.where(possible, rates, _NEVER)
        self.log_odds = rise - fall
        """Of a rise against a fall, at each state."""

        widths = (gaps[1:] + gaps[:-1]) / 2
        speed = rise + np.log(N) + log_chance_of_many(self.log_odds, widths)
        # As in a chain of resistors: the chance of reaching a state before an end is a ratio of
        # the resistances to that end, and the time in a state goes with its capacity.
        resistance = np.append(0, -(self.log_odds * widths).cumsum()) + np.log(gaps)
        self._below = np.logaddexp.accumulate(resistance)[:-1]
        self._above = np.logaddexp.accumulate(resistance[::-1])[::-1][1:]
        total = np.logaddexp(self._below[0], self._above[0])
        self._capacity = np.log(gaps[1:]) - speed - resistance[1:] - total

    def log_chances(self) -> np.ndarray:
        """Of ever reaching each state from the start."""
        here, chances = self.start, self._above[self.start] - self._above
        chances[here:] = self._below[here] - self._below[here:]
        chances[here + 1 :][np.logical_or.accumulate(~self._can_rise[here:-1])] = -np.inf
        chances[:here][np.logical_or.accumulate(~self._can_fall[here:0:-1])[::-1]] = -np.inf
        return chances

    def log_stays(self) -> np.ndarray:
        """The mean generations that are spent at each state, over all runs from the start."""
        return self.log_chances() + self._capacity + self._below + self._above

    def log_times(self, only_reachable: bool = False) -> np.ndarray:
        """The mean generations to absorption from each state; on request, without those that
        are spent where no run from the start can get."""
        capacity = self._capacity
        if only_reachable:
            capacity = np.where(self.log_chances() > -np.inf, capacity, -np.inf)
        lower = np.logaddexp.accumulate(capacity + self._below)
        higher = np.logaddexp.accumulate((capacity + self._above)[::-1])[::-1]
        return np.logaddexp(self._above + lower, self._below + np.append(higher[1:], -np.inf))
