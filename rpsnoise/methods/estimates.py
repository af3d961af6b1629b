"""What a method hands back: an estimate of absorption, or of the stationary state."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np


class Estimate(NamedTuple):
    """Absorption from one start. A conditional time is NaN where that type cannot win."""

    probability: np.ndarray
    time: float
    conditional_time: np.ndarray
    probability_error: np.ndarray
    time_error: float
    conditional_time_error: np.ndarray

    def among(self, types: Sequence[int] | np.ndarray, d: int) -> "Estimate":
        """This estimate for a face, with the absent ones of all d types filled in."""

        def filled(values: np.ndarray, absent: float) -> np.ndarray:
            full = np.full(d, absent)
            full[types] = values
            return full

        return self._replace(
            probability=filled(self.probability, 0.0),
            conditional_time=filled(self.conditional_time, np.nan),
            probability_error=filled(self.probability_error, 0.0),
            conditional_time_error=filled(self.conditional_time_error, 0.0),
        )


def certain(probability: np.ndarray, time: float, conditional_time: np.ndarray) -> Estimate:
    """An estimate without error."""
    d = len(probability)
    return Estimate(probability, float(time), conditional_time, np.zeros(d), 0.0, np.zeros(d))


class Values(NamedTuple):
    """Absorption from many starts: probabilities (n, d) and mean times (n,), and their errors."""

    probability: np.ndarray
    time: np.ndarray
    probability_error: np.ndarray
    time_error: np.ndarray


class Field(Protocol):
    """Absorption from every start."""

    @property
    def is_exact(self) -> bool:
        """Whether it solves every state, so that only a start that may never absorb has NaN."""

    def at(self, x: np.ndarray) -> Estimate:
        """From the frequencies x; a ValueError where the solver cannot vouch for the answer."""

    def values(self, x: np.ndarray) -> Values:
        """From the frequencies x (n, d), interpolated; NaN where unknown."""


class Distribution(NamedTuple):
    """The stationary state: the mean and standard deviation of each frequency, with their errors.

    `states` (n, d) is an even lattice, or the corners, and `probability` (n,) is the share of time
    at or round each. Both are None if unknown.
    """

    mean: np.ndarray
    mean_error: np.ndarray
    std: np.ndarray
    std_error: np.ndarray
    states: np.ndarray | None
    probability: np.ndarray | None


def certain_distribution(states: np.ndarray, probability: np.ndarray) -> Distribution:
    """The moments, without error, of the given probabilities of the states."""
    mean, d = probability @ states, states.shape[1]
    std = np.sqrt(probability @ (states - mean) ** 2)
    return Distribution(mean, np.zeros(d), std, np.zeros(d), states, probability)
