"""Finished work on disk, which the kernels of all pages share.

Each entry is a file, named by a digest of its key and of this release's source. A file appears
whole or not at all. One that is damaged counts as missing, and one that cannot be written is not
kept: trouble with the disk costs only time.
"""

import hashlib
import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import filelock
import numpy as np

from ..model.fingerprint import game_recipe
from ..model.games.kinds import Game
from . import control
from .cache_folders import cache_folders, drop_oldest, remove, write_whole
from .packing import Data, Json, OwnFunction, pack, to_json, unpack

T = TypeVar("T")

MOST_BYTES = 256 * 2**20
LONGEST_WAIT = 60.0
"""Seconds for which `shared` waits for another process, before it does the same work itself."""
# Each shelf is a subfolder with its share of the room, so that making room reads few names.
_SHELVES = 32
_MISSING = object()


def _release() -> str:
    """The version alone would not do: the code of a checkout changes while its version stays."""
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        with suppress(OSError):  # an editor's lock file is a link that leads nowhere
            digest.update(file.read_bytes())
    return digest.hexdigest()


RELEASE = _release()


def load(key: Data, default: Data = None) -> Data:
    """What was saved under `key`, by any process; or else `default`.

    A key is `packing.Data`, and may hold games, rules and models. It must hold everything that the
    value depends on. Nothing is ever kept under a key that holds a user's own function.
    """
    entry = _Entry.of(key)
    found = _MISSING if entry is None else entry.read()
    return default if found is _MISSING else found


def save(key: Data, value: Data) -> None:
    """Keep `value` if there is room. It may hold models, if the key holds their games."""
    if entry := _Entry.of(key):
        entry.write(value)


def shared(key: Data, compute: Callable[[], T]) -> T:
    """What is saved under `key`; or else what `compute` returns, which is saved, None too.

    If another process is computing it just now, this waits for that result. So a class that opens
    one link at the same moment does the work once.
    """
    entry = _Entry.of(key)
    if entry is None:
        return compute()
    if (found := entry.read()) is not _MISSING:
        return found
    with entry.claimed():
        if (found := entry.read()) is not _MISSING:
            return found
        value = compute()
        entry.write(value)
        return value


def _array_digest(array: np.ndarray) -> Json:
    return [array.dtype.str, array.shape, hashlib.sha256(array.tobytes()).hexdigest()]


class _Entry:
    def __init__(self, key: Data) -> None:
        self._games: list[Game] = []
        text = json.dumps([RELEASE, to_json(key, _array_digest, self._identify)])
        digest = hashlib.sha256(text.encode()).hexdigest()[:40]
        shelf = f"{int(digest, 16) % _SHELVES:02}"
        self._files = [folder / shelf / digest for folder in cache_folders("results")]
        self._own_file = self._files[-1]

    @classmethod
    def of(cls, key: Data) -> "_Entry | None":
        try:
            return cls(key)
        except OwnFunction:
            return None

    def _identify(self, game: Game) -> Json:
        if (recipe := game_recipe(game)) is None:
            raise OwnFunction
        self._games.append(game)
        return to_json(recipe, _array_digest, self._identify)

    def read(self) -> Data:
        for file in self._files:
            try:
                value = unpack(file.read_bytes(), self._games)
            except Exception:  # missing, or damaged in any way
                continue
            with suppress(OSError):
                os.utime(file)  # what was used last is dropped last
            return value
        return _MISSING

    def write(self, value: Data) -> None:
        content, room = pack(value, self._games), MOST_BYTES // _SHELVES
        if len(content) > room // 2:
            return
        with suppress(OSError):
            write_whole(self._own_file, content)
            drop_oldest(self._own_file.parent, room)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Be the one process that works on this entry. The system frees the lock of a dead one."""
        file = self._own_file.with_suffix(".lock")
        lock = filelock.FileLock(file)
        deadline = time.monotonic() + LONGEST_WAIT
        with ExitStack() as stack:
            while time.monotonic() < deadline:
                control.check()
                try:
                    file.parent.mkdir(parents=True, exist_ok=True)
                    lock.acquire(timeout=0.05, poll_interval=0.05)
                except filelock.Timeout:
                    continue
                except (OSError, NotImplementedError):  # no writing or no locks on this disk
                    break
                stack.callback(remove, file)
                stack.callback(lock.release)
                break
            yield
