"""Evolutionary game dynamics with demographic noise and mutations.

After Traulsen, Claussen and Hauert, Phys. Rev. E 85, 041901 (2012). The names below and those of
`rpsnoise.widgets` are the public interface; all other modules are internal.
"""

from .analysis.absorption import Absorption, absorption
from .analysis.absorption_map import AbsorptionMap, absorption_map
from .analysis.ensemble import Ensemble, ensemble
from .analysis.first_passage import FirstPassage, first_passage
from .analysis.fixation import Fixation, fixation
from .analysis.fixed_points import FixedPoint, fixed_points
from .analysis.fluctuations import Fluctuations, fluctuations
from .analysis.limit_cycle import limit_cycle
from .analysis.noise_map import NoiseMap, noise_map
from .analysis.quasi_stationary import QuasiStationary, quasi_stationary
from .analysis.result import Trajectory
from .analysis.stationary import Stationary, stationary
from .analysis.sweep import sweep
from .analysis.sweep_result import Sweep
from .analysis.trajectory import trajectory
from .figures.geometry import to_triangle
from .files.payoff_tables.reader import parse_game, read_game
from .model.games.catalogue import catalogue
from .model.games.kinds import FunctionGame, Game, GroupGame, MatrixGame, rock_scissors_paper
from .model.games.repeated import repeated_game
from .model.model import Model
from .model.rules.base import Rule
from .model.rules.built_in import (
    ExponentialMoran,
    Fermi,
    Imitation,
    LinearMoran,
    LocalUpdate,
    Moran,
    Proportional,
)
from .model.rules.choice import BestResponse, Logit
from .model.rules.own import PairwiseRule, TransitionRule
from .old_paths import keep_old_paths as _keep_old_paths
from .runtime.refusals import Refusal
from .runtime.warning_classes import (
    ApproximationWarning,
    FailureWarning,
    FunctionWarning,
    InputWarning,
    PrecisionWarning,
    ResultWarning,
    SamplingWarning,
    SearchWarning,
    SlowFunctionWarning,
    TimeStepWarning,
)

__version__ = "1.2.0"

_keep_old_paths()

__all__ = [
    "Absorption",
    "AbsorptionMap",
    "ApproximationWarning",
    "BestResponse",
    "Ensemble",
    "ExponentialMoran",
    "FailureWarning",
    "Fermi",
    "FirstPassage",
    "Fixation",
    "FixedPoint",
    "Fluctuations",
    "FunctionGame",
    "FunctionWarning",
    "Game",
    "GroupGame",
    "Imitation",
    "InputWarning",
    "LinearMoran",
    "LocalUpdate",
    "Logit",
    "MatrixGame",
    "Model",
    "Moran",
    "NoiseMap",
    "PairwiseRule",
    "PrecisionWarning",
    "Proportional",
    "QuasiStationary",
    "Refusal",
    "ResultWarning",
    "Rule",
    "SamplingWarning",
    "SearchWarning",
    "SlowFunctionWarning",
    "Stationary",
    "Sweep",
    "TimeStepWarning",
    "Trajectory",
    "TransitionRule",
    "absorption",
    "absorption_map",
    "catalogue",
    "ensemble",
    "first_passage",
    "fixation",
    "fixed_points",
    "fluctuations",
    "limit_cycle",
    "noise_map",
    "parse_game",
    "quasi_stationary",
    "read_game",
    "repeated_game",
    "rock_scissors_paper",
    "stationary",
    "sweep",
    "to_triangle",
    "trajectory",
]
