"""What an update rule must state about itself, and what it may. `built_in` lists them all."""

import dataclasses
import math
from collections.abc import Callable
from decimal import ROUND_FLOOR, Context
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ..games.payoff_range import PayoffRange
from ..inputs import checks
from ..inputs.aliases import FunctionOrAddress
from ..user.changes import Watch

_ROUNDING = 1 + 1e-14
ALL_COPYING = 1e30


class RuleData(NamedTuple):
    """A rule and the population's mutation as plain numbers, which is what a formula receives."""

    kind: int
    """The rule's place in `built_in.ALL_RULES`."""
    pairwise: bool
    revises: bool
    constant_sum: float
    """`Rule.constant_sum`, or 0 if the rule claims none."""
    linear_slope: float
    """`Rule.linear_slope`, or NaN if the rule claims none."""
    first: float
    """The rule's first parameter, usually w."""
    second: float
    """The rule's second parameter."""
    tie: float
    """Payoffs that differ by less than this are equal but for rounding."""
    function: FunctionOrAddress
    stride: int
    """For a rule that revises: d if each type has its own chances to take up the others, else 0."""
    most_copying: float
    """For a rule that revises: up to this many times x_k x_j, T[k, j] counts as copying. It is
    `ALL_COPYING` if the rule never brings an absent type back."""
    any_type: bool
    """`Arising.any_type`."""
    no_mutation: float
    """1 − μ, times N/(N − 1) where a focal individual never picks itself as its role model."""
    mutation_to_each: float
    """μ/(d − 1): the probability of a mutation to one given other type, without a matrix."""
    mutation: np.ndarray
    """μ times the mutation matrix, (d, d); empty if all other types are equally likely."""


class Parameter(NamedTuple):
    """What a rule says about one of its parameters."""

    title: str
    """Its name on a page, before the symbol."""
    check: Callable[[str, Any], float]
    """Takes the name and a value; returns the value as a float, or raises an error."""


def parameter(default: float, title: str, check: Callable[[str, Any], float] = checks.real) -> Any:
    """Declare a field of a rule as one of its parameters. A rule has at most two."""
    return dataclasses.field(default=default, metadata={"parameter": Parameter(title, check)})


def selection_strength(default: float) -> Any:
    """Declare the usual parameter w ≥ 0."""
    return parameter(default, "Selection", lambda name, w: checks.real(name, w, 0, 1e150))


class Bounds(NamedTuple):
    """The values of a parameter for which a rule gives probabilities in a given game."""

    above: float = -math.inf
    """The value must exceed this."""
    at_most: float = math.inf
    below: float = math.inf
    """The value must stay under this."""
    reason: str = "probabilities would leave [0, 1]"


class Shortcuts(NamedTuple):
    """Properties that methods exploit. Each is off unless a rule claims it."""

    better_spreads: bool = False
    """The best-paid type grows unless all payoffs are equal, so that fixed points without
    mutation are the states of equal payoffs."""
    replicator_orbits: bool = False
    """Without mutation the flow has the orbits of the replicator equation, at any speed."""
    exponential_odds: bool = False
    """Without mutation T[k, j]/T[j, k] = exp(w (π_j − π_k)), which gives rates that underflow."""
    cancels_at_bound: bool = False
    """Rates are differences that reach zero at the bound of w, up to a rounding error."""
    shift_invariant: bool = False
    """Only w times differences of payoffs matters, so a large w magnifies rounding errors."""
    single_precision: bool = False
    """The formula keeps its accuracy in 32-bit floats while w times a payoff is at most 100."""
    tends_to_imitation: bool = False
    """As `Rule.steepness` grows, the rule becomes that of imitating the better."""
    logit: bool = False
    """The chance to take up a type goes with exp(w π). That gives the slope of the drift, and the
    rates that underflow; and there is no fixed point on the boundary."""


class Growth(NamedTuple):
    """The growth rate per head by selection, g, at n states, with its partial derivatives."""

    value: np.ndarray
    """(n, d)"""
    by_payoff: np.ndarray
    """(n, d, d): the derivative of g[k] by the payoff of type j."""
    by_frequency: np.ndarray
    """(n, d, d): the derivative of g[k] by x[j] at fixed payoffs, along the simplex."""
    size: np.ndarray
    """(n, d): the size of the terms that g is summed from, which sets its rounding error."""


def growth_from_pairs(x: np.ndarray, advantage: np.ndarray, slope: np.ndarray) -> Growth:
    """g[k] = Σ_j x[j] advantage[k, j], given also the advantage's derivative by the payoff of k."""
    unit = np.eye(x.shape[1])
    slope = np.broadcast_to(slope, advantage.shape) * (1 - unit)
    by_payoff = np.matvec(slope, x)[:, :, None] * unit - slope.mT * x[:, None]
    return Growth(np.matvec(advantage, x), by_payoff, advantage, np.matvec(abs(advantage), x))


def differences(payoffs: np.ndarray) -> np.ndarray:
    """π_k − π_j, (n, d, d), from payoffs (n, d)."""
    return payoffs[:, :, None] - payoffs[:, None, :]


class Rule:
    """The common type of all update rules, for annotations and `isinstance`.

    A rule says how individuals change their type. It is immutable. For a rule of your own, give a
    function to `PairwiseRule` or `TransitionRule`; a subclass with a new formula is refused.
    A rule's arguments are also its attributes.

    Attributes
    ----------
    parameters : dict of str to float
        The rule's parameters by name.
    constant_sum : float or None
        γ(a, b) + γ(b, a), if the rule compares pairs and that sum is a constant. The noise then
        does not depend on the game.

    Examples
    --------
    >>> rule = rn.LocalUpdate(w=0.2)
    >>> isinstance(rule, rn.Rule), rule.parameters
    (True, {'w': 0.2, 'alpha': 1.0})
    """

    # ----- What every rule states -----

    title: ClassVar[str]
    """The rule's name on a page."""
    pairwise: ClassVar[bool]
    """Whether individuals meet in pairs, and one may copy the other."""
    revises: ClassVar[bool] = False
    """Whether an individual takes up a type by itself. With neither, it is birth and death."""
    formula: ClassVar[Callable[..., Any]]
    """A static method of arithmetic on rows, which NumPy and the kernels both run.

    Pairwise: `formula(rule, model, focal, meet)` returns γ from the payoffs of the role model and
    the focal individual. It is only used where `meet` is positive.
    Birth and death: `formula(rule, x, payoffs, out)` fills `out` with the probability that each
    type reproduces. A rule that revises fills it with the probability to take up each type.
    In all, `rule` is a `RuleData`.
    """

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        """The parameters whose valid range depends on the game; empty if there are none."""
        raise NotImplementedError(f"{type(self).__name__} must state its valid range")

    def newcomers(self, payoffs: PayoffRange) -> float | None:
        """None if the rule never brings an absent type back.

        Otherwise, the least share of a homogeneous population that takes up a type in a generation
        without copying anyone.
        """
        return None

    # ----- What a rule may claim. Without a claim, methods use nothing but the formula. -----

    shortcuts: ClassVar[Shortcuts] = Shortcuts()
    copies: ClassVar[bool] = True
    """False if a type is not taken up more often for being common."""

    @property
    def constant_sum(self) -> float | None:
        """γ(a, b) + γ(b, a), if that is a constant."""
        return None

    @property
    def linear_slope(self) -> float | None:
        """The c for which γ = constant_sum (1/2 + c (π_model − π_focal)), if there is one."""
        return None

    @property
    def steepness(self) -> float:
        """For a rule that can be arbitrarily steep, its w; infinite for a step; else zero."""
        return 0.0

    def softened(self, w: float) -> "Rule":
        """For a steep rule, a smooth one of selection w that tends to it as w grows."""
        return self.replace(w=w)

    def growth(self, x: np.ndarray, payoffs: np.ndarray) -> Growth | None:
        """The growth rates without mutation in closed form, at the rows of x."""
        return None

    @property
    def user_function(self) -> Callable[..., Any] | None:
        """The user's own function, if the formula calls one."""
        return None

    watch: Watch | None = None
    """That function, with what it gave when the rule was made."""

    def meet(self, d: int) -> None:
        """Learn that a model with d types uses this rule."""

    # ----- What follows from the above -----

    @classmethod
    def declared(cls) -> dict[str, Parameter]:
        """The declarations of the rule's parameters, by name."""
        fields = dataclasses.fields(cls)  # type: ignore[arg-type]
        return {field.name: field.metadata["parameter"] for field in fields if field.metadata}

    @property
    def declarations(self) -> dict[str, Parameter]:
        """The same with those of a user's function, which have no titles."""
        return self.declared()

    @property
    def name(self) -> str:
        """The rule without the values of its parameters."""
        return type(self).__name__

    @property
    def birth_death(self) -> bool:
        """Whether a parent's offspring replaces a random individual."""
        return not (self.pairwise or self.revises)

    @property
    def parameters(self) -> dict[str, float]:
        """The rule's parameters by name."""
        return {name: getattr(self, name) for name in self.declared()}

    def replace(self, /, **changes: Any) -> Self:
        """A copy with some parameters changed."""
        return dataclasses.replace(self, **changes)  # type: ignore[type-var]

    def __post_init__(self) -> None:
        for name, declaration in self.declared().items():
            vars(self)[name] = declaration.check(name, getattr(self, name))


def check_range(rule: Rule, payoffs: PayoffRange) -> None:
    """Refuse a rule that would give something other than probabilities in this game."""
    for name, bounds in rule.bounds(payoffs).items():
        value, where = rule.parameters[name], f"for {type(rule).__name__} in this game"
        if value <= bounds.above:
            raise ValueError(
                f"{name} = {value:g} is too small {where}, as {bounds.reason}: {name} must be "
                f"above {bounds.above:.10g}"
            )
        if value > bounds.at_most * _ROUNDING:
            shown = Context(6, ROUND_FLOOR).create_decimal(bounds.at_most * _ROUNDING).normalize()
            raise ValueError(
                f"{name} = {value:g} is too strong {where}, as {bounds.reason}: the largest valid "
                f"{name} is {float(shown):g}. Fermi and ExponentialMoran take any w"
            )
        if value * _ROUNDING >= bounds.below:
            raise ValueError(
                f"{name} = {value:g} is too strong {where}, as {bounds.reason}: {name} must be "
                f"below {bounds.below:g}"
            )
