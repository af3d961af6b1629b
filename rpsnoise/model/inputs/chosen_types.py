"""Some of a game's types, chosen by their names or their numbers."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from . import checks

Types: TypeAlias = Iterable[str | int] | str | int | None


def chosen_types(argument: str, types: Types, labels: Sequence[str]) -> list[int]:
    """The numbers of the types, from 0, in the order given. None stands for all."""
    if types is None:
        return list(range(len(labels)))
    several = isinstance(types, Iterable) and not isinstance(types, str)
    numbers = []
    for each in types if several else [types]:  # type: ignore[union-attr]
        if not isinstance(each, str):
            numbers.append(checks.whole(f"a type in {argument}", each, 0, len(labels) - 1))
        elif each in labels:
            numbers.append(labels.index(each))
        else:
            raise ValueError(f"the game has no type {each!r}. {checks.suggestion(each, labels)}")
    if not numbers or len(set(numbers)) < len(numbers):
        raise ValueError(f"{argument} must name at least one type, and none twice")
    return numbers


def chosen_face(face: Types, labels: Sequence[str]) -> tuple[int, ...]:
    """Two or three types in rising order; by default the first ones."""
    types = range(min(len(labels), 3)) if face is None else chosen_types("face", face, labels)
    if len(types) not in (2, 3):
        raise ValueError(f"face must name three types, or two for an edge, not {len(types)}")
    return tuple(sorted(types))
