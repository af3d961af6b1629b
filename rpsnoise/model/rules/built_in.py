"""The rules of imitation and of birth and death, and the list of all rules.

Each states its formula, range, parameters and shortcuts in its class and nowhere else.
To add one, write a class like these and export it; `base.Rule` says what it must state.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..games.payoff_range import PayoffRange
from ..inputs import checks
from ..inputs.aliases import Row, Rows
from .base import (
    Bounds,
    Growth,
    Rule,
    RuleData,
    Shortcuts,
    differences,
    growth_from_pairs,
    parameter,
    selection_strength,
)
from .choice import BestResponse, Logit
from .own import PairwiseRule, TransitionRule


def _inverse(slope: float) -> float:
    return 1 / slope if slope > 0 else math.inf


@dataclass(frozen=True)
class LocalUpdate(Rule):
    """The local update: the chance to copy rises linearly with the difference of the payoffs.

    A focal individual copies a random role model with probability
    γ = alpha (1/2 + w (π_model − π_focal)).

    Parameters
    ----------
    w : float, default 0.1
        The strength of selection. A `Model` needs 2 w abs(π_model − π_focal) ≤ 1 in every state.
    alpha : float, default 1
        The probability, above 0, that a meeting leads to an update at all.

    References
    ----------
    Traulsen, Claussen and Hauert (2005), Phys. Rev. Lett. 95, 238701.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.LocalUpdate(w=0.1))
    >>> model.drift([0.5, 0.5]).round(3)
    array([ 0.05, -0.05])
    """

    w: float = selection_strength(0.1)
    alpha: float = parameter(1.0, "Update rate", lambda name, a: checks.positive(name, a, 1))

    title = "Local update"
    pairwise = True
    shortcuts = Shortcuts(
        better_spreads=True,
        replicator_orbits=True,
        cancels_at_bound=True,
        shift_invariant=True,
        single_precision=True,
    )

    @staticmethod
    def formula(rule: RuleData, model: Row, focal: Row, meet: Row) -> Row:
        w, alpha = rule.first, rule.second
        return alpha * (0.5 + w * (model - focal))

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        return {"w": Bounds(at_most=_inverse(2 * payoffs.largest_difference))}

    @property
    def constant_sum(self) -> float:
        return self.alpha

    @property
    def linear_slope(self) -> float:
        return self.w

    def growth(self, x: np.ndarray, payoffs: np.ndarray) -> Growth:
        slope = self.w * (2 * self.alpha)
        return growth_from_pairs(x, slope * differences(payoffs), np.array(slope))


@dataclass(frozen=True)
class Fermi(Rule):
    """The Fermi rule, also called pairwise comparison.

    A focal individual copies a random role model with probability
    γ = 1/(1 + exp(−w (π_model − π_focal))).

    Parameters
    ----------
    w : float, default 1
        The strength of selection, often written β. Any w ≥ 0 suits any game.

    References
    ----------
    Traulsen, Nowak and Pacheco (2006), Phys. Rev. E 74, 011909.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.Fermi(w=2))
    >>> model.drift([0.5, 0.5]).round(3)  # x (1 − x) tanh(1)
    array([ 0.19, -0.19])
    """

    w: float = selection_strength(1.0)

    title = "Fermi"
    pairwise = True
    constant_sum = 1.0
    shortcuts = Shortcuts(
        better_spreads=True,
        exponential_odds=True,
        shift_invariant=True,
        single_precision=True,
        tends_to_imitation=True,
    )

    @staticmethod
    def formula(rule: RuleData, model: Row, focal: Row, meet: Row) -> Row:
        w, gain = rule.first, model - focal
        odds = np.exp(-w * np.abs(gain))
        return np.where(gain > 0, 1.0, odds) / (1 + odds)

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        return {}

    @property
    def steepness(self) -> float:
        return self.w

    def growth(self, x: np.ndarray, payoffs: np.ndarray) -> Growth:
        advantage = np.tanh(self.w * differences(payoffs) / 2)
        return growth_from_pairs(x, advantage, self.w / 2 * (1 - advantage**2))


@dataclass(frozen=True)
class Imitation(Rule):
    """Imitate the better: the Fermi rule in the limit of strong selection.

    A focal individual copies a random role model with probability γ = 1, 1/2 or 0 as the role
    model's payoff is above, equal to or below its own. Payoffs that differ by rounding are equal.

    References
    ----------
    Hofbauer and Sigmund (1998), Evolutionary Games and Population Dynamics, chapter 8.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.Imitation())
    >>> model.drift([0.5, 0.5])
    array([ 0.25, -0.25])
    """

    title = "Imitation"
    pairwise = True
    constant_sum = 1.0
    steepness = math.inf
    shortcuts = Shortcuts(better_spreads=True, tends_to_imitation=True)

    @staticmethod
    def formula(rule: RuleData, model: Row, focal: Row, meet: Row) -> Row:
        gain = model - focal
        return np.where(np.abs(gain) <= rule.tie, 0.5, 0.5 + 0.5 * np.sign(gain))

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        return {}

    def softened(self, w: float) -> Rule:
        return Fermi(w)


@dataclass(frozen=True)
class Proportional(Rule):
    """Each of the two individuals prevails in proportion to its payoff plus a baseline.

    A focal individual copies a random role model with probability
    γ = (b + π_model)/(2 b + π_model + π_focal).

    Parameters
    ----------
    baseline : float, default 0
        The baseline b. A `Model` needs b + π > 0 in every state. A large b is weak selection.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.Proportional(baseline=2))
    >>> model.drift([0.5, 0.5]).round(3)
    array([ 0.05, -0.05])
    """

    baseline: float = parameter(0.0, "Baseline")

    title = "Proportional"
    pairwise = True
    constant_sum = 1.0
    shortcuts = Shortcuts(better_spreads=True)

    @staticmethod
    def formula(rule: RuleData, model: Row, focal: Row, meet: Row) -> Row:
        baseline = rule.first
        return (baseline + model) / ((baseline + model) + (baseline + focal))

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        reason = "baseline + payoff must be positive"
        return {"baseline": Bounds(above=0.0 - payoffs.lowest, reason=reason)}

    def growth(self, x: np.ndarray, payoffs: np.ndarray) -> Growth:
        fitness = self.baseline + payoffs
        total = fitness[:, :, None] + fitness[:, None, :]
        return growth_from_pairs(x, differences(payoffs) / total, 2 * fitness[:, None] / total**2)


def _growth_from_fitness(x: np.ndarray, gaps: np.ndarray, slope: Any, mean: np.ndarray) -> Growth:
    """g[k] = f_k/mean − 1, from the gaps f_k − f_j, the derivatives f' and the mean of f."""
    slope = np.broadcast_to(slope, x.shape) / mean
    advantage = gaps / mean[:, None]
    value = np.matvec(advantage, x)
    births = (1 + value)[:, :, None]
    by_payoff = slope[:, :, None] * np.eye(x.shape[1]) - births * (x * slope)[:, None]
    return Growth(value, by_payoff, -births * value[:, None], np.matvec(abs(advantage), x))


@dataclass(frozen=True)
class Moran(Rule):
    """The frequency-dependent Moran process.

    A parent is chosen in proportion to its fitness f = 1 − w + w π. Its offspring replaces a
    random individual.

    Parameters
    ----------
    w : float, default 0.1
        The strength of selection. A `Model` needs f ≥ 0, and some fitness in every mixed state.

    References
    ----------
    Nowak, Sasaki, Taylor and Fudenberg (2004), Nature 428, 646.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[3, 3], [1, 1]]), rn.Moran(w=1))
    >>> model.drift([0.5, 0.5])
    array([ 0.25, -0.25])
    """

    w: float = selection_strength(0.1)

    title = "Moran"
    pairwise = False

    @staticmethod
    def formula(rule: RuleData, x: Rows, payoffs: Rows, out: Rows) -> None:
        w, mean = rule.first, np.zeros_like(x[0])
        for i in range(len(x)):
            out[i] = 1 - w + w * payoffs[i]
            mean = mean + x[i] * out[i]
        for i in range(len(x)):
            # The last type standing reproduces even if its fitness is zero.
            alone = (mean <= 0) & (x[i] * (1 - x[i]) < 5e-16)
            out[i] = np.where(alone, x[i], x[i] * out[i] / np.where(alone, 1.0, mean))

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        limit = _inverse(1 - payoffs.lowest)
        if limit < math.inf and 1 - limit + limit * payoffs.lowest_mean_of_two <= 1e-13:
            reason = "a mixed population would be without any fitness"
            return {"w": Bounds(below=limit, reason=reason)}
        return {"w": Bounds(at_most=limit)}

    @property
    def shortcuts(self) -> Shortcuts:  # type: ignore[override]
        # At w = 1 the fitness is the payoff itself, and a tiny one is no rounding error.
        return Shortcuts(better_spreads=True, replicator_orbits=True, cancels_at_bound=self.w != 1)

    def growth(self, x: np.ndarray, payoffs: np.ndarray) -> Growth:
        mean = 1 - self.w + self.w * np.vecdot(x, payoffs)[:, None]
        mean[mean <= 0] = np.nan
        return _growth_from_fitness(x, self.w * differences(payoffs), self.w, mean)


@dataclass(frozen=True)
class LinearMoran(Rule):
    """The Moran process, expanded to first order in the strength of selection.

    A parent of type i is chosen with probability x_i (1 + w (π_i − mean payoff)). Its offspring
    replaces a random individual.

    Parameters
    ----------
    w : float, default 0.1
        The strength of selection. A `Model` needs these probabilities to be at least 0.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.LinearMoran(w=0.2))
    >>> model.drift([0.5, 0.5]).round(3)
    array([ 0.05, -0.05])
    """

    w: float = selection_strength(0.1)

    title = "Linearised Moran"
    pairwise = False
    shortcuts = Shortcuts(
        better_spreads=True, replicator_orbits=True, cancels_at_bound=True, shift_invariant=True
    )

    @staticmethod
    def formula(rule: RuleData, x: Rows, payoffs: Rows, out: Rows) -> None:
        w, mean = rule.first, np.zeros_like(x[0])
        for i in range(len(x)):
            mean = mean + x[i] * payoffs[i]
        for i in range(len(x)):
            out[i] = x[i] * (1 + w * (payoffs[i] - mean))

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        return {"w": Bounds(at_most=_inverse(payoffs.largest_shortfall))}

    def growth(self, x: np.ndarray, payoffs: np.ndarray) -> Growth:
        return growth_from_pairs(x, self.w * differences(payoffs), np.array(self.w))


@dataclass(frozen=True)
class ExponentialMoran(Rule):
    """The Moran process with the fitness f = exp(w π), which is positive for any payoff.

    A parent of type i is chosen with probability x_i exp(w π_i)/Σ_l x_l exp(w π_l). Its offspring
    replaces a random individual. For two types, fixation is as likely as under `Fermi`.

    Parameters
    ----------
    w : float, default 1
        The strength of selection. Any w ≥ 0 suits any game.

    References
    ----------
    Traulsen, Shoresh and Nowak (2008), Bull. Math. Biol. 70, 1410.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.ExponentialMoran(w=np.log(3)))
    >>> model.drift([0.5, 0.5]).round(3)
    array([ 0.25, -0.25])
    """

    w: float = selection_strength(1.0)

    title = "Exponential Moran"
    pairwise = False
    shortcuts = Shortcuts(better_spreads=True, exponential_odds=True, shift_invariant=True)

    @staticmethod
    def formula(rule: RuleData, x: Rows, payoffs: Rows, out: Rows) -> None:
        # Fitness is taken relative to the best type that is present, so that nothing overflows.
        w, total = rule.first, np.zeros_like(x[0])
        best = total - np.inf
        for i in range(len(x)):
            best = np.where(x[i] > 0, np.maximum(best, payoffs[i]), best)
        for i in range(len(x)):
            out[i] = x[i] * np.exp(w * np.minimum(payoffs[i] - best, 0))
            total = total + out[i]
        for i in range(len(x)):
            out[i] = out[i] / total

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        return {}

    @property
    def steepness(self) -> float:
        return self.w

    def growth(self, x: np.ndarray, payoffs: np.ndarray) -> Growth:
        best = np.where(x > 0, payoffs, -np.inf).max(axis=1, keepdims=True)
        # An absent type may be far better. Its growth is capped, at a rate beyond all others.
        fitness = np.exp(np.minimum(self.w * (payoffs - best), 200))
        gain = self.w * differences(payoffs)
        gaps = np.maximum(fitness[:, :, None], fitness[:, None]) * -np.expm1(-abs(gain))
        mean = np.vecdot(x, fitness)[:, None]
        return _growth_from_fitness(x, np.sign(gain) * gaps, self.w * fitness, mean)


ALL_RULES: tuple[type[Rule], ...] = (
    *(rule for rule in Rule.__subclasses__() if rule.__module__ == __name__),
    Logit,
    BestResponse,
    PairwiseRule,
    TransitionRule,
)
"""Every rule, in the order of a menu."""

NAMED_RULES: dict[str, type[Rule]] = {rule.__name__: rule for rule in ALL_RULES[:-2]}
"""The rules that a name and numbers describe in full, as a menu or a file needs."""
