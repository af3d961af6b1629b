import pickle
import tracemalloc

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.figures.describing import describe
from tests import definition
from tests.definition import GAMES, RULES, within

PAPER, START = rn.Model(rn.rock_scissors_paper(1.4), rn.LocalUpdate(0.1), 100), [20, 20, 60]
QUANTITIES = "mean", "std", "fixed", "survival"


def ensemble(model=PAPER, x0=START, **options):
    return rn.ensemble(model, x0, **{"t_max": 60, "seed": 1, "progress": False, **options})


def test_the_default_is_the_master_equation_where_that_is_quick():
    found = ensemble()
    assert found.method == "exact" and found.runs is None and not found.mean_error.any()
    reference = {
        "mean": [0.6321228543985099, 0.3384223647151452, 0.029454780886350933],
        "std": [0.4546510481792768, 0.44981414536979897, 0.13091688226556278],
        "fixed": [0.47778427945534496, 0.29575224593330296, 0.003141876108985017],
    }
    for name, value in reference.items():
        assert getattr(found, name)[-1] == pytest.approx(value, rel=1e-10)
    assert found.survival == pytest.approx(1 - found.fixed.sum(axis=1))
    assert ensemble(t_max=10**5, runs=2).method == ensemble(dt=0.1, runs=2).method == "leap"


@pytest.mark.parametrize("t_max", [0.3, 7.7, 5e4], ids=["within a step", "sparse", "dense"])
def test_the_distribution_is_a_power_of_the_definition(t_max):
    model = rn.Model(GAMES["three"], rn.Fermi(3), 7, 1e-5)
    found = ensemble(model, [1, 2, 4], t_max=t_max, points=6)
    step = np.eye(36) + definition.generator(model)
    truth = [found.probability[0] @ np.linalg.matrix_power(step, int(7 * t)) for t in found.t]
    assert found.states[found.probability[0] == 1] * 7 == pytest.approx(np.array([[1, 2, 4]]))
    np.testing.assert_allclose(found.probability, truth, rtol=1e-8)


@pytest.mark.parametrize(("N", "method"), [(50, "exact"), (10**9, "leap")])
def test_neutral_drift_has_its_closed_form(N, method):
    model = rn.Model(rn.MatrixGame(np.ones((2, 2))), N=N)
    found = ensemble(model, [0.3, 0.7], t_max=20, points=5, method=method, runs=20_000)
    std = np.sqrt(-0.21 * np.expm1(found.t * N * np.log1p(-1 / N**2)))
    within(found.mean[:, 0], found.mean_error[:, 0], 0.3, bias=1e-12)
    within(found.std[:, 0], found.std_error[:, 0], std, bias=1e-12)
    assert 4.5 * found.std_error[-1, 0] < 0.03 * std[-1]


def test_in_the_end_it_is_absorption_or_the_stationary_state():
    model, x0 = PAPER.replace(N=20), [4, 4, 12]
    truth, found = rn.absorption(model, x0, method="exact"), ensemble(model, x0, t_max=1e12)
    assert found.fixed[-1] == pytest.approx(truth.probability, rel=1e-12)
    every_step = ensemble(model, x0, t_max=600, points=12_001)
    assert every_step.survival.sum() / 20 == pytest.approx(truth.time, rel=1e-8)
    assert 0 < every_step.survival[-1] < 1e-10
    settled = rn.stationary(model := model.replace(mu=1e-6), method="exact").probability
    assert ensemble(model, x0, t_max=1e12).probability[-1] == pytest.approx(settled, rel=1e-10)


@pytest.mark.parametrize(("method", "N"), [("ibs", 100), ("leap", 150)])
def test_absorbed_runs_go_on_counting(method, N):
    options = {"model": PAPER.replace(N=N), "x0": [0.2, 0.2, 0.6], "points": 7}
    truth, found = (
        ensemble(method="exact", **options),
        ensemble(method=method, runs=8000, **options),
    )
    assert truth.survival[-1] < 0.5
    for name in QUANTITIES:
        error = getattr(found, f"{name}_error")
        within(getattr(found, name), error, getattr(truth, name), bias=1e-12)
    assert found.probability @ found.states == pytest.approx(found.mean, abs=1e-6)  # 32 bits
    assert found.probability.min() == 0 and found.probability.sum(axis=1) == pytest.approx(1)


def test_the_errors_are_the_scatter_between_samples():
    model, options = PAPER.replace(N=30, mu=0.1), {"t_max": 5, "points": 2, "x0": [10, 10, 10]}
    truth = ensemble(model, **options)
    samples = [ensemble(model, method="ibs", runs=300, seed=s, **options) for s in range(150)]
    for name in ("mean", "std"):
        misses = [
            (getattr(each, name) - getattr(truth, name))[1] / getattr(each, f"{name}_error")[1]
            for each in samples
        ]
        assert 0.8 < np.sqrt(np.mean(np.square(misses))) < 1.15


def test_a_fate_that_no_run_has_met_is_within_the_errors():
    model = rn.Model(rn.MatrixGame(np.ones((2, 2))), N=500)
    found = ensemble(model, [1, 499], t_max=5000, method="ibs", runs=100, points=3)
    assert not found.mean[-1, 0]
    within(found.mean[:, 0], found.mean_error[:, 0], 1 / 500, sigmas=1, bias=1e-15)
    within(found.std[-1], found.std_error[-1], (1 / 500) ** 0.5, sigmas=1)


@pytest.mark.parametrize("method", ["exact", "leap", "sde"])
def test_what_cannot_change_has_no_error(method):
    found = ensemble(x0=[0, 100, 0], method=method)
    assert (found.mean == [0, 1, 0]).all() and (found.fixed == [0, 1, 0]).all()
    assert not any(getattr(found, f"{name}_error").any() for name in QUANTITIES)
    assert len(describe(found)) >= 2


def test_the_langevin_equation_says_where_it_fails():
    with pytest.warns(rn.ApproximationWarning, match="survival too high"):
        ensemble(method="sde", runs=4000)
    with pytest.warns(rn.ApproximationWarning, match="μN < 1"):
        ensemble(PAPER.replace(mu=1e-4), method="sde", runs=10)
    circling = rn.Model(rn.rock_scissors_paper(1), rn.Fermi(4), 10**6)
    with pytest.warns(rn.TimeStepWarning, match="too coarse"):
        ensemble(circling, [0.4, 0.4, 0.2], method="euler", dt=0.05, runs=200)


def test_threads_change_no_digit():
    one, three = (ensemble(PAPER.replace(N=500), None, runs=3000, threads=n) for n in (1, 3))
    assert one.to_csv() == three.to_csv() and (one.probability == three.probability).all()


def test_the_memory_does_not_grow_with_the_runs():
    def peak(runs):
        tracemalloc.start()
        ensemble(PAPER.replace(N=10), [3, 3, 4], t_max=2, method="ibs", runs=runs, threads=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2)
    assert peak(300_000) < 1.2 * peak(60_000)


def test_it_is_printed_tabled_drawn_pickled_and_checkpointed(tmp_path):
    models, options = PAPER.grid(N=[10, 20]), {"t_max": 8, "points": 5, "method": "ibs", "seed": 1}
    first, again = (
        rn.sweep(rn.ensemble, models, checkpoint=tmp_path / "file", **options) for _ in range(2)
    )
    assert first.to_csv() == again.to_csv() and (first[1].probability == again[1].probability).all()
    found = pickle.loads(pickle.dumps(again[1]))
    assert found.to_frame()["fixed[Rock]"].tolist() == found.fixed[:, 0].tolist()
    assert "mean of Rock" in repr(found) and "survival" in repr(again)
    means, survival, _, last = describe(found)
    assert (means.curves[0].y == found.mean[:, 0]).all() and last.title == "t = 8"
    assert (survival.curves[0].y == found.survival).all()
    assert [key.text for key in describe(again)[-1].keys] == ["N = 10", "N = 20"]


def test_many_types_have_no_mesh_and_an_edge_has_its_own_states():
    model = rn.Model(GAMES["four"], N=200)
    assert ensemble(model, None, t_max=1, runs=10).probability is None
    edge = ensemble(model, [0, 50, 0, 150], t_max=1)
    assert edge.states.shape == (201, 4) and not edge.mean[:, [0, 2]].any()
    assert describe(edge)[-1].frame.x.title == "frequency of Type 2"


def test_a_sweep_of_paths_that_stop_points_here():
    paths = rn.sweep(rn.trajectory, [PAPER.replace(N=10)] * 2, method="ibs", seed=1)
    assert "use ensemble" in repr(paths)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "pde"}, "method"),
        ({"points": 1}, "points"),
        ({"runs": 1}, "runs"),
        ({"t_max": 0}, "t_max"),
        ({"method": "exact", "dt": 0.1}, "no meaning"),
        ({"method": "exact", "t_max": 1e9}, "too large.*method='leap'"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        ensemble(**options)


@pytest.mark.parametrize("N", [300, 3000, 10**8])
def test_a_fast_flow_has_the_spread_of_N_steps_a_generation(N):
    """All turn to the first type when they revise, so those who are left were never picked."""
    model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.BestResponse(), N)
    found = ensemble(model, [0, 1], t_max=2, points=5, method="leap", runs=20_000)
    one, two = (found.t * N * np.log1p(-k / N) for k in (1, 2))
    variance = np.exp(2 * one) * np.expm1(two - 2 * one) + (np.exp(one) - np.exp(two)) / N
    within(found.mean[:, 1], found.mean_error[:, 1], np.exp(one), bias=0.02 * variance**0.5)
    within(found.std[:, 1], found.std_error[:, 1], variance**0.5, bias=0.02 * variance**0.5)
    with pytest.warns(rn.ApproximationWarning, match="spread too large"):
        ensemble(model, [0.2, 0.8], t_max=1, method="sde")


@pytest.mark.parametrize("method", ["ibs", "leap"])
@pytest.mark.parametrize(("d", "mu"), [(3, 1), (5, 0.5), (20, 0.1)])
def test_the_clock_is_right_under_a_sparse_mutation_matrix(d, mu, method):
    """Without selection, copying leaves the mean alone, and each step multiplies it by a matrix."""
    circle, N = np.roll(np.eye(d), 1, axis=1), 10
    model = rn.Model(rn.MatrixGame(np.zeros((d, d))), rn.Fermi(), N, mu, mutation=circle)
    found = rn.ensemble(model, np.eye(d)[0], t_max=1 / mu, points=2, method=method, seed=1)
    step = np.eye(d) + mu / N * (circle - np.eye(d))
    within(found.mean[-1], found.mean_error[-1], np.linalg.matrix_power(step, round(N / mu))[0])


@pytest.mark.parametrize("rule", [rn.Proportional(), RULES["own"], rn.Moran(), rn.Logit()])
def test_frequent_mutation_along_a_ladder(rule):
    ladder = np.eye(4)[[1, 2, 3, 3]]
    game = rn.MatrixGame(1 + np.random.default_rng(0).random((4, 4)))
    model, options = rn.Model(game, rule, 6, 0.6, mutation=ladder), {"t_max": 12, "points": 5}
    found = rn.ensemble(model, [6, 0, 0, 0], method="ibs", runs=4000, seed=1, **options)
    truth = rn.ensemble(model, [6, 0, 0, 0], method="exact", **options)
    within(found.mean, found.mean_error, truth.mean, bias=1e-12)
    within(found.std, found.std_error, truth.std, bias=1e-12)
