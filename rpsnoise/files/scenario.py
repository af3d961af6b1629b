"""Everything that a page's pictures depend on, and its form as a versioned JSON file.

Version 2 adds to version 1: `parameters`, formulas in `matrix`, repeated games, `mutation`,
`ranges` and `view`. One reader serves both.
"""

import dataclasses
import json
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.noise_map import ELEMENTS
from ..model.games.kinds import Game, PaperGame
from ..model.games.parameter_ranges import parameter_ranges
from ..model.inputs import checks
from ..model.inputs.aliases import Numbers
from ..model.inputs.labelled import starting_state
from ..model.inputs.simplex import frequencies
from ..model.model import Model
from ..model.rules import built_in
from ..pages import PAGES, SETTINGS, pages_in_order
from ..pages.declaration import Preset, Value
from ..pages.paper import FIXED_POINT
from ..pages.sliders import Span
from .scenario_game import GAME_KEYS, Fields, game_from_fields, game_to_fields
from .scenario_game import OWN_GAME as OWN_GAME
from .scenario_game import game_name as game_name

VERSION = 2
FORMAT = "rpsnoise scenario"
MOST_BYTES = 4_000_000
"""Twice what 200 types need, with payoffs and a mutation matrix of full precision."""
LONGEST_RUN = 100_000
"""Generations."""
LARGEST_SEED = 2**32 - 1
RULES = built_in.NAMED_RULES
_RULE_PARAMETERS = tuple({name: None for rule in RULES.values() for name in rule.declared()})
_POPULATION = ("N", "mu", "self_interaction", "mutation")
_VIEW = ("start", "seed", "t_max", "face", "element")
KEYS = (*GAME_KEYS, "rule", *_RULE_PARAMETERS, *_POPULATION, *_VIEW, "ranges", "view")
_NO_SCENARIO = "it is not an rpsnoise scenario. A table of payoffs is opened under “Own game”"
_STARTS_LIKE_JSON = re.compile(r"[\s\0\ufeff\xef\xbb\xbf\xfe\xff]*+(?:\{|\Z)")
"""A brace after any byte-order mark. The zeros are those of UTF-16 and UTF-32."""


@dataclass(frozen=True)
class Scenario:
    """A model and how it is looked at. An empty `start` or `face` means the default."""

    model: Model
    start: tuple[float, ...] = ()
    seed: int = 1
    t_max: float = 500.0
    face: tuple[int, ...] = ()
    """The types on the corners of the simplex, in rising order: all, if there are at most three."""
    element: str = "Cxx"
    page: str = "explorer"
    view: tuple[tuple[str, Value], ...] = ()
    """The settings that pages declare for themselves, where they differ from their defaults."""
    ranges: tuple[Span, ...] = ()
    """For the parameters of a user's own game. Each is guessed from the first value, and then
    stays while the value is within it, so that a slider or a scan does not shift when used."""

    def __post_init__(self) -> None:
        d = self.model.game.n_types
        start = frequencies(
            _beside_fixed_point(self.model) if _empty(self.start) else self.start, d, "start"
        )
        if start.ndim != 1:
            raise ValueError(f"start must be one list of {d} frequencies")
        face = range(min(d, 3)) if _empty(self.face) else self.face
        corners = sorted({checks.whole("a type of the face", i, 0, d - 1) for i in face})
        if len(corners) != min(d, 3):
            raise ValueError(f"the face must have {min(d, 3)} different types")
        checks.choice("element", self.element, ELEMENTS)
        checks.choice("page", self.page, PAGES)
        vars(self).update(
            start=tuple(start.tolist()),
            face=tuple(corners),
            seed=checks.whole("seed", self.seed, 0, LARGEST_SEED),
            t_max=checks.real("t_max", self.t_max, 1, LONGEST_RUN),
            view=_checked_view(dict(self.view)),
            ranges=_ranges(self.model.game, self.ranges),
        )

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some fields changed, or some of the settings that pages declare."""
        view = {name: changes.pop(name) for name in SETTINGS if name in changes}
        changes.setdefault("view", dict(self.view) | view)
        return dataclasses.replace(self, **changes)

    def starting_at(self, x0: Numbers) -> "Scenario":
        """A copy with another start, given as for `rn.trajectory`; None means the default."""
        if x0 is None:
            return self.replace(start=())
        return self.replace(start=starting_state(x0, self.model.game.labels, self.model.N).x)

    def setting(self, name: str) -> Any:
        """The value of a setting that a page declares."""
        setting = SETTINGS[name]
        return setting.in_effect(dict(self.view).get(name, setting.default), self)


def from_preset(preset: Preset, page: str) -> Scenario:
    """What a preset's button loads."""
    return Scenario(preset.model(), page=page).replace(**preset.view)


def _empty(value: object) -> bool:
    return isinstance(value, tuple) and not value


def _checked_view(view: dict[str, Any]) -> tuple[tuple[str, Value], ...]:
    if unknown := view.keys() - SETTINGS.keys():
        raise ValueError(f"no page has the setting {min(unknown)!r:.40}")
    checked = {name: SETTINGS[name].check(view[name]) for name in sorted(view)}
    return tuple((name, v) for name, v in checked.items() if v != SETTINGS[name].default)


def _ranges(game: Game, earlier: tuple[Span, ...]) -> tuple[Span, ...]:
    values = game.parameters
    kept = {
        span.name: span
        for span in earlier
        if span.name in values and span.low <= values[span.name] <= span.high
    }
    guessed = {name: guess for name, guess in parameter_ranges(game).items() if not guess.title}
    return tuple(kept.get(name, Span(name, r.low, r.high)) for name, r in guessed.items())


def _beside_fixed_point(model: Model) -> np.ndarray:
    """A start from which the deterministic path visibly moves: 28 % of the way to the first type.

    Its frequencies have four decimals, so that the controls show them in full.
    """
    x = np.array(FIXED_POINT)
    if not isinstance(model.game, PaperGame):
        from ..analysis.start import default_start  # loads SciPy, which the first page can spare

        x = default_start(model)
    x = np.floor(0.72 * x * 1e4 + 1e-6) / 1e4
    x[0] = round(1 - x[1:].sum(), 4)
    return x


def to_fields(scenario: Scenario) -> dict[str, Any]:
    """The settings as plain values under `KEYS`; ValueError if the model holds Python code."""
    model = scenario.model
    fields, rule = game_to_fields(model.game), type(model.rule).__name__
    if RULES.get(rule) is not type(model.rule):
        raise ValueError("this rule is Python code, which a link or a file cannot hold")
    fields |= {"rule": rule, **model.rule.parameters}
    fields |= {key: getattr(model, key) for key in _POPULATION}
    fields |= {key: getattr(scenario, key) for key in _VIEW}
    fields["ranges"] = {span.name: [span.low, span.high] for span in scenario.ranges}
    fields["view"] = dict(scenario.view)
    return {key: value for key, value in fields.items() if value is not None and value != {}}


def from_fields(fields: Fields, page: str | None) -> Scenario:
    """The inverse of `to_fields`. Missing settings take their defaults, and so does the page."""

    def given(*keys: str) -> dict[str, Any]:
        return {key: fields[key] for key in keys if key in fields}

    def by_name(key: str) -> dict[str, Any]:
        if not isinstance(found := fields.get(key, {}), dict):
            raise ValueError(f"{key} must give values by their names, not {found!r:.40}")
        return found

    try:
        game = game_from_fields(fields)
        kind = RULES[checks.choice("rule", fields.get("rule", "LocalUpdate"), RULES)]
        parameters = given(*_RULE_PARAMETERS)
        if unused := set(parameters) - set(kind.declared()):
            raise ValueError(f"the rule {kind.__name__} has no {min(unused)}")
        return Scenario(
            Model(game, kind(**parameters), **given(*_POPULATION)),
            page=pages_in_order(game.n_types)[0] if page is None else page,
            view=tuple(by_name("view").items()),
            ranges=tuple(_span(name, ends) for name, ends in by_name("ranges").items()),
            **given(*_VIEW),
        )
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise ValueError(f"{error!s:.400}") from None


def _span(name: str, ends: object) -> Span:
    where = f"the range of {name:.40}"
    if isinstance(ends, list) and len(ends) == 2:
        low, high = (checks.real(where, end, -1e302, 1e302) for end in ends)
        if low < high:
            return Span(name, low, high)
    raise ValueError(f"{where} must be a lower and a higher number, not {ends!r:.40}")


def check_version(version: object) -> None:
    """Refuse a version that this release does not read."""
    if isinstance(version, bool) or not isinstance(version, int | float):
        raise ValueError(f"its version must be a number such as {VERSION}, not {version!r:.20}")
    if version not in range(1, VERSION + 1):
        raise ValueError(f"its version is {version!r:.20}, and this rpsnoise reads 1 to {VERSION}")


def dumps(scenario: Scenario) -> str:
    """The scenario file, one setting a line."""
    fields = {"format": FORMAT, "version": VERSION, "page": scenario.page} | to_fields(scenario)
    lines = (f' "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


class _RepeatedKey(ValueError):
    """JSON allows a key twice, and Python's reader would silently take the last."""


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, times in Counter(key for key, _ in pairs).items():
        if times > 1:
            raise _RepeatedKey(f"it gives {key!r:.40} more than once")
    return dict(pairs)


def loads(content: str | bytes) -> Scenario:
    """Read a scenario file, or raise a ValueError that says what is wrong with it."""
    if len(content) > MOST_BYTES:
        raise ValueError(f"it is larger than {MOST_BYTES // 10**6} MB")
    if not content.strip():
        raise ValueError("it is empty")
    start = content[:1000] if isinstance(content, str) else content[:1000].decode("latin-1")
    if not _STARTS_LIKE_JSON.match(start) and FORMAT not in start:
        raise ValueError(_NO_SCENARIO)
    try:
        fields = json.loads(content, object_pairs_hook=_without_repeats)
    except UnicodeError:
        raise ValueError("it is not Unicode text: save it as UTF-8") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"it is not valid JSON, at {place}") from None
    except _RepeatedKey:
        raise
    except (ValueError, RecursionError):
        raise ValueError("it is not valid JSON") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ValueError(_NO_SCENARIO)
    check_version(fields.get("version"))
    if unknown := set(fields) - {"format", "version", "page", *KEYS}:
        raise ValueError(f"it has the unknown setting {min(unknown)!r:.40}")
    usual_page = "explorer" if fields["version"] == 1 else None
    return from_fields(fields, fields.get("page", usual_page))
