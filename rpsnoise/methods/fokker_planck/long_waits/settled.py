"""The equation of the quasi-stationary distribution q: where a population is until it leaves.

With the rate λ of leaving, Σ_r T_r(X − r) q(X − r) = (Σ_r T_r(X) − λ) q(X).
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .continuation import Linearised, newton
from .interior import MOVES, Interior
from .wells import GENTLE, Trap, Well


class Forward:
    """The equations for ln q, which is zero in the `well`. The last unknown is N λ.

    A population that reaches one of the `others` has left. With a deep well, λ takes up the grid's
    error at its bottom, and would do harm elsewhere; so it acts only nearby.
    """

    def __init__(self, well: Well, others: Sequence[Well], is_deep: bool, grid: Interior) -> None:
        self._grid, self._x, population = grid, well.x, grid.population
        centre = population.counts(well.x)
        before = [population.log_rates(np.maximum(grid.inner + move, 0)) for move in MOVES]
        self._log_in = np.column_stack([rates[:, move ^ 1] for move, rates in enumerate(before)])
        self._out = grid.leaving + sum(
            Trap(population, o, grid.grid, GENTLE)(grid.inner) for o in others
        )
        self._near = np.exp(-(np.log(grid.inner / centre) ** 2).sum(axis=1) * is_deep)
        self._anchor = grid.reading(centre[None])

    def _at(self, unknowns: np.ndarray) -> Linearised:
        grid, log_q = self._grid, unknowns[:-1]
        per_step = self._near / grid.population.N
        # The grid's error can make λ negative. It stands on the side where it adds.
        gain, loss = per_step * max(unknowns[-1], 0), self._out + per_step * max(-unknowns[-1], 0)
        balance = grid.balance(log_q, self._log_in, np.log(gain))

        def jacobian() -> sparse.csr_array:
            by_leak = per_step * (np.exp(-balance.log_total) if unknowns[-1] > 0 else 1 / loss)
            column = sparse.csr_array(np.pad(by_leak, (0, len(log_q) - grid.size))[:, None])
            blocks = [[grid.system(balance.slope()), column], [self._anchor, None]]
            return sparse.block_array(blocks, format="csr")

        residual = grid.mismatch(balance.value - np.log(loss), log_q)
        return Linearised(np.append(residual, self._anchor @ log_q), jacobian)

    def solved(self, guess: np.ndarray | None, settled: float) -> np.ndarray:
        if guess is None:  # too steep a guess is safe, and too flat a one is not
            steepness = self._grid.population.N * (1 + np.ptp(self._grid.log_rates, axis=1).max())
            guess = steepness * np.log(self._grid.states) @ self._x[:, None]
        start = np.append(guess - self._anchor @ guess, 0)
        return newton(self._at, start, settled)[:-1, None]

    def jacobian(self, values: np.ndarray) -> sparse.csr_array:
        return self._at(np.append(values, 0)).jacobian()
