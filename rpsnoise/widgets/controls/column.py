"""The column of settings beside the figures."""

import math
import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from html import escape

import numpy as np

from ...figures.marks import Symbol
from ...model.games.catalogue import ENTRIES
from ...model.games.parameter_ranges import parameter_ranges
from ...model.model import Model
from ...model.naming import number, short, symbol
from ...model.settings import game_settings
from ...pages import PAGES
from ...pages.declaration import Choice, Number, Setting
from ...pages.sliders import Span, game_ranges, ladder, rule_range, slider_range
from ..markup import button, words
from .form import Act, Field, Form, menu, parse, slider
from .model_tables import mutation_table, payoff_table
from .state import State


class Controls:
    """Shows the state, and passes each change by the user to `act`, which reports any error."""

    def __init__(self, state: State, act: Act) -> None:
        self._state = state
        self.form = Form(act)
        self.widget, self.enter = self.form.widget, self.form.enter

    def show(self) -> None:
        scenario = self._state.scenario
        page, model = PAGES[scenario.page], scenario.model
        own = [self._own(s) for s in page.settings if s.title and s.applies(scenario)]
        others = [*self._population(), *own, *self._view(), self._presets()]
        taken = {"game", "payoffs", "rule", *(field.name for field in others)}
        summary, shelf = [f"N = {number(model.N, 6)}"], self._state.shelf
        if "rule" in page.controls:
            others = [*self._rule(taken), *others]
            summary.insert(0, model.rule.title)
        if "game" in page.controls:
            others = [*self._game(taken | {field.name for field in others}), *others]
            summary.insert(0, shelf.title(shelf.chosen))
        self.form.show(others, " · ".join(summary))

    def _game(self, taken: set[str]) -> Iterator[Field]:
        state, scenario, shelf = self._state, self._state.scenario, self._state.shelf
        game, name = scenario.model.game, shelf.chosen
        about = ""
        if entry := ENTRIES.get(name):
            source = f'<span class="rps-citation">{escape(entry.source)}</span>'
            about = f"<summary>About this game</summary>{escape(entry.about)} {source}"
            about = f'<details class="rps-source">{about}</details>'
        field = menu(
            "game",
            "Game",
            name,
            {each: shelf.title(each) for each in shelf.games},
            state.choose_game,
        )
        yield field._replace(below=about)
        yield Field("payoffs", "note", below=payoff_table(scenario))

        def change(name: str, value: float) -> None:
            state.set(**{f"game.{name}": value})

        known, ranges = parameter_ranges(game), game_ranges(game, scenario.ranges)
        for name, value in game_settings(game).items():
            key = f"game.{name}" if name in taken else name
            label = _label(known[name].title, name)
            yield slider(key, label, value, ranges[name].stops, partial(change, name))
            for span in (span for span in scenario.ranges if span.name == name):
                ends = f"{span.low:.15g} to {span.high:.15g}"
                label = f"Range of {escape(symbol(name))}"
                yield Field(f"range-{name}", "text", label, ends, partial(self._set_range, span))

    def _rule(self, taken: set[str]) -> Iterator[Field]:
        state, model = self._state, self._state.scenario.model
        kind = type(model.rule).__name__
        titles = {name: rule.title for name, rule in state.rules.items()}
        yield menu("rule", "Update rule", kind, titles, lambda n: state.change(rule=state.rules[n]))
        for name, declared in model.rule.declarations.items():
            value, stops = model.rule.parameters[name], rule_range(model, name).stops
            key, label = f"rule.{name}" if name in taken else name, _label(declared.title, name)
            yield slider(key, label, value, stops, partial(state.tune, name))

    def _population(self) -> Iterator[Field]:
        state, scenario = self._state, self._state.scenario
        model, used = scenario.model, PAGES[scenario.page].controls
        if "N" in used:
            stops = slider_range(model, "N").stops
            yield slider(
                "N", _label("Population", "N"), model.N, stops, lambda N: state.change(N=N)
            )
        if "mu" in used:
            label, stops = _label("Mutation", "mu"), slider_range(model, "mu").stops
            yield slider("mu", label, model.mu, stops, lambda mu: state.change(mu=mu))
        if model.mutation is not None and "game" in used:
            remove = button("mutate-evenly", "Remove", "Let a mutant be of any other type alike")
            table = mutation_table(scenario)
            yield Field("mutation", "note", "Mutation matrix", beside=remove, below=table)

    def _own(self, setting: Setting) -> Field:
        """The control of a setting that the page declares."""
        name, scenario = setting.name, self._state.scenario
        value = scenario.setting(name)

        def apply(value: object) -> None:
            self._state.view(**{name: value})

        if isinstance(setting, Number):
            return slider(name, setting.title, value, setting.stops, apply)
        assert isinstance(setting, Choice)
        return menu(name, setting.title, value, setting.options(scenario), apply)

    def _view(self) -> Iterator[Field]:
        state, scenario = self._state, self._state.scenario
        model, used = scenario.model, PAGES[scenario.page].controls
        if "t_max" in used:
            label, stops = "Generations", ladder(1, 4)
            yield slider("t_max", label, scenario.t_max, stops, lambda t: state.view(t_max=t))
        if "face" in used and model.game.n_types > 3:
            yield from self._corners()
        if "start" in used:
            digits = max(4, math.ceil(math.log10(model.N)))  # enough to show one individual
            text = ", ".join(f"{round(x, digits):.15g}" for x in scenario.start)
            reset = button("start", "Reset", "Start beside the fixed point")
            label = '<span title="Frequencies, or counts">Start (the probe)</span>'
            yield Field("start", "text", label, text, self._set_start, beside=reset)
        if "seed" in used:
            new = button("seed", "New seed")
            yield Field("seed", "text", "Seed", str(scenario.seed), self._set_seed, beside=new)
        if "game" in used:
            yield Field(
                "self_interaction",
                "check",
                "Self-interaction",
                model.self_interaction,
                lambda on: state.change(self_interaction=on),
            )

    def _corners(self) -> Iterator[Field]:
        """A menu for each corner of the face, which offers the types that are on no other."""
        scenario = self._state.scenario

        def put(corner: int, chosen: str) -> None:
            face = list(scenario.face)
            face[corner] = int(chosen)
            self._state.view(face=face)

        for corner, shown in enumerate(scenario.face):
            types = {
                str(i): short(label, 30)
                for i, label in enumerate(scenario.model.game.labels)
                if i == shown or i not in scenario.face
            }
            label = f"Corner {corner + 1}"
            yield menu(f"corner-{corner + 1}", label, str(shown), types, partial(put, corner))

    def _presets(self) -> Field:
        scenario = self._state.scenario
        presets = PAGES[scenario.page].presets
        buttons = "".join(
            button(f"preset {index}", escape(preset.title), preset.note)
            for index, preset in enumerate(presets)
        )
        # A note is about its preset's numbers, and may be false for any others.
        note = escape(next((p.note for p in presets if _model_of(p.model) == scenario.model), ""))
        below = f'<div class="rps-presets">{buttons}</div><div class="rps-source">{note}</div>'
        return Field("presets", "note", below=below)

    def _set_seed(self, text: str) -> None:
        self._state.view(seed=parse("The seed", text, self._state.scenario.seed, whole=True))

    def _set_range(self, span: Span, text: str) -> None:
        name = f"range of {symbol(span.name)}"
        parts = re.split(r"\s*(?:to|\.\.+|…|–|;|,\s)\s*|\s+", text.strip(" ()[]"))
        ends = [parse(f"Each end of the {name}", part, span.high) for part in parts]
        if len(ends) != 2 or not -1e300 < ends[0] < ends[1] < 1e300:
            raise ValueError(
                f"The {name} must be a lower and a higher number, such as {span.low:g} to "
                f"{span.high:g}, not {text!r:.40}"
            )
        self._state.set_range(Span(span.name, *ends))

    def _set_start(self, text: str) -> None:
        """Frequencies, or counts. Counts of another population than N give their proportions."""
        model = self._state.scenario.model
        text = text.strip(" ,;()[]")
        # A comma without a space may stand within a number, as in "9,998, 1, 1".
        if len(parts := re.split(r"(?:[\s;:]|,\s)+", text)) != model.game.n_types:
            parts = re.split(r"[\s,;:]+", text)
        entered = np.array([parse("Each number of the start", part, 0.5, True) for part in parts])
        if len(entered) != model.game.n_types:
            raise ValueError(
                f"The start needs {model.game.n_types} frequencies or counts, one for each type, "
                f"not {len(entered)}"
            )
        total, notice = entered.sum(), ""
        if 1 < total < math.inf and (entered >= 0).all() and (entered == entered.round()).all():
            entered /= total
            if total != model.N:
                notice = (
                    f"These counts sum to {total:.15g}, and N is {model.N}: the start has their "
                    "proportions."
                )
        self._state.view(notice, start=entered)


@cache
def _model_of(preset: Callable[[], Model]) -> Model:
    return preset()


def _label(title: str, name: str) -> str:
    """A parameter's title and its symbol, unless its name is a word that the title repeats."""
    letter, _, subscript = symbol(name).partition("_")
    if len(letter) == 1 and "_" not in subscript:
        return words([f"{title or 'Parameter'} ", Symbol(letter, subscript)])
    if f" {name.replace('_', ' ')} ".lower() in f" {title} ".lower():
        return escape(title)
    return escape(f"{title} ({name})" if title else name)
