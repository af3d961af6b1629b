"""Telling whether two models are the same in every respect, at this moment."""

import hashlib
from collections.abc import Iterator

from .games.catalogue import catalogue_name
from .games.kinds import FunctionGame, Game, GroupGame, MatrixGame
from .games.repeated import RepeatedGame
from .inputs.parameters import Parameters
from .model import Model
from .settings import game_settings, model_settings
from .user.changes import Watch


def game_digest(game: Game) -> str:
    """A short digest of the payoffs of a matrix or group game. Checkpoints store it."""
    return hashlib.sha256(game.data.table.astype("<f8").tobytes()).hexdigest()[:16]


def game_recipe(game: Game) -> tuple[object, ...] | None:
    """Plain data that determines a game, and all that `replace` can make of it.

    None if a user's own function is involved.
    """
    settings = tuple((name, float(value)) for name, value in game_settings(game).items())
    if isinstance(game, RepeatedGame):
        strategies = tuple(tuple(map(float, chances)) for chances in game.strategies.values())
        return "repeated", game.labels, settings, strategies, game_recipe(game.one_round)
    if isinstance(game, MatrixGame):
        formulas = tuple(map(tuple, game.cells)) if game.parameters else ()
        return "matrix", game.labels, settings, game_digest(game), formulas
    if (name := catalogue_name(game)) is not None and game.parameters:
        return "catalogue", name, settings
    return None


def watched_functions(model: Model) -> Iterator[tuple[str, Watch, Parameters]]:
    """The functions that the rates call: whose each is, its watch, and its parameters."""
    if isinstance(model.game, FunctionGame):
        yield "game", model.game.watch, model.game.parameters
    if model.rule.watch is not None:
        yield "rule", model.rule.watch, model.rule.parameters


def fingerprint(model: Model) -> str:
    """A key under which to keep a model's results.

    Equal models can differ in their parameters, and a user's function follows its variables; the
    fingerprint follows both. With a user's function it holds within one process only.
    """
    game = model.game
    settings = {name: float(value) for name, value in model_settings(model).items()}
    parts: list[object] = [game.labels, game.data.kind, game_digest(game), settings]
    parts += [type(model.rule).__name__, model.self_interaction, model.mutation]
    if isinstance(game, GroupGame) and game_recipe(game) is None and game.watch is not None:
        parts.append(id(game.watch.user.function))
    parts.append(game_recipe(game))
    for _, watch, parameters in watched_functions(model):
        parts += [id(watch.user.function), watch.values(parameters).tobytes(), watch.variables()]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
