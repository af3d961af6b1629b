"""The six pages: which panels each has, and the paper's settings for it."""

import os
from collections.abc import Callable
from typing import Any

import ipywidgets as ipw

from ..files.scenario import Scenario
from ..files.scenario_link import from_query
from ..model.games import rock_scissors_paper
from ..model.model import Model
from .dashboard import Dashboard, Page
from .panels.absorption import AbsorptionCurves
from .panels.cycle import Cycle
from .panels.density import Density
from .panels.mutation import LargePopulation, MutationCurves
from .panels.noise import NoiseMaps, NoiseRow
from .panels.noise_cut import NoiseCut, NoiseInterval
from .panels.outcomes import Outcomes
from .panels.paths import Paths, PlayedPaths
from .panels.speed import CostAgainstTypes, CostMap


def _paper(
    page: str, s: float = 1.4, start: tuple[float, ...] = (), **population: Any
) -> Callable[[], Scenario]:
    return lambda: Scenario(Model(rock_scissors_paper(s), **population), start, page=page)


_REST = 1 / 2, 1 / 3, 1 / 6
PAGES = {
    "explorer": Page(
        [NoiseRow, Paths, AbsorptionCurves],
        {"The paper's settings": _paper("explorer")},
        [NoiseInterval, Paths, AbsorptionCurves],
    ),
    "noise": Page(
        [NoiseMaps, NoiseCut], {"The paper's figure 1": _paper("noise", mu=0.1)}, [NoiseInterval]
    ),
    "trajectories": Page([PlayedPaths], {"The paper's figure 2": _paper("trajectories")}),
    "absorption": Page(
        [AbsorptionCurves, Outcomes],
        {
            "The paper's figure 3a,b": _paper("absorption", 1.4, _REST, N=120),
            "The paper's figure 3c,d": _paper("absorption", 0.8, _REST, N=120),
        },
    ),
    "mutation": Page(
        [MutationCurves, Density, LargePopulation, Cycle],
        {
            "The paper's figure 4": _paper("mutation", N=100, mu=0.01),
            "A limit cycle": _paper("mutation", 0.8, N=100_000, mu=0.001),
        },
    ),
    "speed": Page([CostMap, CostAgainstTypes], {"The paper's figure 5": _paper("speed", N=5000)}),
}


def _open(page: str, model: Model | None) -> ipw.Widget:
    if model is not None:
        if not isinstance(model, Model):
            raise TypeError(f"model must be a Model or None, not {model!r:.80}")
        return Dashboard(PAGES, Scenario(model, page=page))
    linked, notice = None, ""
    try:
        linked = from_query(os.environ.get("QUERY_STRING", ""), page)
    except ValueError as error:
        notice = f"The link could not be used, so these are the default settings: {error}."
    return Dashboard(PAGES, linked or next(iter(PAGES[page].presets.values()))(), notice)


def explorer(model: Model | None = None) -> ipw.Widget:
    """The noise, three trajectories and absorption against N, linked by one probe.

    Like every page, it opens with `model`; without one, with the settings in the link that
    Voilà was given, or else with the paper's.
    """
    return _open("explorer", model)


def noise(model: Model | None = None) -> ipw.Widget:
    """The noise matrix across the simplex, without and with mutation (figure 1)."""
    return _open("noise", model)


def trajectories(model: Model | None = None) -> ipw.Widget:
    """Deterministic, Langevin and individual-based paths over the flow (figure 2)."""
    return _open("trajectories", model)


def absorption(model: Model | None = None) -> ipw.Widget:
    """Who takes over and when, against N and from every start (figure 3)."""
    return _open("absorption", model)


def mutation(model: Model | None = None) -> ipw.Widget:
    """The stationary state against the mutation rate, and the limit cycle (figure 4)."""
    return _open("mutation", model)


def speed(model: Model | None = None) -> ipw.Widget:
    """The cost of the Langevin equation and of simulation, measured on the spot (figure 5)."""
    return _open("speed", model)
