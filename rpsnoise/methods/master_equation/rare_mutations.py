"""The stationary state in the limit of rare mutations.

Each mutant is lost or takes over before the next one appears, so the population hops between the
homogeneous states, at rates in proportion to the two-type fixation probabilities.
"""

from functools import lru_cache

import numpy as np

from ...model.inputs.simplex import lattice
from ...model.model import Model
from ...runtime.control import warn
from ...runtime.refusals import NeverAbsorbs, SeveralStationaryStates
from ...runtime.warning_classes import ApproximationWarning
from . import coexistence, extended_range
from .chain import Chain, Layout, layout, moves
from .invasion import Invasions, invasions

_MOST_MIXED = 0.25  # the share of time in mixed states above which mutations are not rare


@lru_cache(maxsize=4)
def _corners(d: int) -> Layout:
    """The homogeneous states are the lattice of a single individual, in reversed order."""
    return layout(lattice(1, d))


def abundances(model: Model, found: Invasions) -> np.ndarray:
    """The share of time that each type has the population to itself as μ → 0, (2, d) in extended
    range."""
    d, labels, arising = model.game.n_types, model.game.labels, model.arising.mutant_shares
    for k, j in np.argwhere(found.coexist & (arising > 0)):
        raise NeverAbsorbs(
            f"under {model.rule}, {labels[k]!r} and {labels[j]!r} can coexist for ever, so "
            "the population need not be homogeneous however rare mutations are"
        )
    resident, mutant = moves(d)
    hops = extended_range.multiply(found.probability, extended_range.pack(arising))
    corners = Chain(_corners(d), np.repeat(hops[:, None, resident, mutant], d, axis=1))
    if corners.closed.sum() > 1:
        names = " and ".join(repr(labels[k]) for k in np.flatnonzero(corners.closed[::-1])[:2])
        cure = "a rule that sometimes copies the worse type, such as Fermi"
        if model.mutation is not None:
            cure = "a mutation matrix and a rule that lead from every type to the others"
        raise SeveralStationaryStates(
            f"under {model.rule}, single mutants do not connect the homogeneous states: neither of "
            f"{names} leads to the other, so there are several stationary states. Use {cure}"
        )
    weights = corners.stationary()[:, ::-1]
    return extended_range.divide(weights, extended_range.total(weights))


def stationary_shares(model: Model) -> np.ndarray:
    """The abundances, (d,), with a warning if the model's mutations are not rare."""
    found = invasions(model)
    shares = abundances(model, found)
    abundance = extended_range.unpack(shares)
    invades = extended_range.unpack(found.probability) * model.N > 1 + 1e-6

    # Each mutant that appears keeps the population mixed for a while.
    arrivals = extended_range.multiply(
        shares[:, :, None], extended_range.pack(model.arising.mu * model.arising.mutant_shares)
    )
    mixed_to_homogeneous = extended_range.total(extended_range.multiply(arrivals, found.steps))
    if extended_range.unpack(mixed_to_homogeneous) > _MOST_MIXED / (1 - _MOST_MIXED):
        warn(
            f"Mutations are not rare at mu = {model.mu:g}: a new mutant often appears before the "
            "last is lost or fixed, and method='rare' shows only the limit mu → 0.",
            ApproximationWarning,
        )
    elif face := coexistence.lasting_mixture(model, invades, abundance):
        names = ", ".join(repr(model.game.labels[k]) for k in face)
        warn(
            f"Mutations are not rare at mu = {model.mu:g}: once {names} are present together, they "
            f"can coexist for very long at N = {model.N}, and method='rare' shows only the limit "
            "mu → 0.",
            ApproximationWarning,
        )
    return abundance
