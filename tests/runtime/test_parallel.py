"""What tasks on threads leave behind, and where their progress is shown."""

import gc
import io
import sys
import time
import weakref
from types import SimpleNamespace

import numpy as np
import pytest

from rpsnoise.runtime import control, parallel


def test_a_task_that_ran_out_of_time_frees_its_arrays_at_once():
    arrays = []

    def task():
        arrays.append(weakref.ref(work := np.zeros(1000)))
        raise control.Cancelled(len(work))

    gc.disable()
    try:
        with pytest.raises(control.Cancelled) as kept:
            parallel.gather([task], 1, False)
        assert kept.value.args == (1000,) and arrays[0]() is None
    finally:
        gc.enable()


class Stream(io.StringIO):
    def __init__(self, terminal):
        super().__init__()
        self.isatty = lambda: terminal


def frames(monkeypatch, progress, terminal=False):
    """What a task of a hundred steps draws, if any wait is long and a bar may be drawn any time."""
    from tqdm import tqdm

    def task():
        for step in range(100):
            parallel.report(step / 100)
            time.sleep(0.01)

    monkeypatch.setattr(sys, "stderr", stream := Stream(terminal))
    monkeypatch.setattr(parallel, "_SLOW_SECONDS", 0)
    monkeypatch.setattr(parallel, "_BAR_SECONDS", 0)
    monkeypatch.setattr(parallel, "_bar", lambda: tqdm(total=100, mininterval=0, leave=False))
    parallel.gather([task], 1, progress)
    return stream.getvalue().count("%")


def test_a_log_gets_a_bar_only_on_request_and_then_few_frames(monkeypatch):
    assert frames(monkeypatch, None) == 0
    assert 1 <= frames(monkeypatch, True) <= 12


def test_a_terminal_and_a_notebook_get_a_bar_unasked(monkeypatch):
    assert frames(monkeypatch, None, terminal=True) > 0
    assert frames(monkeypatch, False, terminal=True) == 0
    shell = SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    assert frames(monkeypatch, None) > 0
