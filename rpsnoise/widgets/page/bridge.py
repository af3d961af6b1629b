"""The page's link to the browser, for what no stock widget does; `bridge.js` is its other half."""

from typing import Any

import anywidget
import ipywidgets as ipw
import traitlets

from .. import static
from ..charts.figure import FIGURES
from ..charts.tooltips import tooltip
from ..markup import layout

Message = dict[str, Any]
"""What the browser sends: an `action`, the `view` that it comes from, and any details."""


class _Script(anywidget.AnyWidget):
    _esm = static.read(
        *("bridge.js", "address.js", "copying.js", "pointing.js", "tooltips.js"),
        *("lecture.js", "keys.js", "corner_names.js", "animation.js"),
    )
    # Later sheets win a tie. The payoff editor loads its own.
    _css = static.read("page.css", "animation.css", "panels.css", "scans.css", "lecture.css")

    bridge = traitlets.Unicode().tag(sync=True)


class Bridge(ipw.Widget):
    """Reports clicks on `data-rps` buttons, gives tooltips and saves files.

    It works once its `script` is on the page. The two are apart because an anywidget that takes
    a slow browser over 2 s to load hears nothing from the kernel ever after.
    """

    page = traitlets.Unicode().tag(sync=True)
    query = traitlets.Unicode().tag(sync=True)
    """The settings as a link's query; empty if they do not fit one."""
    too_long = traitlets.Int().tag(sync=True)
    """While the settings are too long for a link, this counts their changes; else it is zero."""
    focus = traitlets.Unicode().tag(sync=True)
    """What fills the screen: a panel's name, or that and a figure's number, as in "noise.2"."""
    pointer = traitlets.Dict().tag(sync=True, echo_update=False)
    """Where a figure was last touched. Unlike messages, changes of a trait never pile up."""
    hover = traitlets.Dict().tag(sync=True, echo_update=False)
    """Where the user wants to see a figure's values."""

    def __init__(self) -> None:
        super().__init__()
        self.script = _Script(bridge=self.model_id, layout=layout(), _dom_classes=["rps-bridge"])

    def answer(self, request: Message, **content: object) -> None:
        """Tell the view that sent a message."""
        self.send({"view": request.get("view"), **content})

    def save(self, request: Message, name: str, content: str | bytes) -> None:
        """Answer a message with a download."""
        if isinstance(content, str):
            # Without a byte order mark, Excel misreads names beyond ASCII.
            content = content.encode("utf-8-sig" if name.endswith(".csv") else "utf-8")
        self.send({"view": request.get("view"), "name": name}, [content])

    @traitlets.observe("hover")
    def _answer_hover(self, change: traitlets.Bunch) -> None:
        asked = change.new
        figure = FIGURES.get(asked["figure"])
        tip = figure and tooltip(figure, asked["u"], asked["v"])
        self.send({"view": asked["view"], "figure": asked["figure"], "tip": tip and tip._asdict()})
