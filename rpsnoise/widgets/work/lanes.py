"""Threads on which jobs take turns."""

import threading
import traceback
from collections import deque
from collections.abc import Callable

from ...runtime import heap
from ...surveys.budgets import watch_compiler


class Lane:
    """Calls each turn again until it returns False. Its thread lives only while there is work."""

    def __init__(self, frees_memory: bool = False) -> None:
        self._turns: deque[Callable[[], bool]] = deque()
        self._lock = threading.Lock()
        self._running, self._frees_memory = False, frees_memory

    def add(self, turn: Callable[[], bool]) -> None:
        with self._lock:
            self._turns.append(turn)
            if not self._running:
                self._running = True
                threading.Thread(target=self._work, name="rpsnoise page", daemon=True).start()

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._turns:
                    self._running = False
                    return
                turn = self._turns.popleft()
            try:
                watch_compiler()
                heap.limit_hoarding()
                if turn():
                    self._turns.append(turn)
            except BaseException:  # The other jobs must go on.
                traceback.print_exc()
            if self._frees_memory:
                heap.release()


LANES = {"a frame": Lane(), "a moment": Lane(), "seconds": Lane(frees_memory=True)}
"""By what a survey `takes`, since a trajectory must not queue behind a curve. All pages of a kernel
share them, so that only one large solve is in memory at a time."""
