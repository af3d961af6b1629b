"""The surveys that move one or two of the model's numbers across their range."""

import dataclasses
import itertools
import time
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import ClassVar, NamedTuple

from ..analysis.sweep_result import Failure, Sweep
from ..analysis.table import model_columns
from ..files.scenario import Scenario
from ..methods.existence import require_losses
from ..model.fingerprint import game_recipe
from ..model.games.kinds import Game
from ..model.model import Model
from ..model.naming import symbol
from ..model.settings import by_owner
from ..pages.scan import MEAN, TIME, WINS
from ..runtime.refusals import Refusal
from ..runtime.warning_classes import InputWarning, PrecisionWarning, SamplingWarning
from . import scan_points
from .across import Across
from .scan_axes import Place, Varied, coarse_to_fine, scan_axes
from .scan_points import ABSORPTION, ABUNDANCE, NO_GAME, NO_RULE, STATIONARY, Point, Result
from .script import listed
from .sentences import NoPicture, Wording, span, warnings_in_words
from .survey import Columns, Step, Survey

_REPORT = 0.3
"""Processor seconds between two partial results."""
_CALLS = {ABSORPTION: "rn.absorption", STATIONARY: "rn.stationary"}
_PATIENCE = 4
_PRESENT_SECONDS = 0.3
_ESTIMATES = (
    "probability",
    "time",
    "conditional_time",
    "mean",
    "std",
    "log_probability",
    "log_time",
    "log_conditional_time",
)
_FIELDS = (
    "method",
    "runs",
    *(name + part for name in _ESTIMATES for part in ("", "_error")),
    "abundance",
)
"""The fields that go into the table of data, of the results that have them."""


class Scan(NamedTuple):
    """The points that have been tried so far."""

    axes: tuple[Varied, ...]
    points: dict[Place, Point]
    is_cut_short: bool = False
    present: Point | None = None
    """At the present values of the varied numbers, if there is an answer."""

    def values(self, place: Place) -> tuple[float, ...]:
        """What the varied numbers are at a place."""
        return tuple(axis.values[i] for axis, i in zip(self.axes, place, strict=True))

    def answers(self) -> dict[Place, Result]:
        """The results, in the order of their places."""
        return {p: point.result for p, point in sorted(self.points.items()) if not point.gap}


class Models:
    """The models at the places of a scan. Each game is made once, as a group game takes a while."""

    def __init__(self, model: Model, axes: Sequence[Varied]) -> None:
        self._model = model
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


class Scanning(Across[Scan]):
    """Points that fill in from coarse to fine."""

    axes_from: ClassVar[tuple[str, ...]]
    """The page's settings that name the numbers which vary."""
    count, seconds = 33, 4.0
    """The most values along an axis, and the processor time after which no point is begun."""
    question: str
    """One of the questions of `scan_points`."""

    def __init__(self, scenario: Scenario, earlier: Survey | None = None) -> None:
        self.scenario = scenario
        self.varied = self.settings(self.axes_from)
        self.axes = scan_axes(scenario, self.varied, self.count)
        if self.question in _CALLS:
            self.uses = "start", "seed"
        super().__init__(scenario, earlier)

    def asked(self, model: Model) -> Model:
        return model if self.question == STATIONARY else model.replace(mu=0.0)

    @cached_property
    def curves_key(self) -> Hashable:
        return super().curves_key, self.question, self.axes

    @property
    def game_and_rule(self) -> tuple[object, object]:
        game, rule = self.model.game, self.model.rule
        middle = {axis.name: axis.values[len(axis.values) // 2] for axis in self.axes}
        middle = {name: value for name, value in middle.items() if name not in ("N", "mu")}
        with suppress(ValueError):
            of_game, of_rule = by_owner(middle, game, rule)
            game = game.replace(**of_game) if of_game else game
            rule = rule.replace(**of_rule) if rule.user_function else rule
        return game_recipe(game) or game, rule if rule.user_function else type(rule)

    @cached_property
    def _models(self) -> Models:
        return Models(self.model, self.axes)

    def across(self) -> Iterator[Step]:
        if self.question != STATIONARY:
            require_losses(self.model)
        scan, rounds = Scan(self.axes, {}), coarse_to_fine(self.axes)
        total, (start, seed) = sum(map(len, rounds)), self.settings(("start", "seed"))
        spent = reported = 0.0
        for place in itertools.chain(*rounds):
            # Without the first round there is no picture, so it may take longer.
            if spent > self.seconds * (_PATIENCE if len(scan.points) < len(rounds[0]) else 1):
                scan = scan._replace(is_cut_short=True)
                break
            clock = time.thread_time()
            model = self._models.at(place)
            spent += time.thread_time() - clock
            if isinstance(model, str):
                point = Point(gap=model)
            else:
                point = scan_points.answer(self.question, model, start, seed, self.seconds / total)
            scan.points[place], spent = point, spent + point.seconds
            if spent > reported + _REPORT:
                reported, done = spent, max(spent / self.seconds, len(scan.points) / total)
                ready = len(scan.points) >= len(rounds[0]) and len(scan.answers()) > 1
                so_far = scan._replace(points=dict(scan.points)) if ready else None
                yield Step(so_far, min(done, 1), "Filling in")
        if len(scan.points) < len(rounds[0]) or len(scan.answers()) < 2:
            gaps = [point.gap for point in scan.points.values() if point.gap]
            reason = max(gaps, key=gaps.count) if gaps else scan_points.TOO_LARGE
            raise NoPicture(f"Over this range, {reason}.")
        yield Step(scan)

    def at_present(self, found: Scan) -> Point | None:
        start, seed = self.settings(("start", "seed"))
        point = scan_points.answer(self.question, self.model, start, seed, _PRESENT_SECONDS)
        return None if point.gap else point

    def present_result(self, scan: Scan) -> Result:
        """None if there is none."""
        return scan.present and dataclasses.replace(scan.present.result, model=self.model)

    def results(self, scan: Scan) -> list[Result]:
        """A result or a failure for each point that has a model; the last axis varies fastest."""
        return [
            Failure(model, "", Refusal(point.gap))
            if point.gap
            else dataclasses.replace(point.result, model=model)
            for place, point in sorted(scan.points.items())
            if not isinstance(model := self._models.at(place), str)
        ]

    def remarks(self, found: Scan) -> list[str]:
        """Where answers are missing and why, and whether the scan is as fine as it can be."""
        gaps: dict[str, list[tuple[float, ...]]] = {}
        for place, point in sorted(found.points.items()):
            if point.gap:
                gaps.setdefault(point.gap, []).append(found.values(place))
        sentences = []
        for gap, points in gaps.items():
            along = zip(self.varied, zip(*points, strict=True), strict=True)
            where = " and ".join(span(symbol(name), own, "to") for name, own in along)
            sentences.append(
                f"In the gaps {'at' if len(points) == 1 else 'within'} {where}, {gap}."
            )
        sentences += ["A smaller population gives a finer picture."] * found.is_cut_short
        for result in filter(None, [*found.answers().values(), self.present_result(found)]):
            sentences += warnings_in_words(result.warnings, self.wording)
        return sentences

    def public(self, found: Scan) -> Sweep:
        answers = [each for each in self.results(found) if not isinstance(each, Failure)]
        return Sweep(answers, self.scenario.seed)

    def table(self, found: Scan) -> Columns:
        """One row for each point that has an answer, with that point's own settings."""
        return self._rows(list(self.public(found)))

    def present_table(self, found: Scan) -> Columns | None:
        return self._rows([self.present_result(found)]) if found.present else None

    def _rows(self, answers: Sequence[Result]) -> Columns:
        settings = [model_columns(result.model) for result in answers]
        columns = {name: [row[name] for row in settings] for name in settings[0]}
        return columns | self.columns(answers, [f for f in _FIELDS if hasattr(answers[0], f)])

    def code(self, found: Scan) -> str:
        variable = self.name.replace("-", "_")
        groups: dict[str, list[tuple[float, ...]]] = {}
        for place in found.answers():
            call = _call(self.question, found.points[place])
            groups.setdefault(call, []).append(found.values(place))
        base = "model" if self.question == STATIONARY else "model.replace(mu=0)"
        lines = [f"names = {list(self.varied)}", f"{variable} = {{}}"]
        for call, points in groups.items():
            lines += [
                _assignment(points),
                "for point in points:",
                f"    changed = {base}.replace(**dict(zip(names, point)))",
                f"    {variable}[point] = {call}",
            ]
        if found.present:
            lines += [f"changed = {base}", f"present = {_call(self.question, found.present)}"]
        return "\n".join(lines)


class ScanCurves(Scanning):
    """Who wins, the time or the long-run mean. The menus choose among the first two at no cost."""

    name, title = "scan", "Scan"
    axes_from: ClassVar[tuple[str, ...]] = ("over",)
    shows = "quantity", "of_type"
    wording: ClassVar[Wording] = {
        PrecisionWarning: "",  # of a wait beyond the floats, which is drawn by its logarithm
        InputWarning: "At small N the start, rounded to whole individuals, lacks a type.",
        SamplingWarning: "Some points rest on few events, and are less certain than they look.",
    }

    def caption(self) -> str:
        text = {
            WINS: "How often each type takes over from the start.",
            TIME: "How long each type needs to take over from the start, when it does.",
            MEAN: "How common each type is in the long run.",
        }[self.scenario.setting("quantity")]
        return f"{text} Click to set the value.{self._about_mutation()}"

    @property
    def question(self) -> str:  # type: ignore[override]
        if self.scenario.setting("quantity") != MEAN:
            return ABSORPTION
        mutates = "mu" in self.varied or self.scenario.model.arising.any_type
        return STATIONARY if mutates else ABUNDANCE

    def _about_mutation(self) -> str:
        if self.question == ABUNDANCE:
            return " <b>With <i>μ</i> = 0, this is the limit of rare mutations.</b>"
        return self.shown_without_mutation if self.question == ABSORPTION else ""


class ScanMap(ScanCurves):
    name, title, axes_from = "scan-map", "Map", ("over", "and_over")
    count, seconds = 25, 5.5

    def caption(self) -> str:
        shown = f"<type {self.scenario.setting('of_type')}>"
        text = {
            WINS: f"How often {shown} takes over from the start.",
            TIME: "How long it takes from the start until one type has won.",
            MEAN: f"How common {shown} is in the long run.",
        }[self.scenario.setting("quantity")]
        return f"{text} Click to set both values.{self._about_mutation()}"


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
