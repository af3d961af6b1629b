"""OpenSpiel's α-rank and QuantEcon's dynamics are models of ours. Run with -s for the figures.

Both packages are in the extra `bench`. The check of a package that is absent is skipped.
"""

import itertools
import warnings

import mpmath
import numpy as np
import pytest

import rpsnoise as rn

GAME = rn.MatrixGame([[6, 0, 0], [5, 7, 5], [0, 5, 8]])
"""Some states have two best responses."""
ALPHAS = 0.01, 0.1, 1, 10, 100
RANKED = list(itertools.product((2, 3, 5, 8), (10, 50), ALPHAS))
"""The numbers of types and of individuals, and α. OpenSpiel's defaults are m = 50 and α = 100."""
MODES = pytest.mark.parametrize("local", [True, False], ids=["default", "population"])
AGREEMENT = 1e-9


def random_payoffs(d, m, alpha):
    return np.random.default_rng([d, m, ALPHAS.index(alpha)]).random((d, d))


def as_model(A, m, alpha, local):
    game = rn.MatrixGame(A - A.T if local else A)
    return rn.Model(game, rn.Fermi(alpha), N=m, self_interaction=local)


@mpmath.workdps(40)
def to_forty_digits(A, m, alpha, local):
    """α-rank by its definition: fixation probabilities [resident, mutant], and the ranking."""
    A, d = mpmath.matrix(A.tolist()), len(A)

    def advantage(resident, mutant, k):
        """Of each of k mutants over a resident."""
        if local:
            return A[mutant, resident] - A[resident, mutant]
        own = (k - 1) * A[mutant, mutant] + (m - k) * A[mutant, resident]
        other = k * A[resident, mutant] + (m - k - 1) * A[resident, resident]
        return (own - other) / (m - 1)

    rho = mpmath.zeros(d)
    for pair in itertools.permutations(range(d), 2):
        gains = itertools.accumulate(advantage(*pair, k) for k in range(1, m))
        rho[pair] = 1 / (1 + sum(mpmath.exp(-alpha * gain) for gain in gains))

    # State elimination subtracts nothing, so all digits last however small the rates are.
    rates = rho.copy()
    for last in range(d - 1, 0, -1):
        leaving = sum(rates[last, j] for j in range(last))
        for i in range(last):
            rates[i, last] /= leaving
            for j in range(last):
                rates[i, j] += rates[i, last] * rates[last, j]
    weights = [mpmath.mpf(1)]
    for last in range(1, d):
        weights.append(sum(weights[i] * rates[i, last] for i in range(last)))
    return np.array(rho.tolist(), float), np.array([w / sum(weights) for w in weights], float)


def by_openspiel(A, m, alpha, local):
    """The same from OpenSpiel, or None if it finds no single stationary distribution."""
    pytest.importorskip("open_spiel")
    from open_spiel.python.egt import alpharank

    try:
        with np.errstate(over="ignore"):
            rho, _, ranking, *_ = alpharank.compute([A], m, alpha, use_local_selection_model=local)
    except ValueError as error:
        assert "stationary distribution" in str(error)
        return None
    return rho, ranking


def distance(first, second):
    """The largest difference of a fixation probability or an abundance."""
    (rho, ranking), (other_rho, other_ranking) = first, second
    off_diagonal = ~np.eye(len(rho), dtype=bool)
    return np.abs([*(rho - other_rho)[off_diagonal], *(ranking - other_ranking)]).max()


@MODES
def test_alpha_rank_is_fixation(local):
    ours_off, agreeing, refused, wrong = [], [], [], []
    for d, m, alpha in RANKED:
        case = random_payoffs(d, m, alpha), m, alpha, local
        theirs, truth = by_openspiel(*case), to_forty_digits(*case)
        found = rn.fixation(as_model(*case), progress=False)
        ours = found.probability, found.abundance
        ours_off.append(distance(ours, truth))
        if theirs is None:
            refused.append(m * alpha)
        elif distance(theirs, truth) <= AGREEMENT:
            agreeing.append(distance(ours, theirs))
        else:
            wrong.append((m * alpha, float(distance(theirs, truth))))
    print(
        f"\n{len(agreeing)} of {len(RANKED)} agree, to {max(agreeing):.1e}. OpenSpiel refuses at "
        f"mα = {refused}; it is off at (mα, error) = {wrong}. "
        f"We are within {max(ours_off):.1e} of 40 digits."
    )
    assert max(ours_off) < 1e-11
    assert all(strength >= 500 for strength in [*refused, *dict(wrong)])


@MODES
def test_alpha_rank_is_the_stationary_state_for_rare_mutations(local):
    """A mixture can last so long that even this μ is not rare, of which `rare` then warns."""
    for d, m, alpha in RANKED:
        case = random_payoffs(d, m, alpha), m, alpha, local
        with warnings.catch_warnings(action="ignore", category=rn.ApproximationWarning):
            found = rn.stationary(as_model(*case).replace(mu=1e-30), method="rare")
        assert found.mean == pytest.approx(to_forty_digits(*case)[1], abs=1e-11)


@MODES
def test_alpha_rank_agrees_where_it_takes_its_shortcut_for_a_constant_sum(local):
    A = random_payoffs(4, 50, 0.1)
    case = A - A.T + 2, 50, 0.1, local
    found = rn.fixation(as_model(*case))
    assert distance((found.probability, found.abundance), by_openspiel(*case)) < AGREEMENT


@pytest.fixture
def game_theory():
    return pytest.importorskip("quantecon.game_theory")


def assert_steps_follow(counts, model, pace=1.0):
    """A path of counts, (n, d), steps as the model does, which it runs at this pace."""
    states, matrix = model.transition_matrix()
    chances = pace * matrix.toarray() + (1 - pace) * np.eye(len(states))
    path = (counts[:, None] == states).all(axis=2).argmax(axis=1)
    seen = np.zeros_like(chances)
    np.add.at(seen, (path[:-1], path[1:]), 1)
    expected = seen.sum(axis=1, keepdims=True) * chances
    assert not seen[chances == 0].any()
    tested = expected > 30
    scores = (seen - expected)[tested] / np.sqrt(expected * (1 - chances))[tested]
    print(f"\n{tested.sum()} transitions, off by at most {abs(scores).max():.1f} standard errors")
    assert tested.sum() > len(states) and abs(scores).max() < 4


def test_logit_dynamics(game_theory):
    N, beta = 4, 0.5
    others = np.indices((3,) * (N - 1))
    payoffs = np.array([row[others].mean(axis=0) for row in GAME.matrix])
    game = game_theory.NormalFormGame([game_theory.Player(payoffs.copy()) for _ in range(N)])
    actions = game_theory.LogitDynamics(game, beta).time_series(100_000, random_state=1)
    counts = (actions[:, :, None] == np.arange(3)).sum(axis=1)
    assert_steps_follow(counts, rn.Model(GAME, rn.Logit(beta), N, self_interaction=False))


def test_kandori_mailath_rob(game_theory):
    N, d, epsilon = 6, 3, 0.4
    dynamics = game_theory.KMR(GAME.matrix, N, epsilon)
    counts = dynamics.time_series(100_000, tie_breaking="random", random_state=1)
    mu = epsilon * (d - 1) / (d - epsilon)
    model = rn.Model(GAME, rn.BestResponse(), N, mu, self_interaction=False)
    assert_steps_follow(counts, model, pace=1 - epsilon / d)


def test_best_response_dynamics(game_theory):
    """In this game the best response cycles for ever, so one path visits many states."""
    game, N = rn.MatrixGame([[0, -1, 1], [1, 0, -1], [-1, 1, 0]]), 5
    dynamics = game_theory.BRD(game.matrix, N)
    counts = dynamics.time_series(100_000, tie_breaking="random", random_state=1)
    assert_steps_follow(counts, rn.Model(game, rn.BestResponse(), N, self_interaction=False))
