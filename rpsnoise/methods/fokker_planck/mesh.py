"""The backward equation of absorption, solved on one grid."""

import math

import numpy as np
from scipy import sparse

from ...model.model import Model
from ..master_equation import extended_range, lattice_rates
from .grid import Grid, factorised


class Mesh:
    """Absorption among two or three `types`, on a grid of inner spacing N/M.

    The solution has, for each of the d types, its probability of winning, and then for each the
    mean of the absorption time in generations counted only in the runs that it wins. `x` holds
    the nodes.
    """

    def __init__(self, model: Model, types: np.ndarray, M: int) -> None:
        N, d = model.N, len(types)
        grid = self._grid = Grid(N, d, M)
        self.M, size = M, math.prod(grid.shape)
        corner = np.arange(size) % (size // d) == 0
        inner = np.flatnonzero(grid.owned().ravel() & ~corner)
        nodes = grid.nodes(inner)
        self.x = nodes.counts / N
        rates = extended_range.unpack(lattice_rates.rates(model, types, nodes.counts))
        columns, loss = grid.decrease(nodes, rates)
        scale = 1 / np.maximum(abs(loss).sum(axis=1), 1e-300)

        # The values in the corners are known, and the outer ones come from the next patch.
        used = np.bincount(columns.ravel(), minlength=size) > 0
        given = np.setdiff1d(np.flatnonzero(used), inner, assume_unique=True)
        outer = given[~corner[given]]
        donors, weights = grid.interpolation(grid.nodes(outer).counts)
        rows = np.concatenate([np.repeat(np.concatenate([inner, outer]), loss.shape[1]), given])
        columns = np.concatenate([columns.ravel(), donors.ravel(), given])
        entries = [(loss * scale[:, None]).ravel(), -weights.ravel(), np.ones(len(given))]
        place = np.cumsum(used, dtype=np.int32) - 1  # the solver would copy wider indices
        matrix = sparse.csc_array((np.concatenate(entries), (place[rows], place[columns])))
        matrix.eliminate_zeros()
        del rows, columns, entries, loss  # before the solver takes its memory

        wins, pace = np.zeros((size, d)), np.zeros((size, 1))
        wins[corner], pace[inner, 0] = np.eye(d), scale / N
        self._solution = np.zeros((size, 2 * d))
        solve = factorised(matrix)
        with np.errstate(all="ignore"):
            # The probabilities, from their values in the corners, then the times that they weight.
            probability = solve(wins[used])
            self._solution[used] = np.hstack([probability, solve(pace[used] * probability)])

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """The solution, (n, 2 d), at the frequencies x; NaN if the equations have none."""
        columns, weights = self._grid.interpolation(x * self._grid.N)
        starts = np.arange(len(x) + 1) * columns.shape[1]
        shape = len(x), len(self._solution)
        return sparse.csr_array((weights.ravel(), columns.ravel(), starts), shape) @ self._solution
