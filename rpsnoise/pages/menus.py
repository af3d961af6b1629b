"""The options of menus that follow the model: its numbers, and its types."""

from ..model.games.parameter_ranges import parameter_ranges
from ..model.settings import model_settings
from .view_settings import AnyScenario


def numbers(scenario: AnyScenario) -> dict[str, str]:
    """The numbers of the game, the rule and the population, as `Model.replace` names them."""
    model = scenario.model
    of_game = [(known.title, name) for name, known in parameter_ranges(model.game).items()]
    of_rule = [(declared.title, name) for name, declared in model.rule.declared().items()]
    titled = [*of_game, *of_rule, ("Population size", "N"), ("Mutation rate", "μ")]
    texts = [
        title if title and len(symbol) > 2 else f"{title} {symbol}".strip()
        for title, symbol in titled
    ]
    return dict(zip(model_settings(model), texts, strict=True))


def types(scenario: AnyScenario) -> dict[str, str]:
    """The types' names, by their numbers from 0."""
    return {str(i): label for i, label in enumerate(scenario.model.game.labels)}
