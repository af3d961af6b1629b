"""The deterministic flow of any drift, also one that jumps, by an embedded Runge–Kutta pair.

Steps shrink until they meet the tolerance, and so they find a single jump. But along a jump they
would shrink without end. So more than `spare_steps` short steps are followed by blind ones, of the
length `shortest`, which zigzag along it.
"""

from typing import NamedTuple

import numpy as np

from ..model.games.mean_payoffs import GameData
from ..model.rules.base import RuleData
from .formulas import drift_at
from .simd.compiling import kernel

CLOCK = np.dtype([(name, float) for name in ("now", "step", "short_steps", "blind_steps")])
"""The time, the length of the next step, the recent short steps, and the blind ones so far."""
RARE = 1e-12
"""Frequencies above this keep their relative accuracy."""

_TOLERANCE, _SHARPEST = 1e-11, 1e-11


class Tableau(NamedTuple):
    """An explicit method whose last stage is at the end of the step."""

    stages: np.ndarray
    """(s, s): the weights of the earlier slopes in the state of each stage."""
    error: np.ndarray
    """(s,): their weights in the error, which is of fifth order."""


def _follow(
    game: GameData,
    rule: RuleData,
    own_share: float,
    tableau: Tableau,
    x: np.ndarray,
    clocks: np.ndarray,
    shortest: float,
    spare_steps: float,
    times: np.ndarray,
    out: np.ndarray,
    slopes: np.ndarray,
    trial: np.ndarray,
    work: np.ndarray,
    steps: int,
) -> int:
    """Fill rows of `out` with x at `times`. Returns how many, or −1 for a fault at `trial`."""
    done, d, clock = 0, len(x), clocks[0]
    for _ in range(steps):
        while times[done] <= clock.now:
            for k in range(d):
                out[done, k] = x[k]
            done += 1
            if done == len(times):
                return done
        least = shortest if clock.short_steps > spare_steps else _SHARPEST * (1 + clock.now)
        step = min(max(clock.step, least), times[done] - clock.now)
        for stage in range(len(slopes)):
            total = 0.0
            for k in range(d):
                trial[k] = x[k]
                for i in range(stage):
                    trial[k] += step * tableau.stages[stage, i] * slopes[i, k]
                trial[k] = max(trial[k], 0.0)
                total += trial[k]
            for k in range(d):
                trial[k] /= total
            drift_at(game, rule, own_share, trial, work, slopes[stage])
            if np.isnan(slopes[stage, 0]):
                return -1
        error = 1e-10
        for k in range(d):
            gap = 0.0
            for i in range(len(slopes)):
                gap += step * tableau.error[i] * slopes[i, k]
            error = max(error, abs(gap) / (_TOLERANCE * (max(x[k], trial[k]) + RARE)))
        at_time = step == times[done] - clock.now
        if error > 1 or not at_time:
            clock.step = step * min(max(0.9 * error**-0.2, 0.2), 5.0)
            clock.short_steps = max(clock.short_steps + 1 - step / shortest, 0.0)
        if error <= 1 or step <= least:
            clock.now = times[done] if at_time else clock.now + step
            clock.blind_steps += error > 1 and least == shortest
            for k in range(d):
                x[k] = trial[k]
    return done


follow = kernel(_follow, "follow_any_drift")
