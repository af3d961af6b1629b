"""First passages: by the master equation in many digits, closed forms, and the samplers."""

import pickle

import mpmath
import numpy as np
import pytest
from matplotlib.figure import Figure

import rpsnoise as rn
from rpsnoise import widgets
from rpsnoise.methods import choice
from rpsnoise.methods.declaration import Solver
from rpsnoise.methods.passage import Passage
from rpsnoise.methods.sampling import schemes
from tests import master_equation

PAPER = rn.Model(rn.rock_scissors_paper(s=1.4), N=60)
STAG_HUNT = rn.Model(rn.catalogue["stag hunt"], rn.Fermi(1), N=50, mu=0.01)
HAWK_DOVE = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(1))
NEUTRAL = rn.Model(rn.MatrixGame(np.zeros((2, 2)), ["A", "B"]), rn.Fermi(1))
FITTER = rn.Model(rn.MatrixGame([[1, 1], [0, 0]], ["A", "B"]), rn.Fermi(1))
ONE_WAY = [[0, 1, 0], [0, 0, 1], [0, 0, 1]]


def test_the_switch_of_the_stag_hunt_and_the_first_extinction():
    up = rn.first_passage(STAG_HUNT, [0, 50], above={"Stag": 0.9})
    down = rn.first_passage(STAG_HUNT, [50, 0], above={"Hare": 0.9})
    assert up.method == "exact" and up.probability == pytest.approx([1, 0])
    assert (up.time, down.time) == pytest.approx((8.062448436398295e19, 612.4720395616498))
    first = rn.first_passage(PAPER, [30, 20, 10], below=0)
    assert first.probability == pytest.approx([0.0949467855516, 0.1863087633901, 0.7187444510584])
    assert first.time == pytest.approx(26.726256452574706, rel=1e-10)


@pytest.mark.parametrize(
    ("changes", "start", "side", "counts"),
    [
        ({"mu": 0.05}, (3, 3, 2), "below", {"Rock": 1, "Paper": 0}),
        ({"mu": 1e-9, "rule": rn.Fermi(20)}, (8, 0, 0), "above", {"Paper": 5, "Scissors": 7}),
        ({"rule": rn.Moran(0.3)}, (3, 3, 2), "above", {"Rock": 6}),
        ({}, (3, 5, 0), "below", {"Rock": 1}),
        ({"mu": 0.1, "mutation": ONE_WAY}, (7, 1, 0), "above", {"Scissors": 4}),
        ({"mu": 0.1, "mutation": ONE_WAY}, (8, 0, 0), "above", {"Scissors": 1}),
        ({"mu": 0.1, "mutation": ONE_WAY}, (0, 5, 3), "below", {"Paper": 1}),
    ],
)
def test_all_methods_agree_with_the_master_equation(changes, start, side, counts):
    model = PAPER.replace(N=8, **changes)
    labels, sign = model.game.labels, 1 if side == "above" else -1
    with mpmath.workdps(150):
        states, rows = master_equation.generator(model)
        ends = [
            [
                int(k in counts and sign * (X - counts[k]) >= 0)
                for k, X in zip(labels, s, strict=True)
            ]
            for s in states
        ]
        rows = [{} if any(end) else row for row, end in zip(rows, ends, strict=True)]
        wins = master_equation.solve(master_equation.backward(rows), ends)
        pace = [win * bool(row) / model.N for win, row in zip(wins, rows, strict=True)]
        spent = master_equation.solve(master_equation.backward(rows), pace)
    wins, spent = (each[states.index(start)].astype(float) for each in (wins, spent))
    time = spent.sum() if wins.sum() > 1 - 1e-12 else np.inf
    conditional = spent / np.where(wins > 0, wins, np.nan)

    thresholds = {side: {label: count / 8 for label, count in counts.items()}}
    found = rn.first_passage(model, start, method="exact", **thresholds)
    assert found.probability == pytest.approx(wins, rel=1e-9, abs=0)
    assert found.time == pytest.approx(time, rel=1e-9)
    assert found.conditional_time == pytest.approx(conditional, rel=1e-9, nan_ok=True)
    if np.nanmax(conditional) < 1e4:
        agree(
            rn.first_passage(model, start, method="ibs", runs=20_000, seed=1, **thresholds), found
        )


def agree(sampled, truth):
    """Within four standard errors, which must be small enough to tell 10 %."""
    assert sampled.warnings == () and np.isinf(sampled.time) == np.isinf(truth.time)
    assert (
        abs(sampled.probability - truth.probability) <= 4 * sampled.probability_error + 1e-9
    ).all()
    often = truth.probability > 0.05
    times, errors = sampled.conditional_time[often], sampled.conditional_time_error[often]
    assert often.any() and (4 * errors < 0.09 * times).all()
    assert (abs(times - truth.conditional_time[often]) < 4 * errors).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "start", "thresholds"),
    [
        (NEUTRAL.replace(N=2000), [700, 1300], {"below": 0.3}),
        (NEUTRAL.replace(N=2000), [1000, 1000], {"below": 0.496}),  # both are near a threshold
        (NEUTRAL.replace(N=100_000), [0.5, 0.5], {"above": 0.5001}),  # within a tick or so
        (NEUTRAL.replace(N=2000), [800, 1200], {"above": {"A": 0.5}}),
        (FITTER.replace(N=50_000), [0.4, 0.6], {"above": {"A": 0.41}}),  # within a usual step
        (FITTER.replace(N=50_000, w=0.3), [1, ...], {"above": {"A": 0.5}}),
        (HAWK_DOVE.replace(N=20_000, mu=1e-4), [1 / 3, 2 / 3], {"above": {"Hawk": 0.345}}),
        (FITTER.replace(N=50_000, w=0.3, mu=2e-5), [1, 0], {"above": {"B": 0.0004}}),
        (PAPER.replace(N=150, s=0.8), [50, 50, 50], {"below": 0}),
        (PAPER.replace(N=180, w=0.01, mu=0.002), [60, 60, 60], {"below": 0.2}),
        (PAPER.replace(N=180, w=0.01), [60, 60, 60], {"above": {"Paper": 0.45}}),
    ],
)
def test_long_steps_stop_at_the_passage(model, start, thresholds):
    sampled = rn.first_passage(model, start, method="leap", runs=20_000, seed=1, **thresholds)
    passage = Passage.of(model.N, sampled.thresholds, rising="above" in thresholds)
    assert schemes.stopping_at(passage, model, schemes.leaps(model)).has_long_steps
    agree(sampled, rn.first_passage(model, start, method="exact", **thresholds))


@pytest.mark.slow
def test_a_neutral_passage_in_a_huge_population():
    def entropy(x):
        return -x * np.log(x) - (1 - x) * np.log(1 - x)

    found = rn.first_passage(NEUTRAL.replace(N=10**9), [0.4, 0.6], below=0.3, seed=1)
    assert found.method == "leap" and found.warnings == ()
    assert abs(found.probability[0] - 0.75) < 4 * found.probability_error[0]
    assert abs(found.time - 2e9 * (entropy(0.4) - entropy(0.3))) < 4 * found.time_error


def test_to_rise_to_one_is_to_take_over():
    found = rn.first_passage(PAPER, above=1)
    assert found.conditional_time == pytest.approx(
        rn.absorption(PAPER, method="exact").conditional_time
    )
    with pytest.warns(rn.PrecisionWarning, match="log_time"):
        endless = rn.first_passage(HAWK_DOVE.replace(N=6000), below=0)
    assert endless.time == np.inf and 900 < endless.log_time < 1100


@pytest.mark.parametrize(
    ("N", "frequency", "low", "high"),
    [
        (50, 0.9, 45, 45),
        (10, 0.1 + 0.2, 3, 3),
        (100, 0.07, 7, 7),
        (100, 0.29, 29, 29),
        (10, 0.35, 3, 4),
        (10, 1e-15, 0, 1),
        (10, 1 - 1e-15, 9, 10),
    ],
)
def test_a_threshold_does_not_fall_to_rounding(N, frequency, low, high):
    # A neutral count gets from X to the one end before the other in proportion to the distance.
    model = NEUTRAL.replace(N=N)
    down = rn.first_passage(model, [low + 1, ...], below={"A": frequency}).probability[0]
    up = rn.first_passage(model, [high - 1, N - high + 1], above={"A": frequency}).probability[0]
    assert (down, up) == pytest.approx((1 - 1 / (N - low), 1 - 1 / high))


@pytest.mark.parametrize("method", ["auto", "exact", "ibs", "leap"])
def test_a_start_may_decide_the_matter(method):
    tie = rn.first_passage(PAPER, [50, 6, 4], below=0.1, method=method)
    assert (tie.probability.tolist(), tie.time) == ([0, 0.5, 0.5], 0)
    never = rn.first_passage(PAPER, [30, 30, 0], above={"Paper": 0.1}, method=method)
    assert (never.probability.tolist(), never.time, never.log_time) == ([0, 0, 0], np.inf, np.inf)


def test_a_run_stops_once_it_has_lost_the_type_that_counts():
    # The other two coexist for ever.
    game = rn.MatrixGame([[0, 3, 0], [3, 0, 0], [1.4, 1.4, 0]], ["A", "B", "C"])
    options = {"x0": [50, 48, 2], "above": {"C": 0.05}}
    model = rn.Model(game, rn.Fermi(1), N=100)
    agree(
        rn.first_passage(model, method="ibs", seed=1, **options), rn.first_passage(model, **options)
    )


def test_a_sample_knows_of_a_loss_that_it_has_not_seen():
    found = rn.first_passage(FITTER, [500, 500], above={"A": 0.6}, method="ibs", runs=100, seed=1)
    assert found.probability[0] == 1 and found.time == np.inf and found.conditional_time[0] < 2


def test_a_sample_does_not_hide_a_rare_long_wait():
    options = {"above": {"Hare": 0.96}, "method": "ibs", "runs": 2000, "seed": 1}
    model = STAG_HUNT.replace(game=rn.MatrixGame([[1, 0], [0, 1]], ["Stag", "Hare"]), N=100, w=2)
    model = model.replace(mu=1e-3)
    with pytest.warns(rn.SamplingWarning, match="usual runs.*method='exact'"):
        found = rn.first_passage(model, [25, 75], **options)
    assert rn.first_passage(model, [25, 75], above={"Hare": 0.96}).time > 1e6 * found.time
    # Where the other state does not last long enough to matter, it is not mentioned.
    shallow = model.replace(game=rn.MatrixGame([[0.3, 0], [0, 1]], ["Stag", "Hare"]))
    assert rn.first_passage(shallow, [25, 75], **options).warnings == ()


def test_a_population_that_never_changes():
    frozen = PAPER.replace(mu=1, mutation=np.eye(3))
    assert rn.first_passage(frozen, below=0).time == np.inf
    with pytest.raises(rn.Refusal, match="did not end"):
        rn.first_passage(frozen, below=0, method="ibs", runs=8)


def test_runs_that_are_given_up():
    options = {"above": {"Stag": 0.9}, "runs": 16, "seed": 1}
    with pytest.warns(rn.SamplingWarning, match="16 of 16 runs"):
        found = rn.first_passage(STAG_HUNT, [0, 50], t_max=5, **options)
    assert (found.method, found.unfinished, found.time) == ("leap", 16, pytest.approx(5))
    with pytest.raises(rn.Refusal, match=r"hopeless.*method='exact'"):
        rn.first_passage(STAG_HUNT.replace(mu=1e-4), [0, 50], method="ibs", **options)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({}, ValueError, "either below or above"),
        ({"below": 0, "above": 1}, ValueError, "either below or above"),
        ({"below": {"Rok": 0.1}}, ValueError, "Did you mean 'Rock'"),
        ({"below": {}}, ValueError, "at least one type"),
        ({"above": 45}, ValueError, "from 0 to 1"),
        ({"above": {"Rock": -0.1}}, ValueError, r"above\['Rock'\] must be a number from 0 to 1"),
        ({"above": np.nan}, ValueError, "from 0 to 1"),
        ({"above": {"Rock": np.nan}}, ValueError, "from 0 to 1"),
        ({"below": False}, TypeError, "from 0 to 1"),
        ({"below": [0, 0, 0]}, TypeError, "by name"),
        ({"below": 0, "method": "sde"}, ValueError, "method must be one of"),
        ({"below": 0, "method": "exact", "t_max": 5}, ValueError, "no meaning"),
        ({"below": 0, "runs": 0}, ValueError, "runs"),
    ],
)
def test_bad_input_is_explained(options, error, words):
    with pytest.raises(error, match=words):
        rn.first_passage(PAPER, **options)


def test_a_solver_may_find_only_the_first_extinction(monkeypatch):
    def solve(model, x):
        return choice.METHODS["exact"].first_passage(model, x, Passage.of(60, np.zeros(3), False))

    narrow = Solver(name="narrow", title="", whole_individuals=False, first_extinction=solve)
    monkeypatch.setitem(choice.METHODS, "narrow", narrow)
    assert rn.first_passage(PAPER, below=0, method="narrow").time == pytest.approx(26.726256)
    for model, below in (PAPER, 0.1), (PAPER, {"Rock": 0}), (PAPER.replace(mu=0.1), 0):
        with pytest.raises(rn.Refusal, match=r"only the first extinction.*method='exact'"):
            rn.first_passage(model, below=below, method="narrow")


def test_threads_change_no_digit():
    options = {"below": 0.2, "method": "ibs", "runs": 300, "seed": 4}
    one, three = (rn.first_passage(PAPER, threads=threads, **options) for threads in (1, 3))
    assert one.to_csv() == three.to_csv()


@pytest.mark.parametrize("method", ["exact", "ibs"])
def test_it_is_a_result_like_any_other(method, tmp_path):
    options = {"above": {"Paper": 0.5}, "method": method, "checkpoint": tmp_path / "sweep.db"}
    models = PAPER.replace(mu=0.05).grid(N=[6, 12])
    results, resumed = (rn.sweep(rn.first_passage, models, **options) for _ in range(2))
    assert resumed.to_csv() == results.to_csv() == pickle.loads(pickle.dumps(results)).to_csv()
    with pytest.raises(ValueError, match="another sweep"):
        rn.sweep(rn.first_passage, models, **options | {"above": {"Rock": 0.5}})
    assert isinstance(resumed[0], rn.FirstPassage)
    assert "Paper ≥ 0.5" in repr(results) and "Rock ≥" not in repr(results[0])
    assert results.to_frame().query("above == 0.5")["type"].tolist() == ["Paper"] * 2
    for subject in results, results[1]:
        _, times = subject.plot(Figure().subplots(1, 2))
        assert "time to rise" in times.get_ylabel() and widgets.plot(subject).children
        assert times.lines[0].get_ydata()[-1] == results[1].conditional_time[2]
