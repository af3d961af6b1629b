"""Every rule that exists, through every method that exists. There is no list to keep up here.

The truth is T from the slow definition, which takes none of a rule's shortcuts, and the master
equation on it.
"""

import itertools
from contextlib import nullcontext
from functools import cache, partial

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import rpsnoise as rn
from rpsnoise.methods.choice import METHODS
from rpsnoise.methods.sampling.samplers import Sampler
from rpsnoise.model.inputs.simplex import lattice
from rpsnoise.model.rules import transitions
from rpsnoise.model.rules.built_in import ALL_RULES
from rpsnoise.runtime import control
from rpsnoise.runtime.refusals import Unresolved
from tests import definition
from tests.definition import GAMES, brings_types_back, within

HAWK_DOVE = rn.MatrixGame([[-0.6, 0.6], [0, 0.3]])
EXAMPLES = [rule for kind in ALL_RULES for rule in definition.examples_of(kind)]
every_rule = pytest.mark.parametrize("rule", EXAMPLES, ids=lambda rule: rule.name)


@pytest.mark.parametrize("kind", ALL_RULES)
def test_it_is_exported_and_has_a_title(kind):
    assert getattr(rn, kind.__name__) is kind and kind.__name__ in rn.__all__
    assert kind.title and len(kind.declared()) <= 2


@every_rule
@pytest.mark.parametrize("game", ["three", "group", "function"])
@pytest.mark.parametrize("mutation", [None, definition.MUTATION])
def test_its_rates_and_exact_answers_are_those_of_the_definition(rule, game, mutation):
    model = rn.Model(GAMES[game], rule, 6, 0.1, self_interaction=False, mutation=mutation)
    states = lattice(6, 3)
    slow = [definition.rates(model, counts) for counts in states]
    np.testing.assert_allclose(model.rates(states / 6), slow, atol=1e-14)
    shares = rn.stationary(model, method="exact").probability
    Q = definition.generator(model)
    np.testing.assert_allclose(shares @ Q, 0, atol=1e-14)
    counts, P = model.transition_matrix()
    np.testing.assert_array_equal(counts, states)
    np.testing.assert_allclose(P.toarray(), np.eye(len(Q)) + Q, atol=1e-14)
    later = rn.ensemble(model, states[9], t_max=2, method="exact").probability[-1]
    np.testing.assert_allclose(later, np.linalg.matrix_power(P.toarray(), 12)[9], atol=1e-14)


@every_rule
def test_without_mutation_it_either_absorbs_or_has_a_stationary_state(rule):
    model = rn.Model(GAMES["three"], rule, 6)
    if not brings_types_back(rule):
        with pytest.raises(rn.Refusal, match="stationary needs mu > 0"):
            rn.stationary(model)
        assert rn.trajectory(model, [6, 0, 0], method="ibs").absorbed == 0
        return
    for question in (rn.absorption, rn.fixation, rn.absorption_map):
        with pytest.raises(rn.Refusal, match="no type is ever lost for good"):
            question(model)
    shares = rn.stationary(model, method="exact").probability
    np.testing.assert_allclose(shares @ definition.generator(model), 0, atol=1e-14)
    path = rn.trajectory(model, [6, 0, 0], method="ibs", seed=1)
    assert path.absorbed is None and path.t[-1] == 500 and path.x.max(axis=0).all()


@every_rule
def test_what_it_claims_is_true(rule):
    model = rn.Model(GAMES["three"], rule, 100)
    x = np.random.default_rng(1).dirichlet(np.ones(3), 50)
    pi, T = model.payoffs(x), model.rates(x)
    gain = pi[:, 1] - pi[:, 0]
    forth, back = T[:, 0, 1] / (x[:, 0] * x[:, 1]), T[:, 1, 0] / (x[:, 0] * x[:, 1])
    if rule.constant_sum:
        assert rule.pairwise and forth + back == pytest.approx(rule.constant_sum)
    if rule.linear_slope is not None:
        assert forth == pytest.approx(rule.constant_sum * (0.5 + rule.linear_slope * gain))
    if rule.shortcuts.exponential_odds:
        assert forth / back == pytest.approx(np.exp(rule.w * gain))
    if rule.shortcuts.shift_invariant:
        shifted = model.replace(game=rn.MatrixGame(model.game.matrix + 3))
        assert shifted.rates(x) == pytest.approx(T)
    if rule.shortcuts.better_spreads:
        assert (np.sign(forth - back) == np.sign(gain)).all()
    if rule.shortcuts.replicator_orbits:
        speed = model.drift(x) / (x * (pi - np.vecdot(x, pi)[:, None]))
        assert speed.min() > 0 and speed == pytest.approx(speed[:, :1] + 0 * speed)
    if rule.shortcuts.tends_to_imitation:
        steep = model.replace(rule=rule.softened(1e7))
        assert steep.rates(x) == pytest.approx(model.replace(rule=rn.Imitation()).rates(x))
    if rule.shortcuts.logit:
        assert T[:, 2, 1] / T[:, 2, 0] == pytest.approx(np.exp(rule.w * gain))
    assert model.arising.any_type == brings_types_back(rule)
    if (growth := rule.growth(x, pi)) is not None:
        assert x * growth.value == pytest.approx(model.drift(x))


@every_rule
def test_its_range_is_valid_to_the_very_end(rule):
    model = rn.Model(GAMES["three"], rule, 100)
    bounds = model.rule.bounds(model.payoff_range)
    for name in model.rule.parameters.keys() & {"w", *bounds}:
        above, at_most, below = bounds[name][:3] if name in bounds else (-np.inf, np.inf, np.inf)
        value = above + 1e-9 if above > -np.inf else min(at_most, 0.999999 * below, 1e6)
        T = model.replace(rule=model.rule.replace(**{name: value})).rates(lattice(20, 3) / 20)
        assert T.min() >= 0 and T.sum(axis=(1, 2)).max() <= 1 + 1e-12


@pytest.mark.slow
@every_rule
@pytest.mark.parametrize("game", [HAWK_DOVE, GAMES["three"]], ids=["two", "three"])
@pytest.mark.parametrize("mu", [0, 0.1])
def test_the_drift_vanishes_at_its_fixed_points(rule, game, mu):
    model, d = rn.Model(game, rule, 100, mu), game.n_types
    points = rn.fixed_points(model)
    assert points
    for point in (point for point in points if point.kind != "not differentiable"):
        assert abs(model.drift(point.x)).max() < 1e-10
        # One-sided differences of second order, which stay in the simplex also on its boundary.
        others = np.arange(d) != point.x.argmax()
        shifts = 1e-6 * (np.eye(d)[others] - np.eye(d)[~others])
        near, far = (model.drift(point.x + n * shifts)[:, others] for n in (1, 2))
        slopes = (4 * near - far) / 2e-6
        assert np.poly(point.eigenvalues) == pytest.approx(np.poly(slopes), rel=1e-5)


@every_rule
@pytest.mark.parametrize("game", [HAWK_DOVE, GAMES["three"]], ids=["two", "three"])
def test_without_mutation_it_rests_in_the_corners_and_where_the_flow_on_an_edge_turns(rule, game):
    model, corners = rn.Model(game, rule, 100), np.eye(game.n_types)
    found = np.array([point.x for point in rn.fixed_points(model)])
    at_rest = [corner for corner in corners if not model.drift(corner).any()]
    assert sorted(map(tuple, found[found.max(axis=1) == 1])) == sorted(map(tuple, at_rest))
    if brings_types_back(rule):  # the flow leaves the edges
        return
    share = np.linspace(0, 1, 102)[1:-1, None]
    for k, j in itertools.combinations(range(game.n_types), 2):
        signs = np.sign(model.drift(share * corners[k] + (1 - share) * corners[j])[:, k])
        on_edge = ((found > 0) == (corners[k] + corners[j] > 0)).all(axis=1)
        assert on_edge.sum() == np.count_nonzero(np.diff(signs))


@pytest.mark.parametrize("rule", [r for r in EXAMPLES if not brings_types_back(r)], ids=str)
def test_the_fate_of_one_mutant_is_that_of_the_definition(rule):
    N = 6
    model, states = rn.Model(GAMES["three"], rule, N, self_interaction=False), lattice(N, 3)
    with control.scope():  # there may be no abundances
        found = rn.fixation(model)
    Q = definition.generator(model)
    in_the_end = np.linalg.matrix_power(np.eye(len(Q)) + Q, 2**20)
    for resident, mutant in itertools.permutations(range(3), 2):
        start = (states[:, resident] == N - 1) & (states[:, mutant] == 1)
        wins = in_the_end[:, states[:, mutant] == N][:, 0]
        assert found.probability[resident, mutant] == pytest.approx(wins[start][0], rel=1e-8)
        open_ = (wins > 0) & (states[:, mutant] < N)
        steps = np.full(len(Q), np.nan)
        steps[open_] = np.linalg.solve(Q[np.ix_(open_, open_)], -wins[open_]) / wins[open_]
        time = pytest.approx(steps[start][0] / N, rel=1e-8, nan_ok=True)
        assert found.conditional_time[resident, mutant] == time


@cache
def exact(question, model, x0):
    return question(model, x0, method="exact", progress=False)


def check_absorption(method, model, x0):
    found = rn.absorption(model, x0, method=method, runs=1500, seed=1, progress=False)
    if not found.warnings:
        truth = exact(rn.absorption, model, x0)
        within(found.probability, found.probability_error, truth.probability, bias=0.003)
        within(found.time, found.time_error, truth.time, bias=0.02 * truth.time)
        assert 4.5 * found.time_error < 0.1 * truth.time or model.game.n_types == 2
    return found


def check_stationary(method, model, x0):
    length = {"t_max": 300} if isinstance(METHODS[method], Sampler) else {}
    found = rn.stationary(model, x0, method=method, seed=1, progress=False, **length)
    if not found.warnings:
        truth = exact(rn.stationary, model, None)
        # Euler's steps warn of a bias from 5 % on; all others must be right to 1 %.
        share = 0.05 if getattr(METHODS[method], "first_order", False) else 0.01
        limit = share * truth.std + 2 * model.mu * model.N * (model.mu < 1e-6)
        within(found.mean, found.mean_error, truth.mean, bias=limit)
        within(found.std, found.std_error, truth.std, bias=limit)
    return found


def check_trajectory(method, model, x0):
    """A large population follows the drift."""
    found = rn.trajectory(model, x0, method=method, t_max=2, points=5, seed=1, progress=False)
    flow = solve_ivp(lambda t, x: model.drift(x), (0, 2), x0, t_eval=found.t, rtol=1e-8).y.T
    assert abs(found.x - flow).max() < 0.05 * abs(flow[-1] - flow[0]).max()
    return found


def check_ensemble(method, model, x0):
    ask = partial(rn.ensemble, model, x0, t_max=3, points=4, progress=False)
    found, truth = ask(method=method, runs=4000, seed=1), ask(method="exact")
    if not found.warnings:
        share = 0.05 if getattr(METHODS[method], "first_order", False) else 0.01
        within(found.mean, found.mean_error, truth.mean, bias=share * truth.std + 1e-12)
        within(found.std, found.std_error, truth.std, bias=share * truth.std + 1e-12)
        within(found.fixed, found.fixed_error, truth.fixed, bias=0.005)
        assert (4.5 * found.std_error[-1] < 0.1 * truth.std[-1]).any()
    return found


QUESTIONS = {
    "absorption": (check_absorption, [("three", 126, 0, (42, 42, 42)), ("two", 400, 0, (2, 398))]),
    "stationary": (
        check_stationary,
        [("two", 2000, 0.1, None), ("three", 126, 0.1, None), ("three", 9, 1e-9, None)],
    ),
    "trajectory": (check_trajectory, [("two", 10**6, 0.02, (0.3, 0.7))]),
    "ensemble": (check_ensemble, [("two", 1000, 0, (400, 600)), ("three", 150, 0.05, (150, 0, 0))]),
}


def lacks_stable_point(rule, game, mu):
    """Almost without mutation three types spiral outwards, unless the rule stirs them. Where a
    rule jumps, their drift does."""
    spirals = mu < 1e-6 and not brings_types_back(rule)
    return game == "three" and (spirals or rule.steepness == np.inf)


@pytest.mark.slow
@every_rule
@pytest.mark.parametrize("method", METHODS)
def test_each_method_agrees_with_the_master_equation_or_says_that_it_cannot(rule, method):
    vouched = 0
    for question, (check, cases) in QUESTIONS.items():
        for game, N, mu, x0 in cases if METHODS[method].answers(question) else ():
            model = rn.Model(GAMES[game], rule, N, mu)
            if brings_types_back(rule) and question == "absorption":
                continue
            if brings_types_back(rule) and 0 < mu < 1e-6:
                model = model.replace(mu=0, N=126)
            expected = nullcontext()
            if method == "linear" and lacks_stable_point(rule, game, mu):
                expected = pytest.raises(Unresolved, match="stable")
            if method == "rare" and brings_types_back(rule):
                expected = pytest.raises(rn.Refusal, match="brings absent types back")
            with control.scope(), expected:
                vouched += not check(method, model, x0).warnings
    if method in ("leap", "ibs", "exact"):
        assert vouched > 4
    elif method != "rare" or not brings_types_back(rule):
        assert vouched


def test_the_exponential_moran_process_has_its_published_values():
    game = rn.MatrixGame([[1, -1], [2, 0]])
    model = rn.Model(game, rn.ExponentialMoran(0.1), 50, self_interaction=False)
    assert rn.fixation(model).probability[1, 0] == pytest.approx(0.0006059821672805591, rel=1e-12)
    (point,) = rn.fixed_points(rn.Model(rn.catalogue["hawk-dove"], rn.ExponentialMoran(1), mu=0.1))
    assert point.x[0] == pytest.approx(0.37753, abs=5e-6)


def test_a_subclass_with_a_formula_of_its_own_is_refused():
    class Clipped(rn.Fermi):
        @staticmethod
        def formula(rule, model, focal, meet):
            return np.clip(model - focal, 0, 1)

    class Renamed(rn.Fermi):
        pass

    with pytest.raises(TypeError, match="give a function to PairwiseRule"):
        rn.Model(HAWK_DOVE, Clipped())
    assert transitions.kind_of(Renamed()) == transitions.kind_of(rn.Fermi())
