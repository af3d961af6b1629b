"""What pages there are.

The tabs, `widgets.<name>`, scenarios, links and the server all learn of a page from here. Nothing
in this folder imports a widget library.
"""

from collections.abc import Mapping

from . import invasion, paper, scan
from .declaration import Page, Setting, Text

PAGES: Mapping[str, Page] = {
    "explorer": paper.EXPLORER,
    "noise": paper.NOISE,
    "trajectories": paper.TRAJECTORIES,
    "absorption": paper.ABSORPTION,
    "mutation": paper.MUTATION,
    "invasion": invasion.PAGE,
    "scan": scan.PAGE,
    "speed": paper.SPEED,
}
"""By name, in the order of the tabs."""


def pages_in_order(n_types: int) -> list[str]:
    """The names in the order of the tabs, which depends on how many types the game has."""
    return sorted(PAGES, key=lambda name: not (n_types > 3 and PAGES[name].first_for_many_types))


FOCUS = Text("focus")
"""The panel or figure that fills the screen, on any page; empty if there is none."""

SETTINGS: Mapping[str, Setting] = {
    setting.name: setting
    for settings in ((FOCUS,), *(page.settings for page in PAGES.values()))
    for setting in settings
}
"""The view settings of all pages, by name."""
