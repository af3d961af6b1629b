"""The settings that refer to types by their places, when a game with other types comes."""

from typing import Any

from ...files.scenario import Scenario
from ...model.naming import short
from ...pages import PAGES, SETTINGS

NEW_START: dict[str, Any] = {"start": (), "face": ()}
"""The settings that bring back the default start and face."""


def chosen_types(scenario: Scenario, labels: tuple[str, ...]) -> dict[str, Any]:
    """For another game: a type that was chosen in a menu stays chosen only if it is there too."""
    old, changes = scenario.model.game.labels, {}
    for name, value in scenario.view if labels != old else ():
        if SETTINGS[name].names_a_type and value in [str(i) for i in range(len(old))]:
            label, default = old[int(value)], SETTINGS[name].default
            changes[name] = str(labels.index(label)) if label in labels else default
    return changes


def after_edit(scenario: Scenario, labels: tuple[str, ...]) -> tuple[dict[str, Any], list[str]]:
    """For the same game with types renamed, reordered, removed or added; and what had to go."""
    old = scenario.model.game.labels
    if len(labels) == len(old) and set(labels) != set(old):  # renamed, so all keep their places
        return {name: value for name, value in scenario.view if SETTINGS[name].names_a_type}, []
    place = {i: labels.index(label) for i, label in enumerate(old) if label in labels}
    changes, notices = chosen_types(scenario, labels), []
    for setting in PAGES[scenario.page].settings if labels != old else ():
        if setting.names_a_type and (value := scenario.setting(setting.name)).isdecimal():
            changes[setting.name] = str(place.get(int(value), setting.default))
            if int(value) not in place:
                notices.append(f"{short(old[int(value)])} is gone, so “{setting.title}” is reset.")
    corners = dict.fromkeys([*(place[i] for i in scenario.face if i in place), *range(len(labels))])
    changes["face"] = tuple(corners)[:3]
    shares = [scenario.start[old.index(label)] if label in old else 0.0 for label in labels]
    if len(place) == len(labels) and (total := sum(shares)):
        changes["start"] = shares if len(labels) == len(old) else [x / total for x in shares]
    else:
        changes["start"] = ()
        notices.append(f"The start is reset for these {len(labels)} types.")
    return changes, notices
