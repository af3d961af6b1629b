"""The figures of where a population with mutation spends its time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..analysis.stationary import Stationary
from .common import point_for_each_type, type_axis
from .curves import Curves
from .densities import on_interval, on_triangle
from .description import Axis, Chart, Key, Plot
from .marks import Band, Bars, Ink, Mark
from .settings import origin

MEAN = Axis("mean frequency", holds=(0, 1))
SPREAD = Axis("s.d. of the frequency", holds=(0,))

_MOST_SPREADS = 30


def _only_corners(result: Stationary) -> bool:
    """Whether this is the limit of rare mutations, in which the means say it all."""
    return result.states is not None and len(result.states) <= len(result.mean)


def moments(result: Stationary, types: Sequence[int]) -> Plot:
    """Each type's mean and standard deviation."""
    frame, source = Chart(type_axis(result.model.game.labels, types), MEAN), origin([result])
    mean, error, std = np.array([result.mean, result.mean_error, result.std])[:, types]
    if _only_corners(result) or len(types) > _MOST_SPREADS:
        return Plot("stationary", frame, [Bars(mean, error, types)], origin=source)
    spreads = [
        Band(np.array([k]), mean[[k]], std[[k]], Ink("type", i)) for k, i in enumerate(types)
    ]
    keys = [Key("± s.d.", Ink("text", strength=0.35), "solid")]
    marks: list[Mark] = [*spreads, *point_for_each_type(mean, error, types)]
    return Plot("stationary", frame, marks, keys, origin=source)


def plots(result: Stationary, types: Sequence[int]) -> list[Plot]:
    """The density, for two or three types; and each type's mean and standard deviation."""
    states, probability, d = result.states, result.probability, len(result.mean)
    if states is None or probability is None or d > 3 or _only_corners(result):
        return [moments(result, types)]
    if d == 3:
        return [on_triangle(result.model, range(d), states, probability), moments(result, types)]
    density = on_interval(result.model, range(d), states, probability[None])
    return [replace(density, origin=origin([result])), moments(result, types)]


def sweep_plots(curves: Curves[Any]) -> list[Plot]:
    """The means, with their errors and the spread round them, against the setting that varies."""
    mean, std = curves.table(lambda r: r.mean), curves.table(lambda r: r.std)
    # A population that hops between the corners has a spread that would cover the whole chart.
    hopping = all(map(_only_corners, curves.found))
    means = curves.by_type(
        MEAN, mean, curves.table(lambda r: r.mean_error), None if hopping else std
    )
    spreads = curves.by_type(SPREAD, std, curves.table(lambda r: r.std_error))
    return [means, replace(spreads, extra=True)]
