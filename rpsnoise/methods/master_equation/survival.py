"""The quasi-stationary state from the master equation: the slowest decay of the mixed states.

It is the weights q of the states with all types present that keep their shape while they leak away,
at the rate λ. Inverse iteration finds it: the times spent in the states, from a start drawn by q,
are the next q. The ratios of the old to the new weights enclose λ (Collatz and Wielandt).

That is slow if the next decay is nearly as slow. Then a lower bound of λ is taken off all rates of
leaving, as in Noda's iteration. This needs no subtraction in the elimination if each state is first
weighted by its prospect of survival, h (Alfa, Xue and Ye). So every weight keeps its relative
accuracy, however small λ is.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import logsumexp

from ...model.inputs.simplex import lattice
from ...model.model import Model
from ...runtime import control, parallel
from ...runtime.refusals import SeveralStationaryStates, Unresolved
from ...runtime.warning_classes import PrecisionWarning
from ..estimates import QuasiDistribution, certain_distribution
from . import extended_range as wide
from . import lattice_rates, size_limits
from .chain import Chain, Layout, layout, moves

_TOLERANCE = 1e-9
"""Of λ, relative. Decays whose rates differ by less cannot be told apart."""
_PATIENCE = 10
"""Iterations with one elimination."""
_MOST_ELIMINATIONS = 40
_NEGLIGIBLE = 1e-6
"""The most probability that the states may have whose weights stay undecided."""


def cost(N: int, d: int) -> size_limits.Cost:
    """Where a few eliminations suffice."""
    once = size_limits.cost(N, d)
    return size_limits.Cost(3 * once.seconds, 1.3 * once.memory)


class _Shifted(NamedTuple):
    """The chain whose states are weighted by `prospect`, and leave more slowly by `shift`."""

    chain: Chain
    prospect: np.ndarray
    shift: np.ndarray

    def step(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The next weights, and by what share each state's rate of decay exceeds the least."""
        new = self.chain.occupied(weights)
        decay = wide.add(wide.divide(weights, new), self.shift)
        return wide.divide(new, wide.total(new)), wide.ratio(decay, wide.least(decay)) - 1

    def closer(self, plan: Layout, rates: np.ndarray) -> tuple["_Shifted", np.ndarray, bool]:
        """The same with a larger shift; the factors of the weights; and if the shift is final."""
        factors = wide.pack(np.ones(len(plan.targets)))
        for _ in range(_PATIENCE):
            before, factors = factors, self.chain.collected(factors)
        leaving = wide.divide(before, factors)
        least = wide.least(leaving)
        margin = wide.multiply(wide.add(self.shift, least), wide.pack(_TOLERANCE))
        gain = wide.multiply(least, wide.pack(share := max(1 - wide.ratio(margin, least), 0)))
        leaving = wide.multiply(leaving, wide.pack(1 - wide.ratio(gain, leaving)))
        prospect = wide.multiply(self.prospect, factors)
        weighted = wide.multiply(rates, wide.divide(prospect[:, plan.targets], prospect[..., None]))
        chain = Chain(plan, weighted, leaving=leaving)
        return _Shifted(chain, prospect, wide.add(self.shift, gain)), factors, bool(share < 0.9)


def _iterated(shifted: _Shifted, weights: np.ndarray) -> tuple[np.ndarray, bool]:
    """Better weights, and whether all of them decay at the same rate."""
    for _ in range(_PATIENCE):
        weights, excess = shifted.step(weights)
        if excess.max() < 2 * _TOLERANCE:
            return weights, True
        # What the start has left in a far tail fades slowly. Once the bulk is right, start from it.
        shares = wide.shares(weights)
        bulk = shares > 1e-3 * shares.max()
        if excess[bulk].max() < 1e-6 * min(excess.max(), 1):
            weights = shifted.chain.occupied(wide.pack(shares * bulk))
    return weights, False


def _undecided(shifted: _Shifted, weights: np.ndarray, tilt: np.ndarray) -> tuple[np.ndarray, ...]:
    """The weights once more, and the relative change that is left in each from a tilted start."""
    other = wide.multiply(weights, wide.pack(tilt))
    for _ in range(_PATIENCE):
        weights, other = shifted.step(weights)[0], shifted.step(other)[0]
        q, tilted = (wide.divide(each, shifted.prospect) for each in (weights, other))
        change = abs(wide.ratio(tilted, q) * wide.ratio(wide.total(q), wide.total(tilted)) - 1)
        if change.max() < _TOLERANCE:
            break
    return q, change


def _slowest_decay(
    plan: Layout, rates: np.ndarray, leaving: np.ndarray, tilt: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """q, and by what share each of its weights depends on the start of the iteration."""
    weights, is_final = wide.pack(np.ones(len(tilt))), False
    chain = Chain(plan, rates, lambda done: parallel.report(done / 2), leaving)
    shifted = _Shifted(chain, weights, wide.pack(0.0))
    del chain  # so that its memory is freed with the next shift
    for count in range(_MOST_ELIMINATIONS):
        weights, has_settled = _iterated(shifted, weights)
        if has_settled:
            q, change = _undecided(shifted, weights, tilt)
            if change.max() < _TOLERANCE or is_final:
                return wide.divide(q, wide.total(q)), change * (change.max() > _TOLERANCE)
        parallel.report(1 - 0.5 * 0.7**count)
        shifted, factors, is_final = shifted.closer(plan, rates)
        weights = wide.multiply(weights, factors)
    raise Unresolved("the iteration for the quasi-stationary state does not converge")


def _require_connected(plan: Layout, rates: np.ndarray, leaving: np.ndarray) -> None:
    """Otherwise the start decides where the survivors are."""
    possible = rates[0] > 0
    if not np.array_equal(possible, plan.targets >= 0):
        n, (state, move) = len(possible), np.nonzero(possible)
        graph = sparse.coo_array((possible[possible], (state, plan.targets[state, move])), (n, n))
        if connected_components(graph, connection="strong")[0] > 1:
            raise SeveralStationaryStates(
                "under this rule some mixed states cannot be reached from others, so the start "
                "decides where the population is while no type is lost. Use a rule that sometimes "
                "copies the worse type, such as Fermi, or ask for first_passage with below=0"
            )
    if not leaving[0].any():
        raise SeveralStationaryStates("no type is ever lost under this rule")


def quasi_stationary_state(model: Model) -> QuasiDistribution:
    """On the whole lattice. There must be at least as many individuals as types."""
    N, d = model.N, model.game.n_types
    size_limits.require(f"the lattice of N = {N} with {d} types", cost(N, d))
    lattice_rates.require_digits(model)
    counts = lattice(N, d)
    mixed = counts[inside := counts.all(axis=1)]
    plan, rates = layout(mixed - 1), lattice_rates.rates(model, np.arange(d), mixed)
    # The moves that have no target among the mixed states take a type's last individual.
    zero, is_loss, loser = wide.pack([[0.0]]), plan.targets < 0, moves(d)[0]
    losses = np.where(is_loss, rates, zero)
    losses = np.stack([wide.total(losses[..., loser == k], axis=1) for k in range(d)], axis=1)
    rates, leaving = np.where(is_loss, zero, rates), wide.total(losses, axis=0)
    _require_connected(plan, rates, leaving)
    tilt = np.exp(mixed @ np.sqrt(np.arange(d) / (d - 1)) / N)  # no symmetry leaves this alone
    q, change = _slowest_decay(plan, rates, leaving, tilt)

    probability, flows = wide.unpack(q), wide.log(wide.multiply(losses, q[:, None]))
    log_rate = logsumexp(flows)
    flows = np.exp(flows - log_rate)
    change[undecided := change > 1e-4] = 1
    doubt = max(probability @ change, flows.sum(axis=0) @ change)
    if doubt > _NEGLIGIBLE:
        raise Unresolved(
            "two regions hold the population equally long, within rounding, and it all but never "
            "gets from one to the other. So the start decides where it is while no type is lost: "
            "ask for first_passage with below=0"
        )
    if undecided.any():
        control.warn(
            "the two slowest decays have the same rate, within rounding. That leaves some states "
            f"open, with a probability of at most {doubt:.1g} in all: their log_probability is NaN",
            PrecisionWarning,
        )
    log_probability = np.full(len(counts), -np.inf)
    log_probability[inside] = np.where(undecided, np.nan, wide.log(q))
    moments, error = certain_distribution(mixed / N, probability), np.full(d, 2 * doubt)
    return QuasiDistribution(
        mean=moments.mean,
        mean_error=error,
        std=moments.std,
        std_error=np.sqrt(moments.std**2 + error) - moments.std if doubt else error,
        states=counts / N,
        log_probability=log_probability,
        log_time=float(-log_rate - np.log(N)),
        log_time_error=0.0,
        first_lost=flows.sum(axis=1),
        first_lost_error=error,
    )
