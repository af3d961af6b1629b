"""The page's link to the browser, for what no stock widget does; `bridge.js` is its other half."""

from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as ipw
import traitlets

from .markup import layout

_HERE = Path(__file__).parent


class _Script(anywidget.AnyWidget):
    _esm = (_HERE / "bridge.js").read_text("utf-8") + (_HERE / "picture.js").read_text("utf-8")
    _css = (_HERE / "page.css").read_text("utf-8")

    bridge = traitlets.Unicode().tag(sync=True)


class Bridge(ipw.Widget):
    """Reports clicks on `data-rps` buttons and saves files, once its `script` is on the page.

    The two are apart because an anywidget that takes a slow browser over 2 s to load hears nothing
    from the kernel ever after.
    """

    page = traitlets.Unicode().tag(sync=True)
    query = traitlets.Unicode().tag(sync=True)
    """The settings as a link's query; empty if they do not fit one."""
    pointer = traitlets.Dict().tag(sync=True, echo_update=False)
    """Where a figure was last touched. Unlike messages, changes of a trait never pile up."""

    def __init__(self) -> None:
        super().__init__()
        self.script = _Script(bridge=self.model_id, layout=layout(), _dom_classes=["rps-bridge"])

    def save(self, request: dict[str, Any], name: str, text: str) -> None:
        """Answer a message with a download."""
        # Without a byte order mark, Excel misreads names beyond ASCII.
        text = "\ufeff" * name.endswith(".csv") + text
        self.send({"view": request.get("view"), "name": name, "text": text})
