"""Input that names its types: dicts, and the Series and DataFrames of pandas.

Such input is read by its names, whatever their order, and names that do not fit are refused. The
numbers 0, 1, 2, … that pandas gives to unnamed rows and columns stand for the types in order.
pandas, polars and xarray are recognised by their behaviour, and never imported.
"""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import checks
from .aliases import Numbers
from .simplex import frequencies


class Table(NamedTuple):
    """A matrix whose rows and columns are both in the order of `labels`."""

    cells: Numbers
    labels: Sequence[str] | None


def _entries(value: Numbers) -> list[tuple[Any, Any]] | None:
    """The names and values along the first axis, or None if it has no names."""
    if hasattr(value, "dims") and hasattr(value, "to_pandas"):  # xarray
        value = value.to_pandas()
    if hasattr(value, "iterrows"):
        return list(value.iterrows())
    if hasattr(value, "iter_rows"):  # polars, whose rows have no names
        return list(enumerate(value.iter_rows(named=True)))
    return list(value.items()) if hasattr(value, "items") else None


def _is_labelled(value: Numbers) -> bool:
    return any(hasattr(value, sign) for sign in ("items", "iter_rows", "dims"))


def _names_types(value: Numbers, labels: Sequence[str]) -> bool:
    """Whether this is a named tuple with the types for fields, as `DataFrame.itertuples` gives."""
    return hasattr(value, "_fields") and set(value._fields) <= set(labels)


def _is_numbering(keys: Sequence[Any]) -> bool:
    return sorted(map(str, keys)) == sorted(map(str, range(len(keys))))


def _places(keys: Sequence[Any], labels: Sequence[str], name: str) -> list[int]:
    """The type that each key stands for: by its label, its column in our CSV, or its number."""
    by_label = {f"x[{label}]": place for place, label in enumerate(labels)}
    by_label |= {label.strip(): place for place, label in enumerate(labels)}
    by_number = {str(place): place for place in range(len(labels))}
    texts = [str(key).strip() for key in keys]
    named = all(text in by_label for text in texts)
    numbered = all(text in by_number for text in texts)
    unnamed_axis = list(keys) == list(range(len(labels)))
    lookup = by_number if unnamed_axis or (numbered and not named) else by_label
    for key, text in zip(keys, texts, strict=True):
        if text not in lookup:
            raise ValueError(
                f"{name} has the label {key!r:.60}, which is not one of the types. "
                f"{checks.suggestion(text, labels)} To go by position, give a list or an array."
            )
    places = [lookup[text] for text in texts]
    if len(set(places)) < len(places):
        twice = max(places, key=places.count)
        raise ValueError(f"{name} has the label {labels[twice]!r} more than once")
    return places


def in_order(value: Numbers, labels: Sequence[str], name: str, absent: float | None) -> Numbers:
    """One entry for each type. A type that is left out gets `absent`; None refuses that."""
    if _names_types(value, labels):
        value = value._asdict()
    entries = _entries(value)
    if entries is None:
        return value
    keys = [key for key, _ in entries]
    found = dict(zip(_places(keys, labels, name), (entry for _, entry in entries), strict=True))
    missing = [label for place, label in enumerate(labels) if place not in found]
    short_list = not isinstance(value, Mapping) and keys == list(range(len(keys)))
    if missing and (absent is None or short_list):
        raise ValueError(f"{name} has no entry for {', '.join(map(repr, missing)):.200}")
    return [found.get(place, absent) for place in range(len(labels))]


def has_rest(entries: Numbers) -> bool:
    """Whether a list has `...` among its entries."""
    return isinstance(entries, list | tuple) and any(entry is ... for entry in entries)


def with_rest(entries: Numbers, total: float, name: str) -> Numbers:
    """The entries, in which those that are `...` share equally what is left of `total`."""
    if not has_rest(entries):
        return entries
    given = checks.real_array(name, [entry for entry in entries if entry is not ...])
    if given.sum() > total * (1 + 1e-12):
        raise ValueError(
            f"{name} leaves nothing for `...`: its numbers sum to {given.sum():g}, which is more "
            f"than {total:g}"
        )
    share = max(total - given.sum(), 0.0) / (len(entries) - len(given))
    return [share if entry is ... else entry for entry in entries]


def states(x: Numbers, labels: Sequence[str], name: str = "x") -> np.ndarray:
    """Frequencies, (..., d), from one state or many, with or without names."""
    return frequencies(_states_in_order(x, labels, name), len(labels), name)


def _states_in_order(x: Numbers, labels: Sequence[str], name: str) -> Numbers:
    if hasattr(x, "dims") and x.ndim > 1:  # xarray: the types are along the last dimension
        return _in_columns(x, x[x.dims[-1]].values.tolist(), labels, name)
    if hasattr(x, "columns"):  # a frame has a state in each row
        return _in_columns(x, list(x.columns), labels, name)
    if _is_labelled(x) or _names_types(x, labels):
        entries = in_order(x, labels, name, absent=0.0)
        if all(entry is ... or np.ndim(entry) == 0 for entry in entries):
            return with_rest(entries, 1, name)
        return _from_arrays(entries, name)
    if isinstance(x, list | tuple) and any(
        isinstance(e, list | tuple) or _is_labelled(e) for e in x
    ):
        return [_states_in_order(state, labels, name) for state in x]
    return with_rest(x, 1, name)


def _in_columns(x: Numbers, keys: list[Any], labels: Sequence[str], name: str) -> np.ndarray:
    """States from an array that has a key for each place along its last axis."""
    given = checks.real_array(name, x)
    if keys == list(range(len(keys))):
        return given
    ordered = np.zeros((*given.shape[:-1], len(labels)))
    ordered[..., _places(keys, labels, name)] = given
    return ordered


class Start(NamedTuple):
    """A start as frequencies."""

    x: np.ndarray
    doubt: str | None
    """How it was read, if it could have meant something else."""


def starting_state(x0: Numbers, labels: Sequence[str], N: int) -> Start:
    """One state, from frequencies or from whole counts that sum to N."""
    entries, doubt = in_order(x0, labels, "x0", absent=0.0), None
    if has_rest(entries):
        if len(entries) != len(labels):
            raise ValueError(f"x0 must be one state of {len(labels)} numbers, not {len(entries)}")
        given = [entry for entry in entries if entry is not ...]
        values = checks.real_array("x0", given)
        if values.ndim == 1 and checks.nearly_whole(values).all():
            if values.round().sum() == 1 and not isinstance(max(given), numbers.Integral):
                doubt = (
                    "the 1.0 in x0 is taken for one individual, not for the whole population; "
                    "write it as 1, or leave out the `...`"
                )
            rounded = [entry if entry is ... else round(entry) for entry in entries]
            shares = np.array(with_rest(rounded, N, "x0")) / N
            return Start(frequencies(shares, len(labels), "x0"), doubt)
        entries = with_rest(entries, 1, "x0")
    x = checks.real_array("x0", entries)
    if x.shape != (len(labels),):
        raise ValueError(f"x0 must be one state of {len(labels)} numbers, but has shape {x.shape}")
    counts = x.round() + 0.0
    if checks.nearly_whole(np.asarray(entries)).all() and counts.sum() == N and counts.min() >= 0:
        return Start(counts / N, None)
    try:
        return Start(frequencies(x, len(labels), "x0"), None)
    except ValueError as error:
        raise ValueError(f"{error}; or give whole counts that sum to N = {N}") from None


def _from_arrays(entries: list[Any], name: str) -> np.ndarray:
    """States from an array of frequencies for each type."""
    rest = np.array([entry is ... for entry in entries])
    columns = [checks.real_array(name, 0 if entry is ... else entry) for entry in entries]
    x = np.stack(np.broadcast_arrays(*columns), axis=-1)
    if rest.any():
        x[..., rest] = (1 - x.sum(axis=-1, keepdims=True)) / rest.sum()
    return x


def table(
    value: Numbers, labels: Sequence[str] | None, name: str, absent: float | None = None
) -> Table:
    """A square matrix in the order of `labels`, or without them in the order of its own rows.

    A dict goes from a row's name to that row, or from a pair (row, column) to a cell.
    """
    if isinstance(value, Mapping) and value and all(isinstance(key, tuple) for key in value):
        value = _nested(value, name)
    entries = _entries(value)
    if entries is None:
        if not (isinstance(value, list | tuple) and any(map(_is_labelled, value))):
            return Table(value, labels)
        # A row that was taken out of a DataFrame still knows its name.
        row_names = [getattr(row, "name", None) for row in value]
        entries = list(
            enumerate(value) if None in row_names else zip(row_names, value, strict=True)
        )
    row_keys = [key for key, _ in entries]
    rows = [row for _, row in entries]
    column_keys = [key for key, _ in (_entries(rows[0]) or [])] if rows else []
    if hasattr(value, "columns") and len(column_keys) > len(rows) and labels is None:
        raise ValueError(
            f"{name} must be square, but has {len(rows)} rows and the columns "
            f"{column_keys!s:.200}. If one of them holds the names, make it the index"
        )
    # An axis without names is in the order of the other.
    if row_keys == list(range(len(rows))) and len(column_keys) == len(rows):
        row_keys = row_keys if _is_numbering(column_keys) else column_keys
    own_labels = None if _is_numbering(row_keys) else [str(key).strip() for key in row_keys]
    labels = own_labels if labels is None else labels
    types = [str(place) for place in range(len(rows))] if labels is None else labels
    places = _places(row_keys, types, name)
    if missing := [label for place, label in enumerate(types) if place not in places]:
        raise ValueError(f"{name} has no row for {', '.join(map(repr, missing)):.200}")
    cells = []
    for index in np.argsort(places):
        row, where = rows[index], f"the row {row_keys[index]!r:.60} of {name}"
        if _is_unnamed(row) and own_labels is not None:
            if len(row) != len(rows):
                raise ValueError(f"{where} must have {len(rows)} entries, but has {len(row)}")
            row = dict(zip(row_keys, row, strict=True))
        cells.append(in_order(row, types, where, absent))
    return Table(cells, labels)


def _is_unnamed(row: Numbers) -> bool:
    if isinstance(row, Mapping | str) or not np.iterable(row):
        return False
    entries = _entries(row)
    return entries is None or [key for key, _ in entries] == list(range(len(entries)))


def _nested(cells: Mapping[Any, Any], name: str) -> dict[Any, dict[Any, Any]]:
    rows: dict[Any, dict[Any, Any]] = {}
    for key, cell in cells.items():
        if len(key) != 2:
            raise ValueError(f"{name} must have pairs (row, column) for keys, not {key!r:.80}")
        rows.setdefault(key[0], {})[key[1]] = cell
    return rows
