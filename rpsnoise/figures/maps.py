"""The figures of the noise, and of who takes over, across the simplex."""

from collections.abc import Sequence

import numpy as np

from ..analysis.absorption_map import AbsorptionMap
from ..analysis.noise_map import NoiseMap
from .common import frequency_of, simplex, type_keys
from .description import Axis, Chart, Key, Plot
from .geometry import contour_on_triangle
from .marks import BLACK, MUTED, PATH, Heatmap, Ink, Level, Line, Symbol, TypeName, Words
from .scales import LN10, Scale
from .settings import origin

CHANCE = Axis("probability to win", holds=(0, 1))
WAIT_TITLE = "Generations until one has won"

_LINEAR_WAIT = 1e6
"""A map with longer waits than these generations gets a logarithmic scale."""


def noise_level(N: int, element: str) -> tuple[float, str]:
    """The largest size of an element without mutation under the paper's rules, and its formula."""
    size, formula = (1 / (2 * N**0.5), "1/(2√N)") if element[0] == "C" else (1 / (4 * N), "1/(4N)")
    return (size, formula) if element[1] == element[2] else (-size, "−" + formula)


def noise_axis(element: str) -> Axis:
    """The vertical axis for an element of C or of B."""
    unit = "per √generation" if element[0] == "C" else "per generation"
    return Axis("", element[0], unit, holds=(0,), subscript=element[1:])


def noise_heatmaps(maps: Sequence[tuple[NoiseMap, str]]) -> list[Plot]:
    """Triangles on one colour scale, each of a map and one of its elements."""
    values = [result.element(element) for result, element in maps]
    levels = [noise_level(result.model.N, element) for result, element in maps]
    shown = np.concatenate([*values, [0], [level for level, _ in levels]])
    scale = Scale(shown.min(), shown.max(), "viridis" if levels[0][0] > 0 else "magma")
    plots = []
    for (result, element), own, (level, formula) in zip(maps, values, levels, strict=True):
        # Without mutation the level is touched at single points, where rounding would decide.
        x, y = contour_on_triangle(own, level * (1 + 1e-9)).T
        marks = Heatmap(own, scale), Line(x, y, BLACK, width=0.65)
        keys = [Key(f"contour at {formula}", BLACK, "solid")] * bool(len(x))
        frame = simplex(result.model.game.labels, result.face)
        plots.append(Plot("noise", frame, marks, keys, [Symbol(element[0], element[1:])]))
    return plots


def noise_plots(result: NoiseMap, element: str = "Cxx") -> list[Plot]:
    """The triangle; for two types, a curve over the unit interval."""
    if len(result.face) == 3:
        return noise_heatmaps([(result, element)])
    i, (level, formula) = result.face[0], noise_level(result.model.N, element)
    marks = Level(level), Line(result.states[:, i], result.element(element), PATH)
    frame = Chart(frequency_of(result.model.game.labels, i), noise_axis(element))
    return [Plot("noise", frame, marks, [Key(formula, MUTED, "dotted")], origin=origin([result]))]


def absorption_plots(result: AbsorptionMap, types: Sequence[int]) -> list[Plot]:
    """Each type's chance to take over from every start, and the mean time until one has."""
    labels, shown = result.model.game.labels, [i for i in types if i in result.face]
    if len(result.face) == 2:
        x, source = result.states[:, result.face[0]], origin([result])
        chances = [Line(x, result.probability[:, i], Ink("type", i)) for i in shown]
        chance, wait = absorption_frames(labels, result.face)
        return [
            Plot("chance", chance, chances, type_keys(labels, shown, lines=True), origin=source),
            Plot("wait", wait, [Line(x, result.time, log_y=result.log_time)], origin=source),
        ]
    longest = result.time.max(initial=1, where=~np.isnan(result.time))
    waits = Heatmap(result.time, Scale(0, longest, "magma"))
    if longest >= _LINEAR_WAIT:
        exponents = result.log_time.clip(0) / LN10
        waits = Heatmap(exponents, Scale.of_exponents(0, np.nanmax(exponents), "magma"))
    frame = simplex(labels, result.face)
    wins = [
        Plot("chance", frame, [Heatmap(result.probability[:, i], Scale(0, 1))], title=title)
        for i, title in zip(shown, winning(labels, shown), strict=True)
    ]
    return [*wins, Plot("wait", frame, [waits], title=WAIT_TITLE)]


def winning(labels: Sequence[str], types: Sequence[int]) -> list[Words]:
    """For each type, the title of the map of its chances."""
    return [[TypeName(i, labels[i]), " wins"] for i in types]


def absorption_frames(labels: Sequence[str], edge: Sequence[int]) -> list[Chart]:
    """The charts of the chances and of the time, for two types."""
    axes = CHANCE, Axis("time", unit="generations", log=True)
    return [Chart(frequency_of(labels, edge[0]), y) for y in axes]
