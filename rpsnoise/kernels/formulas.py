"""The model's own formulas, made callable on lanes."""

import numpy as np

from ..model.games import mean_payoffs
from ..model.games.mean_payoffs import GameData
from ..model.rules import transitions
from ..model.rules.base import ALL_COPYING, RuleData
from ..model.user import functions
from .aliases import Mask, Rows
from .simd import elementary  # noqa: F401 (it teaches numba the functions that the formulas call)
from .simd.c_calls import c_gamma, c_rows
from .simd.compiling import implement, inline, kernel, outline, reordered
from .simd.disk_cache import NumbaObject
from .simd.lanes import RowView, only, rows

outline(mean_payoffs.against)
outline(mean_payoffs.prospects)
_formula: NumbaObject
for _formula in (
    mean_payoffs.matrix_payoffs,
    mean_payoffs.against_the_rest,
    mean_payoffs.payoffs,
    *transitions.FORMULAS,
    transitions.has_prospects,
    transitions.pick,
    transitions.mutation_rate,
    transitions.mutants,
    transitions.offspring,
    transitions.transition,
):
    inline(_formula)


@reordered
def _long_matmul(matrix: np.ndarray, x: Rows, out: Rows) -> None:
    """A single run has no neighbours to share a vector with, so its sums are vectorised."""
    for i in range(len(out)):
        total = 0.0
        for j in range(len(x)):
            total += matrix[i, j] * only(x[j])
        out[i] = total


@inline
def _matmul_in_threes(matrix: np.ndarray, x: Rows, out: Rows) -> None:
    """The sums of three rows overlap in the processor, and share each load of x."""
    last = len(out) - 1
    for i in range(0, last + 1, 3):
        k, m, first = min(i + 1, last), min(i + 2, last), x[0]
        a, b, c = matrix[i, 0] * first, matrix[k, 0] * first, matrix[m, 0] * first
        for j in range(1, len(x)):
            share = x[j]
            a, b, c = a + matrix[i, j] * share, b + matrix[k, j] * share, c + matrix[m, j] * share
        out[i], out[k], out[m] = a, b, c


@implement(np.matmul)
def _matmul(matrix: NumbaObject, x: NumbaObject, out: NumbaObject) -> NumbaObject:
    if not isinstance(x, RowView):
        return None

    def by_length(matrix: np.ndarray, x: Rows, out: Rows) -> None:
        if len(x) >= 32:
            _long_matmul(matrix, x, out)
        else:
            _matmul_in_threes(matrix, x, out)

    return by_length if x.item.width == 1 and not x.size else _matmul_in_threes


@implement(mean_payoffs.products)
def _products(factors: NumbaObject, rows: NumbaObject, out: NumbaObject) -> NumbaObject:
    def products(factors: Rows, rows: np.ndarray, out: Rows) -> None:
        for c in range(len(rows)):
            product = factors[rows[c, 0]]
            for i in range(1, rows.shape[1]):
                product = product * factors[rows[c, i]]
            out[c] = product

    return products


@implement(functions.call_payoffs)
def _call_payoffs(function: NumbaObject, x: NumbaObject, out: NumbaObject) -> NumbaObject:
    return lambda function, x, out: c_rows(function, x, x, out)


@implement(functions.call_transitions)
def _call_transitions(
    function: NumbaObject, x: NumbaObject, payoffs: NumbaObject, out: NumbaObject
) -> NumbaObject:
    return lambda function, x, payoffs, out: c_rows(function, x, payoffs, out)


@implement(functions.call_gamma)
def _call_gamma(
    function: NumbaObject, model: NumbaObject, focal: NumbaObject, meet: NumbaObject
) -> NumbaObject:
    return lambda function, model, focal, meet: c_gamma(function, model, focal, meet)


@outline
def _valid_copying(rule: RuleData, payoffs: Rows) -> Mask:
    """γ is tried at its extreme arguments."""
    low, high, zero = payoffs[0], payoffs[0], np.zeros_like(payoffs[0])
    for i in range(len(payoffs)):
        low, high = np.minimum(low, payoffs[i]), np.maximum(high, payoffs[i])
    valid = np.abs(transitions.gamma(rule, low, high, zero) - 0.5) <= 0.5 + 1e-12
    if rule.constant_sum == 0:
        valid = valid & (transitions.gamma(rule, high, low, zero) <= 1 + 1e-12)
    return valid


@inline
def _valid(rule: RuleData, x: Rows, payoffs: Rows, picks: Rows) -> Mask:
    """Where the payoffs are finite and give probabilities."""
    blank = np.zeros_like(x[0])
    for i in range(len(x)):
        blank = blank + 0 * payoffs[i]  # NaN unless every payoff is finite
    valid = blank == 0
    if not rule.pairwise:
        for row in range(len(x) * max(rule.stride, 1)):
            valid = valid & (picks[row] >= -1e-12)
        if rule.revises and rule.most_copying == ALL_COPYING:
            for row in range(len(x) * max(rule.stride, 1)):
                valid = valid & ((x[row % len(x)] > 0) | (picks[row] == 0))
    elif not rule.function:
        valid = valid & _valid_copying(rule, payoffs[: len(x)])
    return valid


@inline
def _payoffs_and_picks(
    game: GameData, rule: RuleData, own: float, x: Rows, payoffs: Rows, picks: Rows, work: Rows
) -> None:
    mean_payoffs.payoffs(game, x, own, payoffs, work)
    if not rule.pairwise:
        if transitions.has_prospects(rule):
            mean_payoffs.prospects(game, x, own, picks, work)
        transitions.pick(rule, x, payoffs, picks)


def work_rows(game: GameData, rule: RuleData, d: int) -> int:
    """The rows that `evaluate` needs: its `work`, and after that its `picks`."""
    return game.work_rows + d * max(rule.stride, 1)


def evaluate(
    game: GameData, rule: RuleData, own: float, x: Rows, payoffs: Rows, picks: Rows, work: Rows
) -> Mask:
    """Fill in payoffs and picks at x, and say in which lanes they give valid probabilities.

    A pairwise rule on a matrix game was proved valid when the model was made. A user's γ reports
    its own faults, as NaN.
    """
    _payoffs_and_picks(game, rule, own, x, payoffs, picks, work)
    if rule.pairwise and game.kind == mean_payoffs.MATRIX:
        return x[0] >= 0
    return _valid(rule, x, payoffs, picks)


@implement(evaluate)
def _evaluate(
    game: NumbaObject, rule: NumbaObject, own: NumbaObject, x: NumbaObject, *others: NumbaObject
) -> NumbaObject:
    def small(
        game: GameData, rule: RuleData, own: float, x: Rows, payoffs: Rows, picks: Rows, work: Rows
    ) -> Mask:
        mean_payoffs.matrix_payoffs(game.table, x, own, payoffs)
        return np.zeros_like(x[0]) == 0

    return small if x.size else evaluate


@outline
def drift_at(
    game: GameData,
    rule: RuleData,
    own: float,
    state: np.ndarray,
    scratch: np.ndarray,
    out: np.ndarray,
) -> None:
    """The drift A at one state, for the integrators of the flow. `scratch` has d rows more than
    `work_rows`."""
    x, work, drift, d = rows(state, state), rows(scratch, state), rows(out, state), len(state)
    payoffs, picks = work[:d], work[d + game.work_rows :]
    _payoffs_and_picks(game, rule, own, x, payoffs, picks, work[d:])
    for k in range(d):
        drift[k] = 0.0
        for j in range(k):
            flow = transitions.transition(rule, x, payoffs, picks, j, k)
            flow = flow - transitions.transition(rule, x, payoffs, picks, k, j)
            drift[k], drift[j] = drift[k] + flow, drift[j] - flow


drift = kernel(drift_at, "drift")
