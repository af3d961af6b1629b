"""What the panels share that move one or two of the model's numbers across their range."""

import dataclasses
import itertools
import time
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from typing import ClassVar, NamedTuple

import ipywidgets as ipw
import numpy as np

from ...analysis.sweep_result import Failure, Sweep
from ...analysis.table import model_columns
from ...figures import description
from ...figures.curves import Curves
from ...figures.description import Band, Missing, Plot
from ...files.scenario import Scenario
from ...methods.registry import METHODS
from ...model.fingerprint import game_recipe
from ...model.games.kinds import Game
from ...model.model import Model
from ...model.settings import by_owner, model_settings
from ...runtime import control
from ...runtime.refusals import Refusal
from .. import described
from ..chart import Chart
from ..markup import number
from ..panel import Columns, Panel, Step
from ..picking import picks
from ..script import listed
from ..wording import NoPicture
from . import scan_points
from .scan_axes import Place, Varied, coarse_to_fine, varied
from .scan_points import ABSORPTION, NO_GAME, NO_RULE, STATIONARY, Point, Result

_REPORT = 0.3
"""Processor seconds between two partial results."""
_CALLS = {ABSORPTION: "rn.absorption", STATIONARY: "rn.stationary"}
_ESTIMATES = "probability", "time", "conditional_time", "mean", "std"
_FIELDS = "runs", *(name + part for name in _ESTIMATES for part in ("", "_error")), "abundance"
"""The fields that go into the table of data, of the results that have them."""


class Scan(NamedTuple):
    """The points that have been tried so far."""

    question: str
    axes: tuple[Varied, ...]
    points: dict[Place, Point]
    plots: tuple[Plot, ...] = ()
    """Of curves only. They are described where the points' models are at hand."""
    is_cut_short: bool = False

    def values(self, place: Place) -> tuple[float, ...]:
        """What the varied numbers are at a place."""
        return tuple(axis.values[i] for axis, i in zip(self.axes, place, strict=True))

    def answers(self) -> dict[Place, Result]:
        """The results, in the order of their places."""
        return {p: point.result for p, point in sorted(self.points.items()) if not point.gap}


class Models:
    """The models at the places of a scan. Each game is made once, as a group game takes a while."""

    def __init__(self, model: Model, question: str, axes: Sequence[Varied]) -> None:
        self._model = model if question == STATIONARY else model.replace(mu=0.0)
        self._axes = axes
        self._games: dict[Hashable, Game] = {}

    def at(self, place: Place) -> Model | str:
        """The model, or the reason that there is none."""
        changes = {axis.name: axis.values[i] for axis, i in zip(self._axes, place, strict=True)}
        population = {name: changes.pop(name) for name in ("N", "mu") if name in changes}
        model = self._model
        of_game, of_rule = by_owner(changes, model.game, model.rule)
        try:
            if (key := tuple(of_game.items())) not in self._games:
                self._games[key] = model.game.replace(**of_game) if of_game else model.game
            game = self._games[key]
            size = population.get("N", model.N)
            if not model.self_interaction and game.data.group_size > size:
                return NO_GAME
        except ValueError:
            return NO_GAME
        try:
            return model.replace(game=game, rule=model.rule.replace(**of_rule), **population)
        except ValueError:
            return NO_RULE


class Scanning(Panel):
    """One chart that fills in from coarse to fine. A click on it sets the varied numbers."""

    count: ClassVar[int]
    """The most values along an axis."""
    seconds: ClassVar[float]
    """The processor time after which no more points are begun."""

    def names(self, scenario: Scenario) -> tuple[str, ...]:
        """The numbers that vary."""
        raise NotImplementedError

    def question(self, scenario: Scenario) -> str:
        """One of the questions of `scan_points`."""
        raise NotImplementedError

    def plots(self, scan: Scan, models: dict[Place, Model], scenario: Scenario) -> tuple[Plot, ...]:
        """Whatever `draw` needs that is described from the models."""
        return ()

    def build(self) -> Sequence[ipw.Widget]:
        self.chart = picks(Chart("", ""), self._settings_at, both=True)
        self.figures = [self.chart]
        return [self.chart.widget]

    def axes(self, scenario: Scenario) -> tuple[Varied, ...]:
        """The values of each number that varies."""
        return tuple(varied(scenario, name, self.count) for name in self.names(scenario))

    def _settings_at(self, clicked: tuple[float, float]) -> dict[str, float]:
        if self.result is None:  # the axes on show are those of other settings
            return {}
        return {
            _unmistakable(axis.name, self.scenario.model): axis.rounded(value)
            for axis, value in zip(self.result.axes, clicked, strict=False)
        }

    def key(self, scenario: Scenario) -> Hashable:
        """The present values of the varied numbers are left out, so a click computes nothing."""
        model, question, axes = scenario.model, self.question(scenario), self.axes(scenario)
        ignored = [axis.name for axis in axes] + ["mu"] * (question != STATIONARY)
        fixed = tuple(item for item in model_settings(model).items() if item[0] not in ignored)
        middle = {axis.name: axis.values[len(axis.values) // 2] for axis in axes}
        middle = {name: value for name, value in middle.items() if name not in ("N", "mu")}
        game = model.game
        with suppress(ValueError):
            if of_game := by_owner(middle, game, model.rule).game:
                game = game.replace(**of_game)
        rule: object = model.rule if model.rule.user_function else type(model.rule)
        population = game_recipe(game) or game, rule, model.self_interaction, model.mutation
        sampling = (scenario.start, scenario.seed) if question in _CALLS else ()
        return question, axes, fixed, population, sampling

    def compute(self, scenario: Scenario) -> Iterator[Step]:
        question, axes = self.question(scenario), self.axes(scenario)
        scan, source = Scan(question, axes, {}), Models(scenario.model, question, axes)
        rounds = coarse_to_fine(axes)
        total = sum(map(len, rounds))
        models: dict[Place, Model] = {}
        spent = reported = 0.0
        for place in itertools.chain(*rounds):
            if spent > self.seconds:
                scan = scan._replace(is_cut_short=True)
                break
            clock = time.thread_time()
            model = source.at(place)
            spent += time.thread_time() - clock
            if isinstance(model, str):
                point = Point(gap=model)
            else:
                share = self.seconds / total
                point = scan_points.answer(question, model, scenario.start, scenario.seed, share)
                models[place] = model
            scan.points[place], spent = point, spent + point.seconds
            for message in point.result.warnings if point.result else ():
                control.warn(message)
            if spent > reported + _REPORT:
                reported, done = spent, max(spent / self.seconds, len(scan.points) / total)
                ready = len(scan.points) >= len(rounds[0]) and len(scan.answers()) > 1
                partial = self._described(scan, models, scenario) if ready else None
                yield Step(partial, min(done, 1), "Filling in")
        if len(scan.points) < len(rounds[0]) or len(scan.answers()) < 2:
            gaps = [point.gap for point in scan.points.values() if point.gap]
            reason = max(gaps, key=gaps.count) if gaps else scan_points.TOO_LARGE
            raise NoPicture(f"Over this range, {reason}.")
        yield Step(self._described(scan, models, scenario))

    def _described(self, scan: Scan, models: dict[Place, Model], scenario: Scenario) -> Scan:
        return scan._replace(points=dict(scan.points), plots=self.plots(scan, models, scenario))

    def remarks(self, scan: Scan) -> list[str]:
        """Where answers are missing and why, and whether the scan is as fine as it can be."""
        gaps: dict[str, list[Place]] = {}
        for place, point in sorted(scan.points.items()):
            if point.gap:
                gaps.setdefault(point.gap, []).append(place)
        sentences = [f"{self.where(scan, places)}, {gap}." for gap, places in gaps.items()]
        return sentences + ["A smaller population gives a finer picture."] * scan.is_cut_short

    def where(self, scan: Scan, places: list[Place]) -> str:
        """The beginning of a sentence about these places."""
        parts = []
        for i, axis in enumerate(scan.axes):
            values = sorted({axis.values[place[i]] for place in places})
            named = axis.axis(self.scenario.model)
            ends = " to ".join(dict.fromkeys(number(v) for v in (values[0], values[-1])))
            parts.append(f"{named.symbol or named.title} = {ends}")
        return f"In the gaps {'at' if len(places) == 1 else 'within'} {' and '.join(parts)}"

    def methods_key(self, scan: Scan) -> str:
        """The legend's entry on how the points were found."""
        results = list(scan.answers().values())
        titles = ", ".join(dict.fromkeys(METHODS[result.method].title for result in results))
        return f'<span class="rps-key">{titles}</span>'

    # ----- Exports -----

    def public_result(self) -> Sweep:
        """The points that have an answer, with the last axis varying fastest."""
        scan = self.result
        models = Models(self.scenario.model, scan.question, scan.axes)
        results = [
            dataclasses.replace(result, model=models.at(place))
            for place, result in scan.answers().items()
        ]
        return Sweep(results, self.scenario.seed)

    def table(self) -> Columns:
        """One row for each point that has an answer, with that point's own settings."""
        rows = [_row(result) for result in self.public_result()]
        return {name: [row[name] for row in rows] for name in rows[0]}

    def code(self) -> str:
        scan, variable = self.result, self.name.replace("-", "_")
        groups: dict[str, list[tuple[float, ...]]] = {}
        for place in scan.answers():
            call = _call(scan.question, scan.points[place])
            groups.setdefault(call, []).append(scan.values(place))
        base = "model" if scan.question == STATIONARY else "model.replace(mu=0)"
        lines = [f"names = {[axis.name for axis in scan.axes]}", f"{variable} = {{}}"]
        for call, points in groups.items():
            lines += [
                _assignment(points),
                "for point in points:",
                f"    changed = {base}.replace(**dict(zip(names, point)))",
                f"    {variable}[point] = {call}",
            ]
        return "\n".join(lines)


class ScanningCurves(Scanning):
    """Curves against one number."""

    count, seconds = 33, 4.0

    def curve_plots(self, curves: Curves[Result], scenario: Scenario) -> Sequence[Plot]:
        """The pictures that the panel can show of these results."""
        raise NotImplementedError

    def shown(self, result: Result) -> Result:
        """The result, with NaN for what is too uncertain to be drawn."""
        return result

    def plots(self, scan: Scan, models: dict[Place, Model], scenario: Scenario) -> tuple[Plot, ...]:
        results = [
            Failure(model, "", Refusal(point.gap))
            if (point := scan.points[place]).gap
            else dataclasses.replace(self.shown(point.result), model=model)
            for place, model in sorted(models.items())
        ]
        (across,) = scan.axes
        x = dataclasses.replace(across.axis(scenario.model), limits=across.edges())
        # A sentence says why points are missing, so they need no crosses. Bands would reach across
        # the gaps, and those of many types would cover each other.
        banded = len(scan.answers()) == len(models) and scenario.model.game.n_types <= 3
        left_out = Missing if banded else Missing | Band
        no_key = ["missing"] if banded else ["missing", "band"]
        return tuple(
            dataclasses.replace(
                plot,
                frame=description.Chart(x, plot.frame.y),  # type: ignore[union-attr]
                marks=[mark for mark in plot.marks if not isinstance(mark, left_out)],
                keys=[key for key in plot.keys if key.marker not in no_key],
            )
            for plot in self.curve_plots(Curves(results), scenario)
        )

    def show_plot(self, plot: Plot, *remarks: str) -> None:
        """Draw one of the result's plots."""
        described.draw(self.chart, plot)
        self.legend.value = described.legend(plot) + self.methods_key(self.result)
        self.say(*remarks, *self.remarks(self.result))

    def mark(self) -> None:
        if self.result is None:
            return self.chart.hide("present", "present label")
        (across,) = self.result.axes
        value = model_settings(self.scenario.model)[across.name]
        axis = across.axis(self.scenario.model)
        self.chart.rule("present", value, f"{axis.symbol or axis.title} = {number(value, 5)}")


def _unmistakable(name: str, model: Model) -> str:
    """A game's parameter may have the name of one of a page's settings, such as `start`."""
    return f"game.{name}" if name in model.game.parameters else name


def _row(result: Result) -> Columns:
    labels = result.model.game.labels
    row = model_columns(result.model) | {"method": result.method}
    for field in _FIELDS:
        if (values := getattr(result, field, None)) is None:
            continue
        if np.ndim(values) == 0:
            row[field] = values
        elif np.ndim(values) == 1:
            row |= {f"{field}[{label}]": v for label, v in zip(labels, values, strict=True)}
        else:
            pairs = itertools.permutations(range(len(labels)), 2)
            row |= {f"{field}[{labels[j]} among {labels[k]}]": values[k, j] for k, j in pairs}
    return row


def _call(question: str, point: Point) -> str:
    """The Python that gives this point's result for the model `changed`."""
    if question not in _CALLS:
        return "rn.fixation(changed)"
    sampled = point.result.seed is not None
    arguments = ["changed", *["x0"] * (sampled or question == ABSORPTION)]
    arguments += [f"{name}={value!r}" for name, value in point.options] + ["seed=seed"] * sampled
    return f"{_CALLS[question]}({', '.join(arguments)})"


def _assignment(points: list[tuple[float, ...]]) -> str:
    """The lines that list the points; for a full grid, by its two sides."""
    sides = [sorted(set(values)) for values in zip(*points, strict=True)]
    if len(sides) == 1:
        return f"{listed('values', sides[0])}\npoints = [(value,) for value in values]"
    if len(points) < len(sides[0]) * len(sides[1]):
        return listed("points", points)
    grid = "points = [(x, y) for x in across for y in up]"
    return f"{listed('across', sides[0])}\n{listed('up', sides[1])}\n{grid}"
