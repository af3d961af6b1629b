import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods import choice
from rpsnoise.methods.choice import ANY, AUTO, METHODS, PANEL, POINT

PAPER = rn.rock_scissors_paper(1.4)
FIVE = rn.MatrixGame(-np.eye(5))


def names(*arguments):
    return [method.name for method in choice.candidates(*arguments)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (rn.Model(PAPER, N=50, mu=0.01), "exact"),
        (rn.Model(PAPER, N=1000, mu=1e-5), "pde"),
        (rn.Model(PAPER, rn.Imitation(), 320, 0.01), "exact"),
        (rn.Model(PAPER, N=10**8, mu=0.01), "linear"),
        (rn.Model(FIVE, N=8, mu=0.01), "exact"),
        (rn.Model(FIVE, N=10**4, mu=0.01), "linear"),
    ],
)
def test_the_choice_for_a_stationary_state(model, expected):
    assert rn.stationary(model, method="auto").method == expected


def test_only_the_types_that_are_present_count_for_absorption():
    model = rn.Model(FIVE, rn.Fermi(0.01), N=1000)
    for present, first in (1, "exact"), (2, "exact"), (3, "pde"), (4, "leap"):
        assert names("absorption", model, AUTO, np.arange(5) < present)[0] == first
    found = rn.absorption(model, [0, 1 / 3, 1 / 3, 0, 1 / 3], method="auto")
    assert found.method == "pde"
    assert found.probability == pytest.approx([0, 1 / 3, 1 / 3, 0, 1 / 3], abs=1e-4)


@pytest.mark.parametrize(
    ("N", "mu", "effort", "expected"),
    [
        (204, 0.1, PANEL, "exact linear pde leap"),
        (204, 0.1, POINT, "linear exact pde leap"),
        (204, 0.1, POINT.only_quick(), "linear leap"),
        (20_000, 0.1, POINT, "linear pde leap"),
        (30_000, 0.1, POINT, "linear leap"),  # a limit cycle would take too much memory
        (30_000, 0.1, AUTO, "pde linear leap"),
        (1000, 1e-6, PANEL, "rare linear pde leap"),
        (1000, 1e-6, AUTO, "pde linear leap"),
        (1000, 1e-6, ANY, "pde rare linear exact leap"),
    ],
)
def test_quick_solvers_come_by_rank_and_slower_ones_by_cost(N, mu, effort, expected):
    assert names("stationary", rn.Model(PAPER, N=N, mu=mu), effort) == expected.split()


@pytest.mark.parametrize(
    ("method", "model"),
    [
        ("pde", rn.Model(FIVE, N=10, mu=0.1)),
        ("pde", rn.Model(PAPER, N=2 * 10**9, mu=0.1)),
        ("pde", rn.Model(PAPER, rn.Imitation(), 1000, 0.1)),
        ("exact", rn.Model(PAPER, rn.Fermi(1e12), 10, 0.1)),
    ],
)
def test_a_method_that_declares_an_obstacle_is_no_candidate_and_does_refuse(method, model):
    assert choice.outlook(METHODS[method], "stationary", model).obstacle
    assert method not in names("stationary", model, ANY)
    with pytest.raises(rn.Refusal):
        rn.stationary(model, method=method)


@pytest.mark.slow
def test_auto_goes_on_from_a_rough_answer():
    model, x0 = rn.Model(rn.catalogue["three-way coordination"], rn.Fermi(1), 420), [140] * 3
    assert np.isnan(rn.absorption(model, x0, method="pde").conditional_time).any()
    found = rn.absorption(model, x0, method="auto")
    assert found.method == "exact" and np.isfinite(found.conditional_time).all()
    assert pytest.approx(np.sort(found.probability)[1], rel=1e-3) == 0.000525


def test_auto_keeps_a_rough_answer_if_no_solver_does_better():
    model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.Fermi(1e-3), 10**7)
    found = rn.absorption(model, [0.5, 0.5], method="auto")
    assert found.method == "pde" and np.isnan(found.conditional_time[1])
