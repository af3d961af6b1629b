"""The extreme payoffs of a game, from which each rule works out its valid range.

Payoffs of a matrix game, and their differences, are extreme in the corners. Anything else is
searched for. Should the search miss a narrow peak, `Model.rates` and the kernels raise an error
when a population reaches it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..inputs.simplex import lattice
from .kinds import Game
from .mean_payoffs import FUNCTION, MATRIX

# Each takes states and their payoffs as columns.
_MEASURES: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "spread": lambda x, payoffs: np.ptp(payoffs, axis=0),
    "loss": lambda x, payoffs: -payoffs.min(axis=0),
    "lag": lambda x, payoffs: (x * payoffs).sum(axis=0) - payoffs.min(axis=0),
}


@lru_cache(maxsize=8)
def probes(d: int) -> np.ndarray:
    """A fixed spread of states as columns: the corners first, then faces and the interior."""
    rng = np.random.default_rng(0)
    mesh = {2: 120, 3: 18, 4: 8, 5: 6}.get(d, 2 if d <= 20 else 1)
    sparse = rng.dirichlet(np.full(d, 2 / d), 64)
    inner = rng.dirichlet(np.ones(d), 16)
    return np.vstack([np.eye(d), lattice(mesh, d) / mesh, sparse, inner]).T


def payoff_scale(game: Game) -> float:
    """The size of the numbers that a payoff is summed from, which sets its rounding error."""
    data = game.data
    if data.kind == FUNCTION:
        return float(abs(game.column_payoffs(probes(game.n_types)[:, :256], 0.0)).max())
    return float(abs(data.table if data.kind == MATRIX else data.table[:-1] / data.table[-1]).max())


def _climb(height: Callable[[np.ndarray], np.ndarray], x: np.ndarray, own: float) -> float:
    """The top near x: move shares of one type to another, ever smaller ones."""
    top, step, d = height(x[:, None])[0], 0.5, len(x)
    for _ in range(150):
        donors = np.argsort(-x)[: max(2, 600 // d)]
        source, target = (a.ravel() for a in np.meshgrid(donors[x[donors] > 0], np.arange(d)))
        # Without self-interaction, payoffs have a kink where a type is one individual.
        amounts = [np.minimum(x[source], step)]
        if own:
            amounts += [np.minimum(x[source], own), np.maximum(x[source] - own, 0)]
        change = np.eye(d)[:, target] - np.eye(d)[:, source]
        trials = np.hstack([x[:, None] + change * amount for amount in amounts])
        heights = height(trials)
        if heights.max() > top + 1e-15 * abs(top):
            top, x = heights.max(), trials[:, heights.argmax()]
        elif (step := step / 4) < 1e-8:
            break
    return float(top)


def _search(game: Game, own: float, measure: str) -> float:
    def height(x: np.ndarray) -> np.ndarray:
        return _MEASURES[measure](x, game.column_payoffs(x, own))

    d = game.n_types
    if game.data.kind == MATRIX and (measure == "loss" or (measure == "spread" and not own)):
        return float(_MEASURES[measure](np.eye(d), game.data.table).max())
    states = probes(d)
    best = np.argsort(-height(states))[:4]
    return max(_climb(height, states[:, i], own) for i in best)


_remembered = lru_cache(maxsize=64)(_search)


@dataclass(frozen=True)
class PayoffRange:
    """Extremes over all states of a population in which a player leaves out `own_share`."""

    game: Game
    own_share: float
    """1/N without self-interaction, else 0."""

    def _extreme(self, measure: str) -> float:
        # A user's function may read a variable that has changed since.
        search = _search if self.game.data.kind == FUNCTION else _remembered
        return search(self.game, self.own_share, measure)

    @property
    def largest_difference(self) -> float:
        """The largest difference between the payoffs of two types in one state."""
        return self._extreme("spread")

    @property
    def lowest(self) -> float:
        """The lowest payoff."""
        return -self._extreme("loss")

    @property
    def largest_shortfall(self) -> float:
        """The most by which a type's payoff falls short of the population's mean."""
        return self._extreme("lag")

    @property
    def lowest_mean_of_two(self) -> float:
        """The lowest mean payoff of a population that is half one type and half another."""
        corners, means = np.eye(self.game.n_types), []
        for resident in corners:
            x = (corners[:, resident == 0] + resident[:, None]) / 2
            means.append((x * self.game.column_payoffs(x, self.own_share)).sum(axis=0).min())
        return float(min(means))
