"""A program written against release 1.0, which uses each of its names, arguments and flags.

It may be added to, and must never be changed to make it pass.
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import ipywidgets
import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise import widgets
from rpsnoise.analysis.cost import seconds_per_generation
from tests.definition import within

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PAPER = rn.Model(rn.rock_scissors_paper(s=1.4), N=60)
QUIET = {"seed": 1, "threads": 1, "progress": False}
CATALOGUE = """rock-scissors-paper; standard rock-paper-scissors; neutral drift; hawk-dove;
prisoner's dilemma; stag hunt; three-way coordination; repeated prisoner's dilemma;
voluntary public goods; volunteer's dilemma; five-type hypercycle;
rock-paper-scissors-Spock-lizard"""


def test_games(tmp_path):
    (tmp_path / "game.csv").write_text(",C,D\nC,3,0\nD,5,1\n")
    matrix = np.array([[3.0, 0], [5, 1]])
    games = [
        rn.MatrixGame(matrix=matrix, labels=["C", "D"]),
        rn.parse_game(text="C D\nC 3 0\nD 5 1"),
        rn.read_game(path=tmp_path / "game.csv"),
        rn.GroupGame(payoff=lambda i, n: matrix[i] @ n, n_types=2, group_size=2, labels=["C", "D"]),
        rn.GroupGame(lambda i, n: matrix[i] @ n, 2, 2, ["C", "D"]),
        rn.FunctionGame(function=lambda x: matrix @ x, n_types=2, labels=["C", "D"]),
        rn.FunctionGame(lambda x: matrix @ x, 2, ["C", "D"]),
    ]
    for game in games:
        assert (game.labels, game.n_types) == (("C", "D"), 2)
        assert game.payoffs(x=[0.5, 0.5]).tolist() == [1.5, 3]
    assert games[0] == games[1] and games[0].matrix.tolist() == matrix.tolist()
    assert (games[3].group_size, rn.rock_scissors_paper(0.8).s) == (2, 0.8)
    assert {name.strip() for name in CATALOGUE.split(";")} <= set(rn.catalogue)
    assert rn.catalogue["hawk-dove"] == rn.MatrixGame([[-2, 2], [0, 1]], ["Hawk", "Dove"])


def test_rules_and_models():
    rules = [
        rn.LocalUpdate(w=0.1, alpha=0.5),
        rn.Fermi(w=1),
        rn.Imitation(),
        rn.Proportional(baseline=2),
        rn.Moran(w=0.1),
        rn.LinearMoran(w=0.1),
        rn.PairwiseRule(gamma=lambda model, focal: 0.5),
    ]
    assert rules[:2] == [rn.LocalUpdate(0.1, 0.5), rn.Fermi()]
    assert (rules[0].w, rules[0].alpha, rules[3].baseline) == (0.1, 0.5, 2)
    assert rules[-1].gamma(1, 2) == 0.5
    for rule in rules:
        model = rn.Model(game=PAPER.game, rule=rule, N=30, mu=0.1, self_interaction=False)
        assert model == rn.Model(PAPER.game, rule, 30, 0.1, False)
        assert model == PAPER.replace(game=PAPER.game, rule=rule, N=30, mu=0.1).replace(
            self_interaction=False
        )
        methods = model.payoffs, model.rates, model.drift, model.diffusion, model.noise
        shapes = [method(x=[[0.2, 0.5, 0.3]]).shape for method in methods]
        assert shapes == [(1, 3), (1, 3, 3), (1, 3), (1, 2, 2), (1, 2, 2)]


def check_result(result, model, method, path):
    assert (result.model, result.method) == (model, method)
    assert result.x0.sum() == pytest.approx(1)
    assert result.seed in (None, 1) and result.dt in (None, 0.01, pytest.approx(0.01))
    assert all(isinstance(message, str) for message in result.warnings)
    assert result.to_csv(path=path) == path.read_text(encoding="utf-8-sig")


def step(method):
    return 0.01 if method in ("sde", "leap") else None


@pytest.mark.parametrize("method", ["ode", "sde", "ibs", "leap"])
def test_trajectory(method, tmp_path):
    path = rn.trajectory(
        model=PAPER, x0=[30, 20, 10], t_max=2, method=method, dt=step(method), points=5, **QUIET
    )
    check_result(path, PAPER, method, tmp_path / "result.csv")
    assert (path.t.tolist(), path.x.shape, path.absorbed) == ([0, 0.5, 1, 1.5, 2], (5, 3), None)
    assert isinstance(widgets.plot(result=path), ipywidgets.Widget)


@pytest.mark.parametrize("method", ["sde", "ibs", "leap", "exact", "pde"])
def test_absorption(method, tmp_path):
    sampled = method not in ("exact", "pde")
    limits = {"runs": 500, "t_max": 1e4 if sampled else None, "dt": step(method)}
    found = rn.absorption(model=PAPER, x0=None, method=method, **limits, **QUIET)
    check_result(found, PAPER, method, tmp_path / "result.csv")
    within(found.probability, found.probability_error, [0.715812, 0.125973, 0.158215], bias=1e-6)
    within(found.time, found.time_error, 45.72655, bias=1e-5)
    assert found.conditional_time.shape == found.conditional_time_error.shape == (3,)
    assert (found.runs, found.unfinished, found.t_max) == (500 * sampled, 0, limits["t_max"])
    assert isinstance(widgets.plot(found), ipywidgets.Widget)


@pytest.mark.parametrize("method", ["sde", "ibs", "leap", "exact", "rare"])
def test_stationary(method, tmp_path):
    model, lengths = PAPER.replace(N=20, mu=0.1), {"t_max": 20, "burn_in": 10}
    found = rn.stationary(model=model, x0=None, method=method, dt=step(method), **lengths, **QUIET)
    check_result(found, model, method, tmp_path / "result.csv")
    assert found.mean == pytest.approx(found.probability @ found.states)
    assert found.std.shape == found.std_error.shape == found.mean_error.shape == (3,)
    if method not in ("exact", "rare"):
        assert (found.t_max, found.burn_in) == pytest.approx((20, 10))


def test_the_defaults_take_a_step_and_report_one():
    for found in (
        rn.absorption(PAPER, runs=50),
        rn.absorption(PAPER, runs=50, dt=0.01),
        rn.stationary(PAPER.replace(mu=0.1), t_max=10),
        rn.trajectory(PAPER, t_max=1),
    ):
        assert isinstance(found.dt, float) and isinstance(found.seed, int)


def test_the_flow():
    points = rn.fixed_points(model=PAPER)
    assert isinstance(points, list) and points[0].kind == "stable focus"
    assert points[0].x == pytest.approx(points[0].points[0])
    assert points[0].eigenvalues.shape == (2,)
    assert rn.limit_cycle(model=PAPER) is None
    cycle = rn.limit_cycle(rn.Model(rn.rock_scissors_paper(0.8), mu=0.001))
    assert cycle.x[0] == pytest.approx(cycle.x[-1]) and cycle.t[-1] > 0


def test_sweep(tmp_path):
    models = [PAPER.replace(N=12), PAPER.replace(mu=0.1)]
    with ThreadPoolExecutor(1) as pool:
        file = tmp_path / "sweep.db"
        results = rn.sweep(
            question=rn.absorption, models=models, executor=pool, checkpoint=file, runs=50, **QUIET
        )
    assert (len(results), results.seed, results[0].runs, len(results[:1])) == (2, 1, 50, 1)
    assert isinstance(results[1].error, ValueError) and results[1].model == models[1]
    assert results.to_csv(path=None).startswith("model,type,probability")
    assert isinstance(widgets.plot(results), ipywidgets.Widget)


@pytest.mark.parametrize(
    "page", ["explorer", "noise", "trajectories", "absorption", "mutation", "speed"]
)
def test_pages(page):
    shown = getattr(widgets, page)(model=PAPER)
    assert isinstance(shown, ipywidgets.Widget)
    shown.close()


def test_the_code_that_the_speed_page_offered():
    for method in ("ibs", "sde", "paper"):
        assert seconds_per_generation(method=method, N=50, d=3, budget=0.001) > 0


@pytest.mark.slow
def test_flags(tmp_path):
    def run(*arguments):
        script = "from rpsnoise.app.command import main; main()"
        return subprocess.check_output([sys.executable, "-c", script, *arguments], text=True)

    # The other arguments are read and checked before --version ends the command.
    serving = ["speed", "--port", "0", "--no-browser", "--ip", "localhost", "--token", "x" * 20]
    assert run(*serving, "--warm-up", "--version").startswith("rpsnoise ")
    run("--copy-notebooks", str(tmp_path))
    assert {"explorer.ipynb", "lesson-1-noise.ipynb"} <= {file.name for file in tmp_path.iterdir()}
