"""Calls within a budget of processor time, whose outcome kernels share."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any, Generic, NamedTuple, TypeVar

from ..methods.choice import FALLBACK
from ..runtime import heap, store
from ..runtime.control import Cancelled, check, scope, warn
from ..runtime.refusals import Refusal, TooLarge
from ..runtime.warning_classes import category_of

T = TypeVar("T")
ONE_THREAD: dict[str, Any] = {"progress": False, "threads": 1}
"""One thread leaves a core for the browser, and for the other tabs on the same server."""
_NEGLIGIBLE = 0.03
"""Processor seconds below which a call is worth neither keeping nor timing again."""
_QUICKEST_LOAD = 0.003
"""A shorter visit to the compiler only looks up code that is already loaded."""
_MOST_REPEATS = 3


_on_compile: set[Callable[[], None]] = set()


@contextmanager
def announcing_compiler(callback: Callable[[], None]) -> Iterator[None]:
    """Within this block, call back whenever numba starts to compile."""
    _on_compile.add(callback)
    try:
        yield
    finally:
        _on_compile.discard(callback)


class _ThreadClock(threading.local):
    """A thread's processor time, which stands still while numba compiles or reads its cache."""

    depth, entered, excused = 0, 0.0, 0.0

    def pause(self) -> None:
        self.depth += 1
        if self.depth == 1:
            self.entered = time.thread_time()

    def resume(self) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.excused += time.thread_time() - self.entered

    def read(self) -> float:
        return (self.entered if self.depth else time.thread_time()) - self.excused


_clock = _ThreadClock()


@cache
def watch_compiler() -> None:
    """From now on, announce when numba compiles, and charge no budget for it."""
    from numba.core import event

    class Loading(event.Listener):
        def on_start(self, _: event.Event) -> None:
            _clock.pause()

        def on_end(self, _: event.Event) -> None:
            _clock.resume()

    class Compiling(event.Listener):
        depth, interval = 0, 0.0

        def on_start(self, _: event.Event) -> None:
            self.depth += 1
            if self.depth == 1:
                # The compiler is Python code. Each NumPy call of a heatmap would wait out the
                # usual 5 ms to get the interpreter back from it.
                self.interval = sys.getswitchinterval()
                sys.setswitchinterval(2e-4)
                for callback in list(_on_compile):
                    callback()

        def on_end(self, _: event.Event) -> None:
            self.depth -= 1
            if self.depth == 0:
                sys.setswitchinterval(self.interval)
                heap.release()

    event.register("numba:compiler_lock", Loading())
    event.register("numba:compile", Compiling())


class Budget(threading.Event):
    """An event that sets itself once the threads that ask it have worked for `seconds`.

    It counts processor time, so a machine that is busy with other things reaches the same points,
    only later. A thread is charged from its first question on; compiling is free.
    """

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.seconds, self.spent = seconds, 0.0
        self.compiling = 0.0
        """The seconds that the threads spent in numba's compiler or its cache meanwhile."""
        self._last = threading.local()

    def is_set(self) -> bool:
        now = _clock.read()
        self.spent += now - getattr(self._last, "reading", now)
        self.compiling += _clock.excused - getattr(self._last, "excused", _clock.excused)
        self._last.reading, self._last.excused = now, _clock.excused
        return self.spent > self.seconds


class Attempt(NamedTuple, Generic[T]):
    """What came of a call within a budget."""

    value: T | None
    """None if the call was refused, or needed more time."""
    seconds: float
    """The processor time that it took."""
    warnings: tuple[str, ...] = ()
    refusal: Refusal | None = None

    @property
    def doubts(self) -> list[type[Exception]]:
        """The classes of its warnings and of its refusal; `Refusal` if it ran out of time."""
        lack = [type(self.refusal) if self.refusal else Refusal] * (self.value is None)
        return [*map(category_of, self.warnings), *lack]

    def result(self) -> T | None:
        """The value, as if from the call itself: this warns, or raises the refusal."""
        if self.refusal is not None:
            raise self.refusal
        for message in self.warnings:
            warn(message)
        return self.value


def attempt_alone(seconds: float, call: Callable[[], T]) -> Attempt[T]:
    """Make a call that may take `seconds` of processor time. Compiling and importing are free.

    A first use has other costs too. They must not pass for those of the call, which decide what
    is tried next, and for later visitors too; so a slow first use is repeated.
    """
    watch_compiler()
    for _ in range(_MOST_REPEATS):
        budget, modules = Budget(seconds), len(sys.modules)
        outcome = _call_within(budget, call)
        first_use = budget.compiling > _QUICKEST_LOAD or len(sys.modules) != modules
        if not first_use or budget.spent < min(seconds, _NEGLIGIBLE):
            break
    return outcome


def _call_within(budget: Budget, call: Callable[[], T]) -> Attempt[T]:
    value, refusal = None, None
    try:
        with scope(budget) as messages:
            budget.is_set()  # starts this thread's count
            value = call()
    except Cancelled:
        check()  # raises again if the caller itself was cancelled
        messages = []
    except Refusal as error:
        # The frames of a traceback would keep a solver's arrays alive.
        refusal, messages = error.with_traceback(None), []
    budget.is_set()
    return Attempt(value, budget.spent, tuple(messages), refusal)


def ask(seconds: float, question: Callable[..., T], *args: Any, **options: Any) -> Attempt[T]:
    """`attempt` one of the library's questions, by `FALLBACK`, unless a `method` is named."""
    return attempt(seconds, question, *args, **({"method": FALLBACK.name} | options | ONE_THREAD))


class _NotWorthKeeping(Exception):
    """The call was about as quick as reading a file, or memory was short at that moment."""


def attempt(seconds: float, function: Callable[..., T], *args: Any, **options: Any) -> Attempt[T]:
    """Like `attempt_alone`, but kernels share the outcome through the store on disk.

    So when a class opens one link at once, each call is made by one kernel, and all see the
    curves grow. This needs a top-level function of this package that depends on its arguments
    alone, and arguments and a value that the store takes. Other calls are simply made.
    """
    made: list[Attempt[T]] = []

    def compute() -> Attempt[T]:
        made.append(attempt_alone(seconds, partial(function, *args, **options)))
        if made[0].seconds < _NEGLIGIBLE or isinstance(made[0].refusal, TooLarge):
            raise _NotWorthKeeping
        return made[0]

    module, name = (getattr(function, part, "") for part in ("__module__", "__qualname__"))
    ours = module.startswith("rpsnoise.") and getattr(sys.modules[module], name, None) is function
    if ours:
        # The store refuses with a TypeError. One from the call itself comes again below.
        with suppress(_NotWorthKeeping, TypeError):
            return store.shared((module, name, args, options, seconds), compute)
    return made[0] if made else attempt_alone(seconds, partial(function, *args, **options))
