"""Noticing that a page's output was cleared or replaced."""

from collections.abc import Callable

import anywidget
import ipywidgets as ipw
import traitlets
from IPython import get_ipython

from .. import static
from ..markup import layout


class ViewCounter(anywidget.AnyWidget):
    """An invisible widget that calls `on_gone` when its last view goes, and `on_present` for any.

    After `on_gone` it holds a roll call, which a view in another window answers as present.
    """

    _esm = static.read("view_counter.js")

    page = traitlets.Unicode().tag(sync=True)
    """A name under which the browser counts this widget's views."""
    _cell: str | None = None

    def __init__(self, on_present: Callable[[], object], on_gone: Callable[[], None]) -> None:
        super().__init__(layout=layout())
        self.page = self.model_id
        self._on_present, self._on_gone = on_present, on_gone
        self.on_msg(self._hear)

    def note_cell(self) -> None:
        """Remember the notebook cell that is displaying the page.

        A cell that is run again quickly replaces an output that the browser never drew, and so
        never reports as gone.
        """
        self._forget_cell()
        shell = get_ipython()
        self._cell = getattr(shell, "parent_header", {}).get("metadata", {}).get("cellId")
        if self._cell:
            shell.events.register("pre_run_cell", self._before_cell)

    def close(self) -> None:
        self._forget_cell()
        super().close()

    def _forget_cell(self) -> None:
        # In one step, as two threads may come here.
        if vars(self).pop("_cell", None):  # type: ignore[attr-defined]
            get_ipython().events.unregister("pre_run_cell", self._before_cell)

    def _before_cell(self, cell: object) -> None:
        if self._cell and getattr(cell, "cell_id", None) == self._cell:  # IPython 7 has no ids
            self._gone()

    def _hear(self, _: ipw.Widget, message: dict[str, str], buffers: list[memoryview]) -> None:
        if message["news"] == "present":
            self._on_present()
        else:
            self._gone()

    def _gone(self) -> None:
        self._forget_cell()
        self._on_gone()
        self.send({"news": "roll call"})
