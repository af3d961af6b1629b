"""A second mutation in a doomed lineage, against the master equation."""

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.runtime import control

STEPWISE = [[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]]
GAME = rn.MatrixGame([[3, 3, 2], [0, 3, 0], [1, 5, 2]])
VALLEY = rn.Model(GAME, rn.Fermi(0.5), N=50, mu=1e-6, mutation=STEPWISE)


@pytest.mark.parametrize("N", [50, 200])
def test_the_population_tunnels_through_a_type_that_never_takes_over(N):
    model = VALLEY.replace(N=N)
    found = rn.stationary(model, method="rare").mean
    np.testing.assert_allclose(found, [1, 0, 0], atol=0.005)
    np.testing.assert_allclose(found, rn.stationary(model, method="exact").mean, atol=0.005)


def test_fixation_counts_tunnelling_and_says_what_the_limit_is():
    with pytest.warns(rn.ApproximationWarning, match=r"about \[0.0, 0.0, 1.0\]"):
        found = rn.fixation(VALLEY).abundance
    np.testing.assert_allclose(found, rn.stationary(VALLEY, method="exact").mean, atol=0.005)
    limit = rn.fixation(VALLEY.replace(mu=0)).abundance
    rarer = VALLEY.replace(mu=1e-60)
    np.testing.assert_allclose(limit, rn.stationary(rarer, method="exact").mean, atol=1e-9)
    assert not rn.fixation(rarer).warnings


def test_under_steep_selection_mutation_alone_climbs_a_barrier():
    """Each step against selection is less likely than a mutation, so the wider basin wins, and
    not the deeper one."""
    game = rn.FunctionGame(lambda x: np.array([100.0 if x[0] > 0.7 else -20.0, 0.0]), 2)
    model = rn.Model(game, rn.Fermi(1), N=20, mu=1e-6)
    assert rn.fixation(model.replace(mu=0)).abundance[0] > 0.99
    found = rn.stationary(model, method="rare").mean
    np.testing.assert_allclose(found, rn.stationary(model, method="exact").mean, atol=1e-3)
    assert found[0] < 0.01
    with pytest.warns(rn.ApproximationWarning, match="those given are for the limit"):
        assert rn.fixation(model).abundance[0] > 0.99


@pytest.mark.slow
@pytest.mark.parametrize(("d", "N", "games"), [(3, 50, 120), (3, 130, 30), (4, 22, 60)])
def test_random_games_with_stepwise_and_cyclic_mutation(d, N, games):
    neighbours = np.eye(d, k=1) + np.eye(d, k=-1)
    matrices = neighbours / neighbours.sum(axis=1, keepdims=True), np.roll(np.eye(d), 1, axis=1)
    random, mended, needless = np.random.default_rng(d * N), 0, 0
    for number in range(games):
        game, rule = rn.MatrixGame(random.uniform(0, 5, (d, d))), rn.Fermi(30 / N)
        model = rn.Model(game, rule, N, 1e-6, mutation=matrices[number % 2])
        with control.scope():
            found, truth = (rn.stationary(model, method=name) for name in ("rare", "exact"))
        error = max(abs(found.mean - truth.mean).max(), abs(found.std**2 - truth.std**2).max())
        if found.warnings:
            needless += error < 0.005
        else:
            assert error < 0.03
            mended += abs(rn.fixation(model.replace(mu=0)).abundance - truth.mean).max() > 0.25
    assert mended >= games / 20
    assert needless <= games / 10
