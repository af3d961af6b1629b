"""The lines of Python that reproduce a page."""

from collections.abc import Iterable, Mapping
from keyword import iskeyword
from pprint import pformat

from ..files.scenario import OWN_GAME, RULES, Scenario, game_name
from ..model.games.catalogue import catalogue
from ..model.games.kinds import Game, MatrixGame, PaperGame
from ..model.games.repeated import RepeatedGame
from ..model.settings import game_settings


def script(scenario: Scenario, calls: Mapping[str, str]) -> str:
    """The model, and then each of the `calls` under its title.

    The user's names and formulas enter only through `repr`, so that they stay text.
    """
    model = scenario.model
    rule = f"rn.{model.rule!r}"
    if type(model.rule) not in RULES.values():
        rule = f"my_rule{_replace(model.rule.parameters)}  # the rule that you passed to the page"
    lines = ["import numpy as np\n\nimport rpsnoise as rn\n"]
    lines += [f"game = {_game(model.game)}", f"rule = {rule}"]
    options = "" if model.self_interaction else ", self_interaction=False"
    if model.mutation is not None:
        lines.append(f"mutation = {_rows(model.mutation, indent='')}")
        options += ", mutation=mutation"
    lines.append(f"model = rn.Model(game, rule, N={model.N}, mu={model.mu!r}{options})")
    lines += [f"x0 = {list(scenario.start)}", f"seed = {scenario.seed}"]
    parts = [f"# {title}\n{code}" for title, code in calls.items()]
    return "\n\n".join(["\n".join(lines), *parts]) + "\n"


def _game(game: Game) -> str:
    settings = game_settings(game)
    if isinstance(game, PaperGame):
        return f"rn.{game!r}"
    if (name := game_name(game)) != OWN_GAME:
        defaults = game_settings(catalogue[name])
        changed = {key: value for key, value in settings.items() if value != defaults[key]}
        return f"rn.catalogue[{name!r}]{_replace(changed)}"
    if isinstance(game, RepeatedGame):
        strategies = "".join(f"        {k!r}: {row},\n" for k, row in game.strategies.items())
        arguments = [f"{{\n{strategies}    }}", f"rn.{game.one_round!r}"]
        arguments += [f"error={settings['error']!r}", f"rounds={settings.get('rounds')!r}"]
        return _call("rn.repeated_game", arguments)
    if isinstance(game, MatrixGame):
        arguments = [_rows(game.cells, indent="    "), f"labels={list(game.labels)!r}"]
        return _call("rn.MatrixGame", arguments + [f"parameters={settings!r}"] * bool(settings))
    return f"my_game{_replace(settings)}  # the game that you passed to the page"


def _call(function: str, arguments: Iterable[str]) -> str:
    return f"{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"


def _rows(rows: Iterable[Iterable[float | str]], indent: str) -> str:
    return "[\n" + "".join(f"{indent}    {list(row)!r},\n" for row in rows) + f"{indent}]"


def _replace(settings: Mapping[str, float]) -> str:
    if any(map(iskeyword, settings)):  # lambda, most likely
        return f".replace(**{settings!r})"
    arguments = ", ".join(f"{name}={value!r}" for name, value in settings.items())
    return arguments and f".replace({arguments})"


def listed(name: str, values: Iterable[object]) -> str:
    """An assignment of a list, wrapped."""
    text = pformat(list(values), compact=True, width=84)
    return f"{name} = " + text.replace("\n", "\n" + " " * (len(name) + 3))
