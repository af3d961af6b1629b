"""Sliders, menus and boxes whose values change only when the user changes them.

Stock widgets keep one value that both sides write: a slider that is given new stops reports its
old position as if it had been moved. Here each side has a trait of its own. The kernel says what
to show, and the browser reports values, never positions, and only from input events.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from html import unescape
from typing import Any, Literal, NamedTuple

import anywidget
import ipywidgets as ipw
import traitlets

from ...files.payoff_tables.cells import parse_cell
from .. import static
from ..markup import layout

Act = Callable[[Callable[[], None]], None]
"""Runs a change that the user asked for, and reports on the page if it fails."""
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")


class Field(NamedTuple):
    """One control. `label`, `beside` and `below` are HTML; the rest is plain text."""

    name: str
    kind: Literal["slider", "menu", "text", "check", "note"]
    label: str = ""
    value: str | bool = ""
    apply: Callable[[Any], None] = lambda value: None
    """Takes what the user entered: text, or a check box's truth."""
    stops: Sequence[float] = ()
    options: Sequence[tuple[str, str]] = ()
    """A menu's values, each with its text."""
    beside: str = ""
    below: str = ""


def parse(name: str, text: str, example: float, whole: bool = False) -> float:
    """A number as it is typed, or printed on a page: also 1/3, 2×10⁻³ and, if `whole`, 10,000."""
    plain = text.replace(",", "") if whole and _THOUSANDS.fullmatch(text.strip()) else text
    with suppress(ValueError):
        return float(plain)
    with suppress(ValueError):
        if not isinstance(value := parse_cell(re.sub(r"^\s*10(?=[⁰¹²³⁴-⁹⁻])", "1×10", plain)), str):
            return value
    raise ValueError(f"{name} must be a number such as {example:.15g}, not {text!r:.40}")


def slider(
    name: str, label: str, value: float, stops: Sequence[float], apply: Callable[[float], None]
) -> Field:
    """A number that can be dragged along round values, or typed exactly."""
    title, whole = unescape(re.sub("<[^>]*>", "", label)), min(stops) >= 10

    def enter(text: str) -> None:
        typed = parse(title, text, value, whole)
        try:
            apply(typed)
        except ValueError as error:  # It names the number as Python does.
            own = re.escape(name.rpartition(".")[2])
            raise ValueError(re.sub(f"^{own}(?= must)", lambda _: title, str(error))) from None

    return Field(name, "slider", label, f"{value:.15g}", enter, list(stops))


def menu(
    name: str, label: str, value: str, options: Mapping[str, str], apply: Callable[[str], None]
) -> Field:
    def choose(chosen: str) -> None:
        if chosen in options:  # else it was picked from a menu that has since been replaced
            apply(chosen)

    return Field(name, "menu", label, value, choose, options=list(options.items()))


class _Script(anywidget.AnyWidget):
    _esm = static.read("form.js")

    form = traitlets.Unicode().tag(sync=True)


class Form(ipw.Widget):
    """Shows fields in `widget`, and hands the user's changes to them through `act`.

    It is apart from its script for the reason that `Bridge` gives.
    """

    shown = traitlets.Dict().tag(sync=True)
    """Written by the kernel: the fields, and the count of the last move that they answer."""
    moves = traitlets.Dict().tag(sync=True, echo_update=False)
    """Written by the browser: each field's last move. Unlike messages, these never pile up."""

    def __init__(self, act: Act) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self.widget = _Script(
            form=self.model_id, layout=layout(), _dom_classes=["rps-controls", "widget-box"]
        )
        self._act, self._answered = act, 0
        self.observe(self._moved, "moves")

    def show(self, fields: Iterable[Field], summary: str) -> None:
        """`summary` stands for the fields while they are folded away."""
        self.fields = {field.name: field for field in fields}
        described = [
            {key: value for key, value in field._asdict().items() if key != "apply"}
            for field in self.fields.values()
        ]
        self.shown = {"fields": described, "summary": summary, "answered": self._answered}

    def enter(self, name: str, value: str | bool) -> None:
        """Do what the user does by typing or choosing `value` in the field `name`."""
        self._act(lambda: self.fields[name].apply(value))

    def _moved(self, change: Any) -> None:
        for name, move in sorted(change.new.items(), key=lambda entry: entry[1]["count"]):
            if move["count"] > self._answered:
                self._answered = move["count"]
                if name in self.fields:  # else an earlier move has taken the field away
                    self.enter(name, move["value"])
        self._act(lambda: setattr(self, "shown", self.shown | {"answered": self._answered}))
