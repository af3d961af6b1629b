"""The panel of the living population, whose dots and lines move."""

import threading
import time
from collections.abc import Sequence

import ipywidgets as ipw

from ...runtime.control import scope
from ...surveys import budgets
from ...surveys.living import Living
from ...surveys.sentences import warnings_in_words
from .. import markup
from ..charts.animation import Animation
from ..charts.cursors import cursor_key
from ..work.lanes import LANES
from .panel import Panel

_WORDS_EVERY = 0.25
"""Seconds between changes of the numbers below the figures, so that they can be read."""


class LivingPanel(Panel):
    """The browser asks for each frame, and the survey gives it."""

    survey: Living
    _last_words = 0.0

    def _arranged(self) -> Sequence[ipw.Widget]:
        self.animation = Animation(self._request, self._start_again)
        # The words lag behind the frames, and catch up at a pause.
        self.animation.observe(lambda _: self._request(False, answer=False), "playing")
        return [*super()._arranged(), self.animation.buttons]

    def leave(self) -> None:
        self.animation.playing = False
        super().leave()

    def _start_again(self) -> None:
        with self._lock:
            self.survey.restart()
            self.job.start()

    def _draw(self) -> None:
        self._draw_plots()
        for figure in self.figures:
            figure.bar.value = markup.legend(figure.plot.keys)
        self.legend.value = markup.legend(filter(None, [cursor_key(self.figures[-1].plot.frame)]))
        self._last_words = time.monotonic()
        self.animation.at_rest = bool(self.found and self.found.at_rest)
        self.animation.playing &= not self.job.shown.sentence
        self.animation.show(self.figures)

    def _request(self, moving: bool, answer: bool = True) -> None:
        def compiling() -> None:
            self.note.value = "Compiling, on first use only…"

        def turn() -> bool:
            with self.job.reporting(threading.Event()), budgets.announcing_compiler(compiling):
                self._frame(moving)
            if answer:
                self.animation.answer()
            return False

        LANES[Living.takes].add(turn)

    def _frame(self, moving: bool) -> None:
        """Show the next frame, unless the cloud has yet to hear of the present settings."""
        with self._lock:
            survey, before = self.survey, self.found
        if before is None:
            return
        with scope() as messages:
            found = survey.frame(moving)
        worded = warnings_in_words(messages, survey.wording)
        with self._lock:
            if self.found is not before:
                return
            warnings = tuple(dict.fromkeys((*self.job.shown.warnings, *worded)))
            shown = self.job.shown._replace(found=found, warnings=warnings)
            if not moving or found.at_rest or time.monotonic() - self._last_words > _WORDS_EVERY:
                return self.job.show(shown)
            # Only the moving marks have changed, and bqplot draws none of them.
            self.job.shown, self.picture = shown, self.kind.picture(survey, found)
            for place, figure in enumerate(self.figures):
                figure.plot = self._with_pins(place)
            self.animation.show(self.figures)
