"""The figures of where a population with mutation spends its time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..analysis.stationary import Stationary
from .common import frequency_of, point_for_each_type, simplex, type_axis
from .curves import Curves
from .description import Axis, Chart, Key, Plot
from .geometry import TRIANGLE, mesh_of
from .marks import Band, Bars, Heatmap, Ink, Line, Mark, Points, Text
from .scales import Scale
from .settings import origin
from .style import type_marker

MEAN = Axis("mean frequency", holds=(0, 1))
SPREAD = Axis("s.d. of the frequency", holds=(0,))
DENSITY = Axis("probability density")

_MOST_SPREADS = 30


def _needs_logarithm(states: np.ndarray, probability: np.ndarray) -> bool:
    """Whether a linear scale would show only the boundary, or only a peak that holds little."""
    on_boundary = probability[(states == 0).any(axis=1)].sum()
    too_pale = probability[probability < 0.1 * probability.max()].sum()
    return bool(on_boundary > 0.3 or too_pale > 0.25)


def _lowest_shown(probability: np.ndarray) -> float:
    """The lower end of a logarithmic scale that shows where 99.9 % of the time is spent."""
    ordered = np.sort(probability)
    lowest = ordered[np.searchsorted(ordered.cumsum(), 0.001 * ordered.sum())]
    return float(np.clip(lowest, 1e-8 * ordered[-1], 1e-3 * ordered[-1]))


def _on_triangle(result: Stationary, states: np.ndarray, probability: np.ndarray) -> Plot:
    label = f"probability of each {'state' if mesh_of(states) == result.model.N else 'cell'}"
    values, scale = probability, Scale(0, probability.max(), "density")
    if _needs_logarithm(states, probability):
        values = np.log10(probability.clip(lowest := _lowest_shown(probability)))
        scale = Scale(np.log10(lowest), values.max(), "density", log=True)
    marks: list[Mark] = [Heatmap(values, scale, label, smooth=False)]
    # A corner is a speck in the picture, however much time is spent there.
    for i, place in enumerate(TRIANGLE):
        if (share := probability[states[:, i] == 1].sum()) >= 0.02:
            ink, size = Ink("type", i), 0.8 + 1.4 * np.sqrt(share)
            marks.append(Points(place[:1], place[1:], ink, type_marker(i), size=size))
            x, y = place + np.array([[0.03, 0.02], [-0.03, 0.02], [0.03, -0.03]])[i]
            side = [(1, 1), (-1, 1), (1, 0)][i]
            marks.append(Text(x, y, f"{100 * share:.0f} %", side=side, small=True))
    return Plot("density", simplex(result.model.game.labels), marks)


def _on_interval(result: Stationary, states: np.ndarray, probability: np.ndarray) -> Plot:
    """A density, and not each state's probability, so that methods and sizes can be overlaid."""
    x, density = states[:, 0], probability * (len(states) - 1)
    axis = replace(DENSITY, holds=(0,))
    if _needs_logarithm(states, probability):
        lowest = max(density.min(), 1e-8 * density.max())
        axis = replace(DENSITY, log=True, limits=(lowest / 2, 2 * density.max()))
    marks: list[Mark] = [Line(x, density, Ink("path"))]
    if len(x) <= 41:
        marks.append(Points(x, density, Ink("path"), size=0.7))
    frame = Chart(frequency_of(result.model.game.labels), axis)
    return Plot("density", frame, marks, origin=origin([result]))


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
    density = _on_triangle if d == 3 else _on_interval
    return [density(result, states, probability), moments(result, types)]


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
