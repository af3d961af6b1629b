"""Runs that go on until a first passage, and the estimates that they give."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...kernels import driver
from ...model.inputs.simplex import round_to_lattice
from ...model.model import Model
from ...runtime import control
from ...runtime.refusals import AbsorbsTooSlowly
from ...runtime.warning_classes import SamplingWarning
from .. import existence
from ..choice import FALLBACK
from ..estimates import Estimate
from ..passage import Passage
from . import few_individuals, slow_passages
from .absorbing_runs import AbsorbingRuns, Outcome, Tally
from .batches import Batch
from .samplers import Sampler
from .schemes import stopping_at


@dataclass(frozen=True, eq=False)
class PassingRuns(AbsorbingRuns):
    """A tally has an outcome for each type that ends the passage, one for the unfinished runs, and
    last one for those that can no longer end."""

    passage: Passage

    @classmethod
    def of(
        cls, model: Model, sampler: Sampler, x0: np.ndarray, passage: Passage, **options: Any
    ) -> "PassingRuns":
        """The options are `runs`, `t_max` and `seed`."""
        scheme = stopping_at(passage, model, sampler.scheme(model, None))
        # A passage can be so short that whole ticks of a long step would round its time.
        tick = min(scheme.tick, 0.01 / model.N) if scheme.has_long_steps else scheme.tick
        return cls(model, sampler, scheme, x0, tally_tick=tick, passage=passage, **options)

    def sample(self, first: int, size: int) -> Tally:
        """The tally of at most `size` runs from number `first` on."""
        d, size = len(self.x0), min(size, self.runs - first)
        batch = Batch(self.model, self.scheme, np.tile(self.x0, (size, 1)), self.seed, first)

        def is_hopeless(runs: driver.Runs) -> bool:
            return self.t_max is None and bool((runs.status == driver.FINISHED).any())

        runs = batch.run([self._last_tick], is_hopeless)
        if self.t_max is None and (runs.status != driver.ABSORBED).any():
            raise AbsorbsTooSlowly(
                f"a run by {self.sampler.name!r} did not end within {self._horizon:g} "
                "generations, so sampling is hopeless here: set t_max to go on"
            )
        met = self.passage.met(runs.state)
        unmet = np.where(runs.status == driver.ABSORBED, d + 1, d)
        return self._outcomes(runs, np.where(met.any(axis=1), met.argmax(axis=1), unmet), d + 2)

    def summarise(self, tallies: Iterable[Sequence[Sequence[int]]]) -> tuple[Estimate, int]:
        """The estimate and the unfinished runs, with warnings of what the errors do not hold."""
        *outcomes, stranded = (Outcome.total(own) for own in zip(*tallies, strict=True))
        found, unfinished = self._estimate(outcomes), outcomes[-1].runs
        if unfinished:
            control.warn(
                f"{unfinished} of {self.runs} runs reached t_max = {self.t_max:g} before their "
                "passage, so the probabilities and times are too low: raise t_max",
                SamplingWarning,
            )
        if self.scheme.has_long_steps:
            few_individuals.check_leaps(self.model, found)
        never = self.passage.may_never_end(self.model, self.x0)
        if never and not stranded.runs and existence.may_trap(self.model):
            never = False
            control.warn(
                "no run lost the types that the passage needs. But if this rule allows that at "
                "all, the mean time is infinite, and the time given is that of the usual runs",
                SamplingWarning,
            )
        if never or stranded.runs:
            found = found._replace(time=np.inf, time_error=0.0, log_time=np.inf, log_time_error=0.0)
        if not unfinished:
            ended, ticks, squares = Outcome.total(outcomes)
            longest = max(2 * math.sqrt(squares), 30 * ticks / max(ended, 1)) * self.tally_tick
            slow_passages.check(self.model, self.x0, self.passage, found, self.runs, longest)
        return found, unfinished

    @property
    def _open_outcomes(self) -> np.ndarray:
        can_end = (self.passage.low >= 0) | (self.passage.high <= self.model.N)
        can_end &= np.isin(range(len(self.x0)), self.model.arising.reached_from(self.x0))
        return can_end & (can_end.sum() > 1 or self.passage.may_never_end(self.model, self.x0))


def end_in_time(model: Model, x: np.ndarray, passage: Passage) -> bool:
    """A trial of leaps from x: whether some runs end, and leave no doubt. It may refuse."""
    assert isinstance(FALLBACK, Sampler)
    x = round_to_lattice(x, model.N) / model.N
    if passage.decided(model, x) is not None:
        return True
    few = PassingRuns.of(model, FALLBACK, x, passage, runs=64, t_max=None, seed=0)
    with control.scope() as doubts:
        few.summarise([few.sample(0, few.runs)])
    return not doubts
