"""Computing a page's panels without a browser."""

import threading

from ..files.scenario import Scenario
from ..pages import PAGES
from .frame import panel_class
from .panel import Panel


def panels_of(scenario: Scenario) -> list[Panel]:
    """New panels for the scenario's page, which have computed nothing yet. Close them after use."""
    names = PAGES[scenario.page].panels_for(scenario.model.game.n_types)
    lock = threading.RLock()
    return [panel_class(name)(scenario, lock, lambda: None) for name in names]


def compute_panels(scenario: Scenario) -> None:
    """Fill the store with all that a visitor of this scenario would wait for.

    A page that opens meanwhile begins with its first panel, so this begins with the last.
    """
    for panel in reversed(panels_of(scenario)):
        if panel.is_shared:
            panel.finish()
        panel.close()
