import errno
import gzip
import json
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.estimates import Estimate
from rpsnoise.runtime import cache_folders, control, packing, store
from rpsnoise.runtime.refusals import TooLarge
from rpsnoise.runtime.warning_classes import Message
from tests.deadline import Deadline

MODEL = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(), 20)


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_data_comes_back_with_its_types():
    value = {
        ("sde", 12): [None, True, 2**70, -0.0, float("inf"), 1 - 2j, "\ud800é", b"\0png"],
        "arrays": (np.arange(6, dtype="i2").reshape(2, 3).T, np.array([1j]), np.zeros((0, 3))),
        3: [np.float32(0.1), np.True_, ["array", 0], TooLarge],
    }
    store.save("key", value)
    assert repr(store.load("key")) == repr(value)


def test_results_warnings_and_refusals_come_back():
    result = rn.absorption(MODEL, method="exact")
    estimate = Estimate(*range(len(Estimate._fields)))
    store.save(MODEL, [result, estimate, Message("few", rn.SamplingWarning), TooLarge("big")])
    again, same_estimate, message, refusal = store.load(MODEL.replace(N=20))
    assert again.model == MODEL
    assert again.to_csv() == result.to_csv()
    assert type(same_estimate) is Estimate and same_estimate == estimate
    assert (message, message.category) == ("few", rn.SamplingWarning)
    assert (type(refusal), str(refusal)) == (TooLarge, "big")


def test_every_setting_and_the_release_are_in_the_key(monkeypatch):
    changes = [
        {},
        {"N": 21},
        {"mu": 1e-300},
        {"self_interaction": False},
        {"rule": rn.Fermi(0.5)},
        {"rule": rn.LocalUpdate(0.1)},
        {"rule": rn.Fermi(0.1)},
        {"game": rn.MatrixGame(MODEL.game.matrix)},
        {"game": rn.MatrixGame(MODEL.game.matrix + 1e-15, MODEL.game.labels)},
        {"game": rn.MatrixGame([["b", 0], [0, 1]], parameters={"b": 1})},
        {"game": rn.MatrixGame([[1, 0], [0, "b"]], parameters={"b": 1})},
        {"game": rn.catalogue["volunteer's dilemma"]},
        {"game": rn.catalogue["volunteer's dilemma"].replace(group_size=7)},
        {"game": rn.rock_scissors_paper()},
        {"game": rn.rock_scissors_paper(), "mutation": np.roll(np.eye(3), 1, axis=1)},
    ]
    for number, change in enumerate(changes):
        store.save(MODEL.replace(**change), number)
    assert [store.load(MODEL.replace(**change)) for change in changes] == list(range(len(changes)))
    monkeypatch.setattr(store, "RELEASE", "another")
    assert store.load(MODEL, "missing") == "missing"


@pytest.mark.parametrize(
    "change",
    [
        {"game": rn.FunctionGame(lambda x: x, 2)},
        {"game": rn.GroupGame(lambda focal, others: 1.0, 2, 3)},
        {"rule": rn.PairwiseRule(lambda a, b: 0.5)},
    ],
)
def test_own_functions_stay_out(change, cache_folder):
    key = ("curve", [MODEL.replace(**change)])
    store.save(key, 1)
    assert [store.load(key), store.shared(key, lambda: 2)] == [None, 2]
    assert files(cache_folder) == []


def test_what_cannot_be_stored_is_a_fault_of_the_caller():
    for value in ({1}, print, np.array([None]), MODEL, KeyError("x")):
        with pytest.raises(TypeError, match="stored"):
            store.save("key", value)


@pytest.mark.parametrize(
    "name", ["subprocess:Popen", "rpsnoise.runtime.store:Path", "rpsnoise.runtime.store:save"]
)
def test_only_the_packages_own_classes_are_built(name):
    content = gzip.compress(json.dumps([0, ["class", name]]).encode())
    with pytest.raises(ValueError, match="no class of this package"):
        packing.unpack(content)


def test_a_damaged_entry_is_missing_and_gets_replaced(cache_folder):
    value = np.arange(50.0)
    store.save("key", value)
    [file] = files(cache_folder)
    whole = file.read_bytes()
    cut = [whole[:length] for length in range(len(whole))]
    flipped = [whole[:i] + bytes([whole[i] ^ 16]) + whole[i + 1 :] for i in range(len(whole))]
    for content in cut + flipped:
        file.write_bytes(content)
        found = store.load("key")
        assert found is None or np.array_equal(found, value)
    file.write_bytes(whole[:-1])
    assert store.shared("key", lambda: "new") == store.load("key") == "new"


def test_a_full_disk_costs_only_time(cache_folder, monkeypatch):
    def half(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half)
    assert store.shared("key", lambda: 1) == 1
    assert files(cache_folder) == []


def test_no_writable_folder_costs_only_time(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv(cache_folders.VARIABLE, str(tmp_path / "file"))
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "file")
    assert [store.shared("key", lambda: 1), store.load("key")] == [1, None]


def test_a_read_only_cache_is_read_and_the_users_own_takes_the_rest(
    cache_folder, tmp_path, monkeypatch
):
    store.save("warm", 1)
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write anywhere
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path)
    store.save("new", 2)
    assert [store.load("warm"), store.load("new")] == [1, 2]
    assert len(files(cache_folder)) == len(files(tmp_path)) == 1


def test_the_size_is_bounded_and_what_is_in_use_stays(cache_folder, monkeypatch):
    monkeypatch.setattr(store, "MOST_BYTES", 2**20)
    rng = np.random.default_rng(0)
    store.save("too large", rng.random(5000))
    store.save("favourite", 1)
    for number in range(300):
        store.save(number, rng.random(900))
        assert store.load("favourite") == 1
        time.sleep(0.001)  # files' clocks tick coarsely
    assert 2**19 < sum(file.stat().st_size for file in files(cache_folder)) <= 2**20
    assert store.load(299) is not None and store.load("too large") is None


def test_a_room_does_the_work_once():
    calls = []

    def work():
        calls.append(time.sleep(0.2))

    with ThreadPoolExecutor(8) as room:
        assert list(room.map(lambda _: store.shared("key", work), range(8))) == [None] * 8
    assert len(calls) == 1


@pytest.mark.slow
def test_waiting_for_another_process_can_be_cancelled_is_bounded_and_ends_with_it(monkeypatch):
    code = "from rpsnoise.runtime import store; store.shared('a', lambda: input('working\\n'))"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(control.Cancelled), control.scope(Deadline(0.2)):
            store.shared("a", lambda: "not waited")
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr(store, "LONGEST_WAIT", 0.1)
            store.shared("a", lambda: 1 / 0)
        threading.Timer(0.1, other.kill).start()
        with control.scope(Deadline(store.LONGEST_WAIT / 2)):
            assert store.shared("a", lambda: "own") == "own"
