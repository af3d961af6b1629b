"""Each kind of frame, drawn into an Axes, and the room that it needs."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatterSciNotation

from ...model.naming import number
from .. import geometry
from ..description import Axis, Chart, Diagram, Frame, Simplex, is_triangle
from . import look
from .marks import draw_mark
from .vast_axis import is_squeezed

PANEL_INCHES = 3.3, 2.7
"""One column of a journal."""
_MOST_NAMES = 60
"""Of more names on an axis, only every second or third is written."""


def inches(frame: Frame) -> tuple[float, float]:
    """The width and the height of a panel, for type of 10 points."""
    width, height = PANEL_INCHES
    if isinstance(frame, Diagram):
        return width + 0.9, max(height + 0.5, 2.1 * frame.half_height)
    if isinstance(frame, Simplex):
        return width + 0.4, height + 0.5
    names = frame.x.names
    if (longest := max(map(len, names), default=0)) * len(names) > 30:
        height += min(1.5, 0.045 * longest)  # for slanted names
    return max(width, 0.7 + 0.13 * min(len(names), _MOST_NAMES)), height


def draw_frame(ax: Axes, frame: Frame) -> None:
    """Prepare an empty Axes."""
    if isinstance(frame, Chart):
        _draw_axis(ax, "x", frame.x)
        _draw_axis(ax, "y", frame.y)
        return
    ax.set_aspect("equal")
    ax.set_axis_off()
    if isinstance(frame, Simplex):
        beside = 0.1 if is_triangle(frame) else 0.25
        ax.set(xlim=(-beside, 1 + beside), ylim=(-0.1, geometry.HEIGHT + 0.1))
        for mark in geometry.outline(frame):
            draw_mark(ax, mark)
    else:
        ax.set_xlim(-frame.half_width, frame.half_width)
        ax.set_ylim(-frame.half_height, frame.half_height)


def _draw_axis(ax: Axes, name: str, axis: Axis) -> None:
    drawn = getattr(ax, f"{name}axis")
    # Names on the axis say what they are, and a label that the user has set stays.
    if not drawn.get_label_text() and not axis.names:
        drawn.set_label_text(look.axis_label(axis, most=40 if name == "x" else 28))
    if axis.log and not (name == "y" and is_squeezed(ax)):  # as a shared axis may be
        ax.set(**{f"{name}scale": "log"})
        drawn.set_major_formatter(_LogLabels())
        drawn.set_minor_formatter(_LogLabels())
    if axis.limits:
        ax.set(**{f"{name}lim": axis.limits})
    if axis.names:
        _write_names(ax, axis.names)


def _write_names(ax: Axes, names: Sequence[str]) -> None:
    lines = [text.split(", ") for text in names]
    widest = max(len(line) for own in lines for line in own)
    slant: dict[str, Any] = {}
    if len(names) > 10:
        slant = {"rotation": 90, "fontsize": "small"}
    elif len(names) * widest > 30:
        slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    texts = names if slant else ["\n".join(own) for own in lines]
    places = range(0, len(names), math.ceil(len(names) / _MOST_NAMES))
    ax.set_xlim(-0.6, len(names) - 0.4)
    ax.set_xticks(places, [look.typeset(texts[place]) for place in places], **slant)


class _LogLabels(LogFormatterSciNotation):
    """On a short logarithmic axis, plain numbers at 1, 2 and 5: matplotlib's would collide."""

    def __call__(self, value: float, pos: int | None = None) -> str:
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        if low <= 0 or high > 50 * low:
            return super().__call__(value, pos)
        leading = round(value / 10 ** np.floor(np.log10(value) + 1e-9), 6)
        are_crowded = high > 10 * low and (low < 0.001 or high > 10_000)  # by their many digits
        is_labelled = high < 3 * low or leading in ((1, 3) if are_crowded else (1, 2, 5))
        return look.typeset(number(value)) if is_labelled else ""


def keep_in_view(ax: Axes, chart: Chart) -> None:
    """Widen the limits to the values that the axes hold, without fixing them."""
    for x in chart.x.holds:
        ax.update_datalim([(x, 1)], updatey=False)
    for y in chart.y.holds:
        ax.update_datalim([(1, y)], updatex=False)
    ax.autoscale_view()
