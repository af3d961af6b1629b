"""What tasks on threads leave behind."""

import gc
import weakref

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
