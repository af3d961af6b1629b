"""The range that the slider of each of a model's numbers covers, and where it stops."""

import math
from collections.abc import Iterable, Mapping
from decimal import ROUND_FLOOR, Context
from typing import NamedTuple

from ..model.games.kinds import Game
from ..model.games.parameter_ranges import parameter_ranges, range_around
from ..model.model import Model
from ..model.rules.base import Bounds
from ..model.rules.built_in import Imitation


class Span(NamedTuple):
    """The ends of the slider of one of the game's parameters."""

    name: str
    low: float
    high: float


class Range(NamedTuple):
    """Round values in rising order. On a logarithmic range the first may be a true zero."""

    stops: list[float]
    log: bool = False
    whole: bool = False
    is_bounded: bool = False
    """Whether the game allows no more than its last stop."""


def ladder(first: int, last: int, steps: Iterable[float] = (1, 1.5, 2, 3, 5, 7)) -> list[float]:
    """Round values from 10^first to 10^last, about evenly spaced on a logarithmic scale."""
    return [float(f"{step}e{e}") for e in range(first, last) for step in steps] + [10.0**last]


def largest(bounds: Bounds) -> float:
    """The largest valid value of a rule's parameter, rounded down to three digits."""
    limit = min(bounds.at_most, 0.999 * bounds.below)
    if math.isinf(limit):
        return limit
    # The factor forgives a rounding error just below a round number.
    return float(Context(3, ROUND_FLOOR).create_decimal(limit * (1 + 4e-15)))


def slider_range(
    model: Model, name: str, spans: Iterable[Span] = (), elsewhere: Mapping[str, float] = {}
) -> Range:
    """The range of any of `model_settings(model)`. `spans` are a scenario's `ranges`.

    A rule's parameter gets the range that it would have if other numbers were as `elsewhere`.
    """
    if name == "N":
        return Range(ladder(1, 6), log=True, whole=True)
    if name == "mu":
        return Range([0.0, *ladder(-6, 0, (1, 2, 5))], log=True)
    owner, _, name = name.rpartition(".")
    if owner != "game" and name in (parameters := model.rule.parameters):
        others = {k: v for k, v in elsewhere.items() if k.removeprefix("rule.") not in parameters}
        # Imitation suits every game.
        changed = model.replace(rule=Imitation()).replace(**others) if others else model
        return rule_range(model, name, changed)
    return game_ranges(model.game, spans)[name]


def game_ranges(game: Game, spans: Iterable[Span] = ()) -> dict[str, Range]:
    """The range of each of the game's parameters, and of the size of its groups."""
    ends = {span.name: (span.low, span.high) for span in spans}
    return {
        name: _even_steps(*ends.get(name, (known.low, known.high)), known.whole)
        for name, known in parameter_ranges(game).items()
    }


def _even_steps(low: float, high: float, whole: bool) -> Range:
    """Both ends, and between them the multiples of the finest round step that makes at most 60."""
    least = max((high - low) / 60, 1.0 if whole else 1e-300)
    exponent = math.floor(math.log10(least))
    step = next(s for s in ladder(exponent, exponent + 1, (1, 2, 5)) if s >= least * (1 - 1e-9))
    multiples = range(math.ceil(low / step), math.floor(high / step) + 1)
    inside = {float(f"{multiple * step:.12g}") for multiple in multiples}
    stops = sorted({float(low), float(high)} | {stop for stop in inside if low < stop < high})
    return Range(stops, whole=whole)


def rule_range(model: Model, name: str, payoffs_of: Model | None = None) -> Range:
    """The values that the rule's declaration accepts and that the game allows."""
    rule = model.rule
    if rule.watch is not None:  # the range stays as it is while the slider moves
        guess, value = range_around(rule.watch.first_parameters[name]), rule.parameters[name]
        return _even_steps(min(guess.low, value), max(guess.high, value), whole=False)
    bounds = rule.bounds((payoffs_of or model).payoff_range).get(name, Bounds())
    if math.isfinite(bounds.above):
        stops = sorted({float(f"{bounds.above + step:.4g}") for step in ladder(-1, 2)})
        return Range([stop for stop in stops if stop > bounds.above] or [rule.parameters[name]])
    candidates = [0.0, *ladder(-3, 2)]
    limit = min(largest(bounds), candidates[-1])
    stops = []
    for stop in [*(value for value in candidates if value < limit), limit]:
        try:
            stops.append(rule.declarations[name].check(name, stop))
        except ValueError:
            continue
    return Range(stops or [rule.parameters[name]], log=True, is_bounded=limit < candidates[-1])
