"""Newton's method on a face of the simplex, from many starts at once."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.inputs.simplex import lattice
from ...runtime import control
from .jacobian import ROUNDING, Local

Equations = Callable[[np.ndarray], Local]
"""d equations in d frequencies. That of the commonest type must follow from the others."""

_ITERATIONS = 50
_BLUR = 1e-3
"""Roots that rounding blurs by more than this are not told from a continuum."""


class Roots(NamedTuple):
    """Isolated roots, (n, d), and points that lie on a continuum of roots, (m, d)."""

    isolated: np.ndarray
    continuum: np.ndarray


@lru_cache(maxsize=32)
def spread(d: int, count: int) -> np.ndarray:
    """About `count` inner states, the same at each call: the centre, a lattice, and random ones."""
    mesh = max((n for n in range(count) if math.comb(n + d - 1, n) <= 0.7 * count), default=0)
    regular = (lattice(mesh, d) + 0.2) / (mesh + 0.2 * d)
    random = np.random.default_rng(0).dirichlet(np.full(d, min(0.5, 2 / d)), count - len(regular))
    return np.vstack([np.full(d, 1 / d), regular, 0.999 * random + 0.001 / d])


def _invert(matrices: np.ndarray, least_squares: bool) -> np.ndarray:
    """The inverses, or pseudo-inverses where a matrix may be singular."""
    if not least_squares:
        try:
            return np.linalg.inv(matrices)
        except np.linalg.LinAlgError:
            pass
    return np.linalg.pinv(matrices, 1e-9 if least_squares else 1e-15)


def _scaled(equations: Equations, x: np.ndarray, floor: float) -> Local:
    """The equations with Σx = 1, scaled so that each row has size one.

    With a floor, a step is measured in units of x + floor, so that rare types keep their digits.
    """
    value, slope, noise = equations(x)
    common = np.arange(len(x)), x.argmax(axis=1)
    slope = slope - slope[common[0], :, common[1]][:, :, None]
    value[common], slope[common], noise[common] = 0, 1, ROUNDING
    if floor:
        slope = slope * (x + floor)[:, None]
    noise = noise + ROUNDING * np.matvec(abs(slope), x / (x + floor) if floor else x)
    # A row that is only rounding error must stay small.
    size = np.maximum(abs(slope).max(axis=2), 1e-300 if floor else 1e12 * noise + 1e-300)
    return Local(value / size, slope / size[:, :, None], np.minimum(noise, 1e100 * size) / size)


def newton(equations: Equations, x: np.ndarray, floor: float) -> np.ndarray:
    """Where each start ends with its equations zero within rounding; NaN if it does not.

    `floor` is the size of the rarest frequencies to expect, or zero to search away from the
    boundary, by least squares, which also converges onto a continuum.
    """
    ends, active = np.full(x.shape, np.nan), np.arange(len(x))
    for _ in range(_ITERATIONS):
        if not len(x):
            break
        control.check()
        with np.errstate(all="ignore"):
            value, slope, noise = _scaled(equations, x, floor)
            done = (abs(value) <= noise).all(axis=1)
            ends[active[done]] = x[done]
            go = ~done & np.isfinite(slope).all(axis=(1, 2)) & np.isfinite(value).all(axis=1)
            before, active = x[go], active[go]
            step = -np.matvec(_invert(slope[go], not floor), value[go])
            step *= before + floor if floor else 1
            step /= np.maximum(abs(step).max(axis=1, keepdims=True) / 0.25, 1)
            x = np.maximum(before + step, before * (1e-3 if floor else 0.1))
            x /= x.sum(axis=1, keepdims=True)
        # Starts that press against the boundary are heading for a root outside.
        go = (x >= (1e-12 * floor if floor else 1e-11)).all(axis=1)
        x, active = x[go], active[go]
    return ends


def search(equations: Equations, starts: np.ndarray, floor: float = 0.0) -> Roots:
    """The distinct roots inside the simplex that Newton's method reaches from the starts."""
    x = newton(equations, starts, floor)
    x = x[np.isfinite(x).all(axis=1)]
    if not len(x):
        return Roots(x, x)
    _, slope, noise = _scaled(equations, x, floor)
    unit = x + floor if floor else np.ones(x.shape)
    _, singular, directions = np.linalg.svd(slope)
    blur = noise.max(axis=1) / np.maximum(singular[:, -1], 1e-100)

    # A root is on a continuum if there is another beside it, in the direction of least change.
    spreads = np.zeros(len(x), bool)
    flat = np.flatnonzero(singular[:, -1] < 1e-7)
    for side in (-4 * _BLUR, 4 * _BLUR):
        beside = np.maximum(x[flat] + side * unit[flat] * directions[flat, -1], x[flat] / 2)
        beside = newton(equations, beside / beside.sum(axis=1, keepdims=True), floor)
        distance = abs((beside - x[flat]) / unit[flat]).max(axis=1)
        spreads[flat] |= (distance > _BLUR) & (distance < 10 * _BLUR)

    radius = np.clip(10 * blur, 1e-9, 4 * _BLUR)
    inside = x.min(axis=1) > (0 if floor else np.where(spreads, 1e-6, radius))
    kept: list[int] = []
    for i in sorted(np.flatnonzero(inside & ~spreads).tolist(), key=lambda i: radius[i]):
        if not (abs((x[kept] - x[i]) / unit[i]).max(axis=1) < 2 * radius[i]).any():
            kept.append(i)
    return Roots(x[kept], x[inside & spreads])
