import io
import json
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rpsnoise as rn
from rpsnoise.analysis import checkpoint
from rpsnoise.runtime import control
from rpsnoise.runtime.warning_classes import Message

PAPER = rn.Model(rn.rock_scissors_paper(), N=30)
MODELS = [PAPER, PAPER.replace(N=24)]
SAMPLES = Path(__file__).parent / "samples"


class NoWork(ThreadPoolExecutor):
    def submit(self, *args):
        raise AssertionError("the checkpoint should have held this task")


def absorb(path, models=MODELS, **options):
    return rn.sweep(rn.absorption, models, checkpoint=path, **{"runs": 500, **options})


def sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


@pytest.mark.parametrize(
    ("question", "mu", "options"),
    [
        (rn.absorption, 0, {"x0": [0.2, 0.3, 0.5], "runs": 300}),
        (rn.absorption, 0, {"x0": [0.5, 0.5, 0], "method": "exact"}),
        (rn.stationary, 0.1, {"method": "ibs"}),
        (rn.trajectory, 0, {"points": 50, "method": "leap"}),
        (rn.fixation, 0, {}),
    ],
)
def test_results_come_back_whole_even_without_a_seed(tmp_path, question, mu, options):
    models, path = [model.replace(mu=mu) for model in MODELS], tmp_path / "sweep.db"
    first = rn.sweep(question, models, checkpoint=path, **options)
    again = rn.sweep(question, models, checkpoint=path, executor=NoWork(), **options)
    for old, new in zip(first, again, strict=True):
        np.testing.assert_equal(vars(new), vars(old))


SCRIPT = """
import itertools, sys, threading
import rpsnoise as rn
from rpsnoise.analysis import sweep_tasks
from rpsnoise.runtime import control

some_runs, begun = sweep_tasks._some_runs, itertools.count()
def three_and_stall(*arguments):
    while next(begun) >= 3:  # of sixteen tasks
        control.check()
        threading.Event().wait(0.01)
    return some_runs(*arguments)
sweep_tasks._some_runs = three_and_stall
model = rn.Model(rn.rock_scissors_paper(), N=30)
rn.sweep(rn.absorption, [model, model.replace(N=24)], checkpoint=sys.argv[1], runs=500, seed=1)
"""


def rows_in(path):
    with suppress(sqlite3.OperationalError):  # there is no table yet
        return len(sql(path, "SELECT key FROM entries"))
    return 0


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_sweep_resumes_to_the_same_table(tmp_path, stop):
    """Finished tasks reach the disk even while no other task finishes."""
    path = tmp_path / "sweep.db"
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + SCRIPT
    with subprocess.Popen([sys.executable, "-c", script, path]) as process:
        deadline = time.monotonic() + 300
        while rows_in(path) < 4 and process.poll() is None and time.monotonic() < deadline:
            time.sleep(0.05)
        process.send_signal(getattr(signal, stop))
    assert len(sql(path, "SELECT key FROM entries")) == 4
    assert absorb(path, seed=1).to_csv() == absorb(None, seed=1).to_csv()


class AtOnce(ThreadPoolExecutor):
    """Each task has finished when `submit` returns. Ctrl-C comes after so many."""

    def __init__(self, tasks=None):
        super().__init__(1)
        self.left = tasks

    def submit(self, *args):
        if self.left == 0:
            raise KeyboardInterrupt
        self.left = self.left and self.left - 1
        (future := super().submit(*args)).result()
        return future


def fixations(path, count, **options):
    models = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(0.1)).grid(N=range(2, 2 + count))
    return rn.sweep(rn.fixation, models, checkpoint=path, **options)


def test_ctrl_c_keeps_tasks_that_the_sweep_has_not_looked_at_yet(tmp_path):
    with pytest.raises(KeyboardInterrupt), AtOnce(7) as pool:
        fixations(path := tmp_path / "sweep.db", 10, executor=pool)
    with AtOnce(3) as pool:
        assert fixations(path, 10, executor=pool).to_csv() == fixations(None, 10).to_csv()


@pytest.mark.parametrize("step", ["_encode", "_checksum"])
def test_ctrl_c_in_the_middle_of_a_write_loses_nothing(tmp_path, monkeypatch, step):
    original = getattr(checkpoint, step)

    def interrupt_once(value, *others):
        if value == "4:0" or (isinstance(value, dict) and "warnings" in value):
            monkeypatch.setattr(checkpoint, step, original)
            raise KeyboardInterrupt
        return original(value, *others)

    monkeypatch.setattr(checkpoint, step, interrupt_once)
    with pytest.raises(KeyboardInterrupt), AtOnce() as pool:
        fixations(path := tmp_path / "sweep.db", 10, executor=pool)
    assert fixations(path, 10, executor=NoWork()).to_csv() == fixations(None, 10).to_csv()


def test_each_entry_is_written_once_and_many_share_a_transaction(tmp_path, monkeypatch):
    keys, checksum = [], checkpoint._checksum
    monkeypatch.setattr(checkpoint, "_PAUSE", 1e9)
    monkeypatch.setattr(
        checkpoint, "_checksum", lambda key, text: keys.append(key) or checksum(key, text)
    )
    fixations(path := tmp_path / "sweep.db", 700)
    assert len(keys) == len(set(keys)) == rows_in(path) == 701
    # SQLite counts a file's transactions here: its creation, the first tasks, and the rest.
    assert int.from_bytes(path.read_bytes()[24:28]) <= 3


def test_two_sweeps_may_share_a_file_only_if_they_agree(tmp_path):
    files = [checkpoint.Checkpoint(tmp_path / "sweep.db") for _ in range(3)]
    for number, (file, header) in enumerate(zip(files, ["one", "one", "other"], strict=True)):
        file.begin(header)
        file.add(f"{number}:0", number)
    files[0].close()
    files[1].close()
    with pytest.raises(ValueError, match="being written by another sweep"):
        files[2].close()
    assert rows_in(tmp_path / "sweep.db") == 3


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        {"runs": 501},
        {"dt": 0.02},
        {"x0": [0.2, 0.3, 0.5]},
        {"models": MODELS[::-1]},
        {"models": [PAPER, MODELS[1].replace(game=rn.rock_scissors_paper(1.41))]},
        {"models": [PAPER, MODELS[1].replace(rule=rn.Moran(0.1))]},
    ],
)
def test_another_sweep_is_refused_and_the_file_untouched(tmp_path, change):
    absorb(path := tmp_path / "sweep.db", seed=1)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="another sweep"):
        absorb(path, **{"seed": 1, **change})
    assert path.read_bytes() == before


def test_parameters_and_the_mutation_matrix_are_recorded(tmp_path):
    def models(mutation):
        game = rn.MatrixGame([["b - c", "-c"], ["b", 0]], parameters={"b": 3, "c": 1})
        return [rn.Model(game, N=10, mu=0.1, mutation=mutation)]

    path, one_way = tmp_path / "sweep.db", [[0, 1], [0, 1]]
    rn.sweep(rn.stationary, models(one_way), checkpoint=path, method="exact")
    [(header,)] = sql(path, "SELECT value FROM entries WHERE key = 'sweep'")
    [stored] = json.loads(header)["models"]
    assert (stored["parameters"], stored["mutation"]) == ({"b": 3, "c": 1}, one_way)
    with pytest.raises(ValueError, match="another sweep"):
        rn.sweep(rn.stationary, models(None), checkpoint=path, method="exact")


def test_only_version_1_may_lack_the_names_of_the_types():
    unnamed, named = (
        [checkpoint.describe(PAPER.replace(game=rn.MatrixGame(np.eye(2), labels)))]
        for labels in (None, ["C", "D"])
    )
    assert checkpoint.same_models(unnamed, named, 1)
    assert not checkpoint.same_models(named, unnamed, 1)
    assert not checkpoint.same_models(unnamed, named, 2)
    assert not checkpoint.same_models(unnamed, unnamed * 2, 2)


def test_a_changed_function_is_another_sweep(tmp_path):
    def models(w):
        return [PAPER.replace(rule=rn.PairwiseRule(lambda a, b: 0.5 + w * (a - b)))]

    absorb(path := tmp_path / "sweep.db", models(0.1), method="exact")
    absorb(path, models(0.1), method="exact", executor=NoWork())
    with pytest.raises(ValueError, match="another sweep"):
        absorb(path, models(0.1001), method="exact")


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:5000]),
        lambda path: path.write_text("my thesis"),
        lambda path: path.write_text("x"),
        lambda path: sql(path, "UPDATE entries SET value = replace(value, '1', '2')"),
        lambda path: sql(path, "DELETE FROM entries WHERE key = 'sweep'"),
        lambda path: sql(path, "PRAGMA application_id = 0"),
        lambda path: sql(path, "PRAGMA user_version = 99"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused_and_untouched(tmp_path, damage):
    absorb(path := tmp_path / "sweep.db")
    damage(path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="left as it is"):
        absorb(path)
    assert path.read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="SQLite has this habit only on Unix")
def test_a_new_file_on_the_fat_drive_of_a_mac_is_empty(tmp_path):
    (path := tmp_path / "sweep.db").write_bytes(b"S")
    table = absorb(path, method="exact").to_csv()
    assert absorb(path, method="exact", executor=NoWork()).to_csv() == table


def test_sqlite_is_called_as_python_3_15_demands(tmp_path, monkeypatch):
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda path, **keywords: connect(path, **keywords))
    absorb(path := tmp_path / "sweep.db", method="exact")
    assert len(sql(path, "SELECT key FROM entries")) == 3


def test_no_flipped_byte_changes_the_table(tmp_path):
    table = absorb(path := tmp_path / "sweep.db", seed=1).to_csv()
    with closing(sqlite3.connect(path)) as database:  # Some builds leave stale bytes in the file.
        database.executescript("PRAGMA secure_delete = ON; VACUUM")
    sound, refused = np.frombuffer(path.read_bytes(), np.uint8), 0
    for place in np.random.default_rng(0).choice(np.flatnonzero(sound), 150):
        path.write_bytes((sound ^ (np.arange(len(sound)) == place) * np.uint8(4)).tobytes())
        try:
            assert absorb(path, seed=1).to_csv() == table
        except ValueError as error:
            refused += "left as it is" in str(error) or pytest.fail(str(error))
    assert refused > 100


def test_a_mistyped_call_does_not_claim_the_file(tmp_path):
    with pytest.raises(ValueError, match="method must be"):
        absorb(path := tmp_path / "sweep.db", method="sdee")
    assert absorb(path)[0].runs == 500


def test_entries_keep_their_types_and_warnings_their_classes(tmp_path):
    arrays = [np.array([[1j, np.nan]]), np.array([2**62 + 1]), np.zeros((0, 3)), np.array([True])]
    entry = {"arrays": arrays, "scalar": 1 - 2j, "warnings": [Message("few", rn.SamplingWarning)]}
    with closing(checkpoint.Checkpoint(tmp_path / "sweep.db")) as file:
        file.add("sweep", entry)
    with closing(checkpoint.Checkpoint(tmp_path / "sweep.db")) as file:
        assert file.version == 2  # which release 1.0 refuses
        assert repr(file.entries["sweep"]) == repr(entry)
        assert file.entries["sweep"]["warnings"][0].category is rn.SamplingWarning


def test_an_old_file_keeps_its_version_unless_it_is_empty(tmp_path):
    path = shutil.copy(SAMPLES / "checkpoint-1-leaps.db", tmp_path)
    with closing(checkpoint.Checkpoint(path)) as file:
        file.add("more", {"tally": np.ones(1), "warnings": [Message("few", rn.SamplingWarning)]})
    assert sql(path, "PRAGMA user_version") == [(file.version,)] == [(1,)]
    [(text,)] = sql(path, "SELECT value FROM entries WHERE key = 'more'")
    assert text == '{"tally": {"array": [1.0]}, "warnings": ["few"]}'
    sql(path, "DELETE FROM entries")
    with closing(checkpoint.Checkpoint(path)) as file:
        assert sql(path, "PRAGMA user_version") == [(file.version,)] == [(2,)]


@pytest.fixture
def other_program(tmp_path):
    path = tmp_path / "sweep.db"
    with closing(sqlite3.connect(path, isolation_level=None, check_same_thread=False)) as database:
        yield database


def test_a_locked_file_is_waited_for_and_then_called_busy(tmp_path, other_program, monkeypatch):
    table = absorb(path := tmp_path / "sweep.db").to_csv()
    other_program.execute("BEGIN EXCLUSIVE")
    with monkeypatch.context() as patch, pytest.raises(ValueError, match="is busy") as error:
        patch.setattr(checkpoint, "LONGEST_WAIT", 0.1)
        absorb(path)
    assert "delete" not in str(error.value)
    threading.Timer(0.3, other_program.rollback).start()
    assert absorb(path, executor=NoWork()).to_csv() == table


class WithReader(ThreadPoolExecutor):
    """Another program begins to read the checkpoint as the work starts."""

    def __init__(self, database):
        super().__init__(1)
        self.database = database

    def submit(self, *args):
        if not self.database.in_transaction:
            self.database.execute("BEGIN")
            self.database.execute("SELECT * FROM entries").fetchall()
        return super().submit(*args)


def test_a_reader_costs_a_running_sweep_nothing(tmp_path, other_program, monkeypatch):
    close = checkpoint.Checkpoint.close

    def close_while_locked(file):
        threading.Timer(0.3, other_program.rollback).start()
        close(file)

    with monkeypatch.context() as patch, WithReader(other_program) as pool:
        patch.setattr(checkpoint.Checkpoint, "close", close_while_locked)
        table = absorb(path := tmp_path / "sweep.db", executor=pool).to_csv()
    assert absorb(path, executor=NoWork()).to_csv() == table


def test_a_reader_that_never_leaves_costs_only_the_saving(tmp_path, other_program, monkeypatch):
    monkeypatch.setattr(checkpoint, "LONGEST_WAIT", 0.1)
    with pytest.warns(rn.FailureWarning, match="is busy"), WithReader(other_program) as pool:
        table = absorb(tmp_path / "sweep.db", executor=pool, seed=1).to_csv()
    assert table == absorb(None, seed=1).to_csv()


def test_a_full_disk_is_not_called_damage(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "_PAUSE", 0)
    with closing(checkpoint.Checkpoint(tmp_path / "sweep.db")) as file:
        file.add("sweep", 1)
        file.save()
        file._database.execute("PRAGMA max_page_count = 1")
        file.add("0:0", np.zeros(10_000))
        with pytest.raises(ValueError, match="disk is full") as error:
            file.save()
    assert "delete" not in str(error.value)
    assert sql(tmp_path / "sweep.db", "SELECT key FROM entries") == [("sweep",)]


def sample_sweep(name, path, **options):
    """The calls that wrote the samples of format version 1."""
    own = PAPER.replace(N=6, rule=rn.PairwiseRule(lambda a, b: 0.5 + 0.1 * (a - b)))
    question, models, chosen = {
        "absorption": (rn.absorption, [PAPER, own], {"method": "ibs", "runs": 100}),
        "leaps": (rn.absorption, [PAPER], {"method": "leap", "runs": 100}),
        "stationary": (rn.stationary, [PAPER.replace(N=4, mu=0.1)], {"method": "exact"}),
        "trajectory": (rn.trajectory, [PAPER], {"points": 5, "t_max": 2}),
    }[name]
    return rn.sweep(question, models, checkpoint=path, **chosen, **options)


@pytest.mark.parametrize("name", ["absorption", "leaps", "stationary", "trajectory"])
def test_format_version_1_opens(tmp_path, name):
    path = shutil.copy(SAMPLES / f"checkpoint-1-{name}.db", tmp_path)
    found = sample_sweep(name, path, executor=NoWork())
    expected = (SAMPLES / f"checkpoint-1-{name}.csv").read_text(encoding="utf-8-sig")
    for row, stored in zip(found.to_csv().splitlines(), expected.splitlines(), strict=True):
        assert row.split(",")[:8] == stored.split(",")[:8]


def second_sample_sweep(name, path, **options):
    """The calls that wrote the samples of format version 2."""
    formulas = rn.MatrixGame([["b - c", "-c"], ["b", 0]], ["C", "D"], {"b": 3, "c": 1})
    dilemma = rn.Model(formulas, rn.Fermi(), 200)
    one_way = PAPER.replace(N=4, mu=0.1, mutation=np.roll(np.eye(3), 1, axis=1))
    question, models, chosen = {
        # The first takes single events, and the second long steps.
        "absorption": (
            rn.absorption,
            dilemma.grid(N=[20, 2000]),
            {"x0": {"D": 1, "C": ...}, "runs": 100},
        ),
        "stationary": (rn.stationary, [one_way], {"method": "exact"}),
        "trajectory": (
            rn.trajectory,
            [PAPER],
            {"points": 5, "t_max": 2, "method": "euler", "dt": 0.5},
        ),
        "fixation": (rn.fixation, dilemma.grid(b=[2, 3]), {}),
        "fluctuations": (rn.fluctuations, [PAPER.replace(N=10**5, mu=0.01)], {}),
    }[name]
    with control.scope():
        return rn.sweep(question, models, checkpoint=path, **chosen, **options)


@pytest.mark.parametrize(
    "name", ["absorption", "stationary", "trajectory", "fixation", "fluctuations"]
)
def test_format_version_2_opens(tmp_path, name):
    path = shutil.copy(SAMPLES / f"checkpoint-2-{name}.db", tmp_path)
    assert sql(path, "PRAGMA user_version") == [(2,)]
    results = second_sample_sweep(name, path, executor=NoWork())
    expected = pd.read_csv(SAMPLES / f"checkpoint-2-{name}.csv").select_dtypes("number")
    found = pd.read_csv(io.StringIO(results.to_csv()))[expected.columns]
    np.testing.assert_allclose(found, expected, rtol=1e-12)
    if name == "trajectory":
        assert [message.category for message in results[0].warnings] == [rn.TimeStepWarning]
