"""The quasi-stationary state by method="pde", with its moments and its picture."""

import math
from itertools import count, takewhile

import numpy as np
from scipy.special import logsumexp

from ...model.inputs.simplex import lattice
from ...model.model import Model
from ...runtime.refusals import Unresolved
from ..estimates import QuasiDistribution, certain_distribution
from ..master_equation import survival
from . import fates, forward
from .long_waits import field, wells
from .long_waits.bounds import distance, limit
from .long_waits.edges import FirstLoss
from .long_waits.interior import Population
from .long_waits.stay import Stay, in_deep_wells
from .long_waits.surface import Bulk, Surface, box

_PICTURE = 240
"""Cells along a side of the returned density."""


def _stay(population: Population) -> tuple[Stay, bool]:
    """In the deep well, if there is one; else in the whole interior."""
    deep = in_deep_wells(population, FirstLoss())
    if len(deep) > 1:
        raise Unresolved("the flow has several attractors, and passages between them are too rare")
    if deep:
        return deep[0], True
    anywhere = wells.Well(np.full(3, 1 / 3), relaxation=1.0, depth=0.0)
    well = max([anywhere, *wells.stable_points(population)], key=lambda well: well.depth)
    return Stay(population, FirstLoss(), well, [well], is_deep=False), False


def _moments(found: Bulk) -> np.ndarray:
    moments = certain_distribution(found.counts / found.counts[0].sum(), found.shares)
    return np.array([moments.mean, moments.std])


def _picture(log_q: Surface, found: Bulk) -> tuple[np.ndarray, np.ndarray]:
    """An even lattice, and the logarithm of the probability of the cell round each state."""
    N, side = log_q.N, min(log_q.N, _PICTURE)
    cells = lattice(side, 3)
    inside, logs = cells.min(axis=1) > 0, np.full(len(cells), -np.inf)
    logs[inside] = log_q(cells[inside] * (N / side))[:, 0] + 2 * math.log(N / side) - found.log_mass
    if abs(logsumexp(logs)) > 0.05:  # the peak is narrower than a cell, so its states are counted
        counts, weights = box(found.counts.min(axis=0), found.counts.max(axis=0), N, 400)
        sums = np.round(counts.cumsum(axis=1)[:, :2] * (side / N))
        first = np.clip(sums[:, 0], 1, side - 2)
        place = first * (side + 1) + np.clip(sums[:, 1] - first, 1, side - 1 - first)
        masses = weights * np.exp(log_q(counts)[:, 0] - found.log_mass)
        counted = np.bincount(place.astype(int), masses, (side + 1) ** 2)[cells @ [side + 1, 1, 0]]
        logs[counted > 1e-6] = np.log(counted[counted > 1e-6])
    return cells / side, logs - logsumexp(logs)


def _three_types(population: Population) -> QuasiDistribution:
    stay, is_deep = _stay(population)
    for level in takewhile(stay.reaches, count()):
        departure, densities = stay.departure(level), stay.densities(level)
        floor = field.FLOOR + is_deep * stay.unsettled(level)
        moments = limit([_moments(found) for _, found in densities])
        (mean, std), errors = moments.value, moments.width / 2 + floor * moments.value[1]
        time, lost = departure.log_time, departure.log_chance.map(lambda log: np.exp(log[:3]))
        first_lost = lost.value / lost.value.sum()
        lost_error = np.maximum(*(distance(np.minimum(b, 1), first_lost) for b in lost[1:]))
        lost_error += floor * first_lost * (1 - first_lost) + 1e-9 * first_lost
        time_error = time.width[0] / 2 + floor
        if (
            time_error <= field.FULL.of_log(time.value[0])
            and lost_error.max() <= field.FULL.probability
            and errors[0].max() <= forward.MEAN_TOLERANCE
            and (errors[1] <= forward.STD_TOLERANCE * std).all()
        ):
            moments_ = mean, errors[0], std, errors[1]
            lifetime = float(time.value[0]), float(time_error)
            picture = _picture(*densities[-1])
            return QuasiDistribution(*moments_, *picture, *lifetime, first_lost, lost_error)
    raise Unresolved("its meshes do not agree")


def quasi_stationary_state(model: Model) -> QuasiDistribution:
    """Of two or three types. Two, or few individuals, get a node for every state."""
    N, d = model.N, model.game.n_types
    fates.require_few_types(model, d, wells.LARGEST_N)
    if d == 2 or math.comb(N + 2, 2) <= fates.SMALL_LATTICE:
        return survival.quasi_stationary_state(model)
    try:
        if model.rule.steepness == np.inf:
            raise Unresolved(f"under {model.rule} the drift jumps from one state to the next")
        return _three_types(Population(model, np.arange(3), N))
    except Unresolved as refusal:
        raise Unresolved(
            f"method='pde' cannot resolve the quasi-stationary state of this model at N = {N}: "
            f"{refusal.reason}"
        ) from None
