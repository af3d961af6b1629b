import io
import multiprocessing
import os
import sqlite3
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing

import distributed
import numpy as np
import pandas as pd
import pytest

import rpsnoise as rn
from rpsnoise.methods.sampling import schemes

PAPER = rn.Model(rn.rock_scissors_paper(), N=30)
OPTIONS = {"method": "ibs", "runs": 700, "seed": 5, "progress": False}


def own_models():
    rule = rn.PairwiseRule(lambda model, focal: 0.5 + 0.1 * (model - focal))
    return [PAPER, PAPER.replace(rule=rule), PAPER.replace(game=rn.FunctionGame(lambda x: x, 3))]


@pytest.fixture(scope="module")
def alone():
    return rn.sweep(rn.absorption, own_models(), threads=1, **OPTIONS).to_csv()


def test_each_row_is_the_plain_call_with_its_own_seed():
    results = rn.sweep(rn.absorption, (PAPER for _ in range(3)), runs=700, seed=1)
    assert len({result.seed for result in results}) == len(results) == 3
    for result in results:
        assert rn.absorption(PAPER, runs=700, seed=result.seed).to_csv() == result.to_csv()
    assert len(results[1:].to_csv().splitlines()) == 1 + 2 * 3


@pytest.mark.slow
def test_threads_and_processes_give_the_same_table(alone):
    spawn = multiprocessing.get_context("spawn")
    assert rn.sweep(rn.absorption, own_models(), threads=3, **OPTIONS).to_csv() == alone
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, spawn)):
        with pool:
            assert rn.sweep(rn.absorption, own_models(), executor=pool, **OPTIONS).to_csv() == alone


@pytest.mark.slow
def test_dask_gives_the_same_table_although_a_worker_dies(alone, tmp_path):
    class DieOnce(distributed.WorkerPlugin):
        def setup(self, worker):
            self.started = 0

        def transition(self, key, start, finish, **kwargs):
            self.started += finish == "executing"
            if self.started == 3 and not (tmp_path / "died").exists():
                (tmp_path / "died").touch()
                os._exit(1)

    with distributed.Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        client.register_plugin(DieOnce())
        assert rn.sweep(rn.absorption, own_models(), executor=client, **OPTIONS).to_csv() == alone
        assert (tmp_path / "died").exists()
        models, executor = [PAPER.replace(mu=0.1)], client.get_executor()
        there, here = (
            rn.sweep(rn.stationary, models, executor=e, seed=1) for e in (executor, None)
        )
        assert there.to_csv() == here.to_csv()


def test_one_point_is_split_into_many_tasks():
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *args):
            self.tasks += 1
            return super().submit(*args)

    with Counting(2) as pool:
        assert rn.sweep(rn.absorption, [PAPER], executor=pool, runs=1e5)[0].runs == 100_000
    assert pool.tasks > 40


@pytest.mark.parametrize("method", ["leap", "exact"])
def test_a_model_that_fails_costs_no_other(method):
    with pytest.warns(UserWarning, match=r"models\[0\]: no result: absorption needs mu = 0"):
        results = rn.sweep(rn.absorption, [PAPER.replace(mu=0.1), PAPER], method=method, runs=50)
    assert isinstance(results[0].error, ValueError)
    with pytest.raises(AttributeError, match=r"failed.*mu = 0"):
        results[0].probability  # noqa: B018
    table = pd.read_csv(io.StringIO(results.to_csv()))
    np.testing.assert_allclose(table["probability"], [np.nan, *results[1].probability])
    assert "failed" in repr(results)


def test_mistakes_common_to_all_models_are_raised():
    with pytest.raises(ValueError, match="method must be"):
        rn.sweep(rn.absorption, [PAPER, PAPER], method="magic")
    with pytest.raises(TypeError, match="rns"):
        rn.sweep(rn.absorption, [PAPER], rns=3)
    with pytest.raises(TypeError, match="list of Models"):
        rn.sweep(rn.absorption, PAPER)
    assert len(rn.sweep(rn.absorption, [])) == 0


def test_warnings_of_workers_reach_the_caller():
    with pytest.warns(UserWarning, match=r"models\[1\]: 'sde' is not valid"):
        results = rn.sweep(rn.trajectory, [PAPER, PAPER.replace(mu=1e-3)], t_max=5)
    assert [len(result.warnings) for result in results] == [0, 1]


@pytest.mark.parametrize(
    ("question", "mu", "options"),
    [
        (rn.fixation, 0, {}),
        (rn.fluctuations, 0.2, {}),
        (rn.absorption, 0, {"method": "auto", "x0": {"Paper": 1, "Rock": ...}}),
    ],
)
def test_other_questions_are_swept_and_resumed(question, mu, options, tmp_path):
    models, file = PAPER.replace(N=300, mu=mu).grid(s=[1.2, 1.4]), tmp_path / "sweep.db"
    first, again = (rn.sweep(question, models, checkpoint=file, **options) for _ in range(2))
    assert first.to_csv() == again.to_csv()
    assert again[1].to_csv() == question(models[1], **options).to_csv()


def test_a_checkpoint_keeps_its_times_if_a_later_release_takes_other_steps(tmp_path, monkeypatch):
    def resume():
        models = [PAPER.replace(N=150)]
        return rn.sweep(rn.absorption, models, runs=2000, seed=1, checkpoint=tmp_path / "a.db")[0]

    first = resume()
    monkeypatch.setattr(schemes, "_SMALL_POPULATION", 1000)  # single events, and so another tick
    assert resume().to_csv() == first.to_csv()
    with closing(sqlite3.connect(tmp_path / "a.db")) as file, file:
        file.execute("DELETE FROM entries WHERE key IN ('0:250', '0:500')")
    mixed = resume()
    assert 0 < abs(mixed.time - first.time) < 3 * first.time_error
