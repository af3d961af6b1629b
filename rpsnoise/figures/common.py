"""Axes, legends and marks that several figures have alike."""

from collections.abc import Sequence

import numpy as np

from ..methods.choice import METHODS
from ..model.naming import short
from .description import Axis, Chart, Control, Frame, Key, Simplex
from .marks import MUTED, Ink, Points, TypeName
from .style import type_marker

MOST_KEYS = 12
"""A longer legend could not be read."""

TIME = Axis("time", unit="generations")
FREQUENCY = Axis("frequency", holds=(0, 1))
SPREAD_KEY = Key("± s.d.", marker="band")
FAILURE_KEY = Key("no result", MUTED, marker="missing")


def frequency_of(labels: Sequence[str], i: int = 0) -> Axis:
    """The unit interval, which stands in for the simplex when there are two types."""
    return Axis(f"frequency of {short(labels[i])}", holds=(0, 1), control=Control(type=i))


def simplex(labels: Sequence[str], face: Sequence[int] = ()) -> Simplex:
    """The simplex of all types, or of those of a face."""
    return Simplex(tuple(TypeName(i, labels[i]) for i in face or range(len(labels))))


def states_frame(labels: Sequence[str], face: Sequence[int], y: Axis) -> Frame:
    """The simplex of a face; for two types, the unit interval under the axis y."""
    return Chart(frequency_of(labels, face[0]), y) if len(face) == 2 else simplex(labels, face)


def type_axis(labels: Sequence[str], types: Sequence[int]) -> Axis:
    """The types side by side."""
    return Axis("type", names=tuple(short(labels[i]) for i in types))


def method_title(name: str) -> str:
    """What a legend calls a method."""
    return METHODS[name].title if name in METHODS else name


def type_keys(labels: Sequence[str], types: Sequence[int], lines: bool = False) -> list[Key]:
    """The legend of the types' markers, or of their lines. Of many, only the first are named."""
    keys = [
        Key(short(labels[i]), Ink("type", i), *(("solid",) if lines else (None, type_marker(i))))
        for i in types[:MOST_KEYS]
    ]
    return keys + [Key(f"and {len(types) - MOST_KEYS} more")] * (len(types) > MOST_KEYS)


def point_for_each_type(
    values: np.ndarray, errors: np.ndarray, types: Sequence[int], logs: np.ndarray | None = None
) -> list[Points]:
    """The markers of the types on a `type_axis`, from a value and an error for each of them.

    `logs` has the natural logarithms of the values, and their errors.
    """
    styles = np.array(types) % 42  # after so many types, colours and markers repeat
    groups = {types[own[0]]: own for own in (np.flatnonzero(styles == s) for s in set(styles))}
    marks = []
    for i, own in sorted(groups.items()):
        log_y, log_error = (None, None) if logs is None else logs[:, own]
        points = Points(1.0 * own, values[own], Ink("type", i), type_marker(i), size=1.3)
        marks.append(points._replace(error=errors[own], log_y=log_y, log_error=log_error))
    return marks


def spans_decades(values: np.ndarray, ratio: float = 30) -> bool:
    """Whether the positive values differ by more than this ratio, and want a logarithmic axis."""
    known = values[np.isfinite(values) & (values > 0)]
    return bool(known.size and known.max() / ratio > known.min())
