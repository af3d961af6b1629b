"""Running tasks on threads or an executor, with a progress bar and a prompt answer to Ctrl-C."""

import queue
import sys
import threading
import time
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from contextvars import ContextVar, copy_context
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, TypeVar

from ..model.inputs import checks
from . import cluster, control, machine

if TYPE_CHECKING:
    from tqdm import tqdm

T = TypeVar("T")
_SLOW_SECONDS = 2.0
_BAR_SECONDS = 0.1
"""Between two looks at the progress, each of which goes through all tasks."""
_reporter: ContextVar[Callable[[float], None] | None] = ContextVar("reporter", default=None)


def thread_count(threads: int | None) -> int:
    """`threads`, or else the cores that this process may use."""
    if threads is not None:
        return checks.whole("threads", threads, 1, 4096)
    return machine.cores()


def report(fraction: float) -> None:
    """Say how much of the current task is done."""
    if (reporter := _reporter.get()) is not None:
        reporter(fraction)


@contextmanager
def unreported() -> Iterator[None]:
    """A side calculation, whose progress is not that of the current task."""
    token = _reporter.set(None)
    try:
        yield
    finally:
        _reporter.reset(token)


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _is_watched() -> bool:
    """Whether a bar can be redrawn in place: in a notebook or a terminal, but not in a log."""
    try:
        return _is_in_notebook() or sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False


def _bar() -> "tqdm":
    # Not `tqdm.auto`: it silences a warning of its own, which fails while a task's thread compiles.
    drawing = import_module("tqdm.notebook" if _is_in_notebook() else "tqdm")
    return drawing.tqdm(
        total=100, leave=False, mininterval=0.5, bar_format="{l_bar}{bar}| {elapsed}<{remaining}"
    )


def finished(
    tasks: Sequence[Callable[[], T]],
    threads: int | None,
    progress: bool | None,
    executor: Executor | None = None,
    keep: Callable[[int, T], None] | None = None,
    meanwhile: Callable[[], None] | None = None,
) -> Generator[tuple[int, Future[T]], None, None]:
    """Each task's number and future, as they finish. Closing the iterator stops the rest.

    The caller's thread only waits, so it answers Ctrl-C even while numba compiles. It calls
    `meanwhile` many times a second. `keep` gets each task's number and result at once, on any
    thread, and so also those that an interrupt leaves no time to yield.
    """
    stop, shares = threading.Event(), [0.0] * len(tasks)
    arrivals: queue.SimpleQueue[Future[T]] = queue.SimpleQueue()
    numbers: dict[Future[T], int] = {}

    def on_thread(number: int) -> T:
        _reporter.set(lambda fraction: shares.__setitem__(number, fraction))
        try:
            with control.stoppable(stop):
                return tasks[number]()
        except control.Cancelled as cancelled:
            # Until the next garbage collection, its future would keep the task's arrays alive.
            traceback.clear_frames(cancelled.__traceback__)
            raise

    def arrive(number: int, future: Future[T]) -> None:
        try:
            if keep is not None and not future.cancelled() and future.exception() is None:
                keep(number, future.result())
        finally:
            arrivals.put(future)

    with ExitStack() as stack:
        if executor is None:
            executor = ThreadPoolExecutor(thread_count(threads), "rpsnoise")
            stack.callback(executor.shutdown, wait=False)
        stack.callback(lambda: [future.cancel() for future in numbers])
        stack.callback(stop.set)
        for number, task in enumerate(tasks):
            if isinstance(executor, ThreadPoolExecutor):
                future = executor.submit(copy_context().run, on_thread, number)
            else:
                future = executor.submit(cluster.while_wanted, task)
            numbers[future] = number
            future.add_done_callback(partial(arrive, number))
        watched = _is_watched()
        shown = watched if progress is None else progress
        bar, next_look = None, time.monotonic() + (0 if progress else _SLOW_SECONDS)
        while numbers:
            control.check()
            if meanwhile is not None:
                meanwhile()
            if shown and time.monotonic() >= next_look:
                bar = stack.enter_context(_bar()) if bar is None else bar
                gain = 100 * sum(shares) / len(shares) - bar.n
                if watched or gain >= 10:  # a log keeps every frame
                    bar.update(gain)
                next_look = time.monotonic() + _BAR_SECONDS
            try:
                future = arrivals.get(timeout=0.03)
            except queue.Empty:
                continue
            if future.cancelled() or isinstance(future.exception(), CancelledError):
                raise CancelledError(
                    "the executor dropped the remaining tasks, as Dask does when its cluster is "
                    "restarted or closed. With a checkpoint, the same call resumes from here"
                )
            number = numbers.pop(future)
            shares[number] = 1.0
            yield number, future
        if bar is not None:
            bar.update(100 - bar.n)  # a notebook keeps an unfinished bar, in red


def gather(tasks: Sequence[Callable[[], T]], threads: int | None, progress: bool | None) -> list[T]:
    """The results of the tasks, in order. The first failure stops the rest and is raised."""
    with closing(finished(tasks, threads, progress)) as futures:
        results = {number: future.result() for number, future in futures}
    return [results[number] for number in range(len(tasks))]
