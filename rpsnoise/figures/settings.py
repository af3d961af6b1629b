"""The settings of models in words, and which of them a sweep is drawn against."""

import unicodedata
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ..analysis.result import Result
from ..analysis.sweep_result import differ_in_parameters_only
from ..methods.registry import METHODS
from ..model.games.catalogue import catalogue_name
from ..model.games.kinds import Game, MatrixGame, PaperGame
from ..model.games.parameter_ranges import parameter_ranges
from ..model.games.repeated import RepeatedGame
from ..model.model import Model
from ..model.settings import game_settings, model_settings
from .description import Axis
from .wording import number, short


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

Value: TypeAlias = float | str | None
"""A number, a name, or None where a model has no such setting."""
Columns: TypeAlias = dict[Setting, list[Value]]
"""For each setting, its value in each of several models."""


def _symbol(name: str) -> str:
    """A name such as "beta" as its Greek letter."""
    try:
        spelling = "LAMDA" if name.lower() == "lambda" else name.upper()
        return unicodedata.lookup(
            f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {spelling}"
        )
    except KeyError:
        return name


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
    declared = model.rule.declared()
    of_game = [
        Setting("", f"game.{name}") if name in declared else Setting(titles[name], _symbol(name))
        for name in game_settings(model.game)
    ]
    of_rule = [Setting(declared[name].title.lower(), _symbol(name)) for name in declared]
    return dict(zip(model_settings(model), [*of_game, *of_rule, _SIZE, _MUTATION], strict=True))


def axis_of(model: Model, name: str, log: bool = False) -> Axis:
    """The axis for one of `model_settings(model)`."""
    return _numbers(model, _parameter_titles([model.game]))[name].axis(log)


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
    columns = _varied_payoff(games) or {Setting("game"): _game_names(games)}
    columns[Setting("update rule")] = _numbered(
        [rule.user_function for rule in rules], [rule.title for rule in rules]
    )
    titles = _parameter_titles(games)
    own = [_own_settings(model, titles) for model in models]
    for setting in dict.fromkeys(setting for settings in own for setting in settings):
        columns[setting] = [settings.get(setting) for settings in own]
    columns[Setting("mutation")] = _numbered(
        mutations, ["mutation matrix" if matrix else "uniform mutation" for matrix in mutations]
    )
    return columns


def _in_words(setting: Setting, values: Sequence[Value]) -> list[str]:
    """Such as "N = 100", with enough digits to tell the values apart."""
    numbers = {value for value in values if not isinstance(value, str | None)}
    enough = (n for n in range(4, 17) if len({number(v, n) for v in numbers}) == len(numbers))
    digits, name = next(enough, 17), setting.symbol or setting.title
    return [
        (value or "") if isinstance(value, str | None) else f"{name} = {number(value, digits)}"
        for value in values
    ]


def _names(columns: Columns, count: int) -> list[str]:
    words = [_in_words(setting, values) for setting, values in columns.items()]
    return [", ".join(filter(None, (column[i] for column in words))) for i in range(count)]


def _varied(models: Sequence[Model]) -> Columns:
    """The settings that differ. One that some models lack differs only if the others disagree."""
    columns = settings_of(models)
    return {s: values for s, values in columns.items() if len(set(values) - {None}) > 1}


def model_names(models: Sequence[Model]) -> list[str]:
    """For each model, the settings in which it differs from the others; empty if none does."""
    return _names(_varied(models), len(models))


def model_words(models: Sequence[Model]) -> dict[str, str]:
    """The settings that the models share, in words."""
    return {
        f"{setting.title} {setting.symbol}": _in_words(setting, values)[0]
        for setting, values in settings_of(models).items()
        if len(set(values)) == 1
    }


def origin(results: Sequence[Result]) -> dict[str, str]:
    """The methods, and the settings that the results share, in words."""
    methods = dict.fromkeys(result.method for result in results)
    titles = ", ".join(METHODS[name].title if name in METHODS else name for name in methods)
    return {"method": titles, **model_words([result.model for result in results])}


class Arrangement(NamedTuple):
    """How the models of a sweep are laid out in a chart."""

    axis: Axis
    x: np.ndarray
    """Each model's place on that axis."""
    curves: dict[str, np.ndarray]
    """For each curve its name, and the numbers of its models from left to right."""
    note: str = ""
    """Which other settings change along the axis."""


def _looks_geometric(values: np.ndarray) -> bool:
    """Whether the values are spaced more evenly on a logarithmic axis than on a linear one."""
    values = np.unique(values)
    if not 0 < 8 * values[0] <= values[-1]:
        return False
    if len(values) == 2:
        return bool(20 * values[0] <= values[-1])
    linear, logarithmic = (np.diff(v).max() / np.ptp(v) for v in (values, np.log(values)))
    return bool(logarithmic < linear)


def _moves_with(first: Sequence[Value], second: Sequence[Value]) -> bool:
    """Whether each of two settings determines the other."""
    return len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second))


def _is_numeric(values: Sequence[Value]) -> bool:
    return not any(isinstance(value, str | None) for value in values)


def arrange(models: Sequence[Model]) -> Arrangement:
    """Put the number that takes the most values on the axis, and give the other settings a curve
    for each of their values. Without such a number, the axis carries names."""
    varied, count = _varied(models), len(models)
    named = [values for values in varied.values() if not _is_numeric(values)]
    # A number that only comes with a name, as w may with the rule, is part of that name.
    numeric = [
        setting
        for setting, values in varied.items()
        if _is_numeric(values) and not any(_moves_with(values, other) for other in named)
    ]
    if not numeric:
        names = _names(varied, count) if varied else [str(i) for i in range(count)]
        places = {name: place for place, name in enumerate(dict.fromkeys(names))}
        axis = Axis(next(iter(varied)).title if varied else "model", names=tuple(places))
        return Arrangement(
            axis, np.array([places[n] for n in names], float), {"": np.arange(count)}
        )

    def rank(setting: Setting) -> tuple[int, int]:
        values = np.array(varied[setting], float)
        return len(np.unique(values)), int(np.count_nonzero(np.diff(values)))

    across = max(numeric, key=rank)
    values = varied.pop(across)
    x = np.array(values, float)
    along = [setting for setting in varied if _moves_with(values, varied[setting])]
    curves: dict[str, list[int]] = {}
    for i, name in enumerate(_names({s: v for s, v in varied.items() if s not in along}, count)):
        curves.setdefault(name, []).append(i)
    others = ", ".join(setting.symbol or setting.title for setting in along)
    return Arrangement(
        across.axis(log=_looks_geometric(x)),
        x,
        {name: np.array(sorted(own, key=x.__getitem__)) for name, own in curves.items()},
        others and f"{others} changing with {across.symbol or across.title}",
    )
