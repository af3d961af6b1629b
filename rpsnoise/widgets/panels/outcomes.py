"""Who takes over, and how long it takes, from every start."""

from collections.abc import Hashable, Iterator, Sequence
from html import escape
from typing import ClassVar, NamedTuple

import ipywidgets as ipw
import numpy as np

import rpsnoise as rn

from ...files.scenario import Scenario
from ...methods.estimates import Estimate
from ...model.inputs.simplex import round_to_lattice
from ...model.model import Model
from ...runtime.control import scope
from ...runtime.refusals import NeverAbsorbs, Refusal
from ..budgets import attempt
from ..colourmaps import Scale
from ..markup import colour, name, number, type_keys
from ..panel import Columns, Panel, Step
from ..picking import sets_start
from ..simplex import Simplex, mesh_states
from ..wording import NoPicture, Wording
from . import fields
from .absorption import absorbing
from .common import SAMPLING, by_type, interval, mark_interval, population
from .waiting import LONG_WAIT, generations, pilot

_MESH = {2: 400, 3: 120}
_SAMPLED_MESHES = {2: (40, 160), 3: (15, 30)}
_RUNS, _RUNS_AT_PROBE = 100, 1000
_SAMPLING_BUDGET = 2.5
_MOST_BLANK = 0.1
"""The share of a map that the meshes may leave open, before simulations take their place."""


class Maps(NamedTuple):
    """Absorption from the starts x, (n, types of the face); NaN where there is no answer."""

    method: str
    x: np.ndarray
    probability: np.ndarray
    time: np.ndarray
    coarse: bool = False

    @property
    def blank(self) -> float:
        """The share of the mixed starts that have no answer."""
        return float(np.isnan(self.time[self.x.max(axis=1) < 1]).mean())


class Solution(NamedTuple):
    maps: Maps
    start: tuple[float, ...] = ()
    """The probe for which `at_probe` holds."""
    at_probe: Estimate | None = None


def solved_maps(model: Model, face: tuple[int, ...], mesh: int | None) -> Maps:
    d = len(face)
    x = mesh_states(min(model.N, _MESH[d]) if d == 2 else _MESH[d], range(d), d)
    probability, time = fields.field(model, face, mesh).values(x)
    return Maps(fields.solver(model.N, d) or "", x, probability, time, mesh is not None)


def solved_at(model: Model, face: tuple[int, ...], x: np.ndarray) -> Estimate:
    return fields.field(model, face).at(x)


def _counts(model: Model, face: Sequence[int], x: np.ndarray) -> np.ndarray:
    counts = np.zeros(model.game.n_types, int)
    counts[list(face)] = round_to_lattice(x, model.N)
    return counts


def sampled_at(
    model: Model, face: tuple[int, ...], x: np.ndarray, runs: int, seed: int
) -> Estimate:
    """Runs from the frequencies x of the face's types, all of which must end."""
    start, t_max = _counts(model, face, x), LONG_WAIT / 10
    found = rn.absorption(
        model, start, method="leap", runs=runs, t_max=t_max, seed=seed, **SAMPLING
    )
    if found.unfinished:
        raise _coexistence(model, face, t_max)
    values = (getattr(found, field) for field in Estimate._fields)
    return Estimate._make(value[list(face)] if np.ndim(value) else value for value in values)


def sampled_maps(model: Model, face: tuple[int, ...], mesh: int, seed: int) -> Maps:
    x = mesh_states(mesh, range(len(face)), len(face))
    found = [sampled_at(model, face, start, _RUNS, seed) for start in x]
    probability, time = np.array([f.probability for f in found]), np.array([f.time for f in found])
    return Maps("leap", x, probability, time)


def _coexistence(model: Model, face: Sequence[int], at_least: float) -> NoPicture:
    return NoPicture(
        f"At N = {model.N:,} the types can coexist for more than {generations(at_least)}; lower N "
        f"to {fields.round_small_size(len(face)):,} or less to see who wins in the end."
    )


def _on_face(scenario: Scenario) -> np.ndarray | None:
    """The probe's proportions among the face's types, if it has any of them."""
    part = np.array(scenario.start)[list(scenario.face)]
    return part / part.sum() if part.any() else None


class Outcomes(Panel):
    """Without mutation a face is never left, so its maps are those of a game of its own."""

    name, title = "outcomes", "From every start"
    wording: ClassVar[Wording] = {
        rn.PrecisionWarning: "Some waits exceed 10³⁰⁸ generations.",
        rn.SamplingWarning: "From some starts, rare and long runs make the times less certain.",
    }

    def build(self) -> Sequence[ipw.Widget]:
        self.maps = [sets_start(Simplex()) for _ in range(4) if self.d > 2]
        axes = {"probability to win": "", "time (generations)": "y"} if self.d == 2 else {}
        self.charts = [interval(label, log=log) for label, log in axes.items()]
        self.figures = [*self.maps, *self.charts]
        return [figure.widget for figure in self.figures]

    def key(self, scenario: Scenario) -> Hashable:
        return population(scenario.model), scenario.model.N, scenario.face, scenario.seed

    def shared_key(self, scenario: Scenario) -> Hashable:
        return self.key(scenario), scenario.start

    def show(self, scenario: Scenario, watched: bool) -> None:
        # The numbers at a moved probe are there at once only if this kernel holds the solution.
        if scenario.start != self.scenario.start and not self.sentence and not self._is_held():
            self.outdate()
        super().show(scenario, watched)

    def _is_held(self) -> bool:
        if self.ending != "picture" or self.result.maps.method == "leap":
            return False
        return fields.known(self.scenario.model.replace(mu=0.0), self.scenario.face) is not None

    def describe(self, scenario: Scenario) -> str:
        text = (
            f"Each type's chance to win at <i>N</i> = {scenario.model.N:,}, and the mean time "
            "until one has. The numbers are those at the probe"
        )
        text += ", with only the triangle's three types present." if self.d > 3 else "."
        return text + absorbing(scenario.model)

    def compute(self, scenario: Scenario) -> Iterator[Step]:
        model, face, seed = scenario.model.replace(mu=0.0), scenario.face, scenario.seed
        on_meshes = fields.solver(model.N, len(face)) == "pde"
        if on_meshes:
            rough = attempt(fields.BUDGET, solved_maps, model, face, fields.COARSE_MESHES[0]).value
            good = rough and rough.blank < _MOST_BLANK
            yield Step(Solution(rough) if rough and good else None, 0.3, "Finer mesh")
        maps = attempt(fields.BUDGET, solved_maps, model, face, None).value
        if maps and not on_meshes and maps.blank == 1:
            raise NeverAbsorbs
        if maps is None or (on_meshes and maps.blank > _MOST_BLANK):
            yield Step(None, 0.5, "Simulating")
            maps = self._sample(model, face, seed)
        at_probe = None
        if (x := _on_face(scenario)) is not None and maps.method == "leap":
            at_probe = attempt(_SAMPLING_BUDGET, sampled_at, model, face, x, _RUNS_AT_PROBE, seed)
        elif x is not None:
            at_probe = attempt(fields.BUDGET, solved_at, model, face, x)
        estimate = at_probe.result() if at_probe and at_probe.value else None
        yield Step(Solution(maps, scenario.start, estimate))

    def _sample(self, model: Model, face: tuple[int, ...], seed: int) -> Maps:
        centre = _counts(model, face, np.full(len(face), 1 / len(face)))
        few = pilot(model, centre, seed)
        if few and few.unfinished:
            raise _coexistence(model, face, few.t_max or 0)
        best = None
        for mesh in _SAMPLED_MESHES[len(face)] if few else ():
            sampled = attempt(_SAMPLING_BUDGET, sampled_maps, model, face, mesh, seed)
            best = sampled if sampled.value or not best else best
            if not sampled.value or sampled.seconds > _SAMPLING_BUDGET / 5:
                break
        if best and (maps := best.result()):
            return maps
        raise NoPicture(
            f"At N = {model.N:,} takeovers are too slow to follow from every start; lower N to "
            f"{fields.round_small_size(len(face)):,} or less."
        )

    def draw(self, result: Solution) -> None:
        maps = result.maps
        time = np.minimum(maps.time, np.finfo(float).max)
        if self.maps:
            for figure, values in zip(self.maps, maps.probability.T, strict=False):
                figure.heatmap(values, Scale(0, 1))
            longest = np.nanmax(time)
            if longest < LONG_WAIT:
                self.maps[3].heatmap(time, Scale(0, longest, "magma"))
            else:
                scale = Scale(0, np.log10(longest), "magma", log=True)
                self.maps[3].heatmap(np.log10(np.maximum(time, 1)), scale)
        else:
            chance, wait = self.charts
            chance.limits("y", 0, 1, pad=0.02)
            chance.line("chance", maps.x[:, 0], maps.probability.T, [colour(0), colour(1)])
            wait.fit("y", time)
            wait.line("time", maps.x[:, 0], np.minimum(time, 1e308))
            self.legend.value = type_keys(self.scenario.model.game.labels, range(2))

    def mark(self) -> None:
        scenario, labels = self.scenario, self.scenario.model.game.labels
        for figure in self.maps:
            figure.label(labels, scenario.face)
            figure.probe(scenario.start)
        for chart in self.charts:
            mark_interval(chart, scenario)
        if self.result is None:
            return
        estimate = self._at_probe()
        titles = [f"{name(labels, i)} wins" for i in scenario.face]
        wait = "Generations until one has won"
        if estimate:
            sampled = self.result.maps.method == "leap"
            digits = 2 if sampled else 3
            for i, chance in enumerate(estimate.probability):
                titles[i] += f": {_chance(chance, estimate.probability_error[i], digits)}"
            time = "over 10³⁰⁸" if np.isinf(estimate.time) else number(estimate.time, digits)
            wait = f"{escape(time)} generations"
        for shown, title in zip(
            self.figures, [*titles[: len(self.figures) - 1], wait], strict=True
        ):
            shown.title.value = title
        self.say(*self._remarks_on(self.result.maps, estimate))

    def _remarks_on(self, maps: Maps, estimate: Estimate | None) -> Iterator[str]:
        if maps.method == "leap":
            yield (
                f"From {_RUNS} simulated populations at each of {len(maps.x)} starts: chances are "
                "good to about 0.05, and borders may be sharper than they look."
            )
        if maps.blank and maps.method == "exact":
            yield "From the blank starts, the population can stay mixed for ever."
        elif maps.blank:
            yield "At the blank starts the outcome changes too sharply to be drawn."
        if not estimate and not maps.coarse:
            yield "Click elsewhere for numbers: the probe's own start has none."

    def _at_probe(self) -> Estimate | None:
        scenario, x = self.scenario, _on_face(self.scenario)
        if scenario.start == self.result.start:
            return self.result.at_probe
        field = fields.known(scenario.model.replace(mu=0.0), scenario.face)
        if field is None or x is None or self.result.maps.method == "leap":
            return None
        try:
            with scope():  # its one warning is of an infinite time, which the title words
                return field.at(x)
        except Refusal:
            return None

    def table(self) -> Columns:
        maps = self.result.maps
        labels = [self.scenario.model.game.labels[i] for i in self.scenario.face]
        return (
            by_type("x", labels, maps.x)
            | by_type("probability", labels, maps.probability)
            | {"time": maps.time, "method": maps.method, "mu": 0.0}
            | {"runs": _RUNS if maps.method == "leap" else 0}
            | {"status": "coarse" if maps.coarse else "done"}
        )

    def public_result(self) -> dict[str, object]:
        maps = self.result.maps
        return {"x": maps.x, "probability": maps.probability, "time": maps.time}

    def code(self) -> str:
        method, face = self.result.maps.method, list(self.scenario.face)
        options = f", runs={_RUNS}, seed=seed" if method == "leap" else ""
        spread = f"    x = x @ np.eye({self.d})[{face}]  # the other types are absent\n"
        text = (
            f"def outcome(x):\n{spread * (self.d > 3)}"
            f"    return rn.absorption(model.replace(mu=0), x, method={method!r}{options})"
        )
        if method == "leap" or not self._at_probe():
            return text
        probe = "x0" if self.d <= 3 else f"np.take(x0, {face}) / np.take(x0, {face}).sum()"
        return f"{text}\n\nat_probe = outcome({probe})"


def _chance(value: float, error: float, digits: int) -> str:
    """A probability, without digits that are lost in its error."""
    if value < 2 * error:
        return f"below {number(value + 2 * error, 1)}"
    if error > 1e-6 and value > 1 - 2 * error:
        return f"over {1 - float(f'{1 - value + 2 * error:.1g}'):.6g}"
    return number(value, digits)
