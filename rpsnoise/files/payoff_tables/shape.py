"""Why a table's payoffs do not form a square."""

import re
from collections import Counter
from itertools import product

from .cells import UNCALCULATED, Notation, is_payoff, is_word, quote, symbols
from .rows import Row, counts

ONE_ROW_A_TYPE = "A game needs a row and a column for each type, as DataFrame.pivot makes them."
_ARITHMETIC = re.compile(r"[-+*/] ?[^\W\d]\b|\b[^\W\d] ?[-+*/]|\\frac")
"""A sign beside a single letter, which a name seldom has."""


def true_cause(rows: list[Row], fault: str) -> str:
    """Why a table is no game. `fault` was found by taking it for numbers, which can mislead."""
    cells = [(row.number, column, cell) for row in rows for column, cell in row.cells.items()]
    for number, column, cell in cells:
        if re.match(r"=[^=]", cell):
            return f"Row {number}, column {column} holds {quote(cell)}, which {UNCALCULATED}."
    if lists_matches(rows):
        return f"The table seems to list one match in each row. {ONE_ROW_A_TYPE}"
    formulas = [cell for *_, cell in cells[:200] if _ARITHMETIC.search(cell) and symbols(cell)]
    if not formulas:
        return fault
    if not set(formulas) <= {*rows[0].texts, *(row.texts[0] for row in rows)}:  # so not names
        fault = f"The table holds formulas such as {quote(formulas[0])}."
    return (
        f"{fault} Formulas are read only if they fill a square, with at most one row and one "
        "column of names, and no column of notes."
    )


def lists_matches(rows: list[Row]) -> bool:
    """Whether the rows start with two types that meet, as in C, D, 0."""
    pairs = [(*row.texts[:2],) for row in rows if len(row.cells) > 2 and is_payoff(row.texts[-1])]
    own = list(dict.fromkeys(pair[0] for pair in pairs))
    if not 1 < len(own) < len(pairs) == len(set(pairs)):
        return False
    named = all(is_word(name) for pair in pairs for name in pair)
    in_order = len(own) ** 2 == len(pairs) and pairs == list(product(own, own))
    return in_order or (named and any(other in own for _, other in pairs))


def check_shape(
    body: list[Row], columns: list[int], name_column: int | None, header: Row | None
) -> None:
    """Name the cell or the row that keeps the payoffs from being a square."""
    d = len(body)
    if d == len(columns) > 1:
        return
    filled = Counter(column for row in body for column in row.cells if column != name_column)
    usual = sorted(sorted(columns, key=lambda column: -filled[column])[:d])
    for row in body:
        extra = [c for c in row.cells if c not in usual and c != name_column and 2 * filled[c] <= d]
        if extra and d > 1:
            raise ValueError(
                f"Row {row.number}, column {extra[0]} holds {quote(row.cells[extra[0]])}, but a "
                f"game of {d} rows has {d} payoffs in each.{_cut_hint(row)}"
            )
    for row in body:
        for column in columns:
            if not is_payoff(cell := row.cells.get(column, "")):
                try:
                    Notation().payoff(cell)
                except ValueError as error:
                    raise ValueError(f"Row {row.number}, column {column} {error}.") from None
    spanned = {*range(columns[0], columns[-1]), *(header.cells if header else ())}
    gaps = sorted(c for c in spanned - set(columns) if c > (name_column or 0))
    if d > len(columns) and len(gaps) == d - len(columns):
        raise ValueError(f"Row {body[0].number}, column {gaps[0]} is empty, as is all below it.")
    hint = _cut_hint(body[0]) if len(columns) > d > 1 else ""
    if d == len(columns) + 1 and header is None and counts(body[0].texts):
        hint = f" If row {body[0].number} only numbers the columns, as pandas does, delete it."
    elif d + 1 == len(columns) and counts([row.texts[0] for row in body]):
        hint = f" If column {columns[0]} only numbers the rows, delete it."
    raise ValueError(
        f"The payoffs must form a square of at least 2 × 2, but there are {d} row{'s' * (d != 1)} "
        f"and {len(columns)} column{'s' * (len(columns) != 1)}.{hint}"
    )


def _cut_hint(row: Row) -> str:
    if any("/" in cell for cell in row.texts):
        return " Between spaces, write 3/2 for 1 1/2."
    return " If numbers hold commas or spaces, separate them with semicolons."
