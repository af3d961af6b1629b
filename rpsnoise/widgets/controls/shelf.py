"""The games of the menu, each as the user last left it."""

from typing import Any

from ...analysis.sweep_result import differ_in_parameters_only
from ...files.scenario import OWN_GAME, Scenario, game_name
from ...model.games.catalogue import catalogue
from ...model.games.kinds import Game, MatrixGame
from ...model.naming import short


def same_table(one: Game, other: Game) -> bool:
    """Whether two games are written alike, whatever the values of their parameters."""
    if isinstance(one, MatrixGame) and isinstance(other, MatrixGame):
        return one is other or (one.labels, one.cells) == (other.labels, other.cells)
    return differ_in_parameters_only(one, other)


class Shelf:
    """The catalogue, and every game that the user has brought: a new one displaces no other."""

    def __init__(self) -> None:
        self.games: dict[str, Game] = dict(catalogue)
        self.views: dict[str, dict[str, Any]] = {}
        """The settings that belong to a game, and come back with it."""
        self.chosen = ""

    @property
    def _own(self) -> list[str]:
        return [name for name in self.games if name not in catalogue]

    def put(self, scenario: Scenario, place: str = "") -> None:
        """Choose the scenario's game. `place` names the game of which it is a later state."""
        game, own = scenario.model.game, self._own
        if (name := game_name(game)) == OWN_GAME:
            alike = (each for each in own if same_table(self.games[each], game))
            new = f"{OWN_GAME} {len(own) + 1}" if own else OWN_GAME
            name = place if place in own else next(alike, new)
        self.chosen, self.games[name] = name, game
        self.views[name] = {key: getattr(scenario, key) for key in ("start", "face", "ranges")}

    def title(self, name: str) -> str:
        """What the menu calls a game."""
        if name in catalogue:
            return name[0].upper() + name[1:]
        if len(own := self._own) == 1:
            return "Your own game"
        return f"Own game {own.index(name) + 1}: {short(', '.join(self.games[name].labels), 24)}"
