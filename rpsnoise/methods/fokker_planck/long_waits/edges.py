"""What becomes of a population once it has lost one of its three types.

It comes to one of a few *ends*: a corner, or the bottom of a well on an edge. That does not take
long. All that follows from there is known exactly, however long it takes.
"""

import math
from itertools import pairwise
from typing import Protocol

import numpy as np

from ...master_equation.two_types import Fate, TwoTypes
from .interior import MOVES, Population
from .surface import spaced
from .wells import OTHERS, on_edge

_NEVER = -1e30
"""For the logarithm of zero, where it is interpolated."""


class Ends(Protocol):
    """The places on the edges at which we stop following a population."""

    outcomes: Fate
    """From each end, for each of the three types that the question is about."""

    def reached(self, counts: np.ndarray) -> Fate:
        """The fate of populations that lack some type."""

    def resized(self, N: int) -> "Ends":
        """The like ends for fewer individuals."""


def exits(ends: Ends, counts: np.ndarray, log_rates: np.ndarray, wells: int) -> Fate:
    """From states with all types, per step: of losing one, and then coming to each end.

    Further columns are left empty for some `wells` inside.
    """
    on_edges = len(ends.outcomes.log_chance)
    found = np.full((2, len(counts), on_edges + wells), -np.inf)
    for move, log_rate in zip(MOVES, log_rates.T, strict=True):
        after = counts + move
        here = after.min(axis=1) < 0.5
        fate = np.array(ends.reached(after[here])) + log_rate[here, None]
        found[:, here, :on_edges] = np.logaddexp(found[:, here, :on_edges], fate)
    return Fate(*found)


class FirstLoss:
    """The question ends when a type is lost, and asks which."""

    outcomes = Fate(np.where(np.eye(3), 0, -np.inf), np.full((3, 3), -np.inf))

    def reached(self, counts: np.ndarray) -> Fate:
        return Fate(*(part[counts.argmin(axis=1)] for part in self.outcomes))

    def resized(self, N: int) -> "FirstLoss":
        return self


class Takeover:
    """The question ends when one type is left, and asks which. The first three ends are corners.

    `bottoms` has, for each edge, the frequencies of its first type in its wells.
    """

    def __init__(self, population: Population, bottoms: list[np.ndarray] | None = None) -> None:
        model, types, N = self._population = population
        self._bottoms, self._smaller = list[np.ndarray](), dict[int, Takeover]()
        self._stretches: list[list[tuple[np.ndarray, list[int], Fate]]] = []
        outcomes = [FirstLoss.outcomes]
        for lost, (first, second) in enumerate(OTHERS):
            chain = TwoTypes(model, types[[first, second]], N)
            marks = on_edge(chain) if bottoms is None else _apart(bottoms[lost], N)
            number = sum(len(each.log_chance) for each in outcomes)
            ends = [second, *range(number, number + len(marks)), first]
            self._bottoms.append(marks / N)
            self._stretches.append(
                [
                    _sampled(chain, low, high, ends[i : i + 2])
                    for i, (low, high) in enumerate(pairwise([0, *marks, N]))
                ]
            )
            outcomes.append(Fate(*np.full((2, len(marks), 3), -np.inf)))
            if len(marks) and bottoms is None:
                for part, whole in zip(outcomes[-1], chain.between(0, N), strict=True):
                    part[:, [second, first]] = whole[marks]
        self.outcomes = Fate(*map(np.vstack, zip(*outcomes, strict=True)))

    def reached(self, counts: np.ndarray) -> Fate:
        found = np.full((2, len(counts), len(self.outcomes.log_chance)), -np.inf)
        for lost, stretches in enumerate(self._stretches):
            y = counts[:, OTHERS[lost, 0]]
            for known, ends, fate in stretches:
                here = (
                    (counts.argmin(axis=1) == lost) & (y > known[0] - 1e-6) & (y < known[-1] + 1e-6)
                )
                for part, logs in zip(found, fate, strict=True):
                    for end, column in zip(ends, logs.T, strict=True):
                        part[here, end] = np.interp(y[here], known, np.maximum(column, _NEVER))
        return Fate(*np.where(found < 1e-15 * _NEVER, -np.inf, found))

    def resized(self, N: int) -> "Takeover":
        if self._population.N == N:
            return self
        if N not in self._smaller:
            self._smaller[N] = Takeover(self._population._replace(N=N), self._bottoms)
        return self._smaller[N]


def _apart(frequencies: np.ndarray, N: int) -> np.ndarray:
    """Counts near these increasing frequencies, which differ, and lie between the corners."""
    n = len(frequencies)
    return np.round(frequencies * (N - 1 - n)).astype(int) + np.arange(1, n + 1)


def _sampled(
    chain: TwoTypes, low: int, high: int, ends: list[int]
) -> tuple[np.ndarray, list[int], Fate]:
    """The fate between two ends, at so many counts that its logarithms are straight between."""
    counts = np.unique(spaced(low, high, 16 * math.isqrt(chain.N))[0]).astype(int)
    return counts, ends, Fate(*(part[counts - low] for part in chain.between(low, high)))
