"""The living population: its individuals, its recent past, and a cloud of populations like it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...model.naming import number, short
from ...surveys.living import COUNT, Living, Snapshot
from ..common import FREQUENCY, states_frame
from ..description import Axis, Chart, Diagram, Key, Picture, Plot
from ..geometry import TRIANGLE
from ..marks import MUTED, PATH, TEXT, Curve, Ink, Line, Mark, Points, Text
from ..style import TYPE_COLOURS, type_marker

_MOST_NAMED = 10
"""With more types than this, only the most frequent are named and get a curve."""
_DOT = 0.6
"""The size of a population in the cloud."""
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def living(survey: Living, found: Snapshot | None) -> Picture:
    """All that changes from frame to frame is in the plots' `moving` marks and in their keys."""
    past = Axis("time before now", unit="generations", limits=(-survey.remembered, 0))
    disc = Plot("individuals", Diagram(1.1, 1.1), title="Its individuals")
    history = Plot("past", Chart(past, FREQUENCY), title="Its recent past")
    cloud = Plot("cloud", Diagram(1.3, 1.3), title=f"{COUNT} such populations")
    if survey.d > 3:
        cloud = replace(cloud, marks=_polygon(survey.labels))
    else:
        by_number = Axis("population, by number", holds=(1, COUNT))
        cloud = replace(cloud, frame=states_frame(survey.labels, range(survey.d), by_number))
    if found is None:
        return Picture([disc, history, cloud])
    since = "" if found.changed_at is None else f", changed at {_generations(found.changed_at)}"
    clock = Key(f"Generation {_generations(found.time)}{since}")
    counts = [
        _key(i, f"{short(survey.labels[i])} {found.counts[i]:,}")
        for i in _most_frequent(found.counts)
    ]
    mixed = (found.x > 0).sum(axis=1) > 1
    wins = np.bincount(found.x[~mixed].argmax(axis=1), minlength=survey.d)
    tally = [Key(f"mixed {mixed.sum()}", PATH, marker="circle"), Key("· one type")]
    tally += [_key(i, str(wins[i])) for i in _most_frequent(wins)]
    return Picture(
        [
            replace(disc, keys=counts, moving=_individuals(found.dots)),
            replace(history, keys=[clock], moving=_history(*found.history)),
            replace(cloud, keys=tally, moving=_cloud(found.x, mixed)),
        ]
    )


def _key(i: int, text: str) -> Key:
    return Key(text, Ink("type", i), marker=type_marker(i))


def _generations(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 1 else number(value, 2)


def _most_frequent(x: np.ndarray) -> list[int]:
    """The types that are named, in their usual order."""
    return sorted(np.argsort(-x, kind="stable")[:_MOST_NAMED].tolist())


@lru_cache(maxsize=2)
def _sunflower(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spread places in the circle, for any number of dots."""
    rank = np.arange(count)
    radius = np.sqrt((rank + 0.5) / count)
    return radius * np.cos(rank * _GOLDEN_ANGLE), radius * np.sin(rank * _GOLDEN_ANGLE)


def _individuals(dots: np.ndarray) -> list[Curve]:
    """A dot for each entry of `dots`, in the colour of that type."""
    (x, y), colours = _sunflower(len(dots)), dots % len(TYPE_COLOURS)
    size = min(23 / np.sqrt(len(dots)), 5.3)
    return [
        Points(x[colours == i], y[colours == i], Ink("type", i), size=size)
        for i in np.unique(colours).tolist()
    ]


def _history(times: np.ndarray, x: np.ndarray) -> list[Curve]:
    """The frequencies x, (n, d), against time."""
    types = _most_frequent(x[-1])
    lines = [Line(times, x[:, i], Ink("type", i), width=0.8) for i in types]
    return [*lines, *(Points(times[-1:], x[-1:, i], Ink("type", i)) for i in types)]


def _corners(d: int) -> np.ndarray:
    """Where populations of a single type are drawn, (d, 2)."""
    angles = 2 * np.pi * np.arange(d) / d
    return TRIANGLE if d == 3 else np.column_stack([np.sin(angles), np.cos(angles)])


def _polygon(labels: Sequence[str]) -> list[Mark]:
    d = len(labels)
    x, y = _corners(d)[[*range(d), 0]].T
    marks: list[Mark] = [Line(x, y, MUTED, width=0.6)]
    for i in range(d if d <= _MOST_NAMED else 0):
        # Along the circle, a name of any length stays clear of the polygon.
        text, angle = short(labels[i], 80 // d), (360 * i / d + 90) % 180 - 90
        marks.append(Text(1.17 * x[i], 1.17 * y[i], text, Ink("type", i), angle=angle))
    return marks


def _cloud(x: np.ndarray, mixed: np.ndarray) -> list[Curve]:
    """A dot for each population of x, (count, d), and a ring round the first."""
    count, d = x.shape
    across, up = (x[:, 0], 1.0 + np.arange(count)) if d == 2 else (x @ _corners(d)).T
    marks: list[Curve] = [Points(across[mixed], up[mixed], PATH, size=_DOT, opacity=0.7)]
    winners = np.where(mixed, -1, x.argmax(axis=1))
    for i in np.unique(winners[~mixed]).tolist():
        won, size = np.flatnonzero(winners == i), _DOT
        if d > 2:  # They lie on one another, so one dot grows with their number.
            won, size = won[:1], _DOT + 1.7 * np.sqrt(len(won) / count)
        marks.append(Points(across[won], up[won], Ink("type", i), size=size))
    ring = Points(across[:1], up[:1], TEXT, filled=False, size=2.6 * _DOT)
    return [*marks, ring, Points(across[:1], up[:1], TEXT, size=_DOT)]
