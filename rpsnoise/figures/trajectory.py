"""The figures of paths: in the simplex, and against time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..analysis.result import Trajectory
from .common import FREQUENCY, MOST_KEYS, TIME, frequency_of, simplex, type_keys
from .description import Chart, Frame, Key, Plot
from .geometry import MOST_CORNERS, project
from .marks import Ink, Line, Mark, Points
from .settings import model_names, origin
from .style import DASHES, PATH_COLOURS

_MOST_PANELS = 12


def time_series(paths: Sequence[Trajectory], types: Sequence[int], title: str = "") -> Plot:
    """The frequency of each type against time."""
    labels = paths[0].model.game.labels
    marks: list[Mark] = []
    for path in paths:
        for i in types:
            ink, label = Ink("type", i), labels[i]
            if len(path.t) == 1:  # absorbed from the start
                marks.append(Points(path.t, path.x[:, i], ink, name=label))
            else:
                marks.append(Line(path.t, path.x[:, i], ink, width=_width(paths), name=label))
    keys = type_keys(labels, types, lines=True)
    return Plot("series", Chart(TIME, FREQUENCY), marks, keys, title, origin=origin(paths))


def _width(paths: Sequence[Trajectory]) -> float:
    smooth = all(path.seed is None for path in paths)
    return 0.35 if len(paths) > _MOST_PANELS else 1.0 if smooth else 0.6


def _lines(
    paths: Sequence[Trajectory], names: Sequence[str], places: Sequence[np.ndarray]
) -> tuple[list[Mark], list[Key]]:
    """A line through the places, (n, 2), of each path, with a dot at its start."""
    kinds = list(dict.fromkeys(names))
    marks: list[Mark] = []
    keys = {}
    for i, (name, place) in enumerate(zip(names, places, strict=True)):
        number = kinds.index(name) if len(kinds) > 1 else i
        named = 1 < len(kinds) <= MOST_KEYS
        ink, dash = Ink("path", number), DASHES[named * (number // len(PATH_COLOURS))]
        x, y = place.T
        marks += [
            Line(x, y, ink, dash, _width(paths), name),
            Points(x[:1], y[:1], ink, size=1.1),
        ]
        if named:
            keys[name] = Key(name, ink, dash)
    return marks, list(keys.values())


def in_simplex(paths: Sequence[Trajectory], names: Sequence[str]) -> Plot:
    """The paths among the states. For two types, time runs upwards from the unit interval."""
    labels = paths[0].model.game.labels
    if len(labels) == 2:
        frame: Frame = Chart(frequency_of(labels), TIME)
        places = [np.column_stack([path.x[:, 0], path.t]) for path in paths]
    else:
        frame, places = simplex(labels), [project(path.x) for path in paths]
    marks, keys = _lines(paths, names, places)
    return Plot("path", frame, marks, keys, extra=len(labels) != 3, origin=origin(paths))


def plots(paths: Sequence[Trajectory], types: Sequence[int]) -> list[Plot]:
    """The paths among the states together, and each against time."""
    labels, names = paths[0].model.game.labels, model_names([path.model for path in paths])
    if len(labels) == 2 and len(paths) > 1:
        places = [np.column_stack([path.t, path.x[:, types[0]]]) for path in paths]
        chart = Chart(TIME, frequency_of(labels, types[0]))
        series = [Plot("path", chart, *_lines(paths, names, places), origin=origin(paths))]
    elif len(paths) > _MOST_PANELS:
        series = [time_series(paths, types)]
    else:
        end = max(path.t[-1] for path in paths)
        chart = Chart(replace(TIME, holds=(0, end)), FREQUENCY)
        series = [
            replace(time_series([path], types, name), frame=chart)
            for path, name in zip(paths, names, strict=True)
        ]
    if len(labels) > MOST_CORNERS:
        return series
    states = in_simplex(paths, names)
    return [*series, states] if states.extra else [states, *series]
