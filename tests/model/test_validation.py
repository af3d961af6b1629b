import pickle
import re

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.model.inputs.simplex import lattice
from tests import definition

GAME = rn.rock_scissors_paper()
MODEL = rn.Model(GAME, N=60)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rn.Model(GAME, N=1), "N must be a whole number from 2"),
        (lambda: rn.Model(GAME, N=10.5), "N must be a whole number .* not 10.5"),
        (lambda: rn.Model(GAME, N=10**400), "N must be a whole number"),
        (lambda: rn.Model(GAME, N=np.nan), "N must be .* not nan"),
        (lambda: rn.Model(GAME, mu=-0.1), "mu must be a number from 0 to 1, not -0.1"),
        (lambda: rn.Model(GAME, mu=np.nan), "mu must be a number from 0 to 1"),
        (lambda: rn.MatrixGame([[1, 2, 3], [4, 5, 6]]), r"square.*\(2, 3\)"),
        (lambda: rn.MatrixGame([[1, 2], [3]]), "rows of equal length"),
        (lambda: rn.MatrixGame([[1, 2], [3, np.inf]]), r"matrix\[1, 1\] is inf"),
        (lambda: rn.MatrixGame([[1, 2j], [3, 4]]), "real numbers"),
        (lambda: rn.MatrixGame(np.eye(201)), "2 to 200"),
        (lambda: rn.MatrixGame(np.eye(2), ["a", "a"]), "2 different"),
        (lambda: rn.LocalUpdate(alpha=0), "alpha must be .* above 0"),
        (lambda: rn.Fermi(-1), "w must be"),
        (lambda: rn.Model(GAME, rn.LocalUpdate(0.12)), "largest valid w is 0.113636"),
        (lambda: rn.Model(GAME, rn.Moran(0.6)), "largest valid w is 0.5"),
        (lambda: rn.Model(GAME, rn.Proportional(1)), "must be above 1"),
        (lambda: rn.Model(rn.MatrixGame(np.zeros((2, 2))), rn.Moran(1)), "w must be below 1"),
        (lambda: rn.Model(GAME, rn.PairwiseRule(lambda a, b: a - b)), "gamma must return a prob"),
        (lambda: rn.FunctionGame(lambda x: x[:2], 3), "must return 3 finite payoffs"),
        (lambda: rn.GroupGame(lambda i, others: np.nan, 2, 3), r"payoff\(0, \[0, 2\]\)"),
        (lambda: rn.GroupGame(lambda i, others: 0, 30, 30), "FunctionGame instead"),
        (lambda: rn.Model(definition.GAMES["group"], N=2, self_interaction=False), "at least 3"),
        (lambda: MODEL.noise([0.5, 0.5]), "must have 3 frequencies"),
        (lambda: rn.trajectory(MODEL, [0.5, 0.5, 0.5]), "off the simplex.* sum to N = 60"),
        (lambda: rn.trajectory(MODEL, [1.1, -0.1, 0]), "off the simplex"),
        (lambda: rn.trajectory(MODEL, [20, 20, 21]), "sum to N = 60"),
        (lambda: rn.trajectory(MODEL, method="exact"), "one of .*'sde'.*'ode', not 'exact'"),
        (lambda: rn.trajectory(MODEL, t_max=0), "t_max must be"),
        (lambda: rn.trajectory(MODEL, method="ibs", dt=0.1), "no meaning"),
        (lambda: rn.trajectory(MODEL, seed=-1), "seed must be"),
        (lambda: rn.absorption(MODEL.replace(mu=0.1)), "needs mu = 0"),
        (lambda: rn.absorption(MODEL, runs=0), "runs must be"),
        (lambda: rn.absorption(MODEL, threads=0), "threads must be"),
        (lambda: rn.stationary(MODEL), "needs mu > 0"),
        (lambda: rn.stationary(MODEL.replace(mu=0.1), burn_in=-1), "burn_in must be"),
    ],
)
def test_bad_values_say_what_would_be_valid(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: rn.Model([[0, 1], [1, 0]]),
        lambda: rn.Model(GAME, rn.Fermi),
        lambda: rn.Model(GAME, N="100"),
        lambda: rn.Model(GAME, self_interaction="no"),
        lambda: rn.PairwiseRule(0.5),
        lambda: rn.absorption(GAME),
    ],
)
def test_wrong_types(call):
    with pytest.raises(TypeError, match="must be"):
        call()


def test_whole_floats_and_the_limit_itself_are_valid():
    assert repr(rn.Model(GAME, N=1e4).N) == "10000"
    for s in np.linspace(0, 3, 31):
        model = rn.Model(rn.rock_scissors_paper(s), rn.LocalUpdate(1 / (2 * (3 + s))))
        assert model.rates(lattice(30, 3) / 30).min() == 0


@pytest.mark.parametrize("self_interaction", [True, False])
@pytest.mark.parametrize("rule", [rn.LocalUpdate, rn.Moran, rn.LinearMoran])
@pytest.mark.parametrize("name", definition.GAMES)
def test_the_largest_w_is_valid_and_tight(name, rule, self_interaction):
    game = definition.GAMES[name]
    with pytest.raises(ValueError, match="largest valid w") as refusal:
        rn.Model(game, rule(100), 12, 0, self_interaction)
    w = float(re.search(r"valid w is ([\d.]+\d)", str(refusal.value))[1])
    model = rn.Model(game, rule(w), 12, 0, self_interaction)
    x = lattice(48, game.n_types) / 48
    model.rates(x)
    pi = model.payoffs(x)
    slope = {
        rn.LocalUpdate: 2 * np.ptp(pi, axis=1),
        rn.Moran: 1 - pi.min(axis=1),
        rn.LinearMoran: (x * pi).sum(axis=1) - pi.min(axis=1),
    }[rule]
    assert 0.995 < w * slope.max() <= 1 + 1e-12


def test_a_peak_between_the_probes_is_found():
    game = rn.FunctionGame(lambda x: np.array([np.exp(-(((x[0] - 0.4321) / 0.01) ** 2)), 0]), 2)
    assert rn.LocalUpdate().bounds(rn.Model(game).payoff_range)["w"].at_most == pytest.approx(
        0.5, rel=1e-9
    )


def test_models_are_immutable_and_pickle_with_lambdas():
    game = rn.FunctionGame(lambda x: x**2, 3)
    model = rn.Model(game, rn.PairwiseRule(lambda a, b: 0.5 * (a > b)))
    x = [0.2, 0.3, 0.5]
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model)).rates(x), model.rates(x))
    assert pickle.loads(pickle.dumps(MODEL)) == MODEL == eval(repr(MODEL), vars(rn))
    for owner, name in ((MODEL, "N"), (GAME, "labels"), (MODEL.rule, "w")):
        with pytest.raises(AttributeError):
            setattr(owner, name, 3)
    with pytest.raises(ValueError, match="read-only"):
        GAME.matrix[0, 0] = 1
