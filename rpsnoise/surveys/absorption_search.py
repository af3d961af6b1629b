"""Absorption against the population size: which method is asked at which N."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

import rpsnoise as rn

from ..analysis.absorption import solved as as_result
from ..methods.choice import METHODS
from ..methods.declaration import Solver
from ..methods.master_equation import sketch
from ..methods.sampling.schemes import leaps
from ..model.inputs.simplex import round_to_lattice
from ..model.model import Model
from ..runtime.refusals import NeverAbsorbs
from .budgets import ask, attempt, attempt_alone
from .long_waits import LONG_WAIT, generations, pilot
from .solved_faces import BUDGET, solve, solvers

SIZES = (12, 24, 42, 72, 120, 204, 360, 600, 1020, 1800, 3000, 5400, 10_000, 21_000, 45_000, 10**5)
"""Most are multiples of 6, which puts the paper's fixed point on the lattice."""
RUNS = (200, 2000, 20_000)
SAMPLE_BUDGET = 0.5
"""Processor seconds for one sample."""
ALLOWANCE = {"solver": 1.5, "leap": 1.0, "sde": 0.5, "ibs": 0.4}
"""Processor seconds for each curve. The solver may go beyond, where runs would take longer."""
_SHORT_WAIT = 3000
_OVERHEAD = 0.004
"""Processor seconds of a call, however few its runs."""
_VISIBLE_ERROR, _VISIBLE_TIME_ERROR, _VISIBLE_SHARE = 0.01, 0.05, 0.01
"""A coarse solve is repeated on finer meshes if the error of a probability exceeds the first, or
that of the time's logarithm exceeds both the second and that share of the logarithm."""


class Curves(NamedTuple):
    """All that is known so far. Each N that has been tried is in `waits`."""

    points: dict[tuple[str, int], rn.Absorption]
    """By the curve ("solver", or a sampler's name) and N."""
    waits: dict[int, float]
    """The mean time to absorption, in generations; a lower bound for the sizes in `unreached`."""
    unreached: list[int]
    """The sizes at which the wait is too long to be solved for, or followed to its end."""
    never: list[int]
    """The sizes at which the population may stay mixed for ever."""
    meshes: dict[int, int | None]
    """By size, the coarse mesh of its solved point, or None."""
    too_small: list[int]
    """The sizes at which the start, in whole individuals, would lack one of its types."""
    present: rn.Absorption | None = None
    """The point at the present N."""

    @property
    def all_points(self) -> dict[tuple[str, int], rn.Absorption]:
        """`points` with the present one."""
        point = self.present
        own = {("leap" if point.runs else "solver", point.model.N): point} if point else {}
        return self.points | own

    @property
    def long_waits(self) -> list[int]:
        """The sizes, up to the largest, at which the wait is a finding in itself."""
        sizes: list[int] = []
        for N, wait in reversed(self.waits.items()):
            if N in self.never or not (N in self.unreached or wait >= LONG_WAIT):
                break
            sizes.insert(0, N)
        return sizes

    def least_wait(self, sizes: Sequence[int]) -> str:
        """What the wait exceeds at all these sizes, in words."""
        return generations(min(LONG_WAIT, *(self.waits[N] for N in sizes)))


def counts(start: Sequence[float], N: int) -> np.ndarray:
    """All methods start from the same whole individuals, or they would part at small N."""
    return round_to_lattice(np.array(start), N)


def _solved_types(start: np.ndarray) -> np.ndarray:
    """Of up to three types the whole simplex is solved, which serves any later probe."""
    return np.ones(len(start)) if len(start) <= 3 else start


def point_at(
    model: Model, probe: Sequence[float], seed: int, may_end: bool
) -> rn.Absorption | None:
    """The best answer that a panel can afford at the model's own N."""
    start = counts(probe, model.N)
    if np.count_nonzero(start) < np.count_nonzero(probe):
        return None
    point, face = None, np.flatnonzero(present := _solved_types(start)).tolist()
    for solver in solvers("absorption", model, x0=present):
        if point := attempt(BUDGET, solve, model, start / model.N, face, solver.name, None).value:
            return point
    for runs in RUNS if may_end else ():
        tried = ask(SAMPLE_BUDGET, rn.absorption, model, start, runs=runs, seed=seed)
        point = tried.value or point
        if tried.seconds > SAMPLE_BUDGET / 10:
            break
    return point


def _is_sharp(result: rn.Absorption) -> bool:
    chances_sharp = result.probability_error.max() <= _VISIBLE_ERROR
    visible = max(_VISIBLE_TIME_ERROR, _VISIBLE_SHARE * result.log_time)
    return bool(chances_sharp and result.log_time_error <= visible)


class Search:
    """Fills in `Curves`. Each generator yields what it is about to do."""

    def __init__(self, model: Model, start: Sequence[float], seed: int) -> None:
        self._start, self._seed = start, seed
        self._models: dict[int, Model] = {}
        too_small = [
            N for N in SIZES if np.count_nonzero(counts(start, N)) < np.count_nonzero(start)
        ]
        for N in sorted({*SIZES} - {*too_small}):
            # Without self-interaction, the valid range of a rule depends on N.
            with suppress(ValueError):
                self._models[N] = model.replace(N=N)
        self.found = Curves({}, {}, [], [], {}, too_small)
        self._too_coarse: set[int] = set()
        self._left = dict(ALLOWANCE)
        self._seconds: dict[tuple[str, int], float] = {}

    def sketch(self) -> Curves | None:
        """The first points at once, if the solver would wait for numba to compile or load code."""
        points = {}
        for N, model in self._models.items() if sketch.is_needed() and len(self._start) > 2 else ():
            start = counts(self._start, N)
            if not (
                found := attempt_alone(BUDGET, partial(sketch.absorption_at, model, start)).value
            ):
                break
            points["solver", N] = as_result(model, "exact", start / N, found)
        waits = {N: point.time for (_, N), point in points.items()}
        sketched = Curves(points, waits, [], [], dict.fromkeys(waits), self.found.too_small)
        return sketched if points else None

    def find_waits(self) -> Iterator[str]:
        """Go up in N: by solvers while they answer, then by a few runs while they end."""
        solving = True
        for N, model in self._models.items():
            start = counts(self._start, N)
            present = _solved_types(start)
            if self._left["solver"] < 0 and max(self.found.waits.values(), default=0) < _SHORT_WAIT:
                solving = False
            if solving and (usable := solvers("absorption", model, x0=present)):
                yield f"Solving for N = {N:,}"
                face = np.flatnonzero(present).tolist()
                if solving := any(self._solve(model, face, solver) for solver in usable):
                    continue
            if self._is_hopeless(N):
                if max(self.found.waits) in self.found.never:
                    return  # nothing is known of the larger sizes
                self.found.waits[N] = self.found.waits[max(self.found.waits)]
                self.found.unreached.append(N)
                continue
            yield f"Trying N = {N:,}"
            if (few := pilot(model, start, self._seed)) is None:
                return
            self.found.waits[N] = few.time
            if few.unfinished:
                self.found.unreached.append(N)

    def _solve(self, model: Model, face: list[int], solver: Solver) -> bool:
        """Whether the solver had an answer, which may be that no type ever wins."""
        N = model.N
        for mesh in (*(m for m in solver.coarse_meshes if m not in self._too_coarse), None):
            x0 = counts(self._start, N) / N
            solved = attempt(BUDGET, solve, model, x0, face, solver.name, mesh)
            self._left["solver"] -= solved.seconds
            if isinstance(solved.refusal, NeverAbsorbs):
                self.found.waits[N] = np.inf
                self.found.never.append(N)
                break
            if solved.value:
                self.found.points["solver", N], self.found.meshes[N] = solved.value, mesh
                self.found.waits[N] = solved.value.time
                if _is_sharp(solved.value):
                    break
            if mesh is not None:
                self._too_coarse.add(mesh)  # a larger population needs finer meshes still
        return N in self.found.waits

    def _is_hopeless(self, N: int) -> bool:
        """Whether the wait at smaller sizes is already too long to follow, and growing."""
        smaller = [size for size in self.found.waits if size < N][-2:]
        if not smaller:
            return False
        before, last = self.found.waits[smaller[0]], self.found.waits[smaller[-1]]
        return smaller[-1] in self.found.unreached or last >= max(before, LONG_WAIT)

    def sample(self, runs: int) -> Iterator[str]:
        """Samples of this many runs, at each size for which they promise to end in time."""
        ending = [
            N for N in self.found.waits if N not in (*self.found.unreached, *self.found.never)
        ]
        sizes = {
            "leap": [N for N in ending if ("solver", N) not in self.found.points],
            "sde": ending,
            "ibs": [N for N in ending if N in SIZES[::2] and not self._leaps_are_events(N)],
        }
        for method, its_sizes in sizes.items():
            seconds_per_work = 0.0
            for N in its_sizes:
                work = runs * max(self.found.waits[N], 1) * (N if method == "ibs" else 1)
                if known := self.found.points.get((method, N)):
                    expected = self._seconds[method, N] * runs / known.runs
                elif runs == RUNS[0] and self.found.waits[N] < LONG_WAIT:
                    expected = seconds_per_work * work
                else:
                    continue
                if expected < min(SAMPLE_BUDGET / 2, self._left[method]):
                    yield f"{METHODS[method].title}, {runs:,} runs at N = {N:,}"
                    seconds_per_work = self._sample(method, N, runs) / work

    def _leaps_are_events(self, N: int) -> bool:
        """Whether there is a point by "leap" here that "ibs" would only repeat."""
        return ("solver", N) not in self.found.points and not leaps(self._models[N]).has_long_steps

    def _sample(self, method: str, N: int, runs: int) -> float:
        """Add one point if it ends in time, and return the seconds of its runs."""
        options = {"method": method, "runs": runs, "seed": self._seed}
        start = counts(self._start, N)
        sampled = ask(SAMPLE_BUDGET, rn.absorption, self._models[N], start, **options)
        seconds = max(sampled.seconds - _OVERHEAD, sampled.seconds / 4)
        self._left[method] -= sampled.seconds
        self._seconds[method, N] = seconds
        if sampled.value:
            self.found.points[method, N] = sampled.value
        return seconds
