"""Whether runs too rare for a sample may decide the mean time of a first passage.

A place that holds a run for the time τ, and is reached with the probability p, adds p τ to the
mean. So a few runs are started all over the simplex, to see if any place holds them for far longer
than the sample's runs took. If so, only the master equation can tell whether that matters.
"""

import numpy as np

from ...kernels import driver
from ...model.inputs.simplex import round_to_lattice
from ...model.model import Model
from ...runtime import control
from ...runtime.warning_classes import SamplingWarning
from .. import choice
from ..estimates import Estimate
from ..master_equation import exact
from ..passage import Passage
from .batches import Batch
from .schemes import leaps, stopping_at

_PROBES = 64
_STEPS_ACROSS = 1000
"""The long steps in which the flow, or the noise, gets from anywhere to where it leads."""
_WIDEST_SPREAD = 10
"""Times whose standard deviation is more times their mean have a tail that the sample misses."""


def _scattered(model: Model, x0: np.ndarray, passage: Passage) -> np.ndarray:
    """Starts on the lattice and its faces. Those beyond a threshold are drawn in towards x0."""
    types, random, starts = model.arising.reached_from(x0), np.random.default_rng(0), []
    for _ in range(_PROBES):
        x, size = np.zeros(len(x0)), random.integers(1, len(types), endpoint=True)
        x[random.choice(types, size, replace=False)] = random.dirichlet(np.ones(size))
        while passage.met(counts := round_to_lattice(x, model.N)).any():
            x += 0.2 * (x0 - x)
        starts.append(counts / model.N)
    return np.array(starts)


def _holding_place(model: Model, x0: np.ndarray, passage: Passage, generations: float) -> str:
    """In words, a place that holds a run for at least so long; empty if none is found."""
    with control.scope():  # the sample itself has given any warning
        scheme = stopping_at(passage, model, leaps(model))
        generations = max(generations, _STEPS_ACROSS * (scheme.dt or 0))
        batch = Batch(model, scheme, _scattered(model, x0, passage), seed=0)
        held = batch.run([np.ceil(generations / scheme.tick)], share=(1, 1)).status
    if not len(places := batch.x[held == driver.FINISHED]):
        return ""
    return (
        f"a run that gets to the frequencies {places[0].round(2).tolist()!s:.200} can stay for "
        f"over {generations:.2g} generations, far longer than the sampled ones"
    )


def _times(found: Estimate) -> np.ndarray:
    return np.append(found.conditional_time, found.time)


def check(
    model: Model, x0: np.ndarray, passage: Passage, found: Estimate, runs: int, longest: float
) -> None:
    """Warn if a sample's times may be too short. None of its runs took longer than `longest`."""
    times, errors = _times(found), np.append(found.conditional_time_error, found.time_error)
    counts = runs * np.append(found.probability, 1)
    known = np.isfinite(times) & np.isfinite(errors)
    if (errors * np.sqrt(counts) > _WIDEST_SPREAD * times)[known].any():
        reason = "a few very long runs make up much of the sample's time"
    elif not (reason := _holding_place(model, x0, passage, longest)):
        return
    solvers = choice.candidates(passage.question(model), model, choice.AUTO, x0)
    if choice.METHODS["exact"] in solvers:
        with control.scope():
            truth = _times(exact.passage_from(model, x0, passage))
        # The error of a type that was first in only a few runs is itself too uncertain to judge by.
        if not (truth > times + 3 * errors)[known & (counts >= min(30, runs))].any():
            return
    control.warn(
        f"{reason}. Runs too rare to be sampled may then decide the mean, so the times given are "
        "those of the usual runs",
        SamplingWarning,
    )
