"""The share of time that a population with mutation spends in each state."""

import math
from dataclasses import replace

import numpy as np

from ...analysis.stationary import Stationary
from ...surveys.density import Density
from ..common import FREQUENCY, frequency_of, simplex, type_keys
from ..description import Axis, Chart, Picture, Plot
from ..geometry import mesh_of, project
from ..marks import YELLOW, Heatmap, Ink, Line, Mark, Points
from ..scales import Scale

_DECADES, _SAMPLED_DECADES = 3, 2
"""How far below its peak a density is drawn. Runs visit the rarer states too seldom."""
_SMOOTHING = 1 / 12
"""A sampled density is blurred over this share of the smallest standard deviation, or of 3/√N,
which keeps the ring of a limit cycle as thin as it is."""
_INVISIBLE = 0.005
"""With all standard deviations below this, a dot marks the density."""


def density(survey: Density, found: Stationary | None) -> Picture:
    """Two types on the unit interval, three on the triangle, and more by a curve for each."""
    if survey.d == 3:
        return Picture([Plot("density", simplex(survey.labels), _triangle(found) if found else ())])
    x = frequency_of(survey.labels) if survey.d == 2 else FREQUENCY
    y = Axis("probability", log=True)
    if found is None:
        return Picture([Plot("density", Chart(x, y))])
    states, probability = np.asarray(found.states), np.asarray(found.probability)
    if survey.d == 2:
        lines, keys = [_round_the_peak(states[:, 0], probability)], []
    else:
        N, types = found.model.N, survey.shown_types
        counts, shares = np.round(states * N).astype(int), np.arange(N + 1) / N
        marginal = {i: np.bincount(counts[:, i], probability, N + 1) for i in types}
        lines = [Line(shares, marginal[i], Ink("type", i)) for i in types]
        keys = type_keys(survey.labels, types)
    top = max(line.y.max() for line in lines)
    y = replace(y, limits=(top / 10**_DECADES / 1.2, 1.2 * top))
    return Picture([Plot("density", Chart(x, y), lines, keys)])


def _round_the_peak(x: np.ndarray, probability: np.ndarray) -> Line:
    """Only the part that can be seen, so that a narrow peak among many states keeps its shape."""
    floor = probability.max() / 10 ** (2 * _DECADES)
    above = np.flatnonzero(probability > floor)
    kept = slice(max(above[0] - 1, 0), above[-1] + 2)
    return Line(x[kept], probability[kept].clip(floor))


def _triangle(result: Stationary) -> list[Mark]:
    """The probability of each state, over the decades just below the largest."""
    probability = blurred(result) if result.t_max else np.asarray(result.probability)
    top = np.log10(probability.max())
    low = top - _DECADES
    if result.t_max:  # from a whole decade, so that the short colour bar has round ticks
        low, top = round(top) - _SAMPLED_DECADES, max(top, round(top))
    scale = Scale(low, top, log=True)
    marks: list[Mark] = [Heatmap(np.log10(probability.clip(10.0**low)), scale)]
    if result.std.max() < _INVISIBLE:
        x, y = project([result.mean]).T
        marks.append(Points(x, y, YELLOW, size=1.17))
    return marks


def blurred(result: Stationary) -> np.ndarray:
    """The probabilities of a sampled triangle without their speckle.

    Each state hands equal shares to its neighbours, again and again, which keeps the total. The
    interior and the edges do not mix, since the density may jump between them.
    """
    states, probability = np.asarray(result.states), np.asarray(result.probability)
    mesh = mesh_of(states)
    first, second, _ = np.round(states * mesh).astype(int).T + 1
    grid, types_present = np.zeros((2, mesh + 3, mesh + 3))
    grid[first, second] = probability
    types_present[first, second] = (states > 0) @ [1, 2, 4]
    directions = (1, 0), (0, 1), (1, -1)
    alike = [types_present == np.roll(types_present, step, (0, 1)) for step in directions]
    width = _SMOOTHING * min(result.std.min(), 3 / math.sqrt(result.model.N))
    # One round adds a variance of 4/9 of a cell to each frequency.
    for _ in range(round(9 / 4 * (width * mesh) ** 2)):
        change = np.zeros_like(grid)
        for step, open_border in zip(directions, alike, strict=True):
            flux = open_border * (np.roll(grid, step, (0, 1)) - grid) / 9
            change += flux - np.roll(flux, np.negative(step), (0, 1))
        grid += change
    return grid[first, second]
