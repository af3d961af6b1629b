"""A Markov chain on the lattice of counts, factored by state elimination.

The states are removed one by one, and the moves that led through each are added to those between
its neighbours. That is done a *front* at a time: a group of states, the *pivots*, together with the
remaining states that they touch. What is noted on the way are the *factors*, from which any mean
over the chain then follows quickly.

Everything is in extended range (see `extended_range`), and accurate relative to its own size.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...kernels import dissection, elimination
from ...kernels.extended import ZERO_EXPONENT
from ...runtime.control import check
from . import extended_range

_SLICE = 4_000_000  # entries that a kernel visits before it looks whether the user has cancelled


def moves(d: int) -> tuple[np.ndarray, np.ndarray]:
    """The type that loses an individual in each move, and the one that gains.

    Opposite moves stand side by side: move 1 undoes move 0, move 3 undoes move 2, and so on.
    """
    pairs = np.column_stack(np.triu_indices(d, 1))
    return pairs.ravel(), pairs[:, ::-1].ravel()


def successors(counts: np.ndarray) -> np.ndarray:
    """The state that each move leads to, or −1."""
    n, d = counts.shape
    present = [np.flatnonzero(counts[:, k]) for k in range(d)]
    targets = np.full((n, d * (d - 1)), -1, dtype=np.int32)
    for move, (k, j) in enumerate(zip(*moves(d), strict=True)):
        check()
        targets[present[k], move] = present[j]  # a move keeps the lexicographic order
    return targets


class Layout(NamedTuple):
    """All of an elimination that does not depend on the rates; see `kernels.elimination`."""

    targets: np.ndarray
    fronts: np.ndarray
    members: np.ndarray
    entries: int
    """The number of entries in each of the two factors."""
    space: int
    """Entries of the work space."""


def layout(counts: np.ndarray) -> Layout:
    """How to eliminate `counts`, a whole lattice."""
    n, targets = len(counts), successors(counts)
    order, scratch = np.arange(n, dtype=np.int32), np.empty(n, dtype=np.int32)
    regions = np.zeros(n, dissection.REGION)
    regions["end"][0] = n
    done, n_regions = 0, 1
    while done < n_regions:
        check()
        done, n_regions = dissection.split(counts, order, regions, done, n_regions, scratch, _SLICE)
    regions, done, scratch[:] = regions[:n_regions], 0, -1
    members, offsets = np.empty(0, dtype=np.int32), np.zeros(n_regions + 1, dtype=np.int64)
    while done < n_regions:
        check()
        if offsets[done] + n > len(members):
            members = np.concatenate([members, np.empty(4 * n, dtype=np.int32)])
        done = dissection.gather(targets, order, regions, done, scratch, members, offsets, _SLICE)

    # Only one front of each depth is in use at a time, so they share a slot.
    size, pivots = np.diff(offsets), regions["end"] - regions["separator"]
    room = np.zeros(regions["depth"].max() + 2, dtype=np.int64)
    np.maximum.at(room, regions["depth"] + 1, size * (size + 1))
    turn = np.argsort(regions["end"])
    entries = (pivots * (2 * size - pivots - 1) // 2)[turn]
    fronts = np.empty(n_regions, elimination.FRONT)
    fronts["members"], fronts["size"], fronts["pivots"] = offsets[turn], size[turn], pivots[turn]
    fronts["parent"] = np.argsort(turn)[regions["parent"][turn]]
    fronts["slot"] = room.cumsum()[regions["depth"][turn]]
    fronts["factors"] = entries.cumsum() - entries
    return Layout(targets, fronts, members[: offsets[-1]].copy(), entries.sum(), room.sum())


def _operations(size: np.ndarray, pivots: np.ndarray | int) -> np.ndarray:
    """About the work of removing the first states of a front, with its overhead."""
    return ((size + 16.0) ** 3 - (size + 16.0 - pivots) ** 3) / 3


class Chain:
    """The chain in which move m of state i has rates[:, i, m].

    State i leaves the chain altogether at the rate leaving[:, i], if that is given.
    `closed` marks one state of each closed class. The chain is taken to end there at rate 1.
    `report` is told from time to time what share of the elimination is done.
    """

    def __init__(
        self,
        plan: Layout,
        rates: np.ndarray,
        report: Callable[[float], None] | None = None,
        leaving: np.ndarray | None = None,
    ) -> None:
        targets, fronts, members, entries, space = plan
        self._fronts, self._members = fronts, members
        n, start, work = len(targets), fronts["factors"], np.zeros((2, space))
        for first in range(0, work.shape[1], _SLICE):
            check()
            work[1, first : first + _SLICE] = ZERO_EXPONENT
        self._lower, self._upper = np.empty((2, entries)), np.empty((2, entries))
        self._pivots, self.closed = np.empty((2, n)), np.zeros(n, dtype=bool)
        local, front, done = np.empty(n, dtype=np.int32), 0, 0
        given = targets, rates, np.empty((2, 0)) if leaving is None else leaving
        out = self._lower, self._upper, self._pivots, self.closed
        before = np.append(0, _operations(fronts["size"], fronts["pivots"]).cumsum())
        while front < len(fronts):
            check()
            if report is not None:
                report((before[front] + _operations(fronts["size"][front], done)) / before[-1])
            front, done = elimination.factor(
                *given, fronts, members, work, local, *out, front, done, 5 * _SLICE
            )
        self._batches = np.split(fronts, np.flatnonzero(np.diff(start // _SLICE)) + 1)

    def _solve(self, values: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        values = extended_range.pack(*values)
        part = np.empty((2, self._fronts["size"].max()))
        for fronts in self._batches:
            check()
            elimination.substitute(fronts, self._members, first, values, part, True)
        values = extended_range.divide(values, self._pivots)
        for fronts in self._batches[::-1]:
            check()
            elimination.substitute(fronts, self._members, second, values, part, False)
        return values

    def collected(self, reward: np.ndarray) -> np.ndarray:
        """From each start, the mean total of a reward that each state pays per unit of time.

        A reward of 1 in one closed state alone gives the probability of ending in its class.
        """
        return self._solve(reward, self._lower, self._upper)

    def occupied(self, start: np.ndarray) -> np.ndarray:
        """The mean time spent in each state, by a chain that starts with these weights."""
        return self._solve(start, self._upper, self._lower)

    def stationary(self) -> np.ndarray:
        """The stationary weights of a chain that has one closed class, not normalised."""
        return self.occupied(extended_range.pack(self.closed))
