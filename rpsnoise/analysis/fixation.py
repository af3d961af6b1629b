"""Whether one mutant takes over, for every pair of types."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..methods.existence import require_losses
from ..methods.master_equation import extended_range, invasion, rare_mutations
from ..model.model import Model
from ..runtime import control, parallel
from ..runtime.refusals import NeverAbsorbs, Refusal, SeveralStationaryStates
from ..runtime.warning_classes import ApproximationWarning, PrecisionWarning
from . import advice
from .model_check import check_model
from .result import Result, with_warnings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fixation(Result):
    """The fate of one mutant among N − 1 residents, as `fixation` returns it.

    Attributes
    ----------
    probability : ndarray, (d, d)
        At `[resident, mutant]`, the probability that the mutant takes over. The diagonal holds the
        neutral value 1/N. A probability below 1e-308, the smallest float, reads 0.
    conditional_time : ndarray, (d, d)
        The mean generations that this takes, if it happens; NaN if it cannot happen. The diagonal
        holds the time of a neutral mutant. A time above 1e308 reads inf, with a warning.
    abundance : ndarray, (d,)
        The share of time that each type has the population to itself when mutations are rare.
        NaN, with a warning, if there is no such limit.

    Examples
    --------
    >>> result = rn.fixation(rn.Model(rn.MatrixGame([[1, 1], [1, 1]]), rn.Moran(), N=10))
    >>> result.conditional_time.round(6)
    array([[9., 9.],
           [9., 9.]])
    """

    x0: None = None  # type: ignore[assignment]
    probability: np.ndarray
    conditional_time: np.ndarray
    abundance: np.ndarray

    def _rows(self) -> list[list[str]]:
        labels = self.model.game.labels
        shown = range(min(len(labels), 8))
        more = ["…"] * (len(labels) > len(shown))
        rows = [["resident", "abundance", *(f"P({labels[j]} takes over)" for j in shown), *more]]
        for k, label in enumerate(labels):
            chances = ["–" if j == k else f"{self.probability[k, j]:.6g}" for j in shown]
            share = "–" if np.isnan(self.abundance[k]) else f"{self.abundance[k]:.6g}"
            rows.append([label, share, *chances, *more])
        return rows

    def _data(self) -> dict[str, Any]:
        labels = self.model.game.labels
        resident, mutant = np.nonzero(~np.eye(len(labels), dtype=bool))
        return {
            "resident": [labels[k] for k in resident],
            "mutant": [labels[j] for j in mutant],
            "probability": self.probability[resident, mutant],
            "conditional_time": self.conditional_time[resident, mutant],
            "resident_abundance": self.abundance[resident],
        }


def fixation(model: Model, *, progress: bool | None = None) -> Fixation:
    r"""The exact probability that one mutant takes over, for every resident and mutant type.

    With T₊(i) and T₋(i) the probabilities that i mutants become one more and one fewer,

    .. math:: 1/\rho = 1 + \sum_{k=1}^{N-1} \prod_{i=1}^{k} T_-(i)/T_+(i).

    When mutations are rare, the population hops from resident k to mutant j at a rate in
    proportion to M[k, j] ρ[k, j], where M is the mutation matrix. The abundances are the
    stationary distribution of these hops. They are right even where ρ is too small for a float.

    Parameters
    ----------
    model : Model
        Its `mu` changes no probability and no time. The work grows as N d².
    progress : bool, optional
        Whether to show a progress bar; by default, once the call is slow.

    Returns
    -------
    Fixation
        With `probability[resident, mutant]`, `conditional_time` and `abundance`.

    Raises
    ------
    Refusal
        If the rule brings absent types back, if N is too large for the memory, or if w is so large
        that it magnifies rounding errors.

    Warns
    -----
    ApproximationWarning
        If the model's μ is rare, but still changes the abundances. That happens where a second
        mutation in a doomed lineage is a quicker way out of a homogeneous state than fixation.
        With a mutation matrix, the abundances are then those at this μ, as from `stationary`.

    References
    ----------
    Nowak, Sasaki, Taylor and Fudenberg (2004), Nature 428, 646.
    Fudenberg and Imhof (2006), J. Econ. Theory 131, 251.

    Examples
    --------
    One defector among 999 cooperators:

    >>> game = rn.MatrixGame([[3, 0], [5, 1]], ["Cooperate", "Defect"])
    >>> result = rn.fixation(rn.Model(game, rn.Fermi(w=1), N=1000))
    >>> print(result.probability[0, 1].round(4))
    0.8645
    """
    if isinstance(model, Model):
        with advice.in_refusals("stationary", model, None, opening="Or ask for stationary with"):
            require_losses(model)
    try:
        return with_warnings(lambda: parallel.gather([partial(_solve, model)], 1, progress)[0])
    except Refusal:
        resident, mutant = model.game.labels[:2]
        x0, written = {mutant: 1, resident: ...}, f"{{{mutant!r}: 1, {resident!r}: ...}}"
        opening = f"For one pair of types, ask for absorption(model.replace(mu=0), {written}) with"
        with advice.in_refusals("absorption", model.replace(mu=0.0), x0, opening=opening):
            raise


def _solve(model: Model) -> Fixation:
    check_model(model)
    found = invasion.invasions(model)
    probability = np.minimum(extended_range.unpack(found.probability), 1)
    time = extended_range.ratio(found.conditional_steps, extended_range.pack(model.N))
    time[found.probability[0] == 0] = np.nan
    np.fill_diagonal(probability, 1 / model.N)
    np.fill_diagonal(time, invasion.neutral_times(model))
    if np.isinf(time).any():
        control.warn(
            "A fixation time exceeds 1e308 generations, the largest float, and reads inf.",
            PrecisionWarning,
        )
    try:
        abundance = extended_range.unpack(rare_mutations.abundances(model, found))
    except (NeverAbsorbs, SeveralStationaryStates) as reason:
        abundance = np.full(model.game.n_types, np.nan)
        control.warn(f"There are no abundances for rare mutations: {reason}.", ApproximationWarning)
    else:
        if model.arising.any_type and (own := rare_mutations.at_own_rate(model, found)).tunnels:
            text = f"At mu = {model.mu:g} a second mutation in a doomed lineage outruns fixation. "
            if model.mutation is None:
                text += f"That makes the abundances about {own.abundance.round(2).tolist()!s:.120}"
                text += ", but those given are for the limit mu → 0: ask stationary for the others."
            else:  # without a direct way, the limit may need a μ as small as 1e-60
                text += "The abundances count that, and differ from those of the limit mu → 0, "
                text += f"which are about {abundance.round(2).tolist()!s:.120}."
                abundance = own.abundance
            control.warn(text, ApproximationWarning)
    return Fixation(
        model=model,
        method="exact",
        probability=probability,
        conditional_time=time,
        abundance=abundance,
    )
