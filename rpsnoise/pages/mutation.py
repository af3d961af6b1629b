"""The page of the paper's figure 4."""

from .declaration import Page
from .presets import online_lab, paper

PAGE = Page(
    position=50,
    summary="The stationary state against the mutation rate, and the limit cycle (figure 4).",
    panels=(
        "mutation.MutationCurves",
        "density.Density",
        "mutation.LargePopulation",
        "cycle.Cycle",
    ),
    panels_for_two_types=(
        "mutation.MutationCurves",
        "density.Density",
        "mutation.LargePopulation",
        "cycle.Drift",
    ),
    presets=(
        paper("The paper's figure 4", N=100, mu=0.01),
        paper("A limit cycle", 0.8, N=100_000, mu=0.001),
        online_lab("The online lab's limit cycle", s=0.2, mu=0.005),
    ),
)
