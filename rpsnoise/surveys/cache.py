"""What need not be computed twice: on disk for all kernels, or in this kernel's memory."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

from ..runtime import store

T = TypeVar("T")
_MOST_HELD = 32
_held: dict[Hashable, Any] = {}
"""What was used last comes last."""


def recall(key: object) -> Any:
    """What some kernel has kept under this key, or None."""
    with suppress(TypeError):  # a key that the store does not take
        return store.load(key)


def keep(key: object, value: object) -> None:
    """Keep a value for all kernels. One that the store does not take costs only time."""
    with suppress(TypeError):
        store.save(key, value)


def holds(key: Hashable) -> bool:
    """Whether `held` would answer at once."""
    return key in _held


def held(key: Hashable, compute: Callable[[], T]) -> T:
    """What this kernel still holds under the key; or else what `compute` returns.

    This is for what cannot go to disk, such as a solver's meshes. None is not held.
    """
    value = _held.pop(key, None) or compute()
    if value is not None:
        _held[key] = value
    for oldest in list(_held)[:-_MOST_HELD]:
        _held.pop(oldest, None)
    return value
