"""The master equation for the logarithm of a function, on the states with all three types.

Both the forward and the backward equation say that Σ_r w_r u(X + r) is in proportion to u(X), with
a weight w_r for each move r. Divided by u(X), that holds only differences of f = ln u:

    ln Σ_r w_r exp(f(X + r) − f(X)) = …

These differences are of order one however large N is. No diffusion approximation is made.
"""

import math
from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....model.model import Model
from ....runtime.refusals import Unresolved
from ...master_equation import lattice_rates
from ...master_equation.chain import moves
from ..grid import REACH, Grid, Region, factorised, widened
from .surface import Surface

LOSER, WINNER = moves(3)
MOVES = np.eye(3)[WINNER] - np.eye(3)[LOSER]
"""The change of the counts in each move."""

# Where two ways to a state compete, f has a kink, from which ripples would spread and make Newton's
# method fail. They are damped as by upwind differences, but far less where f is smooth. The
# numbers were tuned on random games, for few failures and small errors.
ACCURATE, ROBUST = (0.3, 1.5), (1.0, 1.0)
"""The share of that damping where f is smooth, and at a kink."""
_KINK = 0.2
"""A change of slope counts as a kink from this share of the slope that selection can cause."""
_UNVISITED = 1e-5
"""A node plays no part if a population passes it less often than this."""
_FINE = 60


class Population(NamedTuple):
    """N individuals of three `types`, which change as in the model at the same frequencies."""

    model: Model
    types: np.ndarray
    N: int

    def log_rates(self, counts: np.ndarray) -> np.ndarray:
        """The logarithms of the transition probabilities, (n, moves)."""
        return lattice_rates.log_rates(self.model, self.types, counts, self.N)

    def counts(self, x: np.ndarray) -> np.ndarray:
        """A state close to the frequencies x in which each type has at least one individual."""
        return x * (self.N - 3) + 1

    def grid(self, M: int) -> Grid:
        """Of the counts less one, at an inner spacing of N/M."""
        return Grid(self.N - 3, 3, min(M, self.N - 3))


class Balance(NamedTuple):
    """The left side of the equation at each inner node, for some f."""

    value: np.ndarray
    log_total: np.ndarray
    """The same without the damping."""
    slope: Callable[[], sparse.csr_array]
    """Its derivatives by the values of f, with the `rest` held fixed."""


class Interior:
    """The nodes of a grid, or of its part in a `region`.

    A function is an array with a value for each of the `states`. The first `size` are the `inner`
    nodes, which have an equation. The others take their values from the neighbouring patch or, at
    the `rim` of the region, keep those of a coarser solution.
    """

    def __init__(self, population: Population, M: int, region: Region | None = None) -> None:
        self.population, self.damping = population, ACCURATE
        grid = self.grid = population.grid(M)
        inner = np.flatnonzero(grid.owned() & (True if region is None else region.on(grid)))
        at = grid.nodes(inner)
        stencils = grid.stencils(at)
        outer = np.setdiff1d(stencils, inner)
        self._numbers, self.size = np.concatenate([inner, outer]), len(inner)
        self._place = np.full(math.prod(grid.shape), -1, dtype=np.int32)
        self._place[self._numbers] = np.arange(len(self._numbers))
        self._stencils, self.states = self._place[stencils], grid.nodes(self._numbers).counts + 1
        self.inner = self.states[: self.size]
        borrowed = self.reading(self.states[self.size :], grid.owned().ravel()[outer])
        self.rim = np.append(np.zeros(self.size, dtype=bool), np.diff(borrowed.indptr) == 0)
        self._outer = sparse.eye_array(len(self.states), format="csr")[self.size :] - borrowed

        self.log_rates = population.log_rates(self.inner)
        if self.log_rates.min() == -np.inf:
            raise Unresolved(f"under {population.model.rule} some steps are impossible")
        self.leaves = self.inner[:, LOSER] < 1.5
        """(size, moves): whether the move ends a type."""
        self._weights = np.empty((self.size, len(MOVES) + 4, stencils.shape[1]))
        for i, weights in enumerate(
            chain(grid.changes(at), grid.ripples(at, 4), grid.ripples(at, 2))
        ):
            self._weights[:, i] = weights
        self._steps, self._spacing = grid.steps(at).astype(float), grid.spacing[at.place]
        rates = np.exp(self.log_rates)
        self.leaving = rates.sum(axis=1)
        """The probability that a step changes the state."""
        self._flow, spread = self._moments(rates / self.leaving[:, None])
        self._kink = _KINK * (1 + 4 * abs(self._flow) / spread)

    def _moments(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Along each axis: the drift of a move, and the drift that its diffusion would match."""
        drift = np.einsum("anr,nr->an", self._steps, shares)
        return drift, 2 * np.einsum("anr,nr->an", abs(self._steps), shares) / self._spacing + 1e-150

    def _matrix(self, columns: np.ndarray, entries: np.ndarray) -> sparse.csr_array:
        """Rows with a column of −1 are left empty."""
        kept = columns.min(axis=1) >= 0
        starts = np.append(0, kept.cumsum()).astype(np.int32) * columns.shape[1]
        shape = len(columns), len(self.states)
        return sparse.csr_array((entries[kept].ravel(), columns[kept].ravel(), starts), shape)

    def reading(self, counts: np.ndarray, skipped: np.ndarray | bool = False) -> sparse.csr_array:
        """The matrix that gives a function's values at these counts; zero outside the region."""
        nodes, weights = self.grid.interpolation(np.maximum(counts - 1, 0))
        return self._matrix(np.where(np.reshape(skipped, (-1, 1)), -1, self._place[nodes]), weights)

    def surface(self, values: np.ndarray, coarser: Surface | None = None) -> Surface:
        """Functions in columns, without the memory that the equations take."""
        return Surface(self.grid, self._place, values, coarser if self.rim.any() else None)

    def balance(self, f: np.ndarray, log_weights: np.ndarray, log_rest: np.ndarray) -> Balance:
        """ln(Σ_r w_r exp(f(X + r) − f(X)) + rest), over the moves that end no type."""
        around = f[self._stencils] - f[: self.size, None]
        changes, fourth, second = np.split(np.einsum("nrk,nk->rn", self._weights, around), [6, 8])
        terms = np.where(self.leaves, -np.inf, log_weights + changes.T)
        largest = np.maximum(terms.max(axis=1), log_rest)
        shares = np.exp(terms - largest[:, None])
        total = shares.sum(axis=1) + np.exp(log_rest - largest)
        shares /= total[:, None]

        # The shares are the moves of the population, given that it does what u measures. Along an
        # axis, damping sets in where a drift across a cell outweighs the diffusion.
        drift, spread = self._moments(shares)
        speed = np.sqrt(drift**2 + self._flow**2 + spread**2)
        factor = np.maximum(1 - self._spacing**-2.0, 0) / (12 * self._spacing)
        damping = factor * (speed - spread)
        rough = fourth**2 / (fourth**2 + self._kink**2)
        least, most = self.damping
        extra = (most - least) * rough
        bend = np.maximum(second - self._kink / 2, 0)  # the larger of two ways makes a convex kink
        rounded = np.hypot(bend, self._kink)
        ripples = (least + extra) * fourth - 6 * (rounded - self._kink)

        def slope() -> sparse.csr_array:
            by_drift, by_spread = factor * ripples * [drift / speed, spread / speed - 1]
            effect = by_drift[..., None] * (self._steps - drift[..., None])
            own_spread = 2 * abs(self._steps) / self._spacing[..., None]
            effect += by_spread[..., None] * (own_spread - spread[..., None])
            by_fourth = -damping * (least + extra * (3 - 2 * rough))
            by_second = 6 * damping * bend / rounded
            parts = np.hstack([shares * (1 - effect.sum(axis=0)), by_fourth.T, by_second.T])
            return self._matrix(self._stencils, np.einsum("nr,nrk->nk", parts, self._weights))

        log_total = largest + np.log(total)
        return Balance(log_total - (damping * ripples).sum(axis=0), log_total, slope)

    def mismatch(self, inner: np.ndarray, f: np.ndarray) -> np.ndarray:
        """The residuals of all states, given those of the inner nodes."""
        return np.append(inner, self._outer @ f * ~self.rim[self.size :])

    def system(self, slope: sparse.csr_array, own: np.ndarray | float = 0.0) -> sparse.csr_array:
        """The matrix for all states, from its rows for the inner nodes and more of its diagonal."""
        diagonal = sparse.diags_array(own + np.zeros(self.size), shape=slope.shape)
        return sparse.vstack([slope + diagonal, self._outer], format="csr")

    def region(
        self, jacobian: sparse.csr_array, sources: np.ndarray, chances: np.ndarray | None
    ) -> Region:
        """The nodes whose equations matter for a weighted sum of the values at the states.

        They lie along the likeliest ways, and the transposed equations count the visits to each.
        If only some `chances` are wanted, a fine mesh has nothing to gain where these are flat.
        """
        scaled, _ = _scaled(jacobian)
        padded = np.pad(sources, (0, jacobian.shape[0] - len(sources)))
        visits = factorised(sparse.csc_array(scaled.T))(padded)[: len(sources)]
        mask = np.zeros(len(self._place), dtype=bool)
        mask[self._numbers] = ~(abs(visits) < _UNVISITED)
        if chances is not None and self.grid.M >= _FINE:
            flat = np.ptp(chances[self._stencils], axis=1).max(axis=1) < _UNVISITED
            mask[self._numbers[: self.size][flat]] = False
        return Region(self.grid, widened(mask.reshape(self.grid.shape), REACH - 1))


def _scaled(matrix: sparse.csr_array) -> tuple[sparse.csr_array, np.ndarray]:
    scale = 1 / abs(matrix).sum(axis=1)
    return sparse.diags_array(scale) @ matrix, scale


def solver(matrix: sparse.csr_array) -> Callable[[np.ndarray], np.ndarray]:
    """As `factorised`, for rows of very different sizes."""
    scaled, scale = _scaled(matrix)
    # SuperLU prints complaints about a matrix that underflow has made singular.
    if not (np.isfinite(scale).all() and scale.min() > 1e-100 and scaled.diagonal()[:-1].all()):
        return lambda right: np.full(right.shape, np.nan)
    solve = factorised(sparse.csc_array(scaled))
    return lambda right: solve((scale * right.T).T)
