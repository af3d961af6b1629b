"""The cells of a payoff matrix, which are numbers or formulas."""

from collections.abc import Collection, Iterable
from typing import TypeAlias

import numpy as np

from ..inputs import checks
from ..inputs.aliases import Numbers
from ..inputs.parameters import Parameters, checked_name
from .formulas import Formula, parse

Cells: TypeAlias = tuple[tuple[float | str, ...], ...]

MOST_TYPES = 200
LARGEST_PAYOFF = 1e150
_MOST_CHARACTERS = 200_000


def read_cells(matrix: Numbers) -> Cells | None:
    """The cells as floats and texts, or None if there is no text among them."""
    if isinstance(matrix, np.ndarray) and matrix.dtype.kind not in "OU":
        return None
    try:
        array = np.array(matrix, dtype=object)
    except ValueError:
        return None
    if isinstance(matrix, str):
        raise ValueError("matrix must be a list of rows; to read a table from text, use parse_game")
    if array.ndim == 1 and all(isinstance(row, list | tuple) for row in array):
        lengths = [len(row) for row in array]
        raise ValueError(f"matrix must be square, in rows of equal length, not {lengths!s:.80}")
    if not any(isinstance(cell, str) for cell in array.flat):
        return None
    _check_shape(array.shape)
    return tuple(
        tuple(
            str(cell) if isinstance(cell, str) else _number(cell, i, j)
            for j, cell in enumerate(row)
        )
        for i, row in enumerate(array)
    )


def _number(cell: object, i: int, j: int) -> float:
    value = checks.real_array(f"matrix[{i}, {j}]", cell)
    if value.ndim:
        raise ValueError(f"matrix[{i}, {j}] must be one number or formula, not {cell!r:.80}")
    return float(value)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or not 2 <= shape[0] <= MOST_TYPES:
        raise ValueError(
            f"matrix must be square, with 2 to {MOST_TYPES} rows, but has shape {shape}"
        )


def _formulas(cells: Iterable[Iterable[float | str]], known: Collection[str]) -> dict[str, Formula]:
    """Each different text, parsed."""
    formulas: dict[str, Formula] = {}
    characters = 0
    for i, row in enumerate(cells):
        for j, cell in enumerate(row):
            if not isinstance(cell, str) or cell in formulas:
                continue
            try:
                formulas[cell] = parse(cell, known)
            except ValueError as error:
                raise ValueError(f"in row {i + 1}, column {j + 1}, {error}") from None
            characters += len(cell)
            if characters > _MOST_CHARACTERS:
                raise ValueError(f"a matrix's formulas may have {_MOST_CHARACTERS:,} characters")
    return formulas


def _names(formulas: dict[str, Formula]) -> list[str]:
    return list(dict.fromkeys(name for formula in formulas.values() for name in formula.names))


def names_in(cells: Iterable[Iterable[float | str]], known: Collection[str] = ()) -> list[str]:
    """The parameters that a table's formulas need, in the order in which they first appear."""
    return _names(_formulas(cells, known))


def payoff_matrix(matrix: Numbers, cells: Cells | None, parameters: Parameters) -> np.ndarray:
    """The checked payoffs. `cells` is what `read_cells` made of the matrix."""
    formulas = _formulas(cells or (), parameters)
    _check_names(_names(formulas), parameters)
    if cells is not None:
        values = {text: formula.value(parameters) for text, formula in formulas.items()}
        matrix = [[values[c] if isinstance(c, str) else c for c in row] for row in cells]
    payoffs = checks.real_array("matrix", matrix)
    _check_shape(payoffs.shape)
    if abs(payoffs).max() > LARGEST_PAYOFF:
        raise ValueError(f"matrix must hold payoffs within ±1e150, not {abs(payoffs).max():g}")
    return np.ascontiguousarray(payoffs) + 0.0  # adding zero turns −0.0 into 0.0


def _check_names(needed: list[str], parameters: Parameters) -> None:
    if missing := [checked_name(name) for name in needed if name not in parameters]:
        example = ", ".join(f"{name!r}: 1" for name in missing[:6])
        raise ValueError(
            f"the payoffs need a value for {', '.join(missing):.300}: give "
            f"{'it' if len(missing) == 1 else 'them'} as in parameters={{{example}}}"
        )
    # A parameter without effect is most often a slip, and a sweep over it would be flat.
    if unused := [name for name in parameters if name not in needed]:
        raise ValueError(
            f"no payoff depends on {', '.join(unused):.300}: write it in a cell, such as "
            f"'2*{unused[0]}', or leave it out of parameters"
        )
