"""A population that lives on while the sliders change it, and a cloud of populations like it."""

import threading
import time
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from statistics import median
from typing import NamedTuple

import ipywidgets as ipw
import numpy as np

from ...files.scenario import Scenario
from ...model.inputs.simplex import round_to_lattice
from ...runtime.control import scope
from ...runtime.warning_classes import category_of
from .. import budgets, jobs
from ..animation import Animation, Layer
from ..chart import Chart
from ..cloud import COUNT, MOST_DOTS, Cloud
from ..markup import colour, key, marker, number, short
from ..panel import Columns, Panel, Step
from ..simplex import Simplex
from ..wording import in_words
from . import living_figures as figures
from .common import by_type, mark_interval

_REMEMBERED = 10.0
"""The seconds of the past that the chart spans."""
_LONGEST_FRAME = 0.2
"""Seconds. After a pause or a stall, the population does not catch up."""
_WORDS_EVERY = 0.25
"""Seconds between changes of the numbers below the figures, so that they can be read."""
_LANE = jobs.Lane()
"""Frames and changes of the model take turns here, and wait for no other panel."""


class Moment(NamedTuple):
    """The populations as they are on screen."""

    time: float
    """Generations since the start."""
    x: np.ndarray
    """Frequencies, (populations, d). The first population is the one that is shown as dots."""


class Living(Panel):
    name, title, lane = "living", "A living population", _LANE
    shared = False

    def build(self) -> Sequence[ipw.Widget]:
        self._cloud: Cloud | None = None
        self._origin: Hashable = None
        """The types, start and seed of the cloud. When they change, it starts again."""
        self._restarts = 0
        self._last_frame = self._last_words = 0.0
        self._paces: deque[float] = deque(maxlen=15)
        """The generations a second that recent frames have reached."""
        self.animation = Animation(self._request, self._restart)
        # The words lag behind the frames, and catch up at a pause.
        self.animation.observe(lambda _: self._redraw(), "playing")
        self.dots = figures.Disc("Its individuals", 1.1)
        self.dots.tips = lambda x, y: self._counts() if x * x + y * y < 1.1 else ""
        self.history = Chart("time before now (generations)", "frequency", "Its recent past")
        self.history.limits("y", 0, 1, pad=0.02)
        self.cloud = figures.cloud_figure(self.d, f"{COUNT} such populations", COUNT)
        self.figures = [self.dots, self.history, self.cloud]
        return [*(figure.widget for figure in self.figures), self.animation.buttons]

    def key(self, scenario: Scenario) -> Hashable:
        return scenario.model, scenario.start, scenario.seed

    def describe(self, scenario: Scenario) -> str:
        N, d = scenario.model.N, scenario.model.game.n_types
        each = "an individual" if N <= MOST_DOTS else f"{number(N / MOST_DOTS)} individuals"
        where = "the probe" if d <= 3 else "the start"
        return (
            f"Press Play, then move a slider. A coloured dot is {each}. The cloud spreads from "
            f"{where}: the Fokker–Planck equation at work."
        )

    def compute(self, scenario: Scenario) -> Iterator[Step]:
        model = scenario.model
        origin = model.game.labels, scenario.start, scenario.seed, self._restarts
        cloud = self._cloud
        if cloud is None or origin != self._origin:
            cloud = Cloud(model, scenario.start, scenario.seed)
        elif model != cloud.model:
            cloud.change(model)
        self._cloud, self._origin = cloud, origin
        self._paces.clear()
        yield Step(Moment(cloud.time, cloud.x.copy()))

    def draw(self, result: Moment) -> None:
        if isinstance(self.cloud, figures.Disc):
            figures.draw_polygon(self.cloud, self.scenario.model.game.labels)
        self.animation.show(self._layers())
        self._show_words()

    def mark(self) -> None:
        self.history.limits("x", -self._remembered, 0)
        if isinstance(self.cloud, Simplex):
            self.cloud.label(self.scenario.model.game.labels, self.scenario.face)
            self.cloud.probe(self.scenario.start)
        elif isinstance(self.cloud, Chart):
            mark_interval(self.cloud, self.scenario)

    def show(self, scenario: Scenario, watched: bool) -> None:
        other_pace = scenario.setting("pace") != self.scenario.setting("pace")
        super().show(scenario, watched)
        if other_pace:  # The chart has another axis now, even while paused.
            self._paces.clear()
            self._redraw()

    def clear(self) -> None:
        super().clear()
        self._cloud, self.animation.playing = None, False
        self.animation.show([])

    def leave(self) -> None:
        self.animation.playing = False
        super().leave()

    def close(self) -> None:
        super().close()
        self._cloud = None
        self.animation.close()

    def table(self) -> Columns:
        moment, labels = self.result, self.scenario.model.game.labels
        return {"population": range(1, COUNT + 1), "t": moment.time} | by_type(
            "x", labels, moment.x
        )

    def code(self) -> str:
        return (
            "# Populations like those on screen after 20 generations, with other random numbers.\n"
            'cloud = np.array([\n    rn.trajectory(model, x0, t_max=20, method="leap", seed=i)'
            f".x[-1]\n    for i in range({COUNT})\n])"
        )

    # ----- Frames -----

    @property
    def _remembered(self) -> float:
        return _REMEMBERED * self.scenario.setting("pace")

    def _restart(self) -> None:
        with self._lock:
            self._restarts += 1
            self.start()

    def _redraw(self) -> None:
        def job() -> bool:
            with self._reporting(threading.Event()):
                if (layers := self._frame(moving=False)) is not None:
                    self.animation.show(layers)
            return False

        _LANE.add(job)

    def _request(self, moving: bool) -> None:
        def job() -> bool:
            layers = None
            budgets.on_compile.add(compiling)
            with self._reporting(threading.Event()):
                layers = self._frame(moving)
            budgets.on_compile.discard(compiling)
            self.animation.answer(layers)
            return False

        def compiling() -> None:
            self.say("Compiling, on first use only…")

        _LANE.add(job)

    def _frame(self, moving: bool) -> list[Layer] | None:
        """The next frame; None while the cloud has yet to hear of the present settings."""
        with self._lock:
            cloud, shown = self._cloud, self.result
            pace, remembered = self.scenario.setting("pace"), self._remembered
        if cloud is None or shown is None:
            return None
        warnings: list[str] = []
        if moving:
            now = time.monotonic()
            elapsed, self._last_frame = now - self._last_frame, now
            with scope() as warnings:
                passed = cloud.advance(pace * min(elapsed, _LONGEST_FRAME), remembered)
            if elapsed:
                self._paces.append(passed / elapsed)
        with self._lock:
            if self.result is not shown:
                return None
            self.result = Moment(cloud.time, cloud.x.copy())
            worded = (in_words(category_of(text), self.wording) for text in warnings)
            self._warnings = tuple(dict.fromkeys((*self._warnings, *worded)))
            due = time.monotonic() - self._last_words > _WORDS_EVERY
            if due or not moving or cloud.at_rest:
                self._show_words()
            return self._layers()

    def _layers(self) -> list[Layer]:
        if (cloud := self._cloud) is None:
            return []
        return [
            *figures.individuals(self.dots, cloud.dots()),
            *figures.history(self.history, *cloud.history(self._remembered)),
            *figures.cloud(self.cloud, cloud.x),
        ]

    # ----- Words -----

    def _counts(self) -> str:
        if (moment := self.result) is None:
            return ""
        model = self.scenario.model
        labels, counts = model.game.labels, round_to_lattice(moment.x[0], model.N)
        lines = (f"{short(labels[i])}: {counts[i]:,}" for i in figures.most_frequent(counts))
        return "\n".join(lines)

    def _show_words(self) -> None:
        if (cloud := self._cloud) is None:
            return
        self._last_words = time.monotonic()
        labels, x = cloud.model.game.labels, cloud.x
        present = (x > 0).sum(axis=1)
        wins = np.bincount(x[present == 1].argmax(axis=1), minlength=len(labels))

        def entry(i: int, text: str) -> str:
            return key(text, symbol=marker(i), ink=colour(i))

        counts = cloud.counts
        self.dots.bar.value = "".join(
            entry(i, f"{short(labels[i])} {counts[i]:,}") for i in figures.most_frequent(counts)
        )
        winners = "".join(entry(i, str(wins[i])) for i in figures.most_frequent(wins))
        mixed = key(f"mixed {(present > 1).sum()}", symbol="circle", ink=figures.CLOUD_INK)
        self.cloud.bar.value = f"{mixed}<span>· one type</span>{winners}"
        changed = cloud.changed_at
        since = "" if changed is None else f", changed at {_generations(changed)}"
        self.history.bar.value = f"Generation {_generations(cloud.time)}{since}"
        self.animation.at_rest = cloud.at_rest
        self.say(self._remark(cloud))

    def _remark(self, cloud: Cloud) -> str:
        if cloud.at_rest:
            return "One type has taken over in every population; raise μ, or restart."
        paces = list(self._paces)
        if len(paces) > 5 and (pace := median(paces)) < 0.7 * self.scenario.setting("pace"):
            return f"This computer manages about {number(pace, 2)} generations a second here."
        if cloud.model.mu == 0 and np.count_nonzero(cloud.x[0]) == 1:
            winner = short(cloud.model.game.labels[cloud.x[0].argmax()])
            return f"{winner} has taken over this population; raise μ, or restart."
        return ""


def _generations(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 1 else number(value, 2)
