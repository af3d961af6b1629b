"""Whether three or more types coexist for so long that mutations do not count as rare.

It takes several mutations in quick succession to bring them together. But if the flow then keeps
them together, they stay for a time that grows exponentially with N, and that can outweigh it.
"""

import itertools

import numpy as np

from ...model.model import Model
from ..sampling import mixtures

_MOST_TYPES = 8  # the most abundant ones, among which all triples are examined
_MARGIN = 2.0  # in the logarithm of a lifetime: rather too long than too short


def _candidates(invades: np.ndarray, abundance: np.ndarray) -> list[list[int]]:
    """Sets of types in which none is safe from the others: the largest, and common triples."""
    types = np.arange(len(abundance))
    while not (unsafe := invades[np.ix_(types, types)].any(axis=1)).all():
        types = types[unsafe]
    common = sorted(types[np.argsort(-abundance[types])[:_MOST_TYPES]].tolist())
    triples = [list(triple) for triple in itertools.combinations(common, 3)]
    faces = [face for face in triples if invades[np.ix_(face, face)].any(axis=1).all()]
    return faces + [types.tolist()] * (3 < len(types) <= 2 * _MOST_TYPES)


def lasting_mixture(model: Model, invades: np.ndarray, abundance: np.ndarray) -> list[int] | None:
    """Three or more types that would be together for much of the time, if some are found.

    `invades[resident, mutant]` says whether a mutant does better than a neutral one. From five
    types on, a mixture that is not among the `_candidates` is missed.
    """
    clonal = model.replace(mu=0.0)
    for face in _candidates(invades, abundance):
        log_arrivals = (len(face) - 1) * np.log(min(model.arising.mutants, 1))
        for mixture in mixtures.within(clonal, tuple(face)):
            if log_arrivals + mixture.log_lifetime + _MARGIN > 0:
                return face
    return None
