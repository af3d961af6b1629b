"""`noise_map` and `absorption_map`, against closed forms and the master equation."""

import pickle

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.choice import AUTO, candidates

PAPER = rn.Model(rn.rock_scissors_paper(s=1.4), N=12)
FIVE = rn.Model(rn.catalogue["five-type hypercycle"], rn.Fermi(), N=8)


@pytest.mark.parametrize(
    ("model", "face"), [(PAPER, None), (FIVE, ["E", "A", "C"]), (FIVE, [1, 4])], ids=range(3)
)
def test_under_a_pairwise_rule_the_noise_is_that_of_drawing_one_individual(model, face):
    found = rn.noise_map(model, face)
    x = found.states[:, :-1]
    covariance = (x[:, :, None] * np.eye(x.shape[1]) - x[:, :, None] * x[:, None, :]) / model.N
    assert found.diffusion == pytest.approx(covariance, abs=1e-15)
    assert found.noise @ found.noise == pytest.approx(covariance, abs=1e-15)
    assert found.states.sum(axis=1) == pytest.approx(1)
    assert np.flatnonzero(found.states.max(axis=0) == 1).tolist() == list(found.face)
    i = found.face[0]
    assert found.element("Bxx") == pytest.approx(x[:, i] * (1 - x[:, i]) / model.N, abs=1e-15)


def test_a_noise_map_in_many_pieces_keeps_its_order():
    model = rn.Model(rn.MatrixGame(np.eye(60)), rn.Moran(), mu=0.1)
    found = rn.noise_map(model, [3, 30, 59], mesh=30, threads=2)
    assert found.noise[::50] == pytest.approx(model.noise(found.states[::50]), abs=1e-12)


@pytest.mark.parametrize(("model", "face"), [(PAPER, None), (FIVE, [4, 1, 2])], ids=range(2))
def test_a_small_population_has_every_state(model, face):
    found = rn.absorption_map(model, face)
    assert len(np.unique(found.states, axis=0)) == (model.N + 1) * (model.N + 2) // 2
    for k in range(0, len(found.states), 7):
        one = rn.absorption(model, found.states[k], method="exact")
        assert found.probability[k] == pytest.approx(one.probability, abs=1e-12)
        assert found.time[k] == pytest.approx(one.time)


def test_a_large_population_of_two_types_has_whole_starts_and_the_closed_form():
    model = rn.Model(rn.catalogue["donation game"], rn.Fermi(w=0.001), N=2501)
    found = rn.absorption_map(model)
    counts = found.states[:, 0] * model.N
    assert len(counts) == 401 and counts == pytest.approx(counts.round(), abs=1e-9)
    assert found.probability[:, 0] == pytest.approx(np.expm1(0.001 * counts) / np.expm1(2.501))


@pytest.mark.slow
def test_the_errors_of_the_meshes_cover_the_master_equation():
    model = PAPER.replace(N=360)
    assert candidates("absorption", model, AUTO)[0].name == "pde"
    found, exact = rn.absorption_map(model), rn.absorption_map(model, method="exact")
    assert found.method == "pde" and found.probability_error.max() < 0.03
    assert (abs(found.probability - exact.probability) <= found.probability_error + 1e-9).all()
    assert (abs(found.time - exact.time) <= found.time_error + 1e-9).all()


@pytest.mark.slow
def test_a_sampled_map_agrees_within_its_errors():
    found = rn.absorption_map(PAPER, method="leap", mesh=4, runs=10_000, seed=1)
    exact = rn.absorption_map(PAPER, mesh=4)
    assert (abs(found.probability - exact.probability) <= 4 * found.probability_error + 1e-12).all()
    assert (abs(found.time - exact.time) <= 4 * found.time_error).all()
    assert (found.time_error <= 0.02 * exact.time).all()


def test_starts_that_may_never_absorb_are_blank_and_named():
    """Hawks and doves that only copy the better stay mixed; a third type that earns less loses."""
    game = rn.MatrixGame([[0, 3, 3], [1, 2, 3], [-5, -5, -5]])
    model = rn.Model(game, rn.Imitation(), N=9)
    with pytest.warns(rn.FailureWarning, match="stay mixed"):
        found = rn.absorption_map(model)
    assert (np.isnan(found.time) == (found.states[:, :2] > 0).all(axis=1)).all()
    with pytest.raises(rn.Refusal, match="stay mixed"):
        rn.absorption_map(model, face=[0, 1])


@pytest.mark.parametrize("question", [rn.noise_map, rn.absorption_map])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"face": ["A"]}, "three types"),
        ({"face": [0, 1, 2, 3]}, "three types"),
        ({"face": [0, "A", 2]}, "twice"),
        ({"face": ["A", "B", "Z"]}, "no type 'Z'"),
        ({"face": [0, 1, 5]}, "face"),
        ({"mesh": 0}, "mesh"),
    ],
)
def test_bad_arguments_are_named(question, options, cause):
    with pytest.raises(ValueError, match=cause):
        question(FIVE, **options)


def test_what_has_no_map_is_refused():
    with pytest.raises(rn.Refusal, match="mu = 0"):
        rn.absorption_map(PAPER.replace(mu=0.1))
    with pytest.raises(rn.Refusal, match="memory"):
        rn.noise_map(rn.Model(rn.MatrixGame(np.eye(200))), mesh=3000)
    with pytest.raises(ValueError, match="element"):
        rn.noise_map(rn.Model(rn.catalogue["hawk-dove"])).plot(element="Cxy")
    with pytest.raises(TypeError, match="must be a Model"):
        rn.absorption_map(PAPER.game)


@pytest.mark.parametrize("question", [rn.noise_map, rn.absorption_map])
def test_a_map_is_pickled_printed_and_put_in_a_table(question):
    by_name = pickle.loads(pickle.dumps(question(FIVE.replace(N=12), ["A", "C", "D"], mesh=4)))
    alone = question(FIVE.replace(N=12), [0, 2, 3], mesh=4)
    assert by_name.face == (0, 2, 3) and by_name.to_csv() == alone.to_csv()
    assert len(by_name.to_frame()) == 15 and "15 states of A, C, D" in repr(by_name)
    assert alone.to_frame()["x[D]"].tolist() == alone.states[:, 3].tolist()
