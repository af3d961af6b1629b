"""The kinds of setting that a page can declare for itself."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol

from ..model.inputs import checks
from ..model.model import Model

Value = str | float | bool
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

    options: Mapping[str, str] | Callable[[AnyScenario], Mapping[str, str]]
    """The plain text in the menu, by value."""

    def offered(self, scenario: AnyScenario) -> Mapping[str, str]:
        return self.options(scenario) if callable(self.options) else self.options

    def check(self, value: Any) -> str:
        if callable(self.options):
            return super().check(value)
        return checks.choice(self.name, value, self.options)

    def in_effect(self, value: Value, scenario: AnyScenario) -> Value:
        offered = self.offered(scenario)
        return next(option for option in (value, self.default, *offered) if option in offered)


@dataclass(frozen=True, kw_only=True)
class Number(Setting):
    """A number with a slider."""

    default: float
    stops: tuple[float, ...]
    """Where the slider stops, in rising order. Any number between the ends can be typed."""
    whole: bool = False

    def check(self, value: Any) -> float:
        low, high = self.stops[0], self.stops[-1]
        if self.whole:
            return checks.whole(self.name, value, int(low), int(high))
        return checks.real(self.name, value, low, high)

    def from_text(self, text: str) -> float:
        try:
            return float(text)
        except ValueError:
            raise ValueError(f"{self.name} must be a number, not {text!r:.40}") from None
