"""Why a table's payoffs do not form a square."""

from collections import Counter

from .cells import Notation, is_payoff, quote
from .rows import Row, counts


def check_complete(body: list[Row]) -> None:
    """Refuse a table that NumPy or pandas shortened for printing."""
    for row in body:
        for column, cell in row.cells.items():
            if cell in ("...", "…", "⋯", "⋮"):
                raise ValueError(
                    f"Row {row.number}, column {column} holds {quote(cell)}, which stands for "
                    "payoffs that were left out: print or save the whole table."
                )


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
    if d == len(columns) + 1 and header is None and counts(body[0].texts[-len(columns) :]):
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
