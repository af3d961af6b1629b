"""The figures of the deterministic flow and its fixed points."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..analysis.fixed_points import FixedPoint, FixedPoints, fixed_points, kind_in_words, verdict
from ..analysis.trajectory import trajectory
from ..model.inputs.simplex import lies_on
from ..model.model import Model
from ..runtime import control
from ..runtime.refusals import TooManyTypes
from ..runtime.warning_classes import SearchWarning
from .common import states_frame, type_axis
from .description import Axis, Chart, Frame, Key, Plot
from .geometry import MOST_CORNERS, project
from .marks import MUTED, TEXT, Arrows, Ink, Level, Line, Mark, Points
from .settings import model_words
from .streamlines import streamlines
from .style import Marker
from .trajectory import time_series

_MOST_POINTS = 2000
GRADIENT = Axis("gradient of selection", unit="per generation", holds=(0,))


class _Symbol(NamedTuple):
    ink: Ink
    marker: Marker
    filled: bool
    size: float = 1.0

    def key(self, group: str) -> Key:
        return Key(group, self.ink, None, self.marker, self.filled)


SYMBOLS = {
    "stable": _Symbol(TEXT, "circle", filled=True),
    "unstable": _Symbol(TEXT, "circle", filled=False),
    "saddle": _Symbol(TEXT, "diamond", filled=False),
    "centre": _Symbol(MUTED, "circle", filled=True),
    "undecided": _Symbol(TEXT, "square", filled=False),
    "continuum": _Symbol(MUTED, "square", filled=True, size=0.35),
    "attracting continuum": _Symbol(TEXT, "square", filled=True, size=0.5),
    "repelling continuum": _Symbol(MUTED, "square", filled=False, size=0.5),
}


def group_of(point: FixedPoint) -> str:
    """Its entry in the legend. Where linearising decides nothing, stability is undecided."""
    if point.kind == "continuum":
        return kind_in_words(point)
    first_word = point.kind.split()[0]
    return first_word if first_word in SYMBOLS else "undecided"


def point_marks(
    points: Sequence[FixedPoint], face: Sequence[int], size: float = 1.3
) -> tuple[list[Mark], list[Key]]:
    """The symbols of the points on a face, with the stable ones on top, and their legend."""
    marks: list[Mark] = []
    keys: list[Key] = []
    for group, symbol in SYMBOLS.items():
        by_name: dict[str, list[np.ndarray]] = {}  # a tooltip shows the name of a mark
        for point in (point for point in points if group_of(point) == group):
            for x in point.points[lies_on(face, point.points)]:
                by_name.setdefault(group + verdict(point), []).append(x[list(face)])
        for name, own in by_name.items():
            states = np.array(own[:_MOST_POINTS])
            x, y = (states[:, 0], 0 * states[:, 0]) if states.shape[1] == 2 else project(states).T
            marks.insert(0, Points(x, y, *symbol[:3], size * symbol.size, name=name))
        if by_name:
            keys.append(symbol.key(group))
    return marks, keys


def _frame(model: Model) -> Frame:
    return states_frame(model.game.labels, range(model.game.n_types), GRADIENT)


def gradient(model: Model) -> list[Mark]:
    """For two types, the drift of the first."""
    x = np.linspace(0, 1, 501)
    states = np.column_stack([x, 1 - x])
    drift = model.drift(states)[:, 0]
    drift[abs(drift) <= 1e-14 * model.rates(states).sum(axis=(1, 2))] = 0  # rounding errors
    return [Level(0, "solid"), Line(x, drift, Ink("path"))]


def _along_edges(model: Model) -> list[np.ndarray]:
    """Each stretch of an edge on which one type gains on the other, in that direction."""
    d, share = model.game.n_types, (np.arange(100)[:, None] + 0.5) / 100
    stretches = []
    for i, j in combinations(range(d), 2):
        states = (1 - share) * np.eye(d)[i] + share * np.eye(d)[j]
        drift = model.drift(states)
        gain = drift[:, j] * states[:, i] - drift[:, i] * states[:, j]
        signs = np.sign(gain) * (abs(gain) > 1e-14 * model.rates(states).sum(axis=(1, 2)))
        for run in np.split(np.arange(len(signs)), np.flatnonzero(np.diff(signs)) + 1):
            if signs[run[0]] and len(run) >= 8:
                stretches.append(project(states[run[:: int(signs[run[0]])]]))
    return stretches


def _flow(model: Model) -> list[Mark]:
    d = model.game.n_types
    if d == 2:
        return gradient(model)
    marks: list[Mark] = []
    if d == 3:
        marks.append(Arrows(streamlines(model), MUTED, 0.45, head_at=0.5))
    # Mutation carries a population off the edges, as the streamlines of three types show.
    if d > 3 or not model.arising.any_type:
        head_at = 0.5 if d == 3 else 0.42  # off the middle, where edges cross
        marks.append(Arrows(_along_edges(model), TEXT, 0.6, head_at, head_length=0.04))
    return marks


def portrait(model: Model, types: Sequence[int]) -> Plot:
    """The flow and its fixed points. With too many types to draw, the path from the centre."""
    d = model.game.n_types
    if d > MOST_CORNERS:
        path = trajectory(model, np.full(d, 1 / d), method="ode")
        return time_series([path], types, "the flow from equal frequencies")
    try:
        points: Sequence[FixedPoint] = fixed_points(model)
    except TooManyTypes as error:
        control.warn(f"The portrait lacks its fixed points: {error}", SearchWarning)
        points = []
    title = "projected, with the flow on the edges" if d > 3 else ""
    if d > 4:
        # The saddles of the many faces would fill the picture.
        points = [p for p in points if p.kind != "saddle" or np.count_nonzero(p.x) in (1, 2, d)]
    marks, keys = point_marks(points, range(model.game.n_types))
    return Plot(
        "flow", _frame(model), _flow(model) + marks, keys, title, origin=model_words([model])
    )


def fixed_point_plot(points: FixedPoints, types: Sequence[int]) -> Plot:
    """The points among the states; with too many types to draw, the stable ones' frequencies."""
    model = points.model
    if model.game.n_types > MOST_CORNERS:
        stable = [point.x[list(types)] for point in points if group_of(point) == "stable"]
        places = np.arange(len(types), dtype=float)
        dots = [Points(places, x, Ink("path", i)) for i, x in enumerate(stable)]
        frame = Chart(type_axis(model.game.labels, types), Axis("frequency", holds=(0,)))
        return Plot("fixed points", frame, dots, title="the stable fixed points")
    marks, keys = point_marks(points, range(model.game.n_types))
    plot = Plot("fixed points", _frame(model), marks, keys)
    # On a line, points alone would say little.
    return replace(plot, marks=gradient(model) + marks) if model.game.n_types == 2 else plot
