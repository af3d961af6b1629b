"""Where the deterministic flow leads: its fixed points, and its limit cycle if there is one."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import rpsnoise as rn

from ..analysis.fixed_points import FixedPoints, kind_in_words
from ..analysis.table import by_type
from ..model import rates
from ..model.inputs.simplex import face_lattice, lies_on
from ..model.model import Model
from ..model.naming import number
from ..runtime.refusals import Refusal, TooManyTypes
from .budgets import attempt
from .sentences import Wording, in_words
from .survey import Columns, Step, Survey

_POINTS_BUDGET, _CYCLE_BUDGET = 1.5, 2.5
_OF_POINTS: Wording = {
    rn.SearchWarning: "There may be more fixed points than are shown.",
    TooManyTypes: "A game with this many types has too many fixed points to list.",
    Refusal: "The fixed points of this population are too hard to find, and are left out.",
}
_WITH_A_CYCLE: Wording = {
    rn.SearchWarning: "There may be other limit cycles too.",
    rn.PrecisionWarning: "So near its birth, the size of the cycle is uncertain.",
}
_WITHOUT_A_CYCLE: Wording = {
    rn.SearchWarning: "No limit cycle was found, but one cannot be ruled out here.",
    TooManyTypes: "With this many types, a limit cycle can be neither found nor ruled out.",
    Refusal: "The flow settles too slowly to tell whether it has a limit cycle; a larger μ helps.",
}


class Flow(NamedTuple):
    """The drift at the states x, and what attracts or repels it."""

    x: np.ndarray
    drift: np.ndarray
    fixed_points: Sequence[rn.FixedPoint] | None
    """None if the search was given up."""
    remarks: tuple[str, ...]
    """What the searches leave open, and what the figure leaves out."""
    cycle: rn.Trajectory | None = None


def flow(model: Model, face: Sequence[int]) -> Flow:
    """The flow on a face, and all fixed points."""
    d = model.game.n_types
    x = face_lattice(mesh := 100 if d == 2 else 12, face, d) / mesh
    x = x if d == 2 else x[(x > 0).sum(axis=1) == 3]
    search = attempt(_POINTS_BUDGET, rn.fixed_points, model)
    remarks = [in_words(doubt, _OF_POINTS) for doubt in search.doubts]
    if hidden := sum(not lies_on(face, point.points).any() for point in search.value or ()):
        some = "One fixed point lies" if hidden == 1 else f"{hidden} fixed points lie"
        remarks.append(f"{some} off this triangle.")
    points = None if search.value is None else tuple(search.value)
    return Flow(x, rates.drift(model, x), points, tuple(remarks))


def cycles(model: Model) -> list[rn.Trajectory]:
    """The limit cycle if there is one. A list, since None would mean an unfinished search."""
    cycle = rn.limit_cycle(model)
    return [] if cycle is None else [cycle]


class Drift(Survey[Flow]):
    """For two types, which cannot cycle."""

    name, title, uses = "drift", "Fixed points", ("face",)

    def caption(self) -> str:
        by_types = {
            2: "The first type spreads where the curve is above zero.",
            3: "Mutation can turn an outward spiral into a cycle.",
        }
        text = by_types.get(self.d, "The triangle shows the proportions among its three types.")
        return f"The flow at <i>μ</i>&nbsp;=&nbsp;{number(self.model.mu)}. {text}"

    def steps(self) -> Iterator[Step]:
        yield Step(flow(self.model, self.scenario.face))

    def remarks(self, found: Flow) -> Sequence[str]:
        return found.remarks

    def table(self, found: Flow) -> Columns:
        rows: list[tuple[Any, ...]] = [("flow", np.nan, x, None, None) for x in found.x]
        for p in found.fixed_points or ():
            rows += [(kind_in_words(p), np.nan, x, p.nash, p.ess) for x in p.points]
        if cycle := found.cycle:
            rows += [("cycle", t, x, None, None) for t, x in zip(cycle.t, cycle.x, strict=True)]
        kinds, times, states, nash, ess = zip(*rows, strict=True)
        columns = {"kind": kinds, "t": times} | by_type("x", self.labels, states)
        columns |= by_type("drift", self.labels, self.model.drift(states))
        return columns | {"nash": nash, "ess": ess}

    def public(self, found: Flow) -> dict[str, object]:
        points = found.fixed_points
        listed = None if points is None else FixedPoints(points, self.model)
        return {"fixed points": listed, "limit cycle": found.cycle}

    def code(self, found: Flow) -> str:
        lines = ["points = rn.fixed_points(model)"] * (found.fixed_points is not None)
        return "\n".join(lines + ["cycle = rn.limit_cycle(model)"] * bool(found.cycle))


class Cycle(Drift):
    """For three types and more."""

    name, title = "limit-cycle", "Limit cycle"

    def steps(self) -> Iterator[Step]:
        found = flow(self.model, self.scenario.face)
        yield Step(found, 0.5, "Looking for a cycle")
        search = attempt(_CYCLE_BUDGET, cycles, self.model)
        cycle = search.value[0] if search.value else None
        remarks = [in_words(d, _WITH_A_CYCLE if cycle else _WITHOUT_A_CYCLE) for d in search.doubts]
        if not cycle and not any(issubclass(d, rn.SearchWarning | Refusal) for d in search.doubts):
            remarks.insert(0, "No limit cycle here.")
        yield Step(found._replace(cycle=cycle, remarks=(*remarks, *found.remarks)))
