"""The values over which a scan moves a number of the model, and the order in which it does."""

import itertools
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..files.scenario import Scenario
from ..model.settings import model_settings
from ..pages.sliders import slider_range

_LARGEST_N = 10_000
"""A scan goes beyond this size only to reach the present one."""

Place = tuple[int, ...]
"""A point of a scan, as an index into the values of each of its axes."""


class Varied(NamedTuple):
    """One axis of a scan."""

    name: str
    """As `Model.replace` takes it."""
    values: tuple[float, ...]
    """In rising order, evenly spaced but for rounding."""
    log: bool
    whole: bool

    def edges(self) -> tuple[float, float]:
        """The ends of a map whose cells have the values at their centres."""
        ends = self.values[0], self.values[-1]
        low, high = np.log(ends) if self.log else ends
        half = (high - low) / max(len(self.values) - 1, 1) / 2
        low, high = np.exp([low - half, high + half]) if self.log else (low - half, high + half)
        return float(low), float(high)


def scan_axes(scenario: Scenario, names: Sequence[str], count: int) -> tuple[Varied, ...]:
    """The axes of one scan. A click on it must not move them.

    The valid range of a rule's parameter depends on the game and on N. So if one of those varies
    too, the axis is the one for that end or middle of its range which allows the most.
    """
    axes = [_varied(scenario, name, count) for name in names]
    for own, other in itertools.permutations(range(len(axes)), 2):
        choices, values = [], axes[other].values
        for value in (values[0], values[len(values) // 2], values[-1]):
            with suppress(ValueError):
                choices.append(_varied(scenario, names[own], count, {names[other]: value}))
        axes[own] = max(choices, key=lambda a: a.values[-1] - a.values[0], default=axes[own])
    return tuple(axes)


def _varied(
    scenario: Scenario, name: str, count: int, elsewhere: Mapping[str, float] = {}
) -> Varied:
    """At most `count` values across the range of the number's slider, and its present value."""
    slider = slider_range(scenario.model, name, scenario.ranges, elsewhere)
    stops = [stop for stop in slider.stops if stop > 0 or not slider.log] or [1.0]
    low, high = stops[0], min(stops[-1], _LARGEST_N) if name == "N" else stops[-1]
    present = model_settings(scenario.model)[name]
    if slider.log:
        # Whole decades, so that a click or a slider's step seldom changes the range.
        if 0 < present < low:
            low = 2 if name == "N" else 10.0 ** math.floor(math.log10(present))
        if present > high and not (elsewhere and slider.is_bounded):
            high = 10.0 ** math.ceil(math.log10(present))
        values = [float(f"{value:.3g}") for value in np.geomspace(low, high, count)]
        values[-1] = high
    elif slider.whole:
        stride = max(1, math.ceil((high - low) / (count - 1)))
        values = list(range(round(low), round(high) + stride, stride))
    else:
        ends = min(low, present), max(high, present)
        values = [float(f"{value:.12g}") for value in np.linspace(*ends, count)]
    values = [round(value) for value in values] if slider.whole else values
    return Varied(name, tuple(sorted(set(values))), slider.log, slider.whole)


def grids(axes: Sequence[Varied]) -> list[list[np.ndarray]]:
    """Ever finer grids, each as the indices along every axis.

    The first has the ends and the middle, each halves the gaps of the one before, and the last
    has all the values.
    """
    lasts = [len(axis.values) - 1 for axis in axes]
    return [
        [np.unique(np.linspace(0, last, 2**halvings + 1).round()).astype(int) for last in lasts]
        for halvings in range(1, max(lasts).bit_length() + 2)
    ]


def coarse_to_fine(axes: Sequence[Varied]) -> list[list[Place]]:
    """All places in rounds: those that each of the `grids` adds."""
    rounds: list[list[Place]] = []
    seen: set[Place] = set()
    for indices in grids(axes):
        grid = itertools.product(*(own.tolist() for own in indices))
        if new := [place for place in grid if place not in seen]:
            # Shuffled, so that a round that is cut short has refined all parts alike.
            rounds.append([new[i] for i in np.random.default_rng(0).permutation(len(new))])
            seen.update(new)
    return rounds
