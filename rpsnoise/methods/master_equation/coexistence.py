"""Whether three or more types coexist for so long that mutations do not count as rare.

It takes several mutations in quick succession to bring them together. But if the flow then keeps
them together, they stay for a time that grows exponentially with N, and that can outweigh it.
"""

import itertools

import numpy as np

from ...model.model import Model
from ..flow import attractors, equilibria, jacobian, stability
from ..fokker_planck import linear_noise

_MOST_TYPES = 8  # the most abundant ones, among which all triples are examined


def _candidates(invades: np.ndarray, abundance: np.ndarray) -> list[list[int]]:
    """Sets of types in which none is safe from the others: the largest, and common triples."""
    types = np.arange(len(abundance))
    while not (unsafe := invades[np.ix_(types, types)].any(axis=1)).all():
        types = types[unsafe]
    common = sorted(types[np.argsort(-abundance[types])[:_MOST_TYPES]].tolist())
    triples = [list(triple) for triple in itertools.combinations(common, 3)]
    faces = [face for face in triples if invades[np.ix_(face, face)].any(axis=1).all()]
    return faces + [types.tolist()] * (3 < len(types) <= 2 * _MOST_TYPES)


def _log_lifetime(model: Model, x: np.ndarray) -> float:
    """Roughly the logarithm of the generations for which all types of a fixed point survive."""
    present = x > 0
    slowest = stability.eigenvalues_within_face(model, x).real.max()
    if slowest < 0:
        # A Gaussian tail would give half of this exponent, and falls short of the master equation.
        room = x[present] / (linear_noise.at(model, x).std[present] + 1e-100)
        return float(room.min() ** 2 - np.log(-slowest))
    # The point has no derivative, or attracts only by terms of higher order, or it repels and a
    # cycle may surround it. Ask the flow.
    speed, corner = jacobian.speed(model), np.eye(len(x))[x.argmax()]
    halfway, duration = 0.5 * x + 0.5 * corner, 300 / speed
    if slowest >= 0 and present.sum() == 3:
        # On closed orbits the population would only drift, and soon reach the boundary.
        starts = halfway, 0.01 * x + 0.99 * corner
        ends = [attractors.end_of_inward_spiral(model, start, duration) for start in starts]
    else:
        ends = [attractors.path_end(model, halfway, duration)]
    rarest = max((end[present].min() for end in ends if end is not None), default=0.0)
    return 0.5 * min(speed, 1) * model.N * rarest  # rather too long than too short


def lasting_mixture(model: Model, invades: np.ndarray, abundance: np.ndarray) -> list[int] | None:
    """Three or more types that would be together for much of the time, if some are found.

    `invades[resident, mutant]` says whether a mutant does better than a neutral one.
    """
    clonal = model.replace(mu=0.0)
    for face in _candidates(invades, abundance):
        log_arrivals = (len(face) - 1) * np.log(min(model.arising.mutants, 1))
        for x in equilibria.on_face(clonal, face).isolated:
            if log_arrivals + _log_lifetime(clonal, x) > 0:
                return face
    return None
