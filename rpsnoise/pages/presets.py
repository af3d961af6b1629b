"""Settings from the paper and from its authors' online lab, which several pages offer."""

from typing import Any

from ..model.games.kinds import rock_scissors_paper
from ..model.model import Model
from ..model.rules.built_in import LocalUpdate
from .declaration import Preset

FIXED_POINT = 1 / 2, 1 / 3, 1 / 6
"""Of the paper's game, for every s."""


def paper(title: str, s: float = 1.4, start: tuple[float, ...] = (), **population: Any) -> Preset:
    """The paper's game under the default rule; `population` holds N or mu."""
    return Preset(
        title,
        lambda: Model(rock_scissors_paper(s), **population),
        {"start": start},
        note="The paper names no rule or w: expect its shapes, not its numbers.",
    )


def online_lab(title: str = "The authors' online lab", s: float = 1.4, mu: float = 0.0) -> Preset:
    """The settings of Hauert's EvoLudo lab: the local update at the largest valid w."""
    return Preset(
        title,
        lambda: Model(rock_scissors_paper(s), LocalUpdate(w=1 / (2 * (3 + s))), N=1000, mu=mu),
        {"start": (0.5, 0.333, 0.167)},
        note="The lab (EvoLudo) has w = 1/(2(3 + s)); the printed figures may have had another.",
    )
