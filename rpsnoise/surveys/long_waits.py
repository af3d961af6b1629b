"""How long a population waits for a takeover, where no solver can say, and that wait in words."""

import math

import numpy as np

import rpsnoise as rn

from ..model.model import Model
from ..model.naming import power
from ..runtime.warning_classes import LongRunsWarning, any_of
from .budgets import ask

FEWEST_WINS = 10
"""A mean time over fewer wins has no trustworthy error."""
LONG_WAIT = 1e6
"""Generations from which a wait is a finding in itself."""
_PILOT_RUNS = 16
_PILOT_BUDGET = 0.5
_HORIZONS = (1e2, 1e3, 1e4, 1e5, LONG_WAIT)


def pilot(model: Model, counts: np.ndarray, seed: int) -> rn.Absorption | None:
    """A few runs, followed for as long as a page can afford; None if that is no time at all.

    If some are `unfinished`, the result's `time` is a lower bound.
    """
    found = None
    for t_max in _HORIZONS:
        options = {"runs": _PILOT_RUNS, "t_max": t_max, "seed": seed}
        tried = ask(_PILOT_BUDGET, rn.absorption, model, counts, **options)
        found = tried.value or found
        if not tried.value or not tried.value.unfinished:
            break
        # The time of the shortest try says little: most of it goes into choosing the step.
        unfinished_seconds = tried.seconds * tried.value.unfinished / _PILOT_RUNS
        if t_max > _HORIZONS[0] and unfinished_seconds > _PILOT_BUDGET / 5:
            break  # ten times as long would not end either
    return found


def trusted_times(found: rn.Absorption) -> np.ndarray:
    """The conditional times, with NaN for those that rest on too few wins to be drawn, or
    that leave out rare and long runs."""
    few = found.probability * found.runs < FEWEST_WINS - 0.5
    return np.where(
        few & bool(found.runs) | any_of(found.warnings, LongRunsWarning),
        np.nan,
        found.conditional_time,
    )


def generations(at_least: float) -> str:
    """A wait, rounded down, for a sentence in which the true wait "exceeds" it."""
    wait = max(at_least, 1)
    exponent = math.floor(math.log10(wait) + 1e-9)
    if exponent < 6:
        return f"{int(wait / 10**exponent + 1e-9) * 10**exponent:,} generations"
    return f"{'a million' if exponent == 6 else power(exponent)} generations"
