"""Every sampler against `exact`: its bias, and how often its error bars cover the truth.

Run with -s for the figures. A score is an estimate's distance from the truth in standard errors.
"""

import itertools

import numpy as np
import pytest
from scipy import stats

import rpsnoise as rn
from rpsnoise.model.inputs.simplex import round_to_lattice
from rpsnoise.runtime import control
from tests.definition import GAMES, RULES, within


def weakened(rule, factor):
    """The rule with less selection, so that a larger population still absorbs."""
    if isinstance(rule, rn.Proportional):
        return rn.Proportional(rule.baseline / factor)
    if isinstance(rule, rn.LocalUpdate):
        return rn.LocalUpdate(rule.w * factor, rule.alpha)
    return type(rule)(rule.w * factor) if hasattr(rule, "w") else rule


def grid(sizes, mutants=(0,)):
    """The rules of imitation and of birth on every kind of game, with the two conventions in turn.

    `mutants` is μN.
    """
    rules = [rule for rule in RULES.values() if not rule.revises]
    cases = itertools.product(GAMES.values(), rules, sizes, mutants)
    for number, (game, rule, N, muN) in enumerate(cases):
        N = min(N, 60) if game.n_types == 4 else N
        convention = bool(np.random.default_rng(number).integers(2))
        yield number, rn.Model(game, weakened(rule, min(1, 24 / N)), N, muN / N, convention)


def check_coverage(title, scores):
    """Within one and two errors as often as a Gaussian, and never far out."""
    scores = np.abs(scores)
    one, two = np.mean(scores < 1), np.mean(scores < 2)
    print(
        f"\n{title}: {len(scores)} estimates, {one:.1%} within one error, {two:.1%} within two, "
        f"the worst at {scores.max():.1f}"
    )
    for share, width in ((one, 1), (two, 2)):
        expected = 2 * stats.norm.cdf(width) - 1
        within(share, np.sqrt(expected * (1 - expected) / len(scores)), expected, sigmas=3.5)
    assert scores.max() < 4.8


def absorbed(method, sizes, runs):
    """Pairs of a sampled and an exact result, for the models that absorb in a sampler's time."""
    for number, model in grid(sizes):
        x0 = round_to_lattice(np.arange(2, model.game.n_types + 2), model.N)
        try:
            truth = rn.absorption(model, x0, method="exact")
        except ValueError:  # under imitation, some games never absorb
            assert isinstance(model.rule, rn.Imitation)
            continue
        # About half a second for each model.
        moves = {"ibs": model.N / 3, "euler": 100, "sde": 30, "leap": 30}[method] * truth.time
        affordable = min(runs, int(5e7 / moves))
        # No sample can tell of a slow outcome that it never meets.
        unseen = truth.probability * affordable < 5
        missed = np.nansum((truth.probability * truth.conditional_time)[unseen]) / truth.time
        if affordable >= 300 and missed < 0.01:
            with control.scope():
                found = rn.absorption(
                    model, x0, method=method, runs=affordable, seed=number, progress=False
                )
            yield found, truth


def absorption_scores(found, truth):
    """Of the type whose chance is nearest to even, and of the mean time."""
    i = abs(truth.probability - 0.5).argmin()
    times = [(found.time - truth.time) / found.time_error]
    if not 0.02 < truth.probability[i] < 0.98:
        return times
    return [(found.probability[i] - truth.probability[i]) / found.probability_error[i], *times]


def test_ibs_absorption_has_no_bias_at_any_size():
    pairs = [(f, t) for f, t in absorbed("ibs", (4, 12, 60, 120), 10_000) if not f.warnings]
    check_coverage("ibs, absorption", [z for pair in pairs for z in absorption_scores(*pair)])
    likeliest = [(f, t, t.probability.argmax()) for f, t in pairs]
    check_coverage(
        "ibs, conditional times",
        [
            (f.conditional_time[i] - t.conditional_time[i]) / f.conditional_time_error[i]
            for f, t, i in likeliest
        ],
    )


@pytest.mark.parametrize("method", ["sde", "euler"])
def test_the_langevin_equation_is_close_or_warns(method):
    """Twice the bias at which the warnings set in would be a fault in them."""
    for N in (60, 240):
        pairs = list(absorbed(method, [N], 10_000))
        smooth = [(f, t) for f, t in pairs if f.model.N == N and not f.warnings]
        chances = [abs(f.probability - t.probability).max() for f, t in smooth]
        times = [f.time / t.time - 1 for f, t in smooth]
        print(
            f"\n{method}, N = {N}, {len(smooth)} of {len(pairs)} without a warning: "
            f"probabilities within {max(chances):.4f}, "
            f"times {min(times):+.1%} to {max(times):+.1%}, in the mean {np.mean(times):+.1%}"
        )
        for found, truth in smooth:
            error = found.probability_error
            within(found.probability, error, truth.probability, bias=0.02)
            within(found.time, found.time_error, truth.time, bias=0.06 * truth.time)


@pytest.mark.parametrize("method", ["sde", "leap"])
def test_the_errors_of_an_approximation_cover_the_truth_in_a_large_population(method):
    pairs = [
        (found, truth)
        for found, truth in absorbed(method, (150, 200, 250), 1000)
        if found.model.N > 60 and not found.warnings
    ]
    check_coverage(f"{method}, absorption", [z for pair in pairs for z in absorption_scores(*pair)])


@pytest.mark.parametrize(
    ("method", "sizes", "mutants"),
    [("ibs", (12, 60), (0.03, 3)), ("leap", (150,), (0.3, 10)), ("sde", (200,), (5, 20))],
)
def test_stationary_errors_cover_the_truth(method, sizes, mutants):
    means, spreads, warned = [], [], 0
    for number, model in grid(sizes, mutants):
        if method != "ibs" and (model.N <= 60 or model.rule == rn.Imitation()):
            continue
        with control.scope():
            found = rn.stationary(model, method=method, seed=number, progress=False)
        if found.warnings:
            warned += 1
            continue
        truth = rn.stationary(model, method="exact", progress=False)
        i = truth.std.argmax()
        assert found.mean_error.max() < 0.01
        means.append((found.mean[i] - truth.mean[i]) / found.mean_error[i])
        spreads.append((found.std[i] - truth.std[i]) / found.std_error[i])
    print(f"\n{method}: {warned} came with a warning")
    assert warned < len(means) / 4
    check_coverage(f"{method}, stationary mean", means)
    check_coverage(f"{method}, stationary standard deviation", spreads)


@pytest.mark.parametrize(("method", "N", "runs"), [("euler", 10**5, 2000), ("leap", 10**7, 10**5)])
def test_single_precision_leaves_neutral_drift_fair(method, N, runs):
    """At the largest N that runs in single precision, where rounding matters most."""
    model, x0 = rn.Model(rn.MatrixGame(np.full((3, 3), 7.0)), N=N), np.array([0.1, 0.3, 0.6])
    found = rn.absorption(model, x0, method=method, runs=runs, seed=1)
    within(found.probability, found.probability_error, x0)
    within(found.time, found.time_error, -2 * N * ((1 - x0) * np.log(1 - x0)).sum())
