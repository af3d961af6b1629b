"""Results that would not fit in memory, and steps that would never end."""

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.master_equation import size_limits

PAPER = rn.Model(rn.rock_scissors_paper(), N=300)
MANY = rn.Model(rn.MatrixGame(np.eye(200)), N=10_000)


@pytest.mark.parametrize(
    ("question", "argument", "size", "options"),
    [
        (rn.trajectory, "points", 10**7, {}),
        (rn.trajectory, "points", 10**7, {"method": "ode"}),
        (rn.ensemble, "points", 10**6, {"method": "sde"}),
        (rn.ensemble, "points", 10**6, {}),
        (rn.noise_map, "mesh", 3000, {"face": (0, 1, 2)}),
        (rn.absorption_map, "mesh", 3000, {"face": (0, 1, 2)}),
    ],
)
def test_a_result_that_does_not_fit_is_refused(monkeypatch, question, argument, size, options):
    monkeypatch.setattr(size_limits, "free_memory", lambda: 8e9)
    with pytest.raises(rn.Refusal, match=f"8 GB are free. Give a lower value of {argument}$"):
        question(MANY, **{argument: size}, **options)


@pytest.mark.parametrize("method", ["sde", "euler"])
@pytest.mark.parametrize("dt", [1e-300, 1e-20])
@pytest.mark.parametrize("question", [rn.trajectory, rn.ensemble, rn.stationary, rn.absorption])
def test_a_step_that_gets_nowhere_is_refused(question, dt, method):
    model = PAPER.replace(mu=0.1 * (question is rn.stationary))
    with pytest.raises(ValueError, match=f"dt = {dt:g} is too short"):
        question(model, method=method, dt=dt)


def test_leaps_that_would_be_so_short_are_single_events():
    leaps = rn.trajectory(PAPER, method="leap", dt=1e-300, seed=1)
    np.testing.assert_array_equal(leaps.x, rn.trajectory(PAPER, method="ibs", seed=1).x)


@pytest.mark.parametrize("t_max", [1e-300, 5e-324])
def test_in_no_time_nothing_moves(t_max):
    found = rn.ensemble(PAPER, [0.2, 0.3, 0.5], t_max=t_max, method="euler", runs=100, seed=1)
    np.testing.assert_allclose(found.mean[-1], [0.2, 0.3, 0.5])
