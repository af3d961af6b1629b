import ctypes
import math
import operator
import pickle
import subprocess
import sys
from fractions import Fraction
from functools import partial

import numba
import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.compiled import Compiled, drift_function

GAME = rn.rock_scissors_paper()
strength = 1.0


def ibs(model, **options):
    return rn.absorption(model, [4, 4, 4], method="ibs", runs=64, seed=1, **options)


def test_what_numba_cannot_compile_runs_slowly_with_a_warning_and_the_same_numbers():
    def quick(a, b):
        return 0.5 + 0.1 * (a - b)

    def slow(a, b):
        return float(Fraction(1, 2)) + 0.1 * (a - b)

    compiled = ibs(rn.Model(GAME, rn.PairwiseRule(quick), N=12))
    with pytest.warns(UserWarning, match="slow runs in Python.*Fraction"):
        interpreted = ibs(rn.Model(GAME, rn.PairwiseRule(slow), N=12))
    assert interpreted.time == compiled.time


@pytest.mark.slow
def test_a_function_game_is_the_matrix_game_that_it_spells_out():
    # Four types, since a smaller matrix has a kernel of its own, which draws other numbers.
    matrix = np.random.default_rng(1).random((4, 4))
    table = {"payoffs": matrix}

    def time(game):
        return rn.absorption(rn.Model(game, N=12), [3] * 4, method="ibs", runs=64, seed=1).time

    expected = time(rn.MatrixGame(matrix))
    for function in (lambda x: matrix @ x, lambda x: [(matrix[i] * x).sum() for i in range(4)]):
        assert time(rn.FunctionGame(function, 4)) == expected
    with pytest.warns(UserWarning, match="runs in Python"):
        assert time(rn.FunctionGame(lambda x: table["payoffs"] @ x, 4)) == expected


@pytest.mark.slow
def test_a_changed_global_is_not_frozen_into_the_compiled_function(monkeypatch):
    model = rn.Model(GAME, rn.PairwiseRule(tunable), N=12)
    before = ibs(model).time
    monkeypatch.setitem(tunable.__globals__, "strength", 5.0)
    fixed = rn.PairwiseRule(lambda a, b: 1 / (1 + math.exp(5.0 * (b - a))))
    with pytest.warns(rn.FunctionWarning, match="strength was 1 and is now 5"):
        assert ibs(model).time == ibs(model.replace(rule=fixed)).time != before


def tunable(a, b):
    return 1 / (1 + math.exp(strength * (b - a)))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sde", "ibs", "leap"])
def test_a_fault_that_only_a_run_meets_is_raised(method):
    def spike(x):
        return np.array([1e3 if abs(x[0] - 0.7321) < 1.05e-3 else 1.0, 0.0])

    def broken(x):
        if abs(x[0] - 0.7321) < 1.05e-3:
            raise ZeroDivisionError("mine")
        return np.array([1.0, 0.0])

    for function, error in ((spike, ValueError), (broken, ZeroDivisionError)):
        model = rn.Model(rn.FunctionGame(function, 2), N=10_000)
        with pytest.raises(error, match=r"no valid probabilities|mine"):
            # A long step could jump over so narrow a fault, so the runs start beside it.
            rn.absorption(model, [0.73, 0.27], method=method, runs=64, seed=1)


WHOLE = np.array([[3, 0], [5, 1]])


def with_arguments(x, a, k=2, *, shift, matrix=WHOLE):
    return a * (matrix @ x) + x[k % 2] * np.dot(x, matrix) + shift * x


@pytest.mark.slow
def test_default_arguments_parameters_and_whole_matrices_compile():
    game = rn.FunctionGame(partial(with_arguments, shift=0.5), 2, parameters={"k": 1, "a": 0.3})
    rule = rn.PairwiseRule(lambda a, b, w=0.7: 1 / (1 + math.exp(w * (b - a))))
    model, x = rn.Model(game, rule, N=12, self_interaction=False), np.array([0.25, 0.75])
    other = model.replace(k=2, a=-1.1)
    for each in (model, other):
        assert not Compiled(each).interpreted
        assert drift_function(each)(x) == pytest.approx(each.drift(x), rel=1e-12)
    both = Compiled(model), Compiled(other)
    codes = {ctypes.c_void_p.from_address(each.game.function).value for each in both}
    assert len(codes) == 1  # compiled once
    # A sampler, which works on many runs at once, finds the parameters too.
    fixed = other.replace(
        game=rn.FunctionGame(lambda x: -1.1 * (WHOLE @ x) + x[0] * np.dot(x, WHOLE) + 0.5 * x, 2)
    )
    times = [rn.absorption(m, [6, 6], method="ibs", runs=64, seed=1).time for m in (other, fixed)]
    assert times[0] == times[1]


def in_a_loop(x):
    def times(matrix, vector):
        return matrix @ vector

    for _ in range(2):
        x = times(WHOLE, x)
    return x


@pytest.mark.slow
@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.array([[0, 2], [1, 3]]) @ x,
        lambda x: WHOLE.dot(x) + x.dot(WHOLE),
        lambda x: operator.matmul(WHOLE > 0, x) - x @ WHOLE @ x,
        lambda x: (WHOLE / 2) @ x + np.dot(WHOLE.astype(np.float32), x),
        lambda x: np.dot(WHOLE / 2, x, np.empty(2)),
        in_a_loop,
    ],
)
def test_each_way_to_write_a_product_compiles(function):
    model, x = rn.Model(rn.FunctionGame(function, 2), rn.Fermi()), np.array([0.25, 0.75])
    assert not Compiled(model).interpreted
    assert drift_function(model)(x) == pytest.approx(model.drift(x), rel=1e-12)


def mixed_payoffs(x, a=1.0):
    return a * (WHOLE @ x)


def mixed_gamma(model, focal):
    return 0.5 + 0.05 * (np.array([1, -1]) @ np.array([model, focal]))


def mixed_in_groups(focal, others, a):
    return a * (others @ np.array([0.5, 2.0])) - focal


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda jit: rn.Model(rn.FunctionGame(jit(mixed_payoffs), 2, parameters={"a": 0.5})),
        lambda jit: rn.Model(rn.FunctionGame(partial(jit(mixed_payoffs), a=0.5), 2)),
        lambda jit: rn.Model(rn.MatrixGame(WHOLE), rn.PairwiseRule(jit(mixed_gamma))),
        lambda jit: rn.Model(rn.GroupGame(jit(mixed_in_groups), 2, 3, None, {"a": 1}).replace(a=2)),
    ],
)
def test_a_function_under_the_users_own_njit_may_multiply_integers_by_floats(make):
    plain, x = make(lambda function: function), np.array([0.25, 0.75])
    model = make(numba.njit)
    for same in (model, pickle.loads(pickle.dumps(model))):
        assert np.array_equal(same.rates(x), plain.rates(x))
        assert not Compiled(same).interpreted
        assert drift_function(same)(x) == pytest.approx(plain.drift(x), rel=1e-12)


OTHER_NUMBA_CODE = """
import numba, numpy as np

def behaviour():
    whole, x, found = np.array([[0, 2], [1, 3]]), np.array([0.25, 0.75]), []
    for function in (
        lambda a, x: a @ x,
        lambda a, x: np.dot(a, x),
        lambda a, x: a.dot(x),
        lambda a, x: np.matmul(a / 2, x, x),
        lambda a, x: (a / 2) @ x,
        lambda a, x: np.where(x > 0.5, np.exp(-100 * x[1]), np.sign(x) * np.sqrt(len(x))),
    ):
        try:
            found.append(numba.njit(function)(whole, x).tolist())
        except numba.TypingError:
            found.append("refused")
    return found

alone = behaviour()
assert alone[:3] == ["refused"] * 3 and "refused" not in alone[4:], alone

import rpsnoise as rn
from rpsnoise.methods.compiled import Compiled

game = rn.FunctionGame(lambda x: np.array([[0, 2], [1, 3]]) @ x, 2)
assert not Compiled(rn.Model(game)).interpreted
assert behaviour() == alone
"""


@pytest.mark.slow
def test_the_users_other_numba_code_behaves_as_it_does_without_us():
    subprocess.run([sys.executable, "-c", OTHER_NUMBA_CODE], check=True)


def test_a_gamma_beyond_one_by_rounding_is_taken_as_one():
    rule = rn.PairwiseRule(lambda model, focal: (model > focal) * (1 + 2e-16))
    model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rule, N=10)
    assert model.rates([0.5, 0.5])[1, 0] == 0.25
    assert rn.absorption(model, runs=50).probability.tolist() == [1, 0]
