"""Times and probabilities beyond the range of a float, as their logarithms."""

import pickle
from pathlib import Path

import mpmath
import numpy as np
import pytest

import rpsnoise as rn

HAWK_DOVE = rn.MatrixGame([[-1, 2], [0, 1.5]])
NAMES = "probability", "time", "conditional_time"


def closed_form(model, start):
    """The logarithms of the chance that the first of two types wins, and of the mean time."""
    N = model.N
    T = model.rates(np.column_stack([np.arange(1, N), np.arange(N - 1, 0, -1)]) / N)
    odds, sums = [mpmath.mpf(1)], [mpmath.mpf(0)]
    with mpmath.workdps(3000):
        for up, down in zip(T[:, 1, 0], T[:, 0, 1], strict=True):
            odds.append(odds[-1] * down / up)
            sums.append((sums[-1] * down + 1) / up)
        wins = sum(odds[:start]) / sum(odds)
        return float(mpmath.log(wins)), float(
            mpmath.log((wins * sum(sums) - sum(sums[:start])) / N)
        )


@pytest.mark.parametrize("method", ["exact", "pde", "auto"])
def test_a_wait_beyond_the_floats_has_a_finite_logarithm(method):
    model = rn.Model(HAWK_DOVE, rn.Fermi(20), N=600)
    with pytest.warns(rn.PrecisionWarning, match="log_time"):
        found = rn.absorption(model, [200, 400], method=method)
    wins, time = closed_form(model, 200)
    assert found.time == np.inf and found.probability[0] == 0
    assert found.log_time == pytest.approx(time, abs=1e-8)
    assert found.log_probability[0] == pytest.approx(wins, abs=1e-8)
    assert found.log_conditional_time == pytest.approx([time, time], abs=1e-8)
    assert f"e+{time / np.log(10) // 1:.0f}" in repr(found)
    assert f"e{wins / np.log(10) // 1:.0f}" in repr(found)
    assert found.to_frame()["log_time"][0] == found.log_time


@pytest.mark.filterwarnings("ignore::rpsnoise.ApproximationWarning")
@pytest.mark.parametrize("method", ["exact", "pde", "leap", "ibs", "sde", "euler"])
def test_every_method_has_the_logarithms(method):
    model = rn.Model(rn.rock_scissors_paper(), N=120)
    found = rn.absorption(model, [60, 60, 0], method=method, runs=200, seed=1)
    for name in NAMES:
        value, log = getattr(found, name), getattr(found, f"log_{name}")
        np.testing.assert_allclose(np.exp(log), value, rtol=1e-12)
    assert found.log_time_error == pytest.approx(found.time_error / found.time)
    assert found.log_probability[2] == -np.inf and found.log_probability_error[2] == 0


@pytest.mark.parametrize("release", ["1.0", "1.1"])
def test_old_pickles_have_the_logarithms(release):
    path = Path(__file__).parents[1] / "released" / "stored" / release / "objects.pickle"
    old = [each for each in pickle.loads(path.read_bytes()).values() if type(each) is rn.Absorption]
    assert old
    for found in old:
        for name in NAMES:
            np.testing.assert_allclose(np.exp(getattr(found, f"log_{name}")), getattr(found, name))
        assert found.log_time_error == pytest.approx(found.time_error / found.time)
