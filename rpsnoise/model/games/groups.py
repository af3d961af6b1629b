"""The table of a game in groups: a payoff for each type and each make-up of its co-players."""

import math
from collections.abc import Callable

import numpy as np

from ..inputs import checks
from ..inputs.simplex import lattice
from .cells import LARGEST_PAYOFF
from .mean_payoffs import GROUP, GameData

LARGEST_GROUP = 500
_MOST_ENTRIES = 300_000


def _entries(d: int, group_size: int) -> int:
    return d * math.comb(group_size + d - 2, d - 1)


def largest_group(d: int, most_entries: int = _MOST_ENTRIES) -> int:
    """The size of the largest group whose table has at most so many payoffs."""
    sizes = range(3, LARGEST_GROUP + 1)
    return next((n - 1 for n in sizes if _entries(d, n) > most_entries), LARGEST_GROUP)


def make_ups(d: int, group_size: int) -> np.ndarray:
    """All the counts that a player's co-players can have, (ways, d)."""
    if (entries := _entries(d, group_size)) > _MOST_ENTRIES:
        raise ValueError(
            f"group_size = {group_size} with {d} types has {entries:,} payoffs, and at most "
            f"{_MOST_ENTRIES:,} fit; give the mean payoffs to a FunctionGame instead"
        )
    return lattice(group_size - 1, d)


def tabulate(payoff: Callable[[int, np.ndarray], float], d: int, n: int) -> GameData:
    """Call `payoff` for each of d types in each group of n."""
    groups = make_ups(d, n)
    factorials = [math.factorial(count) for count in range(n)]
    table = np.ones((d + 1, len(groups)))
    for column, counts in enumerate(groups):
        coefficient = factorials[n - 1] / math.prod(factorials[count] for count in counts)
        largest = min(LARGEST_PAYOFF, 1e307 / coefficient)
        for i in range(d):
            value = payoff(i, counts.copy())
            value = float(value) if isinstance(value, bool | np.bool_) else value
            call = f"payoff({i}, {counts.tolist()})"
            if abs(number := checks.real(call, value)) > largest:
                raise ValueError(f"{call} must be within ±{largest:.0e}, not {number:g}")
            table[i, column] = number
        table[:, column] *= coefficient
    # At most n − 1 types are present in a group. Row j n + k of the powers is x_j to the k-th.
    present = np.argsort(groups == 0, axis=1, kind="stable")[:, : n - 1]
    powers = present * n + np.take_along_axis(groups, present, axis=1)
    return GameData(GROUP, table, powers, n, None, work_rows=(3 + n) * d + 1 + len(groups))
