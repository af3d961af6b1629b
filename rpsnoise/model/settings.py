"""The numeric settings of a model by name, and which part of the model a name belongs to.

The game and the rule may both have a parameter of the same name. Those two are then called
"game.w" and "rule.w", and the bare name is refused.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from .games.kinds import Game, GroupGame
from .games.repeated import RepeatedGame
from .inputs import checks
from .rules.base import Rule

if TYPE_CHECKING:
    from .model import Model


def game_settings(game: Game) -> dict[str, float]:
    """A game's parameters, and the size of its groups: the numbers that `game.replace` takes."""
    size = {"group_size": game.group_size} if isinstance(game, GroupGame) else {}
    return game.parameters | size


def model_settings(model: "Model") -> dict[str, float]:
    """The numbers of the game, then of the rule, then N and mu, as `model.replace` names them."""
    of_game, of_rule = game_settings(model.game), model.rule.parameters
    settings = {f"game.{name}" if name in of_rule else name: of_game[name] for name in of_game}
    settings |= {f"rule.{name}" if name in of_game else name: of_rule[name] for name in of_rule}
    return settings | {"N": model.N, "mu": model.mu}


class Changes(NamedTuple):
    """New values of parameters, by their owner."""

    game: dict[str, float]
    rule: dict[str, float]


def by_owner(changes: Mapping[str, Any], game: Game, rule: Rule) -> Changes:
    """Sort new values of parameters into the game's and the rule's."""
    names = {"game": list(game_settings(game)), "rule": list(rule.parameters)}
    if isinstance(game, RepeatedGame):
        names["game"].append("rounds")
    found: dict[str, dict[str, float]] = {"game": {}, "rule": {}}
    for key, value in changes.items():
        prefix, _, name = key.rpartition(".")
        owners = [owner for owner in names if name in names[owner] and prefix in ("", owner)]
        if not owners:
            options = dict.fromkeys([*names["game"], *names["rule"], "N", "mu"])
            raise TypeError(f"the model has no setting {key!r}. {checks.suggestion(key, options)}")
        if len(owners) > 1:
            raise ValueError(
                f"both the game and the rule have a parameter {name}. Say which you mean: "
                f"game=model.game.replace({name}=…) or rule=model.rule.replace({name}=…); or use "
                f"the names **{{'game.{name}': …}} and **{{'rule.{name}': …}}"
            )
        if name in found[owners[0]]:
            raise TypeError(f"the {owners[0]}'s {name} is given twice")
        found[owners[0]][name] = value
    return Changes(**found)
