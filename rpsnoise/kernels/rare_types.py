"""Rare types as whole individuals: which they are, and their single events.

X holds counts, and `common` is 0 for the rare types and 1 for the others.
"""

import numpy as np

from .aliases import Generators, Row, Rows
from .driver import Setting
from .pair_rates import Rates, copying, copying_either_way, mutation
from .simd.compiling import inline
from .simd.random_numbers import draw, uniform


@inline
def sort_out(setting: Setting, X: Rows, bits: Generators, common: Rows) -> None:
    """Set `common` to 1 or 0. A type that has become rare is rounded up or down without bias."""
    steps, total = setting.steps, np.zeros_like(X[0])
    if steps.rare_below > 0:
        chance = uniform(draw(bits))
        for i in range(len(X)):
            whole = np.floor(X[i])
            # A whole count marks a type that has been rare. It stays so for a little longer, since
            # rounding it again and again would add noise.
            rare = X[i] < np.where(X[i] == whole, total + steps.common_from, steps.rare_below)
            X[i] = np.where(rare, np.where(X[i] - whole > chance, whole + 1, whole), X[i])
            common[i] = np.where(rare, total, 1.0)
    else:
        extinct_at = -1.0 if setting.rule.any_type else 0.0
        for i in range(len(X)):
            common[i] = np.where(X[i] > extinct_at, total + 1, 0.0)
    # The common types make up for that rounding, and for the rounding errors of earlier steps.
    for i in range(len(X)):
        total = total + X[i]
    missing = (setting.N - total) * (1 / setting.N)
    for i in range(len(X)):
        X[i] = X[i] + (common[i] * X[i]) * missing


@inline
def event_rate(setting: Setting, rates: Rates, X: Rows, common: Rows) -> Row:
    """The events per generation in which a rare type takes part."""
    rule, total = setting.rule, np.zeros_like(X[0])
    for k in range(len(X)):
        for j in range(k):
            rate = (copying_either_way(rule, rates, k, j) * (1 / setting.N)) * (X[k] * X[j])
            if rule.any_type:
                rate = rate + mutation(rule, rates, k, j) * X[k]
                rate = rate + mutation(rule, rates, j, k) * X[j]
            total = total + (1 - common[k] * common[j]) * rate
    return total


@inline
def carry_out_event(
    setting: Setting, rates: Rates, X: Rows, common: Rows, place: Row, change: Rows
) -> None:
    """With the rates of the events laid end to end, carry out the one at `place`, if any."""
    rule, zero = setting.rule, np.zeros_like(X[0])
    for k in range(len(X)):
        change[k] = zero
        for j in range(k):
            counts, meetings = 1 - common[k] * common[j], X[k] * X[j] * (1 / setting.N)
            forth, back = copying(rule, rates, k, j)
            forth, back = forth * meetings, back * meetings
            if rule.any_type:
                forth = forth + mutation(rule, rates, k, j) * X[k]
                back = back + mutation(rule, rates, j, k) * X[j]
            middle = place - counts * np.maximum(forth, 0)
            end = middle - counts * np.maximum(back, 0)
            flow = np.where((place >= 0) & (end < 0), np.where(middle < 0, zero - 1, 1.0), 0.0)
            change[k], change[j], place = change[k] + flow, change[j] - flow, end
    for i in range(len(X)):
        X[i] = np.maximum(X[i] + change[i], 0)
