"""The individual-based process, exactly, skipping the steps in which nothing can change."""

import numpy as np

from ..model.games import mean_payoffs
from ..model.rules import transitions
from .aliases import Generators, Mask, Row, Rows
from .driver import ALLOWED, USED, Setting
from .formulas import evaluate
from .simd.compiling import inline, likely
from .simd.elementary import log
from .simd.lanes import lone_and, scratch
from .simd.random_numbers import draw, two_uniforms, uniform


@inline
def _wait(chance: Row, random: Row) -> Row:
    """Steps up to and including the next event, when each has one with probability `chance`."""
    rest = np.maximum(1 - chance, 0)
    hazard = (chance - (1 - rest)) - log(rest)  # −log(1 − chance), also for chance below 1e-16
    return np.floor((0 - log(random)) / np.maximum(hazard, 1e-300)) + 1


@inline
def _unless_late(change: Row, due: Row, busy: Mask, ticks: Rows) -> Row:
    """Move the clock on to `due`. Waiting has no memory, so an event beyond the allowed ticks
    changes nothing, and is simply drawn again later."""
    in_time = busy & (due <= ticks[ALLOWED])
    if likely(lone_and(in_time)):  # so the next event need not wait for `due`
        ticks[USED] = due
        return change
    ticks[USED] = np.where(busy, np.minimum(due, ticks[ALLOWED]), ticks[USED])
    return np.where(in_time, change, 0.0)


@inline
def move_in_pairs(setting: Setting, X: Rows, bits: Generators, ticks: Rows, work: Rows) -> Mask:
    """One event in a matrix game of two or three types under a constant γ(a, b) + γ(b, a).

    The chance that a pair of types exchanges an individual is then free of the payoffs, which
    only set the direction. Pair i is type i and the next one round the circle.
    """
    rule, N, d = setting.rule, setting.N, len(X)
    x, payoffs, ends = scratch(X, work, 0), scratch(X, work, 1), scratch(X, work, 2)
    pairs, copying = d * (d - 1) // 2, rule.no_mutation * rule.constant_sum / N
    for i in range(d):
        x[i] = X[i] * (1 / N)
    mean_payoffs.matrix_payoffs(setting.game.table, x, setting.own_share, payoffs)
    zero = total = np.zeros_like(x[0])
    for i in range(pairs):
        a, b = X[i], X[(i + 1) % d]
        ends[i] = total = total + (copying * a * b + rule.mutation_to_each * (a + b))

    place = uniform(draw(bits)) * total
    pair, start, a, b, payoff_a, payoff_b = zero, zero, X[0], X[1], payoffs[0], payoffs[1]
    for i in range(1, pairs):
        here, k = place >= ends[i - 1], (i + 1) % d
        pair, start = np.where(here, i, pair), np.where(here, ends[i - 1], start)
        a, payoff_a = np.where(here, X[i], a), np.where(here, payoffs[i], payoff_a)
        b, payoff_b = np.where(here, X[k], b), np.where(here, payoffs[k], payoff_b)

    # The first part of a pair's stretch is mutation: from b to a, and then from a to b.
    for_outcome, for_wait = two_uniforms(draw(bits))
    copied = transitions.gamma(rule, payoff_a, payoff_b, zero) > for_outcome * rule.constant_sum
    to_a = place < start + rule.mutation_to_each * b
    to_a = to_a | (a == 0) | (copied & (b > 0) & (place >= start + rule.mutation_to_each * (a + b)))

    busy = (ticks[USED] < ticks[ALLOWED]) & (total > 0)
    due = ticks[USED] + _wait(total * (1 / N), for_wait)
    change = _unless_late(np.where(to_a, zero + 1, -1.0), due, busy, ticks)
    for i in range(pairs):
        flow = np.where(pair == i, change, 0.0)
        X[i], X[(i + 1) % d] = X[i] + flow, X[(i + 1) % d] - flow
    return busy


@inline
def _all_mutations(mutation: np.ndarray, X: Rows) -> Row:
    """The mutations in a generation, under a pairwise rule with a mutation matrix."""
    total = np.zeros_like(X[0])
    for source in range(len(mutation)):
        for target in range(len(mutation)):
            if source != target and mutation[source, target] > 0:
                total = total + X[source] * mutation[source, target]
    return total


@inline
def _mutation_at(mutation: np.ndarray, X: Rows, place: Row) -> tuple[Row, Row]:
    """With those laid end to end, the old and the new type at `place`; −1 if that is negative."""
    old = new = np.zeros_like(place) - 1
    for source in range(len(mutation)):
        for target in range(len(mutation)):
            if source != target and mutation[source, target] > 0:
                weight = X[source] * mutation[source, target]
                here = (place >= 0) & (weight > 0)
                old, new = np.where(here, source, old), np.where(here, target, new)
                place = place - weight
    return old, new


@inline
def move(setting: Setting, X: Rows, bits: Generators, ticks: Rows, work: Rows) -> Mask:
    """One event, where the rule picks a type j to spread whoever is replaced.

    That is an individual of another type k. So an event costs O(d) once the payoffs are known,
    and one evaluation of γ. Under a pairwise rule, the mutations of a matrix are drawn apart, at
    their own rates. Drawing all at the largest rate could ask for more than one event in a step.
    """
    game, rule, N, d = setting.game, setting.rule, setting.N, len(X)
    x, payoffs = scratch(X, work, 0), scratch(X, work, 1)
    offers, picks = scratch(X, work, 2), work[3 * d + game.work_rows :]
    # Where γ(a, b) + γ(b, a) is constant, a meeting that fails one way is a success the other way.
    # So pairs meet half as often, and no event is wasted. A user's rule may just fail.
    turns = rule.constant_sum > 0
    attempt = rule.constant_sum if turns else 1.0
    copying = rule.no_mutation * (attempt / 2 if turns else 1.0)
    by_matrix = rule.pairwise and len(rule.mutation) > 0
    to_each = 0.0 if by_matrix else rule.mutation_to_each
    for i in range(d):
        x[i] = X[i] * (1 / N)
    valid = evaluate(game, rule, setting.own_share, x, payoffs, picks, work[3 * d :])
    zero = total = np.zeros_like(x[0])
    for i in range(d):
        offer = (
            copying * x[i] + to_each if rule.pairwise else transitions.offspring(rule, picks, 0, i)
        )
        offers[i], total = offer, total + offer * (N - X[i])
    offered = total
    if by_matrix:
        total = total + _all_mutations(rule.mutation, X)
    busy = (ticks[USED] < ticks[ALLOWED]) & (~(total == 0) | rule.any_type)

    # One uniform number picks j, and what is left of it picks an individual of another type.
    left = drawn = uniform(draw(bits)) * total
    j = place = offer = payoff_j = count_j = zero
    for i in range(d):
        weight = offers[i] * (N - X[i])
        here = (left >= 0) & (weight > 0)
        j, place = np.where(here, i, j), np.where(here, left, place)
        offer, count_j = np.where(here, offers[i], offer), np.where(here, X[i], count_j)
        payoff_j, left = np.where(here, payoffs[i], payoff_j), left - weight
    left, k, payoff_k = place, zero, zero
    for i in range(d):
        weight = np.where(j == i, 0.0, X[i] * offer)
        here = (left >= 0) & (weight > 0)
        k, payoff_k = np.where(here, i, k), np.where(here, payoffs[i], payoff_k)
        left = left - weight

    for_outcome, for_wait = two_uniforms(draw(bits))
    change = zero + 1
    if rule.pairwise:
        gamma = transitions.gamma(rule, payoff_j, payoff_k, np.where(busy, count_j, 0.0))
        copies = for_outcome * offer < to_each + (copying / attempt / N) * count_j * gamma
        change = np.where(copies, change, -1.0 if turns else 0.0)
        valid = valid & ((gamma == gamma) | (offered == 0))  # without an offer there is no pair
    if by_matrix:
        old, new = _mutation_at(rule.mutation, X, drawn - offered)
        k, j = np.where(new < 0, k, old), np.where(new < 0, j, new)
        change = np.where(new < 0, change, 1.0)

    due = np.where(valid, ticks[USED] + _wait(total * (1 / N), for_wait), np.nan)
    change = _unless_late(change, due, busy, ticks)
    for i in range(d):
        X[i] = X[i] + np.where(j == i, change, 0.0) - np.where(k == i, change, 0.0)
    return busy


@inline
def move_any_pair(setting: Setting, X: Rows, bits: Generators, ticks: Rows, work: Rows) -> Mask:
    """One event, where each type has its own chances to take up the others. That costs O(d²)."""
    game, rule, N, d = setting.game, setting.rule, setting.N, len(X)
    x, payoffs, picks = scratch(X, work, 0), scratch(X, work, 1), work[2 * d + game.work_rows :]
    for i in range(d):
        x[i] = X[i] * (1 / N)
    valid = evaluate(game, rule, setting.own_share, x, payoffs, picks, work[2 * d :])
    zero = total = np.zeros_like(x[0])
    for k in range(d):
        for j in range(d):
            if j != k:
                total = total + X[k] * transitions.offspring(rule, picks, k, j)
    busy = (ticks[USED] < ticks[ALLOWED]) & (~(total == 0) | rule.any_type | ~valid)

    left, loser, winner = uniform(draw(bits)) * total, zero, zero
    for k in range(d):
        for j in range(d):
            if j != k:
                weight = X[k] * transitions.offspring(rule, picks, k, j)
                here = (left >= 0) & (weight > 0)
                loser, winner = np.where(here, k, loser), np.where(here, j, winner)
                left = left - weight

    due = np.where(valid, ticks[USED] + _wait(total * (1 / N), uniform(draw(bits))), np.nan)
    change = _unless_late(zero + 1, due, busy, ticks)
    for i in range(d):
        X[i] = X[i] + np.where(winner == i, change, 0.0) - np.where(loser == i, change, 0.0)
    return busy
