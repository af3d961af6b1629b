"""The function that opens each page. The pages themselves are declared in `rpsnoise.pages`."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as ipw
from IPython import get_ipython

from ...files.scenario import Scenario, from_preset
from ...files.scenario_link import from_query
from ...model.inputs.aliases import Numbers
from ...model.model import Model
from ...pages import PAGES
from .dashboard import Dashboard

_DOCSTRING = """{summary}

Parameters
----------
model : Model, optional
    The population to show. Without one, the page opens with the settings in the link that Voilà
    was given, or else with its first preset.
x0 : array_like, dict or pandas.Series, optional
    The start: frequencies, or counts that sum to N, in the order of the types or by their names.
    By default a state beside the fixed point.
seed : int, optional
    The seed of the page's simulations; 1 by default.

Returns
-------
ipywidgets.Widget
    The page, which a notebook displays. Its `model` and `x0` follow the controls and can be set.
    Its `results` hold what is on screen, by the name of the panel. Its method `python` returns the
    code that reproduces them, and `close` stops its work and frees its widgets.

Raises
------
TypeError
    If `model` is not a `Model`.
ValueError
    If `x0` is not a state of this population, or `seed` is not from 0 to 2**32 − 1.

Examples
--------
>>> page = widgets.{name}(rn.Model(rn.catalogue["hawk-dove"], N=50), x0=[10, 40])
>>> page.x0
array([0.2, 0.8])
>>> page.model = page.model.replace(N=200)
>>> page.close()
"""


def page_function(name: str) -> Callable[..., Dashboard]:
    """The function `widgets.<name>`."""

    def open_page(
        model: Model | None = None, x0: Numbers = None, seed: int | None = None
    ) -> Dashboard:
        if model is None:
            scenario, notice = _linked_or_default(name)
        elif isinstance(model, Model):
            scenario, notice = Scenario(model, page=name), ""
        else:
            raise TypeError(f"model must be a Model or None, not {model!r:.80}")
        if x0 is not None:
            scenario = scenario.starting_at(x0)
        if seed is not None:
            scenario = scenario.replace(seed=seed)
        with _silent_until_heard():
            return Dashboard(scenario, notice)

    open_page.__name__ = open_page.__qualname__ = name
    open_page.__module__ = "rpsnoise.widgets"
    open_page.__doc__ = _DOCSTRING.format(name=name, summary=PAGES[name].summary)
    return open_page


@contextmanager
def _silent_until_heard() -> Iterator[None]:
    """Voilà builds a page before its browser connects, which then asks for all widgets at once.

    The hundreds of messages of their making would only keep the server busy.
    """
    if "VOILA_KERNEL_ID" not in os.environ or getattr(ipw.Widget, "_control_comm", True):
        yield
        return
    session = get_ipython().kernel.session
    send = session.send

    def all_but_widgets(socket: object, kind: object, *more: Any, **options: Any) -> object:
        return None if kind in ("comm_open", "comm_msg") else send(socket, kind, *more, **options)

    session.send = all_but_widgets
    try:
        yield
    finally:
        del session.send


def _linked_or_default(name: str) -> tuple[Scenario, str]:
    """The settings in Voilà's link or the first preset, and why a link was not used."""
    linked, notice, query = None, "", os.environ.get("QUERY_STRING", "")
    if "settings=too-long" in query.split("&"):  # as address.js writes it
        notice = "The game was too large for this address, so these are the default settings. "
        notice += "Share → Open scenario brings back one that was saved."
    try:
        linked = from_query(query, name)
    except ValueError as error:
        notice = f"The link could not be used, so these are the default settings: {error}."
    return linked or from_preset(PAGES[name].presets[0], name), notice
