"""Who takes over, and how long it takes, from every start and from the probe."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

import rpsnoise as rn

from ..analysis.absorption_map import centre, solved_map
from ..analysis.table import Tabular
from ..methods.choice import METHODS
from ..methods.existence import require_losses
from ..model.inputs.simplex import round_to_lattice
from ..model.model import Model
from ..runtime.control import scope
from ..runtime.refusals import NeverAbsorbs
from ..runtime.warning_classes import LongRunsWarning
from . import cache
from .budgets import Attempt, ask, attempt
from .long_waits import LONG_WAIT, generations, pilot
from .noise import face_argument
from .sentences import NoPicture, Wording
from .solved_faces import BUDGET, face_key, solve, solved_face, solvers
from .survey import Step, Survey

SAMPLED_MESHES = {2: (40, 160), 3: (15, 30)}
_RUNS, _RUNS_AT_PROBE = 100, 1000
_SAMPLING_BUDGET = 2.5
_MOST = 0.75
_SMALLER = "a lower N brings the picture back, but may have another winner."


class Solution(NamedTuple):
    maps: rn.AbsorptionMap
    at_probe: rn.Absorption | None = None
    coarse: bool = False
    settled: rn.QuasiStationary | None = None
    """Where the population waits, if that takes so long that the start hardly matters."""


def _forgets_start(maps: rn.AbsorptionMap) -> bool:
    """Whether most starts with every type lead to the same long wait, and the same winner."""
    mixed = maps.states.min(axis=1) > 0
    if not mixed.any():
        return False
    numbers = np.column_stack([maps.probability, maps.log_time / 10])[mixed]
    usual = np.median(np.nan_to_num(numbers), axis=0)
    is_usual = (abs(numbers - usual) < 0.02).all(axis=1)
    return bool(10 * usual[-1] > np.log(LONG_WAIT) and is_usual.mean() > _MOST)


def solved(model: Model, face: tuple[int, ...], method: str, mesh: int | None) -> rn.AbsorptionMap:
    """What `rn.absorption_map` gives, but from a solution that is held."""
    with scope():  # `Outcomes.remarks` words its warnings
        return solved_map(model, face, method, solved_face(model, face, method, mesh))


class Outcomes(Survey[Solution]):
    """Without mutation a face is never left, so its maps are those of a game of its own."""

    name, title, uses = "outcomes", "From every start", ("face", "seed", "start")
    wording: ClassVar[Wording] = {
        rn.PrecisionWarning: "",  # of a wait beyond the floats, which is shown by its logarithm
        LongRunsWarning: "From some starts, runs too rare to be simulated lengthen the wait.",
        rn.SamplingWarning: "From some starts, rare and long runs make the times less certain.",
        rn.FailureWarning: "",  # of blank starts, which `remarks` explains
    }

    def caption(self) -> str:
        alone = ", with only the triangle's three types present" * (self.d > 3)
        return (
            f"Each type's chance to win at <i>N</i> = {self.model.N:,}, and the mean time "
            f"until one has. The numbers are those at the probe{alone}."
        ) + self.shown_without_mutation

    def asked(self, model: Model) -> Model:
        return model.replace(mu=0.0)

    def _map_key(self, method: str) -> Hashable:
        return "map", face_key(self.model, self.scenario.face, method)

    @property
    def takes(self) -> str:  # type: ignore[override]
        """The numbers at a moved probe are there at once if this kernel holds the solution."""
        face = self.scenario.face
        for solver in solvers("absorption", self.model, x0=centre(self.model, face))[:1]:
            keys = self._map_key(solver.name), face_key(self.model, face, solver.name)
            if all(map(cache.holds, keys)):
                # A mesh may have to be refined for the new start.
                return "no time" if solver.whole_individuals else "a moment"
        return "seconds"

    @property
    def _probe(self) -> np.ndarray | None:
        """The start with only the face's types, if it has any of them."""
        x = np.array(self.scenario.start) * (centre(self.model, self.scenario.face) > 0)
        return x / x.sum() if x.any() else None

    def steps(self) -> Iterator[Step]:
        require_losses(self.model)
        model, face, x = self.model, self.scenario.face, self._probe
        for solver in solvers("absorption", model, x0=centre(model, face)):
            name, maps, mesh = solver.name, None, None
            for mesh in () if cache.holds(self._map_key(name)) else solver.coarse_meshes[:1]:
                maps = attempt(BUDGET, solved, model, face, name, mesh).value
                yield Step(maps and Solution(maps, coarse=True), 0.3, "Finer mesh")
            if fine := cache.held(self._map_key(name), partial(self._solve, name)):
                maps, mesh = fine, None
            if maps:
                probed = x is not None and attempt(BUDGET, solve, model, x, face, name, mesh)
                break
        else:
            yield Step(None, 0.5, "Simulating")
            maps = self._sample()
            options = {"runs": _RUNS_AT_PROBE, "seed": self.scenario.seed}
            probed = x is not None and ask(
                _SAMPLING_BUDGET, rn.absorption, model, round_to_lattice(x, model.N), **options
            )
        (settled,) = cache.held(
            self._map_key(f"settled, {maps.method}"), lambda: [self._settled(maps)]
        )
        yield Step(
            Solution(maps, probed.result() if probed and probed.value else None, False, settled)
        )

    def _settled(self, maps: rn.AbsorptionMap) -> rn.QuasiStationary | None:
        """The quasi-stationary state, unless the population leaves it soon, to wait on an edge."""
        for solver in solvers("quasi_stationary", self.model) if _forgets_start(maps) else ():
            if found := ask(BUDGET, rn.quasi_stationary, self.model, method=solver.name).value:
                return found if found.log_time > np.log(LONG_WAIT / 10) else None
        return None

    def _solve(self, method: str) -> rn.AbsorptionMap | None:
        tried = attempt(BUDGET, solved, self.model, self.scenario.face, method, None)
        if isinstance(tried.refusal, NeverAbsorbs):
            raise tried.refusal
        return tried.value

    def _sample(self) -> rn.AbsorptionMap:
        model, face, seed = self.model, self.scenario.face, self.scenario.seed
        few = pilot(model, round_to_lattice(centre(model, face), model.N), seed)
        if few and few.unfinished:
            raise NoPicture(
                f"At N = {model.N:,} the types can coexist for more than "
                f"{generations(few.t_max or 0)}; {_SMALLER}"
            )
        best: Attempt | None = None
        for mesh in SAMPLED_MESHES[len(face)] if few else ():
            options = {"mesh": mesh, "runs": _RUNS, "seed": seed}
            tried = ask(_SAMPLING_BUDGET, rn.absorption_map, model, face, **options)
            best = tried if tried.value or isinstance(tried.refusal, NeverAbsorbs) else best
            if not tried.value or tried.seconds > _SAMPLING_BUDGET / 5:
                break
        if best and (maps := best.result()):
            return maps
        raise NoPicture(
            f"At N = {model.N:,} takeovers are too slow to follow from every start; {_SMALLER}"
        )

    def remarks(self, found: Solution) -> list[str]:
        maps, sentences = found.maps, []
        if found.settled:
            sentences.append(
                "The wait is so long that only a start near the boundary matters. The last picture "
                "shows where the population is while it has all types, and so its ways out."
            )
        if maps.runs:
            sentences.append(
                f"From {maps.runs} simulated populations at each of {len(maps.states)} starts: "
                "chances are good to about 0.05, and borders may be sharper than they look."
            )
        is_blank = np.isnan(maps.probability if found.settled else maps.time).any()
        if is_blank and METHODS[maps.method].whole_individuals:
            sentences.append("From the blank starts, the population can stay mixed for ever.")
        elif is_blank:
            sentences.append("At the blank starts the outcome changes too sharply to be drawn.")
        if not found.at_probe and not found.coarse:
            sentences.append("Click elsewhere for numbers: the probe's own start has none.")
        return sentences

    def table(self, found: Solution) -> Tabular:
        return found.maps

    def present_table(self, found: Solution) -> Tabular | None:
        """The probe, as a map of one start."""
        if (point := found.at_probe) is None:
            return None
        names = ["probability", "time", "log_probability", "log_time"]
        names += [f"{name}_error" for name in names]
        row: dict[str, Any] = {name: np.array([getattr(point, name)]) for name in names}
        origin: dict[str, Any] = {"runs": point.runs, "warnings": point.warnings}
        return replace(found.maps, states=point.x0[None], **row, **origin)

    def public(self, found: Solution) -> dict[str, np.ndarray]:
        maps = found.maps
        x, probability = maps.states[:, maps.face], maps.probability[:, maps.face]
        return {"x": x, "probability": probability, "time": maps.time}

    def code(self, found: Solution) -> str:
        maps, at_probe = found.maps, found.at_probe
        options = of_probe = f"method={maps.method!r}"
        if maps.runs:
            mesh = len(np.unique(maps.states[:, maps.face[0]])) - 1
            options += f", mesh={mesh}, runs={maps.runs}, seed=seed"
            of_probe += f", runs={_RUNS_AT_PROBE}, seed=seed"
        text = f"outcomes = rn.absorption_map(model.replace(mu=0){face_argument(self)}, {options})"
        if found.settled:
            text += "\nsettled = rn.quasi_stationary(model.replace(mu=0), "
            text += f"{found.settled.method!r})"
        if at_probe is None:
            return text
        start = "x0" if self.d <= 3 else at_probe.x0.tolist()
        return f"{text}\nat_probe = rn.absorption(model.replace(mu=0), {start}, {of_probe})"
