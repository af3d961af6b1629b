"""Where the chains of a time average start.

A chain can stay for ages in a place that the stationary state hardly visits, and never reach the
one in which it spends its time. So a few chains, called scouts, start in every place that may hold
a population. They never enter the average, but show whether the start has been forgotten.
"""

import math

import numpy as np

from ...model.inputs.simplex import round_to_lattice
from ...model.model import Model
from ..existence import lasting_types
from ..flow import attractors
from . import mixtures
from .splitting import whole
from .time_scales import MOST_TYPES_SEARCHED

_LONG = math.log(300)
"""The logarithm of the generations from which a mixture needs a scout."""
_NEGLIGIBLE = math.log(1000)
"""The logarithm of the factor by which one wait must be shorter than another not to count."""


def among_lasting_types(model: Model, x0: np.ndarray, in_counts: bool) -> np.ndarray:
    """x0 without the types that get no mutants from the others. Those die out for good, though
    selection may put that off for longer than any chain runs."""
    lasting = np.isin(range(len(x0)), lasting_types(model))
    if not x0[~lasting].any():
        return x0
    x = x0 * lasting if x0[lasting].any() else 1.0 * lasting
    return round_to_lattice(x, model.N) / model.N if in_counts else x / x.sum()


def _slow_corners(model: Model, lasting: np.ndarray, lifetimes: list[float]) -> np.ndarray:
    """The types that wait so long for a mutant that a start beside their corner misleads."""
    mutants = -model.N * model.arising.generator.diagonal()[lasting]
    waits = -np.log(np.maximum(mutants, 1e-300))
    outlasts_others = waits > waits.min() + _NEGLIGIBLE
    rivals_mixtures = waits > max(lifetimes, default=math.inf) - _NEGLIGIBLE
    return lasting[(waits > math.log(10)) & (outlasts_others | rivals_mixtures)]


def _stable_points(model: Model) -> list[np.ndarray]:
    """For a rule that brings types back, the fixed points that may attract, in whole counts."""
    if model.game.n_types > MOST_TYPES_SEARCHED:
        return []
    points = attractors.equilibria_of(model)
    held = [point.x for point in points if not (point.eigenvalues.real > 0).any()]
    return [round_to_lattice(x, model.N) / model.N for x in held]


def starts(model: Model, count: int, in_counts: bool) -> np.ndarray:
    """For so many scouts, (count, d): beside the corners, in the mixtures, and in the corners."""
    lasting, corners = lasting_types(model), np.eye(model.game.n_types)
    beside = 0.98 * corners[lasting] + 0.02 * corners[lasting].mean(axis=0)
    if in_counts:
        beside = np.array([round_to_lattice(x, model.N) for x in beside]) / model.N
    if model.arising.rule_has_newcomers:
        places = np.array([*_stable_points(model), *beside, *corners[lasting]])
        return places[np.arange(count) % len(places)]
    found = mixtures.among(model, tuple(lasting.tolist()))
    # The quick guess misses a cycle, which takes three types.
    found = tuple(each for each in found if len(each.types) > 2 or each.log_lifetime > _LONG)
    found = tuple(sorted(found, key=lambda each: -each.rough_log_lifetime))
    lifetimes = [each.rough_log_lifetime for each in found if each.rough_log_lifetime > _LONG]
    others = [whole(each.x, model.N) / model.N for each in found]
    others += list(corners[_slow_corners(model, lasting, lifetimes)])
    others = others[: max(count - len(beside), count // 2)]
    places = np.array([*beside[: count - len(others)], *others])
    return places[np.arange(count) % len(places)]
