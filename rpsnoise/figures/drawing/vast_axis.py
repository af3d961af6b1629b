"""The squeezed vertical axis of `figures.vast`. Its data coordinate is the natural logarithm."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PathCollection
from matplotlib.scale import FuncTransform, ScaleBase
from matplotlib.ticker import FuncFormatter, Locator, NullLocator
from matplotlib.transforms import IdentityTransform, Transform, blended_transform_factory

from ...model.naming import power_of_ten
from ..scales import LN10, decade, squeezed, unsqueezed, vast_ticks
from . import look


def _position(log: Any) -> np.ndarray:
    return squeezed(log / LN10)


def _logarithm_at(position: Any) -> np.ndarray:
    return LN10 * unsqueezed(position)


def _logarithm(y: Any) -> np.ndarray:
    return np.log(np.where(y > 0, y, np.nan))


def _label(log: float, place: int | None = None) -> str:
    """Also of the user's own ticks, and of the pointer's place."""
    whole = round(exponent := log / LN10)
    return look.typeset(decade(whole) if abs(exponent - whole) < 1e-9 else power_of_ten(exponent))


class _Ticks(Locator):
    def __call__(self) -> list[float]:
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        return [LN10 * exponent for exponent in vast_ticks(low / LN10, high / LN10)]


class _Scale(ScaleBase):
    name = "vast"

    def __init__(self) -> None:
        """Without the axis, which only older releases of matplotlib ask for."""

    def get_transform(self) -> Transform:
        return FuncTransform(_position, _logarithm_at)

    def set_default_locators_and_formatters(self, axis: Axis) -> None:
        axis.set_major_locator(_Ticks())
        axis.set_major_formatter(FuncFormatter(_label))
        axis.set_minor_locator(NullLocator())


def is_squeezed(ax: Axes) -> bool:
    """Whether the Axes has such an axis."""
    return ax.get_yscale() == _Scale.name


def squeeze(ax: Axes) -> None:
    """Give the Axes such an axis. What it shows already, also of the user's, moves with it."""
    if is_squeezed(ax):
        return
    to_logs = blended_transform_factory(IdentityTransform(), FuncTransform(_logarithm, np.exp))
    for each in ax.get_shared_y_axes().get_siblings(ax):
        by_data = each.transData, each.get_yaxis_transform()
        for artist in (*each.lines, *each.collections, *each.patches, *each.texts):
            if isinstance(artist, PathCollection):
                artist.set_offset_transform(to_logs + artist.get_offset_transform())
            elif artist.get_transform() in by_data:
                artist.set_transform(to_logs + artist.get_transform())
        held = each.dataLim
        is_empty = not held.y1 > 0
        held.intervaly = (np.inf, -np.inf) if is_empty else np.log([held.minposy, held.y1])
    ax.set_yscale(_Scale())
    ax.set_autoscaley_on(True)
