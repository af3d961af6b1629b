"""One tick of each sampler, many times over, against T from the definition."""

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.sparse.linalg import expm_multiply

import rpsnoise as rn
from rpsnoise.methods.sampling.batches import Batch
from rpsnoise.methods.sampling.schemes import euler_steps, langevin_steps, leaps, single_events
from rpsnoise.model.inputs.simplex import lattice
from rpsnoise.runtime import control
from tests import definition
from tests.definition import GAMES, RULES

COUNTS = {2: [5, 7], 3: [3, 5, 4], 4: [2, 4, 1, 5]}
CASES = [(game, rule, rule != "fermi") for game in GAMES for rule in RULES]
CASES += [("three", rule, False) for rule in ("local", "moran")] + [("group", "local", False)]


def changes(model, scheme, x, runs, lone=False, ticks=1):
    batch = Batch(model, scheme, np.tile(x, (runs, 1)), seed=3, lone=lone)
    return batch.run([ticks]).record[:, 0] - x


def check_moments(change, mean, covariance, relative_bias, sharp=True):
    centred = (change - change.mean(axis=0))[:, :-1]
    products = centred[:, :, None] * centred[:, None, :]
    for sample, truth in ((change, mean), (products, covariance)):
        error = sample.std(axis=0) / np.sqrt(len(sample))
        if sharp or sample is products:
            assert 4.5 * error.max() < 0.05 * abs(truth).max()  # so that 10 % off would fail
        bias = relative_bias * abs(truth).max()
        definition.within(sample.mean(axis=0), error, truth, bias=bias)


def check_individual_step(model, counts, lone):
    counts, d = np.array(counts), len(counts)
    change = np.round(12 * changes(model, single_events(model), counts / 12, 30_000, lone))
    assert set(abs(change).sum(axis=1)) == {0, 2}
    found = np.bincount(change.argmin(axis=1) * d + change.argmax(axis=1), minlength=d * d)
    expected = definition.rates(model, counts).ravel()
    expected[0] = 1 - expected.sum()  # steps without a change land here
    assert not found[expected == 0].any()
    assert stats.chisquare(found[expected > 0], 30_000 * expected[expected > 0]).pvalue > 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("lone", [False, True])
@pytest.mark.parametrize(("game", "rule", "self_interaction"), CASES)
def test_one_individual_step_has_the_probabilities_T(game, rule, self_interaction, lone):
    model = rn.Model(GAMES[game], RULES[rule], 12, 0.1, self_interaction)
    check_individual_step(model, COUNTS[model.game.n_types], lone)


@pytest.mark.parametrize(
    ("counts", "mu"),
    [(np.roll([0, 5, 7], turn), mu) for turn in range(3) for mu in (0, 0.3)]
    + [(np.roll([0, 0, 12], turn), 0.3) for turn in range(3)],
)
@pytest.mark.parametrize("rule", ["local", "fermi", "moran", "logit", "aspiration"])
def test_one_individual_step_on_the_boundary(rule, counts, mu):
    check_individual_step(rn.Model(GAMES["three"], RULES[rule], 12, mu), counts, lone=False)


@pytest.mark.slow
@pytest.mark.parametrize("lone", [False, True])
@pytest.mark.parametrize("mu", [0, 0.3])
@pytest.mark.parametrize(("game", "rule", "self_interaction"), CASES)
def test_one_euler_step_has_drift_A_and_covariance_B(game, rule, self_interaction, mu, lone):
    model = rn.Model(GAMES[game], RULES[rule], 120_000, mu, self_interaction)
    x = np.array(COUNTS[model.game.n_types]) / 12
    change = changes(model, euler_steps(model)._replace(dt=0.5), x, 30_000, lone)
    check_moments(change, 0.5 * model.drift(x), 0.5 * model.diffusion(x), 0)


@pytest.mark.parametrize("rule", ["fermi", "moran", "own", "logit", "restless"])
def test_one_step_of_each_sampler_follows_a_mutation_matrix(rule):
    model = rn.Model(GAMES["three"], RULES[rule], 12, 0.3, mutation=definition.MUTATION)
    for counts in (COUNTS[3], [12, 0, 0]):
        check_individual_step(model, counts, lone=False)
    model, x = model.replace(N=120_000), np.array(COUNTS[3]) / 12
    change = changes(model, euler_steps(model)._replace(dt=0.5), x, 30_000)
    check_moments(change, 0.5 * model.drift(x), 0.5 * model.diffusion(x), 0)


def law_after(model, counts, generations):
    """The states, and their probabilities after some time, from the master equation."""
    states = lattice(model.N, len(counts))
    T, number = model.rates(states / model.N), {tuple(X): n for n, X in enumerate(states.tolist())}
    rows, k, j = np.nonzero(T)
    after = states[rows] - np.eye(len(counts), dtype=int)[k] + np.eye(len(counts), dtype=int)[j]
    Q = sparse.csr_array((T[rows, k, j], ([number[tuple(X)] for X in after.tolist()], rows)))
    Q.resize((len(states), len(states)))
    Q = model.N * generations * (Q - sparse.diags_array(Q.sum(axis=0)))
    return states, expm_multiply(Q, 1.0 * (states == counts).all(axis=1))


@pytest.mark.slow
@pytest.mark.parametrize("lone", [False, True])
@pytest.mark.parametrize(
    ("game", "rule", "mutation"),
    [("three", "local", None), ("three", "fermi", None), ("group", "exponential", None)]
    + [("three", "restless", None)]
    + [("three", rule, definition.MUTATION) for rule in ("fermi", "moran", "own")],
)
def test_leaps_give_the_law_of_the_master_equation(game, rule, mutation, lone):
    """Of a rare type count by count, and of the common ones in mean and covariance."""
    model = rn.Model(GAMES[game], RULES[rule], 130, 0.004, mutation=mutation)
    counts, scheme = np.array([80, 48, 2]), leaps(model)
    assert scheme.has_long_steps
    change = changes(model, scheme, counts / 130, 40_000, lone, ticks=round(1.5 / scheme.tick))
    states, law = law_after(model, counts, 1.5)
    mean = law @ states
    covariance = ((states - mean).T * law @ (states - mean))[:2, :2]
    check_moments(130 * change, mean - counts, covariance, 0.005, sharp=False)
    rare = np.minimum(np.round(130 * change[:, 2] + 2), 5).astype(int)
    expected = 40_000 * np.bincount(np.minimum(states[:, 2], 5), law)
    assert stats.chisquare(np.bincount(rare), expected).pvalue > 1e-4


def test_long_steps_are_of_second_order():
    """The variance of a population that relaxes at a rate λ tends to σ²/2λ, as (λ dt)²."""
    model = rn.Model(rn.MatrixGame(np.ones((2, 2))), N=10**6, mu=0.5)
    errors = []
    for dt in (1.0, 0.5):
        with control.scope():
            scheme = langevin_steps(model, dt)
        change = changes(model, scheme, np.full(2, 0.5), 200_000, ticks=round(6 / scheme.tick))
        errors.append(change[:, 0].var() / (model.diffusion([0.5, 0.5])[0, 0] / 2) - 1)
    assert errors[0] / errors[1] == pytest.approx(4, abs=0.7)


@pytest.mark.parametrize("method", ["euler", "sde"])
def test_the_gaussian_steps_of_a_single_path_have_the_covariance_B(method):
    model = rn.Model(rn.rock_scissors_paper(), rn.LocalUpdate(0), N=1e9)
    path = rn.trajectory(model, [0.2, 0.5, 0.3], method=method, t_max=1000, points=100_001, seed=1)
    white = np.diff(path.x[:, :2], axis=0) @ np.linalg.inv(model.noise(path.x0) * 0.1)
    definition.within(np.cov(white.T), np.sqrt(2e-5), np.eye(2))
    assert stats.kstest(white.ravel(), "norm").pvalue > 1e-3


@pytest.mark.parametrize("rule", ["local", "fermi"])
@pytest.mark.parametrize("scheme_of", [euler_steps, leaps])
def test_single_precision_follows_double_precision(rule, scheme_of):
    model, x = (
        rn.Model(rn.rock_scissors_paper(), rn.LocalUpdate(), N=50_000),
        np.full((64, 3), 1 / 3),
    )
    model = model.replace(rule=rn.Fermi(0.4)) if rule == "fermi" else model
    # The two draw other random numbers, so both go without noise. Rounding must be far below it.
    scheme = scheme_of(model)
    marks = [round(100 / scheme.tick)]
    assert scheme.single_precision
    noisy = Batch(model, scheme, x, 1).run(marks).record
    model = model.replace(N=10**15)
    single = Batch(model, scheme, x, 1).run(marks).record
    double = Batch(model, scheme._replace(single_precision=False), x, 1).run(marks).record
    assert 0 < abs(single - double).max() < 1e-2 * noisy.std(axis=0).min()


def test_a_single_path_of_many_types_follows_the_drift():
    model = rn.Model(rn.MatrixGame(np.random.default_rng(1).random((37, 37))), N=1e15, mu=0.01)
    x = np.random.default_rng(2).dirichlet(np.ones(37))
    step = rn.trajectory(model, x, method="euler", t_max=0.01, points=2, seed=1).x[1] - x
    np.testing.assert_allclose(step, 0.01 * model.drift(x), atol=1e-8)
