"""A scenario as the query of a link."""

import math
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import parse_qs, quote, urlencode

import numpy as np

from ..pages import SETTINGS
from .scenario import KEYS, VERSION, Scenario, check_version, from_fields, to_fields

MOST_CHARACTERS = 24_000
"""A browser sends the address twice, as request and as referrer, and the server takes 64 kB."""
_WORDS = ("game", "rule", "element")
_LISTS = ("start", "face")
_TABLES = ("matrix", "mutation", "strategies")
"""Written row after row. A matrix with formulas has the key `cell` once for each cell instead."""
_CHANCES_OF_A_STRATEGY = 5
_PREFIXES = {"parameters": "game", "ranges": "range", "view": "view"}
"""These settings hold values by name, and each is written as in `game.b=3`."""
_PLAIN_KEYS = ("cell", *(key for key in KEYS if key not in _PREFIXES))
_TRUTH = {"true": True, "false": False}
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?")


class TooLong(ValueError):
    """The scenario fits in a file, but not in a link."""


def to_query(scenario: Scenario) -> str:
    """The text after the question mark; ValueError if the scenario does not fit in a link."""
    pairs = [pair for key, value in to_fields(scenario).items() for pair in _pairs(key, value)]
    # The version comes last, so that a link that was cut short is noticed.
    query = urlencode([*pairs, ("v", VERSION)], safe=",", quote_via=quote)
    if len(query) > MOST_CHARACTERS:
        raise TooLong("this game is too large for a link; the scenario file holds it")
    return query


def _pairs(key: str, value: Any) -> Iterator[tuple[str, str]]:
    if key in _PREFIXES:
        yield from ((f"{_PREFIXES[key]}.{name}", _text(each)) for name, each in value.items())
    elif key == "labels":
        yield from ((key, label) for label in value)
    elif key == "matrix" and any(isinstance(cell, str) for row in value for cell in row):
        yield from (("cell", _text(cell)) for row in value for cell in row)
    else:
        yield key, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return ",".join(str(number).lower().removesuffix(".0") for number in np.ravel(value).tolist())


def from_query(query: str, page: str) -> Scenario | None:
    """The scenario in a query, if any. Foreign keys, such as a token, are ignored."""
    if len(query) > MOST_CHARACTERS + 1000:
        raise ValueError(f"it is longer than {MOST_CHARACTERS:,} characters")
    try:
        # A link that was copied from a web page's source has &amp; for every &.
        found = parse_qs(query.replace("&amp;", "&"), keep_blank_values=True, errors="strict")
    except ValueError:
        raise ValueError("it is not valid text") from None
    if not {key.partition(".")[0] for key in found} & {"v", *_PLAIN_KEYS}:
        return None
    if "v" not in found:
        raise ValueError(f"it does not end in v={VERSION}, so it may have been cut short")
    check_version(_value("v", found["v"]))
    fields = {key: _value(key, found[key]) for key in _PLAIN_KEYS if key in found}
    if "cell" in fields:
        if "matrix" in fields:
            raise ValueError("it gives both matrix and cell")
        fields["matrix"] = fields.pop("cell")
    named = {key: _named(prefix, found) for key, prefix in _PREFIXES.items()}
    fields["parameters"] = {name: _number(name, t) for name, t in named["parameters"].items()}
    fields["ranges"] = {name: _numbers(name, text) for name, text in named["ranges"].items()}
    fields["view"] = {
        name: SETTINGS[name].from_text(text)
        for name, text in named["view"].items()
        if name in SETTINGS
    }
    return from_fields(fields, page)


def _named(prefix: str, found: dict[str, list[str]]) -> dict[str, str]:
    return {
        key.removeprefix(f"{prefix}."): _only(key, texts)
        for key, texts in found.items()
        if key.startswith(f"{prefix}.")
    }


def _only(key: str, texts: list[str]) -> str:
    if len(texts) > 1:
        raise ValueError(f"it gives {key:.50} more than once")
    return texts[0]


def _value(key: str, texts: list[str]) -> Any:
    if key == "labels":
        return texts
    if key == "cell":
        return _rows(key, [float(text) if _NUMBER.fullmatch(text) else text for text in texts])
    text = _only(key, texts)
    if key in _WORDS:
        return text
    if key == "self_interaction":
        return _TRUTH.get(text, text)
    if key in _TABLES:
        return _rows(key, _numbers(key, text))
    return _numbers(key, text) if key in _LISTS else _number(key, text)


def _number(key: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{key:.50} must hold numbers, not {text!r:.40}") from None


def _numbers(key: str, text: str) -> list[float]:
    return [_number(key, part) for part in text.split(",")]


def _rows(key: str, cells: list[Any]) -> list[list[Any]]:
    width = _CHANCES_OF_A_STRATEGY if key == "strategies" else max(1, math.isqrt(len(cells)))
    if key == "strategies" and len(cells) % width:
        raise ValueError(f"strategies must hold {width} chances for each type")
    return [cells[first : first + width] for first in range(0, len(cells), width)]
