"""The widgets of a page: tabs, controls, drawers and panels over one state."""

import threading
from collections import defaultdict
from collections.abc import Callable
from html import escape

import ipywidgets as ipw
import numpy as np

from ...figures.description import Simplex
from ...figures.pins import Pins
from ...files import scenario as files
from ...files.scenario import Scenario
from ...files.scenario_link import TooLong, from_query, to_query
from ...pages import PAGES, SETTINGS, pages_in_order
from ...surveys.living import Living
from ...surveys.noise import NoiseMaps
from ...surveys.script import script
from ...surveys.sentences import error_in_words
from ...surveys.survey import Survey
from ..charts import cursors
from ..controls.column import Controls
from ..controls.drawers import GameDrawer, ShareDrawer
from ..controls.state import State
from ..markup import PICTURE_FORMATS, box, button, close_widgets, html, switch
from ..panels.kinds import kinds_for
from ..panels.living import LivingPanel
from ..panels.panel import ElementPanel, Panel
from .bridge import Bridge, Message

_WITH_BUTTONS: dict[type[Survey], type[Panel]] = {Living: LivingPanel, NoiseMaps: ElementPanel}
"""The panels that have more than figures."""


class Frame:
    """Tabs change the page within this frame, so the settings and the compiled code stay."""

    def __init__(self, state: State, lock: threading.RLock) -> None:
        self._state, self._lock = state, lock
        self._sheets: dict[tuple[str, int], tuple[list[Panel], ipw.Box]] = {}
        """The panels that have been built, by page and by two, three or more types."""
        self._pins: dict[tuple[str, int], Pins] = defaultdict(Pins)
        """By page and place. Counted from the end, a place holds like panels for all games."""
        self.drawers: dict[str, GameDrawer | ShareDrawer] = {}
        self._open_drawer, self._why_no_link = "", ""
        self._watched, self._closed = False, False
        self.panels: list[Panel] = []
        self.controls = Controls(state, self.act)
        self.bridge = Bridge()
        self.bridge.on_msg(lambda _, message, __: self.receive(message))
        self.bridge.observe(lambda change: self.act(lambda: self._pick(change.new)), "pointer")
        self.bridge.observe(lambda change: self.act(lambda: self._focus(change.new)), "focus")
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
                self.complain(error_in_words(error))
                self.controls.show()

    def complain(self, text: str) -> None:
        """Say what was wrong with the user's input."""
        self.notice.value = escape(text)
        switch(self.notice, invalid=True)

    def receive(self, message: Message) -> None:
        """Answer a message from the bridge."""
        self.act(lambda: self._answer(message))

    def results(self) -> dict[str, object]:
        return {p.name: p.survey.public(p.found) for p in self.panels if p.found is not None}

    def python(self) -> str:
        """The lines that reproduce what is on screen."""
        calls = {
            p.survey.title: "# Not drawn yet." if p.found is None else p.survey.code(p.found)
            for p in self.panels
            if not p.job.shown.sentence
        }
        return script(self._state.scenario, calls)

    def close(self) -> None:
        """Stop all work and close all widgets."""
        self._closed = True
        for panel in self.panels:
            panel.leave()
        close_widgets(self)

    def show(self) -> None:
        """Bring everything up to date with the state."""
        scenario = self._state.scenario
        before = self.panels
        self._arrange(scenario)
        if (focus := self._focus_among_panels(before)) != scenario.setting("focus"):
            scenario = self._state.scenario = scenario.replace(focus=focus)
        self.notice.value = escape(self._state.notice)
        switch(self.notice, invalid=False)
        self.controls.show()
        self._show_panels(scenario)
        query, self._why_no_link, too_long = "", "", 0
        try:
            query = to_query(scenario)
        except ValueError as error:
            self._why_no_link = str(error)
            too_long = self.bridge.too_long + 1 if isinstance(error, TooLong) else 0
        with self.bridge.hold_sync():
            self.bridge.page, self.bridge.query = scenario.page, query
            self.bridge.focus, self.bridge.too_long = focus, too_long
        self._show_tabs(scenario)
        self._show_drawer()

    def _focus_among_panels(self, before: list[Panel]) -> str:
        """Another game may lack what fills the screen. Then the panel in its place does."""
        name, _, figure = (focus := self._state.scenario.setting("focus")).partition(".")
        if panel := next((p for p in self.panels if p.name == name), None):
            return focus if figure in map(str, range(1, len(panel.figures) + 1)) else name
        places = [i - len(before) for i, panel in enumerate(before) if panel.name == name]
        return self.panels[max(places[0], -len(self.panels))].name if places else ""

    def _show_panels(self, scenario: Scenario) -> None:
        # While one panel fills the screen, the others are out of sight.
        focused = [p for p in self.panels if p.name == scenario.setting("focus").partition(".")[0]]
        # Quick panels draw first, before background work competes with them.
        for panel in sorted(self.panels, key=lambda panel: panel.kind.survey.takes != "no time"):
            panel.show(scenario, self._watched and panel in (focused or self.panels))

    def _focus(self, focus: str) -> None:
        if focus != self._state.scenario.setting("focus"):
            self._state.view(focus=focus)

    def _show_tabs(self, scenario: Scenario) -> None:
        d = scenario.model.game.n_types
        names = pages_in_order(d)
        tabs = "".join(map(_link, names))
        buttons = button("game", "Own game") + button("share", "Share")
        self._top.value = f'<h1>rpsnoise</h1><nav aria-label="Pages">{tabs}</nav>{buttons}'
        on_usual_first = scenario.page == next(iter(PAGES)) != names[0]
        hint = f"A triangle shows three of these {d} types. {_link(names[0])} shows them all."
        too_long = "This game is too large for a link: to keep it, use Share → Save scenario."
        self._hint.value = " ".join(
            [hint] * on_usual_first + [too_long] * bool(self.bridge.too_long)
        )
        switch(self._hint, unsaved=bool(self.bridge.too_long))

    def _arrange(self, scenario: Scenario) -> None:
        types = min(scenario.model.game.n_types, 4)
        if (scenario.page, types) not in self._sheets:
            kinds, shared = kinds_for(scenario), (scenario, self._lock, self._show_drawer)
            panels = [
                _WITH_BUTTONS.get(kind.survey, Panel)(kind, *shared, self._pins[scenario.page, i])
                for i, kind in enumerate(kinds, -len(kinds))
            ]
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
            case ["copy"]:
                self.bridge.answer(message, python=self.python())
            case ["backup"]:
                self.bridge.answer(message, scenario=files.dumps(scenario))
            case ["restore"] if message.get("scenario"):
                state.load(files.loads(message["scenario"]))
            case ["restore"]:
                page = message["page"]
                linked = from_query(message["query"], page)
                state.load(linked or files.from_preset(PAGES[page].presets[0], page))
            case ["scenario"]:
                self.bridge.save(message, "scenario.json", files.dumps(scenario))
            case ["save", "csv"] if panel:
                self.bridge.save(message, f"{panel.name}.csv", panel.csv())
            case ["save", kind] if panel and kind in PICTURE_FORMATS:
                picture = panel.saved_picture(kind, self._figure_on_full_screen(panel))
                self.bridge.save(message, f"{panel.name}.{kind}", picture)
            case ["stop"] if panel:
                panel.job.stop()
            case ["again"] if panel:
                panel.job.start()
            case ["pin"] if panel:
                panel.pin()
            case ["unpin", slot] if panel:
                panel.unpin(int(slot))

    def _figure_on_full_screen(self, panel: Panel) -> int | None:
        places = {f"{panel.name}.{i + 1}": i for i in range(len(panel.figures))}
        return places.get(self._state.scenario.setting("focus"))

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
            frame, scenario = figure.plot.frame, self._state.scenario
            if figure.id != pointer["figure"] or not cursors.takes_clicks(frame):
                continue
            if "nudge" in pointer and isinstance(frame, Simplex):
                self._state.set(**cursors.nudged(frame, scenario, pointer["nudge"]))
            else:
                self._state.set(**cursors.clicked(figure, scenario, pointer["u"], pointer["v"]))


def _link(page: str) -> str:
    return f'<a data-page="{page}" href="{page}.ipynb">{page.capitalize()}</a>'
