"""Whether a population has a single long run at all, as far as that shows without solving."""

import numpy as np

from ..model import rates
from ..model.model import Model
from ..runtime.refusals import SeveralStationaryStates, TypesReturn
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
    if question in (*PASSAGES, "ensemble"):
        return True
    if question in ("absorption", "quasi_stationary"):
        return not may_trap(model)
    # Where individuals copy each other they also mutate by themselves, whatever the payoffs.
    uniform = model.arising.mu > 0 and model.mutation is None
    always = model.rule.pairwise or (model.rule.revises and uniform)
    return len(model.arising.closed_classes) == 1 and (always or not may_trap(model))


def _resting_corners(model: Model) -> list[str]:
    """The types that nobody ever leaves once all have them, although the rule brings types back."""
    if not (model.arising.by_rule and may_trap(model)):
        return []
    corners = zip(model.game.labels, np.eye(model.game.n_types), strict=True)
    return [label for label, corner in corners if not rates.rates(model, corner).any()]


def require_losses(model: Model) -> None:
    """Refuse a question about takeovers if, even without mutation, lost types come back."""
    if model.arising.rule_has_newcomers:
        unless = ""
        if resting := _resting_corners(model):
            unless = f", unless the population comes to rest, as where all are {resting[0]!r}"
        raise TypesReturn(
            f"{model.rule} brings absent types back without mutation, so no type is ever lost for "
            f"good{unless}. For the time until one type is alone, use first_passage with above=1"
        )


def lasting_types(model: Model) -> np.ndarray:
    """The types that occur in the stationary state. Refuses if the start decides which they are."""
    if len(resting := _resting_corners(model)) > 1:
        raise SeveralStationaryStates(
            f"under {model.rule} nobody changes where all are {resting[0]!r}, nor where all are "
            f"{resting[1]!r}. So this population has several stationary states, and the start and "
            "chance decide among them. Use mu > 0, or follow it from one start with ensemble"
        )
    first, *others = model.arising.closed_classes
    if others:
        one, another = model.game.labels[first[0]], model.game.labels[others[0][0]]
        raise SeveralStationaryStates(
            f"no mutations lead from {one!r} to {another!r} or back, so this population has "
            "several stationary states, and the start and chance decide among them. Use a mutation "
            "matrix that connects them, or follow single populations with trajectory"
        )
    return first
