"""Moving dots and lines on top of figures; `animation.js` paints them.

bqplot's marks are too slow for this. The browser asks for each frame, so nothing is computed
while the animation is paused or out of sight, and frames never pile up on a slow network.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import ipywidgets as ipw
import numpy as np
import traitlets

from ...figures.marks import Curve, Line
from ..markup import PAPER, colour, html
from .figure import Figure

_FULL = 2**16 - 1
"""A place is sent as two 16-bit numbers, of which this one is the plot's far edge."""
_DIAMETER = 0.03
"""Of a marker of the usual size, as a share of the plot's height."""


class Animation(ipw.Widget):
    """Put `buttons` in the panel that holds the figures.

    `on_request` must lead, on any thread, to one call of `answer`. It is told whether
    time should pass, and is not called again before then.
    """

    playing = traitlets.Bool().tag(sync=True)
    at_rest = traitlets.Bool().tag(sync=True)
    """Nothing can move, so the browser asks for no frames although it is `playing`."""

    def __init__(self, on_request: Callable[[bool], None], on_restart: Callable[[], None]) -> None:
        super().__init__()
        self._on_request, self._on_restart = on_request, on_restart
        self._asked, self._answering = 0, False
        self._requests = threading.Lock()
        self.buttons = html(
            f"rps-animation rps-model-{self.model_id}",
            '<button type="button" class="rps-play" title="Play or pause (Space)">Play</button>'
            '<button type="button" class="rps-restart" title="Start again from the probe (R)">'
            "Restart</button>",
        )
        self.on_msg(lambda _, message, __: self.receive(message))

    def receive(self, message: dict[str, int | str]) -> None:
        """Answer the browser."""
        if message["action"] == "restart":
            return self._on_restart()
        with self._requests:
            self._asked = int(message["number"])
            busy, self._answering = self._answering, True
        if not busy:
            self._on_request(self.playing and message["action"] == "advance")

    def answer(self) -> None:
        """Settle the request, and all that came meanwhile."""
        with self._requests:
            number, self._answering = self._asked, False
        self.send({"number": number})

    def show(self, figures: Sequence[Figure]) -> None:
        """Send the figures' moving marks as a frame, which replaces the last."""
        layers, places = [], [np.empty((0, 2))]
        for figure in figures:
            for mark in figure.plot.moving:
                for look in _looks(mark):
                    places.append(np.column_stack([figure.x.share(mark.x), figure.y.share(mark.y)]))
                    layers.append(look | {"figure": figure.id, "count": len(mark.x)})
        numbers = np.rint(np.vstack(places).clip(0, 1) * _FULL).astype("<u2")
        self.send({"layers": layers}, [numbers.tobytes()])


def _looks(mark: Curve) -> Iterator[dict[str, Any]]:
    """The layers of a mark. A line's size is its width in pixels."""
    if isinstance(mark, Line):
        yield {"kind": "line", "ink": colour(mark.ink), "size": 2 * mark.width, "opacity": 1}
        return
    dots = {"kind": "dots", "size": _DIAMETER * mark.size, "opacity": mark.opacity}
    yield dots | {"ink": colour(mark.ink)}
    if not mark.filled:
        yield dots | {"ink": PAPER, "size": 0.65 * _DIAMETER * mark.size}
