"""A program written against release 1.1, which uses what its manual adds to that of 1.0.

It may be added to, and must never be changed to make it pass.
"""

import inspect
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes

import rpsnoise as rn
from rpsnoise import widgets
from tests.definition import within

pytestmark = pytest.mark.filterwarnings("ignore::rpsnoise.ResultWarning")
PAPER = rn.Model(rn.rock_scissors_paper(s=1.4), N=60)
HAWKS = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(w=1), N=20)
MUTATING = PAPER.replace(mu=0.1)
QUIET = {"seed": 1, "threads": 1, "progress": False}

SIGNATURES = {
    "Model": "game, rule=LocalUpdate(w=0.1, alpha=1.0), N=1000, mu=0.0, self_interaction=True, "
    "mutation=None",
    "MatrixGame": "matrix, labels=None, parameters=None",
    "GroupGame": "payoff, n_types, group_size, labels=None, parameters=None",
    "FunctionGame": "function, n_types, labels=None, parameters=None",
    "rock_scissors_paper": "s=1.4",
    "repeated_game": "strategies, payoffs, error=0.0, rounds=None",
    "parse_game": "text, parameters=None",
    "read_game": "path, parameters=None",
    "LocalUpdate": "w=0.1, alpha=1.0",
    "Fermi": "w=1.0",
    "Proportional": "baseline=0.0",
    "PairwiseRule": "gamma",
    "Moran": "w=0.1",
    "LinearMoran": "w=0.1",
    "ExponentialMoran": "w=1.0",
    "trajectory": "model, x0=None",
    "absorption": "model, x0=None",
    "stationary": "model, x0=None",
    "fixation": "model",
    "fluctuations": "model, x0=None",
    "fixed_points": "model",
    "limit_cycle": "model",
    "sweep": "question, models",
}
"""The arguments that can be given by position. A later release may add more at the end."""
WARNINGS = """ApproximationWarning TimeStepWarning SamplingWarning SearchWarning PrecisionWarning
InputWarning FunctionWarning SlowFunctionWarning FailureWarning"""
CLASSES = "Game Rule Imitation Trajectory Absorption Stationary FixedPoint Sweep ResultWarning"
NEW_GAMES = {
    "donation game": {"b": 3, "c": 1},
    "snowdrift": {"b": 4, "c": 2},
    "public goods with punishment": {"r": 3, "c": 1, "sigma": 1, "fine": 1, "cost": 0.3},
    "collective risk": {"r": 0.9, "cost": 0.1, "threshold": 3},
    "N-person stag hunt": {"r": 5, "c": 1, "threshold": 3},
}
OLD_GAMES = {
    "rock-scissors-paper": {"s": 1.4},
    "standard rock-paper-scissors": {"win": 1, "loss": 1},
    "neutral drift": {},
    "hawk-dove": {"V": 2, "C": 6},
    "prisoner's dilemma": {"R": 3, "S": 0, "T": 5, "P": 1},
    "stag hunt": {"stag": 4, "hare": 3},
    "three-way coordination": {"low": 1, "middle": 2, "high": 3},
    "repeated prisoner's dilemma": {"R": 3, "S": 0.1, "T": 5, "P": 1, "m": 10, "c": 0.8},
    "five-type hypercycle": {"k": 4},
    "rock-paper-scissors-Spock-lizard": {"win": 1, "loss": 1},
    "voluntary public goods": {"r": 3, "c": 1, "sigma": 1},
    "volunteer's dilemma": {"b": 4, "c": 1},
}


def test_names_and_the_order_of_arguments():
    assert {*SIGNATURES, *WARNINGS.split(), *CLASSES.split(), "catalogue"} <= set(rn.__all__)
    assert tuple(map(int, rn.__version__.split(".")[:2])) >= (1, 1)
    for name, expected in SIGNATURES.items():
        found = [
            str(argument.replace(annotation=argument.empty))
            for argument in inspect.signature(getattr(rn, name)).parameters.values()
            if argument.kind is argument.POSITIONAL_OR_KEYWORD
        ]
        assert f"{', '.join(found)},".startswith(f"{expected},"), name


def test_the_catalogue():
    for name, parameters in (OLD_GAMES | NEW_GAMES).items():
        assert isinstance(rn.catalogue[name], rn.Game) and name in repr(rn.catalogue)
        assert rn.catalogue[name].parameters == parameters
    risk = rn.catalogue["collective risk"].replace(r=0.5, group_size=8)
    assert (risk.labels, risk.group_size) == (("Cooperator", "Defector"), 8)
    assert risk.payoffs([0, 1]) == pytest.approx([0.4, 0.5])


def test_games_with_parameters(tmp_path):
    def matrix(b, c):
        return np.array([[b - c, -c], [b, 0]])

    text = "type,C,D\nC,b-c,-c\nD,b,0\n"
    (tmp_path / "game.csv").write_text(text)
    values = {"b": 3, "c": 1}
    named = {"labels": ["C", "D"], "parameters": values}
    by_labels = {"C": {"D": "-c", "C": "b-c"}, "D": {"C": "b", "D": 0}}
    games = [
        rn.MatrixGame(matrix=[[r"\frac{2b-2c}{2}", "-c"], ["b", 0]], **named),
        rn.MatrixGame(by_labels, parameters=values),
        rn.parse_game(text=text, parameters=values),
        rn.read_game(path=tmp_path / "game.csv", parameters=values),
        rn.GroupGame(lambda i, others, b, c: matrix(b, c)[i] @ others, 2, 2, **named),
        rn.FunctionGame(lambda x, b, c: matrix(b, c) @ x, 2, **named),
    ]
    for game in games:
        assert (game.labels, game.n_types, game.parameters) == (("C", "D"), 2, values)
        assert game.replace(b=5).payoffs({"D": 0.75, "C": ...}).tolist() == [0.25, 1.25]
    frame = pd.DataFrame(matrix(3, 1), index=["C", "D"], columns=["C", "D"])
    assert games[0] == rn.MatrixGame(frame[["D", "C"]])


def test_repeated_games():
    strategies = ["ALLD", "TFT", {"Kind": [1, 1, 1, 1]}]
    game = rn.repeated_game(strategies=strategies, payoffs=[[3, 0], [5, 1]], error=0, rounds=10)
    assert game.labels == ("ALLD", "TFT", "Kind")
    assert game.parameters == {"R": 3, "S": 0, "T": 5, "P": 1, "error": 0, "rounds": 10}
    assert game.replace(T=4).matrix[0] == pytest.approx([1, 1.3, 4])
    known = ["ALLC", "ALLD", "TFT", "STFT", "GTFT", "ATFT", "WSLS", "GRIM", "ALT", "Random"]
    donations = rn.repeated_game([*known, "Pavlov"], rn.catalogue["donation game"], 0.01)
    assert (donations.n_types, list(donations.parameters)) == (11, ["b", "c", "error"])


def test_rules():
    rules = [
        (rn.LocalUpdate(), {"w": 0.1, "alpha": 1}, 1),
        (rn.Fermi(), {"w": 1}, 1),
        (rn.Imitation(), {}, 1),
        (rn.Proportional(), {"baseline": 0}, 1),
        (rn.Moran(), {"w": 0.1}, None),
        (rn.LinearMoran(), {"w": 0.1}, None),
        (rn.ExponentialMoran(), {"w": 1}, None),
        (rn.PairwiseRule(lambda model, focal: 0.5), {}, None),
    ]
    for rule, parameters, constant_sum in rules:
        assert isinstance(rule, rn.Rule)
        assert (rule.parameters, rule.constant_sum) == (parameters, constant_sum)
        for name in parameters:
            assert getattr(rule.replace(**{name: 0.25}), name) == 0.25


def test_models():
    mutation = {"Hawk": {"Dove": 1}, "Dove": {"Hawk": 0.25, "Dove": ...}}
    model = rn.Model(HAWKS.game, rn.Fermi(), 20, 0.1, True, mutation).replace(C=4, w=0.5)
    assert (model.game.parameters["C"], model.rule, model.N) == (4, rn.Fermi(0.5), 20)
    assert (model.mu, model.self_interaction) == (0.1, True)
    assert np.array_equal(model.mutation, [[0, 1], [0.25, 0.75]])
    assert model.drift({"Dove": 1}) == pytest.approx([0.025, -0.025])
    states = pd.DataFrame({"Dove": [0.75, 0.5], "Hawk": [0.25, 0.5]})
    for method in (model.payoffs, model.rates, model.drift, model.diffusion, model.noise):
        assert np.array_equal(method(states), method([[0.25, 0.75], [0.5, 0.5]]))
    grid = model.grid(N=[10, 1e2], V=[1, 2])
    assert grid == [model.replace(N=N, V=V) for N in (10, 100) for V in (1, 2)]
    both = rn.Model(rn.MatrixGame([["w", 0], [0, 1]], parameters={"w": 1}), rn.Fermi())
    both = both.replace(**{"game.w": 2, "rule.w": 3})
    assert (both.game.parameters, both.rule.w) == ({"w": 2}, 3)


def check_result(result, model, columns, tmp_path):
    assert result.model == model and isinstance(result.method, str)
    assert all(isinstance(message, str) for message in result.warnings)
    assert result.seed in (None, 1) and (result.dt is None or result.dt > 0)
    assert model.game.labels[0] in repr(result)
    path = tmp_path / "result.csv"
    assert result.to_csv(path=path) == result.to_csv() == path.read_text(encoding="utf-8-sig")
    frame = result.to_frame()
    assert list(frame) == list(pd.read_csv(path))
    assert {*columns.split(), "N", "mu", "rule", "method", *model.game.parameters} <= set(frame)


@pytest.mark.parametrize("method", ["sde", "leap", "euler", "ibs", "ode"])
def test_trajectory(method, tmp_path):
    start = pd.Series({"Paper": 10, "Rock": 30, "Scissors": 20})
    path = rn.trajectory(PAPER, start, t_max=2, method=method, dt=None, points=3, **QUIET)
    check_result(path, PAPER, "t", tmp_path)
    assert isinstance(path, rn.Trajectory) and path.method == method
    assert (path.t.tolist(), path.x.shape, path.absorbed) == ([0, 1, 2], (3, 3), None)
    assert path.x[0] == pytest.approx([1 / 2, 1 / 3, 1 / 6]) == path.x0


@pytest.mark.parametrize("method", ["auto", "leap", "sde", "euler", "ibs", "exact", "pde"])
def test_absorption(method, tmp_path):
    start = {"Rock": 30, "Scissors": 20, "Paper": ...}
    found = rn.absorption(PAPER, start, method=method, runs=500, t_max=None, dt=None, **QUIET)
    columns = "type probability probability_error conditional_time time"
    check_result(found, PAPER, columns, tmp_path)
    assert isinstance(found, rn.Absorption) and method in ("auto", found.method)
    within(found.probability, found.probability_error, [0.715812, 0.125973, 0.158215], bias=1e-6)
    within(found.time, found.time_error, 45.72655, bias=1e-5)
    assert found.conditional_time.shape == found.conditional_time_error.shape == (3,)
    assert found.runs == (0 if found.method in ("exact", "pde") else 500)
    assert (found.unfinished, found.t_max) == (0, None)


@pytest.mark.parametrize(
    "method", ["auto", "leap", "sde", "euler", "ibs", "exact", "pde", "linear", "rare"]
)
def test_stationary(method, tmp_path):
    model = PAPER.replace(N=100, mu=1e-6 if method == "rare" else 0.2)
    found = rn.stationary(model, None, method=method, t_max=200, burn_in=20, dt=None, **QUIET)
    check_result(found, model, "type mean mean_error std std_error", tmp_path)
    assert isinstance(found, rn.Stationary) and method in ("auto", found.method)
    assert found.mean == pytest.approx(rn.stationary(model, method="exact").mean, abs=0.02)
    assert found.std.shape == found.std_error.shape == found.mean_error.shape == (3,)
    assert found.states.shape == (len(found.probability), 3)
    if method in ("leap", "sde", "euler", "ibs"):
        assert (found.t_max, found.burn_in) == pytest.approx((200, 20), rel=0.05)


def test_fixation(tmp_path):
    r, N = 2, 10
    model = rn.Model(rn.MatrixGame([[1, 1], [r, r]], ["Old", "New"]), rn.Moran(w=1), N=N)
    found = rn.fixation(model=model, progress=False)
    check_result(found, model, "resident mutant probability conditional_time", tmp_path)
    new, old = (1 - 1 / r) / (1 - r**-N), (1 - r) / (1 - r**N)
    assert found.probability == pytest.approx(np.array([[1 / N, new], [old, 1 / N]]))
    assert found.abundance == pytest.approx(np.array([old, new]) / (old + new))
    assert found.conditional_time.shape == (2, 2) and found.x0 is None


def test_fluctuations(tmp_path):
    model = HAWKS.replace(N=1000)
    found = rn.fluctuations(model=model, x0={"Hawk": 0.3, "Dove": ...})
    check_result(found, model, "type std std_error", tmp_path)
    assert found.x == pytest.approx([1 / 3, 2 / 3])
    decay, diffusion = 1 / 3, 2 / 9 / 1000
    assert found.std == pytest.approx([np.sqrt(diffusion / 2 / decay)] * 2)
    assert np.diag(found.covariance) == pytest.approx(found.std**2)
    assert found.jacobian.shape == found.diffusion.shape == (2, 2)
    assert found.std_error.shape == (2,)
    spectrum = found.spectrum(omega=[0, decay])
    assert spectrum.shape == (2, 2) and spectrum[0] == pytest.approx(2 * spectrum[1])


def test_the_flow():
    points = rn.fixed_points(model=HAWKS)
    assert all(isinstance(point, rn.FixedPoint) for point in points)
    assert sorted(points.to_frame()["kind"]) == ["stable node", "unstable node", "unstable node"]
    (stable,) = (point for point in points if point.kind == "stable node")
    assert stable.x == pytest.approx([1 / 3, 2 / 3]) == stable.points[0]
    assert stable.eigenvalues == pytest.approx([-1 / 3])
    cycle = rn.limit_cycle(model=PAPER.replace(s=0.8, mu=0.001))
    assert isinstance(cycle, rn.Trajectory) and len(cycle.to_frame()) == len(cycle.t)


QUESTIONS = {
    "trajectory": (PAPER, {"method": "ode", "t_max": 5}),
    "absorption": (PAPER, {"method": "exact"}),
    "stationary": (MUTATING, {"method": "exact"}),
    "fixation": (PAPER, {}),
    "fluctuations": (MUTATING, {}),
}


def ask(name):
    model, options = QUESTIONS[name]
    return getattr(rn, name)(model, **options)


def sweep(name, **more):
    model, options = QUESTIONS[name]
    return rn.sweep(getattr(rn, name), model.grid(N=[30, 60]), **options, **more)


@pytest.mark.parametrize("name", QUESTIONS)
def test_sweep(name, tmp_path):
    with ThreadPoolExecutor(1) as pool:
        results = sweep(name, executor=pool, checkpoint=tmp_path / "sweep.db", **QUIET)
    assert isinstance(results, rn.Sweep) and results.seed == 1
    assert [result.model.N for result in results] == [30, 60]
    assert set(results.to_frame()["N"]) == {30, 60}
    assert sweep(name, checkpoint=tmp_path / "sweep.db").to_csv() == results.to_csv()


def check_figure(subject, panels, further=0):
    drawn = subject.plot()
    if panels == 1:
        assert isinstance(drawn, Axes)
    else:
        assert isinstance(drawn, np.ndarray) and drawn.shape == (panels,)
    assert all(ax.has_data() for ax in np.ravel(drawn))
    own = plt.figure().add_subplot()
    assert subject.plot(ax=own) is own and own.has_data()
    if panels + further > 1:
        row = plt.figure().subplots(1, panels + further)
        assert list(subject.plot(row)) == list(row) and all(ax.has_data() for ax in row)
        second = plt.figure().add_subplot()
        subject.plot([None, second])
        assert second.has_data()
    assert isinstance(widgets.plot(result=subject), ipywidgets.Widget)


@pytest.mark.slow
@pytest.mark.parametrize("name", QUESTIONS)
def test_the_figure_of_a_result(name):
    check_figure(ask(name), *((1, 1) if name == "fluctuations" else (2, 0)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "panels", "further"),
    [
        ("trajectory", 3, 0),
        ("absorption", 2, 0),
        ("stationary", 1, 1),
        ("fixation", 1, 1),
        ("fluctuations", 2, 0),
    ],
)
def test_the_figure_of_a_sweep(name, panels, further):
    check_figure(sweep(name), panels, further)


@pytest.mark.slow
@pytest.mark.parametrize("model", [HAWKS, PAPER])
def test_the_figures_of_the_flow(model):
    check_figure(model, 1)
    check_figure(rn.fixed_points(model), 1)


def test_results_on_top_of_a_portrait(tmp_path):
    ax = MUTATING.plot()
    for name in ("stationary", "trajectory"):
        before = len(ax.get_children())
        assert ask(name).plot(ax) is ax and len(ax.get_children()) > before
    with pytest.raises(ValueError):
        ask("absorption").plot(ax)
    ax.figure.savefig(tmp_path / "portrait.pdf")
    assert (tmp_path / "portrait.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_errors():
    with pytest.raises(ValueError):
        PAPER.replace(w=10)
    with pytest.raises(TypeError):
        PAPER.replace(no_such_name=1)
    with pytest.raises(ValueError):
        rn.absorption(PAPER.replace(N=10**6), method="exact")


@pytest.mark.slow
def test_warnings():
    assert issubclass(rn.ResultWarning, UserWarning)
    assert all(issubclass(getattr(rn, name), rn.ResultWarning) for name in WARNINGS.split())
    with pytest.warns(rn.SamplingWarning) as caught:
        cut_short = rn.absorption(PAPER, runs=50, t_max=1, seed=1)
    assert cut_short.unfinished == 50 and str(caught[0].message) in cut_short.warnings
    with pytest.warns(rn.FailureWarning):
        _, failed = rn.sweep(rn.absorption, [PAPER, MUTATING], method="exact")
    assert failed.model == MUTATING and isinstance(failed.error, ValueError)
    in_python = rn.PairwiseRule(lambda model, focal: float(Fraction(1, 2)))
    with pytest.warns(rn.SlowFunctionWarning):
        rn.trajectory(HAWKS.replace(rule=in_python), t_max=1, method="ibs")
    with warnings.catch_warnings(), pytest.raises(rn.InputWarning):
        warnings.simplefilter("error", rn.ResultWarning)
        rn.absorption(PAPER, [0.999, 0.001, 0], method="exact")
