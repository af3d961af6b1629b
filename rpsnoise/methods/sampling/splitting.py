"""The chance of an event that is too rare to sample, by adaptive multilevel splitting.

A few runs are followed for a while. Those that came nearest to the event are copied, and go on from
where they got ahead of the rest. The chance is the product of the shares that were kept. Its
logarithm is right to about 1, or for a very small chance to a third. The seed is fixed, so it
depends on the model alone.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...model.inputs.simplex import round_to_lattice
from ...model.model import Model
from ...runtime import control, parallel
from ..flow import jacobian
from .batches import Batch
from .schemes import leaps

RUNS = 128
DEEPEST = 30.0
"""Chances below exp(−DEEPEST) take too many stages, and are sought in a milder model."""
_KEPT = 16
_MOST_STAGES = 60
_MARKS = np.append(np.geomspace(1e-4, 1 / 16, 14)[:-1], np.linspace(1 / 16, 1, 16))
"""When the runs are looked at, as shares of the time. The early ones catch short excursions."""
_MILDER = 3
_FEWEST_OF_A_TYPE = 15
_MOST_IN_SINGLE_EVENTS = 1000


class Paths(NamedTuple):
    """Some runs without mutation."""

    x: np.ndarray
    """(runs, marks, d): the frequencies, from the start on."""
    t: np.ndarray
    """(marks,): the generations."""
    lengths: np.ndarray
    """(runs,): the generations until each was absorbed or stopped."""


def whole(x: np.ndarray, N: int) -> np.ndarray:
    """The counts near the frequencies x in which no type that is present is rounded away."""
    counts = np.maximum(round_to_lattice(x, N), x > 0)
    while counts.sum() > N:
        counts[counts.argmax()] -= 1
    return counts


def follow(model: Model, starts: np.ndarray, generations: float, stage: int = 0) -> Paths:
    """`RUNS` runs by leaps, which take turns among the `starts`, (n, d), on the lattice."""
    scheme, starts = leaps(model), starts[np.arange(RUNS) % len(starts)]
    marks = np.unique(np.ceil(_MARKS * generations / scheme.tick))
    with control.scope(), parallel.unreported():  # the caller's own runs give any warning
        batch = Batch(model, scheme, starts, seed=0, first=stage * RUNS)
        runs = batch.run(marks)
    is_recorded = np.arange(len(marks)) < runs.recorded[:, None]
    later = np.where(is_recorded[..., None], runs.record, batch.x[:, None])
    x = np.concatenate([starts[:, None], later], axis=1)
    return Paths(x, np.append(0, marks) * scheme.tick, runs.clock * scheme.tick)


def stage_seconds(model: Model, generations: float) -> float:
    """The most that `follow` takes in the first of the `milder_models`, by a formula."""
    model, _ = next(milder_models(model))
    scheme = leaps(model)
    cost = Batch(model, scheme, np.eye(model.game.n_types)[:1], seed=0).cost * 1e-9
    step = scheme.dt if scheme.has_long_steps and scheme.dt else 2 / model.N
    return RUNS * cost * generations / step


class Chance(NamedTuple):
    """What splitting found."""

    log: float
    reached: bool
    """If the event was not reached, `log` is an upper bound."""


def chance(
    model: Model,
    starts: np.ndarray,
    progress: Callable[[np.ndarray], np.ndarray],
    generations: float,
    deepest: float = DEEPEST,
) -> Chance:
    """That a run from `starts` meets an event within about so many generations.

    `progress` of states (..., d) grows towards the event, and is infinite there. The search ends
    at a chance of exp(−deepest), or where no run makes any progress.
    """
    log, level = 0.0, progress(starts).min()
    for stage in range(1, _MOST_STAGES):
        if level == np.inf or log < -deepest:
            break
        x = follow(model, starts, generations, stage).x
        reached = progress(x)
        best = np.sort(reached.max(axis=1))
        if best[-1] <= level:
            return Chance(log - math.log(RUNS), False)
        level = best[best > level][-_KEPT:][0]
        ahead = reached >= level
        kept = ahead.any(axis=1)
        starts = x[kept, ahead[kept].argmax(axis=1)]
        log += math.log(kept.mean())
    return Chance(log, bool(level == np.inf))


def milder_models(model: Model) -> Iterator[tuple[Model, float]]:
    """The model, then ever milder ones, each with the factor by which its barriers are lower.

    The logarithm of a rare event's chance grows as N, and about as w. So N is lowered first.
    A large population that must be followed in single events is passed over.
    """
    factor = 1.0
    while True:
        smaller = _smaller(model)
        if not smaller or model.N <= _MOST_IN_SINGLE_EVENTS or leaps(model).has_long_steps:
            yield model, factor
        if smaller:
            model, factor = smaller, factor * model.N / smaller.N
        elif 1 < (strength := jacobian.strength(model)) < np.inf:
            model, factor = jacobian.softened(model, strength / _MILDER), factor * _MILDER
        else:
            return


def _smaller(model: Model) -> Model | None:
    if _FEWEST_OF_A_TYPE * model.game.n_types <= model.N // _MILDER:
        with suppress(ValueError):  # without self-interaction, N bounds w and the size of a group
            return model.replace(N=model.N // _MILDER)
    return None
