"""Time averages over independent chains, and the signs that they cannot be trusted yet.

The error comes from the scatter between chains, so it respects any autocorrelation within them.
Each chain is looked at in even intervals from a random moment of its own. At common moments, all
chains would share the same bias in a population that cycles, and their scatter would not show it.
One chain in eight is one of the `scouts`, which reveal a population that stays where it started.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ...kernels import tallies
from ...model.inputs.simplex import lattice
from ...model.model import Model
from ...runtime import control, parallel
from ...runtime.warning_classes import SamplingWarning
from ..estimates import Distribution
from ..existence import lasting_types
from . import few_individuals, scouts, step_bias
from .batches import Batch
from .samplers import Sampler
from .schemes import Scheme

_GROUPS = 2
"""The chains form this many groups, each a task, whatever the number of threads."""
_PROMISED_ERROR = 0.01
_BUDGET_SECONDS = 16.0
"""Of estimated work, for a default length."""
_PIECES = 4
_MOVES_PER_SAMPLE = 512


class Average(NamedTuple):
    """What one stretch of all the chains gave."""

    mean: np.ndarray
    mean_error: np.ndarray
    std: np.ndarray
    std_error: np.ndarray
    weights: np.ndarray
    doubt: str | None
    roughness: float
    """The relative error of the largest standard deviation."""
    time_at_boundary: float
    """The share of the time in which some type has less than one individual."""


class _Stretch(NamedTuple):
    """What one group of chains saw, in each of a few pieces of a stretch of time."""

    means: np.ndarray  # (pieces, chains, d)
    variances: np.ndarray  # (pieces, chains, d)
    weights: np.ndarray
    """The histogram."""
    time_at_boundary: float


def mesh_size(model: Model) -> int:
    """The intervals a side of the histogram: N itself where that is small enough."""
    if model.game.n_types == 2:
        return min(model.N, 10_000)
    return model.N if model.N <= 600 else 300


def _interval(ticks: int, samples: int) -> int:
    """The ticks between at least so many samples, free of the factors 2, 3, 5 and 7.

    So the samples meet every phase of a short period. At μ = 1, for one, a count of two types is
    odd and even in turn.
    """
    interval = max(1, ticks // samples)
    while math.gcd(interval, 2 * 3 * 5 * 7) > 1:
        interval -= 1
    return interval


class Chains:
    """Chains of one sampler that go on from call to call."""

    def __init__(
        self, model: Model, sampler: Sampler, scheme: Scheme, x0: np.ndarray, seed: int
    ) -> None:
        groups, size, d = _GROUPS, sampler.chains, len(x0)
        self._scout = np.arange(groups * size) % size < size // 8
        starts = np.tile(x0, (groups * size, 1))
        starts[self._scout] = scouts.starts(model, self._scout.sum(), sampler.whole_individuals)
        self._batches = [
            Batch(model, scheme, starts[first : first + size], seed, first)
            for first in range(0, groups * size, size)
        ]
        self._N, self._lasting = model.N, lasting_types(model)
        self._mesh = mesh_size(model) if d <= 3 else 0
        self._moves = np.zeros(groups)
        self._random = np.random.default_rng(seed).spawn(groups)
        self._behind = np.zeros((groups, size))  # the ticks by which each chain has stopped early
        self.cost = self._batches[0].cost * groups * size * 1e-9
        """Rough seconds for one move of every chain."""

    @property
    def spent(self) -> float:
        """Rough seconds of work so far."""
        return float(self._moves.mean() * self.cost)

    def average(self, skip: int, ticks: int, threads: int | None, progress: bool | None) -> Average:
        """Let `skip` ticks pass, then average over `ticks` more."""
        tasks = [partial(self._follow, group, skip, ticks) for group in range(len(self._batches))]
        groups = parallel.gather(tasks, threads, progress)
        together = _Stretch(
            means=np.hstack([group.means for group in groups]),
            variances=np.hstack([group.variances for group in groups]),
            weights=sum((group.weights for group in groups), np.zeros(1)),
            time_at_boundary=sum(group.time_at_boundary for group in groups) / len(groups),
        )
        return _judge(together, self._scout)

    def _follow(self, group: int, skip: int, ticks: int) -> _Stretch:
        batch, length = self._batches[group], max(1, ticks // _PIECES)
        (chains, d), counted = batch.x.shape, ~self._scout[: len(batch.x)]
        first, moves = skip / (skip + ticks), 0.0
        weights = np.zeros(math.comb(self._mesh + d - 1, d - 1))
        if skip:
            self._moves[group] += (moves := batch.run([skip], share=(0, first)).moves.mean())
            moves *= length / skip
        means, squares = np.zeros((2, _PIECES, chains, d))
        at_boundary = 0.0
        origin = batch.x[:, None]  # sums about a nearby point keep the digits of a small variance
        for piece in range(_PIECES):
            # Sample often where much happens, but not so often that sampling is the main cost.
            samples = min(length, max(64, int(moves / _MOVES_PER_SAMPLE)))
            parts, moves = math.ceil(samples * d / 4096), 0.0
            span = max(1, length // parts)
            interval = _interval(span, max(1, samples // parts))
            samples = span // interval
            marks = np.arange(1.0, samples + 1) * float(interval)
            for part in range(parts):
                share = (piece + (part + np.arange(2)) / parts) / _PIECES
                early = np.floor(self._random[group].random(chains) * float(interval))
                runs = batch.run(
                    marks,
                    share=tuple((first + (1 - first) * share).tolist()),
                    clock=early - self._behind[group],
                )
                self._behind[group] = early + float(span % interval)
                moves += runs.moves.mean()
                means[piece] += (runs.record - origin).mean(axis=1) / parts
                squares[piece] += np.square(runs.record - origin).mean(axis=1) / parts
                rarest = runs.record[..., self._lasting].min(axis=2)
                at_boundary += (rarest < 1 / self._N).mean() / (parts * _PIECES)
                if self._mesh:
                    found = np.zeros((1, len(weights)))
                    tallies.deposit(runs.record[counted].reshape(-1, 1, d), self._mesh, found)
                    weights += found[0] / (samples * parts)
            self._moves[group] += moves
        variances = np.maximum(squares - means**2, 0)
        return _Stretch(means + origin[:, 0], variances, weights, float(at_boundary))

    def density(self, average: Average) -> tuple[np.ndarray, np.ndarray] | tuple[None, None]:
        """The states of the histogram, in the order of `lattice`, and their probabilities."""
        if not self._mesh:
            return None, None
        states = lattice(self._mesh, len(average.mean)) / self._mesh
        return states, average.weights / average.weights.sum()


def _error(values: np.ndarray) -> np.ndarray:
    return values.std(axis=0, ddof=1) / math.sqrt(len(values))


def _trend(values: np.ndarray) -> np.ndarray:
    """Half the change from the first half of the time to the second, where it is beyond chance."""
    change = (values[_PIECES // 2 :].mean(axis=0) - values[: _PIECES // 2].mean(axis=0)) / 2
    size = abs(change.mean(axis=0))
    return np.where(size > 4.5 * _error(change), size, 0)


def _judge(stretch: _Stretch, scout: np.ndarray) -> Average:
    """The moments and their errors, and the first sign of doubt if there is one."""
    means, within, weights, time_at_boundary = stretch
    others, means, within = means[:, scout].mean(axis=0), means[:, ~scout], within[:, ~scout]
    chains = means.mean(axis=0)
    mean, scatter = chains.mean(axis=0), chains.std(axis=0, ddof=1)
    squares = within + (means - mean) ** 2
    std = np.sqrt(squares.mean(axis=(0, 1)))
    slope = 1 / (2 * np.where(std > 0, std, 1))
    mean_trend, std_trend = _trend(means), _trend(squares) * slope
    doubt = None
    if (abs(others - mean) > 0.01 + 8 * scatter).any():
        doubt = "chains from other starts have not reached the same average"
    elif (np.maximum(mean_trend, std_trend) > 0.005 * std + 1e-14).any():
        doubt = "the average is still changing"
    elif (20 * scatter**2 > std**2 + 1e-28).any():
        doubt = "each chain has seen fewer than 20 independent states"
    mean_error = np.hypot(_error(chains), mean_trend)
    std_error = np.hypot(_error(squares.mean(axis=0)) * slope, std_trend)
    roughness = 2 * std_error[std.argmax()] * slope[std.argmax()]
    if doubt is None and roughness > 0.04:
        doubt = "the spread rests on a few excursions, so the errors may be too small"
    # A frequency that never moved is known only to one part in the fewest samples we ever take.
    floor = (std < 1e-15) / (64 * _PIECES * len(chains))
    mean_error, std_error = mean_error + floor, std_error + np.sqrt(floor)
    return Average(mean, mean_error, std, std_error, weights, doubt, roughness, time_at_boundary)


class LongRun(NamedTuple):
    """The stationary state as the chains saw it, over `t_max` generations after `burn_in`."""

    distribution: Distribution
    t_max: float
    burn_in: float


def long_run(
    model: Model,
    sampler: Sampler,
    scheme: Scheme,
    x0: np.ndarray,
    seed: int,
    t_max: float | None,
    burn_in: float | None,
    threads: int | None,
    progress: bool | None,
) -> LongRun:
    """Average over `t_max` generations, or else until settled, and warn of any doubt.

    x0 must have only the types that last.
    """
    chains, tick = Chains(model, sampler, scheme, x0, seed), scheme.tick
    affordable = _BUDGET_SECONDS / 4 / chains.cost * scheme.ticks_per_move
    ticks = max(4, round(min(1000 / tick, affordable) if t_max is None else t_max / tick))
    skip = passed = ticks // 3 if burn_in is None else round(burn_in / tick)
    while True:
        found = chains.average(skip, ticks, threads, progress)
        good = found.doubt is None and found.mean_error.max() < _PROMISED_ERROR / 2
        good = good and found.roughness < 0.02
        if t_max or good or 4 * chains.spent > _BUDGET_SECONDS or ticks > 1e25:
            break
        # All that has passed becomes the burn-in of a stretch three times as long.
        skip, passed, ticks = 0, passed + ticks, 3 * (passed + ticks)
    doubt = found.doubt
    if doubt is None and t_max is None and found.mean_error.max() >= _PROMISED_ERROR:
        doubt = f"the error is still {found.mean_error.max():.2g}"
    if doubt is not None:
        control.warn(
            f"the average by {sampler.name!r} has not settled in {ticks * tick:.3g} generations: "
            f"{doubt}. Raise t_max",
            SamplingWarning,
        )
    elif sampler.first_order and (longer := step_bias.coarser(model, sampler, scheme)):
        second = Chains(model, sampler, longer, x0, seed + 1)
        lengths = passed // step_bias.COARSER, max(4, ticks // step_bias.COARSER)
        coarse = second.average(*lengths, threads, progress)
        step_bias.compare(found, coarse, tick, mean=0.05 * found.std, std=0.05 * found.std)
    moments = found.mean, found.mean_error, found.std, found.std_error
    distribution = Distribution(*moments, *chains.density(found))
    if not sampler.whole_individuals:
        spreads = found.std[lasting_types(model)]
        few_individuals.check_stationary(model, sampler.name, found.time_at_boundary, spreads)
    return LongRun(distribution, ticks * tick, passed * tick)
