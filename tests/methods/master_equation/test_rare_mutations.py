import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.master_equation import exact, rare_mutations

PAPER = rn.rock_scissors_paper(1.4)


@pytest.mark.parametrize(
    "model",
    [
        rn.Model(PAPER, N=100),
        rn.Model(PAPER, rn.Imitation(), 30),
        rn.Model(PAPER, rn.Moran(0.3), 30, self_interaction=False),
        rn.Model(PAPER, rn.Proportional(2), 30),
        rn.Model(rn.MatrixGame(np.diag([1, 1.02, 0.97])), rn.Fermi(3), 60),
        rn.Model(rn.MatrixGame(np.random.default_rng(0).random((5, 5))), rn.LinearMoran(0.9), 8),
        rn.Model(rn.GroupGame(lambda i, others: others[0] - (i == 0), 4, 3), rn.Fermi(), 10),
    ],
)
def test_it_is_the_limit_of_the_exact_state(model):
    counts, probability = exact.stationary_state(model.replace(mu=1e-18))
    shares = rare_mutations.stationary_shares(model.replace(mu=1e-18))
    np.testing.assert_allclose(shares, probability[counts.max(axis=1) == model.N][::-1], rtol=1e-9)


@pytest.mark.parametrize("N", [20, 100_000])
def test_fixation_probabilities_far_below_the_floats(N):
    # In a potential game under the Fermi rule the shares go as exp(w (N − 1) payoff / 2).
    payoffs = 1 + np.array([0, 1, -2, 3]) / N
    model = rn.Model(rn.MatrixGame(np.diag(payoffs)), rn.Fermi(2), N, 1e-12)
    expected = np.exp((N - 1) * (payoffs - 1))
    np.testing.assert_allclose(
        rare_mutations.stationary_shares(model), expected / expected.sum(), rtol=1e-8
    )


def test_many_types():
    fitness = np.linspace(0, 1, 30)
    model = rn.Model(rn.MatrixGame(np.outer(fitness, np.ones(30))), rn.Fermi(1), 90, 1e-9)
    expected = np.exp(89 * fitness)
    np.testing.assert_allclose(
        rare_mutations.stationary_shares(model), expected / expected.sum(), rtol=1e-9
    )


def test_a_type_that_nothing_invades_gets_all_the_time():
    model = rn.Model(rn.MatrixGame([[0, 0, 0], [2, 2, 2], [1, 1, 1]]), rn.Imitation(), 20, 1e-9)
    assert rare_mutations.stationary_shares(model).tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    "model",
    [
        rn.Model(PAPER, N=100, mu=0.01),
        # μN is tiny, but hawks and doves coexist for far longer than a mutant takes to appear.
        rn.Model(rn.MatrixGame([[-1, 2], [0, 1]]), rn.Fermi(1), 200, 1e-12),
        rn.Model(rn.MatrixGame([[-1, 2], [0, 1]]), rn.Fermi(1), 20_000, 1e-12),
        # No two types coexist, but all do: at a stable point, at a tie, and on a limit cycle.
        rn.Model(PAPER, N=100_000, mu=1e-12),
        rn.Model(PAPER, rn.Imitation(), 100_000, 1e-12),
        rn.Model(rn.MatrixGame(np.roll(np.eye(5), 1, axis=0)), rn.Fermi(1), 200_000, 1e-9),
    ],
)
def test_it_warns_where_mutations_are_not_rare(model):
    with pytest.warns(UserWarning, match="not rare"):
        rare_mutations.stationary_shares(model)


@pytest.mark.slow
@pytest.mark.parametrize(
    "game",
    [rn.catalogue["standard rock-paper-scissors"], rn.rock_scissors_paper(0.8)],
    ids=["attraction of higher order", "limit cycle"],
)
def test_it_warns_where_three_types_stay_round_a_point_that_is_not_linearly_stable(game):
    model = rn.Model(game, rn.ExponentialMoran(3), 400, 1e-5)
    with pytest.warns(rn.ApproximationWarning, match="not rare"):
        limit = rn.stationary(model, method="rare")
    assert (rn.stationary(model, method="exact").std < limit.std - 0.05).all()


def test_closed_orbits_give_no_warning():
    model = rn.Model(rn.rock_scissors_paper(1), N=100_000, mu=1e-9)
    limit = rn.stationary(model, method="rare")
    path = rn.trajectory(model, [0.5, 0.3, 0.2], method="leap", t_max=1e6, seed=1)
    assert not limit.warnings
    assert (path.x[len(path.x) // 2 :].max(axis=1) == 1).mean() > 0.95


@pytest.mark.slow
@pytest.mark.parametrize(("s", "N"), [(1.4, 1000), (0.8, 100_000)])
def test_three_types_that_soon_part_give_no_warning(s, N):
    model = rn.Model(rn.rock_scissors_paper(s), N=N, mu=1e-4 / N)
    truth = rn.stationary(model, method="pde").mean
    assert rare_mutations.stationary_shares(model) == pytest.approx(truth, abs=0.003)


@pytest.mark.parametrize(
    ("matrix", "reason"), [([[-1, 2], [0, 1]], "coexist"), ([[1, 0], [0, 1]], "do not connect")]
)
def test_it_refuses_where_single_mutants_do_not_give_the_limit(matrix, reason):
    with pytest.raises(ValueError, match=reason):
        rare_mutations.stationary_shares(rn.Model(rn.MatrixGame(matrix), rn.Imitation(), 20, 1e-9))
