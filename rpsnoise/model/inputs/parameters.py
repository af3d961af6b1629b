"""The named parameters of a game or a rule: checking them, and changing some."""

import numbers
import unicodedata
from collections.abc import Mapping
from typing import TypeAlias

from . import checks

Parameters: TypeAlias = Mapping[str, float]

MOST_PARAMETERS = 100
RESERVED = ("N", "mu", "game", "rule", "self_interaction", "mutation", "group_size")
"""Names that `Model.replace` gives another meaning."""


def checked_name(name: object) -> str:
    """A name that can stand as a keyword of `replace`."""
    if not isinstance(name, str) or not name.isidentifier() or len(name) > 40:
        raise ValueError(
            f"a parameter's name must be a word of at most 40 letters, digits and underscores, "
            f"such as 'b' or 'beta', not {name!r:.60}"
        )
    name = unicodedata.normalize("NFKC", name)  # as Python does with keywords
    if name in RESERVED:
        raise ValueError(
            f"a parameter cannot be called {name}, which clashes with the model's own "
            f"{name}: rename it, for instance to {name}_0"
        )
    return name


def checked_parameters(parameters: Parameters | None) -> dict[str, float]:
    """A new dict of finite numbers. An int stays one, as a user's function may count with it."""
    if parameters is None:
        return {}
    if not hasattr(parameters, "items"):
        raise TypeError(f"parameters must be a dict such as {{'b': 3}}, not {parameters!r:.80}")
    if len(parameters) > MOST_PARAMETERS:
        raise ValueError(f"there may be {MOST_PARAMETERS} parameters, not {len(parameters)}")
    checked: dict[str, float] = {}
    for name, value in parameters.items():
        name = checked_name(name)
        number = checks.real(name, value)
        exact = isinstance(value, numbers.Integral) and abs(number) < 2**53
        checked[name] = int(number) if exact else number
    return checked


def changed_parameters(
    old: Parameters, changes: Parameters, owner: str = "game"
) -> dict[str, float]:
    """`old` with some new values. What was an int stays one while its value is whole."""
    for name in changes:
        if name not in old:
            hint = checks.suggestion(name, old)
            raise TypeError(f"the {owner} has no parameter {name!r}. {hint}")
    new = checked_parameters({**old, **changes})
    for name, value in new.items():
        counts = isinstance(old[name], int) and 0.5 < abs(value) < 2**53
        if (counts and checks.nearly_whole(value)) or (isinstance(old[name], int) and value == 0):
            new[name] = round(value)
    return new
