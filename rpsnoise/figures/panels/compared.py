"""Curves by a solver beside those of the samplers. Each method looks the same on every page."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...analysis.result import Result
from ..common import method_title
from ..description import Axis, Key
from ..marks import TEXT, Band, Ink, Line, Mark, Points
from ..settings import methods_of
from ..style import type_marker

CURVES = "solver", "sde", "leap", "ibs"
_ASIDE = {"leap": 1, "ibs": -1}
"""On which side of their place the symbols stand, so that neither hides the other."""


def method_keys(points: Mapping[tuple[str, Any], Result], suffix: str = "") -> list[Key]:
    """The legend of the curves that have points. `suffix` says what the samplers' bars are."""
    solved = [point for (curve, _), point in points.items() if curve == "solver"]
    keys = {
        "solver": Key(methods_of(solved, " and "), dash="solid"),
        "sde": Key(method_title("sde") + suffix, dash="dashed"),
        "leap": Key(method_title("leap") + suffix, marker="circle", filled=False),
        "ibs": Key(method_title("ibs") + suffix, marker="circle"),
    }
    return [keys[curve] for curve in CURVES if any(own == curve for own, _ in points)]


def places(
    tried: Iterable[float], points: Iterable[tuple[str, float]], curve: str, axis: Axis
) -> list[float]:
    """Where a curve has a point or a gap. The present value is among them only with a point."""
    low, high = axis.limits or (0, np.inf)
    return sorted({*tried, *(at for own, at in points if own == curve and low <= at <= high)})


def method_marks(
    curve: str,
    i: int,
    x: np.ndarray,
    y: np.ndarray,
    width: np.ndarray,
    dashes: Ink = TEXT,
    log_y: np.ndarray | None = None,
) -> list[Mark]:
    """Type i's curve over a logarithmic axis; a sampler's has a band or bars of ± `width`.

    A solved number may be beyond the range of a float, and is then drawn by `log_y`.
    """
    ink, name = Ink("type", i), method_title(curve)
    if curve == "solver":
        known = np.pad(~np.isnan(y), 1)
        lone = np.where(known[:-2] | known[2:], np.nan, y)  # between two gaps, and so on no line
        return [
            Line(x, y, ink, width=1.2, name="solved", log_y=log_y),
            Points(x, lone, ink, name="solved", log_y=log_y),
        ]
    if curve == "sde":
        line = Line(x, y, dashes, "dashed", 0.6, name, type=i)
        return [line, Band(x, y, width, ink, name, most=np.inf)]
    aside, filled = (x[-1] / x[0]) ** (0.008 * _ASIDE[curve]), curve == "ibs"
    return [Points(x, y, ink, type_marker(i), filled, 0.9, width, name=name, aside=aside)]
