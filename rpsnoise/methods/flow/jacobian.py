"""The drift split into selection and mutation, with its derivatives.

Under every rule A_k = x_k g_k + m (1 − d x_k), where m = μ/(d − 1) and g_k is the growth rate per
head. Unlike A_k/x_k, g_k exists where x_k = 0, and unlike a difference of two rates near 1/2 it
keeps its digits under weak selection. With a mutation matrix the last term is y Q, where
Q = μ (M − I) and y holds the frequencies of those who may mutate: x, or of the parents x (1 + g).

States are the rows of x. Derivatives hold along the simplex only.
"""

from typing import NamedTuple

import numpy as np

from ...model import rates
from ...model.games import payoff_range
from ...model.games.kinds import FUNCTION, MATRIX
from ...model.model import Model
from ...model.rules import transitions
from ...model.rules.base import Growth, RuleData, growth_from_pairs

ROUNDING = 2.0**-49
"""The relative error allowed for in a payoff or a growth rate."""


class Local(NamedTuple):
    """A function at n states."""

    value: np.ndarray
    """(n, d)"""
    slope: np.ndarray
    """(n, d, d): the derivative of value[k] by x[j]."""
    noise: np.ndarray
    """(n, d): the rounding error of the value."""


def is_linear(model: Model) -> bool:
    """Whether the payoffs are a matrix times x."""
    return model.game.data.kind == MATRIX and model.self_interaction


def _spread(model: Model) -> float:
    """About the largest difference between two payoffs."""
    states = payoff_range.probes(model.game.n_types)[:, :256]
    return float(np.ptp(model.game.column_payoffs(states, model.own_share), axis=0).max())


def strength(model: Model) -> float:
    """w times the spread of the payoffs, for the rules that can be arbitrarily steep; else zero."""
    steepness = model.rule.steepness
    return steepness * _spread(model) if 0 < steepness < np.inf else steepness


def softened(model: Model, strength: float) -> Model:
    """The model under a smooth form of its steep rule, of the given strength."""
    return model.replace(rule=model.rule.softened(strength / (_spread(model) or 1.0)))


def has_closed_form(model: Model) -> bool:
    """Whether the derivatives of the drift are exact, and not taken from differences."""
    x = np.full((1, model.game.n_types), 1 / model.game.n_types)
    growth = model.rule.growth(x, rates.payoffs(model, x))
    return is_linear(model) and (model.rule.steepness == np.inf or growth is not None)


def payoffs(model: Model, x: np.ndarray) -> Local:
    """The payoffs and their slopes. Differences step towards a corner, to stay in the simplex."""
    n, d = x.shape
    if is_linear(model):
        matrix = model.game.data.table
        slope = np.broadcast_to(matrix, (n, d, d))
        return Local(x @ matrix.T, slope, ROUNDING * x @ abs(matrix).T)
    step = 2.0**-18
    move = step * (np.eye(d) - x[:, None])
    states = x[:, None] + np.concatenate([np.zeros((n, 1, d)), move, 2 * move], axis=1)
    table = rates.payoffs(model, states)
    here, near, far = table[:, :1], table[:, 1 : d + 1], table[:, d + 1 :]
    slope = (4 * (near - here) - (far - here)).swapaxes(1, 2) / (2 * step)
    size = abs(here[:, 0]) + abs(slope).max(axis=2)
    if model.game.data.kind == FUNCTION:  # a small value may be a difference of large ones
        size += abs(model.game.column_payoffs(np.eye(d), 0.0)).max(axis=1)
    return Local(here[:, 0], slope, ROUNDING * size)


def _from_copying(rule: RuleData, x: np.ndarray, pi: np.ndarray, is_step: bool) -> Growth:
    """The growth under any pairwise rule, from its γ and differences of it."""
    first, second = np.broadcast_arrays(pi[:, :, None], pi[:, None, :])

    def advantage(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        meet = 1 - np.eye(pi.shape[1]) + np.zeros(a.shape)
        return transitions.gamma(rule, a, b, meet) - transitions.gamma(rule, b, a, meet)

    net = advantage(first, second)
    if is_step:
        return growth_from_pairs(x, net, np.array(0.0))
    step = 2.0**-20 * (abs(pi).max() or 1.0)
    try:
        slope = (advantage(first + step, second) - advantage(first - step, second)) / (2 * step)
    except ValueError:
        # γ need not be valid beyond the payoffs that occur: step towards the other's payoff.
        inward = np.where(first > pi.mean(), -step, step)
        slope = (advantage(first + inward, second) - net) / inward
    found = growth_from_pairs(x, net, slope)
    return found._replace(size=found.size + 1)


def _from_births(rule: RuleData, x: np.ndarray, pi: np.ndarray) -> Growth:
    """The growth under any birth-death rule, from its births per head and differences of them."""

    def per_head(x: np.ndarray, pi: np.ndarray) -> np.ndarray:
        x, births = np.maximum(x, 1e-200).T, np.empty(x.T.shape)
        transitions.parents(rule, x, pi.T, births)
        return (births / x).T - 1

    value, corners = per_head(x, pi), np.eye(x.shape[1])
    step, share = 2.0**-20 * (abs(pi).max() or 1.0), 2.0**-18
    by_payoff, by_frequency = np.empty((2, *x.shape, x.shape[1]))
    for j, corner in enumerate(corners):
        above, below = per_head(x, pi + step * corner), per_head(x, pi - step * corner)
        by_payoff[:, :, j] = (above - below) / (2 * step)
        near, far = (per_head(x + n * share * (corner - x), pi) - value for n in (1, 2))
        by_frequency[:, :, j] = (4 * near - far) / (2 * share)
    return Growth(value, by_payoff, by_frequency, 1 + abs(value))


def growth(model: Model, x: np.ndarray) -> Local:
    """The growth rates g by selection. They are NaN where nobody has any fitness."""
    rule, d, pi = model.rule_data, x.shape[1], payoffs(model, x)
    found = model.rule.growth(x, pi.value)
    if found is None and rule.pairwise:
        found = _from_copying(rule, x, pi.value, is_step=model.rule.steepness == np.inf)
    elif found is None:
        found = _from_births(rule, x, pi.value)
    slope = found.by_frequency + found.by_payoff @ pi.slope
    noise = np.matvec(abs(found.by_payoff), pi.noise) + ROUNDING * found.size
    factor = rule.no_mutation
    if not rule.pairwise:
        factor = 1 - d * rule.mutation_to_each if model.mutation is None else 1.0
    return Local(factor * found.value, factor * slope, abs(factor) * noise)


def drift(model: Model, x: np.ndarray) -> Local:
    """The drift A and its Jacobian."""
    g, d = growth(model, x), x.shape[1]
    value, noise = x * g.value, x * g.noise
    slope = x[:, :, None] * g.slope + g.value[:, :, None] * np.eye(d)
    if model.mutation is None:
        m = model.rule_data.mutation_to_each
        noise += ROUNDING * m * (1 + d * x)
        return Local(value + m * (1 - d * x), slope - d * m * np.eye(d), noise)
    Q = model.arising.generator
    if not model.rule.pairwise:  # the extra offspring of the fitter types mutate too
        value, slope, noise = value + value @ Q, slope + Q.T @ slope, noise + noise @ abs(Q)
    return Local(value + x @ Q, slope + Q.T, noise + ROUNDING * x @ abs(Q))


def speed(model: Model) -> float:
    """About the largest rate at which the logarithm of a frequency changes."""
    d = model.game.n_types
    states = np.vstack([0.9 * np.eye(d) + 0.1 / d, payoff_range.probes(d).T[-8:]])
    return float(np.nanmax(abs(growth(model, states).value))) + model.arising.mu
