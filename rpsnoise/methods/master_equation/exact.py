"""Absorption, first passages and the stationary state from the master equation."""

import numpy as np
from scipy.special import logsumexp

from ...model.inputs.simplex import frequencies, lattice, round_to_lattice
from ...model.model import Model
from ...runtime import parallel
from ...runtime.refusals import NeverAbsorbs, SeveralStationaryStates
from ..estimates import Estimate, Values
from ..existence import lasting_types
from ..passage import Passage
from . import extended_range, lattice_rates, size_limits
from .chain import Chain, layout

_PREPARED, _ELIMINATED = 0.1, 0.9  # about the shares of the time that have passed by then


def _rank(tails: np.ndarray) -> np.ndarray:
    """The places in the lattice, from its end, of states given as X_i + … + X_(d−1) for i ≥ 1."""
    place = np.zeros(len(tails), dtype=np.int64)
    for length, tail in enumerate(tails.T[::-1], start=1):
        ways = np.ones(len(tails), dtype=np.int64)
        for i in range(length):
            ways = ways * (tail + i) // (i + 1)
        place += ways
    return -1 - place


def _tails(counts: np.ndarray) -> np.ndarray:
    """X_i + … + X_(d−1) for each i ≥ 1."""
    return np.cumsum(counts[:, :0:-1], axis=1)[:, ::-1]


def _eliminated(
    model: Model, types: np.ndarray, passage: Passage | None = None
) -> tuple[np.ndarray, Chain]:
    """The lattice of these types, and its chain, which rests where a passage among them is met.

    The progress bar is left at `_ELIMINATED`.
    """
    N, d = model.N, len(types)
    size_limits.require(f"the lattice of N = {N} with {d} types", size_limits.cost(N, d))
    lattice_rates.require_digits(model)
    counts = lattice(N, d)
    plan = layout(counts)
    parallel.report(_PREPARED / 2)
    rates = lattice_rates.rates(model, types, counts)
    if passage is not None:
        rates[:, passage.met(counts).any(axis=1)] = extended_range.pack([[0.0]])
    return counts, Chain(
        plan, rates, lambda done: parallel.report(_PREPARED + done * (_ELIMINATED - _PREPARED))
    )


def _endings(chain: Chain, ends: np.ndarray, N: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From every start, for the closed states `ends` (n, d) in which each type decides the matter:
    the logarithms of the probabilities (n, d) and of the times that they weight (n, d), and whether
    the chain may end in none of them (n,)."""
    trapped = chain.closed & ~ends.any(axis=1)
    if trapped.any():
        trapped = chain.collected(extended_range.pack(trapped))[0] > 0
    log_wins, log_spent = np.full((2, *ends.shape), -np.inf)
    for i in np.flatnonzero(ends.any(axis=0)):
        parallel.report(_ELIMINATED + (1 - _ELIMINATED) * i / ends.shape[1])
        wins = chain.collected(extended_range.pack(ends[:, i]))
        # The mean of the time to the end, counted only in the runs that type i decides.
        spent = chain.collected(np.stack([wins[0] * ~chain.closed / N, wins[1]]))
        log_wins[:, i], log_spent[:, i] = extended_range.log(wins), extended_range.log(spent)
    return log_wins, log_spent, trapped


def _estimate(log_wins: np.ndarray, log_spent: np.ndarray, may_never_end: bool = False) -> Estimate:
    """From the `_endings` of one start."""
    return Estimate.of(
        log_probability=np.minimum(log_wins, 0),
        log_time=np.inf if may_never_end else float(logsumexp(log_spent)),
        log_conditional_time=log_spent - np.where(log_wins > -np.inf, log_wins, np.nan),
    )


class LatticeField:
    """Absorption from every state in which only `types` are present."""

    is_exact = True

    def __init__(self, model: Model, types: np.ndarray) -> None:
        N, d = model.N, len(types)
        counts, chain = _eliminated(model, types)
        self._N, self._d = N, d
        self._log_wins, self._log_spent, trapped = _endings(chain, counts == N, N)
        self._log_wins[trapped], self._log_spent[trapped] = np.nan, np.nan

    def _around(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each x (n, d), the d states around it, and the weights that make it their mean."""
        tails = np.minimum(_tails(x * self._N), self._N)
        tails = np.where(abs(tails - tails.round()) < 1e-14 * self._N, tails.round(), tails)
        vertex = np.minimum(tails.astype(np.int64), self._N - 1)
        turns = np.argsort(vertex - tails, axis=1, kind="stable")
        rests = np.take_along_axis(tails - vertex, turns, axis=1)
        states = [_rank(vertex)]
        for turn in turns.T:
            vertex[np.arange(len(vertex)), turn] += 1
            states.append(_rank(vertex))
        return np.column_stack(states), -np.diff(rests, axis=1, prepend=1.0, append=0.0)

    def _interpolated(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The logarithms of the probabilities and of the times that they weight, each (n, d), from
        starts that are drawn among the states around x (n, d), with mean x."""
        states, weights = self._around(x)
        weights = weights[..., None]
        wins, spent = (
            logsumexp(np.where(weights > 0, logs[states], -np.inf), axis=1, b=weights)
            for logs in (self._log_wins, self._log_spent)
        )
        return np.minimum(wins, 0), spent

    def between(self, x: np.ndarray) -> Estimate:
        """From a start that is drawn among the states around the frequencies x, with mean x."""
        (wins,), (spent,) = self._interpolated(x[None])
        if np.isnan(wins).any():
            raise NeverAbsorbs(
                "the population cannot absorb for certain from this start: it can reach mixed "
                "states from which no type ever takes over, so the mean time is infinite. Use a "
                "rule that sometimes copies the worse type, such as Fermi, or sample up to a t_max"
            )
        return _estimate(wins, spent)

    def at(self, x: np.ndarray) -> Estimate:
        """From the state nearest to the frequencies x."""
        return self.between(round_to_lattice(frequencies(x, self._d), self._N) / self._N)

    def values(self, x: np.ndarray) -> Values:
        """Probabilities and times at x (n, d), linear between states; NaN if it may not absorb."""
        wins, spent = self._interpolated(frequencies(x, self._d))
        return Values.of(log_probability=wins, log_time=logsumexp(spent, axis=1))


def absorption_at(model: Model, x: np.ndarray) -> Estimate:
    """From the state nearest to x. Absent types stay absent, so only its face is solved."""
    counts = round_to_lattice(np.asarray(x, dtype=float), model.N)
    types = np.flatnonzero(counts)
    if len(types) == 1:
        return Estimate.decided().among(types, len(counts))
    return LatticeField(model, types).between(counts[types] / model.N).among(types, len(counts))


def passage_from(model: Model, x: np.ndarray, passage: Passage) -> Estimate:
    """From the state nearest to x, which has not met the passage, and from which it is open."""
    start = round_to_lattice(x, model.N)
    types = model.arising.reached_from(start)
    counts, chain = _eliminated(model, types, passage := passage.among(types))
    (place,) = _rank(_tails(start[None, types]))
    wins, spent, trapped = _endings(chain, passage.met(counts), model.N)
    return _estimate(wins[place], spent[place], trapped[place]).among(types, len(x))


def stationary_on_face(model: Model, types: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The counts of `types` in lexicographic order, and their stationary probabilities.

    No mutation may lead from these types to others.
    """
    counts, chain = _eliminated(model, types)
    if chain.closed.sum() > 1:
        one, another = counts[chain.closed][:2].tolist()
        raise SeveralStationaryStates(
            f"with mu = {model.mu:g} this population has several stationary states, and the start "
            f"decides among them: it never gets from the counts {one} to {another} or back. Use "
            "0 < mu < 1 and a mutation matrix that connects all types, or follow single "
            "populations with trajectory"
        )
    return counts, extended_range.shares(chain.stationary())


def stationary_state(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """All states (n, d), in lexicographic order, and their stationary probabilities (n,)."""
    lasting_types(model)  # refuses at once if the matrix leaves several
    return stationary_on_face(model, np.arange(model.game.n_types))
