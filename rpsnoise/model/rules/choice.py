"""The rules under which an individual chooses among all types, whether they are present or not."""

import math
from dataclasses import dataclass

import numpy as np

from ..games.payoff_range import PayoffRange
from ..inputs.aliases import Rows
from .base import Bounds, Rule, RuleData, Shortcuts, selection_strength


class _Choice(Rule):
    """What the rules have in common in which nobody copies anyone."""

    pairwise, revises, copies = False, True, False

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        return {}

    def newcomers(self, payoffs: PayoffRange) -> float:
        return 1.0

    def softened(self, w: float) -> Rule:
        return Logit(w)


@dataclass(frozen=True)
class Logit(_Choice):
    """Logit choice, also called the smoothed best response.

    A random individual takes up type j with the probability exp(w π_j)/Σ_l exp(w π_l), whether
    anyone is of that type or not. So no type is ever lost for good, and the fixed points of the
    flow are the logit (quantal response) equilibria. Without self-interaction, the individual
    leaves itself out of the payoff of every type that it considers.

    Parameters
    ----------
    w : float, default 1
        The strength of selection, often written β or λ. Any w ≥ 0 suits any game.

    References
    ----------
    Blume (1993), Games Econ. Behav. 5, 387.
    McKelvey and Palfrey (1995), Games Econ. Behav. 10, 6.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.Logit(w=np.log(3)))
    >>> model.drift([0, 1])
    array([ 0.75, -0.75])
    """

    w: float = selection_strength(1.0)

    title = "Logit choice"
    shortcuts = Shortcuts(shift_invariant=True, logit=True)

    @staticmethod
    def formula(rule: RuleData, x: Rows, payoffs: Rows, out: Rows) -> None:
        # Payoffs are taken relative to the best, so that nothing overflows.
        w, best, total = rule.first, payoffs[0], np.zeros_like(x[0])
        for i in range(len(x)):
            best = np.maximum(best, payoffs[i])
        for i in range(len(x)):
            out[i] = np.exp(w * (payoffs[i] - best))
            total = total + out[i]
        for i in range(len(x)):
            out[i] = out[i] / total

    @property
    def steepness(self) -> float:
        return self.w


@dataclass(frozen=True)
class BestResponse(_Choice):
    """The best response: logit choice in the limit of strong selection.

    A random individual takes up one of the types with the highest payoff, each as likely as the
    others. Payoffs that differ by rounding are equal. With mutation, this is the process of
    Kandori, Mailath and Rob: their noise ε has μ/(1 − μ) = ε (d − 1)/(d (1 − ε)).

    Notes
    -----
    The drift jumps where two types tie for the best payoff. So "pde" refuses the stationary state,
    "linear" refuses a fixed point at a tie, and "leap" takes single events. Without mutation a
    strict Nash equilibrium is never left, so with two of them `stationary` needs μ > 0.

    References
    ----------
    Gilboa and Matsui (1991), Econometrica 59, 859.
    Kandori, Mailath and Rob (1993), Econometrica 61, 29.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rn.BestResponse())
    >>> model.drift([0.25, 0.75])
    array([ 0.75, -0.75])
    """

    title = "Best response"
    steepness = math.inf

    @staticmethod
    def formula(rule: RuleData, x: Rows, payoffs: Rows, out: Rows) -> None:
        best, total = payoffs[0], np.zeros_like(x[0])
        for i in range(len(x)):
            best = np.maximum(best, payoffs[i])
        for i in range(len(x)):
            nothing = np.abs(0 * payoffs[i])  # which keeps a NaN
            out[i] = np.where(best - payoffs[i] <= rule.tie, 1.0, nothing)
            total = total + out[i]
        for i in range(len(x)):
            out[i] = out[i] / total
