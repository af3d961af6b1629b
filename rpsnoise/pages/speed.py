"""The page of the paper's figure 5."""

from .declaration import Page
from .presets import paper

PAGE = Page(
    position=90,
    summary="The cost of the Langevin equation and of simulation, measured on the spot (figure 5).",
    panels=("speed.CostMap", "speed.CostAgainstTypes"),
    presets=(paper("The paper's figure 5", N=5000),),
)
