"""The transition probabilities of the solvers: of many states, on faces of the simplex.

Rates are in extended range (see `extended_range`), so that strong selection cannot make them zero.
"""

import numpy as np
from scipy.special import log_softmax

from ...model.games import kinds, payoff_range
from ...model.model import Model
from ...model.rates import prospects
from ...model.rates import rates as checked_rates
from ...model.rules import transitions
from ...runtime.control import check
from ...runtime.refusals import Unresolved
from . import extended_range
from .chain import moves

_ROUNDING = np.finfo(float).eps
_TINY = 1e-280  # below this a rate may have lost digits to underflow


def _among_all(d: int, types: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The frequencies of all d types, (d, n), from those of the types that are present."""
    full = np.zeros((d, x.shape[1]))
    full[types, np.arange(x.shape[1])] = x
    return full


def _payoffs(model: Model, types: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The payoffs of `types` where they have the frequencies x, (m, n), and no others are present.

    `types` is (m, 1), or (m, n) if each state has its own.
    """
    game, own_share = model.game, model.own_share
    if game.data.kind != kinds.MATRIX or len(types) == game.n_types:
        payoffs = game.column_payoffs(_among_all(game.n_types, types, x), own_share)
        return np.take_along_axis(payoffs, types, axis=0)
    # In a matrix game the absent types, which may be hundreds, need not be visited.
    matrix, player = game.data.table, np.minimum(x, own_share)
    payoffs = (matrix[types[:, None], types] * x).sum(axis=1)
    return (payoffs - player * matrix[types, types]) / (1 - player)


def _revisions(model: Model, types: np.ndarray, x: np.ndarray) -> np.ndarray:
    """As `_rates`, for a rule that revises, which looks at the absent types too."""
    d, state = model.game.n_types, np.arange(x.shape[1])
    full, (loser, winner) = _among_all(d, types, x).T, (types[i] for i in moves(len(types)))
    T, share = checked_rates(model, full)[state, loser, winner], full[state, loser]
    if not (model.rule.shortcuts.logit and (T[share > 0] < _TINY).any()):
        return extended_range.pack(T)
    logs = log_softmax(model.rule.parameters["w"] * prospects(model, full), axis=-1)
    logs = np.broadcast_to(logs, (len(full), d, d))[state, loser, winner]
    chosen = extended_range.exp(logs, model.rule_data.no_mutation * share)
    mutated = extended_range.pack(model.arising.generator[loser, winner] * share)
    return extended_range.add(chosen, mutated)


def _rates(model: Model, types: np.ndarray, x: np.ndarray) -> np.ndarray:
    """T of each of `moves(m)`, (2, moves, n), for the arguments of `_payoffs`."""
    check()
    if model.rule.revises:
        return _revisions(model, types, x)
    rule, shortcuts = model.rule_data, model.rule.shortcuts
    if model.arising.mu and model.mutation is not None:
        rule = rule._replace(mutation=rule.mutation[types[:, None], types])
    else:
        rule = rule._replace(mutation=np.zeros((0, 0)))
    loser, winner = moves(len(types))
    back = np.arange(len(loser)) ^ 1
    payoffs, births = _payoffs(model, types, x), np.empty(x.shape)
    with np.errstate(all="ignore"):
        if not rule.pairwise:
            transitions.pick(rule, x, payoffs, births)
        T = transitions.transition(rule, x, payoffs, births, loser, winner)
    if not (T.min() >= -1e-12 and T.max() <= 1):
        checked_rates(model, _among_all(model.game.n_types, types, x).T)  # raises, with the state
    T = np.maximum(T, 0)
    if not model.arising.any_type and shortcuts.cancels_at_bound:
        # At the largest valid w, an impossible move is left with a rate of rounding error.
        T[np.less(T, 16 * _ROUNDING * T[back])] = 0
    packed = extended_range.pack(T)
    if shortcuts.exponential_odds and T.min() < _TINY:
        # Where exp underflowed, the rate follows from that of the opposite move.
        move, state = np.nonzero(np.less(T, _TINY) & (T[back] > 0) & (not model.arising.any_type))
        gain = payoffs[winner[move], state] - payoffs[loser[move], state]
        w = model.rule.parameters["w"]
        packed[:, move, state] = extended_range.exp(w * gain, T[move ^ 1, state])
    return packed


def _states_at_once(model: Model, present: int) -> int:
    """Few enough to stay in the cache, and to be cancelled soon if a user's function is slow."""
    if model.game.data.kind == kinds.MATRIX and model.rule.user_function is None:
        return max(1, 2**15 // present**2)
    d = model.game.n_types
    return max(1, 2**13 // (d * (d if model.rule.revises else present)))


def rates(model: Model, types: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """T of each of `moves(len(types))`, (2, n, moves), at the counts (n, len(types)) of `types`.

    No mutation may lead from `types` to another type.
    """
    m = len(types)
    out, at_once = np.empty((2, len(counts), m * (m - 1))), _states_at_once(model, m)
    for done in range(0, len(counts), at_once):
        x = np.ascontiguousarray(counts[done : done + at_once].T) / model.N
        out[:, done : done + at_once] = _rates(model, types[:, None], x).mT
    return out


def log_rates(model: Model, types: np.ndarray, counts: np.ndarray, N: int) -> np.ndarray:
    """The logarithms of the `rates`, (n, moves), at the frequencies counts/N."""
    return extended_range.log(rates(model, types, counts * (model.N / N)))


def along_edges(
    model: Model, first: np.ndarray, second: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For pairs of types, without mutation: the probabilities that 1 … N − 1 individuals of the
    second type become one more, and one fewer. Each is (2, pairs, N − 1)."""
    N, pairs = model.N, np.stack([first, second])
    total, at_once = len(first) * (N - 1), _states_at_once(model, 2)
    rising, falling = np.empty((2, 2, total))
    for done in range(0, total, at_once):
        pair, place = np.divmod(np.arange(done, min(done + at_once, total)), N - 1)
        x = np.stack([N - 1 - place, place + 1]) / N
        types = pairs.take(pair, axis=1) if len(first) > 1 else pairs
        part = slice(done, done + at_once)
        rising[:, part], falling[:, part] = _rates(model, types, x).swapaxes(0, 1)
    return rising.reshape(2, -1, N - 1), falling.reshape(2, -1, N - 1)


def lack_of_digits(model: Model) -> str:
    """Why the rates are themselves too inexact for eight digits; empty if they are not."""
    if 0 < model.arising.mu < _TINY:
        return f"mu = {model.mu:g} makes the rates underflow: it must be at least {_TINY:g}"
    if model.rule.shortcuts.shift_invariant:
        w = model.rule.parameters["w"]
        # The rounding errors of the payoffs add up like a random walk across the lattice.
        slip = _ROUNDING * payoff_range.payoff_scale(model.game) * model.N**0.5
        if w * slip > 1e-8:
            limit = "BestResponse()" if model.rule.revises else "Imitation()"
            return (
                f"w = {w:g} magnifies the rounding errors of the payoffs too much for an answer to "
                f"eight digits: use w ≤ {0.9e-8 / slip:.2g}, or {limit} for strong selection"
            )
    return ""


def require_digits(model: Model) -> None:
    """Refuse a model with a `lack_of_digits`."""
    if reason := lack_of_digits(model):
        raise Unresolved(reason)
