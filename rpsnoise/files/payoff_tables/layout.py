"""Tell a table's titles, names and payoffs apart.

A row or column of numbers counts as names only on evidence. Otherwise a table with a cell or a
row missing could pass as a smaller game.
"""

import re

from ...model.games.kinds import MOST_TYPES
from .cells import is_number, is_payoff, is_word, quote
from .names import is_header, match_names, share_names
from .rows import Remarks, Row, Square, Table, are_names, counts, is_caption
from .shape import ONE_ROW_A_TYPE, check_shape, lists_matches
from .spaced import find_names

_INDEX_TITLES = ("", "#", "index", "id", "row", "no", "no.", "unnamed: 0")
_OF_MATCHES = re.compile(r"opponent|col(?:umn)?|(?:score|pay-?off|utility|value)[s _\d]*", re.I)
# What MATLAB, IPython, Julia, pandas and polars print around a table.
_PRINTED = re.compile(
    r"\w++ ?=|Out ?\[\d++\]:|\d++×\d++ [\w{}]++:"
    r"|\[\d++ rows x \d++ columns\]|shape: \(\d++, ?\d++\)"
)


def find_square(table: Table, remarks: Remarks) -> Square:
    """The payoffs and names of a table of numbers. Every guess is added to `remarks`."""
    above, body, below = _sections(table)
    header = None
    if _heads_with_numbers(body, table.enclosed):
        header, *body = body
        remarks.doubts.append(f"Row {header.number} was taken to name the columns, not as payoffs.")
    columns = _columns(body)
    if len(body) > MOST_TYPES or len(columns) > MOST_TYPES + 3:
        size = f"{len(body)} rows and {len(columns)} columns"
        raise ValueError(f"The table has {size}; a game has at most {MOST_TYPES} types.")
    while len(columns) > 3 and _is_margin(body, *columns[:2]):
        remarks.doubts.append(f"Column {columns[0]} was skipped as a margin.")
        body = [_without(row, columns[0]) for row in body]
        columns = columns[1:]
    if above and table.separator != " " and _is_text_column(above[-1], body, columns):
        above, body = _without_text_column(above, body, columns, remarks)
        columns = _columns(body)
    first = [row.cells.get(columns[0], "") for row in body]
    if header is None:
        above = [_cut_at_names(row, first, columns) for row in above]
        header = _header(table, above, body, first, len(columns))
    named = len(columns) > 1 and _names_rows(first, header, columns)
    name_column = columns.pop(0) if named else None
    check_shape(body, columns, name_column, header)
    square = match_names(header, Square(body, columns), name_column, remarks)
    outside = [table.skipped, *(row.text for row in above + below if row is not header)]
    if skipped := [text for text in outside if text and not _PRINTED.fullmatch(text)]:
        more = f" and {len(skipped) - 1} more" if len(skipped) > 1 else ""
        remarks.doubts.append(f"Skipped as a title or note: {quote(skipped[0])}{more}.")
    if doubt := _doubt_on_names(square, header, named, table.separator):
        remarks.doubts.append(doubt)
    return square._replace(semicolons=table.separator == ";", of_pairs=table.of_pairs)


def _doubt_on_names(square: Square, header: Row | None, named: bool, separator: str) -> str:
    """Names on only one side have nothing to confirm them, so say if they may be something else."""
    names, first = square.labels or [], square.rows[0].texts[0]
    read = header and f"Row {header.number}, {quote(header.text)}, was read as the types' names"
    headings = first not in names and any(map(_OF_MATCHES.fullmatch, names))
    if read and (headings or lists_matches(square.rows)):
        return f"{read}, but the table may list one match in each row. {ONE_ROW_A_TYPE}"
    if header and named:
        return ""
    if read and separator == " " and any(len(name) > 1 for name in names):
        return f"{read}. If it is a title, delete it."
    if odd := [name for name in names if re.match(r"[-−]\w", name)]:
        return f"{quote(odd[0])} was read as a name, and not as a payoff."
    if not header and (odd := [name for name in names if re.search(r": \S*\d$", name)]):
        return f"The number in {quote(odd[0])} was read as part of a name."
    return ""


def _holds_payoffs(row: Row) -> bool:
    payoffs, words = sum(map(is_payoff, row.texts)), sum(map(is_word, row.texts))
    return payoffs > 0 if words == 0 else payoffs > max(1, words - 1)


def _sections(table: Table) -> tuple[list[Row], list[Row], list[Row]]:
    """The rows above the payoffs, those with payoffs however faulty, and the rows below."""
    rows = table.rows
    sure = [i for i, row in enumerate(rows) if _holds_payoffs(row)]
    sure = sure or [i for i, row in enumerate(rows) if not all(map(is_word, row.texts[-2:]))]
    if not sure:
        raise ValueError(
            "Found no numbers, and no square of formulas. Give a square table of payoffs, one row "
            "on each line."
        )
    start, stop = sure[0], sure[-1] + 1
    last = rows[sure[-1]]
    named = are_names([rows[i].texts[0] for i in sure])

    def belongs(row: Row, neighbour: Row, under: bool) -> bool:
        if abs(row.number - neighbour.number) > 1 or is_caption(row.text):
            return False
        short = stop - start < len(last.cells) - named
        faulty = sum(not is_word(cell) for cell in row.texts)
        if under:
            alike = len(row.cells) == len(last.cells) and (table.separator != " " or faulty > 0)
            return short or alike or (faulty > 0 and len(row.cells) - faulty <= named)
        if short:
            return faulty > 0 and not (named and min(row.cells) > min(last.cells))
        return named and len(row.cells) == 2 and is_payoff(row.texts[1]) and table.separator != " "

    while start > 0 and belongs(rows[start - 1], rows[start], under=False):
        start -= 1
    while stop < len(rows) and (table.enclosed or belongs(rows[stop], rows[stop - 1], under=True)):
        stop += 1
    if table.enclosed and start > 1:
        start = 0
    for row in rows[:start]:
        if re.fullmatch(r"\S+ ?[*×]", row.text) and is_number(row.text[:-1].strip()):
            raise ValueError(
                f"Row {row.number} holds the common factor {quote(row.text)}, and nothing is "
                "evaluated. In MATLAB, print the matrix with mat2str."
            )
    return rows[:start], rows[start:stop], rows[stop:]


def _heads_with_numbers(body: list[Row], enclosed: bool) -> bool:
    """Whether the first row names the columns, although it looks like payoffs."""
    top, rest = body[0], body[1:]
    d = len(rest)
    if d < 2 or len(top.cells) not in (d, d + 1):
        return False
    names, side = top.texts[-d:], [row.texts[0] for row in rest]
    corner = top.texts[0] if len(top.cells) > d else ""
    indented = min(top.cells) > min(rest[0].cells)
    if names == side and all(len(row.cells) > d for row in rest):
        if is_word(corner) and any(map(str.isalpha, corner)) and len(corner) > 1:
            return True
        if not corner and not all(map(is_number, names)):
            return True
        if not corner and indented and not counts(names) and len(set(names)) == d:
            raise ValueError(
                f"Row {top.number}, column {min(rest[0].cells)} is empty. If its row and column "
                "are the types' names, write a word such as “type” there; else write its payoff."
            )
    if not counts(names) or (corner and not is_word(corner)):
        return False
    if not corner and indented and (names == side or are_names(side)):
        return True
    if enclosed or names[0] != "0":
        return False
    # pandas writes 1.0 for every payoff of a table of floats, but 1 in its header.
    decimals = (re.search(r"[.,]\d|\de", cell) for row in rest for cell in row.texts[-d:])
    return all(decimals) and (len(rest[0].cells) == d or names == side or are_names(side))


def _columns(body: list[Row]) -> list[int]:
    """The columns that hold a cell in any row."""
    return sorted({column for row in body for column in row.cells})


def _without(row: Row, column: int) -> Row:
    return Row(row.number, {c: cell for c, cell in row.cells.items() if c != column})


def _is_margin(body: list[Row], column: int, beside: int) -> bool:
    """Whether a column left of the names holds only row numbers, or a word such as "Player 1"."""
    cells = [row.cells[column] for row in body if column in row.cells]
    names = [row.cells.get(beside, "") for row in body]
    return all(map(is_word, names)) and (counts(cells) or (len(cells) == 1 and is_word(cells[0])))


def _is_text_column(top: Row, body: list[Row], columns: list[int]) -> bool:
    """Whether the last column is text under a heading, beside a full square of payoffs."""
    d = len(body)
    if len(columns) <= d or len(top.cells) < d or max(top.cells) > columns[-1]:
        return False
    square = (row.cells.get(column, "") for row in body for column in columns[-d - 1 : -1])
    cells = [row.cells[columns[-1]] for row in body if columns[-1] in row.cells]
    headed = columns[-1] in top.cells or len(cells) == d
    return headed and all(map(is_word, cells)) and all(map(is_payoff, square))


def _without_text_column(
    above: list[Row], body: list[Row], columns: list[int], remarks: Remarks
) -> tuple[list[Row], list[Row]]:
    """Move the last column to the front if it names the rows; else it is comments, and goes."""
    last, top = columns[-1], _without(above[-1], columns[-1])
    side = [row.cells.get(last, "") for row in body]
    body = [_without(row, last) for row in body]
    if len(columns) == len(body) + 1 and all(side) and share_names(top.texts, side):
        body = [Row(row.number, {0: n, **row.cells}) for n, row in zip(side, body, strict=True)]
    else:
        remarks.doubts.append(f"Column {last} was skipped as comments.")
    return [*above[:-1], top], body


def _cut_at_names(row: Row, first: list[str], columns: list[int]) -> Row:
    """A header with another separator than the rows below it, cut into its names."""
    words = re.findall(r"[^\s,;|&]+", row.text[:5000])
    if len(row.cells) < len(first) == len(columns) - 1 and len(set(first)) == len(first):
        names = find_names(words, first)
        if names and len(names) == len(first):
            return Row(row.number, dict(zip(columns[1:], names, strict=True)))
    return row


def _header(
    table: Table, above: list[Row], body: list[Row], first: list[str], width: int
) -> Row | None:
    """The row above the payoffs that names their columns."""
    names = {name.casefold() for name in first if name and not is_number(name)}
    rows = [row for row in reversed(above) if len(row.cells) > 1 or table.enclosed]
    if table.separator == " ":  # "Hawk Dove game" is a title, "payoffs Hawk Dove" is not
        rows = [row for row in rows if not is_caption(row.texts[-1]) or row.texts[-1] in first]
    for row in rows:
        if len(names & {cell.casefold() for cell in row.texts}) > 1:
            return row
    if rows and (table.enclosed or is_header(rows[0], body, first, width, table.separator)):
        return rows[0]
    return None


def _names_rows(first: list[str], header: Row | None, columns: list[int]) -> bool:
    """Whether the first column names or numbers the rows."""
    if are_names(first):
        return True
    d = len(first)
    if len(columns) != d + 1:
        return False
    if header is None:
        return any(map(is_word, first)) and 2 * sum(map(is_number, first)) <= d
    corner = header.texts[0] if len(header.cells) > d else ""
    same = sorted(first) == sorted(header.texts[-d:])
    return same or any(map(is_word, first)) or (counts(first) and corner.lower() in _INDEX_TITLES)
