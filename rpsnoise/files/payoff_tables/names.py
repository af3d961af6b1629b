"""The names of a table's types, and which column belongs to which row."""

import re

from .cells import is_number, quote
from .rows import Remarks, Row, Square, are_names, counts, is_caption

LONGEST_NAME = 100

# What pandas, R, MATLAB, Excel and polars call rows and columns that have no names.
_AUTOMATIC = ("{}", "V{}", "X{}", "[,{}]", "[{},]", "Var{}", "Column{}", "Column {}", "column_{}")


def is_header(row: Row, body: list[Row], first: list[str], width: int, separator: str) -> bool:
    """Whether a row of text above the payoffs is meant as names, and not as a title."""
    cells, d = row.texts, len(body)
    if _automatic(cells[-d:]):
        return True
    if separator != " ":
        captions = [is_caption(cell) for cell in cells]
        if any(captions[-d:]) and not all(captions) and " " in cells[captions.index(True)]:
            return False
        apart = body[0].number - row.number > 1 or any(cell.count(" ") > 1 for cell in cells)
        return len(cells) in (d, width) or not (apart or any(captions))
    if len(cells) not in (d, width):
        return False
    if are_names(first):
        return share_names(cells, first) > is_caption(row.text)
    if min(row.cells) > 1:
        return True
    sentence = re.fullmatch(r"[A-Z][a-z]+(?: [a-z]{2,})+", row.text)
    return not (sentence or is_caption(row.text) or any(map(is_number, cells)))


def share_names(cells: list[str], names: list[str]) -> int:
    """How many of the cells are one of the names, or short or long for one."""
    return sum(any(_related(cell, name) for name in names) for cell in cells[: 2 * len(names)])


def match_names(header: Row | None, square: Square, side: int | None, remarks: Remarks) -> Square:
    """The square with the names from `header` and the column `side`, in the order of its rows."""
    body, columns = square.rows, square.columns
    labels, order = _match(header, body, columns, side)
    if header is not None and order != sorted(order):
        if list(header.cells)[-len(columns) :] != columns or is_caption(header.texts[0]):
            raise ValueError(
                f"Row {header.number} is ambiguous: it lists the types in another order than the "
                "rows. If it names the columns, start it with an empty cell or an indent; "
                "if it is a title, delete it."
            )
        remarks.doubts.append("The columns were put in the order of the rows, by their names.")
    return Square(body, [columns[i] for i in order], labels)


def _match(
    header: Row | None, body: list[Row], columns: list[int], name_column: int | None
) -> tuple[list[str] | None, list[int]]:
    """The types' names, if any, and for each type the index of its column."""
    d = len(body)
    order, side, top = list(range(d)), None, None
    if name_column is not None:
        side = checked_names([(r.number, name_column, r.cells.get(name_column, "")) for r in body])
    if header is None:
        return (None if side is None or _automatic(side) else side), order
    cells = list(header.cells.items())
    if len(cells) < d or (len(cells) > d and cells[-d - 1][0] >= columns[0]):
        odd = min(({c for c in header.cells if c >= columns[0]} ^ set(columns)), default=columns[0])
        raise ValueError(
            f"Row {header.number}, column {odd}: the names in this row do not fit the {d} columns "
            "of payoffs. Give each column one name, or delete the row if it is a title."
        )
    top = checked_names([(header.number, column, cell) for column, cell in cells[-d:]])
    if side == top:
        return (None if counts(top) else top), order
    if side is None or (_automatic(side) and set(side) != set(top)):
        if _automatic(top):
            return None, order
        if side is None or not _automatic(sorted(top, key=lambda name: (len(name), name))):
            return top, order  # but V2, V1 over rows 1, 2 is a mismatch
    for key in (str, _key):
        place = {key(name): i for i, name in enumerate(top)}
        if len(place) == d and set(place) == set(map(key, side)):
            return side, [place[key(name)] for name in side]
    if _automatic(top):
        return side, order
    for i, name in enumerate(top):
        likeness = [_related(name, other) for other in side]
        if not 0 < likeness[i] == max(likeness):
            raise ValueError(
                f"Row {header.number}, column {cells[i - d][0]} is named {quote(name)}, but row "
                f"{body[i].number} is named {quote(side[i])}. Rows and columns are the same types: "
                "give them the same names, or delete one set of names."
            )
    return side, order


def checked_names(places: list[tuple[int, int, str]]) -> list[str]:
    """The names, each given with its row and column, unless one is unfit or repeated."""
    names: list[str] = []
    for row, column, name in places:
        if fault := name_fault(name, names):
            raise ValueError(f"Row {row}, column {column} {fault}.")
        names.append(name)
    return names


def name_fault(name: str, others: list[str]) -> str:
    """What is wrong with a name, to follow its place in a sentence; or nothing."""
    if not name:
        return "is empty, but every type needs a name"
    if len(name) > LONGEST_NAME:
        return f"holds a name of more than {LONGEST_NAME} characters"
    if re.search(r"[\x00-\x1f\x7f-\x9f]", name):
        return "holds a name with control characters"
    return f"repeats the name {quote(name)}" if name in others else ""


def _automatic(names: list[str]) -> bool:
    return any(counts(names, spelling) for spelling in _AUTOMATIC)


def _key(name: str) -> str:
    """The name without "vs", and without the differences that R's make.names brings."""
    name = re.sub(r"^(?:(?:vs|versus|against)\b|x(?=[\d.]))", "", name.casefold())
    return re.sub(r"[\W_]", "", name) or name


def _related(one: str, other: str) -> int:
    """2 for the same name, 1 if one shortens the other (C for Cooperate, TFT), else 0."""
    one, other = sorted((one[:LONGEST_NAME], other[:LONGEST_NAME]), key=len)
    initials = "".join(word[0] for word in re.findall(r"\w+", other.casefold()))
    short, long = _key(one), _key(other)
    return 2 if short == long else int(long.startswith(short) or short == initials)
