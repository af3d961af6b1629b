"""Where states lie on the page: the triangle, its relatives for more types, and arrowheads."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from ..model.inputs import checks
from ..model.naming import short
from .description import Simplex
from .marks import MUTED, Arrows, Band, Ink, Line, Mark, Text

MOST_CORNERS = 12
"""A projected simplex of more types than this could not be read."""

HEIGHT = np.sqrt(3) / 2
TRIANGLE = np.array([[0, 0], [1, 0], [0.5, HEIGHT]])
_TETRAHEDRON = np.array([[0, 0.2], [0.68, 0], [1, 0.36], [0.44, HEIGHT]])
"""Seen from the front, with the edge between the first and the third type at the back."""


def circle(d: int) -> np.ndarray:
    """Points on the unit circle, (d, 2), anticlockwise from the left end of a level base."""
    angles = -np.pi / 2 + np.pi * (2 * np.arange(d) - 1) / d
    return np.column_stack([np.cos(angles), np.sin(angles)])


def corners(d: int) -> np.ndarray:
    """Where the populations of a single type are drawn, (d, 2), for three types or more."""
    if d <= 4:
        return TRIANGLE if d == 3 else _TETRAHEDRON
    polygon = circle(d) - circle(d).min(axis=0)
    polygon *= HEIGHT / polygon[:, 1].max()
    return polygon + np.array([(1 - polygon[:, 0].max()) / 2, 0])


def project(x: ArrayLike) -> np.ndarray:
    """Where the states x, (..., d), are drawn, (..., 2). Beyond three types, states overlap."""
    x = np.asarray(x)
    return x @ corners(x.shape[-1])


def to_triangle(x: ArrayLike) -> np.ndarray:
    """Where the figures of three types put a state, so that you can add your own data to them.

    The first type is at (0, 0), the second at (1, 0), and the third at (1/2, √3/2).

    Parameters
    ----------
    x : array_like, (..., 3)
        The frequencies or the counts of three types. Only their proportions matter.

    Returns
    -------
    numpy.ndarray, (..., 2)
        The horizontal and the vertical coordinate.

    Raises
    ------
    ValueError
        If a state has not three numbers, or one is negative, or all are zero.

    Examples
    --------
    >>> rn.to_triangle([[0.5, 0.5, 0], [0, 0, 30]]).round(3)
    array([[0.5  , 0.   ],
           [0.5  , 0.866]])
    >>> ax = rn.Model(rn.rock_scissors_paper()).plot()
    >>> dots = ax.scatter(*rn.to_triangle([[60, 30, 10], [45, 35, 20]]).T)
    """
    states = checks.real_array("x", x)
    if states.shape[-1:] != (3,):
        raise ValueError(
            f"x must hold three numbers for each state, but has shape {states.shape}. Of a larger "
            "game, take the columns of the three types at the corners"
        )
    if (states < -1e-12).any() or not states.any(axis=-1).all():
        raise ValueError("the numbers of a state in x must be at least 0, and not all 0")
    return on_face(states, range(3))


def on_face(x: ArrayLike, face: Sequence[int]) -> np.ndarray:
    """Where states (..., d) lie on the triangle of three of their types; NaN if all are absent."""
    part = np.asarray(x)[..., list(face)]
    total = part.sum(axis=-1, keepdims=True)
    return part / np.where(total > 0, total, np.nan) @ TRIANGLE


def triangle_states(across: np.ndarray, up: np.ndarray) -> np.ndarray:
    """The inverse of `project` for three types, (..., 3). Outside, a frequency is negative."""
    third = up / HEIGHT
    return np.stack([1 - across - third / 2, across - third / 2, third], axis=-1)


def mesh_of(values: np.ndarray) -> int:
    """The steps along a side of the lattice of three types that has a value for each state."""
    return (math.isqrt(8 * len(values) + 1) - 3) // 2


def neighbours(mesh: int, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The three states of `lattice(mesh, 3)` around each x, (..., 3), and their weights.

    Both have the shape (3, ...). The nearest state has the largest weight.
    """
    x = x.clip(0)
    first, second, _ = np.moveaxis(x / x.sum(axis=-1, keepdims=True), -1, 0) * mesh * (1 - 1e-9)
    i, j = first.astype(int), second.astype(int)
    u, v = first - i, second - j
    upper = u + v > 1  # each square of the lattice is two triangles
    rows, columns = np.stack([i + 1, i, i + upper]), np.stack([j, j + 1, j + upper])
    weights = np.where(upper, [1 - v, 1 - u, u + v - 1], [u, v, 1 - u - v])
    return rows * (2 * mesh + 3 - rows) // 2 + columns, weights


def contours(x: np.ndarray, y: np.ndarray, z: np.ndarray, levels: Sequence[float]) -> np.ndarray:
    """The level lines of z on a grid, as one `broken_line`."""
    import contourpy  # which `import rpsnoise` can spare

    generator = contourpy.contour_generator(x, y, np.ma.masked_invalid(z), line_type="Separate")
    return broken_line([np.asarray(line) for level in levels for line in generator.lines(level)])


def contour_on_triangle(values: np.ndarray, level: float) -> np.ndarray:
    """The level line of a heatmap's values, as one `broken_line`."""
    mesh = mesh_of(values)
    i, j = np.indices((mesh + 1, mesh + 1))
    z = np.full(i.shape, np.nan)
    z[i + j <= mesh] = values
    x, y = np.tensordot(TRIANGLE.T, [i, j, mesh - i - j], 1) / mesh
    return contours(x, y, z, [level])


def ellipse(centre: np.ndarray, covariance: np.ndarray, radius: float) -> np.ndarray:
    """The closed curve, (n, 2), that lies `radius` standard deviations from a point."""
    variances, directions = np.linalg.eigh(covariance)
    angles = np.linspace(0, 2 * np.pi, 181)
    unit_circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return centre + unit_circle * radius * np.sqrt(variances.clip(0)) @ directions.T


def side_facing(direction: np.ndarray) -> tuple[int, int]:
    """The `side` of a `Text` that lies in this direction from its point."""
    right, up = np.sign(direction) * (abs(direction) > 0.45 * np.hypot(*direction))
    return int(right), int(up)


def outline(simplex: Simplex) -> list[Mark]:
    """The edges of a simplex, and the types' names at its corners."""
    d = len(simplex.corners)
    places = corners(d)
    edges = broken_line([places[[i, j]] for i, j in combinations(range(d), 2)])
    marks: list[Mark] = [Line(edges[:, 0], edges[:, 1], MUTED, width=0.6 if d == 3 else 0.4)]
    for place, (i, label) in zip(places, simplex.corners, strict=True):
        side = side_facing(place - places.mean(axis=0))
        side = (0, side[1]) if d == 3 else side
        marks.append(Text(place[0], place[1], short(label), Ink("type", i), side))
    return marks


def broken_line(curves: Sequence[np.ndarray]) -> np.ndarray:
    """Curves of shape (n, 2) as one line, (m, 2), which NaN in y breaks between them."""
    pieces = [np.vstack([curve, [curve[-1][0], np.nan]]) for curve in curves]
    return np.vstack([np.empty((0, 2)), *pieces])


def band_parts(band: Band) -> tuple[list[np.ndarray], list[Line]]:
    """The outline, (n, 2), of each stretch of a band that is shaded; and the lines of the rest."""
    low, high = band.edges
    if band.dash:
        return [], [Line(band.x, edge, band.ink, band.dash, 0.35) for edge in (low, high)]
    known = np.flatnonzero(np.isfinite(low + high))
    outlines, strokes = [], []
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        x, y = np.r_[band.x[run], band.x[run[::-1]]], np.r_[low[run], high[run[::-1]]]
        if len(run) == 1:
            strokes.append(Line(x, y, band.ink._replace(strength=0.35), width=2.2))
        elif len(run):
            outlines.append(np.column_stack([x, y]))
    return outlines, strokes


def shafts_and_heads(arrows: Arrows) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The lines of the arrows, and their heads as closed triangles, (4, 2)."""
    shafts, heads = [], []
    for curve in arrows.curves:
        distance = np.r_[0, np.hypot(*np.diff(curve, axis=0).T).cumsum()]
        tip_at = min(arrows.head_at * distance[-1] + arrows.head_length / 2, distance[-1])
        base_at = tip_at - arrows.head_length
        tip, base = np.transpose([np.interp([tip_at, base_at], distance, v) for v in curve.T])
        barb = 0.36 * (tip - base)[::-1] * [-1, 1]
        heads.append(np.array([tip, base + barb, base - barb, tip]))
        # A thick shaft would blunt a tip that it reached.
        ends_in_head = arrows.head_at == 1
        shafts.append(np.vstack([curve[distance < base_at], base]) if ends_in_head else curve)
    return shafts, heads
