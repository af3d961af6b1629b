"""The picture of a probability distribution over the states of two or three types."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model.model import Model
from .common import frequency_of, simplex
from .description import Axis, Chart, Plot
from .geometry import TRIANGLE, mesh_of
from .marks import Heatmap, Ink, Line, Mark, Points, Text
from .scales import Scale
from .style import type_marker

DENSITY = Axis("probability density")


def _needs_logarithm(states: np.ndarray, probability: np.ndarray) -> bool:
    """Whether a linear scale would show only the boundary, or only a peak that holds little."""
    on_boundary = probability[(states == 0).any(axis=1)].sum()
    too_pale = probability[probability < 0.1 * probability.max()].sum()
    return bool(on_boundary > 0.3 or too_pale > 0.25)


def _lowest_shown(probability: np.ndarray) -> float:
    """The lower end of a logarithmic scale that shows where 99.9 % of the probability is."""
    ordered = np.sort(probability)
    lowest = ordered[np.searchsorted(ordered.cumsum(), 0.001 * ordered.sum())]
    return float(np.clip(lowest, 1e-8 * ordered[-1], 1e-3 * ordered[-1]))


def on_triangle(
    model: Model, face: Sequence[int], states: np.ndarray, probability: np.ndarray
) -> Plot:
    """For the states, (n, 3), of the types of a face."""
    label = f"probability of each {'state' if mesh_of(states) == model.N else 'cell'}"
    values, scale = probability, Scale(0, probability.max(), "density")
    if _needs_logarithm(states, probability):
        values = np.log10(probability.clip(lowest := _lowest_shown(probability)))
        scale = Scale(np.log10(lowest), values.max(), "density", log=True)
    marks: list[Mark] = [Heatmap(values, scale, label, smooth=False)]
    # A corner is a speck in the picture, however much time is spent there.
    for i, place in enumerate(TRIANGLE):
        if (share := probability[states[:, i] == 1].sum()) >= 0.02:
            ink, size = Ink("type", face[i]), 0.8 + 1.4 * np.sqrt(share)
            marks.append(Points(place[:1], place[1:], ink, type_marker(face[i]), size=size))
            x, y = place + np.array([[0.03, 0.02], [-0.03, 0.02], [0.03, -0.03]])[i]
            side = [(1, 1), (-1, 1), (1, 0)][i]
            marks.append(Text(x, y, f"{100 * share:.0f} %", side=side, small=True))
    return Plot("density", simplex(model.game.labels, face), marks)


def on_interval(
    model: Model, face: Sequence[int], states: np.ndarray, probabilities: np.ndarray
) -> Plot:
    """A line for each row of probabilities, at the states (n, 2) of the types of a face.

    It is a density, and not each state's probability, so that methods and sizes can be overlaid.
    """
    x, densities = states[:, 0], probabilities * (len(states) - 1)
    axis = replace(DENSITY, holds=(0,))
    if any(_needs_logarithm(states, probability) for probability in probabilities):
        lowest = max(densities.min(), 1e-8 * densities.max())
        axis = replace(DENSITY, log=True, limits=(lowest / 2, 2 * densities.max()))
    marks: list[Mark] = []
    for i, density in enumerate(densities):
        marks.append(Line(x, density, Ink("path", i)))
        if len(x) <= 41:
            marks.append(Points(x, density, Ink("path", i), size=0.7))
    return Plot("density", Chart(frequency_of(model.game.labels, face[0]), axis), marks)
