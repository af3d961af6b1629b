"""The first page: a little of everything."""

from .declaration import USUAL_CONTROLS, Page
from .presets import online_lab, paper

PAGE = Page(
    position=10,
    summary="The noise, three trajectories and absorption against N, linked by one probe.",
    panels=("noise.NoiseRow", "paths.Paths", "absorption.AbsorptionCurves"),
    panels_for_two_types=("noise_cut.NoiseInterval", "paths.Paths", "absorption.AbsorptionCurves"),
    presets=(paper("The paper's settings"), online_lab()),
    controls=(*USUAL_CONTROLS, "t_max"),
)
