"""Runs that go on until one type has taken over, and the estimates that they give."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...kernels import driver
from ...model.inputs.simplex import round_to_lattice
from ...model.model import Model
from ...runtime import control
from ...runtime.refusals import AbsorbsTooSlowly, NeverAbsorbs, Refusal
from ...runtime.warning_classes import LongRunsWarning, SamplingWarning
from .. import choice, existence
from ..choice import METHODS
from ..declaration import Solver
from ..estimates import Estimate, share_error
from ..master_equation import exact
from . import few_individuals, step_bias
from .batches import Batch
from .long_runs import horizon, long_runs
from .samplers import Sampler
from .schemes import Scheme, leaps

_QUICK = choice.AUTO.only_quick()
_SUSPICIOUS_WAIT = 1000
"""The generations after which we ask whether a run may be trapped."""


class Outcome(NamedTuple):
    """The runs that ended in one way. Integers add exactly, so a result does not depend on how
    its runs were shared out."""

    runs: int
    ticks: int
    """The sum of their times."""
    squared_ticks: int

    @classmethod
    def total(cls, outcomes: Iterable[Sequence[int]]) -> "Outcome":
        """All these runs together."""
        return cls(*map(sum, zip(*outcomes, strict=True)))


Tally = list[Outcome]
"""An outcome for each winning type, and last one for the unfinished runs. The same follow for the
runs that measure the bias of the time step, if there are any. Checkpoints hold this."""


@dataclass(frozen=True, eq=False)
class AbsorbingRuns:
    """Numbered runs from one start, which can be sampled in pieces anywhere."""

    model: Model
    sampler: Sampler
    scheme: Scheme
    x0: np.ndarray
    runs: int
    t_max: float | None
    seed: int
    tally_tick: float
    """The generations in one tick of a tally: the scheme's tick, but for an old checkpoint."""

    def sample(self, first: int, size: int) -> Tally:
        """The tally of at most `size` runs from number `first` on."""
        tally = self._tally(first, size)
        if self.sampler.first_order and (coarse := self._coarse()):
            low, high = first // step_bias.COARSER, (first + size) // step_bias.COARSER
            tally += coarse._tally(low, high - low)
        return tally

    @property
    def _horizon(self) -> float:
        return self.t_max or horizon(self.model)

    @property
    def _last_tick(self) -> float:
        return max(1.0, np.floor(self._horizon / self.scheme.tick * (1 + 1e-12)))

    @property
    def _open_outcomes(self) -> np.ndarray:
        """Which types may win, and may lose."""
        return (self.x0 > 0) & (self.x0 < 1)

    @cached_property
    def _trap(self) -> str:
        """Why a run can stay mixed for ever; empty unless the master equation quickly says so."""
        quick = choice.candidates("absorption", self.model, _QUICK, self.x0)
        if METHODS["exact"] in quick and existence.may_trap(self.model):
            try:
                with control.scope():
                    exact.absorption_at(self.model, self.x0)
            except NeverAbsorbs as refusal:
                return refusal.reason
        return ""

    def _coarse(self) -> "AbsorbingRuns | None":
        """Fewer runs with a longer step, at a sixteenth of the cost."""
        scheme = step_bias.coarser(self.model, self.sampler, self.scheme)
        if scheme is None or self.runs < 100:
            return None
        return replace(
            self,
            scheme=scheme,
            runs=self.runs // step_bias.COARSER,
            t_max=self._horizon,
            seed=self.seed + 1,
            tally_tick=self.tally_tick * step_bias.COARSER,
        )

    def _tally(self, first: int, size: int) -> Tally:
        d, size = len(self.x0), min(size, self.runs - first)
        if size < 1:
            return [Outcome(0, 0, 0)] * (d + 1)
        batch = Batch(self.model, self.scheme, np.tile(self.x0, (size, 1)), self.seed, first)

        def is_hopeless(runs: driver.Runs) -> bool:
            waited = runs.clock.max() * self.scheme.tick
            if waited > _SUSPICIOUS_WAIT and self.sampler.whole_individuals and self._trap:
                raise NeverAbsorbs(self._trap)
            return bool((runs.status == driver.FINISHED).any())

        runs = batch.run([self._last_tick], is_hopeless if self.t_max is None else None)
        absorbed = runs.status == driver.ABSORBED
        if self.t_max is None and not absorbed.all():
            raise AbsorbsTooSlowly(
                f"a run by {self.sampler.name!r} was not absorbed within {self._horizon:g} "
                "generations, so sampling is hopeless here: set t_max to go on"
            )
        return self._outcomes(runs, np.where(absorbed, batch.x.argmax(axis=1), d), d + 1)

    def _outcomes(self, runs: driver.Runs, numbers: np.ndarray, count: int) -> Tally:
        """From the number of each run's outcome."""
        clocks, tally = np.round(runs.clock * (self.scheme.tick / self.tally_tick)), []
        for number in range(count):
            ticks = list(map(int, clocks[numbers == number].tolist()))
            tally.append(Outcome(len(ticks), sum(ticks), sum(tick * tick for tick in ticks)))
        return tally

    def summarise(self, tallies: Iterable[Sequence[Sequence[int]]]) -> tuple[Estimate, int]:
        """The estimate and the unfinished runs, with warnings of what the errors do not hold."""
        # Runs with a longer step count only if every tally has them.
        totals, rows = list(map(Outcome.total, zip(*tallies, strict=False))), len(self.x0) + 1
        outcomes, coarse_outcomes = totals[:rows], totals[rows:]
        found, unfinished = self._estimate(outcomes), outcomes[-1].runs
        if unfinished:
            control.warn(
                f"{unfinished} of {self.runs} runs reached t_max = {self.t_max:g} unabsorbed, so "
                "the probabilities and times are too low: raise t_max",
                SamplingWarning,
            )
        if not self.sampler.whole_individuals and np.count_nonzero(self.x0) > 1:
            few_individuals.check_start(self.model, self.sampler.name, self.x0)
            if not unfinished:
                few_individuals.check_absorption(self.model, self.sampler.name, found)
        elif self.scheme.has_long_steps:
            few_individuals.check_leaps(self.model, found)
        self._check_rare_slow_outcome(outcomes)
        if not unfinished:
            self._check_unsampled_runs(found)
        # Over a few steps, the two samples would differ by the rounding of their times.
        if coarse_outcomes and (coarse := self._coarse()) and found.time > 50 * coarse.tally_tick:
            step_bias.compare_absorption(found, coarse._estimate(coarse_outcomes), self.tally_tick)
        return found, unfinished

    def _check_rare_slow_outcome(self, outcomes: Tally) -> None:
        """A standard error means little if most of the variance comes from a rare outcome."""
        every = Outcome.total(outcomes)
        variance = every.runs * every.squared_ticks - every.ticks**2  # times the runs squared
        for label, own in zip(self.model.game.labels, outcomes, strict=False):
            offset = own.ticks * every.runs - own.runs * every.ticks
            explained = offset**2 / (own.runs * every.runs or 1)
            if own.runs < min(30, every.runs / 10) and explained > variance / 4:
                control.warn(
                    f"the mean time rests on the few runs ({own.runs}) that {label!r} won, so its "
                    "error is unreliable: raise runs",
                    SamplingWarning,
                )

    def _check_unsampled_runs(self, found: Estimate) -> None:
        """Warn of rare runs that add more to the mean time than its error allows for."""
        hidden = long_runs(self.model, self.x0, self.runs)
        matters = hidden.log_hidden_time > math.log(found.time_error or 1e-300)
        if matters and not (hidden.doubtful and self._is_confirmed(found)):
            *others, last = (repr(self.model.game.labels[k]) for k in hidden.hidden_types)
            control.warn(
                f"the time by {self.sampler.name!r} is that of the usual runs, and the mean may be "
                f"far longer: in runs too rare for a sample of {self.runs}, "
                f"{', '.join(others):.200} and {last} stay together for very long",
                LongRunsWarning,
            )

    def _is_confirmed(self, found: Estimate) -> bool:
        """Whether a quick solver finds no longer a mean time."""
        for solver in choice.candidates("absorption", self.model, _QUICK, self.x0):
            if isinstance(solver, Solver) and solver.absorption is not None:
                with suppress(Refusal), control.scope():
                    solved = solver.absorption(self.model, self.x0)
                    return solved.time <= 1.01 * found.time + 2 * found.time_error
        return False

    def _estimate(self, outcomes: Tally) -> Estimate:
        wins = np.array([outcome.runs for outcome in outcomes[:-1]], dtype=float)
        time, time_error = self._mean_time(Outcome.total(outcomes))
        conditional, conditional_error = np.array(list(map(self._mean_time, outcomes[:-1]))).T
        return Estimate.of(
            probability=wins / self.runs,
            probability_error=share_error(wins, self.runs) * self._open_outcomes,
            time=time,
            time_error=time_error,
            conditional_time=conditional,
            conditional_time_error=conditional_error,
        )

    def _mean_time(self, outcome: Outcome) -> tuple[float, float]:
        """In generations, with its standard error."""
        n, total, squares = outcome
        if n < 2:
            return (total * self.tally_tick, math.inf) if n else (math.nan, math.nan)
        variance = (n * squares - total * total) / (n * (n - 1))
        return total / n * self.tally_tick, math.sqrt(variance / n) * self.tally_tick


def end_in_time(model: Model, x: np.ndarray) -> bool:
    """A trial of leaps from x: whether a few runs end, and none of many more takes far longer."""
    x, scheme = round_to_lattice(x, model.N) / model.N, leaps(model)
    if long_runs(model, x, 10_000).is_hidden_for_sure:
        return False
    assert isinstance(choice.FALLBACK, Sampler)
    few = AbsorbingRuns(model, choice.FALLBACK, scheme, x, 32, None, 0, scheme.tick)
    usual, _ = few.summarise([few.sample(0, few.runs)])
    many = replace(few, runs=10_000, t_max=min(100 * usual.time + 100, few._horizon))
    with suppress(control.Cancelled):  # the runs so far must do
        for first in range(0, many.runs, 256):
            if many.sample(first, 256)[-1].runs:
                return False
    return True
