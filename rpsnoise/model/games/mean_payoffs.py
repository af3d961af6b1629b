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
        # A compiled function finds its parameters after the rows for its answer, so that it need
        # not be compiled again for other values.
        for k in range(len(game.table)):
            work[len(y) + k] = game.table[k, 0]
        call_payoffs(game.function, y, work)
        for i in range(len(y)):
            out[i] = work[i]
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
    others, seen = work[:d], work[d : 2 * d]
    for i in range(d):
        if i == 0 or own > 0:
            player = np.minimum(x[i], own)
            for j in range(d):
                others[j] = (x[j] - player * (j == i)) / (1 - player)
            against(game, others, own / (1 - player), seen, work[2 * d :])
        out[i] = seen[i]
