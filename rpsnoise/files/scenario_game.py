"""A game as the plain values that scenarios and links hold."""

from collections.abc import Mapping
from typing import Any

from ..model.games.catalogue import catalogue, catalogue_name
from ..model.games.kinds import Game, MatrixGame
from ..model.games.repeated import RepeatedGame, repeated_game
from ..model.inputs import checks
from ..model.settings import game_settings

Fields = Mapping[str, Any]
"""Settings by their keys, as JSON can hold them. What comes from a file is not yet checked."""

PAPER_GAME, OWN_GAME, REPEATED_GAME = "rock-scissors-paper", "own", "repeated"
GAME_KEYS = ("game", "s", "labels", "matrix", "strategies", "parameters")
"""`s` is version 1's only parameter, and is still read."""


def game_name(game: Game) -> str:
    """The game's name in the catalogue, whatever the values of its parameters; or "own"."""
    name = catalogue_name(game)
    if name is None:
        return OWN_GAME
    # Numbers that happen to equal a classic game have none of its parameters.
    typed = isinstance(game, MatrixGame) and not game.parameters and catalogue[name].parameters
    return OWN_GAME if typed else name


def game_to_fields(game: Game) -> dict[str, Any]:
    """The game under `GAME_KEYS`; ValueError if it is the user's Python code."""
    fields: dict[str, Any] = {"game": game_name(game)}
    if isinstance(game, RepeatedGame):
        fields = {"game": REPEATED_GAME, "labels": list(game.labels)}
        fields |= {"strategies": list(game.strategies.values()), "matrix": game.one_round.cells}
    elif fields["game"] == OWN_GAME:
        if not isinstance(game, MatrixGame):
            raise ValueError("this game is Python code, which a link or a file cannot hold")
        fields |= {"labels": list(game.labels), "matrix": game.cells}
    # Defaults are written too, so that a scenario does not depend on the catalogue's.
    return fields | ({"parameters": settings} if (settings := game_settings(game)) else {})


def game_from_fields(fields: Fields) -> Game:
    """The inverse of `game_to_fields`. A classic game's missing parameters take their defaults."""
    kinds = [*catalogue, OWN_GAME, REPEATED_GAME]
    implied = OWN_GAME if "matrix" in fields else PAPER_GAME
    implied = REPEATED_GAME if "strategies" in fields else implied
    name = checks.choice("game", fields.get("game", implied), kinds)
    parameters = fields.get("parameters", {})
    if not isinstance(parameters, dict):
        raise ValueError(f'parameters must be like {{"b": 3}}, not {parameters!r:.40}')
    if name == PAPER_GAME and "s" in fields:
        if "s" in parameters:
            raise ValueError("it gives s more than once")
        parameters = parameters | {"s": fields["s"]}
    game: Game
    if name == OWN_GAME:
        game = MatrixGame(fields.get("matrix", ()), fields.get("labels"), parameters)
    elif name == REPEATED_GAME:
        game = _repeated(fields, dict(parameters))
    else:
        game = catalogue[name].replace(**parameters)
    "".join(game.labels).encode()  # half a surrogate pair cannot be sent to a browser
    return game


def _repeated(fields: Fields, parameters: dict[str, Any]) -> Game:
    labels, strategies = fields.get("labels"), fields.get("strategies")
    if not (isinstance(labels, list) and isinstance(strategies, list)) or (
        len(labels) != len(strategies)
    ):
        raise ValueError("a repeated game needs labels, and one row of strategies for each")
    error, rounds = parameters.pop("error", 0.0), parameters.pop("rounds", None)
    one_round = MatrixGame(fields.get("matrix", ()), parameters=parameters)
    named = [{label: chances} for label, chances in zip(labels, strategies, strict=True)]
    return repeated_game(named, one_round, error, rounds)
