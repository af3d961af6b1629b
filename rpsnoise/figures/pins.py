"""Curves that stay in a plot, pale, while its own curves change; and how their settings differ."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from .description import Chart, Diagram, Key, Plot, Simplex
from .marks import TEXT, Curve, Line
from .settings import Setting
from .style import Dash

Settings = dict[Setting, str]
PIN_DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted")
"""Of the first, second and third pin."""
_STRENGTH = 0.36


def can_be_pinned(plot: Plot) -> bool:
    """Whether it has curves. A map has none, nor has a diagram without axes."""
    return bool(plot.curves) and plot.colours is None and not isinstance(plot.frame, Diagram)


def fits(pinned: Plot, plot: Plot) -> bool:
    """Whether the axes of both stand for the same, so that their curves can be compared."""
    one, other = pinned.frame, plot.frame
    if isinstance(one, Chart) and isinstance(other, Chart):
        return (one.x.label, one.y.label) == (other.x.label, other.y.label)
    return one == other


def pin_key(slot: int, text: str) -> Key:
    """A pin's entry in a legend."""
    return Key(text, TEXT._replace(strength=_STRENGTH), PIN_DASHES[slot])


def with_pins(plot: Plot, pins: Mapping[int, Plot]) -> Plot:
    """The plot, over the curves of those of the pinned plots that fit it. They come by slot."""
    pale = [
        _pale(curve, slot, isinstance(plot.frame, Simplex))
        for slot, pinned in sorted(pins.items())
        if can_be_pinned(pinned) and fits(pinned, plot)
        for curve in pinned.curves
    ]
    return replace(plot, marks=[*pale, *plot.marks])


def _pale(curve: Curve, slot: int, on_simplex: bool) -> Curve:
    name = ", ".join(filter(None, (curve.name, f"pin {slot + 1}")))
    curve = curve._replace(ink=curve.ink._replace(strength=_STRENGTH), name=name)
    if not isinstance(curve, Line):
        return curve
    if on_simplex:  # A path winds round itself, so it is pinned in grey and thin.
        return curve._replace(ink=pin_key(slot, "").ink, dash=PIN_DASHES[slot], width=0.9)
    if curve.dash != "solid":  # Its own dashes have a meaning, so it keeps them.
        return curve._replace(width=0.6)
    return curve._replace(dash=PIN_DASHES[slot], width=2.25)


class Drawing(NamedTuple):
    """What a panel shows, or showed when it was pinned."""

    plots: Sequence[Plot]
    settings: Settings
    labels: Sequence[str]
    source: object
    """Equal for two drawings only if they answer the same question. Words may not tell."""

    def shows_on(self, other: "Drawing") -> bool:
        pairs = zip(self.plots, other.plots, strict=False)
        fit = any(can_be_pinned(own) and fits(own, plot) for own, plot in pairs)
        return fit and self.labels == other.labels


class Pins:
    """A fourth pin replaces the oldest."""

    def __init__(self) -> None:
        self.by_slot: dict[int, Drawing] = {}
        """The oldest first."""

    def add(self, now: Drawing) -> None:
        if not any(map(can_be_pinned, now.plots)):
            raise ValueError("This panel has no curves to pin for the present settings")
        # Pinning the same answer again takes the sharper curves in place of the coarse ones.
        same = [s for s, pin in self.by_slot.items() if pin[1:] == now[1:] and pin.shows_on(now)]
        free = [slot for slot in range(len(PIN_DASHES)) if slot not in self.by_slot]
        self.remove(slot := [*same, *free, *self.by_slot][0])
        self.by_slot[slot] = now

    def remove(self, slot: int) -> None:
        self.by_slot.pop(slot, None)

    def of_figure(self, place: int, labels: Sequence[str]) -> dict[int, Plot]:
        """By slot, what one of the panel's figures showed. Its colours stood for these types."""
        return {s: pin.plots[place] for s, pin in self.by_slot.items() if pin.labels == labels}

    def keys(self, now: Drawing) -> dict[int | None, Key]:
        """By slot, and under None for the present curves, the settings in which they differ."""
        compared = [now.settings, *(pin.settings for pin in self.by_slot.values())]

        def differences(settings: Settings) -> str:
            return ", ".join(
                text
                for name, text in settings.items()
                if any(o.get(name) != text for o in compared)
            )

        keys: dict[int | None, Key] = {}
        for slot, pin in sorted(self.by_slot.items()):
            text = differences(pin.settings)
            text = text or ("the present settings" if pin[1:] == now[1:] else "earlier settings")
            if not pin.shows_on(now):
                other = "on other axes" if pin.labels == now.labels else "for other types"
                text += f" ({other}, so not shown)"
            keys[slot] = pin_key(slot, f"Pin {slot + 1}: {text}")
        if text := differences(now.settings):
            keys[None] = Key(f"Now: {text}", TEXT, "solid")
        return keys
