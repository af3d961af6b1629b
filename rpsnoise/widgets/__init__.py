"""The dashboard pages, and figures of results for use in a notebook."""

from collections.abc import Callable

from ..pages import PAGES
from .page.dashboard import Dashboard
from .page.functions import page_function
from .plotting import plot

__all__ = ["plot"]
__all__ += PAGES
globals().update({name: page_function(name) for name in PAGES})


def __getattr__(name: str) -> Callable[..., Dashboard]:
    """Tells type checkers of the pages' functions, and a user of their names."""
    raise AttributeError(f"rpsnoise.widgets has no {name!r}; it has {', '.join(__all__)}")
