"""Whether a state is a Nash equilibrium of the game, and whether it is evolutionarily stable.

Both are properties of the game in an infinite population. The rule and the mutation play no part.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ...model.games.kinds import Game
from ...model.model import Model
from ...model.rules.built_in import Fermi
from . import jacobian

_PLACE = 1e-8
"""The relative error that is allowed for in the frequencies of a fixed point."""
_MOST_RIVALS = 12
"""Every subset of the absent types that are best replies is looked at."""


class Verdict(NamedTuple):
    """None is undecided."""

    nash: bool | None
    ess: bool | None


def verdicts(game: Game, sets: list[np.ndarray]) -> list[Verdict]:
    """For each set of states, (m, d): a single one, or points of a continuum."""
    plain, found = Model(game, Fermi()), []
    for states in sets:
        value, slope, noise = jacobian.payoffs(plain, states)
        gain = value - np.vecdot(states, value)[:, None]
        blur = _PLACE * (1 - states.max(axis=1)) * np.ptp(slope, axis=1).max(axis=1)
        blur = (blur + 100 * noise.max(axis=1))[:, None]
        is_nash = (gain <= blur).all(axis=1)
        if not is_nash.all():
            # The end of a stretch that can be invaded is itself a Nash equilibrium.
            found.append(Verdict(False, False) if is_nash.sum() < 3 else Verdict(None, None))
        elif len(states) > 1:
            found.append(Verdict(True, False))  # its neighbours do as well against it
        else:
            replies, is_linear = gain[0] >= -blur[0], jacobian.is_linear(plain)
            found.append(Verdict(True, _is_ess(states[0], slope[0], replies, is_linear)))
    return found


def _is_ess(x: np.ndarray, slope: np.ndarray, replies: np.ndarray, is_linear: bool) -> bool | None:
    """Maynard Smith's second condition: z · slope z < 0 for each shift z towards a best reply.

    Where that is zero, a matrix game has no ESS, and in other games higher orders decide.
    """
    d, common = len(x), x.argmax()
    others = np.flatnonzero(replies & (np.arange(d) != common))
    shifts = np.eye(d)[others] - np.eye(d)[common]
    cost = -shifts @ (slope + slope.T) @ shifts.T
    margin = (1e-13 if is_linear else 1e-6) * abs(slope).max()
    both_ways, unit = x[others] > 0, np.eye(len(others))
    if np.count_nonzero(~both_ways) > _MOST_RIVALS:
        return True if np.linalg.eigvalsh(cost).min() > margin else None
    if _is_positive(cost - margin * unit, both_ways):
        return True
    return None if not is_linear and _is_positive(cost + (margin or 1) * unit, both_ways) else False


def _is_positive(form: np.ndarray, free: np.ndarray) -> bool:
    """Whether z · form z > 0 for all z ≠ 0 that are negative only in `free` places."""
    inner, across = form[np.ix_(free, free)], form[np.ix_(free, ~free)]
    if not (np.linalg.eigvalsh(inner) > 0).all():
        return False
    rest = form[np.ix_(~free, ~free)] - across.T @ np.linalg.solve(inner, across)
    # The least value on the unit sphere's positive part is at an eigenvector of a principal
    # submatrix, whose entries are all positive (Kaplan 2000, Linear Algebra Appl. 313, 203).
    for size in range(1, len(rest) + 1):
        for chosen in itertools.combinations(range(len(rest)), size):
            values, vectors = np.linalg.eigh(rest[np.ix_(chosen, chosen)])
            if (values[abs(np.sign(vectors).sum(axis=0)) == size] <= 0).any():
                return False
    return True
