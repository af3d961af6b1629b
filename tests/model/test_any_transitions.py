"""Logit choice, the best response and a user's own T. test_every_rule.py has the methods."""

import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import softmax

import rpsnoise as rn
from rpsnoise.methods.sampling.schemes import leaps
from tests.definition import GAMES, MUTATION, RULES, aspiration, within

THREE = rn.MatrixGame([[6, 0, 0], [5, 7, 5], [0, 5, 8]])


@pytest.mark.parametrize(
    ("model", "mean", "std"),
    [
        pytest.param(
            rn.Model(THREE, rn.Logit(0.5), 12),
            [0.022966491999596026, 0.3894785291691427, 0.5875549788312617],
            [0.04667520054283321, 0.20263928658640842, 0.2097440209848709],
            id="the package stationary",
        ),
        pytest.param(
            rn.Model(THREE, rn.Logit(0.5), 7, self_interaction=False),
            [0.023567772936771637, 0.3963253443884438, 0.5801068826747845],
            [0.06393409424454166, 0.2620396616943565, 0.2713311704138529],
            id="QuantEcon's LogitDynamics",
        ),
        pytest.param(
            rn.Model(rn.MatrixGame([[4, 0], [3, 2]]), rn.BestResponse(), 10, 1 / 19, False),
            [0.05013106043153795, 0.9498689395684623],
            [0.06977091443677612] * 2,
            id="QuantEcon's KMR",
        ),
    ],
)
def test_stationary_states_are_those_of_other_packages(model, mean, std):
    found = rn.stationary(model, method="exact")
    assert found.mean == pytest.approx(mean, rel=1e-7) and found.std == pytest.approx(std, rel=1e-7)
    sampled = rn.stationary(model, seed=1, progress=False)
    within(sampled.mean, sampled.mean_error, mean)
    within(sampled.std, sampled.std_error, std)


def test_a_fixed_point_is_the_logit_equilibrium_of_gambit():
    gambit = [0.00038268525701262083, 0.06446270855482578, 0.9351546061881616]
    model = rn.Model(THREE, rn.Logit(1))
    points = rn.fixed_points(model)
    assert any(point.x == pytest.approx(gambit, rel=1e-6) for point in points)
    assert all(point.x.all() for point in points)
    assert rn.trajectory(model, [0, 0, 1], method="ode").x[-1] == pytest.approx(gambit, rel=1e-6)


def test_among_constant_payoffs_logit_choice_is_binomial_even_beyond_the_floats():
    model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.Logit(np.log(3)), N=400)
    for method in ("exact", "pde", "linear"):
        found = rn.stationary(model, method=method)
        assert found.mean[0] == pytest.approx(0.75, rel=1e-4)
        assert found.std[0] == pytest.approx((0.75 * 0.25 / 400) ** 0.5, rel=2e-3)
    # Both corners are left at a rate below 1e-308, and the one with more potential wins.
    deep = rn.Model(rn.MatrixGame([[2, 0], [0, 1]]), rn.Logit(1000), N=10)
    assert rn.stationary(deep, method="exact").mean[0] == pytest.approx(1)


@pytest.mark.slow
def test_leaps_keep_a_rarely_chosen_type_as_whole_individuals():
    chances = np.array([0.6, 0.3995, 0.0005])
    model = rn.Model(rn.MatrixGame(np.outer(np.log(chances), np.ones(3))), rn.Logit(), N=4000)
    assert leaps(model).has_long_steps
    found = rn.stationary(model, t_max=500, seed=1, progress=False)
    std = np.sqrt(chances * (1 - chances) / 4000)
    within(found.mean, found.mean_error, chances)
    within(found.std, found.std_error, std, bias=0.01 * std)
    assert (4.5 * found.std_error < 0.04 * std).all()


def test_the_linear_noise_allows_for_a_tie_that_is_far_out_in_its_tail():
    game = rn.MatrixGame([[-0.8, -0.1, 0.4], [-0.7, -4.2, -0.3], [-0.9, 0.9, -1.7]])
    model = rn.Model(game, rn.BestResponse(), 160, 0.342)
    found, truth = (rn.stationary(model, method=method) for method in ("linear", "exact"))
    assert abs(found.mean - truth.mean).max() > 1e-5
    within(found.mean, found.mean_error, truth.mean, sigmas=1)
    within(found.std, found.std_error, truth.std, sigmas=1)


def test_the_best_response_moves_straight_towards_the_best_reply():
    model = rn.Model(rn.MatrixGame([[-1, 2], [0, 1]]), rn.BestResponse())
    path = rn.trajectory(model, [0, 1], method="ode", t_max=3, points=31)
    assert path.x[:, 0] == pytest.approx(np.minimum(1 - np.exp(-path.t), 0.5), abs=1e-4)


def test_logit_choice_has_the_cycle_that_a_plain_integrator_finds():
    model = rn.Model(rn.MatrixGame([[0, -2, 1], [1, 0, -2], [-2, 1, 0]]), rn.Logit(10))
    cycle = rn.limit_cycle(model)
    x = solve_ivp(lambda t, x: model.drift(x), cycle.t[[0, -1]], cycle.x0, rtol=1e-9, atol=1e-11).y
    assert x[:, -1] == pytest.approx(cycle.x0, abs=1e-6) and np.ptp(x[0]) > 0.2
    assert rn.limit_cycle(model.replace(w=5)) is None  # the Hopf bifurcation is at w = 6


def test_the_best_response_circles_on_shapleys_triangle():
    game = rn.MatrixGame([[0, -2, 1], [1, 0, -2], [-2, 1, 0]])
    cycle = rn.limit_cycle(rn.Model(game, rn.BestResponse()))
    assert cycle.t[-1] == pytest.approx(3 * np.log(2), rel=1e-5)  # the corners are (4, 2, 1)/7
    assert cycle.x.max(axis=0) == pytest.approx([4 / 7] * 3, abs=1e-3)


def fermi(x, payoffs, w):
    return np.outer(x, x) / (1 + np.exp(-w * (payoffs[None, :] - payoffs[:, None])))


def test_imitation_written_as_transitions_is_the_built_in_rule():
    own = rn.Model(GAMES["three"], rn.TransitionRule(fermi, {"w": 0.2}), 20).replace(w=1.5)
    known = own.replace(rule=rn.Fermi(1.5))
    for question in (rn.fixation, lambda model: rn.absorption(model, method="exact")):
        found, truth = question(own), question(known)
        assert found.probability == pytest.approx(truth.probability, rel=1e-10, nan_ok=True)
    for found, truth in zip(rn.fixed_points(own), rn.fixed_points(known), strict=True):
        assert found.kind == truth.kind and found.x == pytest.approx(truth.x)


def test_an_eigenvalue_of_zero_is_not_taken_for_a_small_one():
    def excess(x, payoffs):  # Brown, von Neumann and Nash
        return np.outer(x, np.maximum(payoffs - x @ payoffs, 0)) / 4

    points = rn.fixed_points(rn.Model(rn.MatrixGame([[2, 0], [0, 1]]), rn.TransitionRule(excess)))
    kinds = {round(point.x[0], 6): point.kind for point in points}
    assert kinds[0] == kinds[1] == "degenerate" and len(kinds) == 3


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["logit", "best", "aspiration", "restless"])
@pytest.mark.parametrize("game", ["three", "four", "group", "function"])
@pytest.mark.parametrize("method", ["ibs", "leap"])
def test_each_kind_of_game_is_sampled_right_without_self_interaction(rule, game, method):
    N = 12 if method == "ibs" or game == "four" else 180
    mutation = None if game == "four" else MUTATION
    model = rn.Model(GAMES[game], RULES[rule], N, 0.05, self_interaction=False, mutation=mutation)
    options = {"x0": [N - 1, 1, 0, 0][: model.game.n_types], "t_max": 2, "points": 3}
    truth = rn.ensemble(model, method="exact", progress=False, **options)
    found = rn.ensemble(model, method=method, runs=6000, seed=2, progress=False, **options)
    within(found.mean, found.mean_error, truth.mean, bias=0.01 * truth.std + 1e-12)
    within(found.std, found.std_error, truth.std, bias=0.02 * truth.std + 1e-12)


def cautious(model, focal, w, floor):
    return floor + (1 - floor) / (1 + np.exp(-w * (model - focal)))


@pytest.mark.parametrize(
    "rule",
    [
        rn.PairwiseRule(cautious, {"w": 1.0, "floor": 0.1}),
        rn.TransitionRule(aspiration, {"w": 1.0, "level": 0.2}),
    ],
    ids=["pairwise", "transitions"],
)
def test_parameters_reach_grids_kernels_tables_pickles_and_checkpoints(rule, tmp_path):
    models = rn.Model(GAMES["two"], rule, 20, 0.1).grid(w=[0.5, 4.0])
    assert [model.rule.parameters["w"] for model in models] == [0.5, 4]
    assert pickle.loads(pickle.dumps(models[1])).rule.parameters == models[1].rule.parameters
    options = {"method": "ibs", "t_max": 2000, "seed": 1, "checkpoint": tmp_path / "file"}
    sampled = rn.sweep(rn.stationary, models, progress=False, **options)
    exact = rn.sweep(rn.stationary, models, method="exact")
    assert abs(exact[0].mean[0] - exact[1].mean[0]) > 0.05
    for found, truth in zip(sampled, exact, strict=True):
        within(found.mean, found.mean_error, truth.mean)
    frame = exact.to_frame()
    assert frame["w"].tolist() == [0.5, 0.5, 4, 4] and frame["rule"].nunique() == 1
    with pytest.raises(ValueError, match="another sweep"):
        rn.sweep(rn.stationary, models[::-1], **options)
    with pytest.raises(TypeError, match="no setting 'v'"):
        models[0].replace(v=1)


def test_a_parameter_may_have_the_name_of_a_column():
    rule = rn.PairwiseRule(lambda model, focal, mean, t: mean * t, {"mean": 0.5, "t": 0.25})
    frame = rn.stationary(rn.Model(GAMES["two"], rule, 4, 0.1), method="exact").to_frame()
    assert frame[["mean", "rule.mean", "rule.t"]].iloc[0].tolist() == pytest.approx(
        [0.5, 0.5, 0.25]
    )


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x, pi: -np.outer(x, x), r"at x = \[.*T\[0, 1\] is -"),
        (lambda x, pi: np.full((2, 2), 0.1), r"T\[\d, \d\] is 0.1, though nobody is of type"),
        (lambda x, pi: 3 * np.outer(x, x), "the sum 1.*at most 1"),
        (lambda x, pi: np.outer(x, x) * np.nan, r"T\[0, 1\] is nan"),
        (lambda x, pi: x, "a 2 × 2 array"),
        (lambda x, pi: None, "a 2 × 2 array"),
    ],
)
def test_what_is_no_probability_is_refused_with_the_state_and_the_entry(function, message):
    with pytest.raises(ValueError, match=message):
        rn.Model(GAMES["two"], rn.TransitionRule(function))


def test_a_fault_that_only_a_run_meets_is_refused_there():
    def holed(x, payoffs):
        return np.outer(x, np.ones(2)) * (-1.0 if abs(x[0] - 0.373) < 1e-6 else 0.5)

    model = rn.Model(GAMES["two"], rn.TransitionRule(holed), N=1000)
    for method in ("ibs", "exact"):
        with pytest.raises(ValueError, match=r"x = \[0.373, 0.627\].*T\[0, 1\] is -"):
            rn.ensemble(model, [0.3, 0.7], t_max=5, method=method, runs=2, progress=False)


def test_missing_parameters_randomness_and_change_are_noticed():
    with pytest.raises(TypeError, match="level"):
        rn.TransitionRule(aspiration, {"w": 1})
    rng, outer = np.random.default_rng(1), {"pace": 0.5}
    random = rn.TransitionRule(lambda x, pi: np.outer(x, [1, 1]) * rng.random())
    with pytest.warns(rn.FunctionWarning, match="random"):
        rn.stationary(rn.Model(GAMES["two"], random, 5), method="exact")
    rule = rn.TransitionRule(lambda x, pi: np.outer(x, [1, 1]) * outer["pace"])
    model = rn.Model(GAMES["two"], rule, 5)
    outer["pace"] = 0.25
    with pytest.warns(rn.FunctionWarning, match="no longer gives"):
        rn.stationary(model, method="exact")


def test_a_function_that_numba_refuses_runs_in_python():
    rule = rn.TransitionRule(lambda x, payoffs: np.outer(x, softmax(payoffs)))
    model, options = rn.Model(GAMES["two"], rule, 10), {"t_max": 2, "points": 2}
    with pytest.warns(rn.SlowFunctionWarning):
        found = rn.ensemble(model, [10, 0], method="ibs", seed=1, progress=False, **options)
    truth = rn.ensemble(model.replace(rule=rn.Logit()), [10, 0], **options)
    within(found.mean, found.mean_error, truth.mean)


def test_the_transition_matrix_refuses_a_lattice_that_does_not_fit():
    with pytest.raises(rn.Refusal, match=r"transition matrix.*GB of memory"):
        rn.Model(GAMES["four"], N=10**5).transition_matrix()
