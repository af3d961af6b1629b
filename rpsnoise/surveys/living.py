"""A population that lives on while the sliders change it, and a cloud of populations like it."""

import time
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

import numpy as np

from ..analysis.table import by_type
from ..files.scenario import Scenario
from ..methods.sampling.populations import Populations
from ..model.inputs.simplex import round_to_lattice
from ..model.model import Model
from ..model.naming import number, short
from .survey import Columns, Step, Survey

COUNT = 300
"""The number of populations. The first of them is shown individual by individual."""
MOST_DOTS = 1000
MOMENTS = 300
"""How many past states of the first population are kept."""
_REMEMBERED = 10.0
"""The seconds of the past that the chart spans."""
_LONGEST_FRAME = 0.2
"""Seconds. After a pause or a stall, the population does not catch up."""
_WORK = 0.012
"""The seconds that one frame may spend on the dynamics. If they are too few, time slows down."""


class Cloud(Populations):
    """`COUNT` populations from one start. It takes the same memory however long it runs."""

    def __init__(self, model: Model, start: Sequence[float], seed: int) -> None:
        super().__init__(model, np.array(start), COUNT, seed)
        self.model = model
        self.changed_at: float | None = None
        """The generation at which the model last changed."""
        self.past = deque([(0.0, self.x[0].copy())], maxlen=MOMENTS)
        """Generations, each with the first population's frequencies."""
        self._chance = np.random.default_rng(seed)
        self._dots = np.empty(0, int)
        self._stride, self._quickest = self._shortest_stride, np.inf
        """The generations of one call of the dynamics, and the fewest seconds that one took."""

    @property
    def counts(self) -> np.ndarray:
        """The first population in whole individuals. Leaps count only the rare types one by one."""
        return round_to_lattice(self.x[0], self.model.N)

    @property
    def at_rest(self) -> bool:
        """Whether every population has one type, and no mutation can bring another."""
        return not self.model.arising.any_type and bool(((self.x > 0).sum(axis=1) == 1).all())

    @property
    def _shortest_stride(self) -> float:
        """Generations that take little time even if every event is simulated."""
        return min(0.01, 100 / self.model.N)

    def change(self, model: Model) -> None:
        """Go on under another model with the same types."""
        super().change(model)
        self.model, self.changed_at = model, self.time or None
        self._stride, self._quickest = self._shortest_stride, np.inf

    def live(self, generations: float, remembered: float) -> float:
        """Let up to `generations` pass, and return how many did in the time of a frame.

        `past` is thinned so that it can span the last `remembered` generations.
        """
        left, deadline = generations, time.perf_counter() + _WORK
        while left > 0 and (began := time.perf_counter()) < deadline:
            stride = min(left, self._stride)
            self.advance(stride)
            left -= stride
            seconds = time.perf_counter() - began
            # If even the shortest call is slow, a longer one may cost no more.
            self._quickest = min(self._quickest, seconds)
            if seconds > max(_WORK, 2 * self._quickest):
                self._stride = max(stride / 2, self._shortest_stride)
            elif seconds < max(_WORK / 2, 1.4 * self._quickest):
                self._stride = max(2 * stride, self._stride)
        if self.time - self.past[-1][0] >= remembered / MOMENTS:
            self.past.append((self.time, self.x[0].copy()))
        return generations - left

    def history(self, remembered: float) -> tuple[np.ndarray, np.ndarray]:
        """The first population's recent times, from -`remembered` to 0, and its frequencies."""
        moments = [each for each in self.past if 0 < self.time - each[0] <= remembered]
        times, states = zip(*moments, (self.time, self.x[0]), strict=True)
        return np.array(times) - self.time, np.array(states)

    def dots(self) -> np.ndarray:
        """The type of each dot of the first population. As few dots change as its counts allow."""
        x = self.x[0]
        number = min(self.model.N, MOST_DOTS)
        wanted = round_to_lattice(x, number)
        # Where a dot stands for many individuals, a type that is rare must not look extinct.
        for rare in np.flatnonzero((x > 0) & (wanted == 0)):
            wanted[wanted.argmax()] -= 1
            wanted[rare] = 1
        types = np.arange(len(x))
        if len(self._dots) != number:
            self._dots = self._chance.permutation(np.repeat(types, wanted))
        surplus = np.bincount(self._dots, minlength=len(x)) - wanted
        leaving = [
            self._chance.choice(np.flatnonzero(self._dots == i), surplus[i], replace=False)
            for i in types[surplus > 0]
        ]
        if leaving:
            arriving = np.repeat(types, (-surplus).clip(0))
            self._dots[self._chance.permutation(np.concatenate(leaving))] = arriving
        return self._dots


class Moment(NamedTuple):
    """The populations as they are on screen."""

    time: float
    """Generations since the start."""
    x: np.ndarray
    """Frequencies, (populations, d). The first population is the one that is shown as dots."""


class Snapshot(NamedTuple):
    """A `Moment`, and what else a `Cloud` says of it."""

    time: float
    x: np.ndarray
    counts: np.ndarray
    dots: np.ndarray
    history: tuple[np.ndarray, np.ndarray]
    changed_at: float | None
    at_rest: bool


@dataclass
class _Life:
    """What goes on from one survey to the next."""

    cloud: Cloud | None = None
    origin: Hashable = None
    """The types, start and seed of the cloud. When they change, it starts again."""
    last_frame: float = 0.0
    paces: deque[float] = field(default_factory=lambda: deque(maxlen=15))
    """The generations a second that recent frames have reached."""


class Living(Survey[Snapshot]):
    """Its steps and its frames must take turns on one thread."""

    name, title, takes, shared = "living", "A living population", "a frame", False
    uses = "start", "seed", "pace"

    def caption(self) -> str:
        N = self.model.N
        each = "an individual" if N <= MOST_DOTS else f"{number(N / MOST_DOTS)} individuals"
        return (
            f"Press Play, then move a slider. A coloured dot is {each}. The cloud spreads from "
            f"{'the probe' if self.d <= 3 else 'the start'}: the Fokker–Planck equation at work."
        )

    def __init__(self, scenario: Scenario, earlier: Survey | None = None) -> None:
        super().__init__(scenario)
        self._life: _Life = earlier._life if isinstance(earlier, Living) else _Life()
        self.pace = scenario.setting("pace")
        self.remembered = _REMEMBERED * self.pace

    def restart(self) -> None:
        """Let the next `steps` begin at the start."""
        self._life.origin = None

    def steps(self) -> Iterator[Step]:
        life, (start, seed) = self._life, self.settings(("start", "seed"))
        if life.cloud is None or life.origin != (self.labels, start, seed):
            life.cloud, life.origin = Cloud(self.model, start, seed), (self.labels, start, seed)
        elif self.model != life.cloud.model:
            life.cloud.change(self.model)
        life.paces.clear()
        yield Step(self.frame(moving=False))

    def frame(self, moving: bool) -> Snapshot:
        """The populations now; if `moving`, after the time that has passed since the last frame."""
        life, cloud = self._life, self._life.cloud
        assert cloud is not None
        if moving:
            now = time.monotonic()
            elapsed, life.last_frame = now - life.last_frame, now
            passed = cloud.live(self.pace * min(elapsed, _LONGEST_FRAME), self.remembered)
            life.paces.extend([passed / elapsed] if elapsed else [])
        first = cloud.counts, cloud.dots().copy(), cloud.history(self.remembered)
        return Snapshot(cloud.time, cloud.x.copy(), *first, cloud.changed_at, cloud.at_rest)

    def particulars(self, found: Snapshot | None) -> dict[str, str]:
        """After a change in flight, the present settings have not made this picture."""
        if found is None:
            return {}
        changed = f", changed at {found.changed_at:,.1f}" if found.changed_at else ""
        return {"moment": f"generation {found.time:,.1f}{changed}"}

    def remarks(self, found: Snapshot) -> list[str]:
        if found.at_rest:
            return ["One type has taken over in every population; raise μ, or restart."]
        paces = list(self._life.paces)
        if len(paces) > 5 and (pace := median(paces)) < 0.7 * self.pace:
            return [f"This computer manages about {number(pace, 2)} generations a second here."]
        if not self.model.arising.any_type and np.count_nonzero(found.x[0]) == 1:
            winner = short(self.labels[found.x[0].argmax()])
            return [f"{winner} has taken over this population; raise μ, or restart."]
        return []

    def table(self, found: Snapshot) -> Columns:
        columns: Columns = {"population": range(1, COUNT + 1), "t": found.time}
        return columns | by_type("x", self.labels, found.x)

    def public(self, found: Snapshot) -> Moment:
        return Moment(found.time, found.x)

    def code(self, found: Snapshot) -> str:
        return (
            "# Populations like those on screen after 20 generations, with other random numbers.\n"
            'cloud = np.array([\n    rn.trajectory(model, x0, t_max=20, method="leap", seed=i)'
            f".x[-1]\n    for i in range({COUNT})\n])"
        )
