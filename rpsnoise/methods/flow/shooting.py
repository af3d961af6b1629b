"""Limit cycles of more than three types: follow the flow, then close the orbit by Newton."""

from typing import NamedTuple

import numpy as np

from ...model.model import Model
from ...runtime import control
from ...runtime.refusals import TooManyTypes, Unresolved
from ...runtime.warning_classes import SearchWarning
from . import jacobian, newton, ode

_MOST_TYPES = 20


class Orbit(NamedTuple):
    """A periodic orbit, by one of its states in the flow's coordinates."""

    flow: ode.Flow
    start: np.ndarray
    period: float


def _centred(u: np.ndarray) -> np.ndarray:
    """The same states, with coordinates that sum to zero, so that they can be compared."""
    return u - u.mean(axis=-1, keepdims=True)


def _recurrence(path: np.ndarray, t: np.ndarray) -> float | None:
    """How long before its end the path last passed close to where it ends."""
    offset = path - path[-1]
    side, distance = offset @ (path[-1] - path[-2]), np.linalg.norm(offset, axis=1)
    for i in np.flatnonzero((side[:-2] < 0) & (side[1:-1] >= 0))[::-1]:
        share = side[i] / (side[i] - side[i + 1])
        miss = np.linalg.norm(offset[i] + share * (offset[i + 1] - offset[i]))
        if miss < 0.01 * distance[i:].max():
            return t[-1] - t[i] - share * (t[1] - t[0])
    return None


def _close(flow: ode.Flow, u: np.ndarray, period: float) -> Orbit | None:
    """The attracting periodic orbit near u, if there is one."""
    d, nudge = len(u), flow.resolution**0.5
    worst = np.inf
    for _ in range(8):
        path = _centred(flow.follow(u, period * np.array([0, 1e-4, 0.5, 1, 1 + 1e-4])))
        ahead, onward = path[1] - path[0], (path[4] - path[3]) / 1e-4
        gap, size = path[3] - path[0], abs(path[2] - path[0]).max()
        # On a spiral, Newton's method heads for the fixed point.
        if size < 1e-3 or abs(gap).max() / size > worst / 2:
            return None
        worst = abs(gap).max() / size
        ends = [flow.follow(u + nudge * unit, np.array([0, period]))[1] for unit in np.eye(d)]
        monodromy = (_centred(np.array(ends)) - path[3]).T / nudge
        if worst < 100 * flow.resolution:
            # The largest Floquet multiplier is the 1 of a shift along the orbit.
            attracts = np.sort(abs(np.linalg.eigvals(monodromy)))[-2] < 0.99
            return Orbit(flow, u, period) if attracts else None
        system = np.block([[monodromy - np.eye(d), onward[:, None]], [ahead / abs(ahead).max(), 0]])
        step = np.linalg.lstsq(system, np.append(-gap, 0))[0]
        if not abs(step).max() < 0.5:
            return None
        u, period = u + step[:-1], period * (1 + step[-1])
    return None


def _settle(model: Model, x: np.ndarray) -> Orbit | None:
    """The cycle that the flow reaches from x; None if it comes to rest or to the boundary."""
    flow = ode.flow(model, x)
    u = flow.encode(x)
    for span in 60 * 2.0 ** np.arange(6) / jacobian.speed(model):
        t = np.linspace(0, span, 8001)
        path = flow.follow(u, t)
        u, late = path[-1], flow.decode(path[4000:])
        # Next to a saddle the path is still too, while a rare type grows.
        rise = (u - u.max()) - (path[4000] - path[4000].max())
        if np.ptp(late, axis=0).max() < flow.stillness and rise.max() < 0.05:
            return None
        remaining = (late.min(axis=0) >= 1e-60) @ model.arising.leads_to
        if remaining.sum() < len(flow.present):
            x = late[-1] * remaining
            return _settle(model, x / x.sum()) if remaining.sum() > 2 else None
        period = _recurrence(_centred(path), t)
        if period and (orbit := _close(flow, u, period)):
            return orbit
    raise Unresolved(
        f"limit_cycle cannot decide for these {len(x)} types: the flow neither comes to rest nor "
        "settles on a cycle (it may be neutral, chaotic or close to a bifurcation); look at it "
        'with trajectory(method="ode")'
    )


def search(model: Model) -> list[Orbit]:
    """The first cycle that one of a few starts leads to."""
    d = model.game.n_types
    if d > _MOST_TYPES:
        raise TooManyTypes(
            f"limit_cycle works for up to {_MOST_TYPES} types, not {d}; look at the flow with "
            'trajectory(method="ode")'
        )
    starts = 0.5 * newton.spread(d, 64)[-4:] + 0.5 / d
    for x in starts:
        if orbit := _settle(model, x):
            return [orbit]
    control.warn(
        f"None of {len(starts)} starts led to a limit cycle; with {d} types that does not rule "
        "one out.",
        SearchWarning,
    )
    return []
