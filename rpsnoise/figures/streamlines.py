"""Evenly spaced streamlines of the deterministic flow of three types.

Many candidates are followed at once. The longest are then kept, each up to where it comes too near
one that is there already.
"""

import numpy as np
from scipy.spatial import KDTree

from ..model import rates
from ..model.inputs.simplex import lattice
from ..model.model import Model
from .geometry import neighbours, project, triangle_states

_MESH = 90
"""The drift is computed on a lattice of this many steps a side, and interpolated."""
_STEP = 0.006
_STEPS = 330
"""In each direction from a start. Lengths are in units of the triangle's side."""
_SPACING = 0.05
"""Between a new line's start and the other lines. It ends at half this distance from them."""
_SHORTEST = 0.13


class _Directions:
    """The direction of the flow at points of the plane."""

    def __init__(self, model: Model) -> None:
        states = lattice(_MESH, 3) / _MESH
        self._velocity = project(rates.drift(model, states))
        # A drift that is zero but for rounding has no direction.
        events = rates.rates(model, states).sum(axis=(1, 2))
        self._velocity[np.hypot(*self._velocity.T) <= 1e-14 * events] = 0

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """Unit vectors, (n, 2); zero outside the triangle and where nothing moves."""
        x = triangle_states(*points.T)
        inside = (x > 0).all(axis=1, keepdims=True)
        around, weights = neighbours(_MESH, x)
        velocity = (self._velocity[around] * weights[..., None]).sum(axis=0) * inside
        speed = np.hypot(*velocity.T)[:, None]
        return velocity / np.where(speed > 0, speed, 1)


def _follow(directions: _Directions, starts: np.ndarray, step: np.ndarray) -> list[np.ndarray]:
    """The line from each start, by the midpoint rule in steps of equal length."""
    points = [starts]
    lengths, moving = np.ones(len(starts), int), np.ones(len(starts), bool)
    for _ in range(_STEPS):
        here = directions(points[-1])
        middle = directions(points[-1] + step / 2 * here)
        # A sharp turn means that the line has reached a fixed point or left the triangle.
        moving &= (here * middle).sum(axis=1) > 0.5
        points.append(points[-1] + step * middle * moving[:, None])
        moving &= (triangle_states(*points[-1].T) > 0).all(axis=1)
        lengths += moving
    return [line[:length] for line, length in zip(np.stack(points, axis=1), lengths, strict=True)]


def _until_near(line: np.ndarray, others: KDTree | None) -> np.ndarray:
    if others is None:
        return line
    near = others.query(line, distance_upper_bound=_SPACING / 2)[0] < np.inf
    return line[: near.argmax()] if near.any() else line


def _until_it_meets_itself(line: np.ndarray) -> np.ndarray:
    """Cut a closed orbit or a tight spiral after one turn."""
    reach = 0.3 * _SPACING
    earlier, later = KDTree(line).query_pairs(reach, output_type="ndarray").T
    returns = later[(later - earlier) * _STEP > 4 * reach]
    return line[: returns.min() + round(reach / _STEP) + 1] if returns.size else line


def streamlines(model: Model) -> list[np.ndarray]:
    """Lines, each (n, 2), that follow the flow in its direction, placed as by `project`."""
    # The starts lie off the triangle's lines of symmetry, on which the flow is often special.
    states = (lattice(22, 3) + np.array([0.45, 0.6, 0.75])) / 23.8
    starts, count = project(states), len(states)
    steps = np.repeat([[-_STEP], [_STEP]], count, axis=0)
    halves = _follow(_Directions(model), np.vstack([starts, starts]), steps)
    candidates = sorted(
        zip(halves[:count], halves[count:], strict=True), key=lambda pair: -sum(map(len, pair))
    )
    kept: list[np.ndarray] = []
    others = None
    for backward, forward in candidates:
        if others is not None and others.query(forward[0])[0] < _SPACING:
            continue
        backward, forward = _until_near(backward, others), _until_near(forward, others)
        # Cut the past first, so that what is kept still passes through the start.
        past = _until_it_meets_itself(backward)
        line = _until_it_meets_itself(np.vstack([past[::-1], forward[1:]]))
        if len(line) * _STEP >= _SHORTEST:
            kept.append(line)
            others = KDTree(np.vstack(kept))
    return kept
