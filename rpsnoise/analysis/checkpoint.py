"""The finished tasks of a sweep on disk: an SQLite file of JSON texts, each with a checksum.

The table `entries` (key, value, checksum) holds the key "sweep", which says what was asked, and a
key "MODEL:FIRST_RUN" for each finished task. SQLite's transactions make each entry atomic, also
under `kill -9`. A file keeps the format version in which it was begun; docs/reference/formats.md
has both. Only the calling process writes.
"""

import hashlib
import json
import os
import sqlite3
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ..model import rates
from ..model.fingerprint import game_digest
from ..model.model import Model
from ..model.user.changes import spread_states
from ..runtime import control
from ..runtime.warning_classes import FailureWarning, Message, category_named

VERSION = 2
LONGEST_WAIT = 30.0
"""Seconds for which we wait while another program has locked the file."""
_PAUSE = 0.2
"""Seconds between two writes, and so the work that `kill -9` can cost. Each write waits for the
disk, which takes longer than a cheap task."""
_ROWS_AT_ONCE = 300
"""Each statement must win Python's lock back from the workers. An old SQLite takes 999 values."""
_APPLICATION = 0x5250534E  # "RPSN"
_BUSY = sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED
_SYSTEM_FAULTS = (
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_PERM,
    sqlite3.SQLITE_READONLY,
)

Entry: TypeAlias = Any
"""What JSON holds, and also arrays, complex numbers and warnings. Tuples come back as lists."""


def describe(model: Model, version: int = VERSION) -> dict[str, Entry]:
    """What identifies a model in a file of this version.

    A user's function is known by its values at fixed states.
    """
    game, rule = model.game, model.rule
    described = {
        "labels": list(game.labels),
        "game": [game.data.kind, game.data.group_size, game_digest(game)],
        "rule": [type(rule).__name__, *rule.parameters.values()],
        "N": model.N,
        "mu": model.mu,
        "self_interaction": model.self_interaction,
    }
    if version > 1:
        described["parameters"] = {name: float(value) for name, value in game.parameters.items()}
    if model.mutation is not None:
        described["mutation"] = np.asarray(model.mutation).tolist()
    if model.calls_user_function:
        # Single precision hides the last digits, in which other libraries may differ.
        d = game.n_types
        x = spread_states(max(4, 2000 // d**2) - 1, d)
        values = rates.rates(model, x).astype("<f4").tobytes()
        described["values"] = hashlib.sha256(values).hexdigest()[:16]
    return described


def same_models(stored: list[Entry], described: list[Entry], version: int) -> bool:
    """Whether the models in a file of this version are those that `describe` has just described."""

    def same(old: Entry, new: Entry) -> bool:
        # Parameters are a record for the reader. The payoffs that they give identify the game.
        ignored = ["parameters"]
        if version == 1 and old["labels"] == [f"Type {i + 1}" for i in range(len(old["labels"]))]:
            ignored.append("labels")  # Release 1.0 did not read the names of a DataFrame.
        return old | dict.fromkeys(ignored) == new | dict.fromkeys(ignored)

    return len(stored) == len(described) and all(map(same, stored, described))


def _encode(value: Entry, version: int) -> Entry:
    if isinstance(value, dict):
        return {name: _encode(item, version) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_encode(item, version) for item in value]
    if isinstance(value, np.ndarray):
        if version == 1:
            return {"array": value.tolist()}
        numbers = value.ravel().tolist()
        if value.dtype.kind not in "biuf":
            numbers = _encode(numbers, version)
        return {"array": numbers, "dtype": value.dtype.name, "shape": value.shape}
    if isinstance(value, complex | np.complexfloating):
        return {"real": float(value.real), "imag": float(value.imag)}
    if isinstance(value, Message) and version > 1:
        return {"warning": str(value), "class": value.category.__name__}
    return value.item() if isinstance(value, np.generic) else value


def _decode(value: dict[str, Entry]) -> Entry:
    match value:
        case {"array": list(numbers), "dtype": str(dtype), "shape": list(shape)}:
            return np.array(numbers, dtype).reshape(shape)
        case {"array": numbers, **others} if not others:
            return np.array(numbers, dtype=float)
        case {"real": real, "imag": imaginary, **others} if not others:
            return complex(real, imaginary)
        case {"warning": str(text), "class": str(name)}:
            return Message(text, category_named(name))
    return value


def _checksum(key: object, text: object) -> str:
    return hashlib.sha256(f"{key}\n{text}".encode(errors="replace")).hexdigest()


class _Busy(Exception):
    """Another program holds a lock on the file."""


class Checkpoint:
    """An open checkpoint. A file that is anything else is refused."""

    entries: dict[str, Entry]
    """What the file held when it was opened."""
    version: int
    """The file's format. One without entries is begun anew, in the present format."""

    def __init__(self, path: str | os.PathLike) -> None:
        self._path = Path(path)
        self._header: Entry = None
        self._arrivals: deque[tuple[str, Entry]] = deque()
        self._unsaved: dict[str, str] = {}
        self._next_write = 0.0
        self._failed = False
        if self._path.is_dir() or not self._path.parent.is_dir():
            raise ValueError(f"checkpoint must name a file in a folder that exists, not '{path}'")
        with self._explaining_errors():
            # SQLite's own wait for a lock is deaf to Ctrl-C, so it is kept short.
            self._database = sqlite3.connect(
                self._path.absolute(), timeout=0.01, isolation_level=None
            )
        try:
            # SQLite takes any file of one byte as empty, since on a Mac's FAT or exFAT drive it
            # writes an "S" into a new one. We look now: closing the file later would drop its lock.
            if self._path.stat().st_size == 1 and self._path.read_bytes() != b"S":
                raise self.refusal("is no checkpoint of rpsnoise")
            if not self._patiently(self._read):
                raise ValueError(f"{self._busy}. Close that program, and call again")
        except BaseException:
            self._database.close()
            raise

    def begin(self, header: Entry) -> None:
        """Say what was asked. That waits for the first entry, so a mistyped call claims no file."""
        self._header = None if "sweep" in self.entries else header

    def add(self, key: str, value: Entry) -> None:
        """Take an entry, from any thread, for `save` or `close` to write."""
        self._arrivals.append((key, value))

    def save(self) -> None:
        """Write the new entries, unless the last write was a moment ago.

        While the file is locked, they wait in memory and the sweep goes on.
        """
        if (self._arrivals or self._unsaved) and time.monotonic() >= self._next_write:
            self._encode_arrivals()
            self._attempt(self._write)
            self._next_write = time.monotonic() + _PAUSE

    def close(self) -> None:
        """Write the entries that are still waiting, and release the file."""
        try:
            if self._failed:  # another write would only meet the same fault
                return
            self._encode_arrivals()
            if self._unsaved and not self._patiently(self._write):
                tasks = len(self._unsaved.keys() - {"sweep"})
                text = f"{self._busy}, so it lacks the last {tasks} of the finished tasks"
                control.warn(text, FailureWarning)
        finally:
            self._database.close()

    def refusal(self, reason: str) -> ValueError:
        """The error for a file that must be left as it is."""
        return ValueError(
            f"checkpoint '{self._path}' {reason}. It was left as it is: give another path, or "
            "delete the file to start afresh"
        )

    @property
    def _busy(self) -> str:
        return (
            f"checkpoint '{self._path}' is busy: another program has kept it locked for "
            f"{LONGEST_WAIT:g} s"
        )

    def _encode_arrivals(self) -> None:
        """Each is let go only once it is held as text, since Ctrl-C can come at any line."""
        for _ in range(len(self._arrivals)):
            if self._header is not None:
                self._unsaved["sweep"] = json.dumps(_encode(self._header, self.version))
                self._header = None
            key, value = self._arrivals[0]
            self._unsaved[key] = json.dumps(_encode(value, self.version))
            self._arrivals.popleft()

    def _patiently(self, transaction: Callable[[], None]) -> bool:
        deadline = time.monotonic() + LONGEST_WAIT
        while not self._attempt(transaction):
            if time.monotonic() > deadline:
                return False
            control.check()
            time.sleep(0.05)
        return True

    def _attempt(self, transaction: Callable[[], None]) -> bool:
        """Do all of it or nothing; return False if the file is locked."""
        try:
            with self._explaining_errors(), self._database:
                self._database.execute("BEGIN")
                transaction()
        except _Busy:
            return False
        except ValueError:
            self._failed = True
            raise
        self._unsaved.clear()
        return True

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeError) as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF  # the rest gives finer detail
            if code in _BUSY:
                raise _Busy from None
            if code in _SYSTEM_FAULTS:
                raise ValueError(
                    f"checkpoint '{self._path}' cannot be opened or written ({error}). It was left "
                    "as it is: see to the disk's space and permissions, and call again"
                ) from None
            raise self.refusal(f"is damaged, or is no checkpoint ({error})") from None

    def _read(self) -> None:
        run = self._database.execute
        # Reading first lets SQLite roll back a write that was cut short.
        application = run("PRAGMA application_id").fetchone()[0]
        self.version = run("PRAGMA user_version").fetchone()[0]
        if self._path.stat().st_size <= 1:
            run(f"PRAGMA application_id = {_APPLICATION}")
            run("CREATE TABLE entries (key TEXT PRIMARY KEY, value TEXT, checksum TEXT)")
        elif application != _APPLICATION:
            raise self.refusal("is no checkpoint of rpsnoise")
        elif not 1 <= self.version <= VERSION:
            raise self.refusal(
                f"has format version {self.version}, and this rpsnoise reads 1 to {VERSION}"
            )
        rows = run("SELECT key, value, checksum FROM entries").fetchall()
        sound = all(_checksum(key, text) == checksum for key, text, checksum in rows)
        headed = not rows or any(key == "sweep" for key, _, _ in rows)
        if not (sound and headed and run("PRAGMA integrity_check").fetchone()[0] == "ok"):
            raise self.refusal("is damaged")
        if not rows:
            run(f"PRAGMA user_version = {VERSION}")
            self.version = VERSION
        self.entries = {key: json.loads(text, object_hook=_decode) for key, text, _ in rows}

    def _write(self) -> None:
        """An entry that another process wrote meanwhile must be the same."""
        run, entries = self._database.execute, list(self._unsaved.items())
        for first in range(0, len(entries), _ROWS_AT_ONCE):
            rows = entries[first : first + _ROWS_AT_ONCE]
            values = [part for key, text in rows for part in (key, text, _checksum(key, text))]
            places = ", ".join(["(?, ?, ?)"] * len(rows))
            if run(f"INSERT OR IGNORE INTO entries VALUES {places}", values).rowcount == len(rows):
                continue
            for key, text in rows:
                if run("SELECT value FROM entries WHERE key = ?", (key,)).fetchone()[0] != text:
                    raise self.refusal("is being written by another sweep")
