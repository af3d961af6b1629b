import numpy as np
import pytest
from scipy.special import digamma

import rpsnoise as rn
from rpsnoise.methods.fokker_planck import backward, fates
from rpsnoise.methods.fokker_planck.mesh import Mesh
from rpsnoise.model.inputs.simplex import lattice
from rpsnoise.runtime import control
from tests.deadline import Deadline
from tests.exact_field import exact_field

PAPER = rn.rock_scissors_paper(1.4)
CENTRE = np.array([1 / 2, 1 / 3, 1 / 6])


def assert_covers(found, truth, probability=0.003, time=0.02):
    """The truth lies within the errors, and these within the promise."""
    assert (abs(found.probability - truth.probability) <= found.probability_error + 1e-12).all()
    assert abs(found.time - truth.time) <= found.time_error <= time * found.time
    assert not (
        abs(found.conditional_time - truth.conditional_time) > found.conditional_time_error
    ).any()
    assert found.probability_error.max() <= probability
    assert found.probability.min() >= 0
    assert found.probability.sum() == pytest.approx(1)


# From a sparse LU solve of the master equation.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("N", "probability", "time"),
    [
        (12, [0.59290258, 0.27711654, 0.12998087], 14.23762593),
        (1002, [0.50630539, 0.0017483279, 0.49194628], 1565.4132),
        (3000, [0.31267756, 0.00024323, 0.68707921], 1685463.9),
    ],
)
def test_the_papers_curve(N, probability, time):
    found = fates.absorption_at(rn.Model(PAPER, N=N), CENTRE)
    assert (abs(found.probability - probability) <= found.probability_error + 1e-8).all()
    assert abs(found.time - time) <= found.time_error
    np.testing.assert_allclose(found.probability, probability, atol=1e-4)
    assert found.time == pytest.approx(time, rel=1e-3)
    assert (found.conditional_time_error < 0.02 * found.conditional_time).all()


def test_the_papers_headline_point():
    # From 1e5 runs of the SDE, with a standard error of 0.0016 and steps that shorten the time.
    found = fates.absorption_at(rn.Model(rn.rock_scissors_paper(0.8), N=10_000), CENTRE)
    np.testing.assert_allclose(found.probability, [0.46487, 0.00019, 0.53494], atol=0.003)
    np.testing.assert_allclose([found.time, *found.conditional_time], 875.3, rtol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        rn.Model(PAPER, rn.Fermi(0.5), 330, self_interaction=False),
        rn.Model(rn.MatrixGame(np.diag([1, 2, 3])), rn.Moran(0.1), 330),
        rn.Model(rn.GroupGame(lambda i, others: others[i - 1], 3, 4), rn.Proportional(9), 330),
    ],
    ids=lambda model: type(model.rule).__name__,
)
def test_any_start_against_the_exact_answer(model):
    truth, fine, coarse = (
        exact_field(model),
        *(fates.absorption_field(model, m) for m in (None, 60)),
    )
    starts = [(328, 1, 1), (1, 1, 328), (1, 165, 164), (3, 320, 7), (110, 110, 110), (40, 200, 90)]
    x = np.array([*starts, (0, 1, 329), (100, 230, 0), (0, 330, 0)]) / 330
    for start in x:
        assert_covers(fine.at(start), truth.at(start))
        assert_covers(coarse.at(start), truth.at(start), 0.03, 0.2)
    np.testing.assert_equal(fates.absorption_at(model, x[3]), fine.at(x[3]))
    x = lattice(30, 3) / 30
    np.testing.assert_allclose(fine.values(x)[0], truth.values(x)[0], atol=0.003)
    np.testing.assert_allclose(fine.values(x)[1], truth.values(x)[1], rtol=0.02)


def test_the_meshes_converge_at_least_at_fourth_order():
    model = rn.Model(PAPER, N=1002)
    errors = [Mesh(model, np.arange(3), M)(CENTRE[None])[0, 3:].sum() - 1565.4132 for M in (25, 50)]
    assert abs(errors[1]) < abs(errors[0]) / 2**4 < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("N", [10**6, 10**10])
@pytest.mark.parametrize("x", [[0.3, 0.7], [0.2, 0.3, 0.5]])
def test_neutral_drift(N, x):
    x = np.array(x)
    found = fates.absorption_at(rn.Model(rn.MatrixGame(np.zeros((len(x),) * 2)), N=N), x)
    spent = 2 * N * (1 - x) * (digamma(N) - digamma(N * (1 - x))) - 2 * x
    assert_covers(
        found, found._replace(probability=x, time=spent.sum(), conditional_time=spent / x)
    )


@pytest.mark.parametrize("mutants", [1, 2, 7])
def test_a_few_mutants_among_very_many_follow_the_chain_and_not_its_diffusion_limit(mutants):
    N = 10**9
    model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.Fermi(1), N)
    found = fates.absorption_at(model, np.array([mutants, N - mutants]) / N)
    assert found.probability[0] == pytest.approx(1 - np.exp(-mutants), abs=1e-6)


@pytest.mark.parametrize("way", [backward.Meshes, lambda model, *_: fates.absorption_field(model)])
def test_two_types_on_either_side_of_a_threshold(way):
    model = rn.Model(rn.MatrixGame([[1, 0], [0, 2]]), N=60_000)
    truth, field = exact_field(model), way(model, np.arange(2), None)
    for X in 1, 30_000, 39_800, 40_000, 40_300, 59_999:
        x = np.array([X, 60_000 - X]) / 60_000
        assert_covers(field.at(x), truth.at(x))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "x"),
    [
        (rn.Model(PAPER, rn.Imitation(), 1000), CENTRE),
        (rn.Model(rn.MatrixGame([[-1, 2], [0, 1]]), N=10**7), [0.5, 0.5]),
        (rn.Model(rn.MatrixGame([[-1, 2], [0, 1]]), rn.Imitation(), 10**6), [0.5, 0.5]),
        (rn.Model(PAPER, N=10**7), CENTRE),
    ],
)
def test_it_refuses_what_it_cannot_resolve(model, x):
    field = fates.absorption_field(model)
    with pytest.raises(ValueError, match="cannot resolve"):
        field.at(x)
    assert np.isnan(field.values(np.array([x]))[0]).all()


def test_it_refuses_what_it_is_not_made_for():
    with pytest.raises(ValueError, match="two or three types"):
        fates.absorption_field(rn.Model(rn.MatrixGame(np.eye(4))))
    with pytest.raises(ValueError, match="up to 1e12"):
        fates.absorption_field(rn.Model(PAPER, N=10**13))


def test_a_solve_can_be_cancelled():
    with pytest.raises(control.Cancelled), control.scope(Deadline(0)):
        fates.absorption_at(rn.Model(PAPER), CENTRE)
