"""Warnings where the Langevin equation itself is wrong, because single individuals matter.

No time step mends these errors. Their sizes are fitted to the master equation.
"""

import math

import numpy as np

from ...model.model import Model
from ...runtime import control
from ...runtime.warning_classes import ApproximationWarning
from ..estimates import Estimate, Evolution
from .schemes import MOST_RARE
from .time_scales import Coexistence, time_scales

_FEW = 10
"""Fewer individuals than this are not a continuum."""
_NARROW = 1.5
"""A standard deviation of fewer individuals than this can be too large by 2 % or more."""


def _warn(method: str, reason: str) -> None:
    control.warn(
        f"{method!r} is not to be trusted here, since {reason}: use method='leap'",
        ApproximationWarning,
    )


def check_mutation(model: Model, method: str) -> None:
    """The Langevin equation cannot wait on the boundary as whole individuals do."""
    mutants = model.arising.mutants
    if 0 < mutants < 1 - 1e-9:
        if model.arising.by_rule:
            _warn(
                method, f"as few as {mutants:.3g} individuals a generation take up an absent type"
            )
            return
        control.warn(
            f"{method!r} is not valid for μN < 1, and here μN = {mutants:.3g}: use method='leap'",
            ApproximationWarning,
        )


def check_start(
    model: Model, method: str, x0: np.ndarray, few: int = _FEW, arising: np.ndarray | None = None
) -> None:
    """Whether a few individuals die out is decided by their first births and deaths.

    Absent types count too if they are among those `arising`.
    """
    counts = np.where(x0 > 0, x0 * model.N, np.inf)
    if arising is not None:
        counts[arising] = x0[arising] * model.N
    if counts.min() < few - 1e-9:
        label = model.game.labels[counts.argmin()]
        _warn(
            method,
            f"the fate of the few individuals ({counts.min():.3g}) of {label!r} at the start "
            "shifts the probabilities and the times",
        )


def _escape_error(model: Model, time: float, at_least: float = 0) -> float:
    """The share by which the Langevin equation shortens the mean time, if that is mostly a wait
    in a stable coexistence whose rarest type has `at_least` some individuals."""
    held = time_scales(model).coexistences
    waits = [each for each in held if time > 10 * each.relaxation_time and each.rarest >= at_least]
    return max((each.diffusion_error for each in waits), default=0.0)


def _escape_error_from_wait(model: Model, time: float) -> float:
    """The same from the wait alone, for a rule too steep to be linear round its fixed point.

    Such a rule pulls the population back within a few turnovers. The rarest type is given half of
    the individuals, which is the most that it can have.
    """
    relaxation_time = 4 / time_scales(model).turnover
    barrier = math.log(max(time / relaxation_time, 1))
    return Coexistence(model.N / 2, barrier, relaxation_time).diffusion_error


def _lingering(model: Model) -> float:
    """The generations by which the Langevin equation is late to lose a type."""
    return 0.85 / time_scales(model).turnover


def check_survival(model: Model, method: str, t: np.ndarray, found: Evolution) -> None:
    """Being late shows most where the survival curve is steep."""
    bias = np.interp(t - _lingering(model), t, found.survival) - found.survival
    if (bias > np.maximum(found.survival_error, 0.005)).any():
        _warn(method, f"single individuals make its survival too high, by up to {bias.max():.1g}")


def check_absorption(model: Model, method: str, found: Estimate) -> None:
    """The equation lingers over the last few individuals, and it escapes too easily from a
    coexistence that selection keeps at a small count."""
    if not found.time > 0:
        return
    late = _lingering(model) / found.time
    early = max(_escape_error(model, found.time), _escape_error_from_wait(model, found.time))
    if abs(late - early) > max(0.02, found.time_error / found.time):
        side = "long" if late > early else "short"
        _warn(method, f"single individuals make its times too {side}, by 2 % or more")


def check_leaps(model: Model, found: Estimate) -> None:
    """Leaps keep only so many individuals whole. Beyond those, they share the equation's error."""
    error = _escape_error(model, found.time, at_least=MOST_RARE)
    if error > max(0.01, found.time_error / (found.time or 1)):
        control.warn(
            f"the times by 'leap' may be {error:.0%} too short, since they are set by a rare run "
            "of bad luck that ends a stable coexistence: use method='ibs'",
            ApproximationWarning,
        )


def check_stationary(model: Model, method: str, time_at_boundary: float, std: np.ndarray) -> None:
    """Warn of rare mutation, of a type that is often all but lost, or of a count that selection
    holds within an individual or two."""
    narrowest = float(std.min()) * model.N
    if 0 < model.arising.mutants < 1 - 1e-9:
        check_mutation(model, method)
    elif time_at_boundary > 0.04:
        _warn(method, f"some type has less than one individual {time_at_boundary:.0%} of the time")
    elif narrowest < _NARROW and len(std) > 1:
        _warn(method, f"the count of some type varies by only {narrowest:.1f} individuals")
