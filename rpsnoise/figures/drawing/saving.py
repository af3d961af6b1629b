"""A panel's picture as a file: dark on white, with its tables, its legend and its settings."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

from matplotlib import font_manager, style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.offsetbox import (
    AnchoredOffsetbox,
    DrawingArea,
    HPacker,
    OffsetBox,
    TextArea,
    VPacker,
)

from ..description import Picture, Table
from . import legends, look
from .frames import inches
from .layers import Layers

_TABLE_INCHES = 2.3
_MORE_FONTS = "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS"
"""For names in scripts that matplotlib's own font lacks, where the machine has one of these."""


def saved(picture: Picture, settings: str, kind: str) -> bytes:
    """The content of a "png", "svg" or "pdf" file. In the last two, text stays text."""
    fonts = [name for name in _MORE_FONTS if name in font_manager.get_font_names()]
    own = {"font.family": ["DejaVu Sans", *fonts], "svg.fonttype": "none", "pdf.fonttype": 42}
    file = io.BytesIO()
    with style.context(["default", own]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        _figure(picture, settings).savefig(file, format=kind, dpi=250, bbox_inches="tight")
    return file.getvalue()


def _figure(picture: Picture, settings: str) -> Figure:
    plots, tables = picture.plots, picture.tables
    rows = math.ceil(len(plots) / 4)
    columns = math.ceil(len(plots) / rows)
    width, height = map(max, zip(*(inches(plot.frame) for plot in plots), strict=True))
    widths = [max(width, 5 / columns)] * columns + [_TABLE_INCHES] * bool(tables)
    figure = Figure((sum(widths), rows * height), layout="compressed")
    grid = figure.add_gridspec(rows, len(widths), width_ratios=widths)
    for place, plot in enumerate(plots):
        ax = figure.add_subplot(grid[divmod(place, columns)])
        ax.spines[["top", "right"]].set_visible(plot.colours is not None)
        Layers(ax, plot.frame).add(plot, legend=False)
    if tables:
        _draw_tables(figure.add_subplot(grid[:, -1]), tables)
    keys = dict.fromkeys(key for plot in plots for key in plot.keys)
    legend = figure.legend(
        handles=[legends.sample(ax, key) for key in keys],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=0,
        **legends.in_columns([key.text for key in keys], sum(widths) / 3.6),
    )
    # No line breaks beside an equals sign. Set as mathematics, the settings could not be copied.
    text = "".join(c if c.isprintable() else " " for c in settings).replace(" = ", "\xa0=\xa0")
    text = textwrap.fill(text, round(14 * sum(widths)), break_on_hyphens=False).replace("\xa0", " ")
    plain: dict[str, Any] = {"ha": "center", "va": "top", "size": "small", "parse_math": False}
    caption = ax.annotate(text, (0.5, 0), xycoords=legend, **plain)
    caption.remove()  # from the Axes, whose layout it would disturb
    figure.add_artist(caption)
    return figure


def _draw_tables(ax: Axes, tables: Sequence[Table]) -> None:
    ax.set_axis_off()
    stack = VPacker(children=list(map(_table, tables)), sep=10, align="left")
    ax.add_artist(AnchoredOffsetbox("center left", child=stack, frameon=False))


def _table(table: Table) -> OffsetBox:
    columns: list[Artist] = []
    for place, cells in enumerate(zip(*table.rows, strict=True)):
        is_text = table.kind == "words" or (table.kind != "matrix" and place == 0)
        texts: list[Artist] = [
            TextArea(look.typeset_words(cell), multilinebaseline=True) for cell in cells
        ]
        columns.append(VPacker(children=texts, sep=3, align="left" if is_text else "right"))
    if table.kind == "matrix":
        height = 15 * len(table.rows)
        columns = [_bracket([3, 0, 0, 3], height), *columns, _bracket([0, 3, 3, 0], height)]
    heading = TextArea(look.typeset_words(table.heading), textprops={"weight": "bold"})
    return VPacker(children=[heading, HPacker(children=columns, sep=6, align="center")], sep=4)


def _bracket(x: Sequence[float], height: float) -> OffsetBox:
    area = DrawingArea(3, height)
    area.add_artist(Line2D(x, [0, 0, height, height], color="black", linewidth=0.9, gid="bracket"))
    return area
