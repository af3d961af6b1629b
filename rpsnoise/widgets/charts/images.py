"""A described map as a PNG, and the colour bar that explains it."""

import io
from functools import cache, lru_cache

import cmap
import numpy as np
import PIL.Image

from ...figures.geometry import HEIGHT, mesh_of, neighbours, triangle_states
from ...figures.marks import Cells, Heatmap
from ...figures.scales import Scale

_PIXELS = 256, 222
_BAR_WIDTH = 144
_CATALOGUE = {"density": "colorbrewer:YlOrBr", "coolwarm": "matplotlib:coolwarm"}
"""The names under which `cmap` knows these maps. The first is light where the density is low."""


@cache
def _colours(name: str) -> np.ndarray:
    colours = cmap.Colormap(_CATALOGUE.get(name, name))
    return np.round(255 * colours(np.linspace(0, 1, 256))).astype(np.uint8)


@lru_cache(maxsize=6)
def _raster(mesh: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each pixel, the three states of the mesh around it, their weights, and its opacity."""
    width, height = _PIXELS
    across, down = (np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height
    x = triangle_states(*np.meshgrid(across, HEIGHT * (1 - down)))
    alpha = (x.min(axis=-1) * height + 0.5).clip(0, 1)
    states, weights = neighbours(mesh, x)
    # One colour for all that is transparent keeps the PNG small.
    weights[:, alpha == 0] = np.nan
    return states.astype(np.int32), weights.astype(np.float32), (255 * alpha).astype(np.uint8)


def png(colours: Heatmap | Cells) -> bytes:
    """The image, in which NaN is transparent."""
    shares, alpha = colours.scale.share(colours.values).astype(np.float32), np.array(255)
    if isinstance(colours, Heatmap):
        states, weights, alpha = _raster(mesh_of(shares))
        shares = (shares.take(states) * weights).sum(axis=0)
    steps = (np.nan_to_num(shares).clip(0, 1) * 255).astype(np.uint8)
    pixels = _colours(colours.scale.colours).take(steps, axis=0)
    pixels[..., 3] = np.where(np.isnan(shares), 0, alpha)
    file = io.BytesIO()
    PIL.Image.fromarray(pixels).save(file, "png", compress_level=1)
    return file.getvalue()


def colour_bar(scale: Scale) -> str:
    """The bar with its ticks, as HTML."""
    colours = _colours(scale.colours)[2::4].tolist()
    step, stroke = _BAR_WIDTH / len(colours), "stroke:var(--rps-muted)"
    # Each stripe reaches under the next, or hairlines would show between them.
    parts = [
        f'<rect x="{step * i:g}" width="{min(2 * step, _BAR_WIDTH - step * i):g}" height="8" '
        f'fill="#{r:02x}{g:02x}{b:02x}"/>'
        for i, (r, g, b, _) in enumerate(colours)
    ]
    parts.append(f'<rect width="{_BAR_WIDTH}" height="8" style="fill:none;{stroke}"/>')
    for value, text in scale.ticks().items():
        x = _BAR_WIDTH * scale.share(value)
        parts.append(f'<path d="M{x:.1f} 8v3" style="{stroke}"/>')
        parts.append(f'<text x="{x:.1f}" y="22">{text}</text>')
    return f'<svg class="rps-scale" viewBox="0 0 {_BAR_WIDTH} 24">{"".join(parts)}</svg>'
