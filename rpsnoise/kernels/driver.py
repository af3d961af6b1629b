"""The loop that feeds runs through the lanes of a sampler and records their states.

Time is counted in ticks, whose length in generations each sampler chooses.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ..model.games.mean_payoffs import GameData
from ..model.rules.base import RuleData
from .aliases import Mask, Move, Rows
from .simd.compiling import inline, kernel
from .simd.lanes import lone_and, rows

RUNNING, FINISHED, ABSORBED, FAULT = range(4)
"""The status of a run. One that is finished has reached its last mark. With limits, one counts as
absorbed when it has met a limit, or has no type left with which it could."""

ALLOWED, USED = range(2)
"""The rows of a lane's `ticks`: those left until its next mark when the block began, and those
used since, or NaN after a fault."""

LOW, HIGH, OPEN = range(3)
"""The rows of the `limits` of a first passage: the counts at which each type ends it, and 1 for the
types with which it can still end."""


class Steps(NamedTuple):
    """How `long_steps` chooses its steps. The other samplers ignore this."""

    tick: float = 0.0
    """The generations in one tick."""
    per_individual: float = 0.0
    """A step is at most this many generations for each individual of the rarest common type."""
    shortest: float = 0.0
    """But it is not shortened below this."""
    rare_below: float = 0.0
    """A common type with fewer individuals becomes rare."""
    common_from: float = 0.0
    """A rare type with as many individuals becomes common."""
    rate_margin: float = 1.0
    """The most by which the rate of rare events may grow within a step, as a factor."""
    turnover: float = 0.0
    """Copying adds up to this many times N x (1 − x) to the variance of a count, per generation."""
    mutants: float = 0.0
    """And mutation up to this much."""


class Setting(NamedTuple):
    """What all runs share."""

    game: GameData
    rule: RuleData
    own_share: float
    N: float
    dt: float
    steps: Steps
    block: int
    """Moves that the lanes make between two visits of the driver."""
    limits: np.ndarray
    """(3, d), for a kernel that `stops`."""


class Runs(NamedTuple):
    """All that there is to know of each run, so that work can stop and resume at any block."""

    state: np.ndarray  # (runs, d): counts, or for Euler steps frequencies
    bits: np.ndarray  # (runs, 4): the random generator
    clock: np.ndarray  # (runs,)
    status: np.ndarray  # (runs,)
    moves: np.ndarray  # (runs,): the work spent, which unlike seconds is the same every time
    marks: np.ndarray  # (m,): the ticks at which states are recorded; a run ends at the last
    recorded: np.ndarray  # (runs,): how many marks the run has passed
    record: np.ndarray  # (runs, m, d)


class Workspace(NamedTuple):
    """Working memory. Several vectors take turns, so that the processor overlaps their work."""

    state: np.ndarray  # (vectors, d, width)
    bits: np.ndarray  # (vectors, 4, width)
    ticks: np.ndarray  # (vectors, 2, width): the rows ALLOWED and USED
    work: np.ndarray  # (rows, width), or (rows,) for a single lane
    owner: np.ndarray  # (vectors, width): the run in each lane, or -1


@inline
def _book(runs: Runs, run: int, state: np.ndarray, ticks: np.ndarray, absorbing: bool) -> None:
    """Add the ticks that a run has used, record it at the marks passed, and see if it has ended."""
    if np.isnan(ticks[USED]):
        runs.status[run] = FAULT
        return
    # In single precision, the allowed ticks are only close to those that were left.
    at_mark = ticks[USED] >= ticks[ALLOWED]
    runs.clock[run] = runs.marks[runs.recorded[run]] if at_mark else runs.clock[run] + ticks[USED]
    while runs.status[run] == RUNNING and runs.clock[run] >= runs.marks[runs.recorded[run]]:
        _copy(state, runs.record[run, runs.recorded[run]])
        runs.recorded[run] += 1
        if runs.recorded[run] == len(runs.marks):
            runs.status[run] = FINISHED
    present = 0
    for share in state:
        present += share > 0
    if absorbing and present == 1:
        runs.status[run] = ABSORBED


@inline
def _has_passed(limits: np.ndarray, state: Rows) -> Mask:
    passed = state[0] < 0
    for i in range(len(state)):
        passed = passed | (state[i] <= limits[LOW, i]) | (state[i] >= limits[HIGH, i])
    return passed


@inline
def _is_over(limits: np.ndarray, state: np.ndarray) -> bool:
    is_open = False
    for i in range(len(state)):
        is_open = is_open or state[i] * limits[OPEN, i] > 0
    return _has_passed(limits, state) or not is_open


@inline
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    i = 0
    while i < len(source):
        target[i] = source[i]
        i += 1


@inline
def _serve(
    setting: Setting, runs: Runs, space: Workspace, waiting: int, last: bool, stops: bool
) -> tuple[bool, int]:
    """Between blocks: put away the runs that have ended (all, if this is the `last` call), and
    give their lanes to the runs from `waiting` on. Returns whether any run is under way, too."""
    busy = False
    for v, lane in np.ndindex(space.owner.shape):
        run = int(space.owner[v, lane])
        state, bits = space.state[v, :, lane], space.bits[v, :, lane]
        if run >= 0:
            _book(runs, run, state, space.ticks[v, :, lane], not setting.rule.any_type)
            if stops and runs.status[run] != FAULT and _is_over(setting.limits, state):
                runs.status[run] = ABSORBED
            runs.moves[run] += setting.block
            if runs.status[run] != RUNNING or last:
                _copy(state, runs.state[run])
                _copy(bits, runs.bits[run])
                busy, run = busy or runs.status[run] == RUNNING, -1
        while run < 0 and waiting < len(runs.status) and not last:
            if runs.status[waiting] == RUNNING:
                run = waiting
                _copy(runs.state[run], state)
                _copy(runs.bits[run], bits)
            waiting += 1
        space.owner[v, lane], space.ticks[v, ALLOWED, lane], space.ticks[v, USED, lane] = run, 0, 0
        if run >= 0:
            space.ticks[v, ALLOWED, lane] = runs.marks[runs.recorded[run]] - runs.clock[run]
            busy = True
    return busy, waiting


@cache
def sampler(move: Move, size: int, dtype: str, width: int, stops: bool) -> Callable[..., bool]:
    """The kernel that repeats `move(setting, state, bits, ticks, work)`.

    `move` returns which lanes were busy. With a `size` the kernel is twice as fast, but serves
    only matrix games of that many types, under rules with a constant γ(a, b) + γ(b, a) and without
    a mutation matrix. If it `stops`, a lane rests from the move on at which it meets a limit.

    Each `dtype` and `width` is filed under a name of its own. Two processes that add to one of
    numba's indexes at the same time could otherwise swap their code.
    """

    def drive(setting: Setting, runs: Runs, space: Workspace, blocks: int) -> bool:
        """Work for at most `blocks` blocks; return whether all runs have ended."""
        like, work, waiting = space.work, rows(space.work, space.work), int(np.intp(0))
        while True:
            busy, waiting = _serve(setting, runs, space, waiting, blocks == 0, stops)
            if not busy or blocks == 0:
                return not busy and waiting == len(runs.status)
            blocks -= 1
            for _ in range(setting.block):
                for v in range(len(space.owner)):
                    state, bits = rows(space.state[v], like, size), rows(space.bits[v], like)
                    ticks = rows(space.ticks[v], like)
                    if stops:
                        allowed, passed = ticks[ALLOWED], _has_passed(setting.limits, state)
                        ticks[ALLOWED] = np.where(passed, ticks[USED], allowed)
                    moved = move(setting, state, bits, ticks, work)
                    if stops:
                        ticks[ALLOWED] = allowed
                if lone_and(~moved):
                    break

    module = move.__module__.rpartition(".")[2]
    return kernel(drive, f"{module}{size}_{dtype}x{width}" + "_stops" * stops)
