"""What a page states about itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..model.model import Model
from .view_settings import Setting

USUAL_CONTROLS = ("N", "mu", "face", "start", "seed")


@dataclass(frozen=True)
class Preset:
    """Settings that are one click away."""

    title: str
    """The text of the button."""
    model: Callable[[], Model]
    view: Mapping[str, Any] = field(default_factory=dict)
    """Other settings of the scenario, such as `start`, or the page's own."""
    note: str = ""
    """A sentence on where the settings come from."""


@dataclass(frozen=True)
class Page:
    """A tab of the dashboard. Its name is that of its file, and of its notebook."""

    position: int
    """The tabs are sorted by this number."""
    summary: str
    """One sentence on what the page shows: the first line of its function's docstring."""
    panels: tuple[str, ...]
    """Classes in `widgets/panels`, each as "file.Class". They are imported when first shown."""
    presets: tuple[Preset, ...]
    """The first is what the page opens with."""
    panels_for_two_types: tuple[str, ...] = ()
    """Other panels, if two types need them."""
    controls: tuple[str, ...] = USUAL_CONTROLS
    """Which of `USUAL_CONTROLS` and "t_max" it shows. The game and the rule are always shown."""
    settings: tuple[Setting, ...] = ()
    """The page's own view settings. They get controls, and are kept in scenarios and links."""
    first_for_many_types: bool = False
    """Whether this is the page to begin with in a game of more than three types."""

    def panels_for(self, n_types: int) -> tuple[str, ...]:
        return (n_types == 2 and self.panels_for_two_types) or self.panels
