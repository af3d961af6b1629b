"""What game theory says of fixed points, the parts of a continuum, and sweeps of the flow."""

import pickle

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.figures.describing import describe
from rpsnoise.figures.marks import Line, Missing

LINE = rn.Model(rn.MatrixGame([[3, 3, 0.99], [3, 3, 0], [1.04, 5, 1]]), rn.Fermi(1))


def verdicts(game, **settings):
    points = rn.fixed_points(rn.Model(game, rn.Fermi(1), **settings))
    return {tuple(point.x.round(3).tolist()): (point.nash, point.ess) for point in points}


@pytest.mark.parametrize(
    ("matrix", "x", "expected"),
    [
        ([[-1, 2], [0, 1]], (0.5, 0.5), (True, True)),
        ([[-1, 2], [0, 1]], (1, 0), (False, False)),
        ([[4, 0], [3, 2]], (0.667, 0.333), (True, False)),
        ([[4, 0], [3, 2]], (0, 1), (True, True)),
        ([[1, 1], [1, 0]], (1, 0), (True, True)),  # by Maynard Smith's second condition
        ([[1, 0], [1, 1]], (1, 0), (True, False)),
        ([[0, 2, -1], [-1, 0, 2], [2, -1, 0]], (0.333,) * 3, (True, True)),
        ([[0, 1, -1], [-1, 0, 1], [1, -1, 0]], (0.333,) * 3, (True, False)),
        ([[0, 6, -4], [-3, 0, 5], [-1, 3, 0]], (0.333,) * 3, (True, False)),  # Zeeman's attractor
        ([[1, 1, 1], [1, 0, 3], [1, 3, 0]], (1, 0, 0), (True, False)),  # only a mixture invades
    ],
)
def test_nash_equilibria_and_stable_strategies(matrix, x, expected):
    assert verdicts(rn.MatrixGame(matrix))[x] == expected
    A = np.array(matrix, float)
    nash, ess = verdicts(rn.FunctionGame(lambda x: A @ x, len(A)))[x]
    assert nash == expected[0] and ess in (expected[1], None)


def test_a_point_that_mutation_has_shifted_is_neither():
    assert list(verdicts(rn.catalogue["hawk-dove"], mu=0.01).values()) == [(False, False)]


def test_the_verdicts_are_in_the_table_and_in_the_names_of_the_marks():
    points = rn.fixed_points(rn.Model(rn.MatrixGame([[4, 0], [3, 2]])))
    frame = points.to_frame()
    assert frame["nash"].all() and frame["ess"].tolist() == [False, True, True]
    names = {curve.name for curve in describe(points)[0].curves}
    assert {"stable, Nash, ESS", "unstable, Nash"} <= names


def test_a_line_is_split_where_it_stops_attracting():
    points = rn.fixed_points(LINE)
    parts = {
        point.eigenvalues.real.max() > 0: point for point in points if point.kind == "continuum"
    }
    turn = 2 / 3.96  # where the third type earns 3
    assert np.sort(parts[True].points[:, 0])[[0, -1]] == pytest.approx([0, turn], abs=1e-9)
    assert np.sort(parts[False].points[:, 0])[[0, -1]] == pytest.approx([turn, 1], abs=1e-9)
    assert parts[False].nash and not parts[False].ess and not parts[True].nash
    assert {"attracting continuum", "repelling continuum"} <= {
        k.text for k in describe(LINE)[0].keys
    }


def test_one_positive_eigenvalue_decides():
    points = rn.fixed_points(rn.Model(rn.MatrixGame([[0, 0, 0], [0, 1, 0], [1, 0, 1]])))
    (corner,) = (point for point in points if point.x[0] == 1)
    assert corner.kind == "unstable" and corner.eigenvalues == pytest.approx([0.2, 0])


def test_logit_choice_has_its_pitchfork_where_theory_puts_it(tmp_path):
    models = rn.Model(rn.MatrixGame(np.eye(2)), rn.Logit()).grid(w=[1, 1.9, 2.1, 2.2, 6])
    first, found = (
        rn.sweep(rn.fixed_points, models, checkpoint=tmp_path / "file") for _ in range(2)
    )
    assert [len(points) for points in found] == [1, 1, 3, 3, 3]
    assert found.to_csv() == first.to_csv() == pickle.loads(pickle.dumps(found)).to_csv()
    assert repr(found[2]) == repr(rn.fixed_points(models[2])) and "stable node" in repr(found[:2])
    frame = found.to_frame()
    m = 2 * frame["x[Type 1]"] - 1
    assert m.tolist() == pytest.approx(np.tanh(frame["w"] * m / 2).tolist(), abs=1e-9)
    (plot,) = describe(found)
    unstable = next(mark for mark in plot.curves if not isinstance(mark, Line) and not mark.filled)
    assert unstable.x.tolist() == [2.1, 2.2, 6] and unstable.y == pytest.approx(0.5)


@pytest.mark.slow
def test_a_sweep_of_cycles_holds_none_beyond_the_hopf_bifurcation(tmp_path):
    models = rn.Model(rn.rock_scissors_paper(0.2)).grid(mu=[0.001, 0.02])
    rn.sweep(rn.limit_cycle, models, checkpoint=tmp_path / "file", progress=False)
    cycle, none = found = rn.sweep(rn.limit_cycle, models, checkpoint=tmp_path / "file")
    assert none is None and cycle.to_csv() == rn.limit_cycle(models[0]).to_csv()
    rock = found.to_frame().query("type == 'Rock'")
    assert rock["period"].tolist() == pytest.approx([cycle.t[-1], np.nan], nan_ok=True)
    assert "no cycle" in repr(found)
    assert {c.y[0] for c in describe(found)[0].curves} == {cycle.x[:, 0].min(), cycle.x[:, 0].max()}
    axes = found.plot(rn.sweep(rn.fixed_points, models).plot())
    assert len(axes[0].figure.axes) == 3 and len(found[1:].plot()) == 3


def test_a_model_whose_search_fails_leaves_a_cross():
    game = rn.MatrixGame(np.eye(9))
    models = [rn.Model(game, rn.Fermi(), N, self_interaction=N == 10) for N in (10, 20)]
    with pytest.warns(rn.FailureWarning):
        found = rn.sweep(rn.fixed_points, models, progress=False)
    assert any(isinstance(mark, Missing) for mark in describe(found)[0].marks)
    assert len(found.to_frame()) == 2**9
