"""Cancelling a computation, and routing its warnings.

Every long loop calls `check`. A caller such as a dashboard wraps the call in `scope`; the state
lives in a context variable, so that two threads never see each other's.
"""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from inspect import currentframe
from pathlib import Path
from typing import Protocol

from .warning_classes import Message, ResultWarning, category_of

_PACKAGE = str(Path(__file__).parents[1]) + os.sep


class Cancelled(Exception):
    """The caller no longer wants the answer."""


class Flag(Protocol):
    """What can ask a computation to stop, such as a `threading.Event`."""

    def is_set(self) -> bool:
        """Whether to stop."""


@dataclass(frozen=True)
class _Scope:
    events: tuple[Flag, ...] = ()
    messages: list[str] | None = None


_scope: ContextVar[_Scope | None] = ContextVar("rpsnoise_scope", default=None)


@contextmanager
def scope(cancel: Flag | None = None) -> Iterator[list[str]]:
    """Run a block that stops when `cancel` is set.

    Scopes nest. Warnings inside the block go into the yielded list and are not raised.
    """
    outer = _scope.get() or _Scope()
    events = outer.events if cancel is None else (*outer.events, cancel)
    messages: list[str] = []
    token = _scope.set(_Scope(events, messages))
    try:
        yield messages
    finally:
        _scope.reset(token)


@contextmanager
def stoppable(cancel: Flag) -> Iterator[None]:
    """Like `scope`, but warnings go where they went before."""
    outer = _scope.get() or _Scope()
    token = _scope.set(replace(outer, events=(*outer.events, cancel)))
    try:
        yield
    finally:
        _scope.reset(token)


def in_scope() -> bool:
    """Whether the caller is other code of ours, such as a sweep or a page, and not the user."""
    return _scope.get() is not None


def check() -> None:
    """Raise `Cancelled` if an enclosing scope says so."""
    current = _scope.get()
    if current is not None and any(event.is_set() for event in current.events):
        raise Cancelled


def warn(text: str, category: type[ResultWarning] | None = None) -> None:
    """Tell the enclosing scope, or else warn at the line of the user's code that called us.

    Leave out the `category` only to pass on a warning that a scope has collected.
    """
    message = Message(text, category or category_of(text))
    current = _scope.get()
    if current is not None and current.messages is not None:
        if message not in current.messages:
            current.messages.append(message)
        return
    level, frame = 1, currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(str(message), message.category, stacklevel=level)
