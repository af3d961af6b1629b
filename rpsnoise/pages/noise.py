"""The page of the paper's figure 1."""

from .declaration import Page
from .presets import paper

PAGE = Page(
    position=20,
    summary="The noise matrix across the simplex, without and with mutation (figure 1).",
    panels=("noise.NoiseMaps", "noise_cut.NoiseCut"),
    panels_for_two_types=("noise_cut.NoiseInterval",),
    presets=(paper("The paper's figure 1", mu=0.1),),
)
