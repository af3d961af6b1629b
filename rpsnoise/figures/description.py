"""How a figure is described: a frame, the `marks` in it, and a legend.

`drawing` turns a `Plot` into matplotlib, and `widgets.charts` turns the same one into bqplot.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from .marks import TEXT, Cells, Curve, Heatmap, Ink, Mark, TypeName, Words
from .style import Dash, Marker


class Control(NamedTuple):
    """The setting of a page that an axis stands for. The page marks it, and a click changes it."""

    name: str = ""
    """As `Model.replace` takes it. Without one, it is the start's frequency of the type `type`."""
    low: float = 0.0
    high: float = 1.0
    whole: bool = False
    type: int = 0

    @property
    def is_frequency(self) -> bool:
        return not self.name


@dataclass(frozen=True)
class Axis:
    """One axis of a chart. Without `limits` it fits the marks."""

    title: str
    symbol: str = ""
    unit: str = ""
    log: bool = False
    holds: tuple[float, ...] = ()
    """Values that stay in view whatever the marks are."""
    limits: tuple[float, float] | None = None
    names: tuple[str, ...] = ()
    """For an axis of categories, the names at 0, 1, 2 and so on."""
    subscript: str = ""
    control: Control | None = None
    vast: bool = False
    """Whether its coordinate is the natural logarithm. Only `vast.in_logarithms` sets this."""

    @property
    def label(self) -> str:
        """Such as "population size N (individuals)"."""
        parts = self.title, self.symbol + self.subscript, self.unit and f"({self.unit})"
        return " ".join(filter(None, parts))


class Chart(NamedTuple):
    """Two axes."""

    x: Axis
    y: Axis


class Simplex(NamedTuple):
    """The states of three types or more, placed by `geometry.project`."""

    corners: tuple[TypeName, ...]


class Diagram(NamedTuple):
    """A drawing without axes and with equal scales, round the origin."""

    half_width: float
    half_height: float


Frame: TypeAlias = Chart | Simplex | Diagram


def is_triangle(frame: Frame) -> bool:
    """Whether a frame is the simplex of three types."""
    return isinstance(frame, Simplex) and len(frame.corners) == 3


class Key(NamedTuple):
    """One entry of a legend. Without a dash and a marker it is a remark."""

    text: str
    ink: Ink = TEXT
    dash: Dash | None = None
    marker: Marker | Literal["band", "missing", "probe"] | None = None
    filled: bool = True


@dataclass(frozen=True, eq=False)
class Plot:
    """One frame of a figure, with all that is in it."""

    subject: str
    """What it shows. Plots of one subject that share a frame are drawn in different styles."""
    frame: Frame
    marks: Sequence[Mark] = ()
    keys: Sequence[Key] = ()
    title: Words = ""
    extra: bool = False
    """Left out of a new figure, and drawn only into Axes that the user gives for it."""
    origin: Mapping[str, str] = field(default_factory=dict)
    """The method and the settings in words, so that a legend can say how two plots differ."""
    moving: Sequence[Curve] = ()
    """Further marks, which a page paints as an animation."""

    @property
    def curves(self) -> list[Curve]:
        """The lines and points that are data, and no mere guides."""
        marks = [mark for mark in (*self.marks, *self.moving) if isinstance(mark, Curve)]
        return [mark for mark in marks if mark.ink.role not in ("muted", "on map")]

    @property
    def colours(self) -> Heatmap | Cells | None:
        """The map that fills the frame, if there is one."""
        return next((mark for mark in self.marks if isinstance(mark, Heatmap | Cells)), None)


class Table(NamedTuple):
    """A few numbers or words beside the plots."""

    heading: Words
    rows: Sequence[Sequence[Words]]
    kind: Literal["numbers", "line", "words", "matrix"] = "numbers"
    """A "line" holds numbers too, and a page sets its rows side by side."""


class Picture(NamedTuple):
    """All that a panel shows of its result."""

    plots: Sequence[Plot]
    tables: Sequence[Table] = ()
    remarks: Sequence[str] = ()
