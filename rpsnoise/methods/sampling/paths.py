"""One sampled path, recorded at evenly spaced times."""

import math
from typing import NamedTuple

import numpy as np

from ...kernels import driver
from ...model.model import Model
from ..estimates import steps_until
from . import few_individuals, step_bias
from .batches import Batch
from .samplers import Sampler
from .schemes import Scheme


class Path(NamedTuple):
    """The fields of a `Trajectory` that a sampler fills in."""

    t: np.ndarray
    x: np.ndarray
    absorbed: int | None
    dt: float | None


def _whole_counts(x: np.ndarray, N: int) -> np.ndarray:
    """Each row rounded to whole individuals. The commonest type makes up the sum."""
    counts, rows = np.round(x * N), np.arange(len(x))
    counts[rows, x.argmax(axis=1)] += N - counts.sum(axis=1)
    return counts / N


def marks_at(
    model: Model, sampler: Sampler, scheme: Scheme, t: np.ndarray
) -> tuple[Scheme, np.ndarray]:
    """The ticks of the evenly spaced times after 0. Fixed steps shrink to fit between them."""
    if sampler.first_order:
        steps = max(1, math.ceil(t[1] / scheme.tick * (1 - 1e-12)))
        dt = float(t[1] / steps)
        return scheme._replace(tick=dt, dt=dt), np.arange(1.0, len(t)) * steps
    return scheme, t[1:] / scheme.tick if scheme.has_long_steps else steps_until(t[1:], model.N)


def sample_path(
    model: Model, sampler: Sampler, scheme: Scheme, x0: np.ndarray, t: np.ndarray, seed: int
) -> Path:
    """The frequencies at the times t. If a type takes over, the path ends at that moment."""
    scheme, marks = marks_at(model, sampler, scheme, t)
    batch = Batch(model, scheme, x0[None], seed, lone=True)
    run = batch.run(marks)
    x, absorbed = np.vstack([x0, run.record[0]]), None
    if run.status[0] == driver.ABSORBED:
        before, absorbed = 1 + int((marks < run.clock[0]).sum()), int(batch.x.argmax())
        t = np.append(t[:before], min(run.clock[0] * scheme.tick, t[-1]))
        x = np.vstack([x[:before], batch.x])
    if sampler.whole_individuals:
        return Path(t, _whole_counts(x, model.N), absorbed, scheme.dt)
    few_individuals.check_mutation(model, sampler.name)
    if not model.arising.any_type:
        few_individuals.check_start(model, sampler.name, x0, few=3)  # one path shows no small bias
    if sampler.first_order:
        step_bias.check_path(model, x, t[-1], scheme.tick)
    return Path(t, x, absorbed, scheme.dt)
