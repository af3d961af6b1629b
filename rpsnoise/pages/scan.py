"""The page of outcomes against one of the model's numbers, and over two of them."""

from ..model.games.catalogue import catalogue
from ..model.games.kinds import rock_scissors_paper
from ..model.model import Model
from ..model.rules.built_in import Fermi, LocalUpdate
from .declaration import MODEL_CONTROLS, AnyScenario, Choice, Page, Preset, number_menu, type_menu
from .paper import FIXED_POINT

WINS, TIME, MEAN = "wins", "time", "mean"


def _other_numbers(scenario: AnyScenario) -> dict[str, str]:
    across = scenario.setting("over")
    return {name: text for name, text in number_menu(scenario).items() if name != across}


def _quantities(scenario: AnyScenario) -> dict[str, str]:
    """With mutation no type wins for good, so a scan over μ can show only the mean."""
    mean = {MEAN: "Long-run mean"}
    if "mu" in (scenario.setting("over"), scenario.setting("and_over")):
        return mean
    return {WINS: "Who wins", TIME: "Time to win"} | mean


PAGE = Page(
    summary="Who wins, the time or the long-run mean, against one parameter and over two.",
    panels=("ScanCurves", "ScanMap"),
    presets=(
        Preset(
            "The paper's game",
            lambda: Model(rock_scissors_paper(), LocalUpdate(w=0.1), N=1000),
            {"start": FIXED_POINT, "quantity": TIME},
            note="For s > 1 the fixed point attracts, and selection makes the wait longer.",
        ),
        Preset(
            "Collective risk",
            lambda: Model(catalogue["collective risk"], Fermi(w=5), N=50, mu=0.01),
            {"quantity": MEAN, "over": "r", "and_over": "cost"},
            note="Cooperation lasts if the risk of a common loss is high.",
        ),
    ),
    controls=(*MODEL_CONTROLS, "mu", "start", "seed"),
    settings=(
        Choice("quantity", "Show", default=WINS, options=_quantities),
        Choice("over", "Against", options=number_menu),
        Choice("and_over", "Map also against", default="w", options=_other_numbers),
        Choice(
            "of_type",
            "Map of",
            default="0",
            options=type_menu,
            names_a_type=True,
            applies=lambda scenario: scenario.setting("quantity") != TIME,
        ),
    ),
)
