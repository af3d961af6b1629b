"""The cells of a table with their places, as every format hands them on."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .cells import is_number, is_word, quote

MOST_CELLS = 200_000

_CAPTION = re.compile(
    r"^[#%] |[:=]$|\w: (?![-\d.]++$)| = "
    r"|\b(?:pay-?offs?|matrix|table|figure|games?|dilemma|source|notes?)\b",
    re.IGNORECASE,
)


class Row(NamedTuple):
    """Rows and columns count from 1, as in the user's editor or spreadsheet."""

    number: int
    cells: dict[int, str]
    """The cells that are not empty, by column, from left to right."""

    @property
    def texts(self) -> list[str]:
        return list(self.cells.values())

    @property
    def text(self) -> str:
        return " ".join(self.cells.values())


class Table(NamedTuple):
    """Rows that are not empty, before titles, names and payoffs are told apart."""

    rows: list[Row]
    separator: str = ""
    """With a space, a row of cells may as well be a sentence."""
    enclosed: bool = False
    """In brackets, no row is a title or a footnote."""
    of_pairs: bool = False
    skipped: str = ""
    """Text outside the brackets that was passed over."""
    lines: Sequence[str] = ()
    """The rows before they were cut, if their separator was a guess."""


class Square(NamedTuple):
    """The cells that hold the payoffs, with the columns in the order of the rows."""

    rows: list[Row]
    columns: list[int]
    labels: list[str] | None = None
    semicolons: bool = False
    """Whether semicolons separate the cells, as in countries that write 1.250 for 1250."""
    formulas: bool = False
    """Whether a cell may be a formula."""
    of_pairs: bool = False
    """Whether the format is made for pairs, so that 3,0 cannot be a decimal."""

    @property
    def cells(self) -> list[list[str]]:
        return [[row.cells.get(column, "") for column in self.columns] for row in self.rows]

    def place(self, i: int, j: int) -> str:
        """Where the payoff of type i against type j stands in the user's table."""
        return f"Row {self.rows[i].number}, column {self.columns[j]}"

    def quoted(self, i: int, j: int) -> str:
        """The start of a sentence on that payoff, with its place and its text."""
        return f"{self.place(i, j)} holds {quote(self.rows[i].cells[self.columns[j]])}"


@dataclass
class Remarks:
    """What the user should know about a reading."""

    notes: list[str] = field(default_factory=list)
    """Decisions that cannot have changed the game. Only pages show them."""
    doubts: list[str] = field(default_factory=list)
    """Guesses, skips and reorderings that could have. In Python they are warnings."""


def make_row(number: int, cells: Iterable[str]) -> Row:
    """A row of trimmed cells."""
    filled = ((column, cell) for column, cell in enumerate(cells, 1) if cell and not cell.isspace())
    return Row(number, {column: _trimmed(cell) for column, cell in filled})


def _trimmed(cell: str) -> str:
    """One spelling for spaces and accents. Composing a long run of accents takes quadratic time."""
    cell = " ".join(cell.split())
    return unicodedata.normalize("NFC", cell) if len(cell) < 1000 else cell


def make_rows(lines: Iterable[Iterable[str]]) -> list[Row]:
    """The numbered rows that are not empty."""
    rows = (make_row(number, cells) for number, cells in enumerate(lines, 1) if cells)
    return [row for row in rows if row.cells]


def is_caption(text: str) -> bool:
    """Whether text is worded like a title or a footnote."""
    return _CAPTION.search(text) is not None


def counts(cells: Sequence[str], spelling: str = "{}") -> bool:
    """Whether the cells count up from 0 or 1, as the row numbers of pandas and R do."""
    return len(cells) > 1 and any(
        all(cell == spelling.format(i) for i, cell in enumerate(cells, first)) for first in (0, 1)
    )


def are_names(cells: Sequence[str]) -> bool:
    """Whether a row or column is names, and not payoffs of which one is mistyped."""
    words = sum(map(is_word, cells))
    return words > 0 and 2 * sum(not is_number(cell) for cell in cells) > len(cells)
