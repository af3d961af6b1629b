"""The triangle of three types: heatmaps, paths and the probe."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..figures.geometry import HEIGHT, TRIANGLE, triangle_states
from ..model.inputs.simplex import lattice, round_to_lattice
from .colourmaps import Scale
from .figure import BACK, FRONT, PIN_OPACITY, PINNED, TOP, Figure, Trait, contours
from .markup import INK, MUTED, colour, tagged
from .series import Map, Series

CORNERS = TRIANGLE
CONTOUR = "#111111"
_PIXELS = 256, 222
_RIM = 0.03
"""Room beside the triangle, in units of its side, for a probe on an edge."""


def mesh_states(mesh: int, face: Sequence[int], d: int) -> np.ndarray:
    """The states at which a heatmap needs its values: a lattice on the face, (n, d)."""
    states = lattice(mesh, len(face)) / mesh
    x = np.zeros((len(states), d))
    x[:, face] = states
    return x


def plane(x: ArrayLike, face: Sequence[int]) -> np.ndarray:
    """Where states (..., d) are drawn, (..., 2): by the proportions among the face's types."""
    part = np.asarray(x)[..., face]
    total = part.sum(axis=-1, keepdims=True)
    return part / np.where(total > 0, total, np.nan) @ CORNERS


def proportions(x: np.ndarray | float, y: np.ndarray | float) -> np.ndarray:
    """The inverse of `plane`: the proportions of the three corners' types, (3, ...)."""
    return np.moveaxis(triangle_states(np.asarray(x), np.asarray(y)), -1, 0)


@lru_cache(maxsize=6)
def _raster(mesh: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each pixel, the three mesh points around it, their weights, and its opacity."""
    width, height = _PIXELS
    across, down = (np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height
    shares = proportions(*np.meshgrid(across, HEIGHT * (1 - down)))
    alpha = (shares.min(axis=0) * height + 0.5).clip(0, 1)
    shares = shares.clip(0)
    a, b, _ = shares / shares.sum(axis=0) * mesh * (1 - 1e-9)
    i, j = a.astype(int), b.astype(int)
    u, v = a - i, b - j
    upper = u + v > 1
    rows, columns = np.stack([i + 1, i, i + upper]), np.stack([j, j + 1, j + upper])
    weights = np.where(upper, [1 - v, 1 - u, u + v - 1], [u, v, 1 - u - v])
    index = rows * (2 * mesh + 3 - rows) // 2 + columns
    # One colour for all that is transparent keeps the PNG small.
    weights[:, alpha == 0] = np.nan
    return index.astype(np.int32), weights.astype(np.float32), (255 * alpha).astype(np.uint8)


class Simplex(Figure):
    """`pad` is the room above and below the triangle for the names, in units of its side."""

    def __init__(self, title: str = "", pad: float = 0.11) -> None:
        aspect = (1 + 2 * _RIM) / (HEIGHT + 2 * pad)
        margin = dict.fromkeys(("top", "bottom", "left", "right"), 0)
        shape = {"min_aspect_ratio": aspect, "max_aspect_ratio": aspect}
        super().__init__("rps-simplex", title, fig_margin=margin, **shape)
        x, y = self.scales.values()
        x.min, x.max, y.min, y.max = -_RIM, 1 + _RIM, -pad, HEIGHT + pad
        self.line("outline", [0, 1, 0.5, 0], [0, 0, HEIGHT, 0], MUTED, 1.2, depth=TOP)
        self.face: Sequence[int] = (0, 1, 2)
        self._named: object = None
        self._start = np.full(3, 1 / 3)

    def label(self, labels: Sequence[str], face: Sequence[int]) -> None:
        if self._named == (labels, face):
            return
        self._named, self.face, self.types = (labels, face), list(face), labels
        self._axes_changed()
        for corner, align in enumerate(("start", "end", "middle")):
            x, y = CORNERS[corner, :, None]
            style: dict[str, Trait] = {"align": align, "y_offset": -11 if corner == 2 else 12}
            i = face[corner]
            self.text(f"corner {corner}", x, y, [tagged(labels, i)], colour(i), **style)

    def _meaning(self) -> tuple[object, ...]:
        return tuple(self.face)

    def _draw_pinned(self, name: str, series: Series, style: str) -> None:
        """A path winds round itself, so it is pinned in grey and thin."""
        if series.kind == "line":
            self.line(name, series.x, series.y, INK, 1.8, style, PIN_OPACITY, PINNED)
        else:
            super()._draw_pinned(name, series, style)

    def probe(self, start: Sequence[float]) -> None:
        """Draw the probe: white on the face, grey where it is only projected onto it."""
        self._start = np.array(start)
        inside = self._start[self.face].sum() > 1 - 1e-9
        style: dict[str, Trait] = {"stroke": "#111111", "stroke_width": 2, "apply_clip": False}
        ink = "var(--rps-cursor-probe)" if inside else "var(--rps-cursor-projected)"
        self.states("probe", start, ink, size=110, depth=TOP, **style)

    def locate(self, u: float, v: float) -> np.ndarray:
        """The state on the face that is nearest to a point of the figure, to three decimals."""
        return self._state(self.place(u, v))

    def nudge(self, right: float, up: float) -> np.ndarray:
        """The state beside the probe."""
        return self._state(np.nan_to_num(plane(self._start, self.face)) + np.array([right, up]))

    def _state(self, point: np.ndarray) -> np.ndarray:
        shares = proportions(*point)
        # The nearest point of the triangle: lower all shares alike, and cut them off at zero.
        shift = ((np.cumsum(np.sort(shares)[::-1]) - 1) / [1, 2, 3]).max()
        x = np.zeros(len(self._start))
        x[self.face] = round_to_lattice((shares - shift).clip(0), 1000) / 1000
        return x

    def heatmap(self, values: np.ndarray, scale: Scale, level: float | None = None) -> None:
        """Colour the triangle by the values at `mesh_states`, with a contour at `level`."""
        mesh = (int(np.sqrt(8 * len(values) + 1)) - 3) // 2
        index, weights, alpha = _raster(mesh)
        shares = ((values - scale.low) / (scale.high - scale.low or 1)).astype(np.float32)
        pixels = (shares.take(index) * weights).sum(axis=0)
        self.image(Scale(0, 1, scale.colours).png(pixels, alpha), (0, 1), (0, HEIGHT))
        self.bar.value = scale.bar()
        across, up = (lattice(mesh, 3) / mesh @ CORNERS).T
        self.record("image", [Map(across, up, np.array(values), scale)])
        if level is not None:
            i, j = np.indices((mesh + 1, mesh + 1))
            z = np.full(i.shape, np.nan)
            z[i + j <= mesh] = values
            x, y = np.tensordot(CORNERS.T, [i, j, mesh - i - j], 1) / mesh
            across, up = contours(x, y, z, [level])
            self.line("contour", across, up, CONTOUR, 1.3, depth=BACK)

    def path(
        self, name: str, x: np.ndarray, ink: str, width: float, depth: int = FRONT, **style: Trait
    ) -> None:
        """A line through the states x, (n, d)."""
        across, up = plane(x, self.face).T
        self.line(name, np.nan_to_num(across), up, ink, width, depth=depth, **style)

    def states(self, name: str, x: ArrayLike, ink: str, **style: Trait) -> None:
        """Points at the states x, (..., d)."""
        across, up = plane(x, self.face).T
        self.points(name, across, up, ink, **style)
