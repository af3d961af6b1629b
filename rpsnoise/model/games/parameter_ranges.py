"""The range over which a slider or a scan moves each parameter of a game."""

import math
from typing import NamedTuple

from ..settings import game_settings
from .catalogue import ENTRIES, catalogue_name
from .groups import largest_group
from .kinds import Game, GroupGame
from .repeated import RepeatedGame


class Range(NamedTuple):
    """Sensible values of a parameter. A game may well be valid beyond them."""

    title: str
    """What the parameter means, in a word or two; empty if that is not known."""
    low: float
    high: float
    whole: bool = False


def _round_up(value: float) -> float:
    """The next number that is 1, 2 or 5 times a power of ten."""
    exponent = math.floor(math.log10(value))
    steps = (float(f"{digit}e{exponent}") for digit in (1, 2, 5, 10))
    return next(step for step in steps if step >= value)


def range_around(value: float) -> Range:
    """A guess for a parameter of which only this value is known."""
    reach = _round_up(2 * min(abs(value), 1e300)) if value else 1.0
    return Range("", 0.0 if value > 0 else -reach, reach)


def _known_ranges(game: Game) -> dict[str, Range]:
    known = {}
    if (name := catalogue_name(game)) is not None:
        for symbol, p in ENTRIES[name].parameters.items():
            known[symbol] = Range(p.title, p.low, p.high, p.whole)
    if isinstance(game, GroupGame):
        # A slider must answer at once, and each move tabulates the game anew.
        largest = min(20, largest_group(game.n_types, most_entries=10_000))
        known["group_size"] = Range("Group size", 2, largest, whole=True)
    if isinstance(game, RepeatedGame):
        known["error"] = Range("Chance of error", 0, 0.2)
        known["rounds"] = Range("Rounds", 1, 100, whole=True)
    return known


def parameter_ranges(game: Game) -> dict[str, Range]:
    """A range for each of `game_settings(game)`, which includes its present value.

    For a game that is not from the catalogue the range is a guess from that value. So ask once
    for a game, and not after each move of a slider.
    """
    known, ranges = _known_ranges(game), {}
    for name, value in game_settings(game).items():
        title, low, high, whole = known.get(name) or range_around(value)
        whole = whole and value == round(value)
        ranges[name] = Range(title, min(low, value), max(high, value), whole)
    return ranges
