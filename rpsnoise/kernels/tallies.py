"""Sums over recorded states: histograms of two or three types, and the powers of frequencies."""

import numpy as np

from .simd.compiling import inline, kernel

_GRAIN = 2**20
"""A state is shared out in this many parts. Their sums are exact, so their order is immaterial."""
PRESENT, FIXED = 4, 5
"""The rows of `sums` that follow the first four powers."""


@inline
def _cell(share: float, mesh: int) -> tuple[int, int]:
    """The interval of the mesh in which a frequency lies, and the grains from its lower end."""
    place = int(min(max(share, 0.0), 1.0) * (mesh * _GRAIN) + 0.5)
    return place // _GRAIN, place % _GRAIN


@inline
def _add(weights: np.ndarray, mesh: int, first: int, both: int, grains: int) -> None:
    """To the state of three types with these counts of the first, and of the first two."""
    if grains:
        weights[first * (2 * mesh + 1 - first) // 2 + both] += grains


def _deposit(record: np.ndarray, mesh: int, weights: np.ndarray) -> None:
    """Share each state of `record`, (runs, times, d), among the corners of its cell, so that the
    mean is kept. `weights` has a row for each time, in the order of `lattice(mesh, d)`."""
    for run in range(len(record)):
        for time in range(len(weights)):
            x, row = record[run, time], weights[time]
            first, part = _cell(x[0], mesh)
            if len(x) == 2:
                row[first] += _GRAIN - part
                row[min(first + 1, mesh)] += part
                continue
            both, other = _cell(x[0] + max(x[1], 0.0), mesh)
            _add(row, mesh, first, both, _GRAIN - max(part, other))
            _add(row, mesh, first + (part > other), both + (part < other), abs(part - other))
            _add(row, mesh, first + 1, both + 1, min(part, other))


def _add_powers(record: np.ndarray, origin: np.ndarray, least: float, sums: np.ndarray) -> None:
    """Add to `sums`, (times, d, 6), the powers of the deviations from `origin`, (times, d), and the
    runs in which each type is present, and alone. It is present if it has more than `least`."""
    for run in range(len(record)):
        for time in range(len(origin)):
            present = last = 0
            for i in range(origin.shape[1]):
                own, x = sums[time, i], record[run, time, i]
                gap = x - origin[time, i]
                own[0] += gap
                own[1] += gap * gap
                own[2] += gap * gap * gap
                own[3] += (gap * gap) * (gap * gap)
                own[PRESENT] += x > least
                present, last = present + (x > least), i if x > least else last
            sums[time, last, FIXED] += present == 1


deposit = kernel(_deposit, "deposit")
add_powers = kernel(_add_powers, "add_powers")
