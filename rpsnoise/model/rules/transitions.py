"""The transition probabilities T that follow from a rule's formula and from mutation.

A kernel gets the rule as data, so that it is compiled once for all rules. `gamma` and `parents`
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

parents = _chain(pairwise=False)
"""parents(rule, x, payoffs, out) fills `out` with the probability that each type reproduces."""


def kind_of(rule: Rule) -> int:
    """The place of a rule's formula in `ALL_RULES`."""
    for kind, known in enumerate(ALL_RULES):
        if getattr(rule, "formula", None) is known.formula:
            return kind
    raise TypeError(
        f"{type(rule).__name__} is not one of rpsnoise's rules. For a rule of your own, give a "
        "function to PairwiseRule"
    )


def mutation_rate(rule: RuleData, k: Any, j: Any) -> Any:
    """The probability that an update of a type k is a mutation to another type j."""
    return rule.mutation[k, j] if len(rule.mutation) else rule.mutation_to_each


def mutants(rule: RuleData, births: Rows, j: Any) -> Row:
    """The probability that a newborn is of type j by mutation; `births` is what `parents` gave."""
    if len(rule.mutation) == 0:
        return rule.mutation_to_each * (1 - births[j])
    total = rule.mutation[0, j] * births[0]
    for i in range(1, len(births)):
        total = total + rule.mutation[i, j] * births[i]
    return total


def offspring(rule: RuleData, births: Rows, j: Any) -> Row:
    """The probability that a newborn is of type j."""
    return rule.no_mutation * births[j] + mutants(rule, births, j)


def transition(rule: RuleData, x: Rows, payoffs: Rows, births: Rows, k: Any, j: Any) -> Row:
    """T[k, j] for k ≠ j; `births` is what `parents` gave."""
    if rule.pairwise:
        meet = rule.no_mutation * (x[k] * x[j])
        return meet * gamma(rule, payoffs[j], payoffs[k], meet) + mutation_rate(rule, k, j) * x[k]
    return x[k] * offspring(rule, births, j)
