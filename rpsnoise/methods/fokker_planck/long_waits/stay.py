"""How long a population stays in a well, and where it goes from there.

A tiny rate of leaving is lost in the error of the grid. So the lifetime is taken as the mass of the
quasi-stationary distribution, over its flow across the edges and into other wells.
"""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ....model.fingerprint import fingerprint
from ....runtime.refusals import Unresolved
from ...master_equation.two_types import Fate
from . import legs
from .bounds import Bounds, limit
from .continuation import Problem, Rungs, Solution
from .edges import Ends, exits
from .interior import Population
from .settled import Forward
from .surface import Bulk, Surface, box, bulk, spaced
from .wells import GENTLE, OTHERS, Trap, Well, cycles, stable_points

_DEEP = 9.0
"""From this logarithm of its lifetime in relaxation times, a well makes a population forget its
start. The backward equation copes with one that is a little deeper."""
_UNSETTLED = 20.0
"""About the relaxation times for which the start matters."""
_UNLIKELY = math.log(1e-4)
"""A way out is refined if it has more than this share of the departures, or of the time."""
_ANY_N = 2**30
_total = np.logaddexp.reduce


class Departure(NamedTuple):
    """What ever finer meshes say of a stay. The ends are those on the edges, then the wells."""

    log_time: Bounds
    """(1,): the lifetime, in generations."""
    log_chance: Bounds
    """(ends,): of coming to each end next."""
    log_way: Bounds
    """(ends,): the mean generations from leaving until then."""


class _Level(NamedTuple):
    """What one mesh says."""

    solution: Solution
    bulk: Bulk
    departure: tuple[np.ndarray, np.ndarray, np.ndarray]
    counts: np.ndarray
    """Of the states from which the population leaves."""
    log_flow: np.ndarray
    """From each of these to each end."""


@lru_cache(maxsize=8)
def _rungs(key: object) -> Rungs:
    return {}


def _problem(population: Population, wells: Sequence[Well], is_deep: bool) -> Problem:
    """For the first of the wells. The points of a curve against N share their way up."""
    model, types, N = population
    # With self-interaction, the rates at given frequencies are the same for every N.
    model = model.replace(N=_ANY_N) if model.self_interaction else model
    key = fingerprint(model), tuple(types), tuple(each.x.tobytes() for each in wells), is_deep
    shared = Population(model, types, N), _rungs(key)
    return Problem(population, partial(Forward, wells[0], wells[1:], is_deep), shared=shared)


def _last_individuals(N: int) -> tuple[np.ndarray, np.ndarray]:
    """States in which some type has one individual, and how many such states each stands for."""
    along, weights = spaced(1, N - 2, 8 * math.isqrt(N))
    counts = np.ones((3, len(along), 3))
    for lost, pair in enumerate(OTHERS):
        counts[lost][:, pair] = np.column_stack([along, N - 1 - along])
    weights = np.tile(weights, 3) / (counts == 1).sum(axis=2).ravel()  # a corner is on two edges
    return counts.reshape(-1, 3)[weights > 0], weights[weights > 0]


class Stay:
    """In one `well` among some `wells`. Each further level of detail takes a finer mesh."""

    def __init__(
        self, population: Population, ends: Ends, well: Well, wells: Sequence[Well], is_deep: bool
    ) -> None:
        self._population, self.well, self._wells = population, well, wells
        self._problem = _problem(population, sorted(wells, key=lambda w: w is not well), is_deep)
        self._rim, weights = _last_individuals(population.N)
        log_rates = population.log_rates(self._rim) + np.log(weights)[:, None]
        self._exits = exits(ends, self._rim, log_rates, len(wells))
        self._later = _total(ends.outcomes.log_spent, axis=1)
        self._levels = [self._measured(each) for each in self._problem.coarse(2)]
        self._departures, self._is_finest = [self._limit()], False
        self._is_refined = np.ones(len(self._later) + len(wells), dtype=bool)

    def _measured(self, solution: Solution) -> _Level:
        N, log_q = self._population.N, solution.surface
        flow, spent = log_q(self._rim) + self._exits
        counts, flows = [self._rim], [flow]
        for end, well in enumerate(self._wells, start=len(self._later)):
            if well is not self.well:
                trap = Trap(self._population, well, log_q.grid, GENTLE)
                low, high = np.round(trap.centre + [[-1], [1]] * trap.width).clip(1, N - 2)
                inside, weights = box(low, high, N, 100)
                flow = np.full((len(inside), spent.shape[1]), -np.inf)
                with np.errstate(divide="ignore"):
                    flow[:, end] = log_q(inside)[:, 0] + np.log(trap(inside) * weights)
                counts, flows = [*counts, inside], [*flows, flow]
        to_ends, found = _total(np.vstack(flows)), bulk(log_q)
        time = found.log_mass - _total(to_ends, keepdims=True) - math.log(N)
        departure = time, to_ends - _total(to_ends), legs.given(Fate(to_ends, _total(spent)))
        return _Level(solution, found, departure, np.vstack(counts), np.vstack(flows))

    def _limit(self) -> Departure:
        numbers = zip(*(each.departure for each in self._levels), strict=True)
        time, chance, way = map(limit, numbers, (0.003, 0.01, 0.01))
        return Departure(time.widened(self._levels[-1].bulk.error), chance, way)

    def _refine(self) -> None:
        """One more mesh. A way out that does not matter is not on it, and keeps its bounds."""
        last, (time, chance, way) = self._levels[-1], self._departures[-1]
        # A population may pass between wells for long, so the ways to the edges count by their own
        # shares. Those to other wells always matter.
        to_edges = chance.map(lambda log: log[: len(self._later)])
        share = to_edges.high - _total(to_edges.low)
        of_time = (
            to_edges.high + self._later - _total(np.append(time.low, to_edges.low + self._later))
        )
        is_likely = np.append(
            np.maximum(share, of_time) > _UNLIKELY, chance.value[len(share) :] > -np.inf
        )
        matters = self._is_refined & is_likely
        # Places that only the error of the mesh makes look less likely count too.
        doubt = 1 + np.minimum(chance.width[matters], 100) / 4
        weights = softmax(last.log_flow[:, matters] / doubt, axis=0).sum(axis=1)
        counts = np.vstack([last.counts, last.bulk.counts])
        found = self._problem.finer(last.solution, counts, np.append(weights, last.bulk.shares))
        self._levels.append(self._measured(found))
        new, self._is_refined = self._limit(), matters
        chance, way = new.log_chance.where(matters, chance), new.log_way.where(matters, way)
        self._departures.append(Departure(new.log_time, chance, way))

    def reaches(self, level: int) -> bool:
        """Whether there are `level` + 2 meshes."""
        while len(self._departures) <= level and not self._is_finest:
            try:
                self._refine()
            except Unresolved:
                self._is_finest = True
        return level < len(self._departures)

    def departure(self, level: int) -> Departure:
        """At this level, or at the finest that there is."""
        return self._departures[level if self.reaches(level) else -1]

    def densities(self, level: int) -> list[tuple[Surface, Bulk]]:
        """ln q and its sum, on the meshes of a `departure`."""
        return [(each.solution.surface, each.bulk) for each in self._levels[: level + 2]]

    def depth(self, level: int) -> Bounds:
        """The logarithm of the lifetime in relaxation times."""
        return self.departure(level).log_time.map(lambda log: log[0] - np.log(self.well.relaxation))

    def unsettled(self, level: int) -> float:
        """The relative error from taking a population at the bottom to have settled."""
        return _UNSETTLED * float(np.exp(-self.depth(level).value))

    def holds(self, counts: np.ndarray) -> bool:
        """Whether a start lies so far down in the well that it cannot but settle there."""
        line = np.linspace(self._population.counts(self.well.x), counts, 50)
        # Per state, q also rises where the population lingers on its way out along an edge.
        height = self._levels[1].solution.surface(line)[:, 0] + np.log(line).sum(axis=1)
        return bool(height[0] - height.min() < max(0.1, 0.9 * self.depth(0).low - 15))

    def is_deep(self) -> bool:
        """Whether the well makes a population forget its start."""
        for level in count():
            value, low, high = self.depth(level)
            if low > _DEEP - 1 if value > _DEEP else high < _DEEP + 2:
                break
            if not self.reaches(level + 1):
                raise Unresolved("its meshes do not agree on the depth of a well")
        return bool(value > _DEEP)


def in_deep_wells(population: Population, ends: Ends) -> list[Stay]:
    """A shallow well is dropped, which may make its neighbour deep."""
    wells = stable_points(population) + cycles(population)
    while True:
        stays = [Stay(population, ends, well, wells, is_deep=True) for well in wells]
        shallow = [stay.well for stay in stays if not stay.is_deep()]
        if not shallow:
            return stays
        dropped = min(shallow, key=lambda well: well.depth)
        wells = [well for well in wells if well is not dropped]
