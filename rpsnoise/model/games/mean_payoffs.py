"""A game as plain numbers, and the formulas of its mean payoffs.

The formulas here and in `rules` index their arrays by type first. A row is a NumPy array over
states, or in a kernel a vector over runs, so that one text serves both.
"""

from typing import NamedTuple

import numpy as np

from ..inputs.aliases import FunctionOrAddress, Row, Rows
from ..user.functions import call_payoffs

MATRIX, GROUP, FUNCTION = range(3)


class GameData(NamedTuple):
    """A game as plain numbers."""

    kind: int
    """MATRIX, GROUP or FUNCTION."""
    table: np.ndarray
    """The matrix. For groups, a column for each make-up of the co-players: each type's payoff
    times the multinomial coefficient, and in the last row that coefficient alone. For a function,
    one column of the values of its parameters."""
    powers: np.ndarray
    """For each make-up of a group, the rows of the table of powers whose product is its weight."""
    group_size: int
    function: FunctionOrAddress
    work_rows: int
    """The rows of scratch space that `payoffs` needs."""


def products(factors: Rows, rows: np.ndarray, out: Rows) -> None:
    """out[c] is the product of the factors that rows[c] lists."""
    out[:] = factors[rows].prod(axis=1)


def against(game: GameData, y: Rows, step: Row, out: Rows, work: Rows) -> None:
    """Payoffs against co-players of frequencies y; drawing one lowers its type by `step`."""
    if game.kind == FUNCTION:
        call_payoffs(game.function, y, out)
        return
    d, n, ways = len(y), game.group_size, len(game.powers)
    sums, weights, powers = work[: d + 1], work[d + 1 : d + 1 + ways], work[d + 1 + ways :]
    # A product of hundreds of frequencies would underflow. Doubling each prevents that, causes
    # no rounding, and cancels in the division below.
    scale = 2.0 if n > 100 else 1.0
    for j in range(d):
        powers[j * n] = 1.0
        for drawn in range(n - 1):
            left = np.maximum(y[j] - drawn * step, 0)
            powers[j * n + drawn + 1] = powers[j * n + drawn] * (scale * left)
    products(powers, game.powers, weights)
    np.matmul(game.table, weights, sums)
    for i in range(d):
        out[i] = sums[i] / sums[d]


def matrix_payoffs(matrix: np.ndarray, x: Rows, own: float, out: Rows) -> None:
    """The payoffs of a matrix game; see `payoffs`."""
    np.matmul(matrix, x, out)
    if own > 0:
        for i in range(len(x)):
            player = np.minimum(x[i], own)
            out[i] = (out[i] - player * matrix[i, i]) / (1 - player)


def payoffs(game: GameData, x: Rows, own: float, out: Rows, work: Rows) -> None:
    """Payoffs at x, each type's without the share `own` (1/N or 0) that the player itself is.

    Between lattice points a type can be rarer than one individual; then all of it is left out.
    """
    d = len(x)
    if game.kind == MATRIX:
        matrix_payoffs(game.table, x, own, out)
        return
    seen = work[:d]
    for i in range(d):
        if i == 0 or own > 0:
            against_the_rest(game, x, own, i, seen, work[d:])
        out[i] = seen[i]


def against_the_rest(game: GameData, x: Rows, own: float, k: int, out: Rows, work: Rows) -> None:
    """In a game that is no matrix, the payoffs against all but one individual of type k."""
    player, others = np.minimum(x[k], own), work[: len(x)]
    for j in range(len(x)):
        others[j] = (x[j] - player * (j == k)) / (1 - player)
    against(game, others, own / (1 - player), out, work[len(x) :])


def prospects(game: GameData, x: Rows, own: float, out: Rows, work: Rows) -> None:
    """Row k d + j is what an individual of type k would earn as a type j, against the others."""
    d = len(x)
    against_all = out[(d - 1) * d : d * d]  # these rows are the last to be overwritten
    if game.kind == MATRIX:
        np.matmul(game.table, x, against_all)
    for k in range(d):
        if game.kind == MATRIX:
            player = np.minimum(x[k], own)
            scale = 1 / (1 - player)
            for j in range(d):
                out[k * d + j] = (against_all[j] - player * game.table[j, k]) * scale
        else:
            against_the_rest(game, x, own, k, out[k * d : (k + 1) * d], work)
