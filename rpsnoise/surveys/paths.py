"""One path by each of the ODE, the SDE and the individual-based simulation."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

import rpsnoise as rn

from ..analysis.sweep_result import Sweep
from ..analysis.table import Tabular
from ..methods.choice import METHODS
from ..methods.flow import ode
from .budgets import ask, attempt_alone
from .flow import Flow, flow
from .sentences import NoPicture, Wording, warnings_in_words
from .survey import Step, Survey

TITLES = {"ode": "Deterministic (ODE)", "sde": "Langevin (SDE)", "ibs": "Individuals (IBS)"}
_BUDGET, _SKETCH_BUDGET = 2.0, 0.5
_DOUBTS: dict[str, Wording] = {
    "ode": {
        rn.ApproximationWarning: "Selection is so strong that the flow is that of imitation.",
        rn.PrecisionWarning: "Where payoffs tie, the deterministic path is only approximate.",
    },
    "sde": {
        rn.TimeStepWarning: "Selection acts abruptly, so trust the simulation more than the SDE.",
        rn.ApproximationWarning: (
            "Single individuals matter here, so trust the simulation more than the SDE."
        ),
    },
}


class PathSet(NamedTuple):
    paths: dict[str, rn.Trajectory | None]
    """By method, as far as they have been run; None for one that is too long to follow."""
    flow: Flow | None = None

    @property
    def followed(self) -> list[rn.Trajectory]:
        return [path for path in self.paths.values() if path]


class Paths(Survey[PathSet]):
    name, title, takes = "trajectories", "Trajectories", "a moment"
    uses = "start", "seed", "t_max", "face"
    with_flow = False

    def caption(self) -> str:
        text = "Three paths from the probe. "
        text += "Noise pushes a finite population off the deterministic path."
        projected = self.with_flow and self.d > 3
        return text + " The triangles show the proportions among the face's types." * projected

    def steps(self) -> Iterator[Step]:
        scenario = self.scenario
        yield Step(self._sketch(), 0, "Running the ODE")
        background = flow(self.model, scenario.face) if self.with_flow else None
        paths: dict[str, rn.Trajectory | None] = {}
        for method in TITLES:
            if paths:
                doing = f"Running the {METHODS[method].title}"
                yield Step(PathSet(dict(paths), background), len(paths) / 3, doing)
            options = {"t_max": scenario.t_max, "method": method, "seed": scenario.seed}
            paths[method] = ask(_BUDGET, rn.trajectory, self.model, scenario.start, **options).value
        if not any(paths.values()):
            raise NoPicture("These paths are too long to follow; ask for fewer generations.")
        yield Step(PathSet(paths, background))

    def _sketch(self) -> PathSet | None:
        """The deterministic path at once, if it would wait for numba to compile or load code."""
        if ode.is_loaded():
            return None
        model, x0 = self.model, np.array(self.scenario.start)
        t = np.linspace(0, self.scenario.t_max, 1001)
        x = attempt_alone(_SKETCH_BUDGET, partial(ode.sketch, model, x0, t)).value
        if x is None:
            return None
        return PathSet({"ode": rn.Trajectory(model=model, method="ode", x0=x0, t=t, x=x)})

    def remarks(self, found: PathSet) -> list[str]:
        doubts = [
            sentence
            for path in found.followed
            for sentence in warnings_in_words(path.warnings, _DOUBTS.get(path.method, {}))
        ]
        return [*doubts, *(found.flow.remarks if found.flow else ())]

    def table(self, found: PathSet) -> Tabular:
        return Sweep(found.followed, self.scenario.seed)

    def public(self, found: PathSet) -> dict[str, rn.Trajectory]:
        return {path.method: path for path in found.followed}

    def code(self, found: PathSet) -> str:
        return (
            f"paths = {{\n    method: rn.trajectory(model, x0, t_max={self.scenario.t_max!r}, "
            f"method=method, seed=seed)\n    for method in {list(self.public(found))}\n}}"
        )


class PathsOverFlow(Paths):
    with_flow = True
