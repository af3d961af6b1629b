"""A graded grid on the simplex of two or three types, and one step of the process on it.

Each corner of the simplex has a patch, whose coordinates are the counts of the other types. Next
to an edge the nodes are one individual apart, so that layers of width 1/N are resolved; inside
they are N/M apart. The value of a function one step away from a node is taken from a quartic
through the nearby nodes. On wide cells its mean change in a step is then the Fokker–Planck operator
to fourth order, and on unit cells it is the master equation itself. Where patches overlap, each
takes its outer values from its neighbour.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu

from ...runtime.control import check
from ..master_equation.chain import moves

REACH = 2
_STENCIL = np.arange(2 * REACH + 1)
# For a node that is k-th in its stencil: from values to the coefficients of t¹ … t⁴ about the node.
_TAYLOR = np.stack([np.linalg.inv((_STENCIL - k)[:, None] ** _STENCIL)[1:] for k in _STENCIL])


def _grading(y: np.ndarray | float) -> np.ndarray:
    """The integral of (1 + y⁴)^(−1/4): y up to fifth order near 0, and later log y."""
    z = y / (1 + y**4) ** 0.25
    return np.arctan(z) / 2 + np.log((1 + z) ** 2 * (1 + z**2) * (1 + y**4)) / 4


def _axis(N: int, M: int) -> tuple[np.ndarray, np.ndarray]:
    """The counts of the nodes along an axis, from 0 to a little beyond N/2, and their spacing."""
    # Cells grow by the factor e^growth; faster for large N, so that their number stays the same.
    growth = max(10.0, 1.3 * np.log(N / 4)) / M
    graded = (1 - M / N) / _grading(growth)
    index = np.arange(int(graded * _grading(growth * N / 2) + M / 2) + 4 * REACH)
    X = np.zeros(len(index))
    for _ in range(40):  # Newton's method, rising to the root of a concave function
        slope = graded * growth / (1 + (growth * X) ** 4) ** 0.25 + M / N
        X += (index - graded * _grading(growth * X) - X * M / N) / slope
    X[:2] = 0, 1
    return X, 1 / slope


def _outer(factors: list[np.ndarray], combine: np.ufunc) -> np.ndarray:
    """The stencil of a patch, (n, 5^axes), from those of its axes."""
    if len(factors) == 1:
        return factors[0]
    return combine(factors[0][:, :, None], factors[1][:, None, :]).reshape(-1, len(_STENCIL) ** 2)


class Nodes(NamedTuple):
    """Some nodes of a grid."""

    patch: np.ndarray
    """(n,)"""
    place: np.ndarray
    """(d − 1, n): their places along the axes of the patch."""
    counts: np.ndarray
    """(n, d): their states, which need not be whole numbers."""


class Grid:
    """The nodes for N individuals of d types, at an inner spacing of N/M.

    A node's number is its place in a flattened array of `shape`: the patch, then its axes.
    """

    def __init__(self, N: int, d: int, M: int) -> None:
        self.N, self.M = N, M
        self.axis, self.spacing = _axis(N, M)
        self.shape = (d,) + (len(self.axis),) * (d - 1)
        self.types = np.array([np.delete(np.arange(d), patch) for patch in range(d)])
        """For each patch, the types whose counts are its axes."""
        self._borders = np.concatenate([[0], (self.axis[1:] + self.axis[:-1]) / 2])
        self._stepping = np.arange(len(self.axis) - REACH)  # the places that have a whole stencil

    def nodes(self, numbers: np.ndarray) -> Nodes:
        """The nodes of these numbers."""
        patch, *index = np.unravel_index(numbers, self.shape)
        counts, every = np.empty((len(patch), self.shape[0])), np.arange(len(patch))
        counts[every[:, None], self.types[patch]] = self.axis[index].T
        counts[every, patch] = self.N - self.axis[index].sum(axis=0)
        return Nodes(patch, np.array(index), counts)

    def owned(self) -> np.ndarray:
        """Which nodes, in an array of `shape`, are the nearest to states in which the patch's own
        type is the commonest."""
        low = self._borders
        if self.shape[0] == 2:
            return np.broadcast_to(2 * low <= self.N * (1 + 1e-9), self.shape)
        room = np.minimum(self.N * (1 + 1e-9) - 2 * low, (self.N * (1 + 1e-9) - low) / 2)
        return np.broadcast_to(low <= room[:, None], self.shape)

    def nearest(self, counts: np.ndarray) -> np.ndarray:
        """The places along an axis of the nodes nearest to these counts."""
        return np.digitize(counts, self._borders[1:])

    def _quartic(self, node: np.ndarray, offset: np.ndarray) -> tuple[np.ndarray, ...]:
        """Along one axis: the stencils of nodes, the nodes' own weights in them, and what to add
        to those for the value `offset` individuals further on."""
        first = np.maximum(node - REACH, 0)
        stencil, taylor = first[:, None] + _STENCIL, _TAYLOR[node - first]
        # The quartic is one in the node's index t: in the count itself it is unstable when graded.
        a, b, c, d = np.einsum("npk,nk->pn", taylor, self.axis[stencil] - self.axis[node, None])
        t = offset / a
        for _ in range(5):
            t += (offset - t * (a + t * (b + t * (c + t * d)))) / (
                a + t * (2 * b + t * (3 * c + t * 4 * d))
            )
        powers = np.column_stack([t, t * t, t * t * t, t * t * t * t])
        return stencil, 1.0 * (stencil == node[:, None]), np.einsum("npk,np->nk", taylor, powers)

    def _numbers(self, patch: np.ndarray, stencils: list[np.ndarray]) -> np.ndarray:
        n, axes = self.shape[1], len(stencils)
        strided = [stencil * n ** (axes - 1 - axis) for axis, stencil in enumerate(stencils)]
        return patch[:, None] * n**axes + _outer(strided, np.add)

    def stencils(self, at: Nodes) -> np.ndarray:
        """The numbers of the nodes round each node, (n, 5^axes), to which its weights apply."""
        stencil = self._quartic(self._stepping, 0.0 * self._stepping)[0]
        return self._numbers(at.patch, [stencil[i] for i in at.place])

    def steps(self, at: Nodes) -> np.ndarray:
        """By how much each move changes the count on each axis, (axes, n, moves)."""
        loser, winner = moves(self.shape[0])
        types = self.types[at.patch].T[:, :, None]
        return 1 * (types == winner) - (types == loser)

    def changes(self, at: Nodes) -> Iterator[np.ndarray]:
        """For each move, the weights that give the change of a function, (n, 5^axes)."""
        nodes = self._stepping
        _, own, up = self._quartic(nodes, np.ones(len(nodes)))
        down = self._quartic(nodes, -1.0 * (nodes > 0))[2]
        by_step = np.stack([0 * own, up, down])  # 0, +1 or −1
        for steps in np.moveaxis(self.steps(at), 2, 0):
            check()
            first, *second = by_step[steps, at.place]
            if not second:
                yield first
                continue
            # (1 + a)(1 + b) − 1, summed so that the ones never meet the tiny changes of wide cells.
            along_first = _outer([first, own[at.place[1]] + second[0]], np.multiply)
            yield along_first + _outer([own[at.place[0]], second[0]], np.multiply)

    def ripples(self, at: Nodes, order: int) -> list[np.ndarray]:
        """For both axes of three types, the weights of the second or fourth difference. It is
        made zero for a function that is linear in the counts, and beside the edge."""
        nodes = self._stepping
        stencil, own, _ = self._quartic(nodes, 0.0 * nodes)
        difference = np.array({2: [0, 1, -2, 1, 0], 4: [1, -4, 6, -4, 1]}[order])
        slope = np.array([0, -1, 0, 1, 0])
        of_counts = (self.axis[stencil] @ difference) / (self.axis[stencil] @ slope)
        ripple = (difference - of_counts[:, None] * slope) * (nodes >= REACH)[:, None]
        a, b = at.place
        return [_outer([ripple[a], own[b]], np.multiply), _outer([own[a], ripple[b]], np.multiply)]

    def decrease(self, at: Nodes, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each node, the numbers and weights of the nodes that give the mean decrease of a
        function in one step. `rates` (n, moves) are the transition probabilities."""
        stencils = self.stencils(at)
        loss = np.zeros(stencils.shape)
        for rate, change in zip(rates.T, self.changes(at), strict=True):
            loss -= rate[:, None] * change
        return stencils, loss

    def interpolation(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The numbers and weights of the nodes that give the value at each of these states."""
        patch, stencils, weights = counts.argmax(axis=1), [], []
        for X in np.take_along_axis(counts, self.types[patch], axis=1).T:
            node = self.nearest(X)
            stencil, own, change = self._quartic(node, X - self.axis[node])
            stencils.append(stencil)
            weights.append(own + change)
        return self._numbers(patch, stencils), _outer(weights, np.multiply)


def widened(mask: np.ndarray, layers: int) -> np.ndarray:
    """A mask on a grid of three types, with some more layers of nodes round it."""
    return ndimage.maximum_filter(mask, (1, 2 * layers + 1, 2 * layers + 1), mode="constant")


class Region(NamedTuple):
    """A part of the simplex of three types, as a mask on the nodes of a grid."""

    grid: Grid
    mask: np.ndarray

    def on(self, grid: Grid) -> np.ndarray:
        """The same frequencies on another grid."""
        nearest = self.grid.nearest(grid.axis * self.grid.N / grid.N)
        return self.mask[:, nearest][:, :, nearest]


def factorised(matrix: sparse.csc_array) -> Callable[[np.ndarray], np.ndarray]:
    """A function that solves the equations for a right-hand side; NaN if they are singular.

    Pivoting would fill the LU factors; a step of refinement makes up for it.
    """
    check()
    try:
        factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, relax=1, options={"SymmetricMode": True})
    except RuntimeError:
        return lambda right: np.full(right.shape, np.nan)

    def solve(right: np.ndarray) -> np.ndarray:
        check()
        first = factors.solve(right)
        return first + factors.solve(right - matrix @ first)

    return solve
