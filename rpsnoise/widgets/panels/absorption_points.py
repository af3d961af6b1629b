"""The points of the absorption curves: which method is asked at which N, and in what order."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

import rpsnoise as rn

from ...analysis.result import with_warnings
from ...files.scenario import Scenario
from ...methods.registry import METHODS
from ...methods.sampling.schemes import leaps
from ...model.inputs.simplex import round_to_lattice
from ...model.model import Model
from ...runtime.refusals import NeverAbsorbs
from ..budgets import attempt
from . import fields
from .common import SAMPLING
from .waiting import LONG_WAIT, pilot

SIZES = (12, 24, 42, 72, 120, 204, 360, 600, 1020, 1800, 3000, 5400, 10_000)
"""All but the last are multiples of 6, which puts the paper's fixed point on the lattice."""
RUNS = (200, 2000, 20_000)
SAMPLE_BUDGET = 0.5
"""Processor seconds for one sample."""
ALLOWANCE = {"solver": 1.5, "leap": 1.0, "sde": 0.5, "ibs": 0.4}
"""Processor seconds for each curve. The solver may go beyond, where runs would take longer."""
_SHORT_WAIT = 3000
_OVERHEAD = 0.004
"""Processor seconds of a call, however few its runs."""
_VISIBLE_ERROR, _VISIBLE_TIME_ERROR = 0.01, 0.05
"""A coarse solve is repeated on finer meshes if its error in a probability, or its relative error
in the time, exceeds these."""


class Point(NamedTuple):
    N: int
    result: rn.Absorption
    coarse: bool = False


class Curves(NamedTuple):
    """All that is known so far. Each N that has been tried is in `waits`."""

    points: dict[tuple[str, int], Point]
    """By the curve ("solver", or a sampler's name) and N."""
    waits: dict[int, float]
    """The mean time to absorption, in generations; a lower bound for the sizes in `unreached`."""
    unreached: tuple[int, ...]
    """The sizes at which the wait is too long to be solved for, or followed to its end."""
    never: tuple[int, ...]
    """The sizes at which the population may stay mixed for ever."""


def counts(scenario: Scenario, N: int) -> np.ndarray:
    """All methods start from the same whole individuals, or they would part at small N."""
    return round_to_lattice(np.array(scenario.start), N)


def solve(model: Model, start: np.ndarray, mesh: int | None) -> rn.Absorption:
    """What `rn.absorption` gives by the page's solver, but from a solution that is kept."""
    d, x0 = model.game.n_types, start / model.N
    types = np.flatnonzero(start).tolist() if d > 3 else list(range(d))
    method = fields.solver(model.N, len(types)) or ""
    if np.count_nonzero(start) == 1:
        return rn.absorption(model, start, method=method, progress=False)

    def compute() -> rn.Absorption:
        estimate = fields.field(model, types, mesh).at(x0[types]).among(types, d)
        return rn.Absorption(model=model, method=method, x0=x0, **estimate._asdict())

    return with_warnings(compute)


def _is_sharp(result: rn.Absorption) -> bool:
    chances_sharp = result.probability_error.max() <= _VISIBLE_ERROR
    return bool(chances_sharp and result.time_error <= _VISIBLE_TIME_ERROR * result.time)


class Survey:
    """Fills in `Curves`. Each generator yields what it is about to do."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._models: dict[int, Model] = {}
        for N in SIZES:
            # Without self-interaction, the valid range of a rule depends on N.
            with suppress(ValueError):
                self._models[N] = scenario.model.replace(N=N, mu=0.0)
        self._points: dict[tuple[str, int], Point] = {}
        self._waits: dict[int, float] = {}
        self._unreached: list[int] = []
        self._never: list[int] = []
        self._left = dict(ALLOWANCE)
        self._meshes: list[int | None] = [*fields.COARSE_MESHES, None]
        self._seconds: dict[tuple[str, int], float] = {}

    def curves(self) -> Curves:
        sizes = tuple(self._unreached), tuple(self._never)
        return Curves(dict(self._points), dict(self._waits), *sizes)

    def find_waits(self) -> Iterator[str]:
        """Go up in N: by a solver while it answers, then by a few runs while they end."""
        solving = True
        for N, model in self._models.items():
            start = counts(self._scenario, N)
            d = len(start) if len(start) <= 3 else int(np.count_nonzero(start))
            if self._left["solver"] < 0 and max(self._waits.values(), default=0) < _SHORT_WAIT:
                solving = False
            if solving and fields.solver(N, d):
                yield f"Solving for N = {N:,}"
                if solving := self._solve(model, start, fields.solver(N, d) == "pde"):
                    continue
            if self._is_hopeless(N):
                if max(self._waits) in self._never:
                    return  # nothing is known of the larger sizes
                self._waits[N] = self._waits[max(self._waits)]
                self._unreached.append(N)
                continue
            yield f"Trying N = {N:,}"
            if (few := pilot(model, start, self._scenario.seed)) is None:
                return
            self._waits[N] = few.time
            if few.unfinished:
                self._unreached.append(N)

    def _solve(self, model: Model, start: np.ndarray, on_meshes: bool) -> bool:
        """Whether the solver had an answer, which may be that no type ever wins."""
        N = model.N
        for mesh in list(self._meshes) if on_meshes else [None]:
            solved = attempt(fields.BUDGET, solve, model, start, mesh)
            self._left["solver"] -= solved.seconds
            if isinstance(solved.refusal, NeverAbsorbs):
                self._waits[N] = np.inf
                self._never.append(N)
                break
            if solved.value:
                self._points["solver", N] = Point(N, solved.value, coarse=mesh is not None)
                self._waits[N] = solved.value.time
                if _is_sharp(solved.value):
                    break
            if mesh is not None:
                self._meshes.remove(mesh)  # a larger population needs finer meshes still
        return N in self._waits

    def _is_hopeless(self, N: int) -> bool:
        """Whether the wait at smaller sizes is already too long to follow, and growing."""
        smaller = [size for size in self._waits if size < N][-2:]
        if not smaller:
            return False
        before, last = self._waits[smaller[0]], self._waits[smaller[-1]]
        return smaller[-1] in self._unreached or last >= max(before, LONG_WAIT)

    def sample(self, runs: int) -> Iterator[str]:
        """Samples of this many runs, at each size for which they promise to end in time."""
        ending = [N for N in self._waits if N not in (*self._unreached, *self._never)]
        sizes = {
            "leap": [N for N in ending if ("solver", N) not in self._points],
            "sde": ending,
            "ibs": [N for N in ending if N in SIZES[::2] and not self._leaps_are_events(N)],
        }
        for method, its_sizes in sizes.items():
            seconds_per_work = 0.0
            for N in its_sizes:
                work = runs * max(self._waits[N], 1) * (N if method == "ibs" else 1)
                if known := self._points.get((method, N)):
                    expected = self._seconds[method, N] * runs / known.result.runs
                elif runs == RUNS[0] and self._waits[N] < LONG_WAIT:
                    expected = seconds_per_work * work
                else:
                    continue
                if expected < min(SAMPLE_BUDGET / 2, self._left[method]):
                    yield f"{METHODS[method].title}, {runs:,} runs at N = {N:,}"
                    seconds_per_work = self._sample(method, N, runs) / work

    def _leaps_are_events(self, N: int) -> bool:
        """Whether there is a point by "leap" here that "ibs" would only repeat."""
        return ("solver", N) not in self._points and not leaps(self._models[N]).has_long_steps

    def _sample(self, method: str, N: int, runs: int) -> float:
        """Add one point if it ends in time, and return the seconds of its runs."""
        options = {"method": method, "runs": runs, "seed": self._scenario.seed} | SAMPLING
        start = counts(self._scenario, N)
        sampled = attempt(SAMPLE_BUDGET, rn.absorption, self._models[N], start, **options)
        seconds = max(sampled.seconds - _OVERHEAD, sampled.seconds / 4)
        self._left[method] -= sampled.seconds
        self._seconds[method, N] = seconds
        if sampled.value:
            self._points[method, N] = Point(N, sampled.value)
        return seconds
