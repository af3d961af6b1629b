"""Results as bytes and back, without pickles: unpacking runs no code that the bytes choose.

The bytes are a gzip stream, whose checksum reveals damage. It holds one line of JSON and then the
arrays. In the JSON, whatever is not a number, a text or None is a list that starts with its kind.
"""

import dataclasses
import gzip
import importlib
import io
import json
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..model.games.kinds import Game
from ..model.rules.base import Rule
from .warning_classes import Message

Data: TypeAlias = Any
"""None, numbers, texts, bytes, arrays and warnings; and lists, tuples and dicts of such data. Also
this package's own named tuples, dataclasses and exceptions that hold such data."""
Json: TypeAlias = Any

_PACKAGE = __name__.partition(".")[0] + "."


class OwnFunction(TypeError):
    """The data holds a user's function, which may give other values tomorrow."""


def to_json(value: Data, array: Callable[[np.ndarray], Json], game: Callable[[Game], Json]) -> Json:
    """`value` in JSON's terms. The two functions say what stands for an array and for a game."""

    def each(items: Any) -> list[Json]:
        return [to_json(item, array, game) for item in items]

    kind = type(value)
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return ["array" if isinstance(value, np.ndarray) else "scalar", array(np.asarray(value))]
    if isinstance(value, Message):
        return ["warning", _name(value.category), str(value)]
    if value is None or kind in (bool, int, float, str):
        return value
    if kind is complex:
        return ["complex", value.real, value.imag]
    if kind is bytes:
        return ["bytes", array(np.frombuffer(value, np.uint8))]
    if kind in (list, tuple):
        return [kind.__name__, *each(value)]
    if kind is dict:
        return ["dict", each(value), each(value.values())]
    if isinstance(value, Game):
        return ["game", game(value)]
    if isinstance(value, Rule) and value.user_function is not None:
        raise OwnFunction("a user's function cannot be stored")
    if isinstance(value, type):
        return ["class", _name(value)]
    if isinstance(value, Exception):
        return ["error", _name(kind), str(value)]
    if _is_named_tuple(kind):
        return ["named tuple", _name(kind), *each(value)]
    if dataclasses.is_dataclass(kind):
        fields = dataclasses.fields(kind)
        return ["dataclass", _name(kind), *each(getattr(value, field.name) for field in fields)]
    raise TypeError(f"a {kind.__name__} cannot be stored")


def pack(value: Data, games: Sequence[Game] = ()) -> bytes:
    """The bytes of `value`. A game in it must be among `games`, and is stored as its place."""
    arrays: list[np.ndarray] = []

    def place_of_array(array: np.ndarray) -> int:
        arrays.append(array)
        return len(arrays) - 1

    def place_of_game(game: Game) -> int:
        # Equal games may differ in their parameters, so the very same one comes first.
        places = [place for place, known in enumerate(games) if known is game]
        places += [place for place, known in enumerate(games) if known == game]
        if not places:
            raise TypeError("a game can be stored only with a key that holds it too")
        return places[0]

    tree = to_json(value, place_of_array, place_of_game)
    stream = io.BytesIO()
    stream.write(json.dumps([len(arrays), tree]).encode() + b"\n")
    for array in arrays:
        np.lib.format.write_array(stream, array, allow_pickle=False)
    return gzip.compress(stream.getvalue(), compresslevel=1, mtime=0)


def unpack(content: bytes, games: Sequence[Game] = ()) -> Data:
    """The inverse of `pack`. Damaged bytes raise an error, of any class."""
    stream = io.BytesIO(gzip.decompress(content))
    count, tree = json.loads(stream.readline())
    arrays = [np.lib.format.read_array(stream, allow_pickle=False) for _ in range(count)]

    def build(node: Json) -> Data:
        match node:
            case ["array", place]:
                return arrays[place]
            case ["scalar", place]:
                return arrays[place][()]
            case ["bytes", place]:
                return arrays[place].tobytes()
            case ["game", place]:
                return games[place]
            case ["complex", real, imaginary]:
                return complex(real, imaginary)
            case ["list", *items]:
                return list(map(build, items))
            case ["tuple", *items]:
                return tuple(map(build, items))
            case ["dict", keys, values]:
                return dict(zip(map(build, keys), map(build, values), strict=True))
            case [kind, name, *items]:
                return _instance(kind, _class(name), list(map(build, items)))
        return node

    return build(tree)


def _instance(kind: str, cls: Any, items: list[Data]) -> Data:
    if kind == "class":
        return cls
    if kind == "warning" and issubclass(cls, Warning):
        return Message(items[0], cls)
    if kind == "error" and issubclass(cls, Exception):
        return cls.__new__(cls, *items)
    if kind == "named tuple" and _is_named_tuple(cls):
        return cls._make(items)
    if kind == "dataclass":
        instance = object.__new__(cls)
        for field, item in zip(dataclasses.fields(cls), items, strict=True):
            object.__setattr__(instance, field.name, item)
        return instance
    raise ValueError(f"{cls.__name__} is no {kind}")


def _is_named_tuple(cls: type) -> bool:
    return issubclass(cls, tuple) and hasattr(cls, "_fields")


def _is_known(cls: object) -> bool:
    return cls is ValueError or (isinstance(cls, type) and cls.__module__.startswith(_PACKAGE))


def _name(cls: type) -> str:
    if not _is_known(cls) or cls.__name__ != cls.__qualname__:
        raise TypeError(f"a {cls.__name__} cannot be stored")
    return f"{cls.__module__}:{cls.__name__}"


def _class(name: str) -> type:
    if name == _name(ValueError):
        return ValueError
    module, _, attribute = name.partition(":")
    if module.startswith(_PACKAGE):
        found = getattr(importlib.import_module(module), attribute)
        if _is_known(found):
            return found
    raise ValueError(f"{name} is no class of this package")
