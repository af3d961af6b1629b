"""Where sampling cannot give the mean time, the default solves and a named sampler warns."""

import math

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.analysis import sweep_tasks
from rpsnoise.methods.master_equation.edge_times import Edge
from rpsnoise.methods.sampling import absorbing_runs, long_runs, mixtures, splitting
from rpsnoise.runtime import control
from rpsnoise.runtime.refusals import AbsorbsTooSlowly
from tests.definition import reluctant, within

RISK = rn.Model(rn.catalogue["collective risk"], rn.Fermi(5), N=400)
HAWK_DOVE = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(1), N=100)
PAPER = rn.Model(rn.rock_scissors_paper(s=1.4), rn.LocalUpdate(0.1), N=3000)
# The first type resists the others, which coexist once it is gone.
THREE = np.array([[1, 0, 0], [0, 0, 3], [0, 3, 0]])
FOUR = np.array([[1, 0, 0, 0], [0, 0, 3, 3], [0, 3, 0, 3], [0, 3, 3, 0]])


def quietly(question, *arguments, **options):
    with control.scope():
        return question(*arguments, **options)


def tells_of_usual_runs(found):
    return any("usual runs" in message for message in found.warnings)


@pytest.mark.parametrize(
    ("name", "w", "N", "start", "error"),
    [
        ("collective risk", 5, 400, 399, 1e-9),
        ("hawk-dove", 1, 30_000, 1, 0.02),
        ("stag hunt", 1, 30_000, 12_345, 0.01),
        ("prisoner's dilemma", 0, 30_000, 1, 0.001),
    ],
)
def test_the_chain_of_two_types_has_the_exact_time(name, w, N, start, error):
    model = rn.Model(rn.catalogue[name], rn.Fermi(w), N)
    edge = Edge(model, (0, 1), start)
    truth = quietly(rn.absorption, model, [N - start, start], method="exact").log_time
    assert edge.log_times()[edge.start] == pytest.approx(truth, abs=error)
    assert np.logaddexp.reduce(edge.log_stays()) == pytest.approx(truth, abs=error)


@pytest.mark.parametrize(
    ("model", "error"),
    [(rn.Model(rn.rock_scissors_paper(3), rn.Fermi(1), 150), 1), (PAPER, 1.5)],
    ids=["exact", "pde"],
)
@pytest.mark.slow
def test_splitting_finds_the_lifetime_of_a_mixture(model, error):
    (mixture,) = mixtures.among(model, (0, 1, 2))
    truth = rn.absorption(model, method="auto").log_time
    assert mixture.log_lifetime == pytest.approx(truth, abs=error)


def test_the_default_solves_behind_a_barrier():
    found = rn.absorption(RISK, [1, 399], seed=1)
    assert (found.method, found.warnings) == ("exact", ())
    assert found.time == pytest.approx(7.6e8, rel=0.01)


def test_the_default_does_not_even_try_hopeless_runs(monkeypatch):
    monkeypatch.delattr(absorbing_runs.AbsorbingRuns, "sample")
    assert rn.absorption(HAWK_DOVE).time == rn.absorption(HAWK_DOVE, method="exact").time


@pytest.mark.slow
def test_the_default_solves_the_papers_game_from_near_a_corner():
    found = rn.absorption(PAPER, [2994, 3, 3], seed=1)
    assert found.method == "pde"
    assert found.time == pytest.approx(1882, rel=0.02)


@pytest.mark.slow
def test_the_default_makes_a_larger_effort_than_auto():
    model, x0 = rn.Model(rn.MatrixGame(FOUR), rn.Fermi(1), 48), [12] * 4
    assert quietly(rn.absorption, model, x0, method="auto", runs=1, t_max=1).method == "leap"
    found = rn.absorption(model, x0)
    assert found.method == "exact"
    assert found.time > 1e6


@pytest.mark.parametrize(
    ("model", "x0", "method"),
    [
        (RISK, [1, 399], "leap"),
        (RISK, [1, 399], "ibs"),
        pytest.param(PAPER, [2994, 3, 3], "ibs", marks=pytest.mark.slow),
        (rn.Model(rn.MatrixGame(THREE), rn.Fermi(1), 90), [88, 1, 1], "leap"),
        # No mixture, but the one neutral mutant in 10⁶ that takes over needs 10⁶ generations.
        (RISK.replace(w=0, N=10**6), [1, 10**6 - 1], "leap"),
    ],
)
def test_a_named_sampler_says_that_its_time_is_that_of_the_usual_runs(model, x0, method):
    with pytest.warns(rn.SamplingWarning, match="usual runs"):
        found = rn.absorption(model, x0, method=method, runs=300, seed=2)
    assert found.time + 5 * found.time_error < rn.absorption(model, x0, method="auto").time


@pytest.mark.slow
def test_where_no_solver_reaches_the_default_warns():
    model = rn.Model(rn.MatrixGame(FOUR), rn.Fermi(1), 1000)
    with pytest.warns(rn.SamplingWarning, match="usual runs"):
        assert rn.absorption(model, [997, 1, 1, 1], seed=1).method == "leap"


def test_a_high_barrier_under_a_rule_that_cannot_be_made_milder():
    model = rn.Model(rn.MatrixGame(THREE), rn.PairwiseRule(reluctant), 130)
    found = rn.absorption(model, [128, 1, 1], seed=1)
    assert found.method == "exact"
    assert found.time == pytest.approx(2.685e20, rel=1e-3)


def test_a_costly_model_with_few_runs_is_judged_without_splitting(monkeypatch):
    monkeypatch.setattr(long_runs, "_COSTLY_STAGE", 0)
    monkeypatch.delattr(splitting, "follow")
    model = rn.Model(rn.MatrixGame(FOUR), rn.Fermi(1), 999)
    with pytest.warns(rn.SamplingWarning, match="usual runs"):
        rn.absorption(model, [996, 1, 1, 1], runs=100, seed=1)
    assert not rn.absorption(model.replace(w=0.001), [250, 250, 250, 249], runs=100).warnings


@pytest.mark.slow
def test_a_limit_cycle_is_a_mixture_too():
    model = rn.Model(rn.rock_scissors_paper(0.8), rn.ExponentialMoran(3), 250)
    assert not any(point.kind.startswith("stable") for point in rn.fixed_points(model))
    (mixture,) = mixtures.among(model, (0, 1, 2))
    truth = rn.absorption(model, method="exact").log_time
    assert mixture.log_lifetime == pytest.approx(truth, abs=1)
    assert long_runs.long_runs(model.replace(N=1000), mixture.x, 1000).hopeless


@pytest.mark.parametrize("limit", [{"t_max": 1e4}, {"dt": 0.1}])
def test_with_a_samplers_option_the_default_samples_and_warns(limit):
    with pytest.warns(rn.SamplingWarning, match="usual runs"):
        assert rn.absorption(RISK, [1, 399], seed=1, **limit).method == "leap"


@pytest.mark.parametrize(
    ("model", "x0"),
    [
        (RISK.replace(w=0.5), [1, 399]),
        # The mixture lasts for 10¹⁰ generations, but its barrier is higher still.
        (rn.Model(rn.MatrixGame(THREE * [8, 1, 1]), rn.Fermi(0.5), 120), [118, 1, 1]),
    ],
)
def test_otherwise_the_default_is_the_sample(model, x0):
    found, named = (rn.absorption(model, x0, method=name, seed=1) for name in (None, "leap"))
    assert (found.method, found.time, found.warnings) == ("leap", named.time, ())
    within(found.time, found.time_error, rn.absorption(model, x0, method="exact").time)


@pytest.mark.slow
@pytest.mark.parametrize("s", [0.8, 1.0, 1.4])
def test_no_false_alarm_in_the_papers_figures(s):
    for N in (6, 12, 30, 100, 300, 1000, 3000, 10_000):
        for runs in (100, 10_000, 100_000):
            ahead = long_runs.long_runs(PAPER.replace(s=s, N=N), np.array([3, 2, 1]) / 6, runs)
            assert not ahead.hidden_types
            assert ahead.hopeless == (s == 1.4 and N >= 3000)


def test_a_sweep_decides_for_each_model_and_resumes(tmp_path, monkeypatch):
    models, options = RISK.grid(w=[0.1, 5]), {"x0": [1, 399], "seed": 1}
    options["checkpoint"] = tmp_path / "sweep.db"
    named = quietly(rn.sweep, rn.absorption, models, method="leap", **options)
    assert list(map(tells_of_usual_runs, named)) == [False, True]
    monkeypatch.setattr(sweep_tasks, "_some_runs", math.sqrt)  # the file holds all the runs
    for _ in range(2):
        sampled, solved = rn.sweep(rn.absorption, models, **options)
        assert (sampled.method, sampled.time) == ("leap", named[0].time)
        assert (solved.method, solved.time) == ("exact", pytest.approx(7.6e8, rel=0.01))


def test_a_wait_that_was_not_foreseen_is_solved_after_all(monkeypatch):
    model = HAWK_DOVE.replace(N=20)
    monkeypatch.setattr(absorbing_runs, "horizon", lambda model: 5.0)
    with pytest.raises(AbsorbsTooSlowly):
        rn.absorption(model, method="leap")
    assert rn.absorption(model).method == rn.sweep(rn.absorption, [model])[0].method == "exact"
