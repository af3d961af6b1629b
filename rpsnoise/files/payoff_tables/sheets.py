"""What xlsx and ods files share: sheets of cells, read within limits of size."""

from typing import NamedTuple

from .rows import MOST_CELLS, Row

_MOST_VISITS = 3_000_000  # of cells and rows, the empty ones included


class Sheet(NamedTuple):
    """A visible sheet that is not empty. The active one is on screen when the file opens."""

    name: str
    rows: list[Row]
    active: bool
    doubts: tuple[str, ...] = ()


class Refused(ValueError):
    """A refusal with a message of our own, unlike the ValueErrors of the libraries."""


class Budget:
    """A small file can describe a vast sheet, so the work is counted."""

    def __init__(self) -> None:
        self.visits = self.cells = 0

    def spend(self, visits: int, cells: int = 0) -> None:
        """Count places that were looked at and cells that were kept; refuse too many."""
        self.visits += visits
        self.cells += cells
        if self.visits > _MOST_VISITS or self.cells > MOST_CELLS:
            raise Refused("The workbook is too large: copy the game into a new one.")
