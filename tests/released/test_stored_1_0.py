"""What users stored with release 1.0 opens whole. The files in stored/1.0 were made by it.

Its scenario file and link are in tests/files/scenario_samples.
"""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import rpsnoise as rn
from tests import definition
from tests.definition import within

STORED = Path(__file__).parent / "stored" / "1.0"
EXPECTED = json.loads((STORED / "expected.json").read_text())
PAPER = rn.Model(rn.rock_scissors_paper(0.7))
SIZES = [PAPER.replace(N=N) for N in (60, 120, 300)]
CLASSICS = [rn.Model(rn.catalogue[name], N=30) for name in ("hawk-dove", "voluntary public goods")]
CALLS = {
    "default": (rn.absorption, SIZES, {"runs": 4000, "seed": 5}),
    "leap": (rn.absorption, SIZES, {"method": "leap", "runs": 800, "seed": 5}),
    "stationary": (rn.stationary, [PAPER.replace(N=N, mu=0.1) for N in (20, 30)], {"seed": 5}),
    "catalogue": (rn.absorption, CLASSICS, {"method": "exact"}),
}


def resume(file, tmp_path, **changes):
    question, models, options = CALLS[file.removesuffix("-half")]
    copy = tmp_path / f"{file}.db"
    if not copy.exists():
        shutil.copyfile(STORED / copy.name, copy)
    return rn.sweep(question, models, checkpoint=copy, progress=False, **options | changes)


def numbers(results):
    return [
        [*r.probability, r.time] if isinstance(r, rn.Absorption) else list(r.mean) for r in results
    ]


@pytest.mark.parametrize("file", CALLS)
def test_a_finished_checkpoint_gives_its_numbers_again(file, tmp_path):
    assert numbers(resume(file, tmp_path)) == EXPECTED[file]


@pytest.mark.parametrize("named", [{}, {"method": "sde"}, {"method": "euler"}])
def test_what_was_sde_is_finished_in_euler_steps(named, tmp_path):
    results = resume("default-half", tmp_path, **named)
    assert {(result.method, result.dt, result.runs) for result in results} == {
        ("euler", 0.01, 4000)
    }
    # On another processor a run can round differently, and then take another path.
    for result, (*probability, time) in zip(results, EXPECTED["default"], strict=True):
        within(result.probability, result.probability_error, probability, sigmas=3)
        within(result.time, result.time_error, time, sigmas=3)


def test_poisson_leaps_are_finished_by_leaps_of_the_same_step(tmp_path):
    results = resume("leap-half", tmp_path)
    assert {(result.method, result.dt, result.runs) for result in results} == {("leap", 0.05, 800)}
    for result, model in zip(results, SIZES, strict=True):
        truth = rn.absorption(model, result.x0, method="exact")
        within(result.probability, result.probability_error, truth.probability, sigmas=3.5)
        within(result.time, result.time_error, truth.time, sigmas=3.5)
    assert numbers(resume("leap-half", tmp_path)) == numbers(results)


@pytest.mark.parametrize(("file", "method"), [("default-half", "leap"), ("leap-half", "sde")])
def test_another_method_does_not_finish_it(file, method, tmp_path):
    with pytest.raises(ValueError, match="difference in its options"):
        resume(file, tmp_path, method=method)


def test_pickled_results_are_whole():
    stored = pickle.loads((STORED / "objects.pickle").read_bytes())
    kinds = {type(each) for each in stored.values()}
    assert {rn.Model, rn.Trajectory, rn.Absorption, rn.Stationary, rn.Sweep} <= kinds
    for each in stored.values():
        assert repr(pickle.loads(pickle.dumps(each))) == repr(each)
        if isinstance(each, rn.Model):
            x = np.full(each.game.n_types, 1 / each.game.n_types)
            assert each.replace(N=20).replace(N=each.N) == each
            assert each.replace(N=20).noise(x).any()
        elif hasattr(each, "to_csv"):
            assert len(each.to_frame()) == len(each.to_csv().splitlines()) - 1 > 0


def test_a_pickled_result_is_repeated_by_its_own_model():
    stored = pickle.loads((STORED / "objects.pickle").read_bytes())
    results = [each for each in stored.values() if isinstance(each, rn.Absorption)]
    assert results
    for old in results:
        again = rn.absorption(old.model, old.x0, method="exact")
        within(old.probability, old.probability_error, again.probability, bias=1e-12)


def test_pickled_models_with_functions_have_their_rates():
    models = pickle.loads((STORED / "functions.pickle").read_bytes())
    assert len(models) == 4
    for model in models.values():
        counts = np.array({2: [5, 7], 3: [3, 5, 4]}[model.game.n_types])
        assert model.rates(counts / 12) == pytest.approx(definition.rates(model, counts))
