"""Several results in one Axes: each has its own style, and the legend says how they differ."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .. import vast
from ..common import point_for_each_type
from ..description import Axis, Chart, Frame, Key, Plot, Simplex
from ..marks import MUTED, TEXT, Arrows, Band, Bars, Ink, Line, Mark, Points
from ..style import DASHES
from . import legends, look, vast_axis
from .frames import draw_frame, keep_in_view
from .marks import draw_mark

_MOST_NAMED_LAYERS = 8
_BESIDE = 0.12
"""How far each further result stands to the right of a name on the axis."""


class _Layer(NamedTuple):
    plot: Plot
    key: Key
    """A sample of its style. Its text is the user's label, if there is one."""
    own_style: Mapping[str, Any]


class Layers(Artist):
    """What an Axes shows so far. It is an invisible artist, so that `ax.clear()` removes it."""

    def __init__(self, ax: Axes, frame: Frame, legend_beside: bool = False) -> None:
        super().__init__()
        self.set(visible=False, in_layout=False)
        self.frame = frame
        self.twins: list[Layers] = []
        """Further vertical axes over the same horizontal one."""
        self._ax, self._legend_beside = ax, legend_beside
        self._layers: list[_Layer] = []
        self._samples: list[Line2D] = []
        ax.add_artist(self)
        draw_frame(ax, frame)

    @staticmethod
    def of(ax: Axes) -> "Layers | None":
        """The layers of an Axes, or None if it shows nothing of ours."""
        return next((artist for artist in ax.artists if isinstance(artist, Layers)), None)

    def fits(self, plot: Plot) -> bool:
        """Whether the plot has the same frame."""
        own, other = self.frame, plot.frame
        if isinstance(own, Chart) and isinstance(other, Chart):
            return _same(own.x, other.x) and _same(own.y, other.y)
        return isinstance(own, Simplex) and isinstance(other, Simplex) and own == other

    def fits_beside(self, plot: Plot) -> bool:
        """Whether the plot has the same horizontal axis, and could get a second vertical one."""
        own, other = self.frame, plot.frame
        return isinstance(own, Chart) and isinstance(other, Chart) and _same(own.x, other.x)

    def add(
        self, plot: Plot, legend: bool, label: str = "", own_style: Mapping[str, Any] = {}
    ) -> None:
        """Draw a plot that `fits` or `fits_beside`, or the first one."""
        home = self if not self._layers else self._home_of(plot)
        if vast.is_vast(plot) or vast_axis.is_squeezed(home._ax):
            vast_axis.squeeze(home._ax)
            plot = vast.in_logarithms(plot)
        # Charts with different vertical axes must differ in colour too.
        everything = [layer for each in [self, *self.twins] for layer in each._layers]
        paths_before = sum(_paths_in(layer.plot) for layer in everything)
        alike_before = sum(layer.plot.subject == plot.subject for layer in home._layers)
        style = _Style(plot, alike_before, paths_before)
        data = set(map(id, plot.curves))
        for mark in (*plot.marks, *plot.moving):
            is_data = id(mark) in data or isinstance(mark, Band | Bars | Arrows)
            before = set(home._ax.get_children()) if own_style and is_data else None
            for restyled in style.marks(mark):
                draw_mark(home._ax, restyled)
            for artist in set(home._ax.get_children()) - before if before else ():
                look.restyle(artist, own_style, in_band=isinstance(mark, Band))
        if isinstance(plot.frame, Chart):
            keep_in_view(home._ax, plot.frame)
        if plot.title and not self._ax.get_title():
            self._ax.set_title(look.typeset_words(plot.title), fontsize="medium")
        keys = [key._replace(ink=style.ink(key.ink)) for key in plot.keys]
        sample = style.sample()._replace(text=label)
        home._layers.append(_Layer(replace(plot, keys=keys), sample, own_style))
        if self.twins:
            for each in [self, *self.twins]:
                each._colour_label()
        self._update_samples()
        if legend:
            self._update_legend()

    def _home_of(self, plot: Plot) -> "Layers":
        for layers in [self, *self.twins]:
            if layers.fits(plot):
                return layers
        twin = self._ax.twinx()
        twin.spines["right"].set(visible=True, position=("outward", 48 * len(self.twins)))
        twin.grid(False)
        self.twins.append(Layers(twin, plot.frame))
        return self.twins[-1]

    def _colour_label(self) -> None:
        """Say by its colour which curve a vertical axis belongs to."""
        if len(self._layers) == 1:
            self._ax.yaxis.label.set_color(look.colour(self._ax, self._layers[0].key.ink))

    def _entries(self) -> dict[Key, Mapping[str, Any]]:
        """The entries of the legend, each with the user's style for it."""
        entries: dict[Key, Mapping[str, Any]] = {}
        for plot, _, own_style in self._layers:
            for key in plot.keys:
                entries.setdefault(key, own_style if key.ink.role in ("type", "path") else {})
        for subject in dict.fromkeys(layer.plot.subject for layer in self._layers):
            alike = [layer for layer in self._layers if layer.plot.subject == subject]
            names = _differences([layer.plot for layer in alike])
            tell_apart = len(set(names) - {""}) == len(alike) <= _MOST_NAMED_LAYERS
            for layer, name in zip(alike, names, strict=True):
                if text := layer.key.text or name * tell_apart:
                    entries[layer.key._replace(text=text)] = layer.own_style
        return entries

    def _update_samples(self) -> None:
        """Entries are empty lines with labels, so that the user's own `ax.legend()` finds them."""
        for sample in self._samples:
            sample.remove()
        self._samples = []
        entries = {k: own for each in [self, *self.twins] for k, own in each._entries().items()}
        for key, own_style in entries.items():
            self._samples.append(self._ax.add_line(legends.sample(self._ax, key)))
            look.restyle(self._samples[-1], own_style)

    def _update_legend(self) -> None:
        """Draw the legend, unless another Axes of the figure shows the same one."""
        ax = self._ax
        others = [Layers.of(each) for each in ax.figure.axes if each is not ax and each.legend_]
        if not any(other and other._entries() == self._entries() for other in others):
            if self._samples:
                legends.draw_legend(ax, self.frame, self._legend_beside, bool(self.twins))
        elif ax.legend_:
            ax.legend_.remove()


def _same(axis: Axis, other: Axis) -> bool:
    return (axis.label, axis.names) == (other.label, other.names)


def _paths_in(plot: Plot) -> int:
    """How many of the colours for paths a plot takes."""
    inks = [mark.ink for mark in plot.marks if isinstance(mark, Line)]
    return len({ink.number for ink in inks if ink.role == "path"})


def _differences(plots: Sequence[Plot]) -> list[str]:
    """For each plot, the method and settings in which they differ."""
    names = dict.fromkeys(name for plot in plots for name in plot.origin)
    varied = [name for name in names if len({plot.origin.get(name) for plot in plots} - {None}) > 1]
    return [
        ", ".join(plot.origin[name] for name in varied if name in plot.origin) for plot in plots
    ]


class _Style:
    """How a plot departs from its own style, to stand out from those under it.

    Paths take the next colours. Types keep theirs, and get other dashes and open markers.
    """

    def __init__(self, plot: Plot, alike_before: int, paths_before: int) -> None:
        self._plot, self._number, self._paths_before = plot, alike_before, paths_before
        lines = [mark for mark in plot.marks if isinstance(mark, Line)]
        self._has_lines, self._is_path = bool(lines), _paths_in(plot) > 0
        dashes_are_free = all(line.dash == "solid" for line in lines) and not self._is_path
        self._dash = DASHES[alike_before % len(DASHES)] if dashes_are_free else None
        self._filled = self._is_path or alike_before % 2 == 0

    def ink(self, ink: Ink) -> Ink:
        return ink._replace(number=ink.number + self._paths_before) if ink.role == "path" else ink

    def marks(self, mark: Mark) -> Sequence[Mark]:
        frame, later = self._plot.frame, self._number > 0
        if isinstance(mark, Line):
            return [mark._replace(ink=self.ink(mark.ink), dash=self._dash or mark.dash)]
        if isinstance(mark, Bars) and later:  # bars would hide each other
            points = point_for_each_type(*mark)
            return [restyled for each in points for restyled in self.marks(each)]
        if isinstance(mark, Band) and later:
            if len(mark.x) == 1:  # beside a type's name
                return [mark._replace(x=mark.x + _BESIDE * self._number)]
            return [mark._replace(dash=self._dash or "dotted")]
        if isinstance(mark, Arrows) and later:
            return [mark._replace(ink=self._flow_ink())]
        if isinstance(mark, Points) and mark.ink.role == "type" and later:
            beside = _BESIDE * self._number * (isinstance(frame, Chart) and bool(frame.x.names))
            size = mark.size * (1 + 0.25 * (not self._filled))
            return [mark._replace(x=mark.x + beside, filled=self._filled, size=size)]
        return [mark._replace(ink=self.ink(mark.ink)) if isinstance(mark, Points) else mark]

    def _flow_ink(self) -> Ink:
        return Ink("path", -self._number) if self._number else MUTED

    def sample(self) -> Key:
        """Its entry in the legend, still without a text."""
        marks = self._plot.marks
        if self._is_path:
            return Key("", self.ink(Ink("path")), "solid")
        if any(isinstance(mark, Arrows) for mark in marks):
            return Key("", self._flow_ink(), "solid")
        if any(isinstance(mark, Bars) for mark in marks) and not self._number:
            return Key("", marker="band")
        has_points = any(isinstance(mark, Points | Bars) for mark in marks)
        dash = self._dash if self._has_lines else None
        return Key("", TEXT, dash, "circle" if has_points else None, self._filled)
