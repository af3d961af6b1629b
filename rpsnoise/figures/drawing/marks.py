"""Each kind of mark, drawn into an Axes. A map comes with its colour bar."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.patches import Polygon

from ...model.inputs.simplex import lattice
from .. import geometry
from ..marks import (
    MUTED,
    TEXT,
    Arrows,
    Band,
    Bars,
    Cells,
    Heatmap,
    Ink,
    Level,
    Line,
    Mark,
    Missing,
    Points,
    Shade,
    Text,
)
from ..scales import Scale
from ..style import BAND_OPACITY
from . import look

_PIXELS = 600
_MAP, _BAND, _GUIDE, _LINE, _POINT, _TEXT = 0.6, 1, 1.5, 2, 3, 4
"""Heights, so that overlaid results stack alike in whichever order they are drawn."""


def draw_mark(ax: Axes, mark: Mark) -> None:
    """Add one mark."""
    muted = look.colour(ax, MUTED)
    guide: dict[str, Any] = {"color": muted, "linewidth": look.line_width(0.7), "zorder": _GUIDE}
    shaded: dict[str, Any] = {"alpha": BAND_OPACITY, "linewidth": 0, "zorder": _BAND}
    match mark:
        case Line():
            ax.plot(
                mark.x,
                _visible(ax, mark.y),
                color=look.colour(ax, mark.ink),
                linestyle=look.DASHES[mark.dash],
                linewidth=look.line_width(mark.width),
                marker="",
                zorder=_GUIDE if mark.ink.role == "muted" else _LINE,
            )
        case Points():
            _draw_points(ax, mark)
        case Band():
            outlines, lines = geometry.band_parts(mark)
            for outline in outlines:
                ax.fill(*outline.T, color=look.colour(ax, mark.ink), **shaded)
            for line in lines:
                draw_mark(ax, line)
        case Bars():
            places = np.arange(len(mark.height))
            colours = [look.colour(ax, Ink("type", i)) for i in mark.types]
            ax.bar(places, mark.height, 0.62, color=colours, zorder=_BAND)
            _draw_errors(ax, places, mark.height, mark.error, TEXT)
        case Arrows():
            shafts, heads = geometry.shafts_and_heads(mark)
            ink, width = look.colour(ax, mark.ink), look.line_width(mark.width)
            ax.add_collection(LineCollection(shafts, colors=ink, linewidths=width, zorder=_GUIDE))
            ax.add_collection(PolyCollection(heads, facecolors=ink, linewidths=0, zorder=_GUIDE))
        case Text():
            _draw_text(ax, mark)
        case Level():
            ax.axhline(mark.y, linestyle=look.DASHES[mark.dash], **guide)
        case Shade():
            ax.axvspan(mark.x, ax.get_xlim()[1], color=muted, **shaded)
        case Heatmap():
            _draw_heatmap(ax, mark)
        case Cells():
            _draw_cells(ax, mark)
        case Missing():
            ax.plot(
                mark.x,
                np.ones(len(mark.x)),
                linestyle="",
                transform=ax.get_xaxis_transform(),
                clip_on=False,
                **look.marker_style(ax, MUTED, "missing", True, 1.5),
            )
            ax.update_datalim([(x, 1) for x in mark.x], updatey=False)


def _visible(ax: Axes, y: np.ndarray) -> np.ndarray:
    """A gap in place of what the axis cannot show: infinity, or zero on a logarithmic one."""
    return np.where(np.isfinite(y) & ((y > 0) | (ax.get_yscale() != "log")), y, np.nan)


def _draw_points(ax: Axes, points: Points) -> None:
    style = look.marker_style(ax, points.ink, points.marker, points.filled, points.size)
    if points.ink == MUTED and not points.filled:  # a ring round another mark
        style["markerfacecolor"] = "none"
    if points.opacity < 1:
        style |= {"alpha": points.opacity, "markeredgewidth": 0}
    x, y = points.x * points.aside, _visible(ax, points.y)
    every = points.every if points.every > 1 else None
    ink = look.colour(ax, points.ink)
    ax.plot(x, y, color=ink, linestyle="", markevery=every, zorder=_POINT, **style)
    if points.error is not None:
        _draw_errors(ax, x, y, points.error, points.ink)


def _draw_errors(ax: Axes, x: np.ndarray, y: np.ndarray, error: np.ndarray, ink: Ink) -> None:
    # From a single run the error is unknown. A bar as long as the value says so.
    error = np.where(np.isinf(error), abs(y), error)
    if (known := np.isfinite(y) & (error > 0)).any():
        ax.errorbar(
            x[known],
            y[known],
            error[known],
            fmt="none",
            ecolor=look.colour(ax, ink),
            elinewidth=look.line_width(0.6),
            capsize=1.8 if look.is_default("errorbar.capsize") else None,
            zorder=_LINE,
        )


def _draw_text(ax: Axes, text: Text) -> None:
    right, up = text.side
    backing = {"facecolor": tuple(look.paper(ax)), "linewidth": 0, "pad": 1}
    ax.annotate(
        look.typeset(text.text),
        (text.x, text.y),
        (0, 0) if text.angle else (5 * right, 5 * up),
        textcoords="offset points",
        color=look.colour(ax, text.ink),
        horizontalalignment=("right", "center", "left")[right + 1],
        verticalalignment=("top", "center", "bottom")[up + 1],
        fontsize="small" if text.small else None,
        bbox=backing if text.side == (0, 0) else None,
        rotation=-text.angle,
        rotation_mode="anchor",
        annotation_clip=True,
        zorder=_TEXT,
    )


def _draw_heatmap(ax: Axes, heatmap: Heatmap) -> None:
    """Colour the triangle."""
    values, scale, mesh = heatmap.values, heatmap.scale, geometry.mesh_of(heatmap.values)
    colours = look.colour_map(ax, scale.colours)
    shown, behind = geometry.TRIANGLE, (0.0, 0.0, 0.0, 0.0)
    if not heatmap.smooth:
        # A narrow peak gets all the pixels, so that it stays sharp when the user zooms in.
        coloured = scale.share(values) >= scale.share(values.max()) / 256
        shown, behind = geometry.project(lattice(mesh, 3)[coloured] / mesh), colours(0.0)
    left, bottom = np.maximum(shown.min(axis=0) - 0.6 / mesh, 0)
    right, top = np.minimum(shown.max(axis=0) + 0.6 / mesh, [1, geometry.HEIGHT])
    middles = (np.arange(_PIXELS) + 0.5) / _PIXELS
    pixels = np.meshgrid(left + middles * (right - left), bottom + middles * (top - bottom))
    states, weights = geometry.neighbours(mesh, geometry.triangle_states(*pixels))
    if not heatmap.smooth:
        weights = np.arange(3)[:, None, None] == weights.argmax(axis=0)
    triangle = Polygon(geometry.TRIANGLE, facecolor=behind, linewidth=0, zorder=_MAP / 2)
    ax.add_patch(triangle)
    image = ax.imshow(
        (scale.position(values)[states] * weights).sum(axis=0),
        cmap=colours,
        norm=_norm(scale),
        origin="lower",
        extent=(left, right, bottom, top),
        aspect="equal",
        zorder=_MAP,
    )
    image.set_clip_path(triangle)
    # In the empty corner beside the triangle, so that the bar takes no room from the Axes.
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((0.82, 0.44, 0.028, 0.48)))
    bar.set_label(heatmap.label, fontsize="small")
    _label(bar, scale)


def _draw_cells(ax: Axes, cells: Cells) -> None:
    """Colour a chart up to its limits."""
    image = ax.imshow(
        cells.scale.position(cells.values),
        cmap=look.colour_map(ax, cells.scale.colours),
        norm=_norm(cells.scale),
        extent=(0, 1, 0, 1),
        transform=ax.transAxes,
        aspect="auto",
        interpolation="bilinear" if cells.smooth else "nearest",
        zorder=_MAP,
    )
    _label(ax.figure.colorbar(image, ax=ax), cells.scale)


def _norm(scale: Scale) -> Normalize:
    return Normalize(*scale.position([scale.low, scale.high]))


def _label(bar: Colorbar, scale: Scale) -> None:
    ticks = scale.ticks()
    labels = list(map(look.typeset, ticks.values()))
    bar.set_ticks(scale.position(list(ticks)).tolist(), labels=labels, fontsize="small")
