"""Charts whose numbers span too many decades for a logarithmic axis, or leave the range of a float.

A curve that may do so has its `log_y`. Whoever draws a chart asks `is_vast`. If so, it draws the
marks `in_logarithms`, on an axis that `scales.squeezed` spaces and `scales.vast_ticks` labels.
"""

import math
from dataclasses import replace

import numpy as np

from .description import Chart, Plot
from .marks import Band, Curve, Level, Line, Mark, Points, Text
from .scales import LN10, needs_squeezing


def _logarithms(curve: Curve) -> np.ndarray:
    """NaN for a gap, and for a number that is truly zero or infinite."""
    with np.errstate(all="ignore"):
        logs = np.log(curve.y) if curve.log_y is None else curve.log_y
    return np.where(np.isfinite(logs) & ~np.isnan(curve.y), logs, np.nan)


def _exponents(plot: Plot) -> np.ndarray:
    logs = np.concatenate([[], *map(_logarithms, plot.curves)])
    return logs[~np.isnan(logs)] / LN10


def is_vast(plot: Plot) -> bool:
    """Whether the vertical axis of a plot must be squeezed."""
    if not (isinstance(plot.frame, Chart) and plot.frame.y.log) or plot.frame.y.limits:
        return False
    has_logarithms = any(curve.log_y is not None for curve in plot.curves)
    return has_logarithms and needs_squeezing(_exponents(plot))


def as_drawn(plot: Plot) -> Plot:
    """The plot `in_logarithms` if it is vast, and else as it is."""
    return in_logarithms(plot) if is_vast(plot) else plot


def in_logarithms(plot: Plot) -> Plot:
    """The same chart, with natural logarithms as its vertical coordinate."""
    assert isinstance(plot.frame, Chart)
    holds = [math.log(y) for y in plot.frame.y.holds if y > 0]
    if (exponents := _exponents(plot)).size:
        # Numbers that are nearly alike still need whole powers of ten round them, as ticks.
        middle = (exponents.min() + exponents.max()) / 2
        holds += [LN10 * (middle + side * max(1.5, 1e-3 * abs(middle))) for side in (-1, 1)]
    y = replace(plot.frame.y, log=False, vast=True, holds=tuple(holds), limits=None)
    marks = list(map(_mark_in_logarithms, plot.marks))
    return replace(plot, frame=Chart(plot.frame.x, y), marks=marks)


@np.errstate(all="ignore")
def _mark_in_logarithms(mark: Mark) -> Mark:
    match mark:
        case Points(error=np.ndarray() as error):
            relative = error / mark.y if mark.log_error is None else mark.log_error
            return mark._replace(y=_logarithms(mark), error=np.where(error == np.inf, 1, relative))
        case Line() | Points():
            return mark._replace(y=_logarithms(mark))
        case Band():
            centre = _logarithms(Line(mark.x, mark.centre))
            ends = {"least": -np.inf, "most": np.log(mark.most)}
            return mark._replace(centre=centre, half_width=mark.half_width / mark.centre, **ends)
        case Level() | Text():
            return mark._replace(y=np.log(mark.y))
    return mark
