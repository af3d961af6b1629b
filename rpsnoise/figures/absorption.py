"""The figures of who takes over or first meets a threshold, and when."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..analysis.absorption import Absorption
from ..analysis.first_passage import FirstPassage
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


def _axes(result: Absorption) -> tuple[Axis, Axis]:
    if not isinstance(result, FirstPassage):
        return PROBABILITY, TIME
    verb = "fall" if result.above is None else "rise"
    chance = replace(PROBABILITY, title=f"probability to {verb} first")
    return chance, replace(TIME, title=f"time to {verb}")


def _taking_part(result: Absorption, types: Sequence[int]) -> list[int]:
    """In a first passage, those of the types that have a threshold, if there are any."""
    if not isinstance(result, FirstPassage):
        return list(types)
    return [i for i in types if not np.isnan(result.thresholds[i])] or list(types)


def plots(result: Absorption, types: Sequence[int]) -> list[Plot]:
    """Each type's probability to take over, or to pass first; and the mean time given that."""
    own, (chance, time), source = _taking_part(result, types), _axes(result), origin([result])
    names, title = type_axis(result.model.game.labels, own), _UNFINISHED * bool(result.unfinished)
    times, errors = result.conditional_time[own], result.conditional_time_error[own]
    logs = np.array([result.log_conditional_time, result.log_conditional_time_error])[:, own]
    chances = [Bars(result.probability[own], result.probability_error[own], own)]
    waits = point_for_each_type(times, errors, own, logs)
    return [
        Plot("wins", Chart(names, chance), chances, title=title, origin=source),
        Plot("waits", Chart(names, time_axis(time, times, 30)), waits, title=title, origin=source),
    ]


def sweep_plots(curves: Curves[Absorption]) -> list[Plot]:
    """The same against the setting that varies."""
    curves.types, (chance, time) = (
        _taking_part(curves.found[0], curves.types),
        _axes(curves.found[0]),
    )
    chances, chance_errors, log_chances = curves.with_logarithms("probability")
    times, time_errors, log_times = curves.with_logarithms("conditional_time")
    # Of two types, the interesting one is the rarer at the start: the mutant.
    starts = np.mean([result.x0 for result in curves.found], axis=0)
    mutant = min(_taking_part(curves.found[0], range(len(starts))), key=starts.__getitem__)
    if len(curves.labels) == 2 and -np.inf < np.nanmax(log_chances[0, :, mutant]) < -LN10:
        chance = replace(chance, log=True, holds=())
    doubts = Doubts(curves.table(lambda result: result.unfinished) > 0, _UNFINISHED)
    return [
        curves.by_type(chance, chances, chance_errors, None, mutant, doubts, log_chances),
        curves.by_type(time_axis(time, times), times, time_errors, None, mutant, doubts, log_times),
    ]
