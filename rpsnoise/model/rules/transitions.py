"""The transition probabilities T that follow from a rule's formula and from mutation.

A kernel gets the rule as data, so that it is compiled once for all rules. `gamma` and `pick`
therefore choose the formula at run time, by a chain of comparisons that is built here.
"""

from collections.abc import Callable
from typing import Any

from ..inputs.aliases import Row, Rows
from .base import Rule, RuleData
from .built_in import ALL_RULES

Formula = Callable[[RuleData, Any, Any, Any], Any]

FORMULAS: list[Formula] = [rule.formula for rule in ALL_RULES]
"""The rules' formulas and the links of the chains: all that the kernels must learn to call."""


def _either(kind: int, formula: Formula, otherwise: Formula) -> Formula:
    def choose(rule: RuleData, a: Any, b: Any, c: Any) -> Any:
        if rule.kind == kind:
            return formula(rule, a, b, c)
        return otherwise(rule, a, b, c)

    # Numba names the machine code after the function, and the links must not share a name.
    choose.__qualname__ = f"choose_{kind}"
    FORMULAS.append(choose)
    return choose


def _chain(pairwise: bool) -> Formula:
    *others, last = (kind for kind, rule in enumerate(ALL_RULES) if rule.pairwise == pairwise)
    chosen = ALL_RULES[last].formula
    for kind in reversed(others):
        chosen = _either(kind, ALL_RULES[kind].formula, chosen)
    return chosen


gamma = _chain(pairwise=True)
"""gamma(rule, model_payoff, focal_payoff, meet): the probability that the focal one copies."""

_pick = _chain(pairwise=False)


def pick(rule: RuleData, x: Rows, payoffs: Rows, picks: Rows) -> None:
    """For a rule that is not pairwise, fill `picks` with the probability of each type.

    Under birth and death, that is to reproduce. Under a rule that revises, row k stride + j is that
    of a type k to take up type j. If `has_prospects`, `picks` must hold those already.
    """
    d = len(x)
    for k in range(d if has_prospects(rule) else 1):
        earned = picks[k * d : (k + 1) * d] if has_prospects(rule) else payoffs[:d]
        _pick(rule, x, earned, picks[k * d :])


def has_prospects(rule: RuleData) -> bool:
    """Whether the payoffs that count depend on who revises; see `mean_payoffs.prospects`."""
    return rule.stride > 0 and not rule.function


def kind_of(rule: Rule) -> int:
    """The place of a rule's formula in `ALL_RULES`."""
    for kind, known in enumerate(ALL_RULES):
        if getattr(rule, "formula", None) is known.formula:
            return kind
    raise TypeError(
        f"{type(rule).__name__} is not one of rpsnoise's rules. For a rule of your own, give a "
        "function to PairwiseRule or TransitionRule"
    )


def mutation_rate(rule: RuleData, k: Any, j: Any) -> Any:
    """The probability that an update of a type k is a mutation to another type j."""
    return rule.mutation[k, j] if len(rule.mutation) else rule.mutation_to_each


def mutants(rule: RuleData, births: Rows, j: Any) -> Row:
    """The probability that a newborn is of type j by mutation; `births` is what `pick` gave."""
    if len(rule.mutation) == 0:
        return rule.mutation_to_each * (1 - births[j])
    total = rule.mutation[0, j] * births[0]
    for i in range(1, len(rule.mutation)):
        total = total + rule.mutation[i, j] * births[i]
    return total


def offspring(rule: RuleData, picks: Rows, k: Any, j: Any) -> Row:
    """For a rule that is not pairwise, the probability that a type j replaces a type k."""
    if rule.revises:
        return rule.no_mutation * picks[k * rule.stride + j] + mutation_rate(rule, k, j)
    return rule.no_mutation * picks[j] + mutants(rule, picks, j)


def transition(rule: RuleData, x: Rows, payoffs: Rows, picks: Rows, k: Any, j: Any) -> Row:
    """T[k, j] for k ≠ j; `picks` is what `pick` gave."""
    if rule.pairwise:
        meet = rule.no_mutation * (x[k] * x[j])
        return meet * gamma(rule, payoffs[j], payoffs[k], meet) + mutation_rate(rule, k, j) * x[k]
    return x[k] * offspring(rule, picks, k, j)
