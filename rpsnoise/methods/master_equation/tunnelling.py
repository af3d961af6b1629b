"""Hops between the homogeneous states that take more than one mutation.

Where a mutant hardly ever takes over by itself, a second mutation in its doomed lineage can be the
quicker way out (Iwasa, Michor and Nowak 2004, Genetics 166, 1571). That rate falls as μ², but a
fixation probability falls exponentially with N. So it can matter however rare mutations are.

Each three types are solved together, with all mutations among them. A large population is solved on
a coarser lattice, which only tells what further mutations add to the rate of a hop.
"""

import itertools
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.inputs.simplex import lattice
from ...model.model import Model
from . import extended_range, lattice_rates
from .chain import Chain, Layout, layout
from .edge_times import log_chance_of_many
from .invasion import Invasions

_MOST_FACES = 60
"""The triples that are solved. Tunnelling within any others is left out."""
_EASILY_LEFT = 1000
"""A corner needs no look if single mutants take it over so many times more often than a second
mutation meets their lineages."""


class Hops(NamedTuple):
    """Logarithms, for each step that the population spends in a homogeneous state."""

    rates: np.ndarray
    """(d, d): of the hops from [resident] to [winner]."""
    mixed_steps: np.ndarray
    """(d,): of the steps in mixed states that follow from each resident's mutants."""


@lru_cache(maxsize=8)
def _lattice(side: int, size: int) -> tuple[np.ndarray, Layout]:
    counts = lattice(side, size)
    return counts, layout(counts)


def _fates(model: Model, face: tuple[int, ...], side: int) -> tuple[np.ndarray, np.ndarray]:
    """For one mutant of each type among residents of each other: the logarithms of the chance
    that each type wins, (resident, mutant, winner), and of the mean steps until one has."""
    size, cell = len(face), model.N / side
    counts, plan = _lattice(side, size)
    logs = lattice_rates.log_rates(model, np.array(face), counts, side)
    corners = [int(np.argmax(counts[:, k] == side)) for k in range(size)]
    moves, entry = np.arange(logs.shape[1]), np.zeros(logs.shape)
    if cell > 1:
        # A move is that of a whole cell of individuals. A new type must first grow to as many.
        with np.errstate(invalid="ignore"):
            odds = np.nan_to_num(logs - logs[:, moves ^ 1], posinf=1e3, neginf=-1e3)
        is_new = plan.targets[:, moves ^ 1] < 0
        entry = log_chance_of_many(np.where(is_new, odds[plan.targets, moves], odds), cell)
        logs = logs + entry - np.log(cell) * ~is_new
    logs[corners], logs[plan.targets < 0] = -np.inf, -np.inf
    chain = Chain(plan, extended_range.from_log(logs))
    is_mixed = counts.max(axis=1) < side
    rewards = [*np.equal(counts.T, side), is_mixed * np.where(chain.closed, 1e300, 1)]
    found = np.array([extended_range.log(chain.collected(extended_range.pack(r))) for r in rewards])
    fates = np.full((size, size, size + 1), -np.inf)
    for k, corner in enumerate(corners):
        for move in np.flatnonzero(plan.targets[corner] >= 0):
            state = plan.targets[corner, move]
            mutant = (counts[state] - counts[corner]).argmax()
            fates[k, mutant] = found[:, state] + entry[corner, move]
    return fates[..., :-1], fates[..., -1]


def _arrivals(direct: np.ndarray, resident: int, lineages: np.ndarray) -> np.ndarray:
    """The mutants of each type in a step: from the residents, and from doomed lineages that last
    for so many individuals times generations."""
    total = latest = direct[resident]
    for _ in range(len(direct) - 2):
        latest = (latest * lineages) @ direct
        total = total + latest
    return total


def _faces(depth: np.ndarray) -> list[tuple[int, ...]]:
    """The triples with a corner that is hard to leave, those with the hardest corners first."""
    order = np.argsort(-depth, kind="stable").tolist()
    # Each next type makes triples with all the pairs before it.
    triples = (
        (*pair, k) for n, k in enumerate(order) for pair in itertools.combinations(order[:n], 2)
    )
    faces = (face for face in (triples if len(order) > 2 else [tuple(order)]) if depth[face[0]] > 0)
    return [tuple(sorted(face)) for face in itertools.islice(faces, _MOST_FACES)]


def _corrected(coarse: np.ndarray, coarse_single: np.ndarray, single: np.ndarray) -> np.ndarray:
    """The true rates by single mutants, and what further mutations add on the coarse lattice.

    If that lattice makes single mutants too successful, the addition is lowered as much.
    """
    with np.errstate(all="ignore"):
        added = coarse + np.log(-np.expm1(np.minimum(coarse_single - coarse, 0)))
        added += np.fmin(single - coarse_single, 0)
    return np.logaddexp(single, np.where(np.isnan(added), -np.inf, added))


def hops(model: Model, found: Invasions, rough: bool = False) -> Hops:
    """The hops at the model's own μ. With `rough`, all that is approximate is made worse, so that
    the difference shows the error."""
    N, d = model.N, model.game.n_types
    direct = model.arising.mu * model.arising.mutant_shares * ~np.eye(d, dtype=bool)
    fixation, steps = extended_range.log(found.probability), extended_range.log(found.steps)
    lineages = np.exp(np.minimum(steps - np.log(N), np.log(N))) * (4 if rough else 1)
    lineages *= fixation < -np.log(N)
    with np.errstate(divide="ignore"):
        arrivals = np.log([_arrivals(direct, k, lineages[k]) for k in range(d)])
        single = np.logaddexp.reduce(np.log(direct) + fixation, axis=1)
        second = np.logaddexp.reduce(np.log(direct) + steps, axis=1) + np.log(model.arising.mu)
    depth = np.log(_EASILY_LEFT) + np.maximum(second, -1e300) - np.maximum(single, -1e300)
    side = min(N, {2: 2000, 3: 100, 4: 60, 5: 60}.get(d, 30))
    side = side // 2 if rough and side < N else side

    mixed = np.logaddexp.reduce(arrivals + steps, axis=1)
    estimates: dict[tuple[int, int], list[float]] = {}
    for face in _faces(depth):
        wins, times = _fates(model, face, side)
        own = np.ix_(face, face)
        entering = arrivals[own]
        if side == N:  # the lineages of these types are on the lattice
            outside = lineages * ~np.isin(range(d), face)
            with np.errstate(divide="ignore"):
                entering = np.log([_arrivals(direct, k, outside[k])[list(face)] for k in face])
        rates = np.logaddexp.reduce(entering[:, :, None] + wins, axis=1)
        if side < N:
            alone = _fates(model.replace(mu=0.0), face, side)[0].diagonal(axis1=1, axis2=2)
            rates = _corrected(rates, entering + alone, entering + fixation[own])
        mixed[list(face)] = np.maximum(mixed[list(face)], np.logaddexp.reduce(entering + times, 1))
        for k, j in itertools.permutations(range(len(face)), 2):
            estimates.setdefault((face[k], face[j]), []).append(rates[k, j])

    rates = arrivals + fixation
    for pair, each in estimates.items():
        # Each triple adds its own third type's ways to those that all of them hold.
        if (largest := max(each)) > -np.inf:
            shares = np.exp(np.array(each) - largest)
            rates[pair] = largest + np.log(shares.sum() - (len(each) - 1) * shares.min())
    return Hops(rates, mixed)
