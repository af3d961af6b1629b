"""A solution on a grid, read at any state, and its sum over all states."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ....runtime.control import check
from ..grid import Grid

_AT_ONCE = 2**13
_NEGLIGIBLE = 20.0
"""Where a logarithm is this far below its peak, it adds nothing to a sum."""


class Surface(NamedTuple):
    """Functions of the states that have all three types, by their values at a grid's nodes."""

    grid: Grid
    """Of the counts less one."""
    place: np.ndarray
    """For each node its row in `values`, or −1."""
    values: np.ndarray
    """A column for each function."""
    coarser: "Surface | None"
    """For the states beyond these nodes."""

    @property
    def N(self) -> int:
        """The number of individuals."""
        return self.grid.N + 3

    def __call__(self, counts: np.ndarray) -> np.ndarray:
        """The values at the counts (n, 3), which need not be whole, and are at least one."""
        parts = np.split(counts, range(_AT_ONCE, len(counts), _AT_ONCE))
        return np.concatenate([self._read(part) for part in parts])

    def _read(self, counts: np.ndarray) -> np.ndarray:
        check()
        nodes, weights = self.grid.interpolation(np.maximum(counts - 1, 0))
        rows = self.place[nodes]
        found = np.einsum("nk,nkc->nc", weights, self.values[rows])
        if self.coarser is not None and (beyond := rows.min(axis=1) < 0).any():
            found[beyond] = self.coarser(counts[beyond])
        return found

    def stretched(self, counts: np.ndarray, N: int) -> np.ndarray:
        """The values at the like states of another N."""
        return self((counts - 1) * (self.grid.N / (N - 3)) + 1)


def spaced(low: np.ndarray | float, high: np.ndarray | float, n: int) -> tuple[np.ndarray, ...]:
    """n whole counts from low to high, closest at both ends, and how many each stands for."""
    low, high = np.asarray(low)[..., None], np.asarray(high)[..., None]
    counts = np.round(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, n)) ** 2)
    borders = np.concatenate([low - 1, counts, high + 1], axis=-1)
    return counts, (borders[..., 2:] - borders[..., :-2]) / 2


def box(low: np.ndarray, high: np.ndarray, N: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """n² states with counts between the bounds, (n², 3), and how many states each stands for."""
    first, rows = spaced(max(low[0], N - high[1:].sum()), min(high[0], N - low[1:].sum()), n)
    rest = (N - first)[:, None]
    least, most = np.maximum(low[1], rest - high[2]), np.minimum(high[1], rest - low[2])
    second, columns = spaced(least[:, 0], most[:, 0], n)
    counts = np.stack([first[:, None] + 0 * second, second, rest - second], axis=-1)
    return counts.reshape(-1, 3), (rows[:, None] * columns).ravel()


class Bulk(NamedTuple):
    """The sum of a density over the states."""

    log_mass: float
    error: float
    """Of `log_mass`, from the spacing of the `counts`."""
    counts: np.ndarray
    shares: np.ndarray
    """Of the mass, for each of `counts`."""


def bulk(log_density: Surface) -> Bulk:
    """The sum is taken in a box that shrinks round the peak, on ever more of its states."""
    N = log_density.N
    low, high = np.ones(3), np.full(3, N - 2.0)
    n, last = 32, np.inf
    while True:
        counts, weights = box(low, high, N, n)
        logs = log_density(counts).reshape(n, n)
        # A ridge may run between the samples, but is no higher than their differences suggest.
        highest = 2 * ndimage.maximum_filter(logs, 3) - ndimage.minimum_filter(logs, 3)
        kept = counts[ndimage.maximum_filter(highest > logs.max() - _NEGLIGIBLE, 3).ravel()]
        shrinks = (np.ptp(kept, axis=0) < 0.7 * (high - low)).any()
        low, high = kept.min(axis=0), kept.max(axis=0)
        if not shrinks:
            masses = weights * np.exp(logs.ravel() - logs.max())
            log_mass = float(np.log(masses.sum()) + logs.max())
            if (error := abs(log_mass - last)) < 1e-3 or n > 500:
                return Bulk(log_mass, error, counts, masses / masses.sum())
            last, n = log_mass, 2 * n
