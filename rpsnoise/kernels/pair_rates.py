"""The rates between two types in a long step, in one form for every rule."""

from typing import NamedTuple

import numpy as np

from ..model.rules import transitions
from ..model.rules.base import RuleData
from .aliases import Mask, Row, Rows
from .driver import Setting
from .formulas import evaluate
from .simd.compiling import inline
from .simd.lanes import has_fixed_size


class Rates(NamedTuple):
    """What `update_rates` finds, from which T[k, j] = x_k (x_j copying + mutation) follows."""

    x: Rows
    payoffs: Rows
    births: Rows
    """Under birth and death: the probability to be the parent, divided by x."""
    mutants: Rows
    """Under birth and death: the probability that a newborn is a mutant of this type."""
    picks: Rows
    """What `transitions.pick` gives."""
    work: Rows


@inline
def has_constant_sum(rule: RuleData, x: Rows) -> bool:
    return has_fixed_size(x) or rule.constant_sum > 0


@inline
def _is_pairwise(rule: RuleData, x: Rows) -> bool:
    return has_fixed_size(x) or rule.pairwise


@inline
def update_rates(setting: Setting, rates: Rates) -> Mask:
    """Fill in the rates at `rates.x`, and say in which lanes they are valid.

    First x is scaled to the sum 1, which it misses after a type was rounded or cut off at zero.
    In a mean payoff, that gap would be multiplied by whatever all payoffs have in common. The
    kernels of fixed size take no such mean, and save the time.
    """
    rule, (x, payoffs, births, mutants, picks, work) = setting.rule, rates
    if not has_fixed_size(x):
        total = np.zeros_like(x[0])
        for i in range(len(x)):
            total = total + x[i]
        scale = 1 / total
        for i in range(len(x)):
            x[i] = x[i] * scale
    valid = evaluate(setting.game, rule, setting.own_share, x, payoffs, picks, work)
    if not (_is_pairwise(rule, x) or rule.revises):
        for j in range(len(x)):
            mutants[j] = transitions.mutants(rule, picks, j)
            births[j] = np.maximum(picks[j], 0) / np.maximum(x[j], 1e-30)
    return valid


@inline
def _copied(rule: RuleData, rates: Rates, k: int, j: int) -> Row:
    """Under a rule that revises: the part of T[k, j] that counts as copying, per x_k x_j."""
    if rule.most_copying == 0:
        return np.zeros_like(rates.x[0])
    per_pair = rates.picks[k * rule.stride + j] / np.maximum(rates.x[j], 1e-30)
    return rule.no_mutation * np.minimum(per_pair, rule.most_copying)


@inline
def copying(rule: RuleData, rates: Rates, k: int, j: int) -> tuple[Row, Row]:
    """The rates at which k becomes j, and j becomes k, by selection; each per x_k x_j."""
    if not _is_pairwise(rule, rates.x):
        if rule.revises:
            return _copied(rule, rates, k, j), _copied(rule, rates, j, k)
        return rule.no_mutation * rates.births[j], rule.no_mutation * rates.births[k]
    meet = rates.x[k] * rates.x[j]
    forth = transitions.gamma(rule, rates.payoffs[j], rates.payoffs[k], meet)
    if has_constant_sum(rule, rates.x):
        back = rule.constant_sum - forth
    else:
        back = transitions.gamma(rule, rates.payoffs[k], rates.payoffs[j], meet)
    return rule.no_mutation * forth, rule.no_mutation * back


@inline
def copying_either_way(rule: RuleData, rates: Rates, k: int, j: int) -> Row:
    """The sum of those two rates. Under a constant sum it needs no payoffs."""
    if has_constant_sum(rule, rates.x):
        return np.zeros_like(rates.x[0]) + rule.no_mutation * rule.constant_sum
    forth, back = copying(rule, rates, k, j)
    return forth + back


@inline
def mutation(rule: RuleData, rates: Rates, k: int, j: int) -> Row:
    """The rate per individual at which k becomes j without copying, as by mutation."""
    zero = np.zeros_like(rates.x[0])
    if has_fixed_size(rates.x):
        return zero + rule.mutation_to_each
    if rule.revises:
        invented = rates.picks[k * rule.stride + j] - rule.most_copying * rates.x[j]
        return rule.no_mutation * np.maximum(invented, 0) + transitions.mutation_rate(rule, k, j)
    return zero + transitions.mutation_rate(rule, k, j) if rule.pairwise else rates.mutants[j]


@inline
def both_ways(rule: RuleData, rates: Rates, k: int, j: int) -> tuple[Row, Row]:
    """T[k, j] and T[j, k]."""
    (forth, back), x = copying(rule, rates, k, j), rates.x
    forth, back = (
        x[j] * forth + mutation(rule, rates, k, j),
        x[k] * back + mutation(rule, rates, j, k),
    )
    return x[k] * forth, x[j] * back
