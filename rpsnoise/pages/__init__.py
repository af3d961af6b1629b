"""What pages there are. Each is declared as `PAGE` in a file of this folder that bears its name.

The tabs, `widgets.<name>`, scenarios, links and the server all learn of a page from here. Nothing
in this folder imports a widget library.
"""

import pkgutil
from collections.abc import Mapping
from importlib import import_module

from .declaration import Page
from .view_settings import Setting, Text


def _find_pages() -> dict[str, Page]:
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    modules = {name: import_module(f"{__name__}.{name}") for name in names}
    pages = {name: module.PAGE for name, module in modules.items() if hasattr(module, "PAGE")}
    return dict(sorted(pages.items(), key=lambda entry: entry[1].position))


PAGES: Mapping[str, Page] = _find_pages()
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
