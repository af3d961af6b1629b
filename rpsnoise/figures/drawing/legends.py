"""The entries of a legend, and a place for it that hides no data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import AutoLocator

from ..description import Chart, Frame, Key, is_triangle
from ..style import BAND_OPACITY, MAP_SAMPLE
from . import look
from .frames import PANEL_INCHES

_PANEL_LETTERS, _SAMPLE_LETTERS = 50, 6
"""The widths of a panel and of the sample in a legend's entry, in letters of the legend."""


def sample(ax: Axes, key: Key) -> Line2D:
    """An empty line with the look and the label of an entry."""
    # matplotlib leaves out a label that starts with an underscore.
    label = " " * key.text.startswith("_") + look.typeset(key.text)
    line = Line2D([], [], label=label, color=look.colour(ax, key.ink), linestyle="", marker="")
    if key.marker == "band":
        line.set(linestyle="-", linewidth=7, alpha=1.3 * BAND_OPACITY, solid_capstyle="butt")
    elif key.marker:
        line.set(**look.marker_style(ax, key.ink, key.marker, key.filled, 1.1))
    if key.dash:
        line.set(linestyle=look.DASHES[key.dash])
    if key.ink.role == "on map":
        undashed = {"dash_offset": 0, "dash_list": None}
        behind = patheffects.withStroke(linewidth=9, foreground=MAP_SAMPLE, dashes=undashed)
        line.set_path_effects([behind])
    return line


def in_columns(texts: Sequence[str], panels: float = 1) -> dict[str, Any]:
    """The options of a legend in as many columns as fit into the width of so many panels."""
    widths = [len(text) + _SAMPLE_LETTERS for text in texts]
    fitting = (
        columns
        for columns in range(len(widths), 1, -1)
        if sum(map(max, np.array_split(widths, columns))) <= panels * _PANEL_LETTERS
    )
    return {"ncols": next(fitting, 1), "columnspacing": 1, "frameon": False}


def draw_legend(ax: Axes, frame: Frame, beside: bool, has_twins: bool) -> None:
    """Draw the legend of all that has a label in the Axes."""
    texts = ax.get_legend_handles_labels()[1]
    options: dict[str, Any] = {"fontsize": "small"} if look.is_default("legend.fontsize") else {}
    is_short = max(map(len, texts)) + len(texts) <= 15
    if has_twins:  # whose curves matplotlib would not avoid
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), **in_columns(texts), **options)
    elif isinstance(frame, Chart) and beside:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, **options)
    elif isinstance(frame, Chart):
        _inside_chart(ax, frame, texts, options)
    elif is_triangle(frame) and is_short:
        # In the empty corner left of the triangle.
        options |= {"borderaxespad": 0, "handlelength": 1.2, "handletextpad": 0.4}
        ax.legend(loc="upper left", frameon=False, **options)
    else:
        options |= in_columns(texts) | {"borderaxespad": 0}
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), **options)


def _inside_chart(ax: Axes, chart: Chart, texts: Sequence[str], options: dict[str, Any]) -> None:
    """In a free corner; or else at the top, where the axis is lengthened to make room."""
    box = ax.legend(**options).get_window_extent().padded(4)
    drawn: list[Any] = [line for line in ax.lines if line.get_transform() == ax.transData]
    curves = [
        each.get_transform().transform(each.get_path().vertices) for each in (*drawn, *ax.patches)
    ]
    curves = [known for curve in curves if len(known := curve[np.isfinite(curve).all(axis=1)])]
    is_free = not any(Path(curve).intersects_bbox(box, filled=False) for curve in curves)
    if is_free or not ax.get_autoscaley_on():
        return
    panels = ax.bbox.width / ax.figure.dpi / PANEL_INCHES[0]
    legend = ax.legend(loc="upper center", **in_columns(texts, panels), **options)
    free = (legend.get_window_extent().y0 - ax.bbox.y0) / ax.bbox.height - 0.03
    highest = max(curve[:, 1].max() for curve in curves)
    top = ax.bbox.y0 + (highest - ax.bbox.y0) / max(free, 0.3)
    ax.update_datalim(ax.transData.inverted().transform([(ax.bbox.x0, top)]), updatex=False)
    ax.autoscale_view()
    if chart.y.holds == (0, 1) and type(ax.yaxis.get_major_locator()) is AutoLocator:
        ax.yaxis.set_major_locator(_UpToOne())


class _UpToOne(AutoLocator):
    """For a frequency or a probability: the room for a legend gets no ticks."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        return [tick for tick in super().tick_values(vmin, vmax) if tick <= 1 + 1e-9]
