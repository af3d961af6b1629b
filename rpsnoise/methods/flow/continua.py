"""The parts of a continuum of fixed points: where it attracts, and where it repels."""

from collections.abc import Callable

import numpy as np

from ...model import rates
from ...model.model import Model

Eigenvalues = Callable[[np.ndarray], np.ndarray]
"""Those at a fixed point, with real parts that are zero within their error set to zero."""


def tendency(eigenvalues: np.ndarray) -> int:
    """1 if some deviation grows; else −1 if some decays; and 0 if none does either."""
    return 1 if (eigenvalues.real > 0).any() else -int((eigenvalues.real < 0).any())


def in_order(points: np.ndarray) -> np.ndarray:
    """Along their longest axis, so that a line can be drawn through them."""
    axis = np.linalg.svd(points - points.mean(axis=0), full_matrices=False).Vh[0]
    return points[np.argsort(points @ axis)]


def parts(model: Model, points: np.ndarray, eigenvalues_at: Eigenvalues) -> list[np.ndarray]:
    """The points of each part, with a typical one first. On a line, neighbours share their end."""
    line = in_order(points)
    signs = np.array([tendency(eigenvalues_at(x)) for x in line])
    if signs.min() * signs.max() >= 0:
        return [points]
    line, signs = line[signs != 0], signs[signs != 0]
    steps = np.diff(line, axis=0)
    if np.linalg.norm(steps, axis=1).sum() > 2 * np.linalg.norm(line[-1] - line[0]):  # an area
        found = [line[signs == sign] for sign in (-1, 1)]
    else:
        turns = np.flatnonzero(np.diff(signs))
        found = np.split(line, turns + 1)
        for i, turn in enumerate(turns):
            end = _turning_point(model, line[turn], line[turn + 1], eigenvalues_at)
            found[i], found[i + 1] = np.vstack([found[i], *end]), np.vstack([*end, found[i + 1]])
    return [np.roll(part, -(len(part) // 2), axis=0) for part in found]


def _turning_point(
    model: Model, first: np.ndarray, second: np.ndarray, eigenvalues_at: Eigenvalues
) -> list[np.ndarray]:
    """The point between these two at which the tendency changes; none if the line is curved."""
    before, middle = tendency(eigenvalues_at(first)), (first + second) / 2
    if abs(rates.drift(model, middle)).max() > 1e-12 * rates.rates(model, middle).sum():
        return []
    for _ in range(45):
        stays = tendency(eigenvalues_at(middle := (first + second) / 2)) == before
        first, second = (middle, second) if stays else (first, middle)
    return [middle]
