"""The settings of a page within a figure: where they are marked, and what a click makes of them.

A triangle stands for the start. An axis stands for the setting that its `control` names.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...figures.description import Axis, Chart, Frame, Key, Simplex, is_triangle
from ...figures.geometry import on_face, triangle_states
from ...figures.marks import MUTED, TEXT, Line, Points, Text
from ...files.scenario import Scenario
from ...model.inputs.simplex import lies_on, round_to_lattice
from ...model.naming import number
from ...model.settings import model_settings
from ...surveys.noise import with_share
from .figure import Figure
from .marks import CURSORS, Drawn, Pen


def takes_clicks(frame: Frame) -> bool:
    """Whether a click on the frame changes a setting."""
    return is_triangle(frame) or (isinstance(frame, Chart) and frame.x.control is not None)


def cursor_key(frame: Frame) -> Key | None:
    """The legend of a cursor that has no label beside it."""
    if is_triangle(frame):
        return Key("the probe", marker="probe")
    has_ring = isinstance(frame, Chart) and frame.y.control
    return Key("the present settings", marker="probe") if has_ring else None


def _sight(pen: Pen, x: np.ndarray, y: np.ndarray, fill: str = "#ffffff") -> Iterator[Drawn]:
    """A ring with a cross, alike in both themes. A plain dot would pass for a fixed point."""
    look = {"colors": [fill], "stroke": "#111111", "stroke_width": 1.6}
    yield from pen.points(Points(x, y, size=1.7), CURSORS, **look)
    yield from pen.points(Points(x, y, size=1.9), CURSORS, marker="plus", **look)


def cursors(figure: Figure, scenario: Scenario) -> Iterator[Drawn]:
    """The probe on a triangle, a ring on a map of two settings, or a line across a chart."""
    frame, pen, start = figure.plot.frame, figure.pen, np.array(scenario.start)
    if isinstance(frame, Simplex) and is_triangle(frame):
        # It is white on the face, and grey where it is only projected onto it.
        face = [corner.type for corner in frame.corners]
        x, y = on_face([start], face).T
        yield from _sight(pen, x, y, "#ffffff" if lies_on(face, start) else "#aaaaaa")
    elif isinstance(frame, Chart) and frame.y.control:
        x, y = (np.array([_value(axis, scenario)]) for axis in frame)
        yield from _sight(pen, x, y)
    elif isinstance(frame, Chart) and 0 <= figure.x.share(at := _value(frame.x, scenario)) <= 1:
        line = Line(np.full(2, at), figure.y.value([0, 1]), TEXT._replace(strength=0.6), width=0.5)
        yield from pen.lines([line], CURSORS)
        top, side = float(figure.y.value(1)), -1 if figure.x.share(at) > 0.7 else 1
        yield pen.text(Text(at, top, _name(frame.x, at), MUTED, (side, 1), small=True), CURSORS)


def _value(axis: Axis, scenario: Scenario) -> float:
    if axis.control is None:
        return math.nan
    if axis.control.is_frequency:
        return scenario.start[axis.control.type]
    return model_settings(scenario.model).get(axis.control.name, math.nan)


def _name(axis: Axis, value: float) -> str:
    if axis.control and axis.control.is_frequency:
        return "probe"
    text = f"{value:,}" if isinstance(value, int) else number(value, 5)
    return f"{axis.symbol or axis.title} = {text}"


def clicked(figure: Figure, scenario: Scenario, u: float, v: float) -> dict[str, Any]:
    """The settings for which a click stands, at the shares u and v of the plot's area."""
    frame = figure.plot.frame
    if isinstance(frame, Simplex):
        return _start_near(frame, scenario, [float(figure.x.value(u)), float(figure.y.value(v))])
    changes: dict[str, Any] = {}
    for axis, direction, share in zip(frame, figure.pen, (u, v), strict=True):
        if not isinstance(axis, Axis) or math.isnan(_value(axis, scenario)) or not axis.control:
            continue  # It stands for no setting, or it is dimmed and that of another game.
        control = axis.control
        value = float(direction.value(np.clip(share, 0, 1)))
        decimals = 2 - math.floor(math.log10(2 * (control.high - control.low) or 1))
        value = float(f"{value:.2g}") if axis.log else round(value, decimals + control.is_frequency)
        value = min(max(value, control.low), control.high)
        if control.is_frequency:
            changes["start"] = with_share(scenario.start, control.type, value).round(12)
        else:
            # A game's parameter may have the name of one of a page's settings, such as `seed`.
            owner = "game." * (control.name in scenario.model.game.parameters)
            changes[owner + control.name] = round(value) if control.whole else value
    return changes


def nudged(frame: Simplex, scenario: Scenario, step: Sequence[float]) -> dict[str, Any]:
    """The start beside the probe, by a step to the right and upwards."""
    probe = np.nan_to_num(on_face(scenario.start, [corner.type for corner in frame.corners]))
    return _start_near(frame, scenario, probe + step)


def _start_near(frame: Simplex, scenario: Scenario, point: Sequence[float]) -> dict[str, Any]:
    """The state on the face that is nearest to a point of the figure, to three decimals."""
    shares = triangle_states(*np.array(point))
    # The nearest point of the triangle: lower all shares alike, and cut them off at zero.
    shift = ((np.cumsum(np.sort(shares)[::-1]) - 1) / [1, 2, 3]).max()
    x = np.zeros(len(scenario.start))
    x[[corner.type for corner in frame.corners]] = round_to_lattice((shares - shift).clip(0), 1000)
    return {"start": x / 1000}
