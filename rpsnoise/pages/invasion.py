"""The page of single mutants."""

from ..model.games.catalogue import catalogue
from ..model.games.kinds import MatrixGame, rock_scissors_paper
from ..model.model import Model
from ..model.rules.built_in import Fermi, Moran
from .declaration import MODEL_CONTROLS, AnyScenario, Choice, Page, Preset, number_menu, type_menu

EVERY_TYPE = "all"


def _numbers(scenario: AnyScenario) -> dict[str, str]:
    """The mutation rate plays no part in the fate of one mutant."""
    return {name: text for name, text in number_menu(scenario).items() if name != "mu"}


def _residents(scenario: AnyScenario) -> dict[str, str]:
    """With more than three types, the curves of all pairs could not be told apart."""
    every = {EVERY_TYPE: "Every type"} if scenario.model.game.n_types <= 3 else {}
    return every | type_menu(scenario)


def _coordination() -> Model:
    game = MatrixGame([["a", 0], [1, 1]], ["Risky", "Safe"], {"a": 4})
    return Model(game, Moran(w=0.01), N=100, self_interaction=False)


PAGE = Page(
    summary="Which single mutants take over, and who is common when mutations are rare.",
    panels=("InvasionDiagram", "Abundances", "SingleMutant"),
    presets=(
        Preset(
            "Via freedom to coercion",
            lambda: Model(catalogue["public goods with punishment"], Moran(w=0.249), 100, 0, False),
            {"against": "w", "resident": "2"},
            note="Loners open the way for punishers, who then stay.",
        ),
        Preset(
            "The one-third law",
            _coordination,
            {"against": "a"},
            note="Risky is favoured if it does better at a frequency of 1/3: from about a = 3.",
        ),
        Preset("The paper's game", lambda: Model(rock_scissors_paper(), Fermi(w=0.1), N=100)),
    ),
    controls=MODEL_CONTROLS,
    settings=(
        Choice("against", "Curves against", default="N", options=_numbers),
        Choice("resident", "Residents", default=EVERY_TYPE, options=_residents, names_a_type=True),
    ),
    first_for_many_types=True,
)
