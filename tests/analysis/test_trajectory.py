import numpy as np
import pytest

import rpsnoise as rn
from tests.definition import GAMES, RULES, within

PAPER = rn.Model(rn.rock_scissors_paper(), N=60)
SAMPLERS = ["sde", "euler", "ibs", "leap"]


@pytest.mark.parametrize("method", SAMPLERS)
def test_a_path_stays_on_the_simplex_and_ends_where_it_is_absorbed(method):
    for seed in range(20):
        path = rn.trajectory(PAPER.replace(N=150), method=method, t_max=2000, seed=seed)
        assert path.x[-1].tolist() == np.eye(3)[path.absorbed].tolist()
        assert path.t[0] == 0 < np.diff(path.t).min()
        assert path.x[:-1].max() < 1
        assert path.x.min() == 0
        np.testing.assert_allclose(path.x.sum(axis=1), 1, atol=1e-14)
        assert not (np.maximum.accumulate(path.x == 0) & (path.x > 0)).any()
        if method in ("ibs", "leap"):
            np.testing.assert_allclose(path.x * 150, np.round(path.x * 150), atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("method", SAMPLERS)
def test_single_paths_take_the_time_of_the_master_equation(method):
    model = PAPER.replace(N=150)
    paths = [rn.trajectory(model, method=method, t_max=5000, points=3, seed=s) for s in range(1000)]
    times = np.array([path.t[-1] for path in paths])
    within(times.mean(), times.std() / np.sqrt(1000), rn.absorption(model, method="exact").time)


@pytest.mark.slow
@pytest.mark.parametrize(("method", "N"), [("sde", 1e12), ("ibs", 1e6), ("leap", 1e12)])
@pytest.mark.parametrize(
    ("game", "rule"), [("three", "fermi"), ("four", "moran"), ("group", "own")]
)
def test_a_large_population_follows_the_flow(method, N, game, rule):
    model = rn.Model(GAMES[game], RULES[rule], N, mu=0.02)
    x0 = np.arange(1, model.game.n_types + 1.0)
    path, flow = (
        rn.trajectory(model, x0 / x0.sum(), method=m, t_max=3, points=8, seed=1)
        for m in (method, "ode")
    )
    np.testing.assert_array_equal(path.t, flow.t)
    assert abs(path.x - flow.x).max() < 0.04 * abs(flow.x[-1] - flow.x[0]).max()


def test_long_steps_do_not_spiral_off_a_closed_orbit():
    model = rn.Model(rn.catalogue["standard rock-paper-scissors"], N=1e15)
    path = rn.trajectory(model, [0.4, 0.4, 0.2], method="leap", t_max=20_000, points=50, seed=1)
    away = -np.log(27 * path.x.prod(axis=1))  # the flow conserves it
    assert np.ptp(away) < 5e-4 * away[0]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::rpsnoise.TimeStepWarning")  # the rule is steep near a tie
@pytest.mark.parametrize("method", SAMPLERS)
def test_two_hundred_types_with_payoffs_in_the_hundreds(method):
    game = rn.MatrixGame(np.diag(np.arange(200.0)) + 900 * (np.arange(200) == 7)[:, None])
    path = rn.trajectory(rn.Model(game, rn.Fermi(5), 2e5), method=method, t_max=2, points=2, seed=1)
    growth = 199 * path.x[-1, 7] / (1 - path.x[-1, 7])  # logistic, at rate one
    assert growth == pytest.approx(np.exp(2), rel=4.5 / np.sqrt(1000))


def test_starts():
    start = lambda x0, method: rn.trajectory(PAPER, x0, method=method, t_max=1).x0  # noqa: E731
    np.testing.assert_allclose(start(None, "sde"), [1 / 2, 1 / 3, 1 / 6])
    np.testing.assert_allclose(start([0.33, 0.33, 0.33], "sde"), 1 / 3)
    np.testing.assert_allclose(start([12, 18, 30], "sde"), [0.2, 0.3, 0.5])
    np.testing.assert_allclose(start([0.11, 0.39, 0.5], "ibs") * 60, [7, 23, 30])
    corner = rn.trajectory(PAPER, [0, 0, 1])
    assert (corner.absorbed, len(corner.t)) == (2, 1)


@pytest.mark.parametrize("method", SAMPLERS)
def test_points_closer_than_a_tick_and_a_repeated_seed(method):
    model = PAPER.replace(N=5, mu=0.5)
    path = rn.trajectory(model, method=method, t_max=2)
    assert path.x.shape == (2001, 3)
    assert path.absorbed is None
    np.testing.assert_allclose(path.x.sum(axis=1), 1)
    again = rn.trajectory(model, method=method, t_max=2, seed=path.seed)
    np.testing.assert_array_equal(path.x, again.x)
