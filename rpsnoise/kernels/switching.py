"""The deterministic flow of the imitation rule, from one change of ranking to the next.

While the ranking of the payoffs stays, the drift is quadratic in x whatever the game, and a short
Taylor series follows it. A step ends where the ranking changes, which bisection finds. Along a tie
it would change without end, so more than `spare_steps` short steps are followed by a burst of blind
ones, of length `shortest`, which zigzag along the tie. These take the ranking from one step ahead:
switching early closes a tiny spiral, where switching late would blow it up.
"""

import numpy as np

from ..model.games import kinds
from ..model.games.kinds import GameData
from ..model.inputs.aliases import Rows
from ..model.rules.base import RuleData
from . import formulas  # noqa: F401 (it teaches numba the model's formulas)
from .simd.compiling import kernel, outline
from .simd.lanes import rows

ORDER = 6
LONGEST = 0.05
CLOCK = np.dtype([(name, float) for name in ("now", "short_steps", "blind_steps", "bursts")])
"""The time, the recent short steps, the blind steps still to go, and their bursts so far."""

_BURST = 1000


@outline
def _expand(rule: RuleData, signs: np.ndarray, series: np.ndarray, order: int) -> None:
    """Taylor coefficients of x from series[0]; those of the growth rates go in the later rows."""
    d = len(signs)
    for n in range(order):
        for k in range(d):
            rate = 0.0
            for j in range(d):
                rate += signs[k, j] * series[n, j]
            series[ORDER + 1 + n, k] = rule.no_mutation * rate
            change = 0.0
            if len(rule.mutation):
                for j in range(d):
                    gained = rule.mutation[j, k] * series[n, j]
                    change += gained - rule.mutation[k, j] * series[n, k]
            else:
                change = rule.mutation_to_each * ((n == 0) - d * series[n, k])
            for i in range(n + 1):
                change += series[i, k] * series[ORDER + 1 + n - i, k]
            series[n + 1, k] = change / (n + 1)


@outline
def _sum(series: np.ndarray, order: int, step: float, x: np.ndarray) -> None:
    for k in range(len(x)):
        value = series[order, k]
        for n in range(order - 1, -1, -1):
            value = value * step + series[n, k]
        x[k] = value


@outline
def _ranks(
    game: GameData,
    rule: RuleData,
    own_share: float,
    x: np.ndarray,
    work: np.ndarray,
    signs: np.ndarray,
    adopt: bool,
) -> bool:
    """Whether the ranking at x is that of `signs`, or, with `adopt`, exists and is now."""
    d = len(x)
    scratch: Rows = rows(work, x)  # type: ignore[call-arg]
    kinds.payoffs(game, rows(x, x), own_share, scratch[:d], scratch[d:])
    for k in range(d):
        for j in range(k):
            gain = work[k] - work[j]
            sign = 1.0 if gain > rule.tie else -1.0 if gain < -rule.tie else 0 * gain
            if adopt:
                signs[k, j], signs[j, k] = sign, -sign
            if sign != signs[k, j]:
                return False
    return True


@outline
def _receives_mutants(rule: RuleData, k: int) -> bool:
    inflow = 0.0
    for j in range(len(rule.mutation)):
        inflow += rule.mutation[j, k] * (j != k)
    return inflow > 0


def _follow(
    game: GameData,
    rule: RuleData,
    own_share: float,
    x: np.ndarray,
    depth: np.ndarray,
    clocks: np.ndarray,
    shortest: float,
    spare_steps: float,
    times: np.ndarray,
    out: np.ndarray,
    signs: np.ndarray,
    series: np.ndarray,
    work: np.ndarray,
    steps: int,
) -> int:
    """Fill rows of `out` with log(x + shift) at `times`. Returns how many, or −1 for a NaN payoff.

    A frequency is x exp(−depth), so that it cannot underflow; with depth > 0, x is negligible.
    """
    done, d, clock = 0, len(x), clocks[0]
    shift = 0.0 if len(rule.mutation) else rule.mutation_to_each
    for _ in range(steps):
        blind = clock.blind_steps > 0
        high, order = (shortest, 2) if blind else (LONGEST, ORDER)
        for k in range(d):
            series[0, k] = x[k]
            x[k] = max(x[k] + blind * shortest * series[1, k], 0.0)
        if not _ranks(game, rule, own_share, x, work, signs, True):
            return -1
        _expand(rule, signs, series, order)
        low, trial = 0.0, high
        while high - low > 1e-10 and not blind:
            _sum(series, order, trial, x)
            if _ranks(game, rule, own_share, x, work, signs, False):
                low = trial
            else:
                high = trial
            trial = (low + high) / 2
        clock.blind_steps -= blind
        clock.short_steps = max(clock.short_steps + (not blind) * (1 - high / shortest), 0.0)
        if clock.short_steps > spare_steps:
            clock.short_steps = spare_steps - 10
            clock.blind_steps = _BURST
            clock.bursts += 1
        while times[done] <= clock.now + high:
            _sum(series, order, times[done] - clock.now, x)
            for k in range(d):
                out[done, k] = np.log(max(x[k] + shift, 1e-320)) - depth[k]
            done += 1
            if done == len(times):
                return done
        _sum(series, order, high, x)
        clock.now += high
        total = 0.0
        for k in range(d):
            total += x[k]
        for k in range(d):
            x[k] /= total
            if 0 < x[k] < 1e-200 and shift == 0 and not _receives_mutants(rule, k):
                x[k], depth[k] = x[k] * np.exp(200.0), depth[k] + 200
            elif x[k] > 1e-100 and depth[k] > 0:
                lift = min(depth[k], 200.0)
                x[k], depth[k] = x[k] * np.exp(-lift), depth[k] - lift
    return done


follow = kernel(_follow, "follow_switches")
