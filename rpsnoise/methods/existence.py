"""Whether a population has a single long run at all, as far as that shows without solving."""

import numpy as np

from ..model.model import Model
from ..runtime.refusals import SeveralStationaryStates
from .declaration import PASSAGES


def may_trap(model: Model) -> bool:
    """Whether it may be impossible for one type that is present to gain on another."""
    rule = model.rule
    if rule.steepness == np.inf or rule.user_function is not None:
        return True
    at_bound = any(
        rule.parameters[name] >= (1 - 1e-9) * bounds.at_most
        for name, bounds in rule.bounds(model.payoff_range).items()
    )
    return at_bound or model.rule_data.no_mutation == 0


def surely_has_answer(question: str, model: Model) -> bool:
    """Whether the population is certain to absorb, or to have just one stationary state.

    A first passage that may never end is an answer too.
    """
    if question in PASSAGES:
        return True
    if question in ("absorption", "quasi_stationary"):
        return not may_trap(model)
    # Where individuals copy each other they also mutate by themselves, whatever the payoffs.
    return len(model.arising.closed_classes) == 1 and (model.rule.pairwise or not may_trap(model))


def lasting_types(model: Model) -> np.ndarray:
    """The types that occur in the stationary state. Refuses if the start decides which they are."""
    first, *others = model.arising.closed_classes
    if others:
        one, another = model.game.labels[first[0]], model.game.labels[others[0][0]]
        raise SeveralStationaryStates(
            f"no mutations lead from {one!r} to {another!r} or back, so this population has "
            "several stationary states, and the start and chance decide among them. Use a mutation "
            "matrix that connects them, or follow single populations with trajectory"
        )
    return first
