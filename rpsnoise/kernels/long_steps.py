"""Long steps of the Langevin equation, in which rare types can be whole individuals.

A type is either *common*, with a real-valued count, or *rare*, with a whole one. Each transition
belongs to one of two processes:

- Among common types the Langevin equation holds. A step is half the noise, a Runge–Kutta step of
  the drift, and the other half of the noise (Strang splitting), which is of second weak order.
- A transition from or to a rare type is a single event. A step ends when the next one is due.

With `Steps.rare_below = 0` no type is ever rare, and this is the Langevin equation alone. With one
common type it is the individual-based process, and skips the waits between events.
"""

import numpy as np

from . import near_limits
from .aliases import Generators, Mask, Move, Row, Rows
from .common_types import Stages, diffuse, nudge, runge_kutta
from .driver import ALLOWED, USED, Setting
from .pair_rates import Rates, has_constant_sum, update_rates
from .rare_types import carry_out_event, event_rate, sort_out
from .simd.compiling import inline
from .simd.elementary import log
from .simd.lanes import any_lane, scratch
from .simd.random_numbers import draw, uniform

SCRATCH_ROWS = 10
"""Rows of working memory for each type, before those that `formulas.evaluate` needs."""


@inline
def _longest_step(setting: Setting, X: Rows, common: Rows) -> Row:
    """The step that the rarest common type allows. A single common type sets no limit."""
    steps, number = setting.steps, np.zeros_like(X[0])
    rarest = number + setting.N
    for i in range(len(X)):
        rarest = np.minimum(rarest, np.where(common[i] > 0, X[i], setting.N))
        number = number + common[i]
    step = np.minimum(np.maximum(rarest * steps.per_individual, steps.shortest), setting.dt)
    return np.where(number > 1, step, np.inf)


def _mover(name: str, limited: bool = False, on_time: bool = False) -> Move:
    """Each variant is a function of its own, so that numba compiles no part that it lacks."""

    def move(setting: Setting, state: Rows, bits: Generators, ticks: Rows, work: Rows) -> Mask:
        rule, steps, d = setting.rule, setting.steps, len(state)
        X, common, spare = scratch(state, work, 0), scratch(state, work, 1), scratch(state, work, 2)
        rates = Rates(
            scratch(state, work, 3),
            scratch(state, work, 4),
            scratch(state, work, 5),
            scratch(state, work, 6),
            work[SCRATCH_ROWS * d + setting.game.work_rows :],
            work[SCRATCH_ROWS * d :],
        )
        stages = Stages(scratch(state, work, 7), scratch(state, work, 8), scratch(state, work, 9))
        zero = present = np.zeros_like(state[0])
        for i in range(d):
            X[i], present = state[i], present + np.where(state[i] > 0, zero + 1, 0.0)
        busy = (ticks[USED] < ticks[ALLOWED]) & (present > (0 if rule.any_type else 1))
        if limited:
            near_limits.sort_out(setting, X, bits, common)
        else:
            sort_out(setting, X, bits, common)
        for i in range(d):
            rates.x[i] = np.minimum(X[i] * (1 / setting.N), 1)
        valid = zero == 0
        if limited or on_time or not has_constant_sum(rule, X):
            valid = update_rates(setting, rates)

        # Events are proposed at a rate that bounds theirs throughout the step, and then thinned.
        time_left = (ticks[ALLOWED] - ticks[USED]) * steps.tick
        limit = _longest_step(setting, X, common)
        step, place, has_events = np.minimum(limit, time_left), zero, False
        if limited:
            allowed = near_limits.longest_step(setting, rates, X, common, spare)
            step = np.where(limit < np.inf, np.minimum(step, allowed), step)
        if steps.rare_below > 0:
            first, second = uniform(draw(bits)), uniform(draw(bits))
            bound = event_rate(setting, rates, X, common)
            has_events = any_lane(bound > 0)
            if has_events:
                bound = np.where(limit < np.inf, bound * steps.rate_margin, bound)
                wait = (0 - log(first)) / bound
                place = np.where(wait < step, second * bound, -1.0)
                step = np.minimum(step, wait)

        # Where nothing flows, a step can be so long that it would overflow.
        duration = np.where(limit < np.inf, step, 0.0)
        ahead = diffuse(setting, rates, X, common, 0.5 * duration, bits, spare, False, on_time)
        valid = valid & runge_kutta(setting, rates, X, common, duration - ahead, stages)
        ahead = diffuse(setting, rates, X, common, 0.5 * duration, bits, spare, True, on_time)
        if on_time:
            valid = valid & nudge(setting, rates, X, common, 0 - ahead, spare)
        if has_events:
            carry_out_event(setting, rates, X, common, place, spare)

        used = np.where(step < time_left, ticks[USED] + step * (1 / steps.tick), ticks[ALLOWED])
        for i in range(d):
            valid = valid & (X[i] == X[i])
        ticks[USED] = np.where(busy, np.where(valid, used, np.nan), ticks[USED])
        for i in range(d):
            state[i] = np.where(busy & valid, X[i], state[i])
        return busy

    move.__name__ = move.__qualname__ = name
    return inline(move)


move = _mover("move")
"""One step of the counts in `state`, and the rare event that may end it."""
move_near_limits = _mover("move_near_limits", limited=True)
"""The same, without stepping over `setting.limits`."""
move_on_time = _mover("move_on_time", on_time=True)
"""The same, with the spread that exactly N steps a generation give; see `diffuse`."""
