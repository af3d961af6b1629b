"""The answer from any start, and the effort that it takes.

Its legs have bounds. The one that is most to blame for the error of their sum gets a finer mesh,
until the sum is good enough, or there is no finer mesh and it is refused.
"""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ....runtime.refusals import Unresolved
from ...estimates import Estimate, Values
from ...master_equation.two_types import Fate
from . import approach, legs
from .bounds import Bounds, through
from .continuation import Problem, Solution
from .edges import Ends
from .interior import Population
from .legs import CHANCE, CONDITIONAL, LOG_CHANCE, TIME
from .stay import in_deep_wells

FLOOR, _FLOOR_IF_UNLIKELY = 0.002, 0.01
"""The least error that is claimed for a logarithm. The edges are interpolated that well."""
_RARE, _HOPELESS = np.log(0.02), np.log(1e-9)
"""Below the first chance the equation for the logarithm is tried first; below the second, alone."""
_NEGLIGIBLE = np.log(1e-5)
_ONE = np.ones(1)


class Tolerance(NamedTuple):
    """The errors allowed: of a probability, and of the logarithm of a time."""

    probability: float
    log_time: float
    share_of_log: float
    """Or this share of the logarithm, if that is more."""

    def of_log(self, log: np.ndarray) -> np.ndarray:
        """The error allowed for this logarithm."""
        return np.maximum(self.log_time, self.share_of_log * np.nan_to_num(abs(log), posinf=0))

    def share(self, value: np.ndarray, error: np.ndarray) -> np.ndarray:
        """Of `legs.answers`: the largest error of a chance or of the time, over its limit."""
        time = error[..., TIME] / self.of_log(value[..., TIME])
        return np.maximum(error[..., CHANCE].max(axis=-1) / self.probability, time)


FULL, ROUGH = Tolerance(0.005, 0.03, 0.001), Tolerance(0.03, 0.2, 0.01)


class _Effort(NamedTuple):
    """The solutions that an answer rests on."""

    level: int
    """Of the stays in the wells."""
    ways: dict[int | None, list[Solution]]
    """By its end, those of a rare way; under None, those of the likely ways."""
    held_by: int | None = None
    """The well at whose bottom the start lies, so that no ways are needed."""


class _Sum(NamedTuple):
    """Rows of `legs.answers`, and what is to blame for their errors."""

    value: np.ndarray
    by_stays: np.ndarray
    by_way: np.ndarray
    """(ends, n, answers)"""
    most: np.ndarray
    """(ends, n): the logarithm of the largest chance that each way may have."""
    log_on_the_way: np.ndarray
    """(n,): the most that the ways may add to the mean time."""

    @property
    def error(self) -> np.ndarray:
        return self.by_stays + self.by_way.sum(axis=0)


class LongWaits:
    """Which of the three types a population's `ends` point to, and when, from every start."""

    is_exact = False

    def __init__(self, population: Population, ends: Ends, tolerance: Tolerance = FULL) -> None:
        self._population, self._ends, self._tolerance = population, ends, tolerance
        self._stays = in_deep_wells(population, ends)
        self._whole_meshes = 3 if tolerance is FULL else 2
        wells = [stay.well for stay in self._stays]
        self._number_of_ends = len(ends.outcomes.log_chance) + len(wells)
        self._ways: dict[int | None, Problem] = {
            end: Problem(population, partial(approach.RareEnd, ends, wells, end))
            for end in range(self._number_of_ends)
        }
        self._ways[None] = Problem(population, partial(approach.Backward, ends, wells), linear=True)

    def _from_ends(self, level: int) -> Bounds:
        if not self._stays:
            return Bounds.about(legs.in_a_row(self._ends.outcomes))
        departures = [
            [part.widened(stay.unsettled(level)) for part in stay.departure(level)]
            for stay in self._stays
        ]
        rows = [Bounds(*np.hstack(parts)[:, None]) for parts in zip(*departures, strict=True)]
        value, changes = through(partial(legs.from_ends, self._ends.outcomes), *rows)
        return Bounds.about(value, np.vstack(changes).sum(axis=0))

    def _sum(self, counts: np.ndarray, effort: _Effort) -> _Sum:
        fate = np.full((2, len(counts), self._number_of_ends), -np.inf)
        if effort.held_by is not None:
            fate[0, :, effort.held_by - len(self._stays)] = 0
        on_edge, known = counts.min(axis=1) < 0.5, len(self._ends.outcomes.log_chance)
        fate[:, on_edge, :known] = self._ends.reached(counts[on_edge])
        chance, way = Bounds.about(fate[0]), Bounds.about(legs.given(Fate(*fate)))
        for end, levels in effort.ways.items():
            found = (approach.likely if end is None else approach.rare)(levels, counts)
            is_better = (found[0].width < chance.width) & (np.arange(self._number_of_ends) == end)
            taken = ~on_edge[:, None] if end is None else is_better
            chance, way = found[0].where(taken, chance), found[1].where(taken, way)
        # Chances from different equations need not add up, and are then no better than their sum.
        chance = chance.widened(abs(np.logaddexp.reduce(chance.value, axis=1, keepdims=True)))
        value, changes = through(legs.answers, chance, way, self._from_ends(effort.level))
        with np.errstate(invalid="ignore"):
            on_the_way = np.logaddexp.reduce(chance.high + way.high, axis=1)
        by_stays, by_way = changes[2].sum(axis=0), changes[0] + changes[1]
        return _Sum(value, by_stays, by_way, chance.high.T, on_the_way)

    def _with_rare_ways(self, effort: _Effort, ends: np.ndarray, levels: int = 2) -> _Effort:
        """With those of the marked ends for which Newton's method converges."""
        ways = dict(effort.ways)
        for end in np.flatnonzero(ends).tolist():
            with suppress(Unresolved):
                ways[end] = ways.get(end) or self._ways[end].coarse(levels)
        return effort._replace(ways=ways)

    def _more_effort(
        self, counts: np.ndarray, effort: _Effort, found: _Sum, spent: set[int | None]
    ) -> _Effort | None:
        """One more solution, for the leg that is most to blame among those not `spent`."""
        errors = np.vstack([found.by_way, found.by_stays[None]])
        blame = self._tolerance.share(found.value, errors)[:, 0]
        only_chances = bool(found.log_on_the_way[0] < found.value[0, TIME] + _NEGLIGIBLE)
        for end in np.argsort(-blame)[: np.count_nonzero(blame > 0.1)].tolist():
            if end == self._number_of_ends:
                if any(stay.reaches(effort.level + 1) for stay in self._stays):
                    return effort._replace(level=effort.level + 1)
                continue
            most = found.most[end, 0]
            for way in [None, end] if most > _RARE else [end, None] if most > _HOPELESS else [end]:
                if way in spent:
                    continue
                problem, levels = self._ways[way], effort.ways.get(way, [])
                with suppress(Unresolved):
                    more = (
                        [problem.finer(levels[-1], counts, _ONE, only_chances)]
                        if levels
                        else problem.coarse(2)
                    )
                    return effort._replace(ways=effort.ways | {way: levels + more})
                spent.add(way)
        return None

    def _refined(self, counts: np.ndarray) -> tuple[_Effort, _Sum]:
        """For one start, with as much effort as it needs, or as there is."""
        held_by = next((i for i, stay in enumerate(self._stays) if stay.holds(counts[0])), None)
        effort, spent = _Effort(0, {}, held_by), set[int | None]()
        if held_by is None:
            effort.ways[None] = self._ways[None].coarse(self._whole_meshes)
        while not self._is_good(found := self._sum(counts, effort)):
            if (more := self._more_effort(counts, effort, found, spent)) is None:
                break
            effort = more
        return effort, found

    def _is_good(self, found: _Sum) -> bool:
        return bool(self._tolerance.share(found.value, found.error)[0] <= 1)

    def at(self, x: np.ndarray) -> Estimate:
        counts, tolerance = x[None] * self._population.N, self._tolerance
        if counts.min() < 1 - 1e-6:
            raise Unresolved("the start has less than one individual of some type")
        effort, found = self._refined(counts)
        if not self._is_good(found):
            raise Unresolved(
                f"its meshes do not agree to {tolerance.probability:g} in the probabilities, and "
                f"to {tolerance.log_time:g} or {tolerance.share_of_log:.1%} in log_time"
            )
        vague = found.by_way[:, 0, LOG_CHANCE] > ROUGH.of_log(found.value[0, LOG_CHANCE])
        if tolerance is FULL and vague.any():  # an unlikely winner's chance is worth a try too
            better = self._sum(counts, self._with_rare_ways(effort, np.any(vague, axis=1)))
            found = better if self._is_good(better) else found
        return _estimate(found.value[0], found.error[0])

    def values(self, x: np.ndarray) -> Values:
        counts = x * self._population.N
        bottoms = [self._population.counts(stay.well.x)[None] for stay in self._stays]
        level = max((self._refined(bottom)[0].level for bottom in bottoms), default=0)
        effort = _Effort(level, {None: self._ways[None].coarse(self._whole_meshes)})
        found = self._sum(counts, effort)
        spoils = (ROUGH.share(found.value, found.by_way) > 0.5) & (found.most < _RARE)
        if (ends := spoils.mean(axis=1) > 0.005).any():
            found = self._sum(counts, self._with_rare_ways(effort, ends, self._whole_meshes))
        value, error = found.value, found.error
        # Where two ways cost the same, the time alone may be unknown.
        value[~(ROUGH.share(value, error) <= 1), TIME] = np.nan
        value[~(error[:, CHANCE].max(axis=1) <= ROUGH.probability)] = np.nan
        error[np.isnan(value)] = np.nan
        return Values.of(**_numbers(value, error))


def _numbers(value: np.ndarray, error: np.ndarray) -> dict[str, np.ndarray]:
    """The fields that an `Estimate` shares with `Values`, from `legs.answers` and their errors."""
    chance = value[..., CHANCE]
    floor = _FLOOR_IF_UNLIKELY * (1 - chance) ** 4 + FLOOR * (1 - chance) + 1e-9
    return {
        "log_probability": value[..., LOG_CHANCE],
        "log_probability_error": 1.2 * error[..., LOG_CHANCE] + floor,
        "probability_error": error[..., CHANCE] + floor * chance,
        "log_time": value[..., TIME],
        "log_time_error": error[..., TIME] + FLOOR,
    }


def _estimate(value: np.ndarray, error: np.ndarray) -> Estimate:
    """A conditional time is a ratio, and unknown if its chance is lost in its error."""
    found = {
        name: part if part.ndim else float(part) for name, part in _numbers(value, error).items()
    }
    time, time_error = value[CONDITIONAL], error[CONDITIONAL] + _FLOOR_IF_UNLIKELY
    known = (time_error <= ROUGH.of_log(time)) & np.isfinite(error[LOG_CHANCE])
    time, time_error = np.where(known, [time, time_error], np.nan)
    return Estimate.of(**found, log_conditional_time=time, log_conditional_time_error=time_error)
