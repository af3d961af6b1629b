"""Two types form a birth–death chain, whose chances and times are sums. Here as logarithms.

The chain is like a wire, in which the link from y to y + 1 individuals of the first type has the
resistance Π T₋/T₊ over 1 … y. The chance to reach one end is the share of the resistance that lies
on the way to the other.
"""

from typing import NamedTuple

import numpy as np

from ...model.model import Model
from ...runtime.control import check
from ...runtime.refusals import Unresolved
from . import lattice_rates

LARGEST_N = 2 * 10**6
"""A chain of this length takes about 200 MB."""


class Fate(NamedTuple):
    """For each of n starts and each of some ends, (n, ends)."""

    log_chance: np.ndarray
    """Of coming to that end."""
    log_spent: np.ndarray
    """The mean generations until then, in which the runs that end elsewhere count as zero."""


class TwoTypes:
    """The chain of N individuals of two `types`, whose state is the count of the first."""

    def __init__(self, model: Model, types: np.ndarray, N: int) -> None:
        if N > LARGEST_N:
            raise Unresolved(f"it follows long waits up to N = {LARGEST_N:,}")
        first = np.arange(1, N)
        down, up = lattice_rates.log_rates(model, types, np.column_stack([first, N - first]), N).T
        if min(down.min(), up.min()) == -np.inf:
            raise Unresolved(f"under {model.rule} some steps are impossible")
        self.N, self._up = N, up
        self.potential = np.append(0, np.cumsum(down - up))
        """The logarithm of each link's resistance. The population lingers where it is low."""

    def depths(self) -> np.ndarray:
        """How far the potential rises from each link on the easier way out."""
        to_the_left = np.maximum.accumulate(self.potential)
        to_the_right = np.maximum.accumulate(self.potential[::-1])[::-1]
        return np.minimum(to_the_left, to_the_right) - self.potential

    def between(self, low: int, high: int) -> Fate:
        """From each of the counts `low` … `high`, until it is at one of these two."""
        links = self.potential[low:high]
        below, above = _sums(links), _sums(links[::-1])[::-1]
        total = below[-1]
        # The generations at z from the start y are below(min) above(max) weight(z).
        weight = np.pad(-links[1:] - self._up[low : high - 1] - total - np.log(self.N), 1)
        spent = np.empty((len(below), 2))
        # Each array may take 16 MB, so few are held at a time.
        for to_end, resistance in zip(spent.T, (above, below), strict=True):
            check()
            counted = weight + (resistance - total)
            to_end[:] = above + _sums(below + counted)[1:]
            counted += above
            np.logaddexp(to_end, below + _sums(counted[::-1])[-2::-1], out=to_end)
        del weight, counted
        chance = np.column_stack([above, below])
        chance -= total
        return Fate(np.minimum(chance, 0, out=chance), spent)


def _sums(logs: np.ndarray) -> np.ndarray:
    """The logarithms of the sums of the first 0, 1, … n terms."""
    terms = np.append(-np.inf, logs)
    return np.logaddexp.accumulate(terms, out=terms)
