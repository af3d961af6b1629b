"""The settings of models in words: for legends, axes and the line under a picture."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ..analysis.result import Result
from ..analysis.sweep_result import differ_in_parameters_only
from ..model.fingerprint import game_digest
from ..model.games.catalogue import catalogue_name
from ..model.games.kinds import Game, MatrixGame, PaperGame
from ..model.games.parameter_ranges import parameter_ranges
from ..model.games.repeated import RepeatedGame
from ..model.model import Model
from ..model.naming import number, short, symbol
from ..model.settings import game_settings, model_settings
from .common import method_title
from .description import Axis, Control


class Setting(NamedTuple):
    """Something in which models can differ. It has a title, a symbol or both."""

    title: str
    symbol: str = ""
    unit: str = ""

    def axis(self, log: bool) -> Axis:
        """Such as "risk r", or where the symbol is a word, "contribution (cost)"."""
        if not self.title or len(self.symbol) <= 2:
            return Axis(*self, log=log)
        repeats = self.symbol.replace("_", " ") in self.title
        return Axis(self.title, unit="" if repeats else self.symbol, log=log)


_SIZE = Setting("population size", "N", "individuals")
_MUTATION = Setting("mutation rate", "μ", "per update")
_GAME, _MUTANTS = Setting("game"), Setting("mutation")
_TYPED_DIGITS = 12
"""All the digits that a user would have typed."""
_SHOWN_IN_FULL = 5
"""A matrix or a start with more types than this would fill the picture."""

Value: TypeAlias = float | str | None
"""A number, a name, or None where a model has no such setting."""
Columns: TypeAlias = dict[Setting, list[Value]]
"""For each setting, its value in each of several models."""


def _numbered(things: Sequence[Hashable], names: Sequence[str]) -> list[Value]:
    """The names, with a number where different things have the same one."""
    numbers: dict[str, dict[Hashable, int]] = {name: {} for name in names}
    for thing, name in zip(things, names, strict=True):
        numbers[name].setdefault(thing, len(numbers[name]) + 1)
    return [
        name if len(numbers[name]) == 1 else f"{name} {numbers[name][thing]}"
        for thing, name in zip(things, names, strict=True)
    ]


def _family(game: Game, known: list[Game]) -> Game:
    """The first of the known games that is this one but for its parameters. A new one is added."""
    if not game_settings(game):
        return game
    for other in known:
        if differ_in_parameters_only(game, other):
            return other
    known.append(game)
    return game


def _varied_payoff(games: Sequence[Game]) -> Columns:
    """For matrices without parameters that differ in a single cell, that cell."""
    matrices = [game.matrix for game in games if isinstance(game, MatrixGame)]
    labels = games[0].labels
    if len(matrices) < len(games) or any(g.parameters or g.labels != labels for g in games):
        return {}
    cells = np.argwhere(np.ptp(matrices, axis=0))
    if len(cells) != 1:
        return {}
    row, column = cells[0]
    setting = Setting(f"payoff of {short(labels[row])} against {short(labels[column])}")
    return {setting: [float(matrix[row, column]) for matrix in matrices]}


def _game_names(games: Sequence[Game]) -> list[Value]:
    known: list[Game] = []
    names = [catalogue_name(game) for game in games]
    families = [name or _family(game, known) for name, game in zip(names, games, strict=True)]
    return _numbered(families, [name or "game" for name in names])


def _parameter_titles(games: Sequence[Game]) -> dict[str, str]:
    """What each parameter of the games means; empty where that is unknown, or differs."""
    titles: dict[str, set[str]] = {}
    for game in games:
        for name, known in parameter_ranges(game).items():
            title = "stability" if isinstance(game, PaperGame) else known.title.lower()
            titles.setdefault(name, set()).add(title)
    return {name: own.pop() if len(own) == 1 else "" for name, own in titles.items()}


def _numbers(model: Model, titles: Mapping[str, str]) -> dict[str, Setting]:
    """What each of `model_settings(model)` is called in a figure."""
    declared = model.rule.declarations
    of_game = [
        Setting("", f"game.{name}") if name in declared else Setting(titles[name], symbol(name))
        for name in game_settings(model.game)
    ]
    of_rule = [Setting(declared[name].title.lower(), symbol(name)) for name in declared]
    return dict(zip(model_settings(model), [*of_game, *of_rule, _SIZE, _MUTATION], strict=True))


def axis_of(model: Model, name: str, log: bool = False) -> Axis:
    """The axis for one of `model_settings(model)`."""
    return _numbers(model, _parameter_titles([model.game]))[name].axis(log)


def size_axis(low: int, high: int, room: float = 1.0) -> Axis:
    """A page's axis of N, which reaches beyond its ends by the factor `room`."""
    limits, control = (low / room, high * room), Control("N", low, high, whole=True)
    return Axis(*_SIZE, log=True, limits=limits, control=control)


def _own_settings(model: Model, titles: Mapping[str, str]) -> dict[Setting, Value]:
    values = model_settings(model)
    with_self = "with" if model.self_interaction else "without"
    own: dict[Setting, Value] = {
        setting: values[name] for name, setting in _numbers(model, titles).items()
    }
    if isinstance(model.game, RepeatedGame) and "rounds" in titles:  # some game has an end
        own.setdefault(Setting(titles["rounds"], "rounds"), "without end")
    return own | {Setting("self-interaction"): f"{with_self} self-interaction"}


def settings_of(models: Sequence[Model]) -> Columns:
    """Every setting that one of the models has."""
    games, rules = [model.game for model in models], [model.rule for model in models]
    mutations = [model.mutation for model in models]
    columns = _varied_payoff(games) or {_GAME: _game_names(games)}
    columns[Setting("update rule")] = _numbered(
        [rule.user_function for rule in rules], [rule.title for rule in rules]
    )
    titles = _parameter_titles(games)
    own = [_own_settings(model, titles) for model in models]
    for setting in dict.fromkeys(setting for settings in own for setting in settings):
        columns[setting] = [settings.get(setting) for settings in own]
    columns[_MUTANTS] = _numbered(
        mutations, ["mutation matrix" if matrix else "uniform mutation" for matrix in mutations]
    )
    return columns


def _in_words(setting: Setting, values: Sequence[Value], fewest: int = 4) -> list[str]:
    """Such as "N = 100", with enough digits to tell the values apart."""
    numbers = {value for value in values if not isinstance(value, str | None)}
    enough = (n for n in range(fewest, 17) if len({number(v, n) for v in numbers}) == len(numbers))
    digits, name = next(enough, 17), setting.symbol or setting.title
    return [
        (value or "") if isinstance(value, str | None) else f"{name} = {number(value, digits)}"
        for value in values
    ]


def names_by(columns: Columns, count: int) -> list[str]:
    """For each of `count` models, these settings in words."""
    words = [_in_words(setting, values) for setting, values in columns.items()]
    return [", ".join(filter(None, (column[i] for column in words))) for i in range(count)]


def varied_settings(models: Sequence[Model]) -> Columns:
    """The settings that differ. One that some models lack differs only if the others disagree."""
    columns = settings_of(models)
    return {s: values for s, values in columns.items() if len(set(values) - {None}) > 1}


def model_names(models: Sequence[Model]) -> list[str]:
    """For each model, the settings in which it differs from the others; empty if none does."""
    return names_by(varied_settings(models), len(models))


def _shared(models: Sequence[Model], digits: int) -> dict[Setting, str]:
    columns = settings_of(models)
    return {s: _in_words(s, own, digits)[0] for s, own in columns.items() if len(set(own)) == 1}


def model_words(models: Sequence[Model]) -> dict[str, str]:
    """The settings that the models share, in the few words of a legend."""
    return {f"{s.title} {s.symbol}": text for s, text in _shared(models, 4).items()}


def origin(results: Sequence[Result]) -> dict[str, str]:
    """The methods, and the settings that the results share, in words."""
    return {"method": methods_of(results), **model_words([result.model for result in results])}


def methods_of(results: Sequence[Result], joint: str = ", ") -> str:
    """The titles of the methods that gave these results."""
    return joint.join(dict.fromkeys(method_title(result.method) for result in results))


def _matrix(rows: Sequence[Sequence[float | str]]) -> str:
    def text(cell: float | str) -> str:
        return short(cell, 24) if isinstance(cell, str) else number(cell, _TYPED_DIGITS)

    return "[" + "; ".join(", ".join(map(text, row)) for row in rows) + "]"


def _game_in_full(game: Game) -> str:
    if name := catalogue_name(game):
        return name[0].upper() + name[1:]
    if game.n_types > _SHOWN_IN_FULL:
        digest = f" ({game_digest(game)[:8]})" if isinstance(game, MatrixGame) else ""
        return f"Own game of {game.n_types} types{digest}"
    payoffs = f" {_matrix(game.cells)}" if isinstance(game, MatrixGame) else ""
    return f"Own game ({', '.join(map(short, game.labels))}){payoffs}"


def in_full(
    models: Sequence[Model],
    varied: Collection[str] = (),
    start: Sequence[float] = (),
    seed: int | None = None,
) -> dict[Setting, str]:
    """The settings that the models share, with all that a reader needs to repeat a picture.

    `varied` names those of `model_settings` that the picture does not hold fixed.
    """
    model, game = models[0], models[0].game
    numbers = _numbers(model, _parameter_titles([each.game for each in models]))
    words = _shared(models, _TYPED_DIGITS)
    words = {s: text for s, text in words.items() if s not in (numbers[name] for name in varied)}
    if _GAME in words:
        words[_GAME] = _game_in_full(game)
    if words.pop(_MUTANTS, None) and model.mutation is not None:
        small = game.n_types <= _SHOWN_IN_FULL
        words[_MUTANTS] = "mutation matrix" + small * f" {_matrix(model.mutation)}"
    if len(start):
        shares = [number(share, 4) for share in start[:_SHOWN_IN_FULL]]
        shares += ["…"] * (len(start) > _SHOWN_IN_FULL)
        words[Setting("start")] = f"start = ({', '.join(shares)})"
    return words if seed is None else words | {Setting("seed"): f"seed = {seed}"}
