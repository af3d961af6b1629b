"""The server's event loop, and what it needs on Windows, where it must wait in `select()`.

Ctrl-C does not interrupt that call, and it raises an error if it is given too many sockets.
"""

import asyncio
import math
import selectors
import signal
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager

SELECT_HOLDS = 512
"""The sockets that `select()` takes in Python for Windows."""
_SOCKETS_OF_A_PAGE = 6
"""One to the browser, four to the kernel, and one on which Jupyter watches the kernel."""
_SHARE_FOR_PAGES = 15 / 16
"""The rest is for the server's own sockets, and for visitors who arrive."""
_PAUSE = 0.005
"""Seconds between two looks at more sockets than we can wait for."""


def _needs_select() -> bool:
    return selectors.DefaultSelector is selectors.SelectSelector


def most_pages() -> float:
    """How many open pages the loop can wait for."""
    if not _needs_select():
        return math.inf
    return int(SELECT_HOLDS * _SHARE_FOR_PAGES / _SOCKETS_OF_A_PAGE)


def new_loop() -> asyncio.AbstractEventLoop:
    """A loop with a selector, which ZeroMQ needs, and which is not the default on Windows."""
    return asyncio.SelectorEventLoop(_SelectInTurns() if _needs_select() else None)


class _SelectInTurns(selectors.SelectSelector):
    """Outlasts a crowd. A limit on pages is not enough for that: a page takes more sockets while
    it loads, and any browser may keep six more open, even one that was turned away."""

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if len(self.get_map()) <= SELECT_HOLDS:
            return super().select(timeout)
        keys, ready = list(self.get_map().values()), []
        for first in range(0, len(keys), SELECT_HOLDS):
            with selectors.SelectSelector() as turn:
                for key in keys[first : first + SELECT_HOLDS]:
                    turn.register(key.fileobj, key.events, key.data)
                ready += turn.select(0)
        if not ready:
            time.sleep(_PAUSE if timeout is None else min(_PAUSE, max(timeout, 0)))
        return ready


@contextmanager
def stop_signals(loop: asyncio.AbstractEventLoop) -> Iterator[asyncio.Event]:
    """An event that is set at once by Ctrl-C, and by the other signals to stop."""
    stop = asyncio.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        under_nohup = name == "SIGHUP" and number and signal.getsignal(number) is signal.SIG_IGN
        if number and not under_nohup:
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    # Python runs those handlers only once the loop is awake. So each signal also sends it a byte.
    receiver, sender = socket.socketpair()
    with receiver, sender:
        sender.setblocking(False)
        loop.add_reader(receiver, receiver.recv, 1)
        before = signal.set_wakeup_fd(sender.fileno())
        try:
            yield stop
        finally:
            signal.set_wakeup_fd(before)
            loop.remove_reader(receiver)
