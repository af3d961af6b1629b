"""Which types can arise, and a mutation that changes no type."""

import pickle

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.model.inputs.simplex import lattice
from tests import definition
from tests.definition import GAMES, RULES, within

ONE_WAY = [[0, 1, 0], [0, 0.5, 0.5], [0, 0, 1]]


@pytest.mark.parametrize("rule", ["fermi", "moran"])
@pytest.mark.parametrize("mu", [0, 0.1])
@pytest.mark.parametrize("mutation", [None, ONE_WAY, np.eye(3)], ids=["even", "one way", "none"])
def test_it_says_what_the_definition_does_in_a_corner(rule, mu, mutation):
    model = rn.Model(GAMES["three"], RULES[rule], 5, mu, mutation=mutation)
    appears = np.array([definition.rates(model, 5 * np.eye(3, dtype=int)[k])[k] for k in range(3)])
    assert (model.arising.directly == (appears > 0)).all()
    assert model.arising.any_type == appears.any()
    assert model.arising.mutants == (0.5 if appears.any() else 0)
    assert "arising" not in vars(pickle.loads(pickle.dumps(model)))


def test_one_way_mutation_closes_some_faces():
    arising = rn.Model(GAMES["three"], mu=0.1, mutation=ONE_WAY).arising
    assert [types.tolist() for types in arising.closed_classes] == [[2]]
    assert arising.closed_faces(3) == [[0, 1, 2], [1, 2], [2]] and arising.closed_faces(2) is None


@pytest.mark.parametrize("rule", ["fermi", "own", "moran"])
def test_mutants_that_keep_their_type_are_absorbed_as_the_definition_says(rule):
    model = rn.Model(GAMES["three"], RULES[rule], 6, 0.4, False, np.eye(3))
    states, Q = lattice(6, 3), definition.generator(model)
    mixed = states.max(axis=1) < 6
    times = np.linalg.solve(Q[np.ix_(mixed, mixed)], -np.ones(mixed.sum()) / 6)
    truth = times[(states[mixed] == 2).all(axis=1)][0]
    assert rn.absorption(model, [2, 2, 2], method="exact").time == pytest.approx(truth)
    sampled = rn.absorption(model, [2, 2, 2], method="ibs", seed=1)
    within(sampled.time, sampled.time_error, truth)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["leap", "sde", "euler", "pde"])
@pytest.mark.parametrize(("rule", "pace"), [(rn.Fermi(0.01), 0.5), (rn.Moran(0.005), 1)])
def test_they_slow_down_copying_but_not_birth_and_death(method, rule, pace):
    model = rn.Model(GAMES["two"], rule, 300)
    truth = rn.absorption(model, [150, 150], method="exact")
    idle = model.replace(mu=0.5, mutation=np.eye(2))
    found = rn.absorption(idle, [150, 150], method=method, runs=2000, seed=1)
    within(found.time, found.time_error, truth.time / pace, bias=0.01 * truth.time)
    within(found.probability, found.probability_error, truth.probability)


def test_they_have_no_stationary_state_and_the_fixed_points_of_no_mutation():
    model = rn.Model(GAMES["three"], rn.Fermi(1), 20, 0.3, mutation=np.eye(3))
    with pytest.raises(rn.Refusal, match="mutation matrix") as refused:
        rn.stationary(model)
    assert "absorption" in refused.value.advice
    for point, plain in zip(*map(rn.fixed_points, (model, model.replace(mu=0))), strict=True):
        assert point.x == pytest.approx(plain.x)
        assert point.eigenvalues == pytest.approx(0.7 * plain.eigenvalues)
    assert rn.trajectory(model, method="ibs", t_max=1e4, seed=1).absorbed is not None


@pytest.mark.parametrize("method", ["leap", "ibs", "sde", "euler"])
def test_nothing_changes_if_every_step_is_such_a_mutation(method):
    model = rn.Model(GAMES["two"], rn.Fermi(1), 1000, 1.0, mutation=np.eye(2))
    assert (rn.trajectory(model, [0.25, 0.75], method=method, seed=1).x == [0.25, 0.75]).all()
    with pytest.raises(rn.Refusal, match="No method"):
        rn.absorption(model, [0.25, 0.75], method=method)
