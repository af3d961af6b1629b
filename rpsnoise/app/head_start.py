"""Preparing the pages in a second process, while the server starts and waits for visitors.

Numba compiles on one thread, so on the first visit a page would go through all its kernels in turn.
This way it finds the compiled code and the results on disk, or compiles others meanwhile.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from ..runtime import machine, store

ROOM_TO_PREPARE = 2e9
"""The free bytes at which all pages are prepared. That takes 0.9 GB, and visitors come first."""


@contextmanager
def preparing(page: str) -> Iterator[None]:
    """The spare for the pages' kernels, and a process that prepares `page` and then the others.

    Both end with the block, at the latest. Nothing depends on the second.
    """
    from .spares import SPARES

    process = SPARES.run([__name__, page], dict(os.environ))
    try:
        yield
    finally:
        SPARES.stop()
        process.kill()
        process.wait()


def _give_way(on_windows: str, niceness: int) -> None:
    with suppress(psutil.AccessDenied):  # The server itself may have a lower priority still.
        psutil.Process().nice(getattr(psutil, on_windows, niceness))
    # Linux may share the processor among sessions first, and ours is one of its own.
    if sys.platform == "linux" and os.getsid(0) == os.getpid():
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(niceness), encoding="ascii")


def _prepare(page: str) -> None:
    from ..files.scenario import from_preset
    from ..pages import PAGES
    from ..widgets.work.warm_up import compute_panels
    from .warm_up import is_warm, warm_up

    # A little behind the server and a browser, but a visitor may wait for these results.
    _give_way("BELOW_NORMAL_PRIORITY_CLASS", 5)
    compute_panels(from_preset(PAGES[page].presets[0], page))
    if machine.free_memory() > ROOM_TO_PREPARE and not is_warm():
        _give_way("IDLE_PRIORITY_CLASS", 19)
        store.LONGEST_WAIT = 0  # Now it claims no result, so that no visitor waits for it.
        warm_up()


if __name__ == "__main__":
    with open(os.devnull, "w") as sys.stdout:
        _prepare(sys.argv[1])
