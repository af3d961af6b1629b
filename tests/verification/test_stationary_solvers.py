"""`pde` and `linear` against the master equation, in random models. Run with -s for the figures."""

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.model.games.payoff_range import PayoffRange
from rpsnoise.model.rules.built_in import NAMED_RULES
from rpsnoise.runtime import control
from rpsnoise.runtime.refusals import Unresolved

SIZES = {2: [30, 300, 3000, 50_000, 100_000], 3: [160, 250, 400], 4: [20, 30]}


def random_model(random, d, turn, sizes):
    """Every rule in turn, with selection from weak to strong and μN from 0.001 to 1000."""
    N, self_interaction = int(random.choice(sizes)), bool(random.random() < 0.7)
    classics = [game for game in rn.catalogue.values() if game.n_types == d]
    matrix = random.normal(size=(d, d)).round(1)
    games = [random.choice(classics), rn.MatrixGame(matrix), rn.MatrixGame(matrix - 2 * np.eye(d))]
    game = random.choice(games + [rn.rock_scissors_paper(random.uniform(0, 2))] * (d == 3))
    payoffs = PayoffRange(game, 0 if self_interaction else 1 / N)
    rule, w = list(NAMED_RULES.values())[turn % len(NAMED_RULES)](), 10 ** random.uniform(-2, 0.7)
    for name, bounds in {"w": None, **rule.bounds(payoffs)}.items():
        if bounds is not None and bounds.above > -np.inf:
            rule = rule.replace(**{name: bounds.above + 0.5 / w})
        elif name in rule.parameters:
            limit = np.inf if bounds is None else 0.9 * min(bounds.at_most, bounds.below)
            rule = rule.replace(w=min(w, limit))
    mutation = random.dirichlet(np.ones(d), d) if random.random() < 0.3 else None
    mu = min(10 ** random.uniform(-3, 3) / N, random.uniform(0.1, 0.9))
    return rn.Model(game, rule, N, mu, self_interaction, mutation)


def compared(model, method, truth):
    """None for a refusal or a warning. Else the errors, and the largest over its estimate."""
    try:
        with control.scope() as warnings:
            found = rn.stationary(model, method=method, progress=False)
    except Unresolved:
        return None
    if warnings:
        return None
    mean, std = abs(found.mean - truth.mean), abs(found.std - truth.std)
    share = max((mean / (found.mean_error + 1e-12)).max(), (std / (found.std_error + 1e-12)).max())
    if share > 1:
        print(f"{method}: {share:.2f} times its estimate, {mean.max():.1e}, for {model}")
    return mean.max(), (std / truth.std).max(), share


@pytest.mark.parametrize(("d", "count"), [(2, 140), (3, 84), (4, 35)])
def test_errors_are_small_and_within_their_estimates(d, count):
    random = np.random.default_rng(d)
    limits = {"linear": (0.005, 0.02)} | ({"pde": (0.002, 0.01)} if d <= 3 else {})
    rows = {method: [] for method in limits}
    for turn in range(count):
        model = random_model(random, d, turn, SIZES[d])
        truth = rn.stationary(model, method="exact", progress=False)
        for method, found in rows.items():
            if (row := compared(model, method, truth)) is not None:
                found.append(row)
    for method, found in rows.items():
        mean, std, share = np.reshape(found, (-1, 3)).T
        print(
            f"\n{method}, d = {d}: {len(found)} of {count} answered; errors up to {mean.max():.1e} "
            f"and {std.max():.2%}; {np.mean(share <= 1):.1%} within the estimate, at most "
            f"{share.max():.2f} times it"
        )
        assert mean.max() < limits[method][0] and std.max() < limits[method][1]
        assert np.mean(share <= 1) >= 0.98 and share.max() < 2


@pytest.mark.parametrize(("s", "mu"), [(1.4, 1e-6), (1.4, 1e-3), (1.4, 0.1), (0.2, 0.003)])
def test_the_papers_game_where_the_region_is_cut_down(s, mu, monkeypatch):
    # Large populations are solved on a part of the simplex. Here that starts early.
    monkeypatch.setattr("rpsnoise.methods.fokker_planck.forward._WHOLE_SIMPLEX_UP_TO", 500)
    model = rn.Model(rn.rock_scissors_paper(s), rn.Fermi(1), N=1000, mu=mu)
    mean, std, share = compared(model, "pde", rn.stationary(model, method="exact", progress=False))
    print(f"\nerrors {mean:.1e} and {std:.3%}, {share:.2f} times the estimate")
    assert share < 1
