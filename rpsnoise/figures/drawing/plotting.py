"""Which panel of a figure goes into which Axes."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

from ..description import Chart, Plot
from . import look
from .frames import inches
from .layers import Layers


def plot(
    plots: Sequence[Plot], /, ax: Any, legend: bool = True, label: object = None, **style: Any
) -> Any:
    """Draw the panels of a figure, as `Plottable.plot` describes."""
    style = normalize_kwargs(style, Line2D)
    try:
        Line2D([], [], **style)
    except (AttributeError, TypeError) as error:
        raise TypeError(
            f"plot takes the properties of a matplotlib line as its style: {error}"
        ) from None
    if ax is None:
        chosen = _new_figure([plot for plot in plots if not plot.extra], legend)
        ax = np.array([*chosen.values()]) if len(chosen) > 1 else next(iter(chosen.values()))
    else:
        chosen = _into(ax, plots)
    # Backwards, so that panels with the same legend share the last one's.
    for panel, own in reversed(chosen.items()):
        layers = Layers.of(own) or Layers(own, panel.frame)
        layers.add(panel, legend, "" if label is None else str(label), style)
    return ax


def _new_figure(plots: Sequence[Plot], legend: bool) -> dict[Plot, Axes]:
    from matplotlib import pyplot  # not needed by those who bring their own Axes

    rows = math.ceil(len(plots) / (4 if len(plots) == 4 and plots[0].colours else 3))
    columns = math.ceil(len(plots) / rows)
    beside = [isinstance(plot.frame, Chart) and len(plot.keys) > 1 for plot in plots]
    if look.is_default("figure.figsize"):
        sizes = np.array([inches(plot.frame) for plot in plots])
        for i, plot in enumerate(plots):
            if legend and beside[i] and all(plot.keys != later.keys for later in plots[i + 1 :]):
                sizes[i, 0] += 0.5 + 0.065 * max(len(key.text) for key in plot.keys)
        sizes *= mpl.rcParams["font.size"] / 10
        widths, height = sizes[-columns:, 0], sizes[:, 1].max()
    else:
        width, height = mpl.rcParams["figure.figsize"]
        widths = np.full(columns, width)
    figure = pyplot.figure(figsize=(widths.sum(), rows * height), layout="constrained")
    grid = figure.add_gridspec(
        rows, columns, width_ratios=[inches(p.frame)[0] for p in plots[-columns:]]
    )
    chosen = {plot: figure.add_subplot(grid[i]) for i, plot in enumerate(plots)}
    # Few styles set the spines themselves, but one that colours or ticks them wants all four.
    unstyled = all(map(look.is_default, ("axes.edgecolor", "axes.linewidth", "xtick.top")))
    for (plot, ax), legend_beside in zip(chosen.items(), beside, strict=True):
        if unstyled:
            ax.spines[["top", "right"]].set_visible(False)
        Layers(ax, plot.frame, legend_beside)
    return chosen


def _into(ax: Any, plots: Sequence[Plot]) -> dict[Plot, Axes]:
    """Give each empty Axes the panel of its place, and each other the first that fits."""
    axes = list(np.ravel(np.array(ax, dtype=object)))
    if not all(isinstance(each, Axes | None) for each in axes) or not any(axes):
        raise TypeError(f"ax must be a matplotlib Axes or a sequence of them, not {ax!r:.80}")
    chosen = _choose(axes, plots, Layers.fits) or _choose(axes, plots, Layers.fits_beside)
    if not chosen:
        raise ValueError(
            "no panel of this figure fits into ax. An Axes that shows something already takes only "
            "a panel with the same horizontal axis, or with the same types at its corners: give "
            "an empty Axes, or none"
        )
    return chosen


def _choose(
    axes: Sequence[Axes | None], plots: Sequence[Plot], fits: Callable[[Layers, Plot], bool]
) -> dict[Plot, Axes]:
    chosen: dict[Plot, Axes] = {}
    for place, ax in enumerate(axes):
        if ax is None:
            continue
        layers = Layers.of(ax)
        fitting = [p for p in plots if fits(layers, p)] if layers else plots[place : place + 1]
        if free := [plot for plot in fitting if plot not in chosen]:
            chosen[free[0]] = ax
    return chosen
