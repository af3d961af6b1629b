"""The widgets of a page: tabs, controls, drawers and panels over one state."""

import threading
from collections.abc import Callable
from html import escape
from importlib import import_module

import ipywidgets as ipw
import numpy as np

from ..files import scenario as files
from ..files.scenario import Scenario
from ..files.scenario_link import to_query
from ..pages import PAGES, SETTINGS, pages_in_order
from .bridge import Bridge, Message
from .controls import Controls
from .drawers import GameDrawer, ShareDrawer
from .lecture import Lecture, in_sight
from .markup import box, button, html, sentence, switch
from .panel import Panel
from .presence import close_widgets
from .script import script
from .state import State


def panel_class(declared: str) -> type[Panel]:
    """The class that a page names as "file.Class"."""
    file, _, name = declared.rpartition(".")
    return getattr(import_module(f"{__package__}.panels.{file}"), name)


class Frame:
    """Tabs change the page within this frame, so the settings and the compiled code stay."""

    def __init__(self, state: State, lock: threading.RLock) -> None:
        self._state, self._lock = state, lock
        self._sheets: dict[tuple[str, int], tuple[list[Panel], ipw.Box]] = {}
        """The panels that have been built, by page and by two, three or more types."""
        self.drawers: dict[str, GameDrawer | ShareDrawer] = {}
        self._open_drawer, self._why_no_link = "", ""
        self._watched, self._closed = False, False
        self.panels: list[Panel] = []
        self.controls = Controls(state, self.act)
        self.bridge = Bridge()
        self.bridge.on_msg(lambda _, message, __: self.receive(message))
        self.bridge.observe(lambda change: self.act(lambda: self._pick(change.new)), "pointer")
        self.lecture = Lecture(self.bridge, self.act, state.view)
        self._top, self.notice, self._hint = html("rps-top"), html("rps-notice"), html("rps-hint")
        self._drawer, self._sheet = box("rps-slot"), box("rps-slot")
        main = box("rps-main", self.notice, self._hint, self._drawer, self._sheet)
        body = box("rps-body", self.controls.widget, main)
        self.widget = box("rps-page", self.bridge.script, self._top, body)
        self.show()

    def act(self, change: Callable[[], None]) -> None:
        """Do what the user asked. If it fails, say why, and show the settings that still hold."""
        with self._lock:
            if self._closed:
                return
            try:
                change()
            except Exception as error:  # Voilà would show nothing of it
                self.complain(sentence(error))
                self.controls.show()

    def complain(self, text: str) -> None:
        """Say what was wrong with the user's input."""
        self.notice.value = escape(text)
        switch(self.notice, invalid=True)

    def receive(self, message: Message) -> None:
        """Answer a message from the bridge."""
        self.act(lambda: self._answer(message))

    def results(self) -> dict[str, object]:
        return {p.name: p.public_result() for p in self.panels if p.result is not None}

    def python(self) -> str:
        """The lines that reproduce what is on screen."""
        return script(self._state.scenario, self.panels)

    def close(self) -> None:
        """Stop all work and close all widgets."""
        self._closed = True
        for panels, _ in self._sheets.values():
            for panel in panels:
                panel.close()
        close_widgets(self)

    def show(self) -> None:
        """Bring everything up to date with the state."""
        scenario = self._state.scenario
        self.notice.value = escape(self._state.notice)
        switch(self.notice, invalid=False)
        self._show_tabs(scenario)
        self._arrange(scenario)
        self.controls.show()
        self._show_panels(scenario)
        self.lecture.show(scenario, self.panels)
        try:
            query, self._why_no_link = to_query(scenario), ""
        except ValueError as error:
            query, self._why_no_link = "", str(error)
        with self.bridge.hold_sync():
            self.bridge.page, self.bridge.query = scenario.page, query
        self._show_drawer()

    def _show_panels(self, scenario: Scenario) -> None:
        # Quick panels draw first, before background work competes with them.
        for panel in sorted(self.panels, key=lambda panel: panel.lane is not None):
            panel.show(scenario, self._watched and in_sight(panel, self.panels, scenario))

    def _show_tabs(self, scenario: Scenario) -> None:
        d = scenario.model.game.n_types
        names = pages_in_order(d)
        tabs = "".join(map(_link, names))
        buttons = button("game", "Own game") + button("share", "Share")
        self._top.value = f'<h1>rpsnoise</h1><nav aria-label="Pages">{tabs}</nav>{buttons}'
        on_usual_first = scenario.page == next(iter(PAGES)) != names[0]
        hint = f"A triangle shows three of these {d} types. {_link(names[0])} shows them all."
        self._hint.value = hint if on_usual_first else ""

    def _arrange(self, scenario: Scenario) -> None:
        page, types = PAGES[scenario.page], min(scenario.model.game.n_types, 4)
        if (scenario.page, types) not in self._sheets:
            kinds = map(panel_class, page.panels_for(types))
            panels = [kind(scenario, self._lock, self._show_drawer) for kind in kinds]
            classes = f"rps-sheet rps-on-{scenario.page} rps-types-{types}"
            self._sheets[scenario.page, types] = panels, box(classes, *(p.widget for p in panels))
        panels, sheet = self._sheets[scenario.page, types]
        if panels is not self.panels:
            for panel in self.panels:
                panel.leave()
            self.panels, self._sheet.children = panels, [sheet]

    def _show_drawer(self) -> None:
        drawer = self.drawers.get(self._open_drawer)
        if isinstance(drawer, GameDrawer):
            drawer.show()
        elif isinstance(drawer, ShareDrawer):
            drawer.show(self._why_no_link, self.python())

    def _answer(self, message: Message) -> None:
        state, scenario = self._state, self._state.scenario
        panel = next((p for p in self.panels if p.id == message.get("panel")), None)
        match message["action"].split():
            case ["shown"]:
                self._watched = True
                self._show_panels(scenario)
            case ["hidden"]:
                for each in self.panels:
                    each.leave()
            case ["page"]:
                state.view(page=message["page"], focus="")
            case ["set"]:
                state.set(**{message["name"]: message["value"]})
            case ["set", name, text]:
                state.view(**{name: SETTINGS[name].from_text(text)})
            case ["element", element]:
                state.view(element=element)
            case ["start"]:
                state.view(start=())
            case ["seed"]:
                state.view(seed=int(np.random.default_rng().integers(100_000)))
            case ["mutate-evenly"]:
                state.change(mutation=None)
            case ["preset", index]:
                preset = files.from_preset(PAGES[scenario.page].presets[int(index)], scenario.page)
                state.load(preset.replace(focus=scenario.setting("focus")))
            case ["game" | "share" as name]:
                self._toggle(name)
            case ["scenario"]:
                self.bridge.save(message, "scenario.json", files.dumps(scenario))
            case ["csv"] if panel:
                self.bridge.save(message, f"{panel.name}.csv", panel.csv())
            case ["stop"] if panel:
                panel.stop()
            case ["again"] if panel:
                panel.start()
            case ["failure"]:
                raise ValueError(message["text"])

    def _toggle(self, name: str) -> None:
        if name not in self.drawers:
            kind = GameDrawer if name == "game" else ShareDrawer
            self.drawers[name] = kind(self._state, self.act)
        shown = self._open_drawer = "" if self._open_drawer == name else name
        self._show_drawer()
        self._drawer.children = [self.drawers[name].widget] if shown else []
        switch(self.widget, editing=shown == "game", sharing=shown == "share")

    def _pick(self, pointer: Message) -> None:
        for figure in (figure for panel in self.panels for figure in panel.figures):
            if figure.id == pointer["figure"] and figure.sets:
                nudge = pointer.get("nudge")
                point = figure.nudge(*nudge) if nudge else figure.locate(pointer["u"], pointer["v"])
                self._state.set(**figure.sets(point))


def _link(page: str) -> str:
    return f'<a data-page="{page}" href="{page}.ipynb">{page.capitalize()}</a>'
