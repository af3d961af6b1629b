"""The settings in words: for the line under an exported picture, and the legend of a pin."""

from collections.abc import Mapping, Sequence

from ..analysis.table import model_columns
from ..files.scenario import Scenario
from ..model.fingerprint import game_digest
from ..model.games.catalogue import catalogue_name
from ..model.games.kinds import Game, MatrixGame
from ..model.model import Model
from .markup import short

Settings = dict[str, str]
"""Values as text, under the names that they have as columns of a CSV file."""

_SYMBOLS = {
    "mu": "μ",
    "alpha": "α",
    "x0": "start",
    "group_size": "group size",
    "mutation": "mutation matrix",
}
_SHOWN_IN_FULL = 5
"""A matrix or a start with more types than this would fill the picture."""


def in_digits(value: float) -> str:
    """A setting with all the digits that a user would have typed."""
    return f"{value:.12g}".replace("-", "−")


def _matrix(rows: Sequence[Sequence[float | str]]) -> str:
    def text(cell: float | str) -> str:
        return short(cell, 24) if isinstance(cell, str) else in_digits(cell)

    return "[" + "; ".join(", ".join(map(text, row)) for row in rows) + "]"


def _game(game: Game) -> str:
    if name := catalogue_name(game):
        return name[0].upper() + name[1:]
    if game.n_types > _SHOWN_IN_FULL:
        digest = f" ({game_digest(game)[:8]})" if isinstance(game, MatrixGame) else ""
        return f"Own game of {game.n_types} types{digest}"
    payoffs = f" {_matrix(game.cells)}" if isinstance(game, MatrixGame) else ""
    return f"Own game ({', '.join(map(short, game.labels))}){payoffs}"


def of_model(model: Model) -> Settings:
    words = {
        "game": _game(model.game),
        "rule": model.rule.title,
        "self_interaction": f"with{'' if model.self_interaction else 'out'} self-interaction",
    }
    if model.mutation is not None:
        small = model.game.n_types <= _SHOWN_IN_FULL
        words["mutation"] = _matrix(model.mutation) if small else "given"
    columns = model_columns(model).items()
    return {name: words.get(name) or in_digits(value) for name, value in columns}


def of_scenario(scenario: Scenario) -> Settings:
    shares = [f"{share:.4g}" for share in scenario.start]
    start = ", ".join(shares[:_SHOWN_IN_FULL] + ["…"] * (len(shares) > _SHOWN_IN_FULL))
    return of_model(scenario.model) | {"x0": f"({start})", "seed": str(scenario.seed)}


def in_words(settings: Mapping[str, str]) -> str:
    """Settings as one line of plain text."""
    named = "game", "rule", "self_interaction"
    return ", ".join(
        value if name in named else f"{_SYMBOLS.get(name, name)} = {value}"
        for name, value in settings.items()
    )
