"""The figures of a population that has lost no type so far: where it is, and how that ends."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..analysis.quasi_stationary import QuasiStationary
from ..model.naming import from_logarithm
from . import stationary
from .absorption import time_axis
from .common import frequency_of, simplex, type_axis
from .curves import Curves, Series
from .densities import DENSITY
from .description import Axis, Chart, Key, Plot
from .geometry import mesh_of, project
from .marks import PATH, Bars, Heatmap, Ink, Line, Mark, Points
from .scales import LN10, Scale
from .settings import origin
from .style import type_marker

FIRST_LOST = Axis("probability to be lost first", holds=(0, 1))
LIFETIME = Axis("time until a type is lost", unit="generations")

_LIKELY_EXIT = 0.01
"""The probability from which a way out is marked."""


def _on_triangle(result: QuasiStationary) -> Plot:
    """The colours reach a little below the likely ways out, so that these show as ridges."""
    states, exponents, mesh = result.states, result.log_probability / LN10, mesh_of(result.states)
    known, labels = np.isfinite(exponents), result.model.game.labels
    top = lowest = exponents[known].max()
    marks, keys = list[Mark](), []
    for i in np.flatnonzero(result.first_lost >= _LIKELY_EXIT).tolist():
        edge = np.flatnonzero(known & (states[:, i] == states[known, i].min()))
        way_out = edge[exponents[edge].argmax()]
        lowest, (x, y) = min(lowest, exponents[way_out]), project(states[[way_out]]).T
        marks.append(Points(x, y, Ink("type", i), type_marker(i), size=1.4))
        text = f"{labels[i]:.16} is lost first: {100 * result.first_lost[i]:.0f} %"
        keys.append(Key(text, Ink("type", i), marker=type_marker(i)))
    low = min(top - 1.5 * (top - lowest), top - 3)
    label = f"probability of each {'state' if mesh == result.model.N else 'cell'}"
    colours = Heatmap(np.fmax(exponents, low), Scale(low, top, "density", log=True), label)
    return Plot("density", simplex(labels), [colours, *marks], keys)


def _on_interval(result: QuasiStationary) -> Plot:
    logs = result.log_probability + np.log(len(result.states) - 1)
    x, y = result.states[:, 0], np.exp(logs)
    marks: list[Mark] = [Line(x, y, PATH, log_y=logs)]
    if len(x) <= 41:
        marks.append(Points(x, y, PATH, size=0.7, log_y=logs))
    frame = Chart(frequency_of(result.model.game.labels), replace(DENSITY, log=True))
    return Plot("density", frame, marks, origin=origin([result]))


def density(result: QuasiStationary) -> Plot:
    """For two or three types, on a logarithmic scale that reaches down to the ways out."""
    return (_on_triangle if len(result.mean) == 3 else _on_interval)(result)


def plots(result: QuasiStationary, types: Sequence[int]) -> list[Plot]:
    """The density, for two or three types; the means; and which type is lost first, and when."""
    own = list(types)
    frame = Chart(type_axis(result.model.game.labels, types), FIRST_LOST)
    bars = [Bars(result.first_lost[own], result.first_lost_error[own], types)]
    title = f"after {from_logarithm(result.log_time, result.log_time_error)} generations"
    loss = Plot("first lost", frame, bars, title=title, origin=origin([result]))
    others = [stationary.moments(result, types), loss]
    return [density(result), *others] if len(result.mean) <= 3 else others


def sweep_plots(curves: Curves[QuasiStationary]) -> list[Plot]:
    """The lifetime, which type is lost first, and the means, against the setting that varies."""
    times, errors, logs = curves.with_logarithms("time")
    lifetime = curves.chart(
        time_axis(LIFETIME, times), [Series("any type", None, times, errors, logs=logs)]
    )
    lost = curves.table(lambda r: r.first_lost), curves.table(lambda r: r.first_lost_error)
    return [lifetime, curves.by_type(FIRST_LOST, *lost), *stationary.sweep_plots(curves)]
