"""The Langevin equation among the common types: its noise, and its drift.

X holds counts, and `common` is 1 for the types that take part and 0 for the others.
"""

from typing import NamedTuple

import numpy as np

from .aliases import Generators, Mask, Row, Rows
from .driver import Setting
from .pair_rates import (
    Rates,
    both_ways,
    copying,
    copying_either_way,
    has_constant_sum,
    mutation,
    update_rates,
)
from .simd.compiling import inline
from .simd.lanes import has_fixed_size
from .simd.random_numbers import bell_shaped


class Stages(NamedTuple):
    """Working memory of a Runge–Kutta step."""

    start: Rows
    slope: Rows
    total: Rows


@inline
def _diffuse_neutrally(
    setting: Setting, X: Rows, common: Rows, time: Row, bits: Generators, noise: Rows
) -> None:
    """The noise of a rule with a constant sum, without mutation, in O(d).

    It is that of types that each branch on their own, and are then rescaled to their old total.
    """
    rule, before, after = setting.rule, np.zeros_like(X[0]), np.zeros_like(X[0])
    for i in range(len(X)):
        before = before + common[i] * X[i]
    span = (rule.no_mutation * rule.constant_sum / setting.N) * time
    per_head = span * (1 - 0.5 * span) * before  # rescaling adds the variance that is left out
    skew = 0.25 * per_head
    bell_shaped(bits, noise)
    for i in range(len(X)):
        z = noise[i]
        spread = np.sqrt(np.maximum(per_head * X[i] - (skew + skew) * skew, 0))
        moved = np.maximum((X[i] + skew * (z * z - 1)) + spread * z, 0)
        noise[i] = np.where(common[i] * X[i] > 0, moved, 0.0)
        after = after + noise[i]
    scale = before / after
    for i in range(len(X)):
        X[i] = np.where(common[i] > 0, noise[i] * scale, X[i])


@inline
def diffuse(
    setting: Setting,
    rates: Rates,
    X: Rows,
    common: Rows,
    time: Row,
    bits: Generators,
    noise: Rows,
    backwards: bool,
    on_time: bool,
) -> Row:
    """Noise among the common types for a `time`, one pair after the other.

    Each pair's flow has the variance, skewness and kurtosis of the Langevin equation to second
    order. The two halves of a step take the pairs in opposite orders, which keeps that order. But
    the rates per meeting are held fixed meanwhile. Where they depend on the payoffs, as under the
    Moran rules and a user's own, that adds an error of the order of dt/N.

    That equation has its events at random times, while the process makes exactly N steps in a
    generation. So the equation adds A Aᵀ/N to the covariance, by running ahead or behind.
    With `on_time`, this returns the generations by which to go back along the flow to undo that.
    """
    rule, d, fixed = setting.rule, len(X), has_fixed_size(X)
    ahead = directed = np.zeros_like(X[0])
    if not on_time and has_constant_sum(rule, X) and not rule.any_type:
        _diffuse_neutrally(setting, X, common, time, bits, noise)
        return ahead
    if fixed:
        bell_shaped(bits, noise[: d * (d - 1) // 2])
    # Pairs go by the distance between their types, so that the processor can overlap neighbours.
    for outer in range(1, d):
        distance = d - outer if backwards else outer
        pairs = d - distance
        if not fixed:
            bell_shaped(bits, noise[:pairs])
        for inner in range(pairs):
            j = pairs - 1 - inner if backwards else inner
            k = j + distance
            z, span = noise[j + k - 1 if fixed else j], time * common[k] * common[j]
            meeting = copying_either_way(rule, rates, k, j) * (span * (1 / setting.N))
            # The skewness comes from the slope of the variance, as the flow goes from j to k.
            variance = (meeting * (1 - 0.5 * meeting)) * (X[k] * X[j])
            skew = (0.25 * meeting) * (X[j] - X[k])
            if rule.any_type:
                forth = span * mutation(rule, rates, k, j)
                back = span * mutation(rule, rates, j, k)
                variance, skew = variance + forth * X[k] + back * X[j], skew + 0.25 * (forth - back)
            spread = np.sqrt(np.maximum(variance - (skew + skew) * skew, 0))
            flow = spread * z + np.where(variance > 0, skew * (z * z - 1), 0.0)
            flow = np.minimum(np.maximum(flow, 0 - X[k]), X[j])
            X[k], X[j] = X[k] + flow, X[j] - flow
            if on_time:
                out, into = both_ways(rule, rates, k, j)
                leaning = (common[k] * common[j]) * (into - out) / np.maximum(into + out, 1e-30)
                ahead, directed = ahead + leaning * flow, directed + leaning * (into - out)
    if on_time:  # the factor c solves 2c − c² directed = 1
        ahead = ahead / (setting.N * (1 + np.sqrt(np.maximum(1 - directed, 0))))
    return ahead


@inline
def drift(setting: Setting, rates: Rates, common: Rows, out: Rows) -> None:
    """The part of the drift that is exchanged among common types."""
    rule, x, zero = setting.rule, rates.x, np.zeros_like(rates.x[0])
    if not np.isnan(rule.linear_slope):
        # If γ is linear, its sum over pairs is the replicator equation's x (π − mean).
        slope = 2 * rule.linear_slope * rule.constant_sum * rule.no_mutation
        share = earned = zero
        for i in range(len(x)):
            out[i] = common[i] * x[i]
            share, earned = share + out[i], earned + out[i] * rates.payoffs[i]
        for i in range(len(x)):
            out[i] = (slope * out[i]) * (share * rates.payoffs[i] - earned)
    else:
        for k in range(len(x)):
            out[k] = zero
            for j in range(k):
                forth, back = copying(rule, rates, k, j)
                flow = (back - forth) * ((common[k] * x[k]) * (common[j] * x[j]))
                out[k], out[j] = out[k] + flow, out[j] - flow
    if rule.any_type:
        for k in range(len(x)):
            for j in range(k):
                flow = mutation(rule, rates, j, k) * x[j] - mutation(rule, rates, k, j) * x[k]
                flow = flow * (common[k] * common[j])
                out[k], out[j] = out[k] + flow, out[j] - flow


@inline
def nudge(setting: Setting, rates: Rates, X: Rows, common: Rows, time: Row, slope: Rows) -> Mask:
    """One Euler step of the drift, for a very short time."""
    for i in range(len(X)):
        rates.x[i] = np.minimum(X[i] * (1 / setting.N), 1)
    valid = update_rates(setting, rates)
    drift(setting, rates, common, slope)
    for i in range(len(X)):
        X[i] = np.maximum(X[i] + (time * setting.N) * slope[i], 0)
    return valid


@inline
def runge_kutta(
    setting: Setting, rates: Rates, X: Rows, common: Rows, step: Row, stages: Stages
) -> Mask:
    """The classical step of fourth order. It leaves in `rates` those at the end of the step."""
    start, slope, total = stages
    for i in range(len(X)):
        start[i], slope[i], total[i] = X[i] * (1 / setting.N), 0.0, 0.0
    valid = step == step
    for stage in range(4):
        ahead = step if stage == 3 else 0.5 * step
        for i in range(len(X)):
            rates.x[i] = np.minimum(np.maximum(start[i] + ahead * slope[i], 0), 1)
        valid = valid & update_rates(setting, rates)
        drift(setting, rates, common, slope)
        weight = 2.0 if stage == 1 or stage == 2 else 1.0
        for i in range(len(X)):
            total[i] = total[i] + weight * slope[i]
    for i in range(len(X)):
        X[i] = np.maximum(X[i] + (step * (setting.N / 6)) * total[i], 0)
    return valid
