import tracemalloc

import mpmath
import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.model.rules.built_in import NAMED_RULES
from tests import master_equation as master

HAWK_DOVE = rn.MatrixGame([[-1, 2], [0, 1]])


def published(matrix, rule, N):
    return rn.fixation(rn.Model(rn.MatrixGame(matrix), rule, N, self_interaction=False))


@pytest.mark.parametrize(
    ("matrix", "rule", "N", "expected"),
    [
        ([[-0.5, 2], [0, 0]], rn.Fermi(1), 100, 0.8641155742462664),  # EGTtools
        ([[2, 1], [3, 0]], rn.Moran(1), 4, 0.16129032258064516),  # Nashpy
        ([[1, -1], [2, 0]], rn.ExponentialMoran(0.1), 50, 0.0006059821672805591),  # pyevodyn
        ([[30, 9], [14, 10]], rn.Moran(1), 100, 0.04184460777394356),  # in exact fractions
    ],
)
def test_the_probabilities_of_other_packages(matrix, rule, N, expected):
    assert published(matrix, rule, N).probability[1, 0] == pytest.approx(expected, rel=1e-12)


def test_both_mutants_take_equally_long():
    time = published([[30, 9], [14, 10]], rn.Moran(0.5), 50).conditional_time
    assert [time[0, 1], time[1, 0]] == pytest.approx([17.034339097234184] * 2, rel=1e-12)


def test_the_abundances_of_egttools():
    matrix = [
        [2, -1, 2, 2, -0.91],
        [3, 0, 0.03, 0.03, 0.09],
        [2, -0.01, 2, 2, 1.98],
        [2, -0.01, 2, 2, 0.07],
        [2.97, -0.03, 1.98, 0.03, 1.98],
    ]
    expected = [0.00415865599, 0.00744190891, 0.50559059619, 0.33442497430, 0.14838386461]
    assert published(matrix, rn.Fermi(10), 100).abundance == pytest.approx(expected, rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("rule", [rule for rule in NAMED_RULES.values() if not rule.revises])
@pytest.mark.parametrize("self_interaction", [True, False])
def test_every_rule_agrees_with_the_master_equation(rule, self_interaction):
    matrix, N = np.array([[1.0, 1.9, 0.2], [0.6, 1.1, 1.7], [1.5, 0.4, 1.2]]), 6
    games = rn.MatrixGame(matrix), rn.FunctionGame(lambda x: matrix @ x**2, 3)
    for game in games:
        model = rn.Model(game, rule(), N, 0.3, self_interaction)
        states, wins, _, times = master.absorption(model.replace(mu=0))
        found = rn.fixation(model)
        for k, j in np.argwhere(~np.eye(3, dtype=bool)):
            row = states.index(tuple((N - 1) * np.eye(3)[k] + np.eye(3)[j]))
            assert found.probability[k, j] == pytest.approx(wins[row, j], rel=1e-12, abs=1e-99)
            expected = pytest.approx(times[row, j], rel=1e-12, nan_ok=True)
            assert found.conditional_time[k, j] == expected


@pytest.mark.parametrize("rule", [rn.Fermi(), rn.LocalUpdate(alpha=0.3), rn.Moran()], ids=repr)
@pytest.mark.parametrize("self_interaction", [True, False])
def test_the_diagonal_is_a_neutral_mutant(rule, self_interaction):
    found = rn.fixation(rn.Model(rn.MatrixGame(np.ones((2, 2))), rule, 30, 0, self_interaction))
    assert found.probability == pytest.approx(np.full((2, 2), 1 / 30), rel=1e-12)
    assert found.conditional_time[0, 0] == pytest.approx(found.conditional_time[0, 1], rel=1e-12)


@pytest.mark.parametrize("rule", [rn.Fermi, rn.ExponentialMoran])
@pytest.mark.parametrize(("N", "w"), [(10**6, 6.8e-4), (2, 690.0), (100, 6.9)])
def test_probabilities_near_the_smallest_float(rule, N, w):
    found = rn.fixation(rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rule(w), N))
    expected = [float(mpmath.expm1(s) / mpmath.expm1(N * s)) for s in (w, -w)]
    assert 1e-305 < expected[0] < 1e-295
    assert [found.probability[0, 1], found.probability[1, 0]] == pytest.approx(
        expected, rel=1e-9, abs=0
    )


def test_abundances_follow_the_mutation_matrix():
    mutation = [[0.5, 0.5, 0], [0, 0.1, 0.9], [0.7, 0.2, 0.1]]
    model = rn.Model(rn.rock_scissors_paper(), rn.Moran(0.3), 12, 1e-14, mutation=mutation)
    truth = rn.stationary(model, method="exact").mean
    assert rn.fixation(model).abundance == pytest.approx(truth, rel=1e-9)
    assert rn.stationary(model, method="rare").mean == pytest.approx(truth, rel=1e-9)
    assert abs(rn.fixation(model.replace(mutation=None)).abundance - truth).max() > 0.02


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (rn.Model(HAWK_DOVE, rn.Imitation(), 20), "coexist"),
        (rn.Model(HAWK_DOVE, N=20, mutation=np.eye(2)), "several stationary states"),
    ],
)
def test_abundances_that_do_not_exist_are_nan(model, reason):
    with pytest.warns(rn.ApproximationWarning, match=reason):
        found = rn.fixation(model)
    assert np.isnan(found.abundance).all() and np.isfinite(found.probability).all()


def test_a_time_beyond_the_floats_is_announced():
    with pytest.warns(rn.PrecisionWarning, match="1e308"):
        found = rn.fixation(rn.Model(HAWK_DOVE, rn.Fermi(1), 10_000))
    assert found.conditional_time[0, 1] == np.inf


def test_the_table_has_a_row_for_each_resident_and_mutant():
    found = rn.fixation(rn.Model(rn.rock_scissors_paper(), N=20))
    frame = found.to_frame().set_index(["resident", "mutant"])
    assert len(frame) == 6 and frame.probability["Rock", "Paper"] == found.probability[0, 2]
    assert f"{found.probability[0, 2]:.6g}" in repr(found)


def test_a_million_individuals_take_no_more_memory_than_the_size_limit_assumes():
    model = rn.Model(rn.catalogue["stag hunt"], rn.Fermi(1e-5), 10**6)
    rn.fixation(model.replace(N=10))
    tracemalloc.start()
    try:
        rn.fixation(model)
        assert 16 * model.N < tracemalloc.get_traced_memory()[1] < 36 * model.N
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_what_is_refused():
    with pytest.raises(TypeError, match="must be a Model"):
        rn.fixation(HAWK_DOVE)
    with pytest.raises(ValueError, match="too large"):
        rn.fixation(rn.Model(HAWK_DOVE, N=10**13))
