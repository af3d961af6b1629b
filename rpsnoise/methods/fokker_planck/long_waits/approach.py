"""Where a population comes to first, from any start, and how long it is on the way.

The *ends* are those on the edges, and then the wells inside, each of which has a trap. So nothing
here takes long, and the backward equation is well conditioned. A likely end's chance comes from
that linear equation. But a rare way into a deep well can decide the mean time, and its chance
needs the equation for the logarithm.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .bounds import Bounds, limit
from .continuation import Linearised, Solution, newton
from .edges import Ends, exits
from .interior import Interior, solver
from .wells import FIRM, Trap, Well

_ROUNDING = 1e-12
"""The linear equation tells no smaller chance from zero."""


class Backward:
    """For each end the chance of coming to it first, and then the times that these weight."""

    def __init__(self, ends: Ends, wells: Sequence[Well], grid: Interior) -> None:
        self._grid, population = grid, grid.population
        traps = [Trap(population, well, grid.grid, FIRM)(grid.inner) for well in wells]
        leaving = exits(ends.resized(population.N), grid.inner, grid.log_rates, len(wells))
        self._log_arrival, self._log_later = leaving
        for end, trap in enumerate(traps, start=-len(wells)):
            self._log_arrival[:, end] = np.log(trap)
        self._total = grid.leaving + sum(traps)

    def _linearised(self, log_u: np.ndarray, log_arrival: np.ndarray) -> Linearised:
        grid, log_rest = self._grid, log_arrival - log_u[: self._grid.size]
        balance = grid.balance(log_u, grid.log_rates, log_rest)
        return Linearised(
            grid.mismatch(balance.value - np.log(self._total), log_u),
            lambda: grid.system(balance.slope(), -np.exp(log_rest - balance.log_total)),
        )

    def _right_side(self, per_step: np.ndarray, at_rim: np.ndarray) -> np.ndarray:
        right = at_rim * self._grid.rim[:, None]
        right[: self._grid.size] = -per_step / self._total[:, None]
        return right

    def jacobian(self, values: np.ndarray | None = None) -> sparse.csr_array:
        any_end = np.logaddexp.reduce(self._log_arrival, axis=1)
        return self._linearised(np.zeros(len(self._grid.states)), any_end).jacobian()

    def solved(self, guess: np.ndarray | None, settled: float) -> np.ndarray:
        grid, solve = self._grid, solver(Backward.jacobian(self))
        shape = len(grid.states), 2 * self._log_arrival.shape[1]
        known_chance, known_spent = np.hsplit(np.zeros(shape) if guess is None else guess, 2)
        chance = solve(self._right_side(np.exp(self._log_arrival), known_chance))
        per_step = chance[: grid.size] / grid.population.N + np.exp(self._log_later)
        return np.hstack([chance, solve(self._right_side(per_step, known_spent))])


class RareEnd(Backward):
    """For one end the logarithm of its chance, and the mean time given that it is reached."""

    def __init__(self, ends: Ends, wells: Sequence[Well], end: int, grid: Interior) -> None:
        super().__init__(ends, wells, grid)
        self._end = end

    def _at(self, log_chance: np.ndarray) -> Linearised:
        return self._linearised(log_chance, self._log_arrival[:, self._end])

    def jacobian(self, values: np.ndarray | None = None) -> sparse.csr_array:
        assert values is not None
        return self._at(values[:, 0]).jacobian()

    def solved(self, guess: np.ndarray | None, settled: float) -> np.ndarray:
        if guess is None:
            chance = super().solved(None, settled)[:, [self._end, self._end]]
            guess = np.log(np.maximum(chance, 1e-300)) * [1, 0]
        values = np.column_stack([newton(self._at, guess[:, 0], settled), guess[:, 1]])
        if settled < 0.1:
            # The Jacobian is the generator of the populations that do come to this end.
            later = np.exp(self._log_later[:, self._end] - values[: self._grid.size, 0])
            right = self._right_side(1 / self._grid.population.N + later[:, None], guess[:, 1:])
            values[:, 1:] = solver(self.jacobian(values))(right)
        return values


def likely(levels: Sequence[Solution], counts: np.ndarray) -> tuple[Bounds, Bounds]:
    """From solutions of `Backward`, the logarithms of each end's chance and of the mean time given
    that it is reached. Each is (n, ends)."""
    chances, spent = zip(*(np.hsplit(each.surface(counts), 2) for each in levels[-3:]), strict=True)
    chance = limit(chances).widened(_ROUNDING)
    with np.errstate(all="ignore"):
        time = limit(np.divide(spent, chances))
    usual = np.maximum(spent[-1].sum(axis=1, keepdims=True), 1e-3) + 0 * chance.value
    return chance.map(_logarithm), _time(time, usual, is_known=chance.low > chance.value / 2)


def rare(levels: Sequence[Solution], counts: np.ndarray) -> tuple[Bounds, Bounds]:
    """The same for one end, (n, 1), from solutions of `RareEnd`."""
    found = limit([each.surface(counts) for each in levels[-3:]], doubt=0.03)
    chance, time = found.map(lambda a: a[:, :1]), found.map(lambda a: a[:, 1:])
    return chance, _time(time, abs(time.value), is_known=True)


def _logarithm(values: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(values, 0))


def _time(time: Bounds, usual: np.ndarray, is_known: np.ndarray | bool) -> Bounds:
    """A time that the meshes leave open is taken to be up to ten times the `usual` one."""
    vague = Bounds(usual, 0 * usual, 10 * usual)
    return time.where(is_known & (time.low > 0), vague).map(_logarithm)
