"""Limit cycles of three types, from where each turn of the flow brings a state back to a ray."""

from functools import cache

import numpy as np
from scipy.optimize import brentq

from ...model.model import Model
from ...runtime import control
from ...runtime.warning_classes import PrecisionWarning
from . import equilibria, jacobian, ode, shooting, stability

_PLANE = np.array([1, np.exp(2j * np.pi / 3), np.exp(-2j * np.pi / 3)])
"""Maps three logarithms to a complex number; the first type's corner lies along the real axis."""
_DEEPEST = 60.0
"""Without mutation, cycles are sought down to frequencies of about exp(−60)."""


def _turn(
    flow: ode.Flow, centre: np.ndarray, r: float, step: float, longest: float
) -> tuple[float, float] | None:
    """Where on the ray, and when, the path from radius r has gone once round; None if never.

    The samples stay `step` apart however slow the path gets, lest a quick loop fall between two.
    """
    u, angle, elapsed, samples = centre + np.array([r, 0, 0]), 0.0, 0.0, 64
    while True:
        path = flow.follow(u, step * np.arange(samples + 1))
        z = (path - centre) @ _PLANE
        turns = np.angle(z[1:] * z[:-1].conj())
        angles = angle + np.cumsum(turns)
        last = np.argmax(np.append(abs(angles[:-1]) >= 2 * np.pi, True))
        if abs(z[: last + 2]).min() < 1e-3 * min(r, 1):
            return None
        if abs(turns[: last + 1]).max() > 1.5:
            step, longest = step / 4, longest / 2
        elif abs(angles[last]) >= 2 * np.pi:
            break
        else:
            u, elapsed = path[-1], elapsed + samples * step
            samples = min(samples * (2 if abs(angles[-1] - angle) < 3 else 1), 2**15)
            angle = angles[-1]
            at_rest = abs(z - z[-1]).max() < 100 * flow.resolution * len(z)
            if at_rest or abs(z[-1]) > 1e3 * (1 + r):
                return None
        if elapsed > longest or longest < step:
            return None

    @cache
    def place(time: float) -> complex:
        u = flow.follow(path[last], np.array([0, time]))[1] if time else path[last]
        return (u - centre) @ _PLANE

    if place(0).imag * place(1.01 * step).imag > 0:
        return None
    time = brentq(lambda time: place(time).imag, 0, 1.01 * step, xtol=1e-11 * step)
    return place(time).real, elapsed + last * step + time


def around(model: Model, x: np.ndarray, rate: complex) -> list[shooting.Orbit]:
    """The attracting cycles round a fixed point x of three types, from the inside out.

    `rate` is its eigenvalue with the largest real part. On a ray from the point, one turn of the
    flow moves a state outwards inside such a cycle and inwards outside it. That stays sharp at a
    Hopf point, where waiting for convergence does not.
    """
    flow = ode.flow(model, x)
    centre = flow.encode(x)
    unit = 1 / jacobian.speed(flow.model)

    @cache
    def turn(r: float) -> tuple[float, float] | None:
        step = np.clip(0.12 / abs(rate) if abs(rate) > 0 else 0, 0.2 * unit * min(r, 1), unit)
        return _turn(flow, centre, r, step, flow.slowest_cycle * unit * (1 + r))

    def gain(r: float) -> float:
        """The relative growth of the radius in one turn; a path that never returns is lost."""
        if r == 0:
            return np.expm1(np.clip(2 * np.pi * rate.real / (abs(rate.imag) + 1e-300), -1, 1))
        found = turn(r)
        return found[0] / r - 1 if found else -1.0

    end = _DEEPEST
    if flow.shift:  # where the ray meets the boundary
        z = np.exp(centre)
        end = np.log((z[1:].min() * z.sum() / flow.shift - z[1:].sum()) / z[0]) - 1e-9
    radii = [r for r in 0.02 * 1.7 ** np.arange(21) if r < end] + ([end] if end > 0 else [])
    inside, orbits = 0.0 if rate.real > 0 else None, []
    for r in radii:
        if gain(r) * r > flow.resolution * (1 + r) * 100:
            inside = r
        elif inside is not None and gain(r) * r < -flow.resolution * (1 + r) * 100:
            radius, inside = brentq(gain, inside, r, xtol=flow.resolution), None
            found = turn(radius) if radius else None
            if found and abs(found[0] - radius) < 1e3 * flow.resolution * (1 + radius):
                orbits.append(shooting.Orbit(flow, centre + np.array([radius, 0, 0]), found[1]))
                if radius < 0.02 and 0 < gain(0) * radius < 10 * flow.resolution:
                    control.warn(
                        "So near its birth, the size of the limit cycle is uncertain.",
                        PrecisionWarning,
                    )
    return orbits


def may_have_cycles(model: Model) -> bool:
    """Among three types with linear payoffs, no orbit of the replicator equation is isolated."""
    replicator = model.rule.shortcuts.replicator_orbits and not model.arising.any_type
    return not (replicator and equilibria.is_solvable(model))


def search(model: Model) -> list[shooting.Orbit]:
    """All attracting cycles."""
    if not may_have_cycles(model):
        return []
    # In the plane, a cycle surrounds a fixed point that is no saddle.
    return [
        orbit
        for point in stability.all_equilibria(model)
        if point.x.all() and point.kind not in ("saddle", "continuum")
        for orbit in around(model, point.x, point.eigenvalues[0])
    ]
