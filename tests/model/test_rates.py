import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.compiled import drift_function
from rpsnoise.model.inputs.simplex import lattice, round_to_lattice
from tests import definition
from tests.definition import GAMES, RULES


@pytest.mark.slow
@pytest.mark.parametrize("self_interaction", [True, False])
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("game", GAMES)
def test_rates_and_drift_follow_the_definition_on_the_whole_lattice(game, rule, self_interaction):
    for mu in (0, 0.07):
        model = rn.Model(GAMES[game], RULES[rule], 6, mu, self_interaction)
        counts = lattice(6, model.game.n_types)
        T = np.array([definition.rates(model, state) for state in counts])
        drift = T.sum(axis=1) - T.sum(axis=2)
        np.testing.assert_allclose(model.rates(counts / 6), T, atol=1e-14)
        np.testing.assert_allclose(model.drift(counts / 6), drift, atol=1e-14)
        np.testing.assert_allclose(list(map(drift_function(model), counts / 6)), drift, atol=1e-14)


def test_many_states_keep_their_shape():
    model = rn.Model(GAMES["four"], mu=0.1)
    x = np.random.default_rng(0).dirichlet(np.ones(4), (2, 5))
    for method, shape in {"rates": (4, 4), "drift": (4,), "noise": (3, 3)}.items():
        many = getattr(model, method)(x)
        assert many.shape == (2, 5, *shape)
        np.testing.assert_allclose(many[1, 3], getattr(model, method)(x[1, 3]), atol=1e-15)


def test_imitation_sees_the_tie_at_the_fixed_point():
    for s in np.linspace(0.1, 3, 30):
        model = rn.Model(rn.rock_scissors_paper(s), rn.Imitation(), N=60)
        assert not model.drift(np.array([30, 20, 10]) / 60).any()


def test_fermi_with_huge_payoffs_keeps_tiny_probabilities():
    model = rn.Model(rn.MatrixGame([[500, 500], [0, 0]]), rn.Fermi(1))
    assert model.rates([0.5, 0.5])[0, 1] == pytest.approx(np.exp(-500) / 4, rel=1e-12, abs=0)
    assert model.replace(rule=rn.Fermi(1e6)).rates([0.5, 0.5]).tolist() == [[0, 0], [0.25, 0]]


def test_the_last_type_standing_needs_no_fitness():
    model = rn.Model(rn.MatrixGame([[2, 1], [3, 0]]), rn.Moran(1), 4, 0.1, self_interaction=False)
    assert model.rates([0, 1]).tolist() == [[0, 0], [0.1, 0]]


def test_a_large_group_matches_the_binomial_mean():
    game = rn.GroupGame(lambda focal, others: others[0] ** 2 - focal, 2, 400)
    second_moment = 399 * 0.3 * 0.7 + (399 * 0.3) ** 2
    np.testing.assert_allclose(game.payoffs([0.3, 0.7]), [second_moment, second_moment - 1])


def test_rounding_to_the_lattice_is_by_largest_remainder():
    assert round_to_lattice(np.array([1 / 2, 1 / 3, 1 / 6]), 1000).tolist() == [500, 333, 167]
    assert round_to_lattice(np.array([0.0, 0.55, 0.45]), 2).tolist() == [0, 1, 1]
