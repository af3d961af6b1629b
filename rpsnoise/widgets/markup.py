"""Small pieces of HTML. Every name that a user gave passes through `escape` here."""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, TypeVar

import ipywidgets as ipw

from ..figures.description import Key, Table
from ..figures.marks import Ink, Symbol, TypeName, Words
from ..figures.style import MAP_COLOURS, MAP_SAMPLE, PATH_COLOURS, TYPE_COLOURS
from ..model.naming import short

PAPER = "var(--rps-paper)"
PICTURE_FORMATS = "png", "svg", "pdf"
_MARKERS = {
    "square": "M-4-4h8v8h-8z",
    "triangle-up": "M0-5l5 9h-10z",
    "diamond": "M0-6l4 6-4 6-4-6z",
    "circle": "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "triangle-down": "M0 5l5-9h-10z",
    "cross": "M-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z",
    "missing": "M-3-3l6 6M3-3l-6 6",
}
W = TypeVar("W", bound=ipw.Widget)
_shared: dict[object, ipw.Widget] = {}
"""The layout of all widgets, and by its class the style of each kind."""
_GLYPHS = "■▲◆●▼✚"
_DASHES = {"solid": "none", "dashed": "5 3", "dotted": "2 3", "dash_dotted": "6 2 1 2"}


def colour(ink: Ink) -> str:
    """The CSS colour of an ink at full strength. Most follow the theme."""
    if ink.role == "type":
        return f"var(--rps-type-{ink.number % len(TYPE_COLOURS)})"
    if ink.role == "path":
        return PATH_COLOURS[ink.number % len(PATH_COLOURS)] if ink.number else "var(--rps-path)"
    if ink.role == "on map":
        return MAP_COLOURS[ink.number]
    return "var(--rps-muted)" if ink.role == "muted" else "var(--rps-ink)"


def glyph(i: int) -> str:
    """Type i's marker, as a character."""
    return _GLYPHS[i % len(_GLYPHS)]


def tagged(name: TypeName) -> str:
    """A type's marker and name, as plain text."""
    return f"{glyph(name.type)} {short(name.label)}"


def words(text: Words) -> str:
    """Words as HTML. As in print, the N of "N = 100" is in italics."""

    def part(piece: str | TypeName | Symbol) -> str:
        if isinstance(piece, TypeName):
            ink = colour(Ink("type", piece.type))
            return f'<span style="color:{ink}">{escape(tagged(piece))}</span>'
        if isinstance(piece, Symbol):
            subscript = piece.subscript and f"<sub>{escape(piece.subscript)}</sub>"
            return f"<i>{escape(piece.letter)}</i>{subscript}"
        return re.sub(r"(?<!\S)(\w)(?= = )", r"<i>\1</i>", escape(piece))

    return "".join(map(part, [text] if isinstance(text, str) else text))


def with_names(text: str, labels: Sequence[str]) -> str:
    """HTML in which each `<type 0>` has become that type's name."""
    return re.sub(r"<type (\d+)>", lambda i: words([TypeName(int(i[1]), labels[int(i[1])])]), text)


def key(entry: Key, after: str = "") -> str:
    """One entry of a legend, followed by the HTML `after`."""
    ink, parts = colour(entry.ink), ""
    if entry.ink.role == "on map":
        parts += f'<path d="M-11-6h22v12h-22z" style="fill:{MAP_SAMPLE}"/>'
    if entry.dash:
        style = f"stroke:{ink};stroke-width:2;stroke-dasharray:{_DASHES[entry.dash]}"
        parts += f'<path d="M-10 0h20" style="{style}"/>'
    if entry.marker == "band":
        parts += f'<path d="M-10-5h20v10h-20z" style="fill:{ink};opacity:.2"/>'
    elif entry.marker == "probe":
        ring = "M-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0h11M0-5.5v11"
        parts += f'<path d="{ring}" style="stroke:#111;stroke-width:1.4;fill:#fff"/>'
    elif entry.marker:
        style = f"stroke:{ink};fill:{ink if entry.filled else PAPER}"
        parts += f'<path d="{_MARKERS[entry.marker]}" style="{style}"/>'
    width = 22 if entry.dash or entry.marker == "band" else 12
    size = f'width="{width}" height="14" viewBox="{-width // 2} -7 {width} 14"'
    sample = parts and f'<svg {size} opacity="{entry.ink.strength:.2f}">{parts}</svg>'
    return f'<span class="rps-key">{sample}{escape(entry.text)}{after}</span>'


def legend(keys: Iterable[Key]) -> str:
    """Each entry once."""
    return "".join(map(key, dict.fromkeys(keys)))


def table(numbers: Table) -> str:
    """A table under its heading. But in a matrix, each row begins with its name."""
    rows = ""
    for row in numbers.rows:
        tags = ["td" if numbers.kind == "matrix" else "th", *["td"] * (len(row) - 1)]
        cells = (f"<{tag}>{words(cell)}</{tag}>" for tag, cell in zip(tags, row, strict=True))
        rows += f"<tr>{''.join(cells)}</tr>"
    body = f'<table class="rps-{numbers.kind}">{rows}</table>'
    return f"<div><b>{words(numbers.heading)}</b>{body}</div>"


def button(action: str, text: str, hint: str = "") -> str:
    """A button whose clicks the bridge reports as `action`."""
    title = f' title="{escape(hint)}"' if hint else ""
    return f'<button type="button" data-rps="{action}"{title}>{text}</button>'


def heading(title: str, formats: Iterable[str], first: str = "") -> ipw.HTML:
    """A title, with the buttons `first` and then one for each kind of file to save."""
    tools = first + "".join(button(f"save {k}", k.upper(), f"Save as {k.upper()}") for k in formats)
    return html("rps-head", f'<h2>{escape(title)}</h2><span class="rps-tools">{tools}</span>')


def _is_open(name: object) -> bool:
    """Whether the shared widget exists, and has not fallen to `Widget.close_all`."""
    return name in _shared and _shared[name].comm is not None


def layout() -> ipw.Layout:
    """All sizes are in the style sheet, so one empty layout serves every widget."""
    if not _is_open("layout"):
        _shared["layout"] = ipw.Layout()
    return _shared["layout"]


def make(kind: type[W], classes: str = "", **traits: Any) -> W:
    """A widget with these CSS classes. A style is a widget too, so all of a kind share one."""
    if _is_open(kind):
        traits["style"] = _shared[kind]
    widget = kind(**{"layout": layout(), "_dom_classes": classes.split(), **traits})
    if widget.has_trait("style"):
        _shared[kind] = widget.style
    return widget


def html(classes: str, value: str = "") -> ipw.HTML:
    return make(ipw.HTML, classes, value=value)


def box(classes: str, *children: ipw.Widget) -> ipw.Box:
    return make(ipw.Box, classes, children=children)


def switch(widget: ipw.DOMWidget, **states: bool) -> None:
    """Set or clear several classes `rps-<state>` in one message."""
    kept = [c for c in widget._dom_classes if c.removeprefix("rps-") not in states]
    classes = kept + [f"rps-{state}" for state, on in states.items() if on]
    if set(classes) != set(widget._dom_classes):
        widget._dom_classes = classes


def close_widgets(owner: object) -> None:
    """Close every widget that `owner` holds, however deeply, but for those that all pages share."""
    seen = set(map(id, _shared.values()))
    waiting, found = [owner], []
    while waiting:
        if id(part := waiting.pop()) in seen:
            continue
        seen.add(id(part))
        if isinstance(part, ipw.Widget):
            found.append(part)
            waiting += vars(part).values()  # its traits' values are among them, in a dict
        elif isinstance(part, Mapping):
            waiting += part.values()
        elif isinstance(part, list | tuple):
            waiting += part
        elif type(part).__module__.startswith(f"{__package__}."):  # in any folder below this one
            waiting += getattr(part, "__dict__", {}).values()
    for widget in found:
        widget.close()
