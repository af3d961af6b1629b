"""A bqplot figure that shows one described `Plot` after another."""

from collections import Counter
from collections.abc import Sequence
from typing import Any
from weakref import WeakValueDictionary

import bqplot as bq
import ipywidgets as ipw
import numpy as np

from ...figures import geometry, vast
from ...figures.description import Chart, Diagram, Plot, is_triangle
from ...figures.marks import Cells, Heatmap, Ink, Mark, Text
from ...figures.pins import can_be_pinned
from .. import markup
from . import images
from .axes import Direction, Ticked
from .marks import CURSORS, IMAGE, Drawn, Pen, extent

_RIM = 0.03
"""Room round the triangle, in units of its side. The style sheet adds that for the names."""
_NO_MARGIN = dict.fromkeys(("top", "bottom", "left", "right"), 0)
_MARGIN = {"top": 15, "bottom": 38, "left": 0, "right": 14}
"""Round a chart, in pixels. At the left, the upright axis says what it needs."""

FIGURES: "WeakValueDictionary[str, Figure]" = WeakValueDictionary()
"""By the ids under which the browser knows them."""


class Figure:
    """A plot with its title above it and its colour bar below. It keeps its kind of frame.

    Each mark is a widget, which is costly to make. So marks are used again for the next plot.
    """

    def __init__(self, plot: Plot, labels: Sequence[str]) -> None:
        frame = plot.frame
        is_chart = isinstance(frame, Chart)
        self.x, self.y = (Ticked(upright) if is_chart else Direction() for upright in (False, True))
        self.pen = Pen(self.x, self.y)
        self.drawing = bq.Figure(
            scale_x=self.x.scale,
            scale_y=self.y.scale,
            axes=[each.axis for each in self.pen if isinstance(each, Ticked)],
            fig_margin=_MARGIN if is_chart else _NO_MARGIN,
            padding_y=0,
            display_toolbar=False,
            layout=markup.layout(),
        )
        self.id: str = self.drawing.model_id
        self.title, self.bar = markup.html("rps-title"), markup.html("rps-bar")
        kind = "chart" if is_chart else "simplex" if is_triangle(frame) else "diagram"
        classes = f"rps-figure rps-{kind} rps-id-{self.id}"
        self.widget = markup.box(classes, self.title, self.drawing, self.bar)
        self.widget.figure = FIGURES[self.id] = self  # The figure lives as long as its widget.
        self._marks: dict[tuple[int, str, int], bq.Mark] = {}
        self._images: list[ipw.Image] = []
        self._painted: Heatmap | Cells | None = None
        self.show(plot, labels)

    def show(self, plot: Plot, labels: Sequence[str]) -> None:
        """Show this plot and nothing else but the cursors. `labels` name the types in tooltips."""
        self.plot, self.labels, colours = plot, labels, plot.colours
        self.title.value = markup.words(plot.title or getattr(colours, "label", ""))
        plot = vast.as_drawn(plot)
        marks = [*self._frame(plot), *plot.marks]
        self._set_marks([*self._image(colours), *self.pen.draw(marks)], range(CURSORS))
        markup.switch(self.widget, curves=can_be_pinned(plot))

    def show_cursors(self, cursors: Sequence[Drawn]) -> None:
        """Mark the page's settings."""
        self._set_marks(cursors, [CURSORS])

    def _set_marks(self, drawn: Sequence[Drawn], depths: Sequence[int]) -> None:
        """Replace all that is at these depths."""
        count, shown = Counter[tuple[int, str]](), set()
        for kind, depth, traits in drawn:
            count[depth, kind.__name__] += 1
            shown.add(place := (depth, kind.__name__, count[depth, kind.__name__]))
            if place in self._marks:
                _update(self._marks[place], traits | {"visible": True})
            else:
                scales = {"x": self.x.scale, "y": self.y.scale}
                self._marks[place] = kind(scales=scales, enable_hover=False, **traits)
        for place in self._marks.keys() - shown:
            if place[0] in depths:
                self._marks[place].visible = False
        self.drawing.marks = [self._marks[place] for place in sorted(self._marks)]

    def _frame(self, plot: Plot) -> Sequence[Mark]:
        """Set the limits, and give the marks that belong to the frame."""
        frame = plot.frame
        if isinstance(frame, Chart):
            held = zip(([], []), *map(extent, plot.marks), strict=True)
            for direction, axis, values in zip(self.pen, frame, held, strict=True):
                direction.show(axis, np.concatenate(values))  # type: ignore[attr-defined]
            assert isinstance(self.y, Ticked)
            self.drawing.fig_margin = _MARGIN | {"left": self.y.width}
            return []
        if isinstance(frame, Diagram):
            self._show_area((0, 0), frame.half_width, frame.half_height)
            return []
        edges, *names = geometry.outline(frame)
        beside, above = (_RIM, _RIM) if is_triangle(frame) else (0.3, 0.1)
        self._show_area((0.5, geometry.HEIGHT / 2), 0.5 + beside, geometry.HEIGHT / 2 + above)
        if is_triangle(frame):  # A page has no room beside the corners.
            places = (-0.02, 0, (1, -1)), (1.02, 0, (-1, -1)), (0.5, geometry.HEIGHT, (0, 1))
            names = [
                Text(x, y, markup.tagged(corner), Ink("type", corner.type), side)
                for (x, y, side), corner in zip(places, frame.corners, strict=True)
            ]
        return [edges, *names]

    def _show_area(self, centre: Sequence[float], half_width: float, half_height: float) -> None:
        self.x.span(centre[0] - half_width, centre[0] + half_width)
        self.y.span(centre[1] - half_height, centre[1] + half_height)
        # The minimum may at no moment exceed the maximum.
        with self.drawing.hold_trait_notifications():
            self.drawing.min_aspect_ratio = self.drawing.max_aspect_ratio = half_width / half_height

    def _image(self, colours: Heatmap | Cells | None) -> list[Drawn]:
        painted, self._painted = self._painted, colours
        if colours is None:
            if painted:
                self.bar.value = ""
            return []
        is_same = painted and painted.scale == colours.scale
        if not (painted and is_same and np.array_equal(painted.values, colours.values, True)):
            # The browser repaints only when the mark gets another image widget, so two take turns.
            if len(self._images) < 2:
                self._images.append(ipw.Image(layout=markup.layout()))
            self._images.reverse()
            self._images[0].value = images.png(colours)
            self.bar.value = images.colour_bar(colours.scale)
        x, y = ([each.scale.min, each.scale.max] for each in self.pen)
        if is_heatmap := isinstance(colours, Heatmap):
            x, y = [0, 1], [0, geometry.HEIGHT]
        place = {"x": np.array(x, np.float32), "y": np.array(y, np.float32)}
        look = {"image": self._images[0], "pixelated": not (is_heatmap or colours.smooth)}
        return [Drawn(bq.Image, IMAGE, place | look)]


def _update(mark: bq.Mark, traits: dict[str, Any]) -> None:
    with mark.hold_sync():
        for name, value in traits.items():
            # With a NaN in it, an unchanged array would be sent again.
            numbers = isinstance(value, np.ndarray)
            if not (numbers and np.array_equal(getattr(mark, name), value, equal_nan=True)):
                setattr(mark, name, value)
