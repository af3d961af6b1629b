"""The drift split into selection and mutation, with its derivatives.

Under every rule A_k = x_k g_k + m (1 − d x_k), where m = μ/(d − 1) and g_k is the growth rate per
head. Unlike A_k/x_k, g_k exists where x_k = 0, and unlike a difference of two rates near 1/2 it
keeps its digits under weak selection. With a mutation matrix the last term is y Q, where
Q = μ (M − I) and y holds the frequencies of those who may mutate: x, or of the parents x (1 + g).

A rule that brings absent types back has no such g. There the drift comes first, and g is A/x.

States are the rows of x. Derivatives hold along the simplex only.
"""

from collections.abc import Callable
from functools import partial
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
    is_known = model.rule.steepness == np.inf or model.rule.shortcuts.logit or growth is not None
    return is_linear(model) and is_known


def by_differences(
    function: Callable[[np.ndarray], np.ndarray], x: np.ndarray, step: float = 2.0**-18
) -> tuple[np.ndarray, np.ndarray]:
    """The m values of a function of the state, (n, m), and their slopes, (n, m, d).

    The differences step towards each corner, to stay in the simplex.
    """
    n, d = x.shape
    move = step * (np.eye(d) - x[:, None])
    states = x[:, None] + np.concatenate([np.zeros((n, 1, d)), move, 2 * move], axis=1)
    table = function(states).reshape(n, 2 * d + 1, -1)
    here, near, far = table[:, :1], table[:, 1 : d + 1], table[:, d + 1 :]
    return here[:, 0], (4 * (near - here) - (far - here)).swapaxes(1, 2) / (2 * step)


def payoffs(model: Model, x: np.ndarray) -> Local:
    """The payoffs and their slopes."""
    n, d = x.shape
    if is_linear(model):
        matrix = model.game.data.table
        slope = np.broadcast_to(matrix, (n, d, d))
        return Local(x @ matrix.T, slope, ROUNDING * x @ abs(matrix).T)
    value, slope = by_differences(partial(rates.payoffs, model), x)
    size = abs(value) + abs(slope).max(axis=2)
    if model.game.data.kind == FUNCTION:  # a small value may be a difference of large ones
        size += abs(model.game.column_payoffs(np.eye(d), 0.0)).max(axis=1)
    return Local(value, slope, ROUNDING * size)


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
        transitions.pick(rule, x, pi.T, births)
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


def _from_choices(model: Model, x: np.ndarray) -> Local:
    """The drift without mutation under logit choice, or under its limit away from ties."""
    (n, d), pi = x.shape, payoffs(model, x)
    # The second axis is that of the types who revise, unless they all choose alike.
    chances = rates.picks_at(model, x.T, pi.value.T).T.reshape(n, -1, d)
    pi_slope, inflow, slope = pi.slope[:, None], chances, -np.eye(d)
    if not model.self_interaction:
        pi_slope = by_differences(partial(rates.prospects, model), x)[1].reshape(n, d, d, d)
        inflow, slope = chances * x[:, :, None], slope + chances.mT
    pull = inflow * (model.rule.steepness if model.rule.shortcuts.logit else 0.0)
    slope = slope + (pull[..., None] * (pi_slope - chances[:, :, None] @ pi_slope)).sum(axis=1)
    noise = 2 * (pull * (1 - chances)).sum(axis=1) * pi.noise.max(axis=1, keepdims=True)
    return Local(inflow.sum(axis=1) - x, slope, noise + ROUNDING * (inflow.sum(axis=1) + x))


def _from_transitions(model: Model, x: np.ndarray, per_head: bool) -> Local:
    """The drift without mutation under any T, or that divided by x, from differences."""
    d = x.shape[1]

    def in_and_out(x: np.ndarray) -> np.ndarray:
        states = np.maximum(x, 1e-100 * per_head).reshape(-1, d)
        picks = rates.picks_at(model, states.T, rates.payoffs(model, states).T)
        T = picks.T.reshape(len(states), -1, d) * states[:, :, None]
        return np.hstack([T.sum(axis=1), T.sum(axis=2)]) / (np.tile(states, 2) if per_head else 1)

    value, slope = by_differences(in_and_out, x)
    noise = 8 * ROUNDING * (value[:, :d] + value[:, d:])
    return Local(value[:, :d] - value[:, d:], slope[:, :d] - slope[:, d:], noise)


def _when_not_mutating(model: Model, found: Local) -> Local:
    return Local(*(model.rule_data.no_mutation * part for part in found))


def growth(model: Model, x: np.ndarray) -> Local:
    """The growth rates g by selection. They are NaN where nobody has any fitness."""
    if model.arising.rule_has_newcomers:
        (value, slope, noise), heads = drift(model, x), np.where(x > 1e-200, x, np.inf)
        slope = slope - (value / heads)[:, :, None] * np.eye(x.shape[1])
        return Local(value / heads, slope / heads[:, :, None], noise / heads)
    if model.rule.revises:
        return _when_not_mutating(model, _from_transitions(model, x, per_head=True))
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
    d = x.shape[1]
    if not model.arising.rule_has_newcomers:
        g = growth(model, x)
        value, noise = x * g.value, x * g.noise
        slope = x[:, :, None] * g.slope + g.value[:, :, None] * np.eye(d)
    elif model.rule.shortcuts.logit or model.rule.steepness == np.inf:
        value, slope, noise = _when_not_mutating(model, _from_choices(model, x))
    else:
        value, slope, noise = _when_not_mutating(model, _from_transitions(model, x, per_head=False))
    if model.mutation is None:
        m = model.rule_data.mutation_to_each
        noise += ROUNDING * m * (1 + d * x)
        return Local(value + m * (1 - d * x), slope - d * m * np.eye(d), noise)
    Q = model.arising.generator
    if model.rule.birth_death:  # the extra offspring of the fitter types mutate too
        value, slope, noise = value + value @ Q, slope + Q.T @ slope, noise + noise @ abs(Q)
    return Local(value + x @ Q, slope + Q.T, noise + ROUNDING * x @ abs(Q))


def speed(model: Model) -> float:
    """About the largest rate at which the logarithm of a frequency changes."""
    d = model.game.n_types
    states = np.vstack([0.9 * np.eye(d) + 0.1 / d, payoff_range.probes(d).T[-8:]])
    return float(np.nanmax(abs(growth(model, states).value))) + model.arising.mu
