"""One point of a scan: which methods are tried, and why there may be no answer."""

import dataclasses
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

import rpsnoise as rn

from ..methods.choice import FALLBACK, POINT, concerns_population
from ..methods.declaration import Solver
from ..model.model import Model
from ..runtime.refusals import NeverAbsorbs
from ..runtime.warning_classes import LongRunsWarning
from .budgets import ONE_THREAD, Attempt, attempt
from .long_run import is_settled, is_sure, moments
from .solved_faces import solvers

ABSORPTION, STATIONARY, FIXATION, ABUNDANCE = "absorption", "stationary", "fixation", "abundance"
"""The questions. The last is `fixation` too, but has no answer where its abundances are NaN."""

Result = Any
"""An `rn.Absorption`, `rn.Stationary` or `rn.Fixation`, by the question."""

_SAMPLE_SECONDS, _SOLVE_SECONDS = 0.2, 2.0
_RUNS = (100, 400, 2000, 10_000)
_LENGTHS = tuple(100 * 4**rung for rung in range(10))
"""The generations of successive tries at one average."""

# Why a point has no answer. Each completes a sentence that says where.
NO_GAME = "the game is not defined"
NO_RULE = "the rule is not valid for these payoffs, though the Fermi rule would be"
NEVER_ABSORBS = (
    "the population can get caught among mixed states for ever, which the Fermi rule prevents"
)
SEVERAL_STATES = "the long run depends on the start, which the Fermi rule with 0 < μ < 1 prevents"
NO_ABUNDANCE = (
    "rare mutants do not lead from type to type, as some coexist for ever or can never be "
    "replaced, which the Fermi rule prevents"
)
TYPES_RETURN = "the rule brings lost types back, and this picture needs them to stay lost"
NONE_RETURNS = "no lost type ever comes back, unless μ is raised"
STAYS_MIXED = "the types coexist for too long to be followed, unless N or selection is lowered"
UNSETTLED = "the population settles too slowly to be followed, unless N is lowered or μ raised"
TOO_LARGE = "the population is too large to be worked out here, unless N is lowered"
_NOT_REACHED = {ABSORPTION: STAYS_MIXED, STATIONARY: UNSETTLED}


class Point(NamedTuple):
    """The answer at one place of a scan, or the reason that there is none."""

    result: Result = None
    """Without its model, which the store on disk could not keep."""
    gap: str = ""
    seconds: float = 0.0
    """The processor time that it took."""
    options: tuple[tuple[str, str | int], ...] = ()
    """The keywords of the call that gave the result."""


def bare(
    question: str, model: Model, start: tuple[float, ...], seed: int, **options: Any
) -> Result:
    """One call of the library. Its model and its distribution are dropped from the result."""
    if question == ABSORPTION:
        result = rn.absorption(model, start, seed=seed, **options, **ONE_THREAD)
        return dataclasses.replace(result, model=None)  # type: ignore[arg-type]
    if question == STATIONARY:
        # Given a start, the linear noise would describe only the fixed point nearest to it.
        x0 = start if options["method"] == FALLBACK.name else None
        return dataclasses.replace(moments(model, x0, seed=seed, **options), model=None)  # type: ignore[arg-type]
    return dataclasses.replace(rn.fixation(model, progress=False), model=None)  # type: ignore[arg-type]


class _Search:
    """Tries methods at one point, the quickest first, and counts their processor time."""

    def __init__(self, question: str, model: Model, start: tuple[float, ...], seed: int) -> None:
        self._question, self._model = question, model
        self._arguments = question, model, start, seed
        self.point = Point(gap=_NOT_REACHED.get(question, TOO_LARGE))

    @property
    def is_open(self) -> bool:
        """Whether another method may yet answer."""
        return self.point.gap in (*_NOT_REACHED.values(), TOO_LARGE)

    def call(self, seconds: float, **options: str | int) -> Attempt[Result]:
        """Make one call, and keep its answer if its method vouches for it."""
        tried = attempt(seconds, bare, *self._arguments, **options)
        point = self.point._replace(seconds=self.point.seconds + tried.seconds)
        if concerns_population(tried.refusal, str(options.get("method", ""))):
            never_absorbs = isinstance(tried.refusal, NeverAbsorbs)
            point = point._replace(gap=NEVER_ABSORBS if never_absorbs else SEVERAL_STATES)
        elif tried.value is None or LongRunsWarning in tried.doubts:
            pass
        elif self._question == ABUNDANCE and np.isnan(tried.value.abundance).any():
            point = point._replace(gap=NO_ABUNDANCE)
        elif self._question != STATIONARY or (is_sure(tried.value) and is_settled(tried.value)):
            point = Point(tried.value, "", point.seconds, tuple(options.items()))
        self.point = point
        return tried

    def sample_takeovers(self, share: float) -> None:
        """A few runs, and then as many as take about `share` seconds."""
        fewest, d = _RUNS[0], self._model.game.n_types
        # With up to three types a solver can step in, so a slow sample is given up sooner.
        tried = self.call(_SAMPLE_SECONDS / (2 if d <= 3 else 1), method=FALLBACK.name, runs=fewest)
        affordable = [runs for runs in _RUNS[1:] if tried.seconds * runs / fewest <= share]
        if not self.is_open and tried.value is not None and affordable:
            self.call(4 * share, method=FALLBACK.name, runs=affordable[-1])

    def sample_mean(self) -> None:
        """Ever longer averages."""
        budget = _SAMPLE_SECONDS * (1 if self._model.game.n_types <= 3 else 2)
        for t_max in _LENGTHS:
            tried = self.call(budget, method=FALLBACK.name, t_max=t_max)
            if not self.is_open or tried.value is None or 4 * tried.seconds > budget:
                break

    def solve(self, methods: Iterable[Solver]) -> None:
        """One solver after the other, until the question is settled."""
        for solver in methods:
            if self.is_open:
                self.call(_SOLVE_SECONDS, method=solver.name)


def answer(question: str, model: Model, start: tuple[float, ...], seed: int, share: float) -> Point:
    """The first answer that its method vouches for. A sample grows to about `share` seconds."""
    if model.rule.revises and model.arising.any_type != (question == STATIONARY):
        return Point(gap=TYPES_RETURN if model.arising.any_type else NONE_RETURNS)
    search = _Search(question, model, start, seed)
    if question in (FIXATION, ABUNDANCE):
        search.call(_SOLVE_SECONDS)
        return search.point
    # A rough sample costs less than a slow solver, and a scan has hundreds of points.
    quick = solvers(question, model, POINT.only_quick(), start)
    search.solve(quick)
    if search.is_open and question == ABSORPTION:
        search.sample_takeovers(share)
    elif search.is_open:
        search.sample_mean()
    search.solve(each for each in solvers(question, model, POINT, start) if each not in quick)
    return search.point
