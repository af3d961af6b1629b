"""A mutation matrix in the flow and in the solvers."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import rpsnoise as rn
from rpsnoise.methods.flow import jacobian, ode
from rpsnoise.runtime.refusals import SeveralStationaryStates
from tests import master_equation as master
from tests.methods.flow.test_jacobian import RULES
from tests.methods.flow.test_ode import SMOOTH, START, plain

PAPER = rn.rock_scissors_paper(1.4)
UNEVEN = np.array([[0.5, 0.5, 0], [0, 0.1, 0.9], [0.7, 0.2, 0.1]])
ONE_WAY = np.array([[0, 1, 0], [0, 0, 1], [0, 0, 1]])
APART = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 1]])


@pytest.mark.parametrize("rule", RULES, ids=repr)
def test_drift_and_jacobian_are_those_of_the_model(rule):
    model, x = rn.Model(PAPER, rule, 50, 0.2, False, UNEVEN), np.array([[0.2, 0.5, 0.3]])
    value, slope, _ = jacobian.drift(model, x)
    assert value == pytest.approx(model.drift(x), abs=1e-15)
    for direction in np.array([[1, -1, 0], [0, 1, -1]]):
        change = (model.drift(x + 1e-6 * direction) - model.drift(x - 1e-6 * direction)) / 2e-6
        assert slope @ direction == pytest.approx(change, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("rule", SMOOTH, ids=repr)
def test_paths_match_another_integrator(rule):
    model, t = rn.Model(PAPER, rule, mu=0.05, mutation=UNEVEN), np.linspace(0, 20, 5)
    assert ode.integrate(model, START, t) == pytest.approx(plain(model, START, t), abs=1e-9)


@pytest.mark.parametrize("rule", [rn.Fermi(), rn.Imitation(), rn.Moran()], ids=repr)
@pytest.mark.parametrize("matrix", [UNEVEN, ONE_WAY, APART])
def test_mutation_alone_from_a_corner(rule, matrix):
    model, t = rn.Model(rn.catalogue["neutral drift"], rule, mu=0.1, mutation=matrix), [0, 1, 600]
    expected = np.array([expm(0.1 * time * (matrix - np.eye(3)))[0] for time in t])
    assert ode.integrate(model, [1, 0, 0], t) == pytest.approx(expected, rel=1e-7, abs=0)


def test_imitation_is_the_limit_of_the_fermi_rule():
    model, t = rn.Model(PAPER, rn.Imitation(), mu=0.05, mutation=UNEVEN), np.linspace(0, 6, 4)
    steep = ode.integrate(model.replace(rule=rn.Fermi(1e7)), START, t)
    assert ode.integrate(model, START, t) == pytest.approx(steep, abs=1e-5)


def test_the_replicator_mutator_equation_of_nashpy():
    A, Q = np.array([[3, 2], [4, 2]]), np.array([[0.9, 0.1], [0.2, 0.8]])
    model = rn.Model(rn.MatrixGame(A), rn.Moran(1), mu=1, mutation=Q)
    # Our drift is theirs over the mean payoff, so their clock runs slower by that factor.
    t = np.linspace(0, 40, 4001)
    x = ode.integrate(model, [0.5, 0.5], t)
    pace = 1 / np.vecdot(x, x @ A.T)
    their_time = np.append(0, np.cumsum((pace[1:] + pace[:-1]) / 2 * t[1]))
    assert np.interp(10, their_time, x[:, 0]) == pytest.approx(0.5527821408189294, abs=1e-7)
    (point,) = rn.fixed_points(model)
    fitness = A @ point.x
    assert (point.x * fitness) @ Q == pytest.approx(point.x * (point.x @ fitness), abs=1e-13)


@pytest.mark.parametrize("rule", [rn.LocalUpdate(), rn.Fermi(50), rn.Moran(0.3)], ids=repr)
@pytest.mark.parametrize(
    ("matrix", "supports"),
    [
        (UNEVEN, [[0, 1, 2]]),
        (ONE_WAY, [[0, 1, 2], [1, 2], [2]]),
        (APART, [[0, 1, 2], [0, 1], [2]]),
        (np.eye(3), [[0, 1, 2], [0], [1], [2]]),
    ],
)
@pytest.mark.parametrize("mu", [1e-3, 1e-12])
def test_fixed_points_lie_on_the_faces_that_mutation_spares(rule, matrix, supports, mu):
    model = rn.Model(PAPER, rule, mu=mu, mutation=matrix)
    points = rn.fixed_points(model)
    assert [np.flatnonzero(point.x).tolist() for point in points] == supports
    for point in points:
        assert (abs(model.drift(point.x)) <= 1e-13 * point.x).all()


def test_a_type_two_mutations_away_keeps_its_digits():
    game, mu = rn.MatrixGame(np.outer([2, 1, 0], np.ones(3))), 1e-20
    (point,) = rn.fixed_points(rn.Model(game, mu=mu, mutation=np.roll(np.eye(3), 1, axis=1)))
    assert point.x == pytest.approx([1, mu / 0.2, mu**2 / 0.2 / 0.4], rel=1e-9, abs=0)


def test_fixed_points_without_selection():
    neutral = rn.Model(rn.catalogue["neutral drift"], mu=0.1, mutation=UNEVEN)
    (point,) = rn.fixed_points(neutral)
    assert point.x @ UNEVEN == pytest.approx(point.x) and point.kind.startswith("stable")
    (line,) = rn.fixed_points(neutral.replace(mutation=APART))
    assert line.kind == "continuum" and np.array_equal(line.points[:, 0], line.points[:, 1])


@pytest.mark.slow
@pytest.mark.parametrize("extra_type", [False, True])
def test_a_limit_cycle_closes_under_another_integrator(extra_type):
    matrix, mutation = rn.rock_scissors_paper(0.2).matrix, UNEVEN
    if extra_type:  # which gets no mutants and dies out
        matrix = np.vstack([np.column_stack([matrix, np.zeros(3)]), np.full(4, -1)])
        mutation = np.column_stack([np.vstack([UNEVEN, [1, 0, 0]]), np.zeros(4)])
    model = rn.Model(rn.MatrixGame(matrix), mu=0.003, mutation=mutation)
    cycle = rn.limit_cycle(model)
    turn = solve_ivp(lambda _, x: model.drift(x), cycle.t[[0, -1]], cycle.x0, rtol=1e-9, atol=1e-12)
    assert turn.y[:, -1] == pytest.approx(cycle.x0, abs=1e-6) and np.ptp(cycle.x[:, 0]) > 0.3


@pytest.mark.parametrize("rule", [rn.Fermi(), rn.Moran(0.3)], ids=repr)
def test_the_exact_state_of_four_types(rule):
    random = np.random.default_rng(0)
    game, mutation = rn.MatrixGame(random.random((4, 4))), random.dirichlet(np.ones(4), 4)
    model = rn.Model(game, rule, 4, 0.1, mutation=mutation)
    states, rows = master.generator(model)
    found = rn.stationary(model, method="exact")
    assert np.array_equal(found.states * 4, states)
    assert found.probability == pytest.approx(master.stationary(rows).astype(float), rel=1e-10)


@pytest.mark.parametrize("method", ["exact", "pde", "linear", "rare", "auto"])
def test_several_stationary_states_are_reported(method):
    with pytest.raises(SeveralStationaryStates, match="several stationary states"):
        rn.stationary(rn.Model(PAPER, N=400, mu=0.01, mutation=APART), method=method)
