"""Sliders, menus and boxes whose values change only when the user changes them.

Stock widgets keep one value that both sides write: a slider that is given new stops reports its
old position as if it had been moved. Here each side has a trait of its own. The kernel says what
to show, and the browser reports values, never positions, and only from input events.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import anywidget
import ipywidgets as ipw
import traitlets

from .. import static
from ..markup import layout

Act = Callable[[Callable[[], None]], None]
"""Runs a change that the user asked for, and reports on the page if it fails."""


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


def parse(name: str, text: str) -> float:
    """A typed number, or a fraction such as 1/3."""
    numerator, slash, denominator = text.replace("−", "-").partition("/")
    try:
        return float(numerator) / float(denominator if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise ValueError(
            f"{name} must be a number such as 0.5, 1/3 or 1e4, not {text!r:.40}"
        ) from None


def slider(
    name: str, label: str, value: float, stops: Sequence[float], apply: Callable[[float], None]
) -> Field:
    """A number that can be dragged along round values, or typed exactly."""
    return Field(
        name, "slider", label, f"{value:.15g}", lambda text: apply(parse(name, text)), list(stops)
    )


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
