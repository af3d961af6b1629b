"""The pages of the paper's figures, with presets from the paper and its authors' online lab."""

from typing import Any

from ..model.games.kinds import rock_scissors_paper
from ..model.model import Model
from ..model.rules.built_in import LocalUpdate
from .declaration import MODEL_CONTROLS, USUAL_CONTROLS, Number, Page, Preset

FIXED_POINT = 1 / 2, 1 / 3, 1 / 6
"""Of the paper's game, for every s."""
_PACES = (*(step * 10.0**power for power in range(-1, 4) for step in (1, 2, 5)), 1e4)


def _paper(title: str, s: float = 1.4, start: tuple[float, ...] = (), **population: Any) -> Preset:
    """The paper's game under the default rule; `population` holds N or mu."""
    return Preset(
        title,
        lambda: Model(rock_scissors_paper(s), **population),
        {"start": start},
        note="The paper names no rule or w: expect its shapes, not its numbers.",
    )


def _online_lab(title: str = "The authors' online lab", s: float = 1.4, mu: float = 0.0) -> Preset:
    """The settings of Hauert's EvoLudo lab: the local update at the largest valid w."""
    return Preset(
        title,
        lambda: Model(rock_scissors_paper(s), LocalUpdate(w=1 / (2 * (3 + s))), N=1000, mu=mu),
        {"start": (0.5, 0.333, 0.167)},
        note="The lab (EvoLudo) has w = 1/(2(3 + s)); the printed figures may have had another.",
    )


EXPLORER = Page(
    summary="The noise, three trajectories and absorption against N, linked by one probe.",
    panels=("NoiseRow", "Paths", "AbsorptionCurves"),
    panels_for_two_types=("NoiseInterval", "Paths", "AbsorptionCurves"),
    presets=(_paper("The paper's settings"), _online_lab()),
    controls=(*USUAL_CONTROLS, "t_max"),
)

NOISE = Page(
    summary="The noise matrix across the simplex, without and with mutation (figure 1).",
    panels=("NoiseMaps", "NoiseCut"),
    panels_for_two_types=("NoiseInterval",),
    presets=(_paper("The paper's figure 1", mu=0.1),),
    controls=(*MODEL_CONTROLS, "mu", "face", "start"),
)

TRAJECTORIES = Page(
    summary="A living population, and paths by three methods over the flow (figure 2).",
    panels=("Living", "PathsOverFlow"),
    presets=(_paper("The paper's figure 2"), _online_lab()),
    controls=(*USUAL_CONTROLS, "t_max"),
    settings=(Number("pace", "Generations a second", default=20.0, stops=_PACES),),
)

ABSORPTION = Page(
    summary="Who takes over and when, against N and from every start (figure 3).",
    panels=("AbsorptionCurves", "Outcomes"),
    presets=(
        _paper("The paper's figure 3a,b", 1.4, FIXED_POINT, N=120),
        _paper("The paper's figure 3c,d", 0.8, FIXED_POINT, N=120),
        _online_lab(),
    ),
    controls=(*MODEL_CONTROLS, "face", "start", "seed"),
)

MUTATION = Page(
    summary="The stationary state against the mutation rate, and the limit cycle (figure 4).",
    panels=("MutationCurves", "Density", "LargePopulation", "Cycle"),
    panels_for_two_types=("MutationCurves", "Density", "LargePopulation", "Drift"),
    presets=(
        _paper("The paper's figure 4", N=100, mu=0.01),
        _paper("A limit cycle", 0.8, N=100_000, mu=0.001),
        _online_lab("The online lab's limit cycle", s=0.2, mu=0.005),
    ),
)

SPEED = Page(
    summary="The cost of the Langevin equation and of simulation, measured on the spot (figure 5).",
    panels=("CostMap", "CostAgainstTypes"),
    presets=(Preset("The paper's figure 5", lambda: Model(rock_scissors_paper(), N=5000)),),
    controls=("N",),
)
