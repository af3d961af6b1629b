"""A cloud of populations that lives on while its model changes, at the pace of a screen."""

import time
from collections import deque
from collections.abc import Sequence

import numpy as np

from ..methods.sampling.populations import Populations
from ..model.inputs.simplex import round_to_lattice
from ..model.model import Model

COUNT = 300
"""The number of populations. The first of them is shown individual by individual."""
MOST_DOTS = 1000
MOMENTS = 300
"""How many past states of the first population are kept."""
_WORK = 0.012
"""The seconds that one frame may spend on the dynamics. If they are too few, time slows down."""


class Cloud:
    """`COUNT` populations from one start. It takes the same memory however long it runs."""

    def __init__(self, model: Model, start: Sequence[float], seed: int) -> None:
        self.model = model
        self.populations = Populations(model, np.array(start), COUNT, seed)
        self.changed_at: float | None = None
        """The generation at which the model last changed."""
        self.past = deque([(0.0, self.x[0].copy())], maxlen=MOMENTS)
        """Generations, each with the first population's frequencies."""
        self._chance = np.random.default_rng(seed)
        self._dots = np.empty(0, int)
        self._stride, self._quickest = self._shortest_stride, np.inf
        """The generations of one call of the dynamics, and the fewest seconds that one took."""

    @property
    def x(self) -> np.ndarray:
        """The frequencies, (COUNT, d)."""
        return self.populations.x

    @property
    def time(self) -> float:
        """The generations since the start."""
        return self.populations.time

    @property
    def counts(self) -> np.ndarray:
        """The first population in whole individuals. Leaps count only the rare types one by one."""
        return round_to_lattice(self.x[0], self.model.N)

    @property
    def at_rest(self) -> bool:
        """Whether every population has one type, and no mutation can bring another."""
        return self.model.mu == 0 and bool(((self.x > 0).sum(axis=1) == 1).all())

    @property
    def _shortest_stride(self) -> float:
        """Generations that take little time even if every event is simulated."""
        return min(0.01, 100 / self.model.N)

    def change(self, model: Model) -> None:
        """Go on under another model with the same types."""
        self.populations.change(model)
        self.model, self.changed_at = model, self.time or None
        self._stride, self._quickest = self._shortest_stride, np.inf

    def advance(self, generations: float, remembered: float) -> float:
        """Let up to `generations` pass, and return how many did in the time of a frame.

        `past` is thinned so that it can span the last `remembered` generations.
        """
        left, deadline = generations, time.perf_counter() + _WORK
        while left > 0 and (began := time.perf_counter()) < deadline:
            stride = min(left, self._stride)
            self.populations.advance(stride)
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
