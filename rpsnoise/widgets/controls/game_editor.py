"""Your own game: a payoff grid with names, a paste box and a file upload."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from html import escape
from itertools import count
from typing import Any

import ipywidgets as ipw

from ...files.payoff_tables.cells import parse_cell, quote, tidy
from ...files.payoff_tables.names import name_fault
from ...files.payoff_tables.reader import MOST_BYTES, Reading, read_bytes, read_text
from ...model.fingerprint import game_recipe
from ...model.games.cells import names_in
from ...model.games.kinds import MOST_TYPES, MatrixGame, rock_scissors_paper
from .. import static
from ..markup import box, close_widgets, html, layout, make, switch
from .payoff_grid import NAME, PayoffGrid, Place, describe
from .shelf import same_table
from .upload import Upload

_HINT = (
    "What each row’s type earns: a number, a fraction, or a formula such as b-c or (1+s)/3. "
    "Each letter gets a slider."
)
_PERHAPS_SEVERAL = re.compile(r"[-−]?\d{1,3}(( |, ?)\d{3}){2,}|[-−]?\d{1,3} \d{3}")
_MOST_FAULTS_SHOWN = 3
_FIRST_VALUE = 1.0
"""Of a parameter that the user has just introduced."""


class _StyledUpload(Upload):
    """The editor's only widget that can carry a style sheet."""

    _css = static.read("game_editor.css")


class GameEditor(ipw.VBox):
    """Edits `value`, a MatrixGame, which the user can change only to another valid game.

    `on_edit` gets each game that the user makes, or `on_read` if it is a whole new table. They may
    turn one down by setting `value` again, or by `set_aside`.

    An entry that cannot be used stays in its box as a draft, marked and explained, until it is
    mended or another game is set.
    """

    def __init__(
        self,
        value: MatrixGame | None = None,
        on_edit: Callable[[MatrixGame], None] = lambda game: None,
        on_read: Callable[[MatrixGame], None] | None = None,
    ) -> None:
        super().__init__(layout=layout())
        self._on_edit, self._on_read = on_edit, on_read or on_edit
        self.in_use = True
        """Whether `value` is the page's game."""
        self._drafts: dict[Place, str] = {}
        self._faults: dict[Place, str] = {}
        self._history: list[tuple[MatrixGame, bool]] = []
        """Earlier games, each with whether a whole table replaced it."""
        self.grid = PayoffGrid(self._type, self._remove_type)
        self.add_button = self._button("Add a type", self._add_type)
        self.undo_button = self._button("Undo", self._undo)
        self.read_button = self._button("Use this table", self._paste)
        self.paste_box = make(
            ipw.Textarea,
            "rps-game-paste",
            description="Paste a payoff table",
            placeholder="Or paste a table or matrix:\nHawk  (V-C)/2  V\nDove  0        V/2",
            rows=4,
            continuous_update=False,
        )
        self.upload = make(_StyledUpload, limit=MOST_BYTES)
        self.upload.on_msg(self._uploaded)
        self.grid_message, self.table_message = make(ipw.HTML), make(ipw.HTML)
        limit = f"CSV, text, LaTeX, R, xlsx, ods, npy or Gambit, up to {MOST_BYTES // 10**6} MB."
        self.children = [
            html("rps-game-hint", _HINT),
            *self.grid.widgets,
            self.grid_message,
            box("rps-game-row", self.add_button, self.undo_button),
            self.paste_box,
            box("rps-game-row", self.read_button, self.upload),
            html("rps-game-hint", limit),
            self.table_message,
        ]
        self.add_class("rps-game")
        self._value = rock_scissors_paper() if value is None else value
        _say(self.table_message, [])
        self._draw()

    @property
    def value(self) -> MatrixGame:
        """The game in the grid.

        It is no trait, since a trait would miss a new formula that gives the same payoffs.
        """
        return self._value

    @value.setter
    def value(self, game: MatrixGame) -> None:
        old, self._value, self.in_use = self._value, game, True
        if not same_table(game, old):  # the drafts outlive a move of a parameter's slider
            self._drafts, self._faults, self._history = {}, {}, []
            _say(self.table_message, [])
            self._draw()

    def set_aside(self) -> None:
        """The page has a game without a table. Any entry brings this one back."""
        self.in_use = False
        _say(self.table_message, [])

    def close(self) -> None:
        """Close the editor and every widget in it."""
        if self.comm:
            super().close()
            close_widgets(self)

    def _button(self, text: str, action: Callable[[], None]) -> ipw.Button:
        button = make(ipw.Button, description=text)
        button.on_click(lambda _: action())
        return button

    def _draw(self) -> None:
        self.grid.draw(self.value, self._drafts, self._faults)
        self.add_button.disabled = self.value.n_types == MOST_TYPES
        self.undo_button.disabled = not self._history
        faults = [f"{describe(place)} {fault}." for place, fault in self._faults.items()]
        if faults:  # the newest is last, and must not be the one left out
            faults = [*faults[-_MOST_FAULTS_SHOWN:], "The game keeps what it had there."]
        _say(self.grid_message, faults, alert=True)

    def _commit(self, game: MatrixGame, is_read: bool = False, undoing: bool = False) -> None:
        if (is_other := game_recipe(game) != game_recipe(self.value)) or not self.in_use:
            self._history += [(self.value, is_read)] * (is_other and not undoing)
            self._value = game
            _say(self.table_message, [])
            (self._on_read if is_read else self._on_edit)(game)
        self._draw()

    def _type(self, place: Place, text: str) -> None:
        """Fill a cell; or from there on as many as a spreadsheet has copied."""
        block = {
            Place(place.row + i, place.column + j): cell
            for i, line in enumerate(text.strip("\r\n").splitlines() or [""])
            for j, cell in enumerate(line.split("\t"))
        }
        if max(map(max, block)) < self.value.n_types:
            self._drafts = {k: v for k, v in self._drafts.items() if k not in block} | block
            return self._use_drafts()
        self.paste_box.value = text
        self._draw()
        sentence = f"{describe(place)} has no room for the {len(block)} pasted cells."
        advice = "They are in the box below: as a whole game, click “Use this table”."
        _say(self.grid_message, [sentence, advice], alert=True)

    def _use_drafts(self) -> None:
        """Use every draft that is valid. The other payoffs are copied, never read from the grid."""
        self._faults = {}
        game, labels = self.value, self._drafted_labels()
        for place, draft in self._drafts.items():
            if place.column == NAME:
                continue
            try:
                if _PERHAPS_SEVERAL.fullmatch(draft.strip()):
                    raise ValueError("may be one payoff or several: write one without separators")
                cell = parse_cell(draft)
            except ValueError as error:
                self._faults[place] = str(error)
                continue
            cells = game.cells
            cells[place.row][place.column] = cell
            try:
                game = _rewritten(game, cells, game.labels)
            except ValueError as error:
                self._faults[place] = f"holds {quote(draft.strip())}, but {error}"
        if labels != list(game.labels):
            game = _rewritten(game, game.cells, labels)
        self._drafts = {
            place: text for place, text in self._drafts.items() if place in self._faults
        }
        new = {k: v for k, v in game.parameters.items() if k not in self.value.parameters}
        self._commit(game)
        if new and self.value is game:
            _say(self.table_message, [f"New among the sliders: {_values(new)}."])

    def _drafted_labels(self) -> list[str]:
        """The names with all their drafts at once, so that two can be swapped; notes the faults."""
        labels = list(self.value.labels)
        places = [place for place in self._drafts if place.column == NAME]
        for place in places:
            labels[place.row] = " ".join(tidy(self._drafts[place]).split())
        for place in places:
            others = labels[: place.row] + labels[place.row + 1 :]
            if fault := name_fault(labels[place.row], others):
                self._faults[place] = fault
        for place in self._faults:
            labels[place.row] = self.value.labels[place.row]
        if len(set(labels)) < len(labels):  # a name was taken from a row that has to keep it
            for place in places:
                self._faults.setdefault(place, "has to wait until the other names are mended")
            return list(self.value.labels)
        return labels

    def _add_type(self) -> None:
        game = self.value
        if game.n_types < MOST_TYPES:
            names = (f"Type {number}" for number in count(game.n_types + 1))
            name = next(name for name in names if name not in game.labels)
            cells = [[*row, 0.0] for row in game.cells]
            self._commit(_rewritten(game, [*cells, [0.0] * len(cells[0])], [*game.labels, name]))
            self.grid.first_row.value = self.grid.first_row.max

    def _remove_type(self, gone: int) -> None:
        game, cells = self.value, self.value.cells
        kept = [i for i in range(game.n_types) if i != gone]
        if len(kept) < 2:
            return

        def moved_up(texts: dict[Place, str]) -> dict[Place, str]:
            return {
                Place(i - (i > gone), j - (j > gone)): text
                for (i, j), text in texts.items()
                if gone not in (i, j)
            }

        self._drafts, self._faults = moved_up(self._drafts), moved_up(self._faults)
        cells = [[cells[i][j] for j in kept] for i in kept]
        self._commit(_rewritten(game, cells, [game.labels[i] for i in kept]))

    def _undo(self) -> None:
        """Bring back the last table. The sliders stay where they are, if that table allows."""
        if self._history:
            (game, was_read), self._drafts, self._faults = self._history.pop(), {}, {}
            with suppress(ValueError):
                now = self.value.parameters
                game = game.replace(**{name: now[name] for name in game.parameters if name in now})
            self._commit(game, was_read, undoing=True)

    def _paste(self) -> None:
        self._read(
            "the table",
            lambda: read_text(self.paste_box.value, self.value.parameters, _FIRST_VALUE),
        )

    def _uploaded(self, _: Upload, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if "cells" in message:  # A box would have dropped the line breaks of this paste.
            return self._type(self.grid.place_of(message["box"]), message["cells"])

        def read() -> Reading:
            if message.get("failed"):
                raise ValueError("The browser could not open it.")
            return read_bytes(b"".join(buffers), self.value.parameters, _FIRST_VALUE)

        self._read(quote(str(message.get("name"))), read)

    def _read(self, source: str, read: Callable[[], Reading]) -> None:
        try:
            game, notes, doubts = read()
        except ValueError as error:
            sentences = [f"Could not read {source}.", str(error), "The game is unchanged."]
            _say(self.table_message, sentences, alert=True)
            return
        self._drafts, self._faults = {}, {}
        self._commit(game, is_read=True)
        if self.in_use and same_table(self.value, game):  # else the page has turned it down
            values = f", with {_values(game.parameters)}" if game.parameters else ""
            done = [f"Read {game.n_types} types from {source}{values}.", *notes]
            _say(self.table_message, done, doubts=doubts)


def _rewritten(
    game: MatrixGame, cells: list[list[float | str]], labels: Sequence[str]
) -> MatrixGame:
    """A game with other cells, whose parameters keep their values. New ones get a first value."""
    old = game.parameters
    names = names_in(cells, old)
    try:
        return MatrixGame(cells, labels, {name: old.get(name, _FIRST_VALUE) for name in names})
    except ValueError:  # as for 1/(1-q) or 1/(a-b), with every value at 1
        spread = {name: old.get(name, _FIRST_VALUE / (2 + i)) for i, name in enumerate(names)}
        return MatrixGame(cells, labels, spread)


def _values(parameters: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in parameters.items())


def _say(
    widget: ipw.HTML, sentences: Iterable[str], alert: bool = False, doubts: Sequence[str] = ()
) -> None:
    text = escape(tidy(" ".join(sentences)))
    if doubts:
        text += f"<br><b>Please check.</b> {escape(tidy(' '.join(doubts)))}"
    role = "alert" if alert else "status"
    widget.value = text and f'<div class="rps-game-message" role="{role}">{text}</div>'
    switch(widget, hidden=not text)
