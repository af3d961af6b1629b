import threading

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.sampling import batches
from rpsnoise.methods.sampling.schemes import leaps
from rpsnoise.methods.sampling.time_scales import time_scales
from rpsnoise.runtime import control
from rpsnoise.runtime.refusals import AbsorbsTooSlowly
from tests.definition import within

PAPER = rn.Model(rn.rock_scissors_paper(), N=60)
LARGER = PAPER.replace(N=150)  # here leaps take long steps
SAMPLERS = ["sde", "euler", "ibs", "leap"]
# From the master equation: probabilities, time and conditional times.
EXACT = {
    rn.LocalUpdate(): ([0.71581241, 0.125973, 0.15821459], 45.726549, [44.639, 41.46205, 54.04243]),
    rn.Fermi(): ([0.71949325, 0.05262088, 0.22788587], 37.775587, [36.85906, 37.44725, 40.74511]),
    rn.Imitation(): ([0.60712921, 0.14022812, 0.25264267], 35.942366, [35.5788, 37.0092, 36.2239]),
    rn.Moran(0.3): ([0.71256999, 0.13074996, 0.15668005], 22.310168, [21.7615, 21.0064, 25.8934]),
    rn.LinearMoran(0.2): (
        [0.65883033, 0.20405983, 0.13710984],
        28.227314,
        [27.477, 25.897, 35.302],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("rule", EXACT, ids=repr)
def test_individuals_match_the_master_equation(rule):
    found = rn.absorption(PAPER.replace(rule=rule), [30, 20, 10], method="ibs", runs=1e5, seed=1)
    probability, time, conditional = EXACT[rule]
    within(found.probability, found.probability_error, probability)
    within(found.time, found.time_error, time)
    within(found.conditional_time, found.conditional_time_error, conditional)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "runs"), [("sde", 40_000), ("euler", 10_000), ("ibs", 10_000), ("leap", 40_000)]
)
def test_samplers_match_the_master_equation_at_larger_N(method, runs):
    found = rn.absorption(PAPER.replace(N=300), method=method, runs=runs, seed=2)
    within(found.probability, found.probability_error, [0.67694752, 0.013693161, 0.30935932])
    within(found.time, found.time_error, 190.03713)
    assert 4.5 * found.time_error < 0.07 * found.time
    assert (found.runs, found.unfinished) == (runs, 0)


@pytest.mark.slow
@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize("x0", [[0.3, 0.7], [0.1, 0.0, 0.4, 0.2, 0.3]])
def test_neutral_drift_fixes_each_type_with_its_frequency(method, x0):
    model = rn.Model(rn.MatrixGame(np.ones((len(x0),) * 2)), N=100 * (1 + len(x0) // 2))
    found = rn.absorption(model, x0, method=method, runs=1000, seed=3)
    within(found.probability, found.probability_error, x0)
    rest = 1 - np.array(x0)
    # Littler's diffusion limit; the finite population differs by a generation or two.
    within(found.time, found.time_error, -2 * model.N * (rest * np.log(rest)).sum(), bias=2)


def test_one_invader_as_in_nashpy():
    model = rn.Model(rn.MatrixGame([[2, 1], [3, 0]]), rn.Moran(1), N=4, self_interaction=False)
    found = rn.absorption(model, [1, 3], method="ibs", runs=1e5, seed=4)
    within(found.probability[0], found.probability_error[0], 0.16129032258064516)


@pytest.mark.parametrize("method", SAMPLERS)
def test_neither_threads_nor_slices_change_the_numbers(method, monkeypatch):
    first = rn.absorption(LARGER, method=method, runs=333, threads=1)
    monkeypatch.setattr(batches, "_SLICE_SECONDS", 0)
    again = rn.absorption(LARGER, method=method, runs=333, threads=5, seed=first.seed)
    assert again.to_csv() == first.to_csv()
    assert rn.absorption(LARGER, method=method, runs=333, seed=first.seed + 1).time != first.time


def test_any_seed_of_numpy_is_taken_and_reported():
    for seed in (np.random.default_rng(1), np.random.SeedSequence(1), [1, 2], np.int64(5), 2**70):
        first = rn.absorption(PAPER, runs=50, seed=seed)
        assert rn.absorption(PAPER, runs=50, seed=first.seed).time == first.time


@pytest.mark.parametrize("method", SAMPLERS)
def test_unfinished_runs_are_counted_and_warned_of(method):
    with pytest.warns(UserWarning, match="runs reached t_max = 80"):
        found = rn.absorption(LARGER, method=method, runs=500, t_max=80, seed=1)
    assert 100 < found.unfinished < 450
    assert found.probability.sum() == pytest.approx(1 - found.unfinished / 500)
    won = np.nansum(found.probability * found.conditional_time)
    assert found.time == pytest.approx(won + 80 * found.unfinished / 500)
    assert "t_max" in found.warnings[0]


def test_a_hopeless_case_is_refused():
    hawk_dove = rn.Model(rn.MatrixGame([[0, 1], [1, 0]]), rn.Fermi(30), N=6)
    with pytest.raises(AbsorbsTooSlowly, match=r"t_max.*'exact'"):
        rn.absorption(hawk_dove, method="ibs", runs=1000, seed=1)


@pytest.mark.parametrize("method", SAMPLERS)
def test_a_start_in_a_corner_is_already_absorbed(method):
    found = rn.absorption(PAPER, [0, 1, 0], method=method, runs=5)
    assert found.probability.tolist() == [0, 1, 0]
    assert found.time == found.time_error == found.probability_error.max() == 0


def test_a_type_that_never_won_has_an_error_but_no_time():
    found = rn.absorption(PAPER.replace(N=1000), runs=20, seed=1)
    assert found.probability[1] == 0 < found.probability_error[1]
    assert np.isnan(found.conditional_time[1])


def test_cancelling_stops_the_workers():
    cancel, before = threading.Event(), set(threading.enumerate())
    threading.Timer(0.2, cancel.set).start()
    with control.scope(cancel), pytest.raises(control.Cancelled):
        rn.absorption(PAPER.replace(N=1e4), runs=1e6, t_max=1e20, progress=False)
    for worker in set(threading.enumerate()) - before:
        worker.join(120)
        assert not worker.is_alive()


def test_a_mean_time_that_rests_on_a_few_slow_runs_is_warned_of():
    # Type 3 mostly wins at once. Where it is lost, the other two coexist for ages.
    model = rn.Model(rn.MatrixGame([[0, 1, 0], [1, 0, 0], [1, 1, 1]]), rn.Fermi(1), N=24)
    with pytest.warns(rn.SamplingWarning) as caught:
        rn.absorption(model, [8, 8, 8], method="ibs", runs=1000, seed=1)
    assert "rests on the few runs" in str(caught[0].message)
    found = rn.absorption(model, [8, 8, 8], method="ibs", runs=50_000, seed=1)
    within(found.time, found.time_error, rn.absorption(model, [8, 8, 8], method="exact").time)


DILEMMA = rn.MatrixGame([[3, 0], [5, 1]])


@pytest.mark.parametrize(
    ("game", "rule", "start", "probability", "time"),
    [
        (DILEMMA, rn.Fermi(1), [999, 1], 0.86450806, 21.060953),
        (DILEMMA, rn.LocalUpdate(0.1), [999, 1], 0.57107098, 27.972574),
        (rn.MatrixGame([[1, 1], [5, 5]]), rn.Moran(1), [99, 1], 0.8, None),
    ],
)
def test_the_default_is_right_for_one_mutant(game, rule, start, probability, time):
    found = rn.absorption(rn.Model(game, rule, sum(start)), start, runs=50_000, seed=1)
    assert (found.method, found.warnings) == ("leap", ())
    within(found.probability[1], found.probability_error[1], probability)
    if time:
        within(found.time, found.time_error, time)


def test_leaps_are_right_for_an_escape_from_a_coexistence_of_few():
    model = rn.Model(rn.MatrixGame([[-18, 2], [0, 1]]), rn.Fermi(0.5), N=400)
    assert leaps(model).steps.rare_below > 15
    found, truth = (rn.absorption(model, method=m, runs=3000, seed=1) for m in ("leap", "exact"))
    within(found.time, found.time_error, truth.time)


@pytest.mark.slow
def test_leaps_take_single_events_where_the_rule_jumps():
    def stepping(model, focal):
        return 0.9 if model > focal else 0.1

    for rule in (rn.Imitation(), rn.Fermi(1e4), rn.PairwiseRule(stepping)):
        assert not leaps(PAPER.replace(N=3000, rule=rule)).has_long_steps
    assert leaps(PAPER.replace(N=3000, rule=rn.Fermi(10))).has_long_steps
    small_jumps = [
        rn.Model(rn.MatrixGame([[-199, 1], [0, 0]]), rn.Imitation(), N=10**5),
        rn.Model(rn.FunctionGame(lambda x: [x[0] - 0.4 - 0.1 * (x[0] > 0.41), 0], 2), N=10**5),
    ]
    for model in small_jumps:
        assert leaps(model).dt < 0.02
    model = PAPER.replace(N=300, rule=rn.Imitation())
    found = rn.absorption(model, runs=1500, seed=1)
    within(found.time, found.time_error, 532.10194)
    assert rn.absorption(model, runs=1500, seed=1, dt=found.dt).time == found.time


def test_auto_takes_a_solver_where_there_is_one_and_else_leaps():
    assert rn.absorption(PAPER, method="auto").method == "exact"
    large = rn.absorption(rn.Model(rn.rock_scissors_paper(0.8), N=10_000), method="auto")
    assert large.method == "pde" and large.time == pytest.approx(883.6, abs=1)
    many = rn.Model(rn.MatrixGame(np.eye(6)), N=300)
    assert rn.absorption(many, method="auto", runs=100).method == "leap"
    assert rn.absorption(PAPER, method="auto", runs=100, t_max=1e4).method == "leap"
    with pytest.raises(ValueError, match="cannot absorb"):
        rn.absorption(rn.Model(rn.catalogue["hawk-dove"], rn.Imitation(), 60), method="auto")


def fermi_5(model, focal):
    return 1 / (1 + np.exp(-5 * (model - focal)))


@pytest.mark.parametrize(
    ("rule", "start"), [(rn.PairwiseRule(fermi_5), [106, 94]), (rn.Fermi(5), [5032, 4968])]
)
def test_leaps_are_right_beside_a_repelling_fixed_point(rule, start):
    model = rn.Model(rn.MatrixGame(np.eye(2)), rule, sum(start))
    found, truth = (rn.absorption(model, start, method=m, seed=1) for m in ("leap", "exact"))
    within(found.probability, found.probability_error, truth.probability)
    within(found.time, found.time_error, truth.time, bias=0.005 * truth.time)


def test_leaps_are_right_along_a_cycle_of_corners_in_a_huge_population():
    model = rn.Model(rn.MatrixGame([[0, -2, 1], [1, 0, -2], [-2, 1, 0]]), rn.Fermi(1), 10**9)
    found = rn.absorption(model, [0.6, 0.3, 0.1], runs=5000, seed=1)
    finer = rn.absorption(model, [0.6, 0.3, 0.1], runs=5000, seed=2, dt=found.dt / 3)
    within(found.probability, 2**0.5 * found.probability_error, finer.probability, sigmas=3.5)
    within(found.time, 2**0.5 * found.time_error, finer.time, bias=0.002 * finer.time)


def test_a_coexistence_is_found_among_many_types():
    matrix = np.zeros((12, 12))
    matrix[3, 7], matrix[7, 3] = 1, 19
    many, two = (rn.MatrixGame(each) for each in (matrix, [[0, 1], [19, 0]]))
    found = [time_scales(rn.Model(game, rn.Fermi(0.4), 1200)).coexistences for game in (many, two)]
    assert found[0][0] == pytest.approx(found[1][0]) and found[0][0].rarest == pytest.approx(60)


@pytest.mark.slow
def test_a_users_function_never_sees_a_frequency_above_one():
    game = rn.FunctionGame(lambda x: np.array([1 + np.sqrt(1 - x[0]), 0.5]), 2)
    found = rn.absorption(rn.Model(game, rn.Fermi(0.1), 2000), method="sde", runs=500, seed=1)
    assert found.probability[0] == 1
