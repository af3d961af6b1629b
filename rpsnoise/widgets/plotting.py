"""The figure of a result as a widget, for use in a notebook."""

from html import escape

import ipywidgets as ipw

from ..analysis.fixed_points import FixedPoints
from ..analysis.flow_records import Record
from ..analysis.result import Result
from ..analysis.sweep_result import Sweep
from ..figures.common import type_keys
from ..figures.describing import describe
from ..figures.description import Picture
from ..figures.settings import in_full, methods_of
from ..model.model import Model
from .charts.figure import Figure
from .markup import PICTURE_FORMATS, box, heading, html, legend
from .page.bridge import Bridge, Message

_MOST_WARNINGS = 3


def plot(result: Result | Sweep | FixedPoints | Model) -> ipw.Widget:
    """The figure that `result.plot()` draws, as a widget with tooltips and buttons to save it.

    A widget needs a running kernel. For a figure that stays in a saved notebook, or goes into a
    paper, use `result.plot()`.

    Parameters
    ----------
    result : a result, Sweep, list of fixed points, or Model
        A sweep is drawn against whatever varies, with a cross where a model failed. A model is
        drawn as its phase portrait.

    Returns
    -------
    ipywidgets.Widget

    Raises
    ------
    TypeError
        If `result` is none of these.
    ValueError
        If a sweep is empty, or its games differ in their number of types.

    Examples
    --------
    >>> model = rn.Model(rn.rock_scissors_paper(s=1.4), N=30)
    >>> figure = widgets.plot(rn.absorption(model, method="exact"))
    """
    plots = [plot for plot in describe(result) if not plot.extra]
    members = result._results if isinstance(result, Sweep) else [result]
    results = [each for each in members if isinstance(each, Result)]
    models = [each if isinstance(each, Model) else each.model for each in members]
    labels = (results[0].model if results else models[0]).game.labels
    title = "Flow"
    if results and not isinstance(results[0], Record):
        title = f"{type(results[0]).__name__} by {methods_of(results)}"
    bridge = Bridge()

    def save(_: ipw.Widget, message: Message, __: object) -> None:
        match message["action"].split():
            case ["save", "csv"] if isinstance(result, Result | Sweep):
                bridge.save(message, "result.csv", result.to_csv())
            case ["save", kind] if kind in PICTURE_FORMATS:
                from ..figures.drawing.saving import saved  # loads matplotlib

                settings = ", ".join([title, *in_full(models).values()])
                bridge.save(message, f"result.{kind}", saved(Picture(plots), settings, kind))

    bridge.on_msg(save)
    warnings = dict.fromkeys(text for each in members for text in getattr(each, "warnings", ()))
    notes = list(warnings)[:_MOST_WARNINGS]
    if len(warnings) > _MOST_WARNINGS:
        notes.append(f"There are {len(warnings) - _MOST_WARNINGS} more warnings.")
    # A chart has room for only the start of each name.
    keys = [key for plot in plots for key in plot.keys]
    if isinstance(result, Result) and not any(key.ink.role == "type" for key in keys):
        keys = type_keys(labels, range(len(labels))) + keys
    panel = box(
        "rps-panel rps-panel-result",
        heading(title, (*PICTURE_FORMATS, *["csv"] * bool(results))),
        box("rps-figures", *(Figure(plot, labels).widget for plot in plots)),
        html("rps-legend", legend(keys)),
        html("rps-note", escape(" ".join(notes))),
    )
    return box("rps-page rps-plot", bridge.script, panel)
