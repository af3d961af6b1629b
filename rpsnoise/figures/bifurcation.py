"""Bifurcation diagrams: fixed points and limit cycles against the setting that varies."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..analysis.fixed_points import FixedPoint
from ..analysis.flow_records import CycleRecord, PointsRecord
from .common import FAILURE_KEY, frequency_of
from .curves import Curves, Series
from .description import Axis, Chart, Key, Plot
from .marks import TEXT, Ink, Line, Mark, Missing, Points
from .portrait import SYMBOLS, group_of

_MOST_PANELS = 6
_LONGEST_LINK = 0.15
"""Points of neighbouring models are joined only if no frequency differs by more."""

Drawing = Callable[[np.ndarray, int, Ink], tuple[list[Mark], list[Key]]]
"""Takes the numbers of the models of one curve, a type, and the curve's ink."""


def _panels(curves: Curves, subject: str, draw: Drawing, ink: Ink) -> list[Plot]:
    """One for each type. The second of two types would only mirror the first."""
    layout, plots = curves.arrangement, []
    for i in curves.types[: 1 if len(curves.labels) == 2 else _MOST_PANELS]:
        marks: list[Mark] = []
        keys: dict[str, Key] = {}
        for number, (name, models) in enumerate(layout.curves.items()):
            own = Ink("path", number) if curves.several else ink
            new_marks, new_keys = draw(models[~curves.failed[models]], i, own)
            marks += new_marks
            keys |= {key.text: key for key in new_keys}
            if name:
                keys[name] = Key(name, own, "solid")
        if curves.failed.any():
            marks.append(Missing(layout.x[curves.failed]))
            keys[FAILURE_KEY.text] = FAILURE_KEY
        frame = Chart(curves.whole_axis, frequency_of(curves.labels, i))
        plots.append(Plot(subject, frame, marks, [*keys.values()], layout.note))
    return plots


def _links(left: list[FixedPoint], right: list[FixedPoint]) -> Iterator[tuple[FixedPoint, ...]]:
    """The isolated points of two models that are each other's nearest, and close."""
    left, right = ([p for p in points if p.kind != "continuum"] for points in (left, right))
    if left and right:
        gaps = abs(np.array([p.x for p in left])[:, None] - [p.x for p in right]).max(axis=2)
        for i, j in enumerate(gaps.argmin(axis=1)):
            if gaps[:, j].argmin() == i and gaps[i, j] <= _LONGEST_LINK:
                yield left[i], right[j]


def fixed_point_plots(curves: Curves[PointsRecord]) -> list[Plot]:
    """Each point with the symbol of its stability. Lines join the points of a branch."""
    x = curves.arrangement.x
    found = dict(zip(np.flatnonzero(~curves.failed), (r.answer for r in curves.found), strict=True))

    def draw(models: np.ndarray, i: int, ink: Ink) -> tuple[list[Mark], list[Key]]:
        marks: list[Mark] = []
        keys: list[Key] = []
        pieces = [
            [(x[a], p.x[i]), (x[b], q.x[i]), (x[b], np.nan)]
            for a, b in pairwise(models[: 0 if curves.arrangement.axis.names else None])
            for p, q in _links(found[a], found[b])
        ]
        if pieces:
            across, up = np.reshape(pieces, (-1, 2)).T
            marks.append(Line(across, up, ink._replace(strength=0.4), width=0.5))
        for group, symbol in reversed(SYMBOLS.items()):  # the stable ones on top
            own = [(m, p) for m in models for p in found[m] if group_of(p) == group]
            if places := [(x[m], state[i]) for m, point in own for state in point.points]:
                size = symbol.size * float(np.clip(25 / len(models), 0.45, 1))
                colour = ink if curves.several else symbol.ink
                across, up = np.transpose(places)
                marks.append(Points(across, up, colour, symbol.marker, symbol.filled, size))
                keys.insert(0, symbol.key(group))
        return marks, keys

    return _panels(curves, "fixed points", draw, TEXT)


def cycle_plots(curves: Curves[CycleRecord]) -> list[Plot]:
    """The lowest and the highest frequency on each cycle; and, if asked for, its period."""
    x, extremes = curves.arrangement.x, curves.table(lambda record: record.extremes)

    def draw(models: np.ndarray, i: int, ink: Ink) -> tuple[list[Mark], list[Key]]:
        marks: list[Mark] = []
        for y in extremes[models, :, i].T:
            marks += [Line(x[models], y, ink)] * (not curves.arrangement.axis.names)
            marks.append(Points(x[models], y, ink, size=0.5))
        return marks, [Key("range of the cycle", TEXT if curves.several else ink, "solid")]

    periods = Series("period", None, curves.table(lambda record: record.period))
    period = curves.chart(Axis("period", unit="generations", holds=(0,)), [periods])
    return [*_panels(curves, "cycles", draw, Ink("path")), replace(period, extra=True)]
