"""Populations that go on without end, and whose model can change on the way."""

import numpy as np

from ...model.inputs.simplex import round_to_lattice
from ...model.model import Model
from .batches import Batch
from .schemes import leaps


class Populations:
    """`count` independent populations from the frequencies `x0`, moved by leaps.

    They share the kernel of absorption and of the stationary state, also if there is only one.
    """

    def __init__(self, model: Model, x0: np.ndarray, count: int, seed: int) -> None:
        self.time = 0.0
        """The generations that have passed."""
        self._seed, self._used = seed, 0
        self._start(model, np.tile(round_to_lattice(np.asarray(x0), model.N) / model.N, (count, 1)))

    def _start(self, model: Model, x: np.ndarray) -> None:
        self._scheme, self._ticks_owed = leaps(model), 0.0
        self._batch = Batch(model, self._scheme, x, self._seed, first=self._used)
        self._used += len(x)

    @property
    def x(self) -> np.ndarray:
        """The frequencies, (count, d). Those of common types need not be whole counts."""
        return self._batch.x

    def change(self, model: Model) -> None:
        """Go on from the present frequencies under another model with as many types."""
        self._start(model, np.array([round_to_lattice(x, model.N) for x in self.x]) / model.N)

    def advance(self, generations: float) -> None:
        """Let some time pass. What is less than a tick is carried over to the next call."""
        ticks, self._ticks_owed = divmod(self._ticks_owed + generations / self._scheme.tick, 1)
        if ticks:
            self._batch.run([ticks])
        self.time += generations
