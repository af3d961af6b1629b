"""What every question checks first: that it has a model, whose functions are what they were."""

from ..model.fingerprint import watched_functions
from ..model.games.kinds import GroupGame
from ..model.model import Model
from ..runtime import control
from ..runtime.warning_classes import FunctionWarning

_CURE_FOR_CHANCE = "Return the mean over the random events instead"


def check_model(model: Model) -> None:
    """Refuse anything but a model, and warn of a user's function that is random or has changed."""
    if not isinstance(model, Model):
        raise TypeError(f"model must be a Model, such as Model(game), not {model!r:.200}")
    if isinstance(model.game, GroupGame) and model.game.is_random:
        control.warn(
            "the game's payoff function is random, and the game holds a single draw of each "
            f"payoff: no answer is exact for the game that you meant. {_CURE_FOR_CHANCE}",
            FunctionWarning,
        )
    for owner, watch, parameters in watched_functions(model):
        if watch.is_random(parameters):
            control.warn(
                f"the {owner}'s function {watch.user} gives different values for the same "
                "arguments, as if it drew random numbers: no answer is exact, and no seed repeats "
                f"it. {_CURE_FOR_CHANCE}",
                FunctionWarning,
            )
        elif (change := watch.change()) is not None:
            name = next(iter(change.variables), "s")
            of_rule = "model, focal" if model.rule.pairwise else "x, payoffs"
            passed = of_rule if owner == "rule" else "x"
            cure = (
                f"`lambda {passed}, {name}={name}: …`, or make it one of the {owner}'s parameters"
            )
            control.warn(
                f"the {owner}'s function {watch.user} no longer gives what it gave when the "
                f"{owner} was made: {change}. The answer is for the present value. Functions made "
                f"in a loop all see its last value; to keep each one's own, write {cure}",
                FunctionWarning,
            )
