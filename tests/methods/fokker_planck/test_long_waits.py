"""`pde` where a mixture holds the population for ages, against the master equation."""

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.fokker_planck import fates
from rpsnoise.methods.fokker_planck.long_waits import bounds, stay
from rpsnoise.runtime import control
from tests.exact_field import exact_field

pytestmark = pytest.mark.filterwarnings("ignore::rpsnoise.PrecisionWarning")
PAPER = rn.Model(rn.rock_scissors_paper(1.4))
N = 330  # just beyond the sizes at which each state is a node


def two_wells(x):
    apart = x[0] - x[1]
    gain = 0.02 - 12 * apart * (apart * apart - 0.09)
    return np.array([gain, -gain, 1.5 * (0.3 - x[2])])


def cycle(x):
    offset = x - 1 / 3
    turning = np.array([x[1] - x[2] + 0.02, x[2] - x[0], x[0] - x[1]])
    return 2 * turning + 25 * offset * (0.02 - (offset * offset).sum()) / (1 + 30 * offset @ offset)


GAMES = {
    "inside": (rn.rock_scissors_paper(3), rn.Fermi(2)),
    "inside and then on edges": (rn.MatrixGame([[0, 1, 2], [2, 0, 1.5], [1, 1.2, 0]]), rn.Fermi(2)),
    "a rare way to an edge": (rn.MatrixGame([[0, 9, 0], [9, 0, 0], [0, 0, 1]]), rn.Fermi(0.3)),
    "under the Moran rule": (rn.MatrixGame([[1, 4, 3], [3, 1, 4], [5, 3, 1]]), rn.Moran(0.8)),
    "held by higher orders": (
        rn.catalogue["standard rock-paper-scissors"],
        rn.ExponentialMoran(2.5),
    ),
    "two wells inside": (rn.FunctionGame(two_wells, 3), rn.Fermi(3)),
    "a limit cycle": (rn.FunctionGame(cycle, 3), rn.Fermi(1.5)),
}


def assert_right(found, truth):
    """As accurate as promised, and within its own errors."""
    assert abs(found.log_time - truth.log_time) <= found.log_time_error
    assert found.log_time_error <= max(0.033, 0.0011 * truth.log_time)
    assert (abs(found.probability - truth.probability) <= found.probability_error).all()
    assert found.probability_error.max() < 0.006
    assert (abs(found.log_probability - truth.log_probability) <= found.log_probability_error).all()
    off = abs(found.log_conditional_time - truth.log_conditional_time)
    assert not (off > found.log_conditional_time_error).any()
    assert np.isfinite(off[truth.probability > 0.05]).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", GAMES)
def test_it_agrees_with_the_master_equation(name):
    model = rn.Model(*GAMES[name], N=N, self_interaction=name != "under the Moran rule")
    truth, field = exact_field(model), fates.absorption_field(model)
    starts = np.array([[110, 110, 110], [N - 2, 1, 1], [3, 3, N - 6], [1, 200, 129]]) / N
    starts = [*starts, np.array([0.4, N - 40.4, 40]) / N]
    assert truth.at(starts[0]).log_time > 20
    for x in starts:
        assert_right(field.at(x), truth.between(x))


@pytest.mark.slow
def test_a_map_agrees_with_the_master_equation():
    model = rn.Model(*GAMES["a rare way to an edge"], N=N)
    found, truth = (rn.absorption_map(model, method=m, mesh=30) for m in ("pde", "exact"))
    known = ~np.isnan(found.time) & (truth.time > 0)
    assert known.mean() > 0.97 and np.ptp(truth.log_time[known]) > 100
    assert abs(found.probability - truth.probability)[known].max() < 0.03
    np.testing.assert_allclose(found.log_time[known], truth.log_time[known], rtol=0.01, atol=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("N", "log_time", "first_lost"),
    [(5400, 24.0874, 0.783), (10_000, 43.5384, 0.86), (100_000, 436.15, 0.9663)],
)
def test_the_papers_figure_goes_on(N, log_time, first_lost):
    # The values are from another program, on a grid of 80 cells a side without damping. Once
    # Scissors is lost, Paper wins.
    model = PAPER.replace(N=N)
    won, lost = rn.absorption(model, method="auto"), rn.first_passage(model, below=0)
    state = rn.quasi_stationary(model)
    for found, chance in (
        (won, won.probability[2]),
        (lost, lost.probability[1]),
        (state, state.first_lost[1]),
    ):
        assert found.method == "pde" and not found.warnings
        assert (
            abs(found.log_time - log_time) <= found.log_time_error < max(0.033, 0.0011 * log_time)
        )
        assert chance == pytest.approx(first_lost, abs=0.002)
    np.testing.assert_allclose(state.probability @ state.states, state.mean, atol=1e-3)
    if N == 100_000:
        assert state.std == pytest.approx(rn.fluctuations(model).std, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        PAPER.replace(N=N),
        rn.Model(*GAMES["inside"], N=N, mu=1e-3),
        rn.Model(rn.MatrixGame([[1, 1, 1], [0.5, 0.6, 0.4], [0, 0.2, 0]]), rn.Fermi(1), N),
    ],
)
def test_the_quasi_stationary_state_agrees_with_the_master_equation(model):
    found, truth = (rn.quasi_stationary(model, method) for method in ("pde", "exact"))
    for name, limit in {"mean": 0.002, "std": 0.003, "log_time": 0.04, "first_lost": 0.005}.items():
        error = getattr(found, f"{name}_error")
        assert np.all(abs(getattr(found, name) - getattr(truth, name)) <= error), name
        assert np.max(error) < limit
    assert found.probability.sum() == pytest.approx(1)
    np.testing.assert_allclose(found.probability @ found.states, truth.mean, atol=0.01)


@pytest.mark.parametrize("x0", [[165, 110, 55], [1, 1, N - 2], [40, 290]])
def test_the_first_extinction_agrees_with_the_master_equation(x0):
    model = PAPER.replace(N=N) if len(x0) == 3 else rn.Model(rn.catalogue["hawk-dove"], N=N)
    assert_right(*(rn.first_passage(model, x0, below=0, method=m) for m in ("pde", "exact")))


@pytest.mark.slow
def test_twins_among_very_many_do_as_the_one_type_that_they_make_up():
    twins = rn.Model(rn.MatrixGame([[-1, 2, 2], [0, 1, 1], [0, 1, 1]]), rn.Fermi(0.01), 100_000)
    found = rn.absorption(twins, [0.2, 0.2, 0.6], method="pde")
    together = twins.replace(game=rn.MatrixGame([[-1, 2], [0, 1]]))
    truth = rn.absorption(together, [0.2, 0.8], method="exact")
    assert truth.log_time > 200 and abs(found.log_time - truth.log_time) <= found.log_time_error
    shares = truth.probability[[0, 1, 1]] * [1, 0.25, 0.75]
    assert (abs(found.probability - shares) <= found.probability_error).all()


@pytest.mark.slow
def test_a_well_that_is_overlooked_gives_no_false_precision(monkeypatch):
    # Its chances are flat, so only the times show that the meshes are too coarse.
    model = rn.Model(rn.catalogue["standard rock-paper-scissors"], rn.ExponentialMoran(), 1000)
    truth = fates.absorption_at(model, np.ones(3) / 3)
    monkeypatch.setattr(stay, "stable_points", lambda population: [])
    try:
        found = fates.absorption_at(model, np.ones(3) / 3)
    except rn.Refusal as refusal:
        assert "do not agree" in refusal.reason
    else:
        assert abs(found.log_time - truth.log_time) < found.log_time_error + truth.log_time_error


def test_two_types_have_every_digit():
    model = rn.Model(rn.catalogue["collective risk"], rn.Fermi(5), N=50_000)
    for x0 in [1, 49_999], [30_000, 20_000]:
        found, truth = (rn.absorption(model, x0, method=method) for method in ("pde", "exact"))
        assert truth.log_time > 2000 and found.log_time_error < 1e-7
        assert_right(found, truth)


@pytest.mark.slow
def test_from_a_saddle_half_of_the_populations_go_either_way():
    # Coarse meshes overshoot there, by far. The halves are exact only in the limit of a large N.
    model = rn.Model(rn.MatrixGame([[0, 1, -1], [1, 0, -1], [-1, -1, 0.3]]), rn.Fermi(1), 30_000)
    found = rn.absorption(model, method="pde")
    assert found.probability == pytest.approx([0.25, 0.25, 0.5], abs=0.008)


@pytest.mark.slow
def test_an_answer_does_not_depend_on_earlier_ones():
    def ask(N):
        return rn.absorption(PAPER.replace(N=N), method="pde").log_time

    stay._rungs.cache_clear()
    alone = ask(6000)
    stay._rungs.cache_clear()
    ask(9001)
    assert ask(6000) == alone


class SetAfter:
    def __init__(self, questions):
        self.left = questions

    def is_set(self):
        self.left -= 1
        return self.left < 0


def test_a_cancelled_solve_can_be_asked_again():
    field, x = fates.absorption_field(PAPER.replace(N=6000), mesh=42), np.array([0.5, 0.3, 0.2])
    for patience in 0, 10, 30:
        with pytest.raises(control.Cancelled), control.scope(SetAfter(patience)):
            field.at(x)
    assert field.at(x).log_time == fates.absorption_field(PAPER.replace(N=6000), 42).at(x).log_time


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
def test_the_bounds_cover_an_error_of_any_order(order):
    found = bounds.limit([np.array([1 + M**-order]) for M in (1.0, 1.5, 2.25)])
    assert found.low < 1 < found.high and found.width < 8 * 2.25**-order * max(1, order - 1)
