"""What a figure can hold: lines, points, bands, maps and words, each with its ink.

All texts are plain text. Widths and sizes are multiples of the usual ones.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .scales import Scale
from .style import Dash, Marker


class Ink(NamedTuple):
    """A colour, by what it stands for. The drawing chooses the shade that suits its background."""

    role: Literal["type", "path", "text", "muted", "on map"]
    number: int = 0
    """Which type, which of several paths, or which of `style.MAP_COLOURS`."""
    strength: float = 1.0
    """Below one, the colour fades towards the background."""


TEXT, MUTED, PATH = Ink("text"), Ink("muted"), Ink("path")
BLACK, WHITE, ORANGE, YELLOW = (Ink("on map", i) for i in range(4))


class TypeName(NamedTuple):
    """A type's name, in its colour."""

    type: int
    label: str


class Symbol(NamedTuple):
    """A letter in italics, with a subscript."""

    letter: str
    subscript: str = ""


Words: TypeAlias = Sequence[str | TypeName | Symbol]
"""Plain text, or a list of pieces."""


class Line(NamedTuple):
    """A line, which NaN in y breaks."""

    x: np.ndarray
    y: np.ndarray
    ink: Ink = TEXT
    dash: Dash = "solid"
    width: float = 1.0
    name: str = ""
    type: int | None = None
    """The type that it is about, where its ink does not tell."""
    log_y: np.ndarray | None = None
    """The natural logarithm of y, for numbers that can be of any size; see `vast`."""


class Points(NamedTuple):
    """Markers, with bars from y − error to y + error."""

    x: np.ndarray
    y: np.ndarray
    ink: Ink = TEXT
    marker: Marker = "circle"
    filled: bool = True
    size: float = 1.0
    error: np.ndarray | None = None
    every: int = 1
    """On a dense curve only some points get a marker. All keep their error bars."""
    name: str = ""
    aside: float = 1.0
    """They are drawn at x times this factor, to keep clear of other marks."""
    opacity: float = 1.0
    """Below one, a crowd of points is darker than a single one."""
    log_y: np.ndarray | None = None
    log_error: np.ndarray | None = None
    """The natural logarithm of y and its error, for numbers that can be of any size; see `vast`."""


class Band(NamedTuple):
    """A shade on both sides of a curve. A point between two gaps gets a broad stroke."""

    x: np.ndarray
    centre: np.ndarray
    half_width: np.ndarray
    ink: Ink
    name: str = "s.d."
    most: float = 1.0
    """The shade ends at `least` and at this value."""
    dash: Dash | None = None
    """If given, only its two edges are drawn."""
    least: float = 0.0

    @property
    def edges(self) -> np.ndarray:
        """The lower and the upper one, (2, n)."""
        return (self.centre + np.outer([-1, 1], self.half_width)).clip(self.least, self.most)


class Bars(NamedTuple):
    """One bar for each type, in its colour, with an error bar."""

    height: np.ndarray
    error: np.ndarray
    types: Sequence[int]


class Arrows(NamedTuple):
    """Curves, each of shape (n, 2), with a head. They need a frame with equal scales."""

    curves: Sequence[np.ndarray]
    ink: Ink = MUTED
    width: float = 1.0
    head_at: float = 1.0
    """Where the tip lies, as a share of the curve's length."""
    head_length: float = 0.03
    """In the units of the frame."""


class Text(NamedTuple):
    """Words beside a point."""

    x: float
    y: float
    text: str
    ink: Ink = TEXT
    side: tuple[int, int] = (0, 0)
    """On which side of the point they stand: (1, 0) is to its right, and (0, -1) below it."""
    small: bool = False
    angle: float = 0.0
    """In degrees, clockwise."""


class Level(NamedTuple):
    """A horizontal guide across a whole chart."""

    y: float
    dash: Dash = "dotted"


class Shade(NamedTuple):
    """The part of a chart from x to its right end."""

    x: float


class Heatmap(NamedTuple):
    """Colours on the triangle, from values at the states of `lattice(mesh, 3)`; NaN is blank."""

    values: np.ndarray
    scale: Scale
    label: str = ""
    smooth: bool = True
    """Whether the colours blend between the states, or each state has a cell of its own."""


class Cells(NamedTuple):
    """Equal cells that fill a chart up to its `limits`; the rows of `values` run from the top."""

    values: np.ndarray
    scale: Scale
    smooth: bool = False
    tips: np.ndarray | None = None
    """For each cell, what a tooltip says in place of its value."""


class Missing(NamedTuple):
    """Crosses at the top of a chart, where a model gave no result."""

    x: np.ndarray


Curve: TypeAlias = Line | Points
Guide: TypeAlias = Arrows | Text | Level | Shade | Missing
Mark: TypeAlias = Curve | Band | Bars | Heatmap | Cells | Guide
