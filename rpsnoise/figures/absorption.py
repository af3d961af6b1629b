"""The figures of who takes over, and when."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..analysis.absorption import Absorption
from ..model.naming import number
from .common import point_for_each_type, spans_decades, type_axis
from .curves import Curves, Doubts
from .description import Axis, Chart, Plot
from .marks import Bars
from .settings import origin

PROBABILITY = Axis("probability to take over", holds=(0, 1))
TIME = Axis("time to take over", unit="generations")

LONGEST = 1e150
"""Longer times are drawn as this one, since the ticks of an axis would overflow."""


def doubt(unfinished: bool, too_long: bool = False) -> str:
    """Why numbers are only lower bounds; empty if they are not."""
    reasons = ["some runs did not finish"] * unfinished + [f"above {number(LONGEST)}"] * too_long
    return "too low: " + ", or ".join(reasons) if reasons else ""


def _time_axis(times: np.ndarray, ratio: float) -> Axis:
    log = spans_decades(times, ratio) or bool((times >= 1e5).any())
    return replace(TIME, log=log, holds=() if log else (0,))


def _capped(times: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return times.clip(max=LONGEST), np.where(times > LONGEST, 0, errors)


def plots(result: Absorption, types: Sequence[int]) -> list[Plot]:
    """Each type's probability to take over, and the mean time given that it does."""
    names, source, own = type_axis(result.model.game.labels, types), origin([result]), list(types)
    times, errors = _capped(result.conditional_time[own], result.conditional_time_error[own])
    unfinished, too_long = bool(result.unfinished), LONGEST in times
    chances = [Bars(result.probability[own], result.probability_error[own], types)]
    waits = point_for_each_type(times, errors, types)
    wait_frame = Chart(names, _time_axis(times, 30))
    return [
        Plot("wins", Chart(names, PROBABILITY), chances, title=doubt(unfinished), origin=source),
        Plot("waits", wait_frame, waits, title=doubt(unfinished, too_long), origin=source),
    ]


def sweep_plots(curves: Curves[Absorption]) -> list[Plot]:
    """The same against the setting that varies."""
    chances = curves.table(lambda result: result.probability)
    chance_errors = curves.table(lambda result: result.probability_error)
    times, time_errors = _capped(
        curves.table(lambda result: result.conditional_time),
        curves.table(lambda result: result.conditional_time_error),
    )
    # Of two types, the interesting one is the rarer at the start: the mutant.
    mutant = int(np.mean([result.x0 for result in curves.found], axis=0).argmin())
    unlikely = len(curves.labels) == 2 and 0 < np.nanmax(chances[:, mutant]) < 0.1
    chance_axis = replace(PROBABILITY, log=True, holds=()) if unlikely else PROBABILITY
    unfinished = curves.table(lambda result: result.unfinished) > 0
    too_long = (times == LONGEST).any(axis=1)
    chance_doubts = Doubts(unfinished, doubt(True))
    time_doubts = Doubts(unfinished | too_long, doubt(bool(unfinished.any()), bool(too_long.any())))
    return [
        curves.by_type(chance_axis, chances, chance_errors, None, mutant, chance_doubts),
        curves.by_type(_time_axis(times, 8), times, time_errors, None, mutant, time_doubts),
    ]
