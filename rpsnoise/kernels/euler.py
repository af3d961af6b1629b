"""The paper's scheme: fixed Euler–Maruyama steps of the Langevin equation.

Any G with G Gᵀ = B gives the same process as the paper's C, so nothing is diagonalised here.
"""

import numpy as np

from ..model.rules import transitions
from .aliases import Generators, Mask, Rows
from .driver import ALLOWED, USED, Setting
from .formulas import evaluate
from .simd.compiling import implement, inline, likely, outline
from .simd.disk_cache import NumbaObject
from .simd.lanes import lone_and, scratch
from .simd.random_numbers import increments


@inline
def _select_pairs(setting: Setting, x: Rows, payoffs: Rows, growth: Rows) -> None:
    """Growth per head in one time step, for any rule with a constant γ(a, b) + γ(b, a)."""
    rule = setting.rule
    for k in range(len(x)):
        total = np.zeros_like(x[0])
        for j in range(k):
            gamma = transitions.gamma(rule, payoffs[k], payoffs[j], total)
            edge = (gamma - rule.constant_sum / 2) * (2 * rule.no_mutation * setting.dt)
            total, growth[j] = total + edge * x[j], growth[j] - edge * x[k]
        growth[k] = total


@inline
def _mutate(setting: Setting, x: Rows, bits: Generators, noise: Rows, new: Rows) -> None:
    """Drift and noise of mutation: the factor is P diag(√(d x + 1)), where P removes the mean."""
    d, rate = len(x), setting.rule.mutation_to_each * setting.dt
    increments(bits, np.sqrt(rate / setting.N), noise)
    mean = np.zeros_like(x[0])
    for i in range(d):
        noise[i] = noise[i] * np.sqrt(d * x[i] + 1)
        mean = mean + noise[i]
    for i in range(d):
        new[i] = new[i] + (rate * (1 - d * x[i]) + (noise[i] - mean * (1 / d)))


@inline
def _pair_noise(setting: Setting, x: Rows, bits: Generators, noise: Rows, new: Rows) -> None:
    """Mutation, and all the noise as one term for each pair: for three types at most, that is
    half as many random numbers as the two factors take."""
    rule, d, rate = setting.rule, len(x), setting.rule.mutation_to_each * setting.dt
    increments(bits, np.sqrt(setting.dt / setting.N), noise)
    for k in range(d):
        new[k] = new[k] + (x[k] * (1 - d * rate) + rate)
        for j in range(k):
            meet = (rule.no_mutation * rule.constant_sum) * x[j] * x[k]
            flow = np.sqrt(meet + rule.mutation_to_each * (x[j] + x[k])) * noise[j + k - 1]
            new[k], new[j] = new[k] + flow, new[j] - flow


@inline
def _constant_sum(
    setting: Setting, x: Rows, payoffs: Rows, picks: Rows, bits: Generators, noise: Rows, new: Rows
) -> None:
    """A step in O(d), with the noise factor (I − x 1ᵀ) diag(√x) or else `_pair_noise`."""
    rule, d = setting.rule, len(x)
    rate = rule.no_mutation * rule.constant_sum * setting.dt
    # If γ is linear, its sum over pairs is the replicator equation's x (π − mean).
    slope, growth = 2 * rule.linear_slope * rate, payoffs
    if np.isnan(rule.linear_slope):
        _select_pairs(setting, x, payoffs, new)
        slope, growth = 1.0, new
    zero = total = np.zeros_like(x[0])
    # A single path's Gaussian numbers are slow.
    if d <= 3 and lone_and(rule.mutation_to_each > zero):
        for i in range(d):
            total = total + x[i] * growth[i]
        for i in range(d):
            new[i] = slope * x[i] * (growth[i] - total)
        _pair_noise(setting, x, bits, noise, new)
        return
    increments(bits, np.sqrt(rate / setting.N), noise)
    for i in range(d):
        change = slope * x[i] * growth[i] + np.sqrt(x[i]) * noise[i]
        new[i], total = change, total + change
    for i in range(d):
        new[i] = x[i] + (new[i] - x[i] * total)
    if rule.mutation_to_each > 0:
        _mutate(setting, x, bits, noise, new)


@outline
def _any_rule(
    setting: Setting, x: Rows, payoffs: Rows, picks: Rows, bits: Generators, noise: Rows, new: Rows
) -> None:
    """A step with one noise term for each pair of types, which costs O(d²)."""
    for k in range(len(x)):
        increments(bits, np.sqrt(setting.dt / setting.N), noise[:k])
        new[k] = x[k]
        for j in range(k):
            gain = transitions.transition(setting.rule, x, payoffs, picks, j, k)
            loss = transitions.transition(setting.rule, x, payoffs, picks, k, j)
            flow = (gain - loss) * setting.dt + np.sqrt(np.maximum(gain + loss, 0)) * noise[j]
            new[k], new[j] = new[k] + flow, new[j] - flow


def _propose(
    setting: Setting, x: Rows, payoffs: Rows, picks: Rows, bits: Generators, noise: Rows, new: Rows
) -> None:
    if setting.rule.constant_sum > 0 and len(setting.rule.mutation) == 0:
        _constant_sum(setting, x, payoffs, picks, bits, noise, new)
    else:
        _any_rule(setting, x, payoffs, picks, bits, noise, new)


@implement(_propose)
def _choose_factor(setting: NumbaObject, x: NumbaObject, *others: NumbaObject) -> NumbaObject:
    return _constant_sum if x.size else _propose


@inline
def move(setting: Setting, x: Rows, bits: Generators, ticks: Rows, work: Rows) -> Mask:
    """One step. A frequency that falls below zero is zero, and the rest is rescaled."""
    game, rule, spare = setting.game, setting.rule, work[3 * len(x) :]
    picks = spare[game.work_rows :]
    payoffs, new, noise = scratch(x, work, 0), scratch(x, work, 1), scratch(x, work, 2)
    largest, second = x[0], np.zeros_like(x[0])
    for i in range(1, len(x)):
        second = np.maximum(second, np.minimum(largest, x[i]))
        largest = np.maximum(largest, x[i])
    busy = (ticks[USED] < ticks[ALLOWED]) & (second > (-1.0 if rule.any_type else 0.0))
    valid = evaluate(game, rule, setting.own_share, x, payoffs, picks, spare)
    _propose(setting, x, payoffs, picks, bits, noise, new)
    total = np.maximum(new[0], 0)
    for i in range(1, len(x)):
        total = total + np.maximum(new[i], 0)
    # A single path waits for each step's result, so it skips a division that would change nothing.
    if likely(lone_and(busy & valid & (np.abs(total - 1) < 1e-15))):
        ticks[USED] = ticks[USED] + 1
        for i in range(len(x)):
            x[i] = np.maximum(new[i], 0)
        return busy
    valid = valid & (total > 0)
    ticks[USED] = np.where(busy, np.where(valid, ticks[USED] + 1, np.nan), ticks[USED])
    scale = 1 / total
    for i in range(len(x)):
        x[i] = np.where(busy & valid, np.maximum(new[i], 0) * scale, x[i])
    return busy
