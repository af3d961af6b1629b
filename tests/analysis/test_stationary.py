import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.analysis import start
from rpsnoise.methods.sampling import time_averages
from tests.definition import GAMES, within

PAPER = rn.Model(rn.rock_scissors_paper(), N=100)
# From the master equation: mean and standard deviation.
EXACT = {
    1e-4: ([0.41364974, 0.44513095, 0.14121931], [0.4859773, 0.49209323, 0.34169093]),
    1e-3: ([0.45769975, 0.39474996, 0.1475503], [0.43708197, 0.44028482, 0.29507372]),
    1e-2: ([0.46416048, 0.378135, 0.15770452], [0.24060191, 0.24964727, 0.13988406]),
    1e-1: ([0.30731725, 0.47173415, 0.2209486], [0.092658039, 0.098930977, 0.066317798]),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "mu"),
    [*(("ibs", mu) for mu in EXACT), *(("leap", mu) for mu in EXACT), ("sde", 0.1), ("euler", 0.1)],
)
def test_samplers_match_the_master_equation(method, mu):
    found = rn.stationary(PAPER.replace(mu=mu), method=method, seed=1)
    within(found.mean, found.mean_error, EXACT[mu][0])
    within(found.std, found.std_error, EXACT[mu][1])
    assert found.mean_error.max() < 0.01
    np.testing.assert_allclose(found.probability @ found.states, found.mean, atol=1e-7)


@pytest.mark.parametrize("game", ["two", "three"])
def test_the_density_matches_the_exact_one_state_by_state(game):
    model = rn.Model(GAMES[game], rn.Fermi(), N=8, mu=0.05)
    found = [rn.stationary(model, method="ibs", t_max=2000, seed=seed) for seed in range(30)]
    exact = rn.stationary(model, method="exact")
    np.testing.assert_array_equal(found[0].states, exact.states)
    shares = np.array([each.probability for each in found])
    error = shares.std(axis=0, ddof=1) / np.sqrt(len(shares))
    within(shares.mean(axis=0), error, exact.probability)
    assert 4.5 * error.max() < 0.05 * exact.probability.max()


def test_egttools_convention():
    model = PAPER.replace(rule=rn.Fermi(1), mu=0.01, self_interaction=False)
    found = rn.stationary(model, method="ibs", t_max=1e4, seed=3)
    within(found.mean, found.mean_error, [0.487193, 0.345663, 0.167144])
    within(found.std, found.std_error, [0.229148, 0.231007, 0.144713])


@pytest.mark.parametrize(
    ("method", "N", "d"), [("sde", 1e5, 6), ("euler", 1e10, 3), ("leap", 1e8, 3)]
)
def test_neutral_variance_in_a_large_population(method, N, d):
    mu = 0.02
    found = rn.stationary(
        rn.Model(rn.MatrixGame(np.ones((d, d))), N=N, mu=mu), method=method, seed=4
    )
    exact = ((1 - mu) * (d - 1) / d**2 + 2 * mu / d) / N / (2 * mu * d / (d - 1))
    within(found.mean, found.mean_error, 1 / d)
    within(found.std, found.std_error, np.sqrt(exact))
    assert 4.5 * found.std_error.max() < 0.1 * np.sqrt(exact)
    assert (found.states is None) == (d > 3)


@pytest.mark.slow
def test_errors_match_the_scatter_between_seeds():
    model = PAPER.replace(mu=0.01)
    results = [rn.stationary(model, method="ibs", t_max=1500, seed=seed) for seed in range(40)]
    scores = np.array([(found.mean - EXACT[0.01][0]) / found.mean_error for found in results])
    within(np.sqrt((scores**2).mean(axis=0)), 1 / np.sqrt(80), 1, sigmas=3.5)


def test_the_langevin_equation_warns_of_rare_mutation():
    with pytest.warns(UserWarning, match="μN < 1"):
        rn.stationary(PAPER.replace(mu=0.005), method="sde", seed=1)
    assert not rn.stationary(PAPER.replace(mu=0.03), method="sde", seed=1).warnings


def test_a_population_stuck_in_one_well_is_noticed(monkeypatch):
    monkeypatch.setattr(time_averages, "_BUDGET_SECONDS", 0.5)
    model = rn.Model(rn.MatrixGame([[1, 0], [0, 2]]), N=5000, mu=0.002)
    with pytest.warns(UserWarning, match="other starts"):
        rn.stationary(model, [0.95, 0.05], seed=1)


def test_a_transient_shared_by_all_chains_is_noticed():
    model = rn.Model(rn.MatrixGame(np.ones((2, 2))), N=1e12, mu=0.01)
    with pytest.warns(UserWarning, match="still changing"):
        found = rn.stationary(model, [0.9, 0.1], t_max=200, burn_in=250, seed=1)
    within(found.mean, found.mean_error, 0.5, sigmas=2)


def test_threads_do_not_change_the_numbers():
    one, many = (rn.stationary(PAPER.replace(N=200, mu=0.02), seed=1, threads=n) for n in (1, 3))
    assert one.to_csv() == many.to_csv()
    np.testing.assert_array_equal(one.probability, many.probability)


def test_a_spread_that_comes_from_rare_excursions_is_sampled_for_longer():
    model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.LocalUpdate(0.1), N=12, mu=0.0025)
    with pytest.warns(UserWarning, match="has not settled"):
        rn.stationary(model, method="ibs", t_max=1000, seed=1)
    found, exact = (rn.stationary(model, method=method, seed=1) for method in ("ibs", "exact"))
    assert found.std_error[0] < 0.02 * found.std[0]
    within(found.std, found.std_error, exact.std)


@pytest.mark.parametrize("mutants", [0.01, 1, 100])
def test_leaps_in_long_steps_match_the_master_equation_at_any_mutation(mutants):
    model = PAPER.replace(N=150, mu=mutants / 150)
    found, exact = (rn.stationary(model, method=method, seed=1) for method in ("leap", "exact"))
    within(found.mean, found.mean_error, exact.mean)
    within(found.std, found.std_error, exact.std, bias=0.01 * exact.std)


def test_long_steps_do_not_widen_a_stable_coexistence():
    model = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(1), N=10_000, mu=1e-4)
    found = rn.stationary(model, t_max=10_000, seed=1)
    exact = rn.stationary(model, method="exact")
    within(found.std, found.std_error, exact.std, bias=0.01 * exact.std)


def test_a_solver_says_that_it_ignores_a_length():
    with pytest.warns(rn.InputWarning, match="ignores t_max"):
        rn.stationary(PAPER.replace(N=10, mu=0.1), method="exact", t_max=5)


def test_a_solver_does_not_look_for_a_start_that_it_does_not_use(monkeypatch):
    monkeypatch.setattr(start, "default_start", None)
    found = rn.stationary(PAPER.replace(mu=1e-8), method="rare")
    assert found.mean.sum() == pytest.approx(1) and "starting" not in repr(found)


@pytest.mark.parametrize("method", ["leap", "ibs"])
@pytest.mark.parametrize("rule", [rn.Fermi(1), rn.Moran(0.1)], ids=repr)
def test_a_type_that_never_mutates_takes_over_for_good(method, rule):
    game = rn.MatrixGame([[0, 0], [1, 1]])
    model = rn.Model(game, rule, N=100, mu=0.1, mutation=[[0, 1], [0, 1]])
    assert rn.stationary(model, method=method, seed=1).mean.tolist() == [0, 1]
    with pytest.raises(ValueError, match="changes some type"):
        rn.stationary(model.replace(mutation=np.eye(2)), method=method)


def test_single_precision_keeps_the_spread_of_a_type_that_is_nearly_alone():
    model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.Fermi(1), N=3e7, mu=1e-7)
    found = rn.stationary(model, [1, 0], t_max=1000, seed=1)
    assert found.std[0] == pytest.approx(found.std[1], rel=1e-6)


@pytest.mark.parametrize("method", ["leap", "ibs"])
@pytest.mark.parametrize("t_max", [None, 1024, 12_345])
def test_a_count_that_is_odd_and_even_in_turn(method, t_max):
    """At μ = 1 every step changes a type. That is Ehrenfest's urn, which is binomial."""
    model = rn.Model(rn.MatrixGame([[0, 2], [1, 0]]), N=2, mu=1)
    found = rn.stationary(model, method=method, t_max=t_max, seed=1)
    within(found.mean, found.mean_error, 0.5)
    within(found.std, found.std_error, 8**-0.5)
    assert found.std_error.max() < 0.001
    np.testing.assert_allclose(found.probability, [0.25, 0.5, 0.25], atol=0.01)


@pytest.mark.parametrize("mu", [1, 0.99, 0.5])
@pytest.mark.parametrize(("N", "d"), [(2, 2), (3, 2), (4, 2), (2, 3), (3, 3), (2, 4), (2, 5)])
def test_few_individuals_that_mutate_round_a_circle(N, d, mu):
    game = rn.MatrixGame(np.random.default_rng(d).random((d, d)))
    model = rn.Model(game, rn.Fermi(), N, mu, mutation=np.roll(np.eye(d), 1, axis=1))
    found, truth = rn.stationary(model, seed=1), rn.stationary(model, method="exact")
    within(found.mean, found.mean_error, truth.mean)
    within(found.std, found.std_error, truth.std)
