"""The stationary state in the limit of rare mutations.

Each mutant is lost or takes over before the next one appears, so the population hops between the
homogeneous states, at rates in proportion to the two-type fixation probabilities. Where those
are tiny, `tunnelling` adds the hops that take several mutations.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.inputs.simplex import lattice
from ...model.model import Model
from ...runtime.control import warn
from ...runtime.refusals import NeverAbsorbs, SeveralStationaryStates
from ...runtime.warning_classes import ApproximationWarning
from . import coexistence, extended_range, tunnelling
from .chain import Chain, Layout, layout, moves
from .invasion import Invasions, invasions

_MOST_MIXED = 0.25  # the share of time in mixed states above which mutations are not rare
_MOST_IN_MIXTURES = 0.03
_TOLERANCE = 0.005  # the change of an abundance that is left out
_ROUGH = 0.02  # its estimated error, above which there is a warning


@lru_cache(maxsize=4)
def _corners(d: int) -> Layout:
    """The homogeneous states are the lattice of a single individual, in reversed order."""
    return layout(lattice(1, d))


def _hopping(rates: np.ndarray) -> Chain:
    """The chain of the homogeneous states, from the rates (2, d, d) of its hops."""
    d = rates.shape[1]
    resident, mutant = moves(d)
    return Chain(_corners(d), np.repeat(rates[:, None, resident, mutant], d, axis=1))


def _shares(corners: Chain) -> np.ndarray:
    weights = corners.stationary()[:, ::-1]
    return extended_range.divide(weights, extended_range.total(weights))


def abundances(model: Model, found: Invasions) -> np.ndarray:
    """The share of time that each type has the population to itself as μ → 0, (2, d) in extended
    range."""
    labels, arising = model.game.labels, model.arising.mutant_shares
    for k, j in np.argwhere(found.coexist & (arising > 0)):
        raise NeverAbsorbs(
            f"under {model.rule}, {labels[k]!r} and {labels[j]!r} can coexist for ever, so "
            "the population need not be homogeneous however rare mutations are"
        )
    corners = _hopping(extended_range.multiply(found.probability, extended_range.pack(arising)))
    if corners.closed.sum() > 1:
        names = " and ".join(repr(labels[k]) for k in np.flatnonzero(corners.closed[::-1])[:2])
        cure = "a rule that sometimes copies the worse type, such as Fermi"
        if model.mutation is not None:
            cure = "a mutation matrix and a rule that lead from every type to the others"
        raise SeveralStationaryStates(
            f"under {model.rule}, single mutants do not connect the homogeneous states: neither of "
            f"{names} leads to the other, so there are several stationary states. Use {cure}"
        )
    return _shares(corners)


class AtOwnRate(NamedTuple):
    """The abundances at the model's μ, as far as the population hops between homogeneous states."""

    abundance: np.ndarray
    """(d,); those of the limit μ → 0 if further mutations hardly change them."""
    tunnels: bool
    """Whether they do change them."""
    error: float
    is_rare: bool
    """Whether the population is homogeneous for most of the time."""


def _is_rare(model: Model, log_shares: np.ndarray, log_mixed_steps: np.ndarray) -> bool:
    """Each mutant that appears keeps the population mixed for a while. What exceeds the time of a
    neutral one is spent in mixtures, which lie far from the corners and so shift the mean more."""
    neutral = model.arising.mutants * 4 * (np.log(model.N) + 1)
    allowed = min(_MOST_MIXED / (1 - _MOST_MIXED), neutral + _MOST_IN_MIXTURES)
    return bool(np.logaddexp.reduce(log_shares + log_mixed_steps) <= np.log(allowed))


def at_own_rate(model: Model, found: Invasions) -> AtOwnRate:
    """Refuses as `abundances` does."""
    limit = abundances(model, found)
    plain = extended_range.unpack(limit)
    if model.arising.mutants >= 1:
        return AtOwnRate(plain, False, 0.0, is_rare=False)
    hops = tunnelling.hops(model, found)
    shares = _shares(_hopping(extended_range.from_log(hops.rates)))
    abundance = extended_range.unpack(shares)
    is_rare = _is_rare(model, extended_range.log(shares), hops.mixed_steps)
    if not is_rare or abs(abundance - plain).max() <= _TOLERANCE:
        return AtOwnRate(plain, False, 0.0, is_rare)
    rough = _hopping(extended_range.from_log(tunnelling.hops(model, found, rough=True).rates))
    error = abs(extended_range.unpack(_shares(rough)) - abundance).max()
    return AtOwnRate(abundance, True, float(error), is_rare)


def stationary_shares(model: Model) -> np.ndarray:
    """The abundances, (d,), with a warning if the model's mutations are not rare."""
    found = invasions(model)
    abundance, _, error, is_rare = at_own_rate(model, found)
    invades = extended_range.unpack(found.probability) * model.N > 1 + 1e-6
    if not is_rare:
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
        return extended_range.unpack(abundances(model, found))
    elif error > _ROUGH:
        warn(
            f"At mu = {model.mu:g} a second mutation in a doomed lineage often outruns fixation, "
            f"at rates that are known only roughly: the abundances may be off by {error:.1g} or "
            "more.",
            ApproximationWarning,
        )
    return abundance
