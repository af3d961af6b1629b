"""The boxes of the payoff grid: a window on the game, so that 200 types cost no more than six."""

from collections.abc import Callable, Container
from fractions import Fraction
from functools import partial
from html import escape
from typing import NamedTuple

import ipywidgets as ipw
from traitlets import Bunch

from ...model.games.kinds import MatrixGame
from ..markup import box, html, make, switch

WINDOW = 6
NAME = -1  # the column of a place that is a type's name


class Place(NamedTuple):
    """A cell of the game, or of the window on it."""

    row: int
    column: int


def show_cell(value: float | str) -> str:
    """A formula, a short decimal or fraction, or else twelve digits. The game keeps every digit."""
    if isinstance(value, str):
        return value
    text = f"{value:.12g}"
    if len(text) > 8:
        fraction = Fraction(value).limit_denominator(999)
        if abs(fraction - value) <= 1e-14 * abs(value) and len(str(fraction)) < len(text):
            return str(fraction)
    return text


class PayoffGrid:
    """Shows a game and reports what is typed; the editor decides what that means."""

    def __init__(
        self, on_type: Callable[[Place, str], None], on_remove: Callable[[int], None]
    ) -> None:
        self._on_type, self._on_remove = on_type, on_remove
        self._drawing, self._size = False, 0
        self._shown: tuple[MatrixGame, dict[Place, str], Container[Place]] | None = None
        # Boxes are made when first needed and then reused, keyed by their place in the window.
        self.boxes: dict[tuple[int, int], ipw.Text] = {}
        self.removers: list[ipw.Button] = []
        self._heads: list[ipw.HTML] = []
        self._corner = html("rps-game-head", "against")
        self.first_row, self.first_column = (
            make(ipw.BoundedIntText, value=1, min=1, description=f"From {what}")
            for what in ("row", "column")
        )
        for pager in (self.first_row, self.first_column):
            pager.observe(self._page, "value")
        self._count = html("rps-game-hint")
        self._pagers = box("rps-game-pagers", self.first_row, self.first_column, self._count)
        self._grid = make(ipw.GridBox, "rps-game-grid", layout=ipw.Layout())
        self.widgets = [self._pagers, self._grid]

    def draw(self, game: MatrixGame, drafts: dict[Place, str], faults: Container[Place]) -> None:
        """Show the game, with the user's drafts in place of its entries. Only changes are sent."""
        self._shown, self._drawing = (game, drafts, faults), True
        try:
            size, cells = min(game.n_types, WINDOW), game.cells
            self._resize(size)
            self.first_row.max = self.first_column.max = game.n_types - size + 1
            self._count.value = f"{size} of {game.n_types} types are in view."
            switch(self._pagers, hidden=game.n_types <= WINDOW)
            for i in range(size):
                row = self._place(i, NAME).row
                self._heads[i].value = escape(game.labels[self._place(0, i).column])
                self.removers[i].tooltip = f"Remove {game.labels[row]}"
                self.removers[i].disabled = game.n_types == 2
                for j in range(NAME, size):
                    field, place = self.boxes[i, j], self._place(i, j)
                    entry = game.labels[row] if j == NAME else show_cell(cells[row][place.column])
                    field.value = drafts.get(place, entry)
                    field.description = describe(place)
                    switch(field, wrong=place in faults)
        finally:
            self._drawing = False

    def place_of(self, box: int) -> Place:
        """The cell of the game in a box of the window. The boxes are counted row after row."""
        i, j = divmod(box, self._size + 1)
        return self._place(i, j + NAME)

    def _place(self, i: int, j: int) -> Place:
        """The cell of the game that is in row i and column j of the window."""
        column = NAME if j == NAME else j + self.first_column.value - 1
        return Place(i + self.first_row.value - 1, column)

    def _resize(self, size: int) -> None:
        if size == self._size:
            return
        self._size = size
        for i in range(len(self._heads), size):
            self._heads.append(html("rps-game-head"))
            self.removers.append(make(ipw.Button, "rps-game-remove", description="×"))
            self.removers[i].on_click(partial(self._remove, i))
        children = [self._corner, *self._heads[:size]]
        for i in range(size):
            for j in range(NAME, size):
                if (i, j) not in self.boxes:
                    css = "rps-game-name" if j == NAME else "rps-game-payoff"
                    self.boxes[i, j] = make(ipw.Text, css, continuous_update=False)
                    self.boxes[i, j].observe(partial(self._typed, i, j), "value")
                children.append(self.boxes[i, j])
            children.append(self.removers[i])
        self._grid.layout.grid_template_columns = (
            f"minmax(5.2em, 10em) repeat({size}, minmax(3.2em, 10em)) 24px"
        )
        self._grid.children = children

    def _typed(self, i: int, j: int, change: Bunch) -> None:
        if not self._drawing:
            self._on_type(self._place(i, j), change.new)

    def _remove(self, i: int, _: ipw.Button) -> None:
        self._on_remove(self._place(i, NAME).row)

    def _page(self, _: Bunch) -> None:
        if self._shown and not self._drawing:
            self.draw(*self._shown)


def describe(place: Place) -> str:
    """A place as messages and screen readers name it."""
    row, column = place
    return f"The name in row {row + 1}" if column == NAME else f"Row {row + 1}, column {column + 1}"
