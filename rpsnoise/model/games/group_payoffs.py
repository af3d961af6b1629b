"""The payoff functions of the catalogue's games in groups.

Each takes the focal player's type and the counts of its co-players. Type 0 always cooperates.
"""

import numpy as np

from ..inputs import checks


def voluntary_public_goods(
    focal: int, others: np.ndarray, r: float, c: float, sigma: float
) -> float:
    """Cooperators pay c into a pot that is multiplied by r and shared with the defectors."""
    cooperators, defectors, _ = others
    is_loner = focal == 2
    if is_loner or cooperators + defectors == 0:  # nobody can play alone
        return sigma
    pays = int(focal == 0)
    return r * c * (cooperators + pays) / (cooperators + defectors + 1) - c * pays


def public_goods_with_punishment(
    focal: int, others: np.ndarray, r: float, c: float, sigma: float, fine: float, cost: float
) -> float:
    """As `voluntary_public_goods`, with cooperators who fine each defector at a cost."""
    cooperators, defectors, loners, punishers = others
    is_defector, is_punisher = focal == 1, focal == 3
    without_punishment = voluntary_public_goods(
        0 if is_punisher else focal,
        np.array([cooperators + punishers, defectors, loners]),
        r,
        c,
        sigma,
    )
    return without_punishment - is_defector * fine * punishers - is_punisher * cost * defectors


def volunteers_dilemma(focal: int, others: np.ndarray, b: float, c: float) -> float:
    """All gain b if anyone volunteers, which costs c."""
    return b - c if focal == 0 else b * (others[0] > 0)


def collective_risk(focal: int, others: np.ndarray, r: float, cost: float, threshold: int) -> float:
    """All have 1, and lose it with the probability r if too few of them pay the cost."""
    checks.real("the risk r", r, 0, 1)
    pays = int(focal == 0)
    kept = 1 if others[0] + pays >= threshold else 1 - r
    return kept - cost * pays


def n_person_stag_hunt(focal: int, others: np.ndarray, r: float, c: float, threshold: int) -> float:
    """A public goods game whose pot is lost unless enough players pay into it."""
    pays = int(focal == 0)
    cooperators, group_size = others[0] + pays, others.sum() + 1
    share = r * c * cooperators / group_size if cooperators >= threshold else 0
    return share - c * pays
