"""The tasks of a sweep. Each returns plain data, which a checkpoint can hold."""

import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..methods.choice import FALLBACK, METHODS
from ..methods.sampling.absorbing_runs import AbsorbingRuns, Outcome, Tally
from ..methods.sampling.long_runs import long_runs
from ..methods.sampling.samplers import Sampler
from ..model.inputs import checks
from ..model.model import Model
from ..runtime import control
from ..runtime.refusals import AbsorbsTooSlowly
from .absorption import Absorption, absorption, may_take_a_solver, plan, summarise
from .ensemble import Ensemble, ensemble
from .first_passage import FirstPassage, first_passage
from .fixation import Fixation, fixation
from .fixed_points import fixed_points
from .flow_records import CycleRecord, PointsRecord, Record
from .fluctuations import Fluctuations, fluctuations
from .limit_cycle import limit_cycle
from .quasi_stationary import QuasiStationary, quasi_stationary
from .result import Result, Trajectory, with_warnings
from .stationary import Stationary, stationary
from .sweep_header import Header
from .sweep_result import Failure
from .trajectory import trajectory

Question = Callable[..., Any]

QUESTIONS: dict[Question, type[Result]] = {
    absorption: Absorption,
    stationary: Stationary,
    trajectory: Trajectory,
    fixation: Fixation,
    fluctuations: Fluctuations,
    first_passage: FirstPassage,
    quasi_stationary: QuasiStationary,
    ensemble: Ensemble,
    fixed_points: PointsRecord,
    limit_cycle: CycleRecord,
}
"""The questions that can be swept, with the class of their results."""


def _sampler(options: dict[str, Any]) -> Sampler | None:
    name = FALLBACK.name if options["method"] is None else options["method"]
    method = METHODS.get(name) if isinstance(name, str) else None
    return method if isinstance(method, Sampler) else None


def runs_per_task(question: Question, options: dict[str, Any]) -> int:
    """How many runs of a sampled absorption make a task; zero for any other question."""
    if question is not absorption or (sampler := _sampler(options)) is None:
        return 0
    runs = checks.whole("runs", options["runs"], 1, 10**10)
    fewest, usual = sampler.runs_per_task
    return max(fewest, min(usual, math.ceil(runs / 8)), min(math.ceil(runs / 4096), 65_536))


def _whole_question(question: Question, model: Model, options: dict[str, Any]) -> dict[str, Any]:
    accepted = inspect.signature(question).parameters
    options = {**options, "threads": 1, "progress": False}
    with control.scope() as messages:
        result = question(model, **{name: options[name] for name in options if name in accepted})
    if issubclass(kind := QUESTIONS[question], Record):
        return {**kind.fields_of(result), "warnings": messages}
    return {name: value for name, value in vars(result).items() if name != "model"}


def _some_runs(job: AbsorbingRuns, first: int, size: int) -> dict[str, Any]:
    with control.scope() as messages:
        tally = job.sample(first, size)
    # The steps are kept, since a later release may choose others for the same model.
    return {"tally": tally, "warnings": messages, "tick": job.tally_tick, "dt": job.scheme.dt}


def _in_ticks_of(job: AbsorbingRuns, part: dict[str, Any]) -> Tally:
    """A task's tally, in the job's unit of time."""
    if (tick := part.get("tick", job.tally_tick)) == job.tally_tick:
        return [Outcome(*outcome) for outcome in part["tally"]]
    factor = Fraction(tick) / Fraction(job.tally_tick)
    return [
        Outcome(runs, round(ticks * factor), round(squares * factor**2))
        for runs, ticks, squares in part["tally"]
    ]


class Point:
    """One model of a sweep: its tasks by key, and how their answers make a result."""

    def __init__(self, question: Question, number: int, model: Model, header: Header) -> None:
        self.error: BaseException | None = None
        self.tasks: dict[str, Callable[[], Any]] = {}
        self._kind, self._model, self._header = QUESTIONS[question], model, header
        entropy = np.random.SeedSequence(header.seed, spawn_key=(number,))
        seed, options = int(entropy.generate_state(1, np.uint64)[0]) % 10**14, header.options
        self._whole = partial(_whole_question, question, model, {**options, "seed": seed})
        self._solved, self._may_solve = f"{number}:solved", False
        if not header.runs_per_task or (sampler := _sampler(options)) is None:
            self.tasks[f"{number}:0"] = self._whole
            return
        self._may_solve = may_take_a_solver(options["method"], options["t_max"], options["dt"])
        try:
            with control.scope() as self._messages:
                limits = options["runs"], options["t_max"], options["dt"]
                self._job = plan(model, options["x0"], sampler, *limits, seed)
                ahead = self._may_solve and long_runs(model, self._job.x0, self._job.runs)
        except (TypeError, ValueError) as error:
            self.error = error
            return
        if ahead and ahead.spoil_the_sample:
            self.tasks[self._solved] = self._whole
            return
        if header.first_format and self._job.scheme.dt:
            self._job = replace(self._job, tally_tick=self._job.scheme.dt)
        size = header.runs_per_task
        for first in range(0, self._job.runs, size):
            self.tasks[f"{number}:{first}"] = partial(_some_runs, self._job, first, size)

    def solves_after_all(self) -> bool:
        """Where the default's runs have turned out too long, ask the whole question instead."""
        if not (self._may_solve and isinstance(self.error, AbsorbsTooSlowly)):
            return False
        if self._solved in self.tasks:
            return False
        self.error, self.tasks = None, {self._solved: self._whole}
        return True

    def result(self, done: dict[str, Any]) -> Result | Failure:
        """The result, from the answers of all the sweep's tasks."""
        method = self._header.options.get("method", "")
        if self.error is not None:
            return Failure(self._model, FALLBACK.name if method is None else method, self.error)
        parts = [done[key] for key in self.tasks]
        if not self._header.runs_per_task or self._solved in self.tasks:
            fields = {**parts[0], "warnings": tuple(parts[0]["warnings"])}
            if self._header.first_format:
                fields["method"] = method
            return self._kind(model=self._model, **fields)

        def combine() -> Absorption:
            for message in self._messages + [m for part in parts for m in part["warnings"]]:
                control.warn(message)
            job = self._job
            if "tick" in parts[0]:
                scheme = job.scheme._replace(dt=parts[0]["dt"])
                job = replace(job, scheme=scheme, tally_tick=parts[0]["tick"])
            return summarise(job, [_in_ticks_of(job, part) for part in parts])

        with control.scope():
            return with_warnings(combine)
