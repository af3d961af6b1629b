"""From a table to its game: whether its letters are names or parameters, and their values."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from ...model.games.kinds import MatrixGame
from ...model.inputs.parameters import checked_name
from .cells import is_payoff, quote, symbols
from .layout import find_square
from .payoffs import read_payoffs
from .rows import Remarks, Square, Table, is_caption
from .shape import true_cause
from .symbolic import formula_square, is_heading


class Reading(NamedTuple):
    """A game, with the `Remarks` on how it was read."""

    game: MatrixGame
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


class Values(NamedTuple):
    """The values for a table's parameters."""

    given: Mapping[str, float]
    missing: float | None = None
    """The value of a parameter that has none given. With None, such a table is refused."""


def read_table(table: Table, values: Values) -> Reading:
    """The game in a table of numbers or formulas."""
    remarks = Remarks()
    try:
        square = find_square(table, remarks)
        reading = read_square(square, remarks, values)
    except ValueError as fault:
        return _instead_of(fault, table, values)
    return _with_corner(reading, square, table, values)


def read_square(square: Square, remarks: Remarks, values: Values) -> Reading:
    """The game in a square of cells."""
    payoffs = read_payoffs(square, remarks)
    places = _parameters(payoffs, values)
    for name, (i, j) in places.items():
        try:
            checked_name(name)
        except ValueError as error:
            raise ValueError(f"{square.quoted(i, j)}, but {error}.") from None
    if (unused := [name for name in values.given if name not in places]) and values.missing is None:
        raise ValueError(f"The table has no parameter {quote(str(unused[0]))}.")
    known = {name: values.given[name] for name in places if name in values.given}
    chosen: dict[str, float] = {}
    if unknown := [name for name in places if name not in known]:
        if values.missing is None:
            cell = square.quoted(*places[unknown[0]])
            raise ValueError(f"{cell}, which is not a number. {_ask_for(unknown)}")
        chosen = dict.fromkeys(unknown, values.missing)
        try:
            MatrixGame(payoffs, parameters=known | chosen)
        except ValueError:  # as for 1/(1-q) or 1/(a-b) with every value at 1
            chosen = {name: values.missing / (2 + i) for i, name in enumerate(unknown)}
        listed = ", ".join(f"{name} = {value:.3g}" for name, value in list(chosen.items())[:10])
        remarks.doubts.append(f"Letters were read as parameters, which start at {listed}.")
    try:
        game = MatrixGame(payoffs, square.labels, parameters=known | chosen)
    except ValueError as error:
        raise ValueError(f"The table gives no game: {error}.") from None
    return Reading(game, tuple(remarks.notes), tuple(remarks.doubts))


def _parameters(cells: Sequence[Sequence[object]], values: Values) -> dict[str, tuple[int, int]]:
    """The names in the formulas, each with the first cell that holds it."""
    formulas: dict[str, tuple[int, int]] = {}
    for i, j in product(range(len(cells)), repeat=2):
        if isinstance(cell := cells[i][j], str):
            formulas.setdefault(cell, (i, j))
    # If r and c occur alone, then rc is their product.
    letters = {name for text in formulas for name in symbols(text) or () if len(name) == 1}
    known = letters | set(values.given)
    places: dict[str, tuple[int, int]] = {}
    for text, place in formulas.items():
        for name in symbols(text, known) or ():
            places.setdefault(name, place)
    return places


def _ask_for(names: list[str]) -> str:
    listed, several = ", ".join(names[:10]), len(names) > 1
    example = ", ".join(f"{name!r}: ..." for name in names[:10])
    return (
        f"If {listed} {'are parameters' if several else 'is a parameter'}, give "
        f"{'their values' if several else 'its value'}, as in parameters={{{example}}}."
    )


def _instead_of(fault: ValueError, table: Table, values: Values) -> Reading:
    """Read with formulas what is no table of numbers."""
    if (symbolic := formula_square(table)) is None:
        raise ValueError(true_cause(table.rows, str(fault))) from None
    square, remarks = symbolic
    names = list(_parameters(square.cells, values)) if _may_be_names(square) else []
    if not set(names) <= set(values.given):
        raise ValueError(f"{fault} {_ask_for(names)}" if values.missing is None else str(fault))
    headless = square.rows[0].number == table.rows[0].number
    if headless and square.labels and not (values.given or is_heading(square.labels[0])):
        remarks.doubts.append(
            f"{quote(square.labels[0])} and the cells below it were read as names."
        )
    return read_square(square, remarks, values)


def _may_be_names(square: Square) -> bool:
    """Whether the only letters are different single words that fill an edge of the square.

    Names above a table that lacks a row look like that, as do the names of an asymmetric game.
    """
    top, *rest = square.cells
    side = [row[0] for row in square.cells]
    words = [cell for row in square.cells for cell in row if not is_payoff(cell)]
    edges = top, side, top[1:] + side[1:], top + side[1:]
    single = all(len(word) > 1 or len(rest) > 1 for word in words)
    return single and words in edges and all(word.isalnum() for word in words)


def _with_corner(reading: Reading, square: Square, table: Table, values: Values) -> Reading:
    """Reconsider a table of numbers whose names, with a full corner, may be payoffs too."""
    above = [row for row in table.rows if row.number < square.rows[0].number]
    if not (above and square.labels) or len(above[-1].cells) <= len(square.rows):
        return reading
    corner, *top = above[-1].texts
    signed = any(name.startswith(("-", "−")) for name in top + square.labels)
    if (is_heading(corner) and not signed) or is_caption(above[-1].text):
        return reading
    if (symbolic := formula_square(table)) is None:
        return reading
    if signed or sorted(top) != sorted(square.labels):
        return read_square(*symbolic, values)
    doubt = (
        f"Row {above[-1].number} and the first column were read as names, and {quote(corner)} "
        "was skipped. If they are payoffs, give the values of their parameters."
    )
    return reading._replace(doubts=(*reading.doubts, doubt))
