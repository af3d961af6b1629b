"""Where a population with mutation spends its time."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

import rpsnoise as rn

from ..analysis.table import by_type
from ..methods.choice import PANEL, concerns_population, outlook
from ..model.model import Model
from ..model.naming import number, short
from . import long_run
from .budgets import ask, attempt
from .sentences import BeyondBudget, NoPicture, Wording
from .solved_faces import solved_size, solvers
from .survey import Columns, Step, Survey

_APPROXIMATIONS = {"linear": "linear noise approximation", "pde": "Fokker–Planck equation"}
_SOLVER_BUDGET, _SAMPLING_BUDGET = 2.5, 1.5
_HARD_TO_FIND = 0.015
"""With all standard deviations below this, a remark gives the density's place."""


class Density(Survey[rn.Stationary]):
    name, title, uses, shows = "density", "Density", ("seed",), ("face",)
    wording: ClassVar[Wording] = {
        BeyondBudget: "This population has too many states to draw; lower N."
    }

    def caption(self) -> str:
        where = "at each frequency" if self.d > 3 else "in each state"
        stand_in = "" if self.scenario.model.mu == self.model.mu else " (as <i>μ</i> = 0 has none)"
        return (
            f"The share of time {where} at <i>μ</i>&nbsp;=&nbsp;{number(self.model.mu)}{stand_in}."
        )

    def asked(self, model: Model) -> Model:
        return model if model.arising.by_rule else model.replace(mu=model.mu or 1 / model.N)

    def steps(self) -> Iterator[Step]:
        model, d = self.model, self.d
        usable = solvers("stationary", model, PANEL._replace(limits=False))
        # Of more than three types, only the master equation gives the whole distribution.
        usable = [each for each in usable if d <= 3 or outlook(each, "stationary", model).sure]
        if d > 3 and not usable:
            N = solved_size(d)
            cure = f"lower N to {N} or less" if N >= 4 else "choose a game with fewer types"
            raise NoPicture(f"With {d} types this population has too many states to draw; {cure}.")
        for solver in usable:
            yield Step(None, None, "Solving")
            solved = ask(_SOLVER_BUDGET, rn.stationary, model, method=solver.name)
            if long_run.is_sure(solved.value) or concerns_population(solved.refusal, solver.name):
                yield Step(solved.result())
                return
        if d <= 3:
            yield from self._sample()

    def _sample(self) -> Iterator[Step]:
        model, seed, x0 = self.model, self.scenario.seed, long_run.centre(self.model)
        stable = attempt(_SAMPLING_BUDGET / 3, long_run.stable_states, model).value
        trapped = stable is not None and len(stable) > 1
        best = None
        for t_max in long_run.LENGTHS:
            yield Step(best and best.value, None, "Simulating")
            sampled = ask(_SAMPLING_BUDGET, rn.stationary, model, x0, t_max=t_max, seed=seed)
            best = sampled if long_run.is_settled(sampled.value) else best
            patience = _SAMPLING_BUDGET / (16 if trapped and not best else 6)
            if sampled.seconds > patience or sampled.refusal:
                break
        if best is None:
            cause = "takes too long to forget where it started"
            if trapped:
                cause = "has several stable states, and hardly ever leaves the one that it is in"
            raise NoPicture(
                f"This population {cause}; lower N to {solved_size(self.d):,} or less to see how "
                "it shares its time."
            )
        yield Step(best.result())

    def remarks(self, found: rn.Stationary) -> list[str]:
        sentences = []
        if found.std.max() < _HARD_TO_FIND:
            shares = zip(self.labels, found.mean, strict=True)
            place = ", ".join(f"{short(label)} {100 * share:.1f} %" for label, share in shares)
            sentences.append(f"The population stays close to {place}.")
        if found.t_max:
            sentences.append("From simulations" + ", slightly smoothed" * (self.d == 3) + ".")
        elif found.method in _APPROXIMATIONS:
            sentences.append(f"From the {_APPROXIMATIONS[found.method]}.")
        return sentences

    def table(self, found: rn.Stationary) -> Columns:
        columns = {name: getattr(found, name) for name in ("probability", "method", "t_max")}
        return by_type("x", self.labels, np.asarray(found.states)) | columns

    def code(self, found: rn.Stationary) -> str:
        options = f"method={found.method!r}"
        if t_max := long_run.requested_length(found):
            options = f"{list(long_run.centre(found.model))}, {options}, t_max={t_max}, seed=seed"
        return f"density = rn.stationary(model.replace(mu={found.model.mu!r}), {options})"
