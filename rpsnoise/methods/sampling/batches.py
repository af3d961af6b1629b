"""A batch of runs of one sampler, and the loop that has a kernel advance them."""

import math
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ...kernels import driver, long_steps
from ...kernels.simd.lanes import WIDTH
from ...model.model import Model
from ...runtime import control, parallel
from ..compiled import Compiled
from .schemes import Scheme, fixed_size
from .seeds import streams

_SLICE_SECONDS = 0.02
"""A kernel returns about this often, so that a cancel or Ctrl-C is answered."""
_VECTORS = 2


def _aligned(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(shape)


class Batch:
    """Runs number `first` onwards, one for each row of `starts`. These are frequencies, which for
    a sampler of whole individuals lie on the lattice.

    A `lone` batch is one path: it runs in a single lane, in double precision, with Gaussian noise.
    """

    def __init__(
        self,
        model: Model,
        scheme: Scheme,
        starts: np.ndarray,
        seed: int,
        first: int = 0,
        lone: bool = False,
    ) -> None:
        count, d = starts.shape
        dtype = "float32" if scheme.single_precision and not lone else "float64"
        word, width = f"u{np.dtype(dtype).itemsize}", 1 if lone else WIDTH[dtype]
        on_lattice = scheme.in_counts and not scheme.has_long_steps
        self._model, self._scheme = model, scheme
        self._compiled = Compiled(model, dtype, on_lattice)
        stops = scheme.limits is not None
        self._drive = driver.sampler(scheme.move, fixed_size(model), dtype, width, stops)
        self._unit = model.N if scheme.in_counts else 1
        self._state = np.array(starts, dtype=float, order="C") * self._unit
        if scheme.in_counts:  # a count that is whole but for rounding must be whole
            whole = self._state.round()
            self._state = np.where(abs(self._state - whole) <= 1e-14 * whole, whole, self._state)
        self.bits = streams(seed, first, count).astype(word)
        """The state of each run's random number generator."""
        vectors = 1 if lone else min(_VECTORS, math.ceil(count / width))
        rows = self._compiled.work_rows + long_steps.SCRATCH_ROWS * d  # the most of any kernel
        self._space = driver.Workspace(
            state=_aligned((vectors, d, width), dtype),
            bits=_aligned((vectors, 4, width), word),
            ticks=_aligned((vectors, 2, width), dtype),
            work=_aligned((rows,) if lone else (rows, width), dtype),
            owner=np.full((vectors, width), -1, np.int64),
        )
        self._space.state[:] = self._state[0][:, None]  # idle lanes need a valid state, too
        self._blocks_per_slice = 1
        self.cost = scheme.cost * (200 if self._compiled.interpreted else 1)
        """Rough nanoseconds for a move of one run."""

    @property
    def x(self) -> np.ndarray:
        """The frequencies that the runs have reached, (runs, d)."""
        return self._state / self._state.sum(axis=1, keepdims=True)

    def _setting(self, marks: np.ndarray) -> driver.Setting:
        model, scheme, game = self._model, self._scheme, self._compiled.game
        d, dt = model.game.n_types, scheme.dt or scheme.tick
        # Blocks are long to spare the driver, but short enough to stop quickly in a large game.
        effort = d * d + game.table.size * (d if model.own_share else 1)
        block, steps_to_mark = min(512, 2**20 // effort), np.diff(marks[:2], prepend=0)[-1]
        # A run idles from a mark, or from its absorption, to the end of the block.
        if len(marks) > 1 or model.N < 200:
            block = min(block, 128)
        if scheme.has_long_steps:  # long steps are few, and each is the work of many short ones
            block, steps_to_mark = block // 8, math.ceil(steps_to_mark * scheme.tick / dt)
        return driver.Setting(
            game=game,
            rule=self._compiled.rule,
            own_share=model.own_share,
            N=float(model.N),
            dt=dt,
            steps=scheme.steps,
            block=max(1, min(block, int(steps_to_mark))),
            limits=np.zeros((3, 0)) if scheme.limits is None else scheme.limits,
        )

    def run(
        self,
        marks: ArrayLike,
        give_up: Callable[[driver.Runs], bool] | None = None,
        share: tuple[float, float] = (0, 1),
        clock: ArrayLike = 0,
    ) -> driver.Runs:
        """Go on for marks[-1] ticks or until absorbed, and record frequencies at each mark.

        `give_up` sees the runs now and then, and says whether to stop. `share` is the stretch of
        the task's progress that this call covers. `clock` is the tick at which each run begins.
        """
        (count, d), marks = self._state.shape, np.array(marks, dtype=float)
        runs = driver.Runs(
            state=self._state,
            bits=self.bits,
            clock=np.full(count, clock, float),
            status=np.zeros(count, np.int64),
            moves=np.zeros(count, np.int64),
            marks=marks,
            recorded=np.zeros(count, np.int64),
            record=np.zeros((count, len(marks), d)),
        )
        if not self._model.arising.any_type:
            runs.status[np.count_nonzero(self._state, axis=1) == 1] = driver.ABSORBED
        setting, done = self._setting(marks), False
        if self._model.rule_data.no_mutation == 0 and not self._model.arising.any_type:
            # Every step is a mutation that changes no type, so a kernel would wait for ever.
            runs.record[:], runs.clock[:], done = self._state[:, None], marks[-1], True
        while not done:
            control.check()
            began = time.perf_counter()
            done = self._drive(setting, runs, self._space, self._blocks_per_slice)
            room = _SLICE_SECONDS / (time.perf_counter() - began + 1e-6)
            self._blocks_per_slice = max(1, min(int(self._blocks_per_slice * min(room, 8)), 10**6))
            if (faults := runs.status == driver.FAULT).any():
                ahead = 2 * setting.dt if self._scheme.has_long_steps else 0.0
                self._compiled.raise_fault(self.x[faults][0], ahead)
            running = runs.status == driver.RUNNING
            progress = np.where(running, runs.clock / (marks[-1] + 1), 1).clip(0).mean()
            parallel.report(share[0] + progress * (share[1] - share[0]))
            done = (give_up is not None and give_up(runs)) or done
        if self._scheme.has_long_steps and self._model.N > 10**5:
            # In single precision the others give the largest count more exactly than it is held.
            counts = runs.record.reshape(-1, d)
            counts[np.arange(len(counts)), counts.argmax(axis=1)] += self._unit - counts.sum(axis=1)
        runs.record[:] /= self._unit
        return runs
