"""Absorption in a small population without the compiler, for a page to show while numba works.

A general sparse solver subtracts, so unlike `exact` it loses the digits of long waits and of small
chances. It gives no answer there.
"""

import math

import numpy as np
from scipy.sparse import eye_array
from scipy.sparse.linalg import splu

from ...kernels import elimination
from ...model.model import Model
from ..estimates import Estimate
from .stepping import one_step

_MOST_STATES = 3000
_MOST_STEPS, _SMALLEST_CHANCE = 1e6, 1e-4


def is_needed() -> bool:
    """Whether `exact` has yet to compile or load its code, in this process."""
    return not elimination.substitute.signatures


def absorption_at(model: Model, start: np.ndarray) -> Estimate | None:
    """From these counts, to about six digits. The model must have no mutation."""
    N, types = model.N, np.flatnonzero(start)
    if math.comb(N + len(types) - 1, N) > _MOST_STATES:
        return None
    counts, step = one_step(model, types)
    mixed, corners = counts.max(axis=1) < N, counts.argmax(axis=0)
    try:
        solve = splu((eye_array(mixed.sum()) - step[mixed][:, mixed]).tocsc()).solve
    except RuntimeError:  # singular, as the population can stay mixed for ever
        return None
    wins = solve(step[mixed][:, corners].toarray())
    steps = solve(wins)
    (here,) = np.flatnonzero((counts[mixed] == start[types]).all(axis=1))
    is_sound = abs(wins.sum(axis=1) - 1).max() < 1e-9 and abs(steps).max() < _MOST_STEPS
    if not (is_sound and wins[here].min() > _SMALLEST_CHANCE):
        return None
    return Estimate.of(
        log_probability=np.log(wins[here]),
        log_time=float(np.log(steps[here].sum() / N)),
        log_conditional_time=np.log(steps[here] / wins[here] / N),
    ).among(types, len(start))
