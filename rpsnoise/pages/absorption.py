"""The page of the paper's figure 3."""

from .declaration import Page
from .presets import FIXED_POINT, online_lab, paper

PAGE = Page(
    position=40,
    summary="Who takes over and when, against N and from every start (figure 3).",
    panels=("absorption.AbsorptionCurves", "outcomes.Outcomes"),
    presets=(
        paper("The paper's figure 3a,b", 1.4, FIXED_POINT, N=120),
        paper("The paper's figure 3c,d", 0.8, FIXED_POINT, N=120),
        online_lab(),
    ),
)
