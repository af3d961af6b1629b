"""Each warning of bias comes where the truth is far away, and goes when its advice is taken."""

import re

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.runtime import control
from rpsnoise.runtime.warning_classes import any_of
from tests.definition import MUTATION, within

START = [1 / 2, 1 / 3, 1 / 6]
STEEP = rn.Model(rn.rock_scissors_paper(1), rn.Fermi(5), N=300)
HAWK_DOVE = rn.MatrixGame([[0, 1], [1, 0]])


def advice(result):
    return float(re.search(r"Try dt = ([^,]+),", result.warnings[0])[1])


@pytest.mark.slow
def test_a_step_that_shortens_the_time_to_absorption():
    model, method = STEEP, "euler"
    truth = rn.absorption(model, START, method="exact").time
    with pytest.warns(UserWarning, match="shifts the time"):
        found = rn.absorption(model, START, method=method, runs=8000, seed=1)
    assert found.time < 0.96 * truth
    found = rn.absorption(model, START, method=method, runs=1000, dt=advice(found), seed=1)
    within(found.time, found.time_error, truth, sigmas=3)


def test_a_sweep_measures_the_same_bias_as_a_single_call():
    with pytest.warns(UserWarning, match="too coarse"):
        (swept,) = rn.sweep(rn.absorption, [STEEP], x0=START, method="euler", runs=5003, seed=1)
    with pytest.warns(UserWarning, match="too coarse"):
        single = rn.absorption(STEEP, START, method="euler", runs=5003, seed=swept.seed, threads=3)
    assert single.warnings == swept.warnings


@pytest.mark.parametrize(
    ("game", "rule", "N", "word", "ratio"),
    [
        (HAWK_DOVE, rn.LocalUpdate(0.5), 12, "short", 0.44),
        (rn.MatrixGame([[1, 1], [0, 0]]), rn.Fermi(3), 600, "long", 1.09),
    ],
)
def test_the_langevin_equation_misses_single_individuals(game, rule, N, word, ratio):
    model = rn.Model(game, rule, N)
    with pytest.warns(rn.ApproximationWarning) as caught:
        found = rn.absorption(model, [0.5, 0.5], method="euler", seed=1)
    assert any(f"its times too {word}" in str(each.message) for each in caught)
    truth = rn.absorption(model, [0.5, 0.5], method="exact").time
    assert found.time / truth == pytest.approx(ratio, abs=0.02)


@pytest.mark.parametrize("method", ["sde", "euler"])
def test_a_step_that_widens_a_stationary_state(method):
    model = rn.Model(HAWK_DOVE, rn.Imitation(), N=2000, mu=0.01)
    with pytest.warns(rn.TimeStepWarning):
        found = rn.stationary(model, method=method, seed=1)
    assert found.std[0] > 1.2 * rn.stationary(model, method="exact").std[0]


def test_a_step_that_opens_a_closed_orbit():
    model, x0 = rn.Model(rn.rock_scissors_paper(1), rn.LocalUpdate(0.125), 1e12), [0.55, 0.3, 0.15]

    def widening(path):
        away = np.log(START) @ START - np.log(path.x[[0, -1]]) @ START  # the flow conserves it
        return np.sqrt(away[1] / away[0]) - 1

    with pytest.warns(UserWarning, match="spiral outwards"):
        path = rn.trajectory(model, x0, method="euler", t_max=5000, seed=1)
    assert widening(path) > 0.5
    assert (
        abs(widening(rn.trajectory(model, x0, method="euler", t_max=5000, dt=advice(path), seed=1)))
        < 0.1
    )
    assert not rn.trajectory(model.replace(N=1000), x0, method="euler", t_max=5000, seed=1).warnings


@pytest.mark.slow
def test_a_sound_step_raises_no_false_alarms():
    model = rn.Model(rn.rock_scissors_paper(), N=30)
    with control.scope() as messages:
        for seed in range(0, 600, 2):
            rn.absorption(model, method="euler", runs=120, seed=seed)
    assert not any_of(messages, rn.TimeStepWarning)


@pytest.mark.parametrize("method", ["sde", "euler"])
def test_the_langevin_equation_warns_of_one_mutant(method):
    model = rn.Model(rn.MatrixGame([[3, 0], [5, 1]]), rn.Fermi(1), N=1000)
    with pytest.warns(rn.ApproximationWarning) as caught:
        found = rn.absorption(model, [999, 1], method=method, seed=1)
    assert "shifts the probabilities" in str(caught[0].message)
    assert found.probability[1] < 0.8645 - 10 * found.probability_error[1]


def test_the_langevin_equation_warns_where_a_mutation_matrix_leaves_a_type_rare():
    model = rn.Model(rn.rock_scissors_paper(0.8), rn.Moran(0.3), 200, 0.015, mutation=MUTATION)
    with pytest.warns(rn.ApproximationWarning, match="less than one individual"):
        rn.stationary(model, method="sde", t_max=2000, seed=1)


def test_the_langevin_equation_warns_where_steep_selection_pins_a_count():
    model = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(100), 100, 0.03)
    truth = rn.stationary(model, method="exact").std[0]
    with pytest.warns(rn.ApproximationWarning, match="varies by only 0.9 individuals"):
        found = rn.stationary(model, method="sde", t_max=200, seed=1)
    assert found.std[0] > 1.05 * truth
    found = rn.stationary(model, t_max=2000, seed=1)
    within(found.std, found.std_error, truth)


@pytest.mark.slow
@pytest.mark.parametrize("rule", [rn.Imitation(), rn.Fermi(30), rn.ExponentialMoran(3)])
def test_the_langevin_equation_warns_that_it_escapes_from_steep_selection(rule):
    """Whole individuals wait five times as long, or 10³⁷ generations, or for ever."""
    model = rn.Model(rn.catalogue["hawk-dove"], rule, N=20)
    with control.scope() as messages:
        found = rn.absorption(model, [10, 10], method="sde", runs=16, seed=1)
    assert not found.unfinished
    assert any("times too short" in message for message in messages)


def test_a_long_step_that_the_user_chose_is_warned_of():
    with pytest.warns(rn.TimeStepWarning, match="too long for this model"):
        rn.absorption(rn.Model(rn.rock_scissors_paper(0.8), N=1000), dt=5, runs=100)
