"""A titled group of figures, which shows what its job has found for the page's settings."""

import itertools
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import ipywidgets as ipw

from ...analysis.noise_map import ELEMENTS
from ...figures.description import Key, Picture, Plot
from ...figures.marks import Symbol
from ...figures.pins import Drawing, Pins, with_pins
from ...figures.settings import Setting, in_full
from ...files.scenario import Scenario
from ...surveys.survey import Survey
from .. import markup
from ..charts.cursors import cursor_key, cursors, takes_clicks
from ..charts.figure import Figure
from ..markup import box, button, html, switch
from ..work.job import Ending, Job
from .kinds import Kind

_numbers = itertools.count()


class Panel:
    """The picture for earlier settings stays, dimmed, until there is a new one."""

    def __init__(
        self,
        kind: Kind,
        scenario: Scenario,
        lock: threading.RLock,
        on_draw: Callable[[], None],
        pins: Pins | None = None,
    ) -> None:
        """`pins` may be shared with the panel that takes its place for another number of types."""
        self.id, self.name, self.kind = f"panel-{next(_numbers)}", kind.survey.name, kind
        self._lock, self._on_draw = lock, on_draw
        self.job = Job(kind.survey(scenario), lock, self._follow)
        self.picture, self.pins = kind.picture(self.survey, None), pins or Pins()
        self._pins_drawn: list[Drawing] = []
        self._drawn: tuple[Any, Sequence[str], object] = None, self.survey.labels, None
        """What the picture was made from: an answer, the types' names and some settings."""
        self.figures = [Figure(plot, self.survey.labels) for plot in self.picture.plots]
        for figure in self.figures:
            switch(figure.widget, pick=takes_clicks(figure.plot.frame))
        self.caption, self.legend = html("rps-caption"), html("rps-legend")
        self.numbers, self._sentence = html("rps-readout"), html("rps-sentence")
        self.note, self._status = html("rps-note"), html("rps-status")
        self._pins_legend = html("rps-pins")
        # The style sheet shows Stop and Run again when they apply.
        tools = button("stop", "Stop") + button("again", "Run again")
        heading = markup.heading(kind.survey.title, (*markup.PICTURE_FORMATS, "csv"), tools)
        body = box("rps-figures", *self._arranged(), self.numbers, self._sentence)
        parts = heading, self.caption, body, self.legend, self._pins_legend, self.note, self._status
        self.widget = box(f"rps-panel rps-panel-{self.name} rps-id-{self.id}", *parts)

    def _arranged(self) -> Sequence[ipw.Widget]:
        """The figures, and any buttons that go with them."""
        return [figure.widget for figure in self.figures]

    @property
    def survey(self) -> Survey:
        return self.job.wanted

    @property
    def found(self) -> Any:
        """What is drawn for the present settings; None while the figures are dimmed or blank."""
        return self.job.shown.found

    @property
    def notes(self) -> list[str]:
        """The sentences below the figures."""
        if self.found is None:
            return []
        remarks = *self.picture.remarks, *self.survey.remarks(self.found), *self.job.shown.warnings
        return list(dict.fromkeys(filter(None, remarks)))

    @property
    def settings(self) -> dict[Setting, str]:
        """In words, the settings that the picture is for. Curves against N are for no single N."""
        survey, scenario = self.survey, self.survey.scenario
        if survey.conditions:
            return {Setting("conditions"): survey.conditions}
        start = scenario.start if "start" in survey.uses else ()
        seed = scenario.seed if "seed" in survey.uses else None
        own = {Setting(name): text for name, text in survey.particulars(self.found).items()}
        return in_full([survey.model], survey.varied, start, seed) | own

    @property
    def _drawing(self) -> Drawing:
        survey = self.survey
        source = survey.curves_key, survey.function_values
        return Drawing(self.picture.plots, self.settings, survey.labels, source)

    def show(self, scenario: Scenario, watched: bool) -> None:
        """Follow the settings."""
        self.job.want(self.kind.survey(scenario, self.survey), watched)

    def leave(self) -> None:
        """The panel is no longer shown."""
        self.job.leave()

    def pin(self) -> None:
        """Keep the present curves, to compare them with later ones."""
        self.pins.add(self._drawing if self.found is not None else self._drawing._replace(plots=()))
        self._follow()

    def unpin(self, slot: int) -> None:
        self.pins.remove(slot)
        self._follow()

    def csv(self) -> str:
        return self.survey.csv(self._found_or_error())

    def saved_picture(self, kind: str, figure: int | None = None) -> bytes:
        """The picture, or one of its figures, as a file: with the pins, and without cursors."""
        from ...figures.drawing.saving import saved  # loads matplotlib

        self._found_or_error()
        plots = [each.plot for each in self.figures]
        pinned = list(self._pin_keys().values())
        plots[-1] = replace(plots[-1], keys=[*plots[-1].keys, *pinned])
        picture = Picture(plots, self.picture.tables)
        if figure is not None:
            keys = [key for plot in plots for key in plot.keys]
            picture = Picture([replace(plots[figure], keys=keys)])
        return saved(picture, ", ".join(self.settings.values()), kind)

    def _pin_keys(self) -> dict[int | None, Key]:
        return self.pins.keys(self._drawing) if self.pins.by_slot else {}

    def _found_or_error(self) -> Any:
        if self.found is None:
            raise ValueError("This figure has no data for the present settings yet")
        return self.found

    def _follow(self) -> None:
        """Show what the job has."""
        survey, (found, _, sentence, ending, progress) = self.survey, self.job.shown
        self.caption.value = markup.with_names(survey.caption(), survey.labels)
        # Some pictures take so little time that they simply follow every setting.
        shows = survey.scenario if survey.takes == "no time" else survey.settings(survey.shows)
        is_new = found is not self._drawn[0] or shows != self._drawn[2]
        if (is_new and (found is not None or sentence)) or survey.labels != self._drawn[1]:
            self._drawn = found, survey.labels, shows
            self.picture = self.kind.picture(survey, found)
            self._draw()
            self._on_draw()
        elif list(map(id, self._pins_drawn)) != list(map(id, self.pins.by_slot.values())):
            self._draw_plots()
        for figure in self.figures:
            figure.show_cursors(list(cursors(figure, survey.scenario)))
        if found is not None or sentence:
            self.note.value = escape(" ".join(self.notes))
            self._sentence.value = escape(sentence)
            switch(self.widget, blank=bool(sentence), failed=ending is Ending.FAILURE)
        self._pins_legend.value = "".join(itertools.starmap(_pin_key, self._pin_keys().items()))
        self._status.value = "Stopped." if ending is Ending.STOPPED else ""
        if progress:
            # A bar without a value is animated, which takes the processor from Python.
            bar = f'<progress value="{progress.done or 0:.1f}"></progress>'
            self._status.value = f"{bar} {escape(progress.doing)}…"
        stale, again = found is None and not sentence, ending in (Ending.STOPPED, Ending.FAILURE)
        switch(self.widget, stale=stale, busy=self.job.busy, stopped=again)

    def _draw(self) -> None:
        self._draw_plots()
        self.numbers.value = "".join(map(markup.table, self.picture.tables))
        keys = [key for plot in self.picture.plots for key in plot.keys]
        keys += filter(None, (cursor_key(plot.frame) for plot in self.picture.plots))
        self.legend.value = markup.legend(keys)

    def _draw_plots(self) -> None:
        self._pins_drawn = list(self.pins.by_slot.values())
        for place, figure in enumerate(self.figures):
            figure.show(self._with_pins(place), self.survey.labels)

    def _with_pins(self, place: int) -> Plot:
        return with_pins(self.picture.plots[place], self.pins.of_figure(place, self.survey.labels))


def _pin_key(slot: int | None, key: Key) -> str:
    remove = "" if slot is None else button(f"unpin {slot}", "×", f"Remove pin {slot + 1}")
    return markup.key(key, remove)


class ElementPanel(Panel):
    """With a button for each element of C and B."""

    def _arranged(self) -> Sequence[ipw.Widget]:
        names = (markup.words([Symbol(each[0], each[1:])]) for each in ELEMENTS)
        buttons = map(button, (f"element {each}" for each in ELEMENTS), names)
        self._picker = html("rps-picker", "".join(buttons))
        return [self._picker, *super()._arranged()]

    def _draw(self) -> None:
        super()._draw()
        switch(self._picker, **{each: each == self.survey.scenario.element for each in ELEMENTS})
