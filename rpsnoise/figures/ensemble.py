"""The figures of a distribution that changes in time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..analysis.ensemble import Ensemble
from ..model.naming import number
from .common import FREQUENCY, MOST_KEYS, SPREAD_KEY, TIME, type_keys
from .curves import Curves
from .densities import on_interval, on_triangle
from .description import Axis, Chart, Key, Plot
from .marks import TEXT, Band, Ink, Line, Mark
from .settings import model_names, origin
from .style import DASHES, PATH_COLOURS

_MOST_BANDS, _MOST_PANELS = 6, 8


def _means(result: Ensemble, types: Sequence[int], title: str = "") -> Plot:
    labels, banded = result.model.game.labels, len(types) <= _MOST_BANDS
    marks: list[Mark] = []
    for i in types:
        marks.append(Line(result.t, result.mean[:, i], Ink("type", i), name=labels[i]))
        if banded:
            marks.append(Band(result.t, result.mean[:, i], result.std[:, i], Ink("type", i)))
    keys = type_keys(labels, types, lines=True) + [SPREAD_KEY] * banded
    return Plot("ensemble", Chart(TIME, FREQUENCY), marks, keys, title, origin=origin([result]))


def _survival(results: Sequence[Ensemble], names: Sequence[str]) -> Plot:
    marks: list[Mark] = []
    keys = []
    for i, (result, name) in enumerate(zip(results, names, strict=True)):
        ink = Ink("path", i) if len(results) > 1 else TEXT
        dash = DASHES[i // len(PATH_COLOURS) % len(DASHES)]
        marks.append(Line(result.t, result.survival, ink, dash, name=name or "survival"))
        if result.runs:
            marks.append(Band(result.t, result.survival, result.survival_error, ink, "error"))
        keys += [Key(name, ink, dash)] * bool(name and len(results) <= MOST_KEYS)
    frame = Chart(TIME, Axis("survival of several types", holds=(0, 1)))
    return Plot("survival", frame, marks, keys, origin=origin(results))


def _smoothed(probability: np.ndarray, runs: int | None) -> np.ndarray:
    """A sample has few runs at each state of two types. The corners are left as they are."""
    inner = probability[1:-1]
    if not runs or np.count_nonzero(inner) < 2:
        return probability
    spread = np.cov(np.arange(len(inner)), aweights=inner, ddof=0) ** 0.5
    width = 0.5 * spread * (runs * inner.sum()) ** -0.2  # half of Scott's rule, to keep two peaks
    return np.hstack([probability[0], gaussian_filter1d(inner, width), probability[-1]])


def _densities(result: Ensemble) -> list[Plot]:
    """At the end, and at an earlier time at which most of the survivors are still there."""
    if result.states is None or result.probability is None:
        return []
    face, last = np.flatnonzero(result.states.any(axis=0)).tolist(), len(result.t) - 1
    halved = np.flatnonzero(result.survival < result.survival[0] / 2)
    early = max(1, min([last // 4, *halved[:1]]))
    times, states = sorted({early, last}), result.states[:, face]
    names = [f"t = {number(result.t[i], 4)}" for i in times]
    if len(face) == 2:
        shown = [_smoothed(result.probability[i], result.runs) for i in times]
        plot = on_interval(result.model, face, states, np.array(shown))
        keys = [Key(name, Ink("path", i), "solid") for i, name in enumerate(names)]
        return [
            replace(plot, keys=keys, title="smoothed" * bool(result.runs), origin=origin([result]))
        ]
    if len(face) != 3:
        return []
    maps = [on_triangle(result.model, face, states, result.probability[i]) for i in times]
    return [replace(plot, title=name) for plot, name in zip(maps, names, strict=True)]


def plots(result: Ensemble, types: Sequence[int]) -> list[Plot]:
    """The mean and the spread, the survival curve, and for two or three types the density."""
    return [_means(result, types), _survival([result], [""]), *_densities(result)]


def sweep_plots(curves: Curves[Ensemble]) -> list[Plot]:
    """Each model's means, or for many models the last ones; and the survival curves together."""
    names = model_names([result.model for result in curves.found])
    if len(names) > _MOST_PANELS:
        axis = Axis(f"mean frequency at t = {number(curves.found[0].t[-1], 4)}", holds=(0, 1))
        tables = (curves.table(lambda r: r.mean[-1]), curves.table(lambda r: r.mean_error[-1]))
        means = [curves.by_type(axis, *tables, curves.table(lambda r: r.std[-1]))]
    else:
        means = [_means(r, curves.types, name) for r, name in zip(curves.found, names, strict=True)]
    return [*means, _survival(curves.found, names)]
