"""A number that is added to all payoffs changes nothing under rules that compare them."""

import numpy as np
import pytest

import rpsnoise as rn
from tests.definition import within

COEXISTENCE = np.array([[0, 2], [1, 0]])
CYCLE = rn.rock_scissors_paper(0.8).matrix


def linear_moran(x, payoffs):
    return np.outer(x, x * (1 + 0.1 * (payoffs - x @ payoffs)))


def shifted(x, offset):
    return np.array([2 * x[1], x[0]]) + offset


def check(model, plain, x0, method="leap"):
    found = rn.absorption(model, x0, method=method, runs=4000, seed=1)
    truth = rn.absorption(plain, x0, method="exact")
    within(found.probability, found.probability_error, truth.probability)
    within(found.time, found.time_error, truth.time)


@pytest.mark.slow
@pytest.mark.parametrize("offset", [30_000, -1e8])
@pytest.mark.parametrize("self_interaction", [True, False])
@pytest.mark.parametrize(
    "rule",
    [
        rn.LinearMoran(0.1),
        rn.ExponentialMoran(0.1),
        rn.Fermi(0.1),
        rn.LocalUpdate(0.05),
        rn.TransitionRule(linear_moran),
    ],
    ids=["linear", "exponential", "fermi", "local", "own"],
)
def test_leaps_under_each_rule(rule, self_interaction, offset):
    model = rn.Model(rn.MatrixGame(COEXISTENCE + offset), rule, 100, 0, self_interaction)
    check(model, model.replace(game=rn.MatrixGame(COEXISTENCE)), [3, 97])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["leap", "sde", "euler", "ibs"])
def test_each_sampler_with_three_types(method):
    model = rn.Model(rn.MatrixGame(CYCLE + 1e6), rn.LinearMoran(0.1), N=200)
    check(model, model.replace(game=rn.MatrixGame(CYCLE)), [100, 60, 40], method)


@pytest.mark.slow
def test_leaps_in_a_game_that_is_a_function():
    model = rn.Model(rn.FunctionGame(shifted, 2, parameters={"offset": 1e6}), rn.LinearMoran(), 100)
    check(model, model.replace(game=rn.MatrixGame(COEXISTENCE)), [3, 97])


@pytest.mark.slow
def test_leaps_with_mutation():
    model = rn.Model(rn.MatrixGame(COEXISTENCE + 1e6), rn.LinearMoran(0.1), N=100, mu=0.005)
    found = rn.stationary(model, method="leap", seed=1)
    truth = rn.stationary(model.replace(game=rn.MatrixGame(COEXISTENCE)), method="exact")
    within(found.mean, found.mean_error, truth.mean)
    within(found.std, found.std_error, truth.std)
