"""A page as a notebook holds it: the settings, and a frame of widgets while it is in view."""

import sys
import threading
from collections.abc import Callable
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...files.scenario import Scenario
from ...model.inputs.aliases import Numbers
from ...model.model import Model
from ..controls.column import Controls
from ..controls.state import State
from ..markup import layout
from ..panels.panel import Panel
from .bridge import Bridge, Message
from .frame import Frame
from .view_counter import ViewCounter


class Dashboard(ipw.Box):
    """A page, with tabs that lead to the others and keep the settings.

    When its output is cleared or replaced, it stops its work and closes all widgets but this one
    and its `ViewCounter`. It makes them anew when it is displayed again.

    Attributes
    ----------
    model : Model
        The population on screen. It follows the controls, and can be set.
    x0 : numpy.ndarray
        The start, as frequencies. It can be set, also to counts or by the names of the types.
    results : dict
        What each panel shows for the present settings, by the panel's name.
    """

    def __init__(self, scenario: Scenario, notice: str = "") -> None:
        # Callbacks, which JupyterLab may run on several threads, and jobs all draw under this lock.
        self._lock = threading.RLock()
        self._frame: Frame | None = None
        self._last_results: dict[str, object] = {}
        self.settings = State(scenario, self._follow)
        self.views = ViewCounter(self._wake, self._rest)
        super().__init__(layout=layout(), _dom_classes=["rps-output"])
        frame = self._wake()
        if notice:
            frame.complain(notice)

    def __repr__(self) -> str:
        closed = "" if self.comm else ", closed"
        return f"<rpsnoise page {self.settings.scenario.page!r}{closed}>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        self._wake()
        self.views.note_cell()
        return super()._repr_mimebundle_(**options)

    @property
    def model(self) -> Model:
        """The population on screen."""
        return self.settings.scenario.model

    @model.setter
    def model(self, model: Model) -> None:
        with self._lock:
            self.settings.load_model(model)

    @property
    def x0(self) -> np.ndarray:
        """The start, as frequencies."""
        return np.array(self.settings.scenario.start)

    @x0.setter
    def x0(self, x0: Numbers) -> None:
        with self._lock:
            self.settings.view(start=self.settings.scenario.starting_at(x0).start)

    @property
    def results(self) -> dict[str, object]:
        """What the panels show, by their names. One that has nothing yet is left out."""
        with self._lock:
            return dict(self._last_results) if self._frame is None else self._frame.results()

    def python(self) -> str:
        """The lines that reproduce what is on screen."""
        return self.frame.python()

    def close(self) -> None:
        """Stop for good, and free all widgets."""
        # As Python exits, it closes all widgets by itself, in any order.
        if hasattr(self, "views") and not sys.is_finalizing():
            self._rest()
            self.views.close()
        super().close()

    @property
    def frame(self) -> Frame:
        """The widgets, which are made anew if they were freed."""
        return self._wake()

    @property
    def panels(self) -> list[Panel]:
        """The panels of the present tab."""
        return self.frame.panels

    @property
    def controls(self) -> Controls:
        """The column of settings."""
        return self.frame.controls

    @property
    def bridge(self) -> Bridge:
        """The page's link to the browser."""
        return self.frame.bridge

    @property
    def notice(self) -> ipw.HTML:
        """The sentence above the panels, on what was refused or adjusted."""
        return self.frame.notice

    def act(self, change: Callable[[], None]) -> None:
        """Make a change as a control does: a failure becomes the notice."""
        self.frame.act(change)

    def receive(self, message: Message) -> None:
        """Answer a message as if the browser had sent it."""
        self.frame.receive(message)

    def _wake(self) -> Frame:
        with self._lock:
            if self._frame is None:
                if not self.comm:
                    raise ValueError("this page is closed; open a new one")
                self._frame = Frame(self.settings, self._lock)
                self.children = [self.views, self._frame.widget]
            return self._frame

    def _rest(self) -> None:
        with self._lock:
            if (frame := self._frame) is not None:
                self._frame, self._last_results = None, frame.results()
                self.children = [self.views]
                frame.close()

    def _follow(self) -> None:
        self._last_results = {}
        if self._frame is not None:
            self._frame.show()
