"""The natural figure of a result, for use in a notebook."""

from collections.abc import Sequence
from html import escape
from typing import Any

import ipywidgets as ipw
import numpy as np

from ..analysis.table import model_columns
from .bridge import Bridge
from .chart import Chart
from .figure import Figure
from .markup import box, colour, heading, html, marker, short, type_keys
from .panels.density import draw_density
from .panels.paths import draw_series, time_chart
from .simplex import Simplex

_AXES = {
    "N": "population size N (individuals)",
    "mu": "mutation rate μ (per update)",
    "s": "stability s",
    "w": "selection w",
    "alpha": "alpha",
    "baseline": "baseline b",
}
# For each kind of result: the axis label, the quantity, and what its bars show.
_QUANTITIES = {
    "Absorption": [
        ("probability to win ± error", "probability", "probability_error"),
        ("time to win (generations) ± error", "conditional_time", "conditional_time_error"),
    ],
    "Stationary": [("mean frequency ± s.d.", "mean", "std")],
}
_MOST_PATHS = 12


def plot(result: Any) -> ipw.Widget:
    """The figure of a trajectory, an absorption or stationary result, or a sweep of them.

    A sweep is drawn against the one setting that varies, or else against the models' places in
    it. Models that failed are marked with a cross. Buttons save the figure and its data.
    """
    kind = type(result).__name__
    if kind == "Sweep":
        results = list(result)
    elif kind == "Trajectory" or kind in _QUANTITIES:
        results = [result]
    else:
        raise TypeError(
            "result must come from trajectory, limit_cycle, absorption, stationary or sweep, "
            f"not {result!r:.80}"
        )
    if not (good := [each for each in results if type(each).__name__ != "Failure"]):
        raise ValueError("this sweep has no result to plot")
    labels, title = good[0].model.game.labels, type(good[0]).__name__
    if any(each.model.game.n_types != len(labels) for each in good):
        raise ValueError("the models of this sweep differ in their number of types: plot a slice")
    if title == "Trajectory":
        figures = _paths(good, results)
    else:
        figures = _against(results, title) if kind == "Sweep" else _by_type(result, title)

    bridge = Bridge()

    def save(_: Any, message: dict[str, Any], __: Any) -> None:
        if message["action"] == "csv":
            bridge.save(message, "result.csv", result.to_csv())

    bridge.on_msg(save)
    warnings = dict.fromkeys(warning for each in results for warning in each.warnings)
    panel = box(
        "rps-panel rps-panel-result",
        heading(f"{title} by {escape(good[0].method)}"),
        box("rps-figures", *(figure.widget for figure in figures)),
        html("rps-legend", type_keys(labels, range(len(labels)))),
        html("rps-note", escape(" ".join(list(warnings)[:3]))),
    )
    return box("rps-page rps-plot", bridge.script, panel)


def _paths(paths: Sequence[Any], results: Sequence[Any]) -> list[Figure]:
    if len(paths) > _MOST_PATHS:
        raise ValueError(f"at most {_MOST_PATHS} trajectories fit, not {len(paths)}: plot a slice")
    figures: list[Figure] = []
    setting, values = _varied(results)
    for value, path in zip(values, results, strict=True):
        if not any(path is each for each in paths):
            continue
        title = f"{setting or 'model'} = {value:g}" if len(results) > 1 else ""
        if path.x.shape[1] == 3:
            figures.append(simplex := Simplex(title, pad=0.08))
            simplex.label(path.model.game.labels, range(3))
            simplex.path("path", path.x[:: 1 + len(path.x) // 20_000], "var(--rps-path)", 1.2)
            simplex.probe(path.x[0])
        figures.append(chart := time_chart(title))
        chart.limits("x", 0, path.t[-1] or 1)
        draw_series(chart, path)
    return figures


def _varied(results: Sequence[Any]) -> tuple[str, np.ndarray]:
    """The one setting in which the models differ and its values, or "" and their places."""
    settings = [model_columns(each.model) for each in results]
    varied = [name for name in _AXES if len({setting.get(name) for setting in settings}) > 1]
    rest = {
        (None if "s" in setting else setting["game"], setting["rule"], setting["self_interaction"])
        for setting in settings
    }
    if len(varied) == len(rest) == 1:
        return varied[0], np.array([setting[varied[0]] for setting in settings], float)
    return "", np.arange(len(results), dtype=float)


def _against(results: Sequence[Any], kind: str) -> list[Figure]:
    setting, x = _varied(results)
    x, results = np.sort(x), [results[i] for i in np.argsort(x, kind="stable")]
    failed = np.array([type(each).__name__ == "Failure" for each in results])
    d = results[failed.argmin()].model.game.n_types
    inks, charts = [colour(i) for i in range(d)], []
    for label, *names in _QUANTITIES[kind]:
        value, error = (
            np.transpose([getattr(each, name, np.full(d, np.nan)) for each in results])
            for name in names
        )
        log = "x" * bool(0 < 20 * x[0] <= x[-1]) + "y" * (names[0] == "conditional_time")
        chart = Chart(_AXES.get(setting, "model"), label, log=log)
        chart.limits("x", x[0], x[-1], pad=0.03)
        chart.fit("y", value if "y" in log else [0, 1])
        chart.line("lines", x, value, inks, 1.5)
        chart.bars("bars", x, value - error, value + error, inks)
        for i in range(d if d <= 12 else 0):
            chart.points(f"type {i}", x, value[i], colour(i), marker(i))
        chart.missing(x[failed])
        charts.append(chart)
    return list(charts)


def _by_type(result: Any, kind: str) -> list[Figure]:
    labels, figures = result.model.game.labels, []
    places = np.arange(d := len(labels))
    if kind == "Stationary" and result.states is not None and result.method != "rare":
        density = (
            Simplex("probability of each state", pad=0.08)
            if d == 3
            else Chart(f"frequency of {short(labels[0])}", "probability", log="y")
        )
        if isinstance(density, Simplex):
            density.label(labels, range(3))
        draw_density(density, result)
        figures.append(density)
    for label, *names in _QUANTITIES[kind]:
        value, error = (getattr(result, name) for name in names)
        chart = Chart("type", label, log="y" * (names[0] == "conditional_time"))
        chart.limits("x", -0.5, d - 0.5)
        if d <= 8:
            chart.ticks("x", {float(i): short(labels[i], 10) for i in range(d)})
        chart.fit("y", value, value + error, [] if chart.log else [0, 1])
        for ink in range(min(d, 42)):
            own = places[ink::42]
            chart.bars(
                f"bar {ink}",
                own,
                (value - error)[None, own],
                (value + error)[None, own],
                [colour(ink)],
            )
            chart.points(f"type {ink}", own, value[own], colour(ink), marker(ink), 70)
        figures.append(chart)
    return list(figures)
