"""Who takes over, and when, against the population size: which method is asked at which N."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from typing import ClassVar, NamedTuple

import numpy as np

import rpsnoise as rn

from ..methods.choice import METHODS
from ..methods.declaration import Solver
from ..methods.estimates import Estimate
from ..methods.existence import require_losses
from ..methods.sampling.schemes import leaps
from ..model.inputs.simplex import round_to_lattice
from ..model.model import Model
from ..model.naming import power, short
from ..runtime.refusals import NeverAbsorbs
from ..runtime.warning_classes import LongRunsWarning
from .budgets import ask, attempt
from .long_waits import LONG_WAIT, generations, pilot
from .script import listed
from .sentences import BeyondBudget, NoPicture, Wording, located, span
from .solved_faces import BUDGET, solve, solvers
from .survey import Columns, Step, Survey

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

    def find_waits(self) -> Iterator[str]:
        """Go up in N: by solvers while they answer, then by a few runs while they end."""
        solving = True
        for N, model in self._models.items():
            start = counts(self._start, N)
            # Of up to three types the whole simplex is solved, which serves any later probe.
            present = np.ones(len(start)) if len(start) <= 3 else start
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


class AbsorptionCurves(Survey[Curves]):
    name, title, varied = "absorption", "Absorption", ("N",)
    uses, shows = ("start", "seed"), ("face",)
    wording: ClassVar[Wording] = {
        rn.ApproximationWarning: "Only approximate, as single individuals decide.",
        LongRunsWarning: "Runs too rare to be simulated decide the time, which is left out.",
        rn.SamplingWarning: "Rare, long runs make the times less certain than drawn.",
        rn.PrecisionWarning: "",  # of a wait beyond the floats, which is drawn by its logarithm
        BeyondBudget: "No type takes over within the time that a page can follow this game.",
    }

    def caption(self) -> str:
        text = "Who takes over from the probe, and how soon. Click a curve to set <i>N</i>."
        return text + self.shown_without_mutation

    def asked(self, model: Model) -> Model:
        return model.replace(mu=0.0)

    def steps(self) -> Iterator[Step]:
        require_losses(self.model)
        start = self.scenario.start
        if max(start) == 1:
            winner = short(self.labels[start.index(1)])
            raise NoPicture(f"At the probe {winner} has already won; move it to a mixed state.")
        search = Search(self.model, start, self.scenario.seed)
        curves = search.found
        if SIZES[-1] in curves.too_small:
            raise NoPicture(
                f"Even at N = {SIZES[-1]:,} one of the probe's types has less than one individual; "
                "move the probe inwards, or onto the edge."
            )

        def so_far() -> Curves | None:
            return Curves._make(map(copy, curves)) if curves.points else None

        for doing in search.find_waits():
            yield Step(so_far(), 0.1, doing)
        for stage, runs in enumerate(RUNS):
            for doing in search.sample(runs):
                yield Step(so_far(), 0.4 + 0.2 * stage, doing)
        if not curves.points and curves.never:
            raise NeverAbsorbs
        if not curves.points and (sizes := curves.long_waits):
            raise NoPicture(
                f"Even at N = {sizes[0]:,} the types coexist for over "
                f"{curves.least_wait(sizes)}; weaken selection to see one take over."
            )
        yield Step(so_far())

    def remarks(self, found: Curves) -> list[str]:
        """What happens at the sizes at which the curves leave off, and where they are in doubt."""
        sentences = []
        if found.too_small:
            sentences.append(
                f"At {span('N', found.too_small)} the probe's rarest type has less than one "
                "individual, so there are no points."
            )
        if found.never:
            sentences.append(f"At {span('N', found.never)} the population can stay mixed for ever.")
        if sizes := found.long_waits:
            text = f"From N = {sizes[0]:,} on, the mean wait exceeds {found.least_wait(sizes)}"
            solved = [N for N in sizes if N not in found.unreached]
            longest = found.points.get(("solver", solved[-1])) if solved else None
            if longest and longest.time > LONG_WAIT**1.5:
                exponent = (longest.log_time - longest.log_time_error) / np.log(10)
                text += f"; at N = {solved[-1]:,} it exceeds {power(int(exponent))}"
            sentences.append(text + ".")
        warnings = (
            (point.method, N, message)
            for (_, N), point in found.points.items()
            for message in point.warnings
        )
        return sentences + located(warnings, "N", self.wording)

    def table(self, found: Curves) -> Columns:
        points, gaps = list(found.points.values()), [*found.unreached, *found.never]
        sizes = [point.model.N for point in points] + gaps
        columns: Columns = {
            "N": sizes,
            "method": [point.method for point in points] + [""] * len(gaps),
            "runs": [point.runs for point in points] + [0] * len(gaps),
            "status": [
                "coarse" if c == "solver" and found.meshes[N] else "done" for c, N in found.points
            ]
            + [f"over {found.least_wait([N])}" for N in found.unreached]
            + ["may stay mixed for ever"] * len(found.never),
            "counts": [" ".join(map(str, counts(self.scenario.start, N))) for N in sizes],
        }
        known = self.columns(points, Estimate._fields)
        return columns | {name: [*own, *[None] * len(gaps)] for name, own in known.items()}

    def public(self, found: Curves) -> dict[tuple[str, int], rn.Absorption]:
        return {(point.method, point.model.N): point for point in found.points.values()}

    def code(self, found: Curves) -> str:
        points = [(*place, point.runs or 1) for place, point in self.public(found).items()]
        starts = {N: counts(self.scenario.start, N).tolist() for _, N, _ in points}
        coarse = ", ".join(str(N) for N, mesh in found.meshes.items() if mesh)
        return (
            f"# At N = {coarse} this is sharper than the page, which used coarse meshes.\n"
            * bool(coarse)
            + f"{listed('counts', starts.items())}\n{listed('points', points)}\n"
            "curves = {\n    (method, N): rn.absorption(\n"
            "        model.replace(N=N, mu=0), dict(counts)[N], method=method, "
            "runs=runs, seed=seed\n"
            "    )\n    for method, N, runs in points\n}"
        )
