"""What users stored with release 1.1 opens whole. The files in stored/1.1 were made by it."""

import json
import pickle
import shutil
import sqlite3
import sys
from concurrent.futures import Executor
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rpsnoise as rn
from rpsnoise import widgets
from tests.definition import within
from tests.released import by_hand, samples

pytestmark = pytest.mark.filterwarnings("ignore::rpsnoise.ResultWarning")
STORED = Path(__file__).parent / "stored" / "1.1"
EXPECTED = json.loads((STORED / "expected.json").read_text())
LINKS = json.loads((STORED / "links.json").read_text())

GIFTS = rn.parse_game(
    """type,Give,Take,Leave
    Give,b - c,-c,0.5
    Take,b,0,0.5
    Leave,0.6,0.6,0.6""",
    {"b": 3, "c": 0.5},
)
ROUNDS = rn.repeated_game(["ALLC", "ALLD", "TFT"], [[3, 0], [4.5, 1]], error=0.02)
UNEVEN = [[0, 1, 0], [0.5, 0, 0.5], [0.2, 0.3, 0.5]]
OWN = rn.Model(GIFTS, rn.ExponentialMoran(0.3), N=30)
REPEATED = rn.Model(ROUNDS, rn.Fermi(0.4), N=24, self_interaction=False)
MUTATING = rn.Model(rn.rock_scissors_paper(1.5), N=40, mu=0.05, mutation=UNEVEN)
GROUP = rn.Model(rn.catalogue["public goods with punishment"], rn.Fermi(0.5), N=12)

CALLS = {
    "default": (rn.absorption, OWN.grid(N=[40, 200], b=[2, 3]), {"runs": 3000}),
    "auto": (rn.absorption, OWN.grid(N=[20, 400]), {"method": "auto"}),
    "fixation": (rn.fixation, REPEATED.grid(w=[0.1, 1]), {}),
    "stationary": (rn.stationary, MUTATING.grid(mu=[0.02, 0.1]), {}),
    "fluctuations": (rn.fluctuations, MUTATING.grid(N=[2000, 5000]), {}),
    "trajectory": (rn.trajectory, MUTATING.grid(N=[100, 300]), {"t_max": 10, "points": 5}),
}
RECORDED = {
    rn.absorption: ["probability", "time"],
    rn.fixation: ["abundance"],
    rn.stationary: ["mean"],
    rn.fluctuations: ["covariance"],
    rn.trajectory: ["x"],
}
"""The attributes whose numbers are in expected.json."""
SCENARIOS = {
    "own": (OWN, [0.52, 0.24, 0.24], "scan"),
    "repeated": (REPEATED, [0.4738, 0.2206, 0.3056], "invasion"),
    "mutating": (MUTATING, [0.64, 0.24, 0.12], "mutation"),
}


class NoWork(Executor):
    """An executor for a sweep that must find all its results in the checkpoint."""

    def submit(self, *task):
        pytest.fail("a stored result was computed again")


def resume(file, tmp_path, **options):
    question, models, stored_options = CALLS[file.removesuffix("-half")]
    copy = tmp_path / f"{file}.db"
    if not copy.exists():
        shutil.copyfile(STORED / copy.name, copy)
    return rn.sweep(question, models, checkpoint=copy, **stored_options, **options)


def numbers(results, question):
    return [
        np.concatenate([np.ravel(getattr(result, name)) for name in RECORDED[question]]).tolist()
        for result in results
    ]


def entries(path):
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as file:
        return set(file.execute("select key, value from entries"))


def unpickle(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("file", EXPECTED)
def test_a_finished_checkpoint_gives_its_numbers_without_work(file, tmp_path):
    question, models, _ = CALLS[file]
    results = resume(file, tmp_path, executor=NoWork())
    assert numbers(results, question) == EXPECTED[file]
    assert ([result.model for result in results], results.seed) == (models, 5)
    assert len(results.to_frame()) == len(results.to_csv().splitlines()) - 1


@pytest.mark.slow
def test_a_half_finished_checkpoint_keeps_its_runs_and_adds_the_others(tmp_path):
    results = resume("default-half", tmp_path)
    assert entries(STORED / "default-half.db") < entries(tmp_path / "default-half.db")
    for result, whole in zip(results, resume("default", tmp_path), strict=True):
        assert (result.method, result.dt, result.runs) == ("leap", whole.dt, 3000)
        # On another processor a run can round differently, and then take another path.
        within(result.probability, result.probability_error, whole.probability, sigmas=3)
        within(result.time, result.time_error, whole.time, sigmas=3)
    assert resume("default-half", tmp_path, executor=NoWork()).to_csv() == results.to_csv()


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_scenario_file_has_its_settings(name):
    model, start, seed, page = by_hand.open_scenario(STORED / f"scenario-{name}.json")
    assert (model, start, page) == SCENARIOS[name] and seed == 42
    assert samples.changed(model) == samples.changed(SCENARIOS[name][0])


@pytest.mark.parametrize("name", LINKS)
def test_a_link_opens_its_page(name, monkeypatch):
    notebook, query = LINKS[name].split(".ipynb?")
    monkeypatch.setenv("QUERY_STRING", query)  # as Voilà does
    with closing(getattr(widgets, notebook)()) as page:
        assert (page.model, page.x0.tolist(), notebook) == SCENARIOS[name]
        assert samples.changed(page.model) == samples.changed(SCENARIOS[name][0])
        assert "seed = 42" in page.python()


def test_pickled_results_are_those_of_their_models():
    stored = unpickle("objects")
    models = [stored.pop(name) for name in ("own", "repeated", "mutating", "group")]
    assert models == [OWN, REPEATED, MUTATING, GROUP]
    exact = rn.absorption(OWN, method="exact")
    sampled, path = stored.pop("sampled"), stored.pop("trajectory")
    within(sampled.probability, sampled.probability_error, exact.probability)
    assert (sampled.model, sampled.runs, sampled.seed) == (OWN, 500, 1)
    assert (path.model, path.method, path.seed) == (OWN, "sde", 1)
    assert path.x[-1, path.absorbed] == 1
    again = {
        "absorption": exact,
        "fixation": rn.fixation(REPEATED),
        "stationary": rn.stationary(MUTATING, method="exact"),
        "fluctuations": rn.fluctuations(MUTATING.replace(N=5000)),
        "fixed points": rn.fixed_points(OWN),
        "sweep": rn.sweep(rn.fixation, OWN.grid(b=[2, 3])),
    }
    assert stored.keys() == again.keys()
    for name, result in stored.items():
        assert type(result) is type(again[name])
        # The sweep's seed was drawn at random.
        old, new = (
            each.to_frame().drop(columns="seed", errors="ignore") for each in (result, again[name])
        )
        if name == "fixed points":  # 1.1 did not decide these
            assert old.pop("nash").isna().all() and old.pop("ess").isna().all()
            new = new.drop(columns=["nash", "ess"])
        pd.testing.assert_frame_equal(old, new, rtol=1e-7, atol=1e-12)


def check_models(stored, made_now):
    for name, (model, rates, changed_rates) in stored.items():
        assert repr(model) == repr(made_now[name])
        for each in (model, pickle.loads(pickle.dumps(model))):
            assert samples.rates(each) == pytest.approx(rates, rel=1e-12), name
            assert samples.rates(samples.changed(each)) == pytest.approx(changed_rates, rel=1e-12)


def test_every_game_and_rule_has_its_rates_and_parameters():
    stored = unpickle("wide")
    assert len(stored["models"]) == 38
    check_models(stored["models"], samples.models())
    assert stored["catalogue"] == rn.catalogue


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="holds the bytecode of Python 3.11")
def test_functions_from_a_notebook_have_their_rates():
    stored = unpickle("notebook")
    assert len(stored) == 3
    check_models(stored, samples.notebook_models())


@pytest.mark.slow
def test_every_kind_of_result_has_its_numbers_and_can_be_shown():
    stored = unpickle("wide")["results"]
    assert len(stored) == 16
    for name, (result, rows) in stored.items():
        np.testing.assert_equal({key: samples.first_rows(result)[key] for key in rows}, rows, name)
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        if name != "sweep with failures":  # whose games differ in their number of types
            assert all(ax.has_data() for ax in np.ravel(result.plot())), name


def test_a_sweep_keeps_its_failures():
    results, _ = unpickle("wide")["results"]["sweep with failures"]
    answered, *failed = results
    assert answered.probability.sum() == pytest.approx(1)
    assert [isinstance(each.error, ValueError) for each in failed] == [True] * 3
    assert [each.model.N for each in failed] == [20, 100, 10**6]
