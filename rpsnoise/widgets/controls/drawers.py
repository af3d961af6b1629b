"""The two drawers above the figures: one for the user's own game, one to keep and share."""

from functools import partial
from html import escape
from urllib.parse import urlsplit

import ipywidgets as ipw

from ...files import scenario as files
from ...files.scenario_link import from_query
from ...model.games.kinds import MatrixGame
from ...pages import PAGES
from ..markup import box, button, html, layout, switch
from .form import Act
from .state import State
from .upload import Upload


class GameDrawer:
    """The payoff editor, which always shows the matrix of the game in use."""

    def __init__(self, state: State, act: Act) -> None:
        from .game_editor import GameEditor

        self._state = state
        self._act = act
        self.editor = GameEditor(on_edit=self._use, on_read=partial(self._use, is_new=True))
        self._note = html("rps-caption")
        self.widget = box("rps-drawer", box("rps-card rps-wide", self._note, self.editor))
        self.show()

    def show(self) -> None:
        game = self._state.scenario.model.game
        self._note.value = ""
        if not isinstance(game, MatrixGame):
            self.editor.set_aside()
            self._note.value = "The game in use has no payoff matrix. A change here replaces it."
        else:
            self.editor.value = game

    def _use(self, game: MatrixGame, is_new: bool = False) -> None:
        self._act(lambda: self._state.edit(game, is_new or not self.editor.in_use))
        self.show()  # the old game again, if the new one was refused


class ShareDrawer:
    """The link, the scenario file and the Python."""

    def __init__(self, state: State, act: Act) -> None:
        self._state = state
        self._link, self._why = html("rps-copyable"), html("rps-caption")
        self._link.value = '<input class="rps-link" readonly aria-label="Link to this page">'
        self._link.value += button("copy", "Copy link")
        self.address = ipw.Text(continuous_update=False, layout=layout())
        self.address.placeholder = "Paste a link here to open it"
        self.upload = Upload(label="Open scenario", limit=files.MOST_BYTES, layout=layout())
        self.python = ipw.Textarea(rows=9, layout=layout())
        self.address.observe(lambda change: act(self._open_link) if change.new else None, "value")
        self.upload.on_msg(lambda _, __, buffers: act(lambda: self._open_file(buffers)))
        save = html("rps-inline", button("scenario", "Save scenario"))
        keep = html("", "<h2>Link and scenario file</h2>"), self._why, self._link, self.address
        head = html("rps-head", "<h2>Copy as Python</h2>" + button("copy", "Copy Python"))
        self.widget = box(
            "rps-drawer",
            box("rps-card", *keep, box("rps-buttons", save, self.upload)),
            box("rps-card rps-python", head, self.python),
        )

    def show(self, obstacle: str, python: str) -> None:
        """`obstacle` says why there is no link, if there is none."""
        switch(self._link, hidden=bool(obstacle))
        self._why.value = (
            f"There is no link: {escape(obstacle)}."
            if obstacle
            else "Both bring back these settings and this seed. How many runs a panel affords "
            "depends on the computer, so simulated numbers agree only within their errors. The "
            "Python names the runs."
        )
        self.python.value = python

    def _open_link(self) -> None:
        text, self.address.value = self.address.value.strip(), ""
        try:
            link = urlsplit(text)
            page = link.path.rpartition("/")[2].removesuffix(".ipynb")
            found = from_query(link.query, page if page in PAGES else self._state.scenario.page)
            if found is None:
                raise ValueError("it holds no settings")
        except ValueError as error:
            raise ValueError(f"The link was not opened: {error}") from None
        self._state.load(found)

    def _open_file(self, buffers: list[memoryview]) -> None:
        try:
            if not buffers:
                raise ValueError("the browser could not read it")
            found = files.loads(bytes(buffers[0]))
        except ValueError as error:
            raise ValueError(f"The file was not opened: {error}") from None
        self._state.load(found)
