"""Tables as text, as CSV and as pandas DataFrames."""

import csv
import hashlib
import io
import numbers
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..model.fingerprint import game_digest
from ..model.games.kinds import MatrixGame
from ..model.model import Model
from ..model.settings import game_settings, model_settings

if TYPE_CHECKING:
    import pandas

_RESULT_COLUMNS = ("method", "x0", "dt", "seed", "warnings", "t", "time")


def _prefixed(model: Model, name: str) -> str:
    return f"{'rule' if name in model.rule.parameters else 'game'}.{name}"


def model_columns(model: Model) -> dict[str, Any]:
    """The settings of a model, as columns. A matrix stands in full up to 10 types.

    A parameter that has the name of a result's column, such as t, is called "game.t" or "rule.t".
    `model.replace` understands that name too.
    """
    game, rule = model.game, model.rule
    description = repr(game)
    if isinstance(game, MatrixGame) and game.n_types > 10:
        description += f" sha256:{game_digest(game)}"
    settings = [
        (_prefixed(model, name) if name in _RESULT_COLUMNS else name, value)
        for name, value in model_settings(model).items()
    ]
    of_game = len(game_settings(game))
    columns = {
        "game": description,
        **dict(settings[:of_game]),
        "rule": rule.name,
        **dict(settings[of_game:]),
        "self_interaction": model.self_interaction,
    }
    if model.mutation is not None:
        columns["mutation"] = _mutation_text(np.array(model.mutation))
    return columns


def with_settings(
    data: Mapping[str, Any], model: Model, origin: Mapping[str, Any]
) -> dict[str, Any]:
    """The columns of `data`, of the model's settings, and of `origin`: how the data were found.

    A parameter whose name is taken, such as "mean", becomes "game.mean" or "rule.mean".
    """
    taken = {"model", *data, *origin}  # a sweep numbers its models in the column "model"
    settings = {
        _prefixed(model, name) if name in taken else name: value
        for name, value in model_columns(model).items()
    }
    return {**data, **settings, **origin}


def by_type(name: str, labels: Sequence[str], values: ArrayLike) -> dict[str, Any]:
    """One column for each type, from values of shape (n, d)."""
    rows = np.reshape(values, (-1, len(labels)))
    return {f"{name}[{label}]": rows[:, i] for i, label in enumerate(labels)}


def stacked(tables: Sequence[Mapping[str, Any]]) -> dict[str, list]:
    """The tables' rows one after the other, with None where a table lacks a column."""
    widest_first = sorted(tables, key=len, reverse=True)
    columns: dict[str, list] = {name: [] for table in widest_first for name in table}
    for table in tables:
        length = max((len(v) for v in table.values() if np.ndim(v)), default=1)
        for name, column in columns.items():
            value: Any = table.get(name)
            column.extend(value if np.ndim(value) else [value] * length)
    return columns


def columns_of(table: "Tabular") -> dict[str, Any]:
    """What `to_csv` would write."""
    return dict(table._columns())


def _mutation_text(matrix: np.ndarray) -> str:
    if len(matrix) <= 10:
        return str(matrix.tolist())
    digest = hashlib.sha256(matrix.astype("<f8").tobytes()).hexdigest()[:16]
    return f"<{len(matrix)} × {len(matrix)}> sha256:{digest}"


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_ | numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return "" if np.isnan(float(value)) else repr(float(value))
    if isinstance(value, complex):
        return f"({value.real}{value.imag:+}j)"
    # A spreadsheet would run these as formulas; the apostrophe is its own mark for "text".
    text = str(value)
    risky = text.lstrip()[:1] in tuple("=+-@＝＋－＠") or text[:1] in ("\t", "\r", "\n")
    return "'" + text if risky else text


def write_csv(columns: Mapping[str, Any], path: str | os.PathLike | None = None) -> str:
    """The CSV text of the columns, written to `path` too if one is given.

    A scalar repeats down its column: settings stand in columns and not in comment lines, which
    neither pandas nor a spreadsheet would skip unasked. A file starts with a byte-order mark,
    without which Excel misreads names beyond ASCII.
    """
    cells = [
        [_cell(value) for value in column] if np.ndim(column) else _cell(column)
        for column in columns.values()
    ]
    length = max((len(column) for column in cells if isinstance(column, list)), default=1)
    cells = [column if isinstance(column, list) else [column] * length for column in cells]
    rows = [[_cell(name) for name in columns], *zip(*cells, strict=True)]
    buffer = io.StringIO()
    # Where Excel splits at semicolons or tabs, one inside a name could start a formula.
    hidden = any(mark in cell for row in rows for cell in row for mark in ";\t\r")
    quoting = csv.QUOTE_ALL if hidden else csv.QUOTE_MINIMAL
    csv.writer(buffer, lineterminator="\n", quoting=quoting).writerows(rows)  # type: ignore[arg-type]
    if path is not None:
        Path(path).write_text(buffer.getvalue(), encoding="utf-8-sig", newline="")
    return buffer.getvalue()


def _missing_as_nan(column: Any) -> Any:
    if not np.ndim(column):
        return np.nan if column is None else column
    if isinstance(column, np.ndarray):
        return column
    return [np.nan if value is None else value for value in column]


class Tabular:
    """Something whose numbers and settings make a table."""

    def _columns(self) -> Mapping[str, Any]:
        """A single value repeats down its column, and None is a missing one."""
        raise NotImplementedError

    def to_csv(self, path: str | os.PathLike | None = None) -> str:
        """The numbers and their settings as CSV text.

        Parameters
        ----------
        path : str or path, optional
            A file to write the text to as well. It is UTF-8 with a byte-order mark, which Excel
            needs.

        Returns
        -------
        str
            The rows and columns of `to_frame`, with every digit. A name that a spreadsheet would
            take for a formula gets an apostrophe in front.
        """
        return write_csv(self._columns(), path)

    def to_frame(self) -> "pandas.DataFrame":
        """The numbers and their settings as a pandas DataFrame.

        Returns
        -------
        pandas.DataFrame
            One row for each type, time, pair of resident and mutant, state of a map, or fixed
            point. Each number, error, setting and parameter has a column, so frames can be
            concatenated. A sweep has the rows of all its results. A parameter that has the name of
            another column is called "game." or "rule." and that name, as in "game.t".
        """
        import pandas  # which `import rpsnoise` can spare

        columns = self._columns()
        length = max((len(column) for column in columns.values() if np.ndim(column)), default=0)
        cells = {name: _missing_as_nan(column) for name, column in columns.items()}
        return pandas.DataFrame(cells, index=pandas.RangeIndex(length))


def estimate(value: float, error: float) -> str:
    """A value with as many digits as its error supports."""
    if np.isnan(value):
        return "–"
    if error == 0:
        return f"{value:.8g}"
    if not np.isfinite(error):
        return f"{value:.3g} ± ?"
    error = float(f"{error:.2g}")  # 0.996 becomes 1.0, and so takes a digit from the value
    digits = int(np.floor(np.log10(max(abs(value), error))) - np.floor(np.log10(error))) + 2
    return f"{value:#.{min(digits, 10)}g}".rstrip(".") + f" ± {error:#.2g}".rstrip(".")


def estimate_of_any_size(value: float, error: float, log: float, log_error: float) -> str:
    """As `estimate`, but from the logarithm where the value is beyond the range of a float."""
    if not 690 < abs(log) < np.inf:
        return estimate(value, error)
    exponent, rest = divmod(log / np.log(10), 1)
    mantissa = estimate(10**rest, 10**rest * log_error)
    return f"({mantissa})e{exponent:+.0f}" if log_error else f"{mantissa}e{exponent:+.0f}"


def text_table(rows: Sequence[Sequence[str]], most: int = 24) -> str:
    """Rows in aligned columns; the middle of a long table is left out."""
    if len(rows) > most:
        rows = [*rows[: most // 2], ["…"] * len(rows[0]), *rows[-most // 2 :]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
