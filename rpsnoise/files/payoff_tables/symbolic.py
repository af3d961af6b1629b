"""Tables whose payoffs hold letters, such as b-c, which look much like the names of types.

Only the shape tells the two apart, so the rule is strict: the payoffs are the full square at the
bottom right of the table, with at most one row and one column of names.
"""

import re
from itertools import takewhile

from ...model.games.kinds import MOST_TYPES
from .cells import halves, is_number, is_payoff, is_word, symbols
from .delimited import strict_splits
from .layout import find_square
from .rows import Remarks, Row, Square, Table, is_caption

_SAMPLE = 200  # cells that decide whether the text in a table is formulas
_MOST_CHARACTERS = 100_000
_SYMBOL = re.compile(r"[-+*^(]|^(?:alpha|beta|gamma|delta|eps|epsilon|theta|lambda|rho|sigma|tau)$")


def formula_square(table: Table) -> tuple[Square, Remarks] | None:
    """The square of payoffs if some of them are formulas, with the remarks on finding it."""
    for candidate in strict_splits(table) if table.lines else [table]:
        rows, columns = _bottom_right(candidate)
        cells = [row.cells[column] for row in rows for column in columns]
        others = [cell for cell in cells if not is_payoff(cell)]
        sample = others[:_SAMPLE]
        if sample and 2 * sum(map(_is_formula, sample)) >= len(sample):
            if sum(map(len, set(others))) > _MOST_CHARACTERS:
                raise ValueError(
                    f"The table is too large: its different formulas may have {_MOST_CHARACTERS:,} "
                    "characters together."
                )
            remarks = Remarks()
            return _with_names(candidate, rows, columns, remarks), remarks
    return None


def is_heading(corner: str) -> bool:
    """Whether the top left cell is a word such as "type", and so unlikely to be a payoff."""
    has_word = re.search(r"(?<![\\\w])[^\W\d_]{2}", corner) is not None
    return has_word and is_word(corner) and not _SYMBOL.search(corner)


def _is_formula(cell: str) -> bool:
    return all(is_number(part) or symbols(part) is not None for part in halves(cell) or [cell])


def _bottom_right(table: Table) -> tuple[list[Row], list[int]]:
    """The rows and columns of the square of payoffs; none if the table has another shape."""
    rows = [row for row in table.rows if table.enclosed or not _is_title(row)]
    columns = list(rows[-1].cells) if rows else []
    block = list(takewhile(lambda row: list(row.cells) == columns, reversed(rows)))[::-1]
    d = min(len(block), len(columns))
    top = block[0].texts if len(block) > 2 else []
    if len(top) == len(block) > 0 and _names_repeat(block, 0) == d - 1:
        d -= 1
    elif all(map(str.isalpha, top)) and any(_names_repeat(block, j) for j in range(len(top))):
        return [], []  # names on two sides that do not frame a square
    if not 2 <= d <= MOST_TYPES or max(len(block), len(columns)) > d + 1:
        return [], []
    for above in rows[-d - 1 : -d]:
        if is_payoff(above.texts[-1]) or list(above.cells) == columns[-d + 1 :]:
            return [], []  # that row is payoffs too, or its empty corner stands over names
    return block[-d:], columns[-d:]


def _names_repeat(block: list[Row], column: int) -> int:
    """How many cells of the top row recur under a heading, such as "type", in this column."""
    top = [name.casefold() for name in block[0].texts]
    side = {row.texts[column].casefold() for row in block[1:]}
    if not is_heading(block[0].texts[column]):
        return 0
    return len(side.intersection(top[:column] + top[column + 1 :]))


def _is_title(row: Row) -> bool:
    if len(row.cells) < 2 or " = " in row.text:
        return True
    return is_caption(row.text.replace(": ", " ")) and not is_payoff(row.texts[-1])


def _with_names(table: Table, rows: list[Row], columns: list[int], remarks: Remarks) -> Square:
    """Find titles and names as for a table of numbers, with a number in place of each formula."""
    real = {row.number: row.cells for row in rows}
    blanked = [
        Row(row.number, row.cells | dict.fromkeys(columns, "9")) if row.number in real else row
        for row in table.rows
    ]
    square = find_square(table._replace(rows=blanked), remarks)
    found = [Row(row.number, real.get(row.number, row.cells)) for row in square.rows]
    return square._replace(rows=found, formulas=True)
