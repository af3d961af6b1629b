"""Curves of a sweep's results against the setting that varies, one for each value of the others."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import cycle
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.result import Result
from ..analysis.sweep_result import Failure
from ..model.model import Model
from ..model.naming import short
from .common import FAILURE_KEY, MOST_KEYS, SPREAD_KEY
from .description import Axis, Chart, Key, Plot
from .marks import MUTED, TEXT, Band, Ink, Line, Mark, Missing, Points
from .settings import Setting, Value, names_by, origin, varied_settings
from .style import DASHES, Dash, Marker, type_marker

R = TypeVar("R", bound=Result)
_MOST_MARKERS = 16
_RING = 2.2


class Arrangement(NamedTuple):
    """How the models of a sweep are laid out in a chart."""

    axis: Axis
    x: np.ndarray
    """Each model's place on that axis."""
    curves: dict[str, np.ndarray]
    """For each curve its name, and the numbers of its models from left to right."""
    note: str = ""
    """Which other settings change along the axis."""


def _looks_geometric(values: np.ndarray) -> bool:
    """Whether the values are spaced more evenly on a logarithmic axis than on a linear one."""
    values = np.unique(values)
    if not 0 < 8 * values[0] <= values[-1]:
        return False
    if len(values) == 2:
        return bool(20 * values[0] <= values[-1])
    linear, logarithmic = (np.diff(v).max() / np.ptp(v) for v in (values, np.log(values)))
    return bool(logarithmic < linear)


def _moves_with(first: Sequence[Value], second: Sequence[Value]) -> bool:
    """Whether each of two settings determines the other."""
    return len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second))


def _is_numeric(values: Sequence[Value]) -> bool:
    return not any(isinstance(value, str | None) for value in values)


def arrange(models: Sequence[Model]) -> Arrangement:
    """Put the number that takes the most values on the axis, and give the other settings a curve
    for each of their values. Without such a number, the axis carries names."""
    varied, count = varied_settings(models), len(models)
    named = [values for values in varied.values() if not _is_numeric(values)]
    # A number that only comes with a name, as w may with the rule, is part of that name.
    numeric = [
        setting
        for setting, values in varied.items()
        if _is_numeric(values) and not any(_moves_with(values, other) for other in named)
    ]
    if not numeric:
        names = names_by(varied, count) if varied else [str(i) for i in range(count)]
        places = {name: place for place, name in enumerate(dict.fromkeys(names))}
        axis = Axis(next(iter(varied)).title if varied else "model", names=tuple(places))
        return Arrangement(
            axis, np.array([places[n] for n in names], float), {"": np.arange(count)}
        )

    def rank(setting: Setting) -> tuple[int, int]:
        values = np.array(varied[setting], float)
        return len(np.unique(values)), int(np.count_nonzero(np.diff(values)))

    across = max(numeric, key=rank)
    values = varied.pop(across)
    x = np.array(values, float)
    along = [setting for setting in varied if _moves_with(values, varied[setting])]
    curves: dict[str, list[int]] = {}
    for i, name in enumerate(names_by({s: v for s, v in varied.items() if s not in along}, count)):
        curves.setdefault(name, []).append(i)
    others = ", ".join(setting.symbol or setting.title for setting in along)
    return Arrangement(
        across.axis(log=_looks_geometric(x)),
        x,
        {name: np.array(sorted(own, key=x.__getitem__)) for name, own in curves.items()},
        others and f"{others} changing with {across.symbol or across.title}",
    )


class Series(NamedTuple):
    """One quantity for each model of a sweep, in the colour and with the marker of a type."""

    name: str
    type: int | None
    """None for a quantity of the whole population."""
    values: np.ndarray
    errors: np.ndarray | None = None
    spread: np.ndarray | None = None
    """Half the width of a band round the values."""
    dash: Dash = "solid"
    logs: np.ndarray | None = None
    """The natural logarithms of the values and their errors, (2, models); see `vast`."""

    @property
    def ink(self) -> Ink:
        return TEXT if self.type is None else Ink("type", self.type)

    @property
    def marker(self) -> Marker:
        return "circle" if self.type is None else type_marker(self.type)


class Doubts(NamedTuple):
    """Which models of a sweep get a ring, and what the legend says of it."""

    models: np.ndarray
    reason: str


class _Style(NamedTuple):
    dash: Dash
    strength: float


class Curves(Generic[R]):
    """The results of a sweep, arranged for charts. At least one must be no failure."""

    def __init__(self, results: Sequence[R | Failure], types: Sequence[int] = ()) -> None:
        self._results = results
        self.found = [result for result in results if not isinstance(result, Failure)]
        self.failed = np.array([isinstance(result, Failure) for result in results])
        self.arrangement = arrange([result.model for result in results])
        names = zip(*(result.model.game.labels for result in self.found), strict=True)
        self.labels = [
            short(own[0]) if len(set(own)) == 1 else f"type {i + 1}" for i, own in enumerate(names)
        ]
        self.types = types or range(len(self.labels))
        """Those that are shown."""
        self.several = len(self.arrangement.curves) > 1
        """Whether a second setting varies, so that each type has several curves."""
        self._origin = origin(self.found)

    @property
    def whole_axis(self) -> Axis:
        """The horizontal axis, with all the models in view, whether they have marks or not."""
        axis, x, _, _ = self.arrangement
        return replace(axis, holds=(x.min(), x.max()))

    def table(self, read: Callable[[R], ArrayLike]) -> np.ndarray:
        """What `read` takes from each result, with NaN for the models that failed."""
        blank = np.full(np.shape(read(self.found[0])), np.nan)
        return np.array(
            [blank if isinstance(r, Failure) else read(r) for r in self._results], float
        )

    def with_logarithms(self, field: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The tables of a field such as "time" and of its error, and both of its logarithm."""
        names = field, f"{field}_error", f"log_{field}", f"log_{field}_error"
        values, errors, *logs = (self.table(attrgetter(name)) for name in names)
        return values, errors, np.array(logs)

    def by_type(
        self,
        axis: Axis,
        values: np.ndarray,
        errors: np.ndarray | None = None,
        spread: np.ndarray | None = None,
        main_type: int = 0,
        doubtful: Doubts | None = None,
        logs: np.ndarray | None = None,
    ) -> Plot:
        """A chart of values (models, d). Where two types have several curves each, only
        `main_type` is drawn, since the other's curves would cross them and add little."""
        crossing = self.several and len(self.labels) == len(self.types) == 2
        shown = [main_type] if crossing else self.types

        def column(table: np.ndarray | None, i: int) -> np.ndarray | None:
            return None if table is None else table[..., i]

        series = [
            Series(
                self.labels[i],
                i,
                values[:, i],
                column(errors, i),
                column(spread, i),
                logs=column(logs, i),
            )
            for i in shown
        ]
        return self.chart(axis, series, doubtful)

    def chart(self, axis: Axis, series: Sequence[Series], doubtful: Doubts | None = None) -> Plot:
        """A chart with one curve of each series for each value of the second setting."""
        layout = self.arrangement
        by_name = bool(layout.axis.names)
        marks: list[Mark] = []
        for style, (name, models) in zip(self._styles(), layout.curves.items(), strict=True):
            for place, each in enumerate(series):
                # Above a name, the types stand next to each other.
                x = layout.x + by_name * 0.5 * ((place + 0.5) / len(series) - 0.5)
                if self.several:
                    each = each._replace(dash=style.dash, name=f"{each.name}, {name}")
                marks += self._curve(each, x, models, each.ink._replace(strength=style.strength))
                if doubtful is not None and (ringed := models[doubtful.models[models]]).size:
                    ring = Points(x[ringed], each.values[ringed], MUTED, filled=False, size=_RING)
                    marks.append(ring)
        keys = self._keys(series)
        if doubtful is not None and doubtful.models.any():
            keys.append(Key(doubtful.reason, MUTED, marker="circle", filled=False))
        if any(isinstance(mark, Band) for mark in marks):
            keys.append(SPREAD_KEY)
        if self.failed.any():
            marks.append(Missing(layout.x[self.failed]))
            keys.append(FAILURE_KEY)
        frame = Chart(layout.axis, axis)
        return Plot("sweep", frame, marks, keys, layout.note, origin=self._origin)

    def _styles(self) -> list[_Style]:
        """Dashes tell a few values of the second setting apart. More also fade, the first most."""
        count = len(self.arrangement.curves)
        if count <= len(DASHES):
            return [_Style(dash, 1.0) for dash in DASHES[:count]]
        strengths = np.linspace(1, 0.4, count).tolist()
        return [_Style(*style) for style in zip(cycle(DASHES), strengths)][::-1]

    def _keys(self, series: Sequence[Series]) -> list[Key]:
        joined, keys = not self.arrangement.axis.names, []
        for each in series if len(series) <= MOST_KEYS else ():
            dash = each.dash if joined and not self.several else None
            keys.append(Key(each.name, each.ink, dash, each.marker))
        if self.several:
            names, styles = list(self.arrangement.curves), self._styles()
            ink = series[0].ink if len(series) == 1 else TEXT
            for i in np.linspace(0, len(names) - 1, min(len(names), 8)).round().astype(int):
                keys.append(
                    Key(names[i], ink._replace(strength=styles[i].strength), styles[i].dash)
                )
        return keys

    def _curve(self, series: Series, x: np.ndarray, models: np.ndarray, ink: Ink) -> list[Mark]:
        x, y = x[models], series.values[models]
        log_y, log_error = (None, None) if series.logs is None else series.logs[:, models]
        marks: list[Mark] = []
        if not self.arrangement.axis.names:
            marks.append(Line(x, y, ink, series.dash, name=series.name, log_y=log_y))
            if series.spread is not None and not self.several and len(self.types) <= 6:
                marks.append(Band(x, y, series.spread[models], ink))
        sampled = any(result.seed is not None for result in self.found)
        unbroken = (np.isfinite(y) | (log_y is not None and np.isfinite(log_y) & (y > 0))).all()
        dense = len(x) > _MOST_MARKERS and bool(marks) and not sampled and unbroken
        errors = None if series.errors is None else series.errors[models]
        marker, every = series.marker, len(x) // 6 if dense else 1
        points = Points(x, y, ink, marker, error=errors, every=every, name=series.name)
        return [*marks, points._replace(log_y=log_y, log_error=log_error)]
