"""The stationary state within a page's time: by a solver if one is sure, else by averaging."""

import dataclasses
from collections.abc import Iterator

import numpy as np

import rpsnoise as rn

from ..model.model import Model
from ..runtime.warning_classes import any_of
from .budgets import ONE_THREAD, Attempt, attempt

LENGTHS = [400 * 4**rung for rung in range(10)]
"""The generations of successive tries at one average."""
SHOWN_ERROR, GOOD_ERROR = 0.03, 0.008
"""An average is drawn once the error of its mean is below the first, and refined to the second."""


def moments(model: Model, x0: tuple[float, ...] | None, **options: object) -> rn.Stationary:
    """`rn.stationary` without the distribution, of which fifty would fill the kernel's memory."""
    found = rn.stationary(model, x0, **options, **ONE_THREAD)  # type: ignore[arg-type]
    return dataclasses.replace(found, states=None, probability=None)


def is_sure(solved: rn.Stationary | None) -> bool:
    """Whether a solver answered, and within its own assumptions."""
    return solved is not None and not any_of(solved.warnings, rn.ApproximationWarning)


def stable_states(model: Model) -> np.ndarray:
    """The stable fixed points of the flow, (n, d). If there are several, noise must carry the
    population between them before an average means anything."""
    stable = [point.x for point in rn.fixed_points(model) if point.kind.startswith("stable")]
    return np.reshape(stable, (-1, model.game.n_types))


def centre(model: Model) -> tuple[float, ...]:
    """Where all averages start. One that has settled has forgotten it."""
    return (1 / model.game.n_types,) * model.game.n_types


def is_settled(average: rn.Stationary | None) -> bool:
    """Whether a sampler vouches for its average. That the SDE fails for μN < 1 is on show here."""
    if average is None or any_of(average.warnings, rn.SamplingWarning):
        return False
    return bool(average.mean_error.max() < SHOWN_ERROR)


def is_good(average: rn.Stationary | None) -> bool:
    return average is not None and is_settled(average) and average.mean_error.max() < GOOD_ERROR


def averages(
    model: Model, seed: int, method: str, budget: float
) -> Iterator[Attempt[rn.Stationary]]:
    """Ever longer averages, each with its budget of processor seconds."""
    slow = model.N >= 10_000 and model.mu < 0.01  # too slow for the shortest length to settle
    for t_max in LENGTHS[slow:] or LENGTHS:
        options = {"method": method, "t_max": t_max, "seed": seed}
        yield attempt(budget, moments, model, centre(model), **options)


def requested_length(result: rn.Stationary) -> int | None:
    """The `t_max` that repeats a result."""
    return min(LENGTHS, key=lambda length: abs(length - result.t_max)) if result.t_max else None
