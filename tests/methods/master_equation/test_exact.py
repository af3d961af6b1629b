import threading

import mpmath
import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.master_equation import chain, exact, size_limits
from rpsnoise.model.inputs.simplex import lattice
from rpsnoise.runtime import control
from tests import master_equation as master
from tests.exact_field import exact_field

PAPER = rn.rock_scissors_paper(1.4)
WELL = rn.MatrixGame([[0, 1.3, 1], [1, 0, 1], [1, 1, 0]])
HAWK_DOVE = rn.MatrixGame([[-1, 2], [0, 1]])
RULES = [
    rn.LocalUpdate(0.1, alpha=0.5),
    rn.Fermi(20),
    rn.Imitation(),
    rn.Proportional(2),
    rn.Moran(0.3),
    rn.LinearMoran(0.2),
    rn.PairwiseRule(lambda model, focal: 0.9 if model > focal else 0.05),
]


def close(found, expected, digits=10):
    np.testing.assert_allclose(found, expected, rtol=10.0**-digits, atol=1e-100 * (digits > 9))


# From a sparse LU solve of the master equation, and for the stiff ones from state elimination.
@pytest.mark.parametrize(
    ("game", "rule", "counts", "probability", "time"),
    [
        (PAPER, rn.LocalUpdate(), (6, 4, 2), [0.59290258, 0.27711654, 0.12998087], 14.237626),
        (PAPER, rn.LocalUpdate(), (150, 100, 50), [0.67694752, 0.013693161, 0.30935932], 190.03713),
        (PAPER, rn.Fermi(1), (30, 20, 10), [0.71949325, 0.052620881, 0.22788587], 37.775587),
        (PAPER, rn.Imitation(), (30, 20, 10), [0.60712921, 0.14022812, 0.25264267], 35.942366),
        (PAPER, rn.Moran(0.3), (30, 20, 10), [0.71256999, 0.13074996, 0.15668005], 22.310168),
        (PAPER, rn.LinearMoran(0.2), (30, 20, 10), [0.65883033, 0.20405983, 0.13710984], 28.227314),
        (WELL, rn.Fermi(3), (20, 20, 20), [0.91679931, 1.2237631e-05, 0.083188456], 7.6329758e17),
        (WELL, rn.Fermi(10), (20, 20, 20), [0.99853733, 1.8366262e-16, 0.001462671], 8.320367e59),
    ],
)
def test_known_absorption(game, rule, counts, probability, time):
    found = exact.absorption_at(rn.Model(game, rule, N=sum(counts)), counts)
    close([*found.probability, found.time], [*probability, time], 7)


@pytest.mark.parametrize(
    ("matrix", "rule", "N", "probability"),
    [
        ([[-0.5, 2], [0, 0]], rn.Fermi(1), 100, 0.8641155742462664),  # EGTtools
        ([[1, -1], [2, 0]], rn.Fermi(0.1), 50, 0.0006059821672805591),  # pyegt
        ([[2, 1], [3, 0]], rn.Moran(1), 4, 0.16129032258064516),  # Nashpy
    ],
)
def test_invasions_match_other_packages(matrix, rule, N, probability):
    model = rn.Model(rn.MatrixGame(matrix), rule, N, self_interaction=False)
    close(exact.absorption_at(model, [1, N - 1]).probability[0], probability)


@pytest.mark.parametrize(
    ("model", "mean", "std"),
    [
        (rn.Model(PAPER, N=100, mu=1e-4), [0.41364974, 0.44513095], [0.4859773, 0.49209323]),
        (rn.Model(PAPER, N=100, mu=0.1), [0.30731725, 0.47173415], [0.092658039, 0.098930977]),
        # EGTtools
        (
            rn.Model(PAPER, rn.Fermi(1), 100, 0.01, False),
            [0.487193, 0.345663],
            [0.229148, 0.231007],
        ),
    ],
)
def test_known_stationary_states(model, mean, std):
    counts, probability = exact.stationary_state(model)
    x = counts[:, :2] / model.N
    found = [probability @ x, np.sqrt(probability @ (x - probability @ x) ** 2)]
    np.testing.assert_allclose(found, [mean, std], atol=1e-8 if model.self_interaction else 1e-6)


SMALL = [rn.Model(PAPER, rule, 7, self_interaction=i % 2 == 0) for i, rule in enumerate(RULES)] + [
    rn.Model(rn.MatrixGame(np.random.default_rng(0).normal(size=(5, 5))), rn.Fermi(2), 3),
    rn.Model(rn.GroupGame(lambda i, others: others[0] - 1.5 * (i == 0), 4, 3), rn.Fermi(), 4),
    rn.Model(rn.FunctionGame(lambda x: np.sin(5 * x), 2), rn.Moran(0.4), 30),
]


@pytest.mark.slow
@pytest.mark.parametrize("model", SMALL, ids=lambda model: type(model.rule).__name__)
def test_every_start_and_state_against_the_master_equation(model):
    field = exact_field(model)
    for counts, probability, time, conditional in zip(*master.absorption(model), strict=True):
        for found in field.at(np.array(counts) / model.N), exact.absorption_at(model, counts):
            close([*found.probability, found.time], [*probability, time])
            known = ~np.isnan(conditional)
            close(found.conditional_time[known], conditional[known])
            assert np.isnan(found.conditional_time[np.array(counts) == 0]).all()
    for mu in 1e-14, 0.3:
        with mpmath.workdps(150):
            states, rows = master.generator(model.replace(mu=mu))
            expected = master.stationary(rows).astype(float)
        counts, probability = exact.stationary_state(model.replace(mu=mu))
        assert np.array_equal(counts, states)
        close(probability, expected, 9)


def test_neutral_drift_of_many():
    N, counts = 200_000, np.array([1, 199_999])
    found = exact.absorption_at(rn.Model(rn.MatrixGame(np.zeros((2, 2))), N=N), counts)
    close(found.probability, counts / N)
    close([found.time, found.conditional_time[0]], [2 * (1 / np.arange(1, N)).sum(), 2 * (N - 1)])


def test_a_probability_that_underflows_spoils_nothing_else():
    model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.Fermi(0.5), N=20_000)
    fitter, weaker = (exact.absorption_at(model, c) for c in ([1, 19_999], [19_999, 1]))
    close(fitter.probability[0], 1 - np.exp(-0.5))
    assert weaker.probability.tolist() == [pytest.approx(1, abs=1e-10), 0]
    # Either mutant takes the same time, given that it takes over.
    close(weaker.conditional_time[1], fitter.conditional_time[0])


def test_a_time_beyond_the_floats_is_announced_and_the_probabilities_stay_right():
    # The potential is symmetric but for the payoff 0.01, which tilts it by w · 0.01 a step.
    model = rn.Model(rn.MatrixGame([[0.01, 1.01], [1, 0]]), rn.Fermi(1), N=5000)
    with pytest.warns(UserWarning, match="exceeds 1e308"):
        found = rn.absorption(model, [2500, 2500], method="exact")
    weights = [
        mpmath.exp(i * (i + 1) / mpmath.mpf(5000) - i * mpmath.mpf("1.01")) for i in range(5000)
    ]
    assert found.time == np.inf
    close(found.probability[1], float(sum(weights[2500:]) / sum(weights)), 9)


def test_fermi_rates_that_underflow_still_decide():
    # Stepping away from the middle has odds of e^−1000 or so, and one side is easier by e^−2.
    model = rn.Model(rn.MatrixGame([[0, 2001], [2000, 0]]), rn.Fermi(1), N=4)
    with pytest.warns(UserWarning, match="exceeds 1e308"):
        found = rn.absorption(model, [2, 2], method="exact")
    close(found.probability[0], 1 / (1 + np.exp(-1.5)))


def test_wells_that_are_e1000_apart_share_the_time_by_symmetry():
    model = rn.Model(rn.MatrixGame(np.eye(3)), rn.Fermi(100), N=150, mu=1e-14)
    counts, probability = exact.stationary_state(model)
    close(probability @ counts / 150, np.full(3, 1 / 3))


def test_stationary_weights_that_span_more_than_the_floats():
    # When every change is a mutation, individuals are independent.
    counts, probability = exact.stationary_state(rn.Model(HAWK_DOVE, N=4000, mu=1))
    expected = [float(mpmath.binomial(4000, int(X)) / 2**4000) for X in counts[:, 0]]
    np.testing.assert_allclose(probability, expected, rtol=1e-10, atol=1e-300)


def test_a_chain_that_cannot_absorb_says_so_only_where_it_cannot():
    game = rn.MatrixGame([[-1, 2, 0], [0, 1, 0], [-3, -3, 3]])
    model = rn.Model(game, rn.Imitation(), N=20)
    field = exact_field(model)
    for ask in lambda: field.at([0.5, 0.45, 0.05]), lambda: exact.absorption_at(model, [3, 17, 0]):
        with pytest.raises(ValueError, match="cannot absorb"):
            ask()
    assert field.at([0.05, 0.05, 0.9]).probability.tolist() == [0, 0, pytest.approx(1)]
    assert np.isnan(field.values(np.array([[0.5, 0.5, 0], [1, 0, 0]]))[1]).tolist() == [True, False]


def test_an_impossible_move_at_the_largest_w_stays_impossible():
    model = rn.Model(rn.MatrixGame([[0.7, 0.7], [0.2, 0.2]]), rn.LocalUpdate(1.0), N=50)
    assert all(exact.absorption_at(model, [X, 50 - X]).probability[1] == 0 for X in range(1, 50))


def test_a_face_of_many_types_is_solved_alone():
    matrix = np.random.default_rng(1).normal(size=(200, 200))
    counts = np.zeros(200, dtype=int)
    counts[[7, 90]] = 1, 299
    whole = exact.absorption_at(rn.Model(rn.MatrixGame(matrix), rn.Fermi(0.1), 300), counts)
    face = rn.Model(rn.MatrixGame(matrix[np.ix_([7, 90], [7, 90])]), rn.Fermi(0.1), 300)
    close(whole.probability[[7, 90]], exact.absorption_at(face, [1, 299]).probability)


@pytest.mark.parametrize("d", [2, 3, 4])
def test_values_between_states_are_linear(d):
    field = exact_field(rn.Model(rn.MatrixGame(np.zeros((d, d))), N=7))
    x = np.vstack([np.random.default_rng(0).dirichlet(np.full(d, 0.5), 200), lattice(14, d) / 14])
    probability, time = field.values(x)[:2]
    np.testing.assert_allclose(probability, x, atol=1e-13)
    between = field.between(x[0])
    close([between.time, between.probability @ between.conditional_time], time[0])


@pytest.mark.parametrize(("N", "d"), [(10**12, 2), (10**5, 3), (1000, 4), (10**8, 200)])
def test_a_huge_lattice_is_refused_before_it_is_built(N, d, monkeypatch):
    monkeypatch.setattr(exact, "lattice", None)
    model = rn.Model(rn.MatrixGame(np.eye(d)), N=N)
    with pytest.raises(ValueError, match=r"too large.*memory"):
        exact_field(model)
    with pytest.raises(ValueError, match="too large"):
        exact.stationary_state(model.replace(mu=0.01))


def test_hopeless_work_is_refused_whatever_the_memory(monkeypatch):
    monkeypatch.setattr(size_limits, "free_memory", lambda: 1e15)
    with pytest.raises(ValueError, match="minutes"):
        size_limits.require("it", size_limits.cost(60, 5))


def test_the_free_memory_counts(monkeypatch):
    monkeypatch.setattr(size_limits, "free_memory", lambda: 5e7)
    with pytest.raises(ValueError, match=r"0\.05 GB are free"):
        exact_field(rn.Model(PAPER, N=400))


@pytest.mark.parametrize(("N", "d"), [(200, 3), (30, 4), (14, 5), (10, 6), (6, 10), (3, 20)])
def test_the_estimate_of_memory_is_close_and_errs_upwards(N, d):
    plan = chain.layout(lattice(N, d))
    held = 32 * plan.entries + 16 * plan.space + 5 * plan.targets.nbytes
    assert held < size_limits.cost(N, d).memory < 2 * held


def test_rates_without_eight_digits_are_refused():
    with pytest.raises(ValueError, match="Imitation"):
        exact_field(rn.Model(PAPER, rn.Fermi(1e12), N=12))
    with pytest.raises(ValueError, match="underflow"):
        exact.stationary_state(rn.Model(PAPER, N=12, mu=1e-320))


@pytest.mark.parametrize("mu", [0, 0.01])
def test_a_long_solve_reports_its_progress(mu, monkeypatch):
    shares = []
    monkeypatch.setattr(exact.parallel, "report", shares.append)
    monkeypatch.setattr(chain, "_SLICE", 50_000)
    (exact.stationary_state if mu else exact_field)(rn.Model(PAPER, N=100, mu=mu))
    assert shares == sorted(shares) and shares[-1] <= 1
    assert np.diff([0, *shares, 1]).max() < 0.2


def test_a_solve_can_be_cancelled():
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(control.Cancelled), control.scope(cancel):
        exact_field(rn.Model(PAPER, N=100))
