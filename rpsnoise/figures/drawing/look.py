"""Colours, markers and type, which follow matplotlib's current style."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_hex, to_rgb, to_rgba
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle

from ...model.naming import short
from ..description import Axis
from ..marks import Ink, Symbol, TypeName, Words
from ..style import MAP_COLOURS, PATH_COLOURS, TYPE_COLOURS, TYPE_COLOURS_ON_DARK

MARKERS = {
    "square": "s",
    "triangle-up": "^",
    "diamond": "d",
    "circle": "o",
    "triangle-down": "v",
    "cross": "P",
    "missing": "x",
}
DASHES = {"solid": "-", "dashed": "--", "dotted": ":", "dash_dotted": "-."}

_DENSITY = "#fdf0b0", "#fcc860", "#f5933d", "#dd5a2a"
_DENSITY_ON_DARK = "#3d2408", "#7a4510", "#b9731a"
_GREEK = "[α-ξπρσ-ω]"
"""The small letters for which TeX has a name."""
_LETTER = f"[A-Za-z]|{_GREEK}"
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def is_default(name: str) -> bool:
    """Whether the user's style leaves this one of matplotlib's settings alone."""
    return bool(mpl.rcParams[name] == mpl.rcParamsDefault[name])  # type: ignore[index]


def paper(ax: Axes) -> np.ndarray:
    """The colour behind the marks, as red, green and blue."""
    behind = [ax.get_facecolor()] * ax.axison + [ax.figure.get_facecolor(), "white"]
    return next(np.array(to_rgb(colour)) for colour in behind if to_rgba(colour)[3] > 0)


def colour(ax: Axes, ink: Ink) -> str:
    """The colour of an ink. A style with colours of its own gives them to the types."""
    background, strength = paper(ax), ink.strength
    cycle = mpl.rcParams["axes.prop_cycle"].by_key().get("color")
    if ink.role == "type" and cycle and not is_default("axes.prop_cycle"):
        full = cycle[ink.number % len(cycle)]
    elif ink.role == "type":
        colours = TYPE_COLOURS_ON_DARK if background.mean() < 0.4 else TYPE_COLOURS
        full = colours[ink.number % len(colours)]
    elif ink.role == "on map":
        full = MAP_COLOURS[ink.number]
    elif ink.role == "path":
        full = PATH_COLOURS[ink.number % len(PATH_COLOURS)]
        if background.mean() < 0.4:
            full = tuple(0.35 + 0.65 * np.array(to_rgb(full)))
    else:
        full = mpl.rcParams["text.color"]
        strength *= 0.55 if ink.role == "muted" else 1
    # Mixed and not transparent, since EPS has no transparency.
    return to_hex(tuple(background + strength * (np.array(to_rgb(full)) - background)))


def colour_map(ax: Axes, name: str) -> Colormap:
    """The style's own, or else the one of that name. See `Scale`."""
    if not is_default("image.cmap"):
        return mpl.colormaps.get_cmap(mpl.rcParams["image.cmap"])
    if name != "density":
        return mpl.colormaps.get_cmap(name)
    dark = paper(ax).mean() < 0.4
    shades = _DENSITY_ON_DARK if dark else _DENSITY
    return LinearSegmentedColormap.from_list("density", [tuple(paper(ax)), *shades])


def line_width(width: float = 1.0) -> float:
    return width * mpl.rcParams["lines.linewidth"]


def marker_style(ax: Axes, ink: Ink, marker: str, filled: bool, size: float) -> dict[str, Any]:
    return {
        "marker": MARKERS[marker],
        "markersize": 0.72 * size * mpl.rcParams["lines.markersize"],
        "markeredgewidth": line_width(0.6),
        "markeredgecolor": colour(ax, ink),
        "markerfacecolor": colour(ax, ink) if filled else to_hex(tuple(paper(ax))),
    }


def restyle(artist: Artist, style: Mapping[str, Any], in_band: bool = False) -> None:
    """Give a line or markers the user's style. Bars, bands and arrows take only what suits them,
    and so does a line that is the edge of a band."""
    is_cap = isinstance(artist, Line2D) and artist.get_marker() == "_"  # of an error bar
    if is_cap and "marker" in style and not len(MarkerStyle(style["marker"]).get_path()):
        artist.set_visible(False)  # With no marker over them, close caps make a curve look ragged.
    if not isinstance(artist, Line2D) or is_cap or in_band:
        artist.set(**{name: style[name] for name in ("color", "alpha", "zorder") if name in style})
        return
    own = dict(style)
    if artist.get_linestyle() == "None":  # markers that a line would join for no reason
        own.pop("linestyle", None)
    if "color" in own:
        own.setdefault("markeredgecolor", own["color"])
        if artist.get_markerfacecolor() == artist.get_markeredgecolor():
            own.setdefault("markerfacecolor", own["color"])
    artist.set(**own)


def typeset(text: str) -> str:
    """Plain text for matplotlib, in which a user's $ stays a $.

    Few fonts have raised digits, so those become mathematics, as does the N of "N = 100".
    """
    text = re.sub("[\x00-\x09\x0b-\x1f\ufffe\uffff]", " ", text)  # an SVG file cannot hold these
    text = text.replace("$", r"\$")
    if mpl.rcParams["text.usetex"]:
        text = re.sub("[%&#_{}]", r"\\\g<0>", text)
        text = re.sub(_GREEK, lambda found: _italic(found[0]), text)
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda found: f"$^{{{found[0].translate(_LOWERED)}}}$", text)
    return re.sub(rf"(?<!\S)({_LETTER})(?= = )", lambda found: _italic(found[0]), text)


def typeset_words(words: Words) -> str:
    """The same for words with symbols and names of types among them."""

    def part(piece: str | TypeName | Symbol) -> str:
        if isinstance(piece, Symbol):
            return _italic(*piece)
        return typeset(piece if isinstance(piece, str) else short(piece.label))

    return "".join(map(part, [words] if isinstance(words, str) else words))


def _italic(letter: str, subscript: str = "") -> str:
    if not letter.isascii():
        letter = "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return f"${letter}_{{{subscript}}}$" if subscript else f"${letter}$"


def axis_label(axis: Axis, most: int) -> str:
    """The label, with a symbol of one letter in italics. Beyond `most` characters, the unit gets
    a line of its own."""
    is_letter = re.fullmatch(_LETTER, axis.symbol)
    symbol = _italic(axis.symbol, axis.subscript) if is_letter else typeset(axis.symbol)
    name = f"{typeset(axis.title)} {symbol}".strip()
    gap = "\n" if len(axis.label) > most else " "
    return f"{name}{gap}({typeset(axis.unit)})" if axis.unit else name
