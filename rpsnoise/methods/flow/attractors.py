"""Where the flow ends up: its stable fixed points, and whatever else draws paths to itself."""

import numpy as np

from ...model.model import Model
from ...runtime import control
from . import jacobian, ode, stability

_LONGEST_PATH = 5000.0
"""In units of the time that the fastest type takes to grow by a factor of e."""


def equilibria_of(model: Model) -> list[stability.Equilibrium]:
    """All fixed points that were found, without the warning that there may be more."""
    with control.scope():
        return stability.all_equilibria(model)


def path_end(model: Model, x0: np.ndarray, duration: float) -> np.ndarray:
    """Where the flow from x0 is after `duration` generations, or sooner if that is very long."""
    if (speed := jacobian.speed(model)) > 0:
        duration = min(duration, _LONGEST_PATH / speed)
    with control.scope():  # the path need not be precise
        return ode.integrate(model, x0, np.array([0, duration]))[-1]


def decay_time(point: stability.Equilibrium) -> float:
    """The generations in which the slowest deviation from a stable point decays by a factor e."""
    return -1 / float(point.eigenvalues[0].real)


def reached_from(model: Model, stable: list[stability.Equilibrium], x0: np.ndarray) -> int:
    """Which of the stable points the flow leads to from x0; the nearest if it leads to none."""
    points = np.array([point.x for point in stable])
    end = path_end(model, x0, 100 * max(map(decay_time, stable)))
    if abs(points - end).max(axis=1).min() > 0.01:
        end = x0
    return int(np.linalg.norm(points - end, axis=1).argmin())


def attracts_from_afar(model: Model, point: stability.Equilibrium, within: np.ndarray) -> bool:
    """Whether paths from near a few corners come as close to a stable point as `within`, (d,).

    If they do not, they circle on a limit cycle, end elsewhere, or hardly move.
    """
    d = len(point.x)
    if d == 2:
        return True  # on a line, the only other attractors are fixed points
    # In the plane, one path from the boundary to the point rules out a cycle round it.
    rarest = np.argsort(point.x)[: 1 if d == 3 else 4]
    duration = decay_time(point) * (8 - np.log(within.max()))
    for corner in np.eye(d)[rarest]:
        x = 0.999 * corner + 0.001 / d
        for _ in range(3):
            x = path_end(model, x, duration)
            if (abs(x - point.x) <= within).all():
                break
        else:
            return False
    return True
