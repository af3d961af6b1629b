"""Warnings of the bias of Euler's steps, which standard errors do not hold.

That bias is proportional to the step. So a cheap second sample with `COARSER` times the step lies
`COARSER − 1` biases away from the first. Long steps are chosen from the model, and need no check.
"""

import numpy as np

from ...model.model import Model
from ...model.rates import diffusion, drift
from ...runtime import control
from ...runtime.warning_classes import TimeStepWarning
from ..estimates import Estimate
from .samplers import Sampler
from .schemes import SHORTEST_DT, Scheme

COARSER = 4
_SIGMAS = 4
"""The standard errors by which the two samples must differ. A smaller bias goes unnoticed."""
_MOST_TYPES = 20
"""Beyond this, the eigenvalues of the flow would cost more than a path."""


def coarser(model: Model, sampler: Sampler, scheme: Scheme) -> Scheme | None:
    """The scheme of the second sample. A step above 0.1 needs none, as it has its warning, and
    neither does one that a tiny t_max has shrunk to nothing."""
    if scheme.dt is None or not SHORTEST_DT <= scheme.dt <= 0.1:
        return None
    with control.scope():
        return sampler.scheme(model, scheme.dt * COARSER)


def _warn_of_step(dt: float, effect: str, excess: float) -> None:
    """`excess` is the bias as a multiple of what is tolerated."""
    control.warn(
        f"dt = {dt:g} is too coarse for this model: it {effect}. Try dt = {dt / excess / 4:.1g}, "
        "or method='leap' without dt",
        TimeStepWarning,
    )


def compare(fine: object, coarse: object, dt: float, **tolerated: float | np.ndarray) -> None:
    """Warn if a quantity, named as an attribute of both samples, has more bias than tolerated."""
    worst, effect = 1.0, ""
    for name, limit in tolerated.items():
        gap = np.abs(getattr(coarse, name) - getattr(fine, name))
        error = np.hypot(*(getattr(sample, f"{name}_error") for sample in (fine, coarse)))
        bias = np.where(gap > _SIGMAS * error, gap / (COARSER - 1), 0)
        excess = bias / np.where(limit > 0, limit, np.inf)
        if excess.max() > worst:
            worst = excess.max()
            effect = f"shifts the {name} by about {float(f'{bias.flat[excess.argmax()]:.2g}'):g}"
    if effect:
        _warn_of_step(dt, f"{effect} or more", worst)


def compare_absorption(fine: Estimate, coarse: Estimate, dt: float) -> None:
    """The few coarse runs may understate their own errors, which would raise false alarms."""
    floors = {
        name: np.maximum(getattr(coarse, name), COARSER**0.5 * getattr(fine, name))
        for name in ("time_error", "probability_error")
    }
    compare(fine, coarse._replace(**floors), dt, time=0.03 * fine.time, probability=0.01)


def check_path(model: Model, x: np.ndarray, duration: float, dt: float) -> None:
    """Warn if Euler's steps, more than the noise, have widened the circles of a path (n, d)."""
    centre, spread = x.mean(axis=0), x.std(axis=0)
    common, unit = centre.argmax(), np.eye(len(centre))
    others = np.flatnonzero((spread > 1e-12) & (unit[common] == 0))
    if not 2 <= len(others) < _MOST_TYPES:
        return
    # Secants across the path, since a steep rule has no useful derivative.
    reach = np.minimum(centre / 2, spread)[others, None]
    shifts = reach * (unit[others] - unit[common])
    ahead, behind = drift(model, np.array([centre + shifts, centre - shifts]))
    rates = np.linalg.eigvals(((ahead - behind) / (2 * reach))[:, others])
    growth = dt * rates.imag**2 / 2
    widening = (growth / np.maximum(abs(rates.real), 1 / duration)).max()
    pumped = 2 * growth.max() * np.square(spread[:-1]).sum()
    by_noise = np.trace(diffusion(model, centre)[:-1, :-1])
    if min(widening, pumped / (by_noise + 1e-300)) > 0.1:
        _warn_of_step(dt, "makes the path spiral outwards", widening / 0.1)
