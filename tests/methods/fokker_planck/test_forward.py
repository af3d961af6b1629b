import numpy as np
import pytest
from scipy import stats

import rpsnoise as rn
from rpsnoise.model.inputs.simplex import lattice
from rpsnoise.runtime import control
from tests.deadline import Deadline

PAPER = rn.rock_scissors_paper(1.4)


def by_pde(model):
    return rn.stationary(model, method="pde")


def assert_covered(found, mean, std):
    assert (abs(found.mean - mean) <= found.mean_error).all()
    assert (abs(found.std - std) <= found.std_error).all()
    assert found.mean_error.max() <= 0.002


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        rn.Model(PAPER, N=240, mu=1e-6),
        rn.Model(rn.rock_scissors_paper(0.2), rn.Fermi(1), 240, 0.005, self_interaction=False),
        rn.Model(PAPER, rn.Moran(0.3), 240, 0.02, mutation=np.roll(np.eye(3), 1, axis=1)),
    ],
)
def test_moments_and_density_are_those_of_the_master_equation(model):
    found, truth = by_pde(model), rn.stationary(model, method="exact")
    assert_covered(found, truth.mean, truth.std)
    assert np.array_equal(found.states, truth.states)
    assert abs(found.probability - truth.probability).sum() < 0.01


@pytest.mark.slow
def test_the_spread_of_a_rare_type_includes_its_seldom_visited_corner():
    game = rn.MatrixGame([[-0.9, -0.3, -0.7], [1.2, -1.2, -2.6], [-0.4, 0.8, -1.2]])
    model = rn.Model(game, rn.Moran(0.25), N=400, mu=3.6e-6)
    found, truth = by_pde(model), rn.stationary(model, method="exact")
    assert_covered(found, truth.mean, truth.std)
    assert found.std == pytest.approx(truth.std, rel=0.002)


@pytest.mark.slow
@pytest.mark.parametrize(("d", "N"), [(2, 10**6), (2, 10**8), (3, 10**5)])
@pytest.mark.parametrize("mutants", [0.01, 300])
def test_neutral_drift_is_dirichlet_multinomial(d, N, mutants):
    mu = mutants / N
    found = by_pde(rn.Model(rn.MatrixGame(np.zeros((d, d))), rn.Moran(), N, mu))
    each = N * mu / (d - 1) / (1 - d * mu / (d - 1))
    assert_covered(found, 1 / d, stats.betabinom(N, each, (d - 1) * each).std() / N)
    assert found.probability @ found.states == pytest.approx(found.mean, abs=2e-3)


def test_a_narrow_peak_is_the_linear_noise():
    model = rn.Model(PAPER, N=10**5, mu=0.01)
    found, gaussian = by_pde(model), rn.stationary(model, method="linear")
    assert (abs(found.mean - gaussian.mean) < gaussian.mean_error).all()
    assert (abs(found.std - gaussian.std) < gaussian.std_error).all()


@pytest.mark.slow
def test_a_large_population_lies_along_the_limit_cycle():
    model = rn.Model(rn.rock_scissors_paper(0.2), N=40_000, mu=0.003)
    found, cycle = by_pde(model), rn.limit_cycle(model).x[:-1]
    assert found.mean == pytest.approx(cycle.mean(axis=0), abs=0.002)
    assert found.std == pytest.approx(cycle.std(axis=0), rel=0.01)
    inside = abs(found.states - rn.fixed_points(model)[0].x).max(axis=1) < 0.03
    assert found.probability[inside].sum() < 1e-5 and found.probability.min() >= 0


def test_types_that_get_no_mutants_are_absent():
    model = rn.Model(PAPER, N=60, mu=0.02, mutation=[[0, 0, 1], [1, 0, 0], [1, 0, 0]])
    found, truth = by_pde(model), rn.stationary(model, method="exact")
    assert np.array_equal(found.states, lattice(60, 3) / 60) and found.mean[1] == 0
    assert found.probability == pytest.approx(truth.probability, abs=1e-12)
    assert by_pde(model.replace(mutation=[[1, 0, 0]] * 3)).mean.tolist() == [1, 0, 0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (rn.Model(rn.MatrixGame(np.diag([1, 1.01, 1])), mu=0.001), "cannot resolve"),
        (rn.Model(PAPER, rn.Imitation(), mu=0.01), "jumps"),
        (rn.Model(rn.MatrixGame(np.eye(4)), mu=0.01), "two or three types"),
        (rn.Model(PAPER, N=10**12, mu=0.01), "'linear'"),
    ],
)
def test_what_is_refused(model, reason):
    with pytest.raises(ValueError, match=reason):
        by_pde(model)


def test_a_solve_can_be_cancelled():
    with pytest.raises(control.Cancelled), control.scope(Deadline(0)):
        by_pde(rn.Model(PAPER, mu=0.01))
