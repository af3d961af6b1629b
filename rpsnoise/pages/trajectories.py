"""The page of the paper's figure 2."""

from .declaration import USUAL_CONTROLS, Page
from .presets import online_lab, paper
from .view_settings import Number

_PACES = (*(step * 10.0**power for power in range(-1, 4) for step in (1, 2, 5)), 1e4)

PAGE = Page(
    position=30,
    summary="A living population, and paths by three methods over the flow (figure 2).",
    panels=("living.Living", "paths.PathsOverFlow"),
    presets=(paper("The paper's figure 2"), online_lab()),
    controls=(*USUAL_CONTROLS, "t_max"),
    settings=(Number("pace", "Generations a second", default=20.0, stops=_PACES),),
)
