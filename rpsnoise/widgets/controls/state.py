"""The settings that all panels share, and the ways in which they change."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from ...files.scenario import RULES, Scenario
from ...model.games.kinds import Game
from ...model.model import Model
from ...model.rules import built_in
from ...model.rules.base import Rule
from ...model.settings import by_owner
from ...pages import SETTINGS
from ...pages.sliders import Span, largest
from .following import NEW_START, after_edit, chosen_types
from .shelf import Shelf


class _Mutation(NamedTuple):
    """A mutation matrix, and the types that it was given for."""

    matrix: np.ndarray
    labels: tuple[str, ...]

    def among(self, labels: tuple[str, ...]) -> np.ndarray | None:
        """The matrix for these types: by name if they are the same ones, or else by position."""
        if len(labels) != len(self.labels):
            return None
        if set(labels) != set(self.labels):
            return self.matrix
        order = [self.labels.index(label) for label in labels]
        return self.matrix[np.ix_(order, order)]


def _mutation_of(model: Model) -> _Mutation | None:
    if model.mutation is None:
        return None
    return _Mutation(np.array(model.mutation), model.game.labels)


class State:
    """Holds a valid scenario at all times: a change that raises leaves it as it was.

    The rule's parameters and the mutation matrix give way to a game that they do not suit, and
    return with one that they do.
    """

    def __init__(self, scenario: Scenario, on_change: Callable[[], None]) -> None:
        self.scenario = scenario
        self.notice = ""
        """What was adjusted to make the last change valid."""
        self._wished_rule = scenario.model.rule
        self._wished_mutation = _mutation_of(scenario.model)
        self.shelf = Shelf()
        self.rules: dict[str, Rule] = {name: rule() for name, rule in RULES.items()}
        """What the menu offers: each rule as it was last left, the user's own among them."""
        self._on_change = on_change
        self._remember("")

    def load(self, scenario: Scenario) -> None:
        """Replace all settings."""
        self._wished_rule = scenario.model.rule
        self._wished_mutation = _mutation_of(scenario.model)
        self._set(scenario, place="")

    def load_model(self, model: Model) -> None:
        """Replace the model as it is given. The start stays, if the types do."""
        if not isinstance(model, Model):
            raise TypeError(f"model must be a Model, not {model!r:.80}")
        same_types = model.game.labels == self.scenario.model.game.labels
        view = {} if same_types else NEW_START | chosen_types(self.scenario, model.game.labels)
        self.load(self.scenario.replace(model=model, ranges=(), **view))

    def choose_game(self, name: str) -> None:
        """Take a game from the shelf, with the start and the ranges that it was left with."""
        view = self.shelf.views.get(name, NEW_START | {"ranges": ()})
        self.change(view, place=name, game=self.shelf.games[name])

    def edit(self, game: Game, is_new: bool = False) -> None:
        """Take a changed table. One that `is_new` leaves the present game on the shelf."""
        view, notices = after_edit(self.scenario, game.labels)
        view["ranges"] = () if is_new else self.scenario.ranges
        self.change(view, notices, place="" if is_new else None, game=game)

    def set_range(self, span: Span) -> None:
        """Give a parameter's slider other ends. A value beyond them moves to the nearer one."""
        game, name = self.scenario.model.game, span.name
        value = min(max(game.parameters[name], span.low), span.high)
        ranges = tuple(span if each.name == name else each for each in self.scenario.ranges)
        moved = [f"{name} is now {value:g}, within its range."] * (value != game.parameters[name])
        self.change({"ranges": ranges}, moved, game=game.replace(**{name: value}))

    def view(self, notice: str = "", /, **changes: Any) -> None:
        """Change settings of the scenario other than its model."""
        self._set(self.scenario.replace(**changes), notice)

    def set(self, **changes: Any) -> None:
        """Change any settings by name: of the view, the model, the rule or the game."""
        scenario, model = self.scenario, self.scenario.model

        def take(names: Iterable[str]) -> dict[str, Any]:
            return {name: changes.pop(name) for name in names if name in changes}

        view = take([*(field.name for field in fields(scenario)), *SETTINGS])
        of_model = take(field.name for field in fields(model))
        game, rule = of_model.get("game", model.game), of_model.get("rule", model.rule)
        parameters = by_owner(changes, game, rule)
        if parameters.rule:
            of_model["rule"] = rule.replace(**parameters.rule)
        if parameters.game:
            of_model["game"] = game.replace(**parameters.game)
        if of_model:
            self.change(view=view, **of_model)
        elif view:
            self.view(**view)

    def tune(self, name: str, value: float) -> None:
        """Change a parameter of the rule; a value beyond its range is refused."""
        model = self.scenario.model
        model = model.replace(rule=model.rule.replace(**{name: value}))
        self._wished_rule = model.rule
        self._set(self.scenario.replace(model=model))

    def change(
        self,
        view: Mapping[str, Any] = {},
        said: Sequence[str] = (),
        place: str | None = None,
        **changes: Any,
    ) -> None:
        """Change the model's fields, and with them any settings of the `view`.

        `said` begins the notice. `place` is the game's on the shelf, by default the present one.
        """
        old = self.scenario.model
        rule = changes.pop("rule", self._wished_rule)
        mutation = self._wished_mutation
        given = "mutation" in changes
        if mutation is not None and not given:
            changes["mutation"] = mutation.among(changes.get("game", old.game).labels)
        # Fermi suits every game, so this checks all settings but the rule.
        model, notices = _fit(old.replace(rule=built_in.Fermi(), **changes), rule)
        if given:
            mutation = _mutation_of(model)
        elif model.mutation is None and old.mutation is not None:
            notices.append(
                f"The mutation matrix is for {old.game.n_types} types, so it is set aside until a "
                "game has that many."
            )
        renewed = dict(NEW_START) if model.game.n_types != old.game.n_types else {}
        renewed |= chosen_types(self.scenario, model.game.labels)
        if model.game.parameters.keys() != old.game.parameters.keys():
            renewed["ranges"] = ()
        scenario = self.scenario.replace(**{"model": model, **renewed, **view})
        self._wished_rule, self._wished_mutation = rule, mutation
        self._set(scenario, " ".join([*said, *notices]), place)

    def _set(self, scenario: Scenario, notice: str = "", place: str | None = None) -> None:
        self.scenario, self.notice = scenario, notice
        self._remember(self.shelf.chosen if place is None else place)
        self._on_change()

    def _remember(self, place: str) -> None:
        self.shelf.put(self.scenario, place)
        self.rules[type(self._wished_rule).__name__] = self._wished_rule


def _fit(model: Model, rule: Rule) -> tuple[Model, list[str]]:
    """The model with the valid rule nearest to `rule`, and a sentence for each difference."""
    try:
        return model.replace(rule=rule), []
    except ValueError:
        changes, notices = {}, []
        for name, bounds in rule.bounds(model.payoff_range).items():
            if rule.parameters[name] <= bounds.above:
                changes[name] = float(math.floor(bounds.above + abs(bounds.above) * 1e-6) + 1)
                notices.append(
                    f"The {name} is raised to {changes[name]:g}: this game needs more than "
                    f"{bounds.above:.4g}."
                )
            elif rule.parameters[name] > largest(bounds):
                changes[name] = largest(bounds)
                notices.append(
                    f"{name} is lowered to {changes[name]:g}, the most that this game allows."
                )
        if not changes:
            raise
    return model.replace(rule=rule.replace(**changes)), notices
