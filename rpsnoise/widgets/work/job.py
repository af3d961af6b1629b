"""A panel's work: the survey that is wanted, the run that is under way, and what there is to show.

Nothing here knows of widgets.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Any, NamedTuple

from ...runtime.control import scope
from ...runtime.refusals import Refusal, TooLarge
from ...surveys import budgets, cache
from ...surveys.sentences import BeyondBudget, error_in_words, refusal_in_words, warnings_in_words
from ...surveys.survey import Step, Survey
from .lanes import LANES

_REDRAW = 0.25
"""Seconds for which a partial result waits for the next, so that the browser keeps up."""


class Ending(StrEnum):
    """How the work for the present settings ended."""

    PICTURE = "picture"
    SENTENCE = "sentence"
    """The population has no such picture, and a sentence says why."""
    FAILURE = "failure"
    """An error: in the user's own function, or else in ours."""
    STOPPED = "stopped"


class Shown(NamedTuple):
    """All that there is to show for the present settings."""

    found: Any = None
    warnings: tuple[str, ...] = ()
    sentence: str = ""
    """What stands in place of the picture."""
    ending: Ending | None = None
    progress: Step | None = None


class Job:
    """Calls `on_change`, under the lock, whenever `wanted` or `shown` has changed."""

    def __init__(self, survey: Survey, lock: threading.RLock, on_change: Callable[[], None]):
        self.wanted, self.shown = survey, Shown()
        self._running: threading.Event | None = None
        """Cancels the run that is under way."""
        self._key: object = None
        """Of the survey that `shown` and the run belong to; None if there is none."""
        self._lock, self._on_change = lock, on_change

    @property
    def busy(self) -> bool:
        with self._lock:  # so that the last result is drawn before this is false
            return self._running is not None

    def want(self, survey: Survey, watched: bool, here: bool = False) -> None:
        """Follow the settings. Work starts only when somebody is there to see it; see `start`."""
        self.wanted, is_instant = survey, survey.takes == "no time"
        key = survey.key, survey.function_values
        if key == self._key:
            return self.show(self.shown)
        self._cancel()
        self._key, self.shown = key, Shown()
        if kept := survey.shared and not is_instant and cache.recall(_shared_key(survey)):
            self.show(Shown(*kept)._replace(ending=Ending.SENTENCE if kept[2] else Ending.PICTURE))
        elif watched or is_instant:
            self.start(here)
        else:
            self.leave()

    def start(self, here: bool = False) -> None:
        """Run the survey anew: on its lane, or `here` on the caller's thread."""
        self._cancel()
        self._running, self.shown = (cancel := threading.Event()), Shown(self.wanted.known())
        is_instant = self.wanted.takes == "no time"
        run = self._run(self.wanted, cancel, here or is_instant, keep=here or not is_instant)
        if here or is_instant:
            for _ in run:
                pass
        else:
            LANES[self.wanted.takes].add(lambda: next(run, False))
            self.show(self.shown)

    def stop(self) -> None:
        """Stop working, and keep what is there."""
        if self.busy:
            self._end(self.shown._replace(ending=Ending.STOPPED))

    def leave(self) -> None:
        """Nobody is looking. Unfinished work is begun again by the next `want`."""
        if self.shown.ending is None:
            self._key = None
            self._end(Shown())

    def show(self, shown: Shown) -> None:
        """Tell the panel. If it fails to draw this, it is told of that failure instead."""
        self.shown = shown
        try:
            self._on_change()
        except Exception as error:
            if shown.ending is Ending.FAILURE:
                raise
            self._end(Shown(sentence=error_in_words(error), ending=Ending.FAILURE))

    @contextmanager
    def reporting(self, cancel: threading.Event) -> Iterator[None]:
        """Turn any exception, which in a thread would reach nobody, into a sentence."""
        survey = self.wanted
        try:
            yield
        except BaseException as error:
            with self._lock:
                if isinstance(error, Refusal) and not cancel.is_set():
                    sentence = refusal_in_words(error, survey.wording)
                    # How much fits in memory depends on the moment.
                    keep = not isinstance(error, TooLarge)
                    self._end(Shown(sentence=sentence, ending=Ending.SENTENCE), keep)
                elif not cancel.is_set():
                    self._end(Shown(sentence=error_in_words(error), ending=Ending.FAILURE))
            if isinstance(error, KeyboardInterrupt | GeneratorExit):
                raise

    def _cancel(self) -> None:
        if self._running is not None:
            self._running.set()
        self._running = None

    def _end(self, shown: Shown, keep: bool = False) -> None:
        self._cancel()
        self.show(shown._replace(progress=None))
        if keep and self.wanted.shared and self.shown.ending is not Ending.FAILURE:
            cache.keep(_shared_key(self.wanted), shown[:3])

    def _run(
        self, survey: Survey, cancel: threading.Event, hurry: bool, keep: bool
    ) -> Iterator[bool]:
        """Take one step at each turn. In a `hurry`, only the last result is shown."""
        news, is_due = Shown(survey.known()), False

        def flush() -> None:
            nonlocal is_due
            with self._lock:
                is_due = False
                if not cancel.is_set():
                    self.show(news)

        def tell(step: Step) -> None:
            """Quick steps are shown together, and a slow one holds back no earlier result."""
            nonlocal news, is_due
            with self._lock:
                found = news.found if step.found is None else step.found
                news = news._replace(found=found, progress=step)
                if not (is_due or hurry or cancel.is_set()):
                    is_due = True
                    threading.Timer(_REDRAW, flush).start()

        # While a slider moves, the next change comes before slow work would have paid off.
        if cancel.wait(0.1 if survey.takes == "seconds" and not hurry else 0):
            return
        compiling = Step(None, None, "Compiling, on first use only")
        with self.reporting(cancel), budgets.announcing_compiler(lambda: tell(compiling)):
            tell(Step())
            steps = survey.steps()
            while not cancel.is_set():
                with scope(cancel) as messages:
                    step = next(steps, None)
                worded = warnings_in_words(messages, survey.wording)
                news = news._replace(warnings=(*news.warnings, *worded))
                if step is None:
                    break
                tell(step)
                yield True
            if news.found is None:
                raise BeyondBudget
            with self._lock:
                if not cancel.is_set():
                    self._end(news._replace(ending=Ending.PICTURE), keep)


def _shared_key(survey: Survey) -> object:
    return type(survey), survey.key
