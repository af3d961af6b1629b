"""Each kind of described mark, as the traits of bqplot marks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import bqplot as bq
import numpy as np
from numpy.typing import ArrayLike

from ...figures import geometry
from ...figures.marks import (
    MUTED,
    TEXT,
    Arrows,
    Band,
    Bars,
    Ink,
    Level,
    Line,
    Mark,
    Missing,
    Points,
    Shade,
    Text,
)
from ...figures.style import BAND_OPACITY
from ..markup import PAPER, colour
from .axes import Direction

IMAGE, SHADES, GUIDES, LINES, POINTS, TEXTS, CURSORS = range(7)
"""The depths, from the back."""
_MOST_POINTS = 6003
"""In one mark, beyond what a browser draws quickly. A line on its own may have this many."""


class Drawn(NamedTuple):
    """A bqplot mark. It has every trait that differs among those of its kind and depth."""

    kind: type
    depth: int
    traits: dict[str, Any]


def extent(mark: Mark) -> tuple[ArrayLike, ArrayLike]:
    """The values of x and of y that a chart must hold to show the mark."""
    match mark:
        case Points(error=np.ndarray() as error):
            return mark.x, np.r_[mark.y, mark.y - error, mark.y + error]
        case Line() | Points():
            return mark.x, mark.y
        case Band():
            return mark.x, mark.edges.ravel()
        case Bars():
            return [], np.r_[0, mark.height + mark.error]
        case Level():
            return [], [mark.y]
        case Missing():
            return mark.x, []
    return [], []


class Pen(NamedTuple):
    """Turns described marks into bqplot's, for a figure with these two directions."""

    x: Direction
    y: Direction

    def draw(self, marks: Iterable[Mark]) -> list[Drawn]:
        """All but a map, which the figure paints. What has no place on the axes is left out."""
        # Lines of one style share a mark, since each mark is a widget.
        alike: dict[tuple, list[Line]] = defaultdict(list)
        drawn: list[Drawn] = []
        for part in (part for mark in marks for part in self._parts(mark)):
            if isinstance(part, Line):
                alike[len(part.x), part.dash, part.width, *part.ink[::2]].append(part)
            else:
                drawn.append(part)
        return [*(each for group in alike.values() for each in self.lines(group)), *drawn]

    def _parts(self, mark: Mark) -> Iterator[Line | Drawn]:
        match mark:
            case Line():
                yield mark
            case Points():
                yield from self.points(mark)
                if mark.error is not None:
                    yield _error_bars(mark.x * mark.aside, mark.y, mark.error, mark.ink)
            case Band():
                outlines, lines = geometry.band_parts(mark)
                yield from lines
                for outline in outlines:
                    yield from self._filled(outline[:, 0], outline[:, 1], [mark.ink], BAND_OPACITY)
            case Bars():
                places = np.arange(len(mark.height))
                x = places[:, None] + 0.31 * np.array([-1, -1, 1, 1])
                inks = [Ink("type", i) for i in mark.types]
                yield from self._filled(x, mark.height[:, None] * np.array([0, 1, 1, 0]), inks)
                yield _error_bars(places, mark.height, mark.error, TEXT)
            case Arrows():
                shafts, heads = map(geometry.broken_line, geometry.shafts_and_heads(mark))
                yield Line(shafts[:, 0], shafts[:, 1], mark.ink, width=mark.width)
                yield from self._filled(
                    heads[:, 0], heads[:, 1], [mark.ink], mark.ink.strength, gaps=True
                )
            case Text():
                yield self.text(mark)
            case Level():
                yield Line(self.x.value([0, 1]), np.full(2, mark.y), MUTED, mark.dash, 0.6)
            case Shade():
                x, y = np.repeat([mark.x, self.x.value(1)], 2), self.y.value([0, 1, 1, 0])
                yield from self._filled(x, y, [MUTED], BAND_OPACITY)
            case Missing():
                for x in mark.x:
                    yield self.text(Text(x, float(self.y.value(1)), "×", MUTED, (0, 1)))

    def _place(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        return np.array(np.broadcast_arrays(self.x.position(x), self.y.position(y)), np.float32)

    def lines(self, group: Sequence[Line], depth: int | None = None) -> Iterator[Drawn]:
        """Lines of one length and style."""
        first, length = group[0], len(group[0].x)
        most = max(100, _MOST_POINTS // len(group)) if np.isfinite(first.y).all() else length
        # The last point but one is kept too, since it may be that of a takeover.
        kept = np.linspace(0, length - 1, min(length, most)).astype(int)
        kept = np.union1d(kept, np.arange(length)[-2:])
        place = self._place([line.x[kept] for line in group], [line.y[kept] for line in group])
        depth = depth or {"muted": GUIDES, "text": POINTS}.get(first.ink.role, LINES)
        style = {"stroke_width": 2 * first.width, "line_style": first.dash}
        return _rows(place, [line.ink for line in group], depth, style)

    def _filled(
        self,
        x: ArrayLike,
        y: ArrayLike,
        inks: Sequence[Ink],
        opacity: float = 1,
        gaps: bool = False,
    ) -> Iterator[Drawn]:
        """One shape for each ink. With `gaps`, NaN parts a shape into several."""
        place = self._place(x, np.atleast_2d(y))
        if not gaps:  # On a logarithmic axis, a shade reaches from the bottom.
            place[1] = np.nan_to_num(place[1], nan=self.y.scale.min)
        style = {"fill": "inside", "fill_opacities": [opacity] * len(inks), "stroke_width": 0}
        return _rows(place, inks, SHADES, style)

    def points(self, mark: Points, depth: int = POINTS, **traits: Any) -> Iterator[Drawn]:
        """Markers without their error bars."""
        place = self._place(mark.x * mark.aside, mark.y)[:, :: mark.every]
        x, y = place[:, np.isfinite(place).all(axis=0)]
        ink, is_ring = colour(mark.ink), mark.ink.role == "muted" and not mark.filled
        shares = np.r_[self.x.share(mark.x), self.y.share(mark.y)]
        style = {
            "marker": mark.marker,
            "default_size": round(44 * mark.size**2),
            "colors": [ink if mark.filled else PAPER],
            "stroke": ink,
            "stroke_width": 1.2,
            "opacities": [mark.ink.strength * mark.opacity],
            "apply_clip": bool((abs(shares - 0.5) > 0.501).any()),  # so those on the edge are whole
        }
        if len(x):
            yield Drawn(bq.Scatter, GUIDES if is_ring else depth, {"x": x, "y": y} | style | traits)

    def text(self, mark: Text, depth: int = TEXTS) -> Drawn:
        (x, y), (right, up) = self._place([mark.x], [mark.y]), mark.side
        style = {
            "text": [mark.text],
            "colors": [colour(mark.ink)],
            "align": ("end", "middle", "start")[right + 1],
            "x_offset": 0 if mark.angle else 4 * right,
            "y_offset": -up * (8 if mark.small else 11),
            "rotate_angle": mark.angle,
            "default_size": 12 if mark.small else 13,
            "font_weight": "normal",
            "apply_clip": False,
        }
        return Drawn(bq.Label, depth, {"x": x, "y": y} | style)


def _error_bars(x: np.ndarray, y: np.ndarray, error: np.ndarray, ink: Ink) -> Line:
    ends = y[:, None] + np.where(error > 0, error, np.nan)[:, None] * np.array([-1, 1, np.nan])
    return Line(np.repeat(x, 3), ends.ravel(), ink, width=0.55)


def _rows(place: np.ndarray, inks: Sequence[Ink], depth: int, style: dict) -> Iterator[Drawn]:
    """A mark with a line for each row of the positions, (2, rows, n), that has two points."""
    known = np.isfinite(place).all(axis=0)
    if not (rows := known.sum(axis=1) > 1).any():
        return
    # bqplot trips over a line that ends in NaN, so such a line ends at its last point instead.
    columns = np.arange(known.shape[1])
    columns = np.minimum(columns, (columns * known).max(axis=1, keepdims=True))
    x, y = (np.take_along_axis(part, columns, 1)[rows].squeeze() for part in place)
    inks = [ink for ink, is_drawn in zip(inks, rows, strict=True) if is_drawn]
    looks = {"colors": list(map(colour, inks)), "opacities": [ink.strength for ink in inks]}
    yield Drawn(bq.Lines, depth, {"x": x, "y": y} | looks | style)
