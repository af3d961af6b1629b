"""What a page states about itself: its panels, its presets, and settings of its own."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Protocol

from ..model.games.parameter_ranges import parameter_ranges
from ..model.inputs import checks
from ..model.model import Model
from ..model.naming import symbol
from ..model.settings import model_settings

Value = str | float | bool
MODEL_CONTROLS = ("game", "rule", "N")
"""The game's include its parameters and self-interaction."""
USUAL_CONTROLS = (*MODEL_CONTROLS, "mu", "face", "start", "seed")
LONGEST_TEXT = 200


class AnyScenario(Protocol):
    """What a setting may ask of the scenario that holds it."""

    @property
    def model(self) -> Model: ...

    def setting(self, name: str) -> Any: ...


@dataclass(frozen=True)
class Setting:
    """Read it with `scenario.setting(name)`, and change it with `scenario.replace(name=value)`."""

    name: str
    """Its key in scenarios and links, which no other page's setting may have."""
    title: str = ""
    """The label of its control, as HTML. Without one it has no control."""
    _: KW_ONLY
    default: Value = ""
    applies: Callable[[AnyScenario], bool] = lambda scenario: True
    """The control is hidden while this is false."""
    names_a_type: bool = False
    """Whether its value may be the number of a type, which it then follows to another place."""

    def check(self, value: Any) -> Value:
        """The value as it is stored, or an error that says what would be valid."""
        raise NotImplementedError

    def from_text(self, text: str) -> Any:
        """The value that a link or a button gives as text."""
        return text

    def in_effect(self, value: Value, scenario: AnyScenario) -> Value:
        """What a stored value comes to in this scenario."""
        return value


@dataclass(frozen=True)
class Text(Setting):
    """A short text that the page sets itself. It has no control, and may come from any link."""

    def check(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > LONGEST_TEXT or not value.isprintable():
            raise ValueError(f"{self.name} must be a short line of text, not {value!r:.40}")
        return value


@dataclass(frozen=True, kw_only=True)
class Choice(Text):
    """One of a few words, chosen in a menu.

    The options may depend on the scenario. While the chosen one is not among them, the default
    stands in for it, or else the first option.
    """

    options: Callable[[AnyScenario], Mapping[str, str]]
    """The plain text in the menu, by value."""

    def in_effect(self, value: Value, scenario: AnyScenario) -> Value:
        offered = self.options(scenario)
        return next(option for option in (value, self.default, *offered) if option in offered)


@dataclass(frozen=True, kw_only=True)
class Number(Setting):
    """A number with a slider."""

    default: float
    stops: tuple[float, ...]
    """Where the slider stops, in rising order. Any number between the ends can be typed."""

    def check(self, value: Any) -> float:
        low, high = self.stops[0], self.stops[-1]
        return checks.real(self.name, value, low, high)

    def from_text(self, text: str) -> float:
        try:
            return float(text)
        except ValueError:
            raise ValueError(f"{self.name} must be a number, not {text!r:.40}") from None


def number_menu(scenario: AnyScenario) -> dict[str, str]:
    """The numbers of the game, the rule and the population, as `Model.replace` names them."""
    model = scenario.model
    of_game = [(known.title, name) for name, known in parameter_ranges(model.game).items()]
    of_rule = [(declared.title, name) for name, declared in model.rule.declarations.items()]
    titled = [*of_game, *of_rule, ("Population size", "N"), ("Mutation rate", "mu")]
    texts = [
        title if title and len(symbol(name)) > 2 else f"{title} {symbol(name)}".strip()
        for title, name in titled
    ]
    return dict(zip(model_settings(model), texts, strict=True))


def type_menu(scenario: AnyScenario) -> dict[str, str]:
    """The types' names, by their numbers from 0."""
    return {str(i): label for i, label in enumerate(scenario.model.game.labels)}


@dataclass(frozen=True)
class Preset:
    """Settings that are one click away."""

    title: str
    """The text of the button."""
    model: Callable[[], Model]
    view: Mapping[str, Any] = field(default_factory=dict)
    """Other settings of the scenario, such as `start`, or the page's own."""
    note: str = ""
    """A sentence on where the settings come from."""


@dataclass(frozen=True)
class Page:
    """A tab of the dashboard. Its name in `PAGES` is that of its notebook."""

    summary: str
    """One sentence on what the page shows: the first line of its function's docstring."""
    panels: tuple[str, ...]
    """The classes of their surveys, by name. `widgets/panels/kinds.py` has the rest of each."""
    presets: tuple[Preset, ...]
    """The first is what the page opens with."""
    panels_for_two_types: tuple[str, ...] = ()
    """Other panels, if two types need them."""
    controls: tuple[str, ...] = USUAL_CONTROLS
    """Which of `USUAL_CONTROLS` and "t_max" it shows. Each must change a panel."""
    settings: tuple[Setting, ...] = ()
    """The page's own view settings. They get controls, and are kept in scenarios and links."""
    first_for_many_types: bool = False
    """Whether this is the page to begin with in a game of more than three types."""

    def panels_for(self, n_types: int) -> tuple[str, ...]:
        return (n_types == 2 and self.panels_for_two_types) or self.panels
