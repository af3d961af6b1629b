"""The figures of who takes over, and when."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..analysis.absorption import Absorption
from .common import point_for_each_type, spans_decades, type_axis
from .curves import Curves, Doubts
from .description import Axis, Chart, Plot
from .marks import Bars
from .scales import LN10
from .settings import origin

PROBABILITY = Axis("probability to take over", holds=(0, 1))
TIME = Axis("time to take over", unit="generations")

_UNFINISHED = "too low: some runs did not finish"


def time_axis(axis: Axis, times: np.ndarray, ratio: float = 8) -> Axis:
    """Logarithmic if the times are long, or differ by more than this ratio."""
    log = spans_decades(times, ratio) or bool((times >= 1e5).any())
    return replace(axis, log=log, holds=() if log else (0,))


def plots(result: Absorption, types: Sequence[int]) -> list[Plot]:
    """Each type's probability to take over, and the mean time given that it does."""
    names, source, own = type_axis(result.model.game.labels, types), origin([result]), list(types)
    times, errors = result.conditional_time[own], result.conditional_time_error[own]
    logs = np.array([result.log_conditional_time, result.log_conditional_time_error])[:, own]
    title = _UNFINISHED * bool(result.unfinished)
    chances = [Bars(result.probability[own], result.probability_error[own], types)]
    waits = point_for_each_type(times, errors, types, logs)
    return [
        Plot("wins", Chart(names, PROBABILITY), chances, title=title, origin=source),
        Plot("waits", Chart(names, time_axis(TIME, times, 30)), waits, title=title, origin=source),
    ]


def sweep_plots(curves: Curves[Absorption]) -> list[Plot]:
    """The same against the setting that varies."""
    chances, chance_errors, log_chances = curves.with_logarithms("probability")
    times, time_errors, log_times = curves.with_logarithms("conditional_time")
    # Of two types, the interesting one is the rarer at the start: the mutant.
    mutant = int(np.mean([result.x0 for result in curves.found], axis=0).argmin())
    unlikely = len(curves.labels) == 2 and -np.inf < np.nanmax(log_chances[0, :, mutant]) < -LN10
    chance_axis = replace(PROBABILITY, log=True, holds=()) if unlikely else PROBABILITY
    doubts = Doubts(curves.table(lambda result: result.unfinished) > 0, _UNFINISHED)
    return [
        curves.by_type(chance_axis, chances, chance_errors, None, mutant, doubts, log_chances),
        curves.by_type(time_axis(TIME, times), times, time_errors, None, mutant, doubts, log_times),
    ]
