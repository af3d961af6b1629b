"""Adding up the legs of a population's history: to an end, between wells, and from an end on.

Every number here is a logarithm, but for the first three `answers`.
"""

import numpy as np

from ...master_equation.two_types import Fate

CHANCE, LOG_CHANCE, CONDITIONAL, TIME = slice(3), slice(3, 6), slice(6, 9), 9
"""The columns of `answers`."""
_total = np.logaddexp.reduce


def given(fate: Fate) -> np.ndarray:
    """The mean times given each end; −inf for one that is never reached."""
    never = np.full(fate.log_chance.shape, -np.inf)
    return np.subtract(fate.log_spent, fate.log_chance, out=never, where=fate.log_chance > -np.inf)


def in_a_row(fate: Fate) -> np.ndarray:
    """From each end, each type's chance and then its conditional time, (1, 2 × ends × 3)."""
    return np.append(fate.log_chance, given(fate))[None]


def _by_way_of(chance: np.ndarray, way: np.ndarray, wins: np.ndarray, later: np.ndarray) -> Fate:
    """Each end is reached with a `chance` after a time on the `way`, both (n, ends). From there
    each type `wins` with some chance, a time `later`, both (ends, 3)."""
    joint = (chance - _total(chance, axis=1, keepdims=True))[:, :, None] + wins
    return Fate(_total(joint, axis=1), _total(joint + np.logaddexp(way[:, :, None], later), axis=1))


def answers(chance: np.ndarray, way: np.ndarray, from_ends: np.ndarray) -> np.ndarray:
    """For each start: the probabilities, their logarithms, the conditional times, the mean time."""
    wins, later = from_ends.reshape(2, -1, 3)
    found = _by_way_of(chance, way, wins - _total(wins, axis=1, keepdims=True), later)
    time = _total(found.log_spent, axis=1, keepdims=True)
    return np.hstack([np.exp(found.log_chance), found.log_chance, given(found), time])


def _stays(to_wells: np.ndarray, to_edges: np.ndarray) -> np.ndarray:
    """From each well, the mean number of stays in each, by state elimination."""
    n = len(to_wells)
    table = np.column_stack([to_wells, to_edges, np.log(np.eye(n))])
    for well, row in enumerate(table):
        row[well] = -np.inf
        row -= _total(row[: n + 1])
        table[:] = np.logaddexp(table, table[:, [well]] + row)
        table[:, well] = -np.inf
    return table[:, n + 1 :]


def from_ends(edges: Fate, time: np.ndarray, chance: np.ndarray, way: np.ndarray) -> np.ndarray:
    """What follows from the ends on the `edges`, and from the wells inside, `in_a_row`.

    The other arguments are the wells' departures, one after the other in a row.
    """
    wells, on_edges = time.size, len(edges.log_chance)
    chance, way = chance.reshape(wells, -1), np.logaddexp(way.reshape(wells, -1), time.T)
    chance = chance - _total(chance, axis=1, keepdims=True)
    stays = _stays(chance[:, on_edges:], _total(chance[:, :on_edges], axis=1))[:, :, None]
    never = np.full((wells, 3), -np.inf)
    later = np.vstack([given(edges), never])
    at_once = _by_way_of(chance, way, np.vstack([edges.log_chance, never]), later).log_chance
    wins = np.vstack([edges.log_chance, _total(stays + at_once, axis=1)])
    spent = _total(stays + _by_way_of(chance, way, wins, later).log_spent, axis=1)
    return in_a_row(Fate(wins, np.vstack([edges.log_spent, spent])))
