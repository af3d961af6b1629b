"""The values under the pointer. Only computed values are shown, never any between them."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from ...figures import geometry, vast
from ...figures.common import point_for_each_type
from ...figures.description import Axis, Chart, Key, Plot, Simplex, is_triangle
from ...figures.marks import TEXT, Band, Bars, Cells, Curve, Ink, Line, Points, TypeName
from ...figures.scales import LN10
from ...model.inputs.simplex import lattice
from ...model.naming import number, power_of_ten, short
from ..markup import key, words
from .figure import Figure

_MOST_ROWS, _MOST_COLUMNS = 14, 4
_REACH = 0.04
"""How near a path on a simplex must be to catch the pointer, as a share of the figure."""


class Tip(NamedTuple):
    """A tooltip, and the place that it is about as shares of the plot's width and height."""

    html: str
    u: float
    v: float


class _Entry(NamedTuple):
    """One value of one curve or band."""

    sample: Key
    type: int | None
    text: str


def tooltip(figure: Figure, u: float, v: float) -> Tip | None:
    """What the figure shows at the shares u and v of its area, if anything."""
    frame, colours = figure.plot.frame, figure.plot.colours
    if not (-0.03 <= u <= 1.03 and -0.03 <= v <= 1.03):
        return None
    if isinstance(frame, Simplex) and is_triangle(frame):
        return _on_triangle(figure, frame, u, v)
    if isinstance(frame, Chart) and isinstance(colours, Cells):
        return _on_cells(figure, frame, colours, u, v)
    if isinstance(frame, Chart):
        return _on_curves(figure, frame, u, v)
    is_animated = bool(figure.plot.moving)  # its keys count what is too many to count by eye
    return Tip(_table([[key(each)] for each in figure.plot.keys]), u, v) if is_animated else None


def _told(plot: Plot) -> list[Curve]:
    """The data, and the grey points that have a name, as a centre of the flow has."""
    points = [mark for mark in plot.marks if isinstance(mark, Points)]
    return plot.curves + [each for each in points if each.name and each.ink.role == "muted"]


def _table(rows: Sequence[Sequence[str]]) -> str:
    """Rows of a heading and some values, all HTML."""
    lines = [
        f"<tr><th>{heading}</th>{''.join(f'<td>{value}</td>' for value in values)}</tr>"
        for heading, *values in rows[:_MOST_ROWS]
    ]
    if len(rows) > _MOST_ROWS:
        lines.append(f"<tr><th>and {len(rows) - _MOST_ROWS} more</th></tr>")
    return f"<table>{''.join(lines)}</table>"


def _value_row(figure: Figure, value: float) -> tuple[str, str]:
    assert figure.plot.colours is not None
    return "value", "none" if np.isnan(value) else f"<b>{figure.plot.colours.scale.text(value)}</b>"


def _on_triangle(figure: Figure, frame: Simplex, u: float, v: float) -> Tip | None:
    x, rows = geometry.triangle_states(figure.x.value(u), figure.y.value(v)), []
    if x.min() < -_REACH:
        return None
    if heatmap := figure.plot.colours:
        states, weights = geometry.neighbours(mesh := geometry.mesh_of(heatmap.values), x)
        nearest = states[weights.argmax()]
        x, rows = lattice(mesh, 3)[nearest] / mesh, [_value_row(figure, heatmap.values[nearest])]
    reach = 0 if heatmap else _REACH
    for curve in _told(figure.plot):
        distances = np.hypot(figure.x.share(curve.x) - u, figure.y.share(curve.y) - v)
        if (distances < reach).any():
            reach = distances[nearest := np.nanargmin(distances)]
            x = geometry.triangle_states(curve.x[nearest], curve.y[nearest])
            rows = [(key(_sample(curve)), "")]
    if x.min() < 0 and not rows:
        return None
    rows += [
        (words([name]), f"{abs(share):.4f}") for name, share in zip(frame.corners, x, strict=True)
    ]
    across, up = geometry.project(x)
    return Tip(_table(rows), float(figure.x.share(across)), float(figure.y.share(up)))


def _axis_row(axis: Axis, value: float) -> tuple[str, str]:
    whole = float(value).is_integer() and abs(value) < 1e9
    text = f"{value:,.0f}".replace("-", "−") if whole and value else number(value, 4)
    return escape(axis.label), escape(axis.names[round(value)] if axis.names else text)


def _on_cells(figure: Figure, frame: Chart, cells: Cells, u: float, v: float) -> Tip:
    shape = np.array(cells.values.shape)
    row, column = np.clip([1 - v, u] * shape, 0, shape - 1).astype(int)
    u, v = float((column + 0.5) / shape[1]), float(1 - (row + 0.5) / shape[0])
    if cells.tips is not None:
        return Tip(escape(str(cells.tips[row, column])), u, v)
    place = (
        _axis_row(frame.x, float(figure.x.value(u))),
        _axis_row(frame.y, float(figure.y.value(v))),
    )
    return Tip(_table([_value_row(figure, float(cells.values[row, column])), *place]), u, v)


def _on_curves(figure: Figure, frame: Chart, u: float, v: float) -> Tip | None:
    """All values at the x of the point that is nearest to the pointer, mainly sideways."""
    plot = vast.as_drawn(figure.plot)
    curves, nearest, x, y = _told(plot), np.inf, np.nan, np.nan
    for bars in (mark for mark in plot.marks if isinstance(mark, Bars)):
        curves += point_for_each_type(*bars)
    for curve in (curve for curve in curves if len(curve.x)):
        across, up = figure.x.share(curve.x * getattr(curve, "aside", 1)), figure.y.share(curve.y)
        distances = np.nan_to_num(abs(across - u) + 0.02 * abs(up - v), nan=np.inf)
        distances[abs(across - 0.5) > 0.501] = np.inf
        if distances[index := distances.argmin()] < nearest:
            nearest, x, y = distances[index], curve.x[index], curve.y[index]
    if np.isinf(nearest):
        return None
    bands = [mark for mark in plot.marks if isinstance(mark, Band)]
    # Above a name, the axis already says which type it is.
    labels = () if frame.x.names and plot.subject != "sweep" else figure.labels
    curves.sort(key=lambda curve: -curve.ink.strength)  # pins last
    rows = _rows(list(_entries(curves, bands, x, figure.y.vast)), labels)
    html = f"<div>{': '.join(_axis_row(frame.x, x))}</div>{_table(rows)}"
    return Tip(html, float(figure.x.share(x)), float(figure.y.share(y)))


def _sample(curve: Curve) -> Key:
    if isinstance(curve, Line):
        return Key(curve.name, curve.ink, curve.dash)
    return Key(curve.name, curve.ink, None, curve.marker, curve.filled)


def _about(mark: Curve | Band) -> tuple[int | None, str]:
    """The type and the name of a curve. The marks that share them belong together."""
    by_ink = mark.ink.number if mark.ink.role == "type" else None
    return mark.type if isinstance(mark, Line) and by_ink is None else by_ink, mark.name


def _at(x: float, places: np.ndarray, values: np.ndarray | None) -> float | None:
    if values is None:
        return None
    found = values[np.isclose(places, x, rtol=1e-9, atol=0) & np.isfinite(values)]
    return found[0] if len(found) else None


def _estimate(y: float, error: float | None, is_logarithm: bool) -> str:
    if not is_logarithm:
        return number(y, 4) + (f" ± {number(error, 2)}" if error else "")
    plus_minus = f" ± {power_of_ten(y / LN10 + np.log10(error), 2)}" if error else ""
    return power_of_ten(y / LN10, 4) + plus_minus


def _entries(
    curves: Sequence[Curve], bands: Sequence[Band], x: float, in_logarithms: bool
) -> Iterator[_Entry]:
    """The curves that have a value at x, each with its error; and the bands of no curve."""
    found = [(curve, y) for curve in curves if (y := _at(x, curve.x, curve.y)) is not None]
    marked = {_about(curve) for curve, _ in found if isinstance(curve, Points)}
    widths = {_about(band): _at(x, band.x, band.half_width + 0 * band.centre) for band in bands}
    for curve, y in found:
        if isinstance(curve, Points) or _about(curve) not in marked:  # else it only joins markers
            error = widths.pop(_about(curve), _at(x, curve.x, getattr(curve, "error", None)))
            yield _Entry(_sample(curve), _about(curve)[0], _estimate(y, error, in_logarithms))
    for (i, name), width in widths.items():
        if width:
            ink = TEXT if i is None else Ink("type", i)
            yield _Entry(Key(name, ink, marker="band"), i, number(width, 4))


def _rows(entries: Sequence[_Entry], labels: Sequence[str]) -> list[list[str]]:
    """A row for each entry; or, if that is shorter, a column for each type."""

    def source(sample: Key) -> Key:
        """In plain ink, and so alike for all types."""
        marker = "circle" if sample.marker not in (None, "band") else sample.marker
        return sample._replace(ink=TEXT, marker=marker)

    def named(entry: _Entry) -> Key:
        label = short(labels[entry.type]) if labels and entry.type is not None else ""
        parts = ("" if label in entry.sample.text else label), entry.sample.text
        return entry.sample._replace(text=", ".join(filter(None, parts)))

    cells = {(source(entry.sample), entry.type): entry.text for entry in entries}
    sources = list(dict.fromkeys(own for own, _ in cells))
    columns = sorted({i for _, i in cells if i is not None})
    each_has_a_cell = len(cells) == len(entries) and all(i is not None for _, i in cells)
    if each_has_a_cell and 1 < len(sources) < len(cells) and 1 < len(columns) <= _MOST_COLUMNS:
        rows = [[key(own), *(cells.get((own, i), "") for i in columns)] for own in sources]
        return [["", *(words([TypeName(i, labels[i])]) for i in columns)], *rows]
    return [[key(named(entry)), entry.text] for entry in entries]
