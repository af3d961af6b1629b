"""Which other method a refusal or a warning recommends. The methods only give their reasons."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from ..methods import choice, existence
from ..methods.choice import METHODS
from ..methods.declaration import Method, Solver
from ..methods.passage import Passage
from ..methods.sampling import absorbing_runs, passing_runs
from ..model.model import Model
from ..runtime import control, machine, parallel
from ..runtime.refusals import Refusal, TooManyPoints
from ..runtime.warning_classes import ApproximationWarning, SamplingWarning, any_of, category_of
from .start import quiet_start

_TRIAL_SECONDS = 1.5
"""Processor seconds for the trial of one method."""
_LONGEST_PAUSE = 0.2
"""Work asks more often than this whether to stop. A longer pause is numba's compiler."""
_NONE_CAN = "No method of rpsnoise can answer this"
_NO_OTHER_CAN = "No other method of rpsnoise can answer this"


class _Allowance:
    """A flag that sets itself once a trial, on one thread, has had its time. Compiling is free."""

    def __init__(self) -> None:
        self._left, self._asked = _TRIAL_SECONDS, time.thread_time()

    def is_set(self) -> bool:
        before, self._asked = self._asked, time.thread_time()
        self._left -= min(self._asked - before, _LONGEST_PAUSE)
        return self._left < 0


def _passes_trial(
    method: Method, question: str, model: Model, x: np.ndarray | None, passage: Passage | None
) -> bool:
    """Whether the method answers without doubting itself. It may refuse, or run out of time."""
    if choice.outlook(method, question, model, x).seconds > 2 * _TRIAL_SECONDS:
        raise control.Cancelled
    with control.scope(_Allowance()) as messages:
        if isinstance(method, Solver):
            method.solve(question, model, x, passage)
        elif passage is not None and x is not None:
            return passing_runs.end_in_time(model, x, passage)
        elif question == "absorption" and x is not None:
            return absorbing_runs.end_in_time(model, x)
        else:
            existence.lasting_types(model)
    return not any_of(messages, ApproximationWarning)


def _applies(question: str, model: Model) -> bool:
    return question != ("absorption" if model.arising.any_type else "stationary")


def _others(question: str, model: Model, x: np.ndarray | None, but: str) -> list[Method]:
    """The methods that apply and that fit into this machine."""
    effort = choice.ANY._replace(memory=machine.free_memory())
    found = choice.candidates(question, model, effort, x) if _applies(question, model) else []
    # What a solver needs for an ensemble depends on the times, which are not known here.
    return [each for each in found if each.name != but and (each.samples or question != "ensemble")]


def _recommendation(
    question: str, model: Model, x0: Any, failed: str, opening: str, passage: Passage | None
) -> str:
    """The first method that is sure to answer or that passes a trial; or else that none can."""
    x, has_answer = quiet_start(question, model, x0), existence.surely_has_answer(question, model)
    verdict = _NO_OTHER_CAN
    for method in _others(question, model, x, failed):
        expected = choice.outlook(method, question, model, x)
        try:
            is_sure = expected.sure and has_answer
            if is_sure or _passes_trial(method, question, model, x, passage):
                wait = f", which takes about {float(f'{expected.seconds:.1g}'):g} seconds"
                return f"{opening} method={method.name!r}{wait if expected.seconds > 10 else ''}"
        except control.Cancelled:
            control.check()  # raises again if it is the caller who has stopped
            if verdict == _NO_OTHER_CAN:
                verdict += " within seconds" + f"; {method.name!r} may, given longer" * (
                    not method.samples
                )
        except ValueError as reason:
            if choice.concerns_population(reason, method.name):
                return f"{_NONE_CAN}: {reason}" if failed else _NO_OTHER_CAN
    return verdict


@contextmanager
def in_refusals(
    question: str,
    model: Model,
    x0: Any,
    failed: str = "",
    opening: str = "It can be answered with",
    passage: Passage | None = None,
) -> Iterator[None]:
    """Give a refusal its advice: the `opening` words, and a method that answers `question`.

    That can take seconds. So it is left out within a `control.scope`, as of a sweep or a page.
    """
    try:
        yield
    except Refusal as refusal:
        if control.in_scope() or isinstance(refusal, TooManyPoints):
            raise
        if failed == "auto":  # it passes on no other method's failure
            failed = choice.last_resort(question, model).name
        if choice.concerns_population(refusal, failed):
            refusal.advice = _NONE_CAN
        else:
            search = partial(_recommendation, question, model, x0, failed, opening, passage)
            refusal.advice = parallel.gather([search], 1, progress=False)[0]
        raise


@contextmanager
def in_warnings(
    question: str, model: Model, x: np.ndarray | None, used: str, opening: str = "Try"
) -> Iterator[None]:
    """Add to each doubt about a method the others that apply. None of them is tried."""
    with control.scope() as messages:
        yield
    for message in messages:
        is_doubt = any_of([message], ApproximationWarning, SamplingWarning)
        if is_doubt and (names := _worth_trying(question, model, x, used)):
            text = f"{message.rstrip('.')}. {opening} method={' or '.join(map(repr, names))}."
            control.warn(text, category_of(message))
        else:
            control.warn(message)


def _worth_trying(question: str, model: Model, x: np.ndarray | None, used: str) -> list[str]:
    """A sure solver, or else all that apply. A sampler itself names any better sampler."""
    if not (_applies(question, model) and existence.surely_has_answer(question, model)):
        return []
    names = []
    for method in choice.candidates(question, model, choice.AUTO._replace(limits=True), x):
        if not method.samples and choice.outlook(method, question, model, x).sure:
            return [method.name]
        if method.name != used and not (method.samples and METHODS[used].samples):
            names.append(method.name)
    return names
