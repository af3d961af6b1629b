"""Repeated games between strategies that remember one round."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from ..inputs import checks
from ..inputs.aliases import Numbers
from ..inputs.parameters import Parameters
from .cells import MOST_TYPES
from .kinds import MatrixGame


class Strategy(NamedTuple):
    """The chances to cooperate after each outcome of a round, the player's own move first."""

    after_cc: float
    after_cd: float
    after_dc: float
    after_dd: float
    first: float
    """The chance to cooperate in the first round."""


NAMED_STRATEGIES = {
    "ALLC": Strategy(1, 1, 1, 1, first=1),
    "ALLD": Strategy(0, 0, 0, 0, first=0),
    "TFT": Strategy(1, 0, 1, 0, first=1),
    "STFT": Strategy(1, 0, 1, 0, first=0),
    "GTFT": Strategy(1, 1 / 3, 1, 1 / 3, first=1),
    "ATFT": Strategy(0, 1, 0, 1, first=0),
    "WSLS": Strategy(1, 0, 0, 1, first=1),
    "PAVLOV": Strategy(1, 0, 0, 1, first=1),
    "GRIM": Strategy(1, 0, 0, 0, first=1),
    "ALT": Strategy(0, 0, 1, 1, first=1),
    "RANDOM": Strategy(0.5, 0.5, 0.5, 0.5, first=0.5),
}


def _strategy(label: str, chances: Numbers) -> Strategy:
    if isinstance(chances, str):
        if chances.upper() not in NAMED_STRATEGIES:
            raise ValueError(
                f"there is no strategy {chances!r:.60}. "
                f"{checks.suggestion(chances, NAMED_STRATEGIES)} For one of your own, give "
                "{name: its chances to cooperate after CC, CD, DC and DD}."
            )
        return NAMED_STRATEGIES[chances.upper()]
    if hasattr(chances, "items"):
        chances = _by_outcome(label, dict(chances.items()))
    values = checks.real_array(f"the strategy {label!r}", chances)
    if values.shape not in ((4,), (5,)) or values.min() < 0 or values.max() > 1:
        raise ValueError(
            f"the strategy {label!r} must be four chances from 0 to 1, to cooperate after CC, CD, "
            f"DC and DD, and optionally a fifth for the first move; not {chances!r:.80}"
        )
    first_move = values[4] if len(values) == 5 else values[0]
    return Strategy._make([*values[:4].tolist(), float(first_move)])


def _by_outcome(label: str, chances: dict[Any, float]) -> list[float]:
    for keys in (["CC", "CD", "DC", "DD", "first"], list(range(5))):
        if chances.keys() in (set(keys), set(keys[:4])):
            return [chances[key] for key in keys if key in chances]
    raise ValueError(
        f"the strategy {label!r} must have the labels 'CC', 'CD', 'DC', 'DD' and optionally "
        f"'first', not {list(chances)!r:.80}"
    )


def _strategies(given: Any) -> dict[str, Strategy]:
    if isinstance(given, str) or not np.iterable(given):
        raise TypeError(f"strategies must be a list such as ['TFT', 'ALLD'], not {given!r:.80}")
    found: dict[str, Strategy] = {}
    for item in [given] if isinstance(given, Mapping) else given:
        if not isinstance(item, str | Mapping):
            raise TypeError(f"a strategy must be a name, or {{name: chances}}, not {item!r:.80}")
        for label, chances in ({item: item} if isinstance(item, str) else item).items():
            if label in found:
                raise ValueError(f"strategies has {label!r} more than once")
            found[label] = _strategy(label, chances)
    if not 2 <= len(found) <= MOST_TYPES:
        raise ValueError(f"there must be 2 to {MOST_TYPES} strategies, not {len(found)}")
    return found


def _one_round(payoffs: Numbers) -> MatrixGame:
    """The game of a single round. Plain numbers become the parameters R, S, T and P."""
    try:
        game = payoffs if isinstance(payoffs, MatrixGame) else MatrixGame(payoffs)
    except ValueError as error:
        raise ValueError(
            f"payoffs must be the numbers [[R, S], [T, P]], or a MatrixGame ({error})"
        ) from None
    if game.n_types != 2:
        raise ValueError(f"payoffs must be [[R, S], [T, P]], but has {game.n_types} rows")
    first, second = (label.casefold() for label in game.labels)
    if (first == "d" or first.startswith("defect")) and (
        second == "c" or second.startswith("coop")
    ):
        game = MatrixGame([row[::-1] for row in game.cells[::-1]], None, game.parameters)
    if clash := {"error", "rounds"} & game.parameters.keys():
        raise ValueError(
            f"payoffs has a parameter {clash.pop()}, as a repeated game has: rename it"
        )
    if game.parameters:
        return game
    values = dict(zip("RSTP", game.matrix.ravel().tolist(), strict=True))
    return MatrixGame([["R", "S"], ["T", "P"]], parameters=values)


def _squared(chain: np.ndarray) -> np.ndarray:
    """Two steps of Markov chains. The rows are rescaled, or their rounding errors would double."""
    square = chain @ chain
    return square / square.sum(axis=-1, keepdims=True)


def _long_run(chain: np.ndarray) -> np.ndarray:
    """The limit of the mean of the first n powers of each chain, also of one that has cycles."""
    # A chain that rests half of the time has the same limit, and its powers converge to it.
    chain = (chain + np.eye(4)) / 2
    for _ in range(1100):  # 2**1100 rounds outlast the rarest error that a float can hold
        before, chain = chain, _squared(chain)
        if np.allclose(chain, before, rtol=1e-14, atol=0):
            break
    return chain


def _mean_of_powers(chain: np.ndarray, rounds: int) -> np.ndarray:
    """The mean of the powers 0 to rounds − 1 of each chain, by the binary digits of `rounds`."""
    total, block = np.zeros(chain.shape), np.broadcast_to(np.eye(4), chain.shape)
    for digit in reversed(f"{rounds:b}"):
        if digit == "1":
            total = block + chain @ total
        block, chain = block + chain @ block, _squared(chain)
    return total / rounds


def outcome_shares(strategies: Iterable[Strategy], error: float, rounds: int | None) -> np.ndarray:
    """The shares of the rounds that end in CC, CD, DC and DD when i meets j, (d, d, 4)."""
    intended = np.array(list(strategies), dtype=float)
    # moves[strategy, situation, move]: the situations are CC, CD, DC, DD and the first round.
    moves = np.stack([intended, 1 - intended], axis=-1) * (1 - 2 * error) + error
    opposite = moves[:, [0, 2, 1, 3, 4]]  # one player's CD is the other's DC
    outcomes = np.einsum("isa,jsb->ijsab", moves, opposite).reshape(len(moves), len(moves), 5, 4)
    chain, opening = outcomes[:, :, :4], outcomes[:, :, 4]
    mean = _long_run(chain) if rounds is None else _mean_of_powers(chain, rounds)
    return np.einsum("ijs,ijst->ijt", opening, mean)


class RepeatedGame(MatrixGame):
    """The matrix of a repeated game, which remembers how it came about."""

    _strategies: dict[str, Strategy]
    _one_round: MatrixGame

    def __init__(
        self,
        strategies: dict[str, Strategy],
        one_round: MatrixGame,
        error: float,
        rounds: float | None,
    ) -> None:
        error = checks.real("error", error, 0, 1)
        count = None if rounds is None else checks.whole("rounds", rounds, 1)
        shares = outcome_shares(strategies.values(), error, count)
        super().__init__(shares @ one_round.matrix.ravel(), list(strategies))
        parameters = one_round.parameters | {"error": error}
        if count is not None:
            parameters["rounds"] = count
        vars(self).update(_strategies=strategies, _one_round=one_round, _parameters=parameters)

    @property
    def strategies(self) -> dict[str, list[float]]:
        """For the pages: each strategy's five chances, as `repeated_game` takes them."""
        return {label: list(strategy) for label, strategy in self._strategies.items()}

    @property
    def one_round(self) -> MatrixGame:
        """For the pages: the game that is repeated."""
        return self._one_round

    def replace(self, /, **changes: float) -> Self:
        """See `Game.replace`. Also takes `rounds`, which is None for the long run."""
        if "rounds" not in changes:
            return super().replace(**changes)
        # The long run has no number of rounds among its parameters, but can be given one.
        rounds = changes.pop("rounds")
        game = super().replace(**changes)
        return type(self)(game._strategies, game._one_round, game._parameters["error"], rounds)

    def _with(self, parameters: Parameters) -> Self:
        values = {name: parameters[name] for name in self._one_round.parameters}
        one_round = self._one_round.replace(**values)
        return type(self)(
            self._strategies, one_round, parameters["error"], parameters.get("rounds")
        )

    def __repr__(self) -> str:
        strategies = [
            label if NAMED_STRATEGIES.get(label.upper()) == strategy else {label: list(strategy)}
            for label, strategy in self._strategies.items()
        ]
        shown = str(strategies) if self.n_types <= 10 else f"<{self.n_types} strategies>"
        plain = self._one_round.cells == [["R", "S"], ["T", "P"]]
        payoffs = self._one_round.matrix.tolist() if plain else self._one_round
        error, rounds = self._parameters["error"], self._parameters.get("rounds")
        return f"repeated_game({shown}, {payoffs}, error={error}, rounds={rounds})"


def repeated_game(
    strategies: Iterable[str | Mapping[str, Numbers]] | Mapping[str, Numbers],
    payoffs: Numbers,
    error: float = 0.0,
    rounds: int | None = None,
) -> MatrixGame:
    """A game of cooperation and defection, repeated between strategies that remember one round.

    Such a strategy is its four chances to cooperate after the outcomes CC, CD, DC and DD, with its
    own move first. Two strategies make a Markov chain on those outcomes. The payoff is the mean
    per round, Σ v_k (R, S, T, P)_k, where v_k is the share of the rounds that have the outcome k.

    Parameters
    ----------
    strategies : list of str, or dict
        Names, or {name: four chances, and optionally a fifth for the first move}, or a list of
        both kinds. Without a fifth chance a strategy opens as it goes on after CC. The known
        names are ALLC, ALLD, TFT (tit for tat), STFT (suspicious: opens with D), GTFT (generous:
        forgives one time in three), ATFT (does the opposite, and opens with D), WSLS or Pavlov
        (win-stay, lose-shift), GRIM, ALT (alternates) and Random.
    payoffs : array_like of shape (2, 2), or MatrixGame
        The payoffs of one round, [[R, S], [T, P]], with cooperation first unless its labels
        are "D" and "C", or "Defect" and "Cooperate".
    error : float, default 0
        The chance that a move comes out as its opposite, the first move too.
    rounds : int, optional
        The number of rounds. By default the game goes on without end. Without errors, the first
        move can decide even that long run.

    Returns
    -------
    MatrixGame
        Its parameters are R, S, T and P (or those of `payoffs`, if that is a game that has any),
        `error`, and `rounds` if there is such a number.

    Raises
    ------
    ValueError
        If a name is unknown, or a chance is outside [0, 1].

    References
    ----------
    Nowak and Sigmund (1993), Nature 364, 56.

    Examples
    --------
    >>> game = rn.repeated_game(["TFT", "ALLD"], [[3, 0], [5, 1]], rounds=10)
    >>> game.matrix
    array([[3. , 0.9],
           [1.4, 1. ]])

    With errors, two players of tit for tat meet all four outcomes equally often in the long run:

    >>> game.replace(error=0.01, rounds=None).matrix[0, 0].round(6)
    np.float64(2.25)
    """
    return RepeatedGame(_strategies(strategies), _one_round(payoffs), error, rounds)
