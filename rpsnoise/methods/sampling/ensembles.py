"""Many runs from one start, summed up at each of several times. No path is kept."""

import math
import threading
from functools import partial
from typing import NamedTuple

import numpy as np

from ...kernels import driver, tallies
from ...model import rates
from ...model.inputs.simplex import lattice
from ...model.model import Model
from ...runtime import control, parallel
from ...runtime.warning_classes import ApproximationWarning
from ..estimates import Estimate, Evolution, share_error
from ..master_equation import size_limits
from . import few_individuals, step_bias
from .batches import Batch
from .paths import marks_at
from .samplers import Sampler
from .schemes import Scheme, on_time, step_for_transients

_GROUPS = 32
"""The runs form at most this many groups, each a task, whatever the number of threads."""
_SMALLEST_GROUP = 256
_FEW_RUNS = 32
_NUMBERS_AT_ONCE = 2**18
"""What a batch may record, unless that leaves it too few runs to fill the lanes."""
_FINEST_MESH = {2: 2000, 3: 120}


class _Sums(NamedTuple):
    """What one group of runs gave."""

    runs: int
    origin: np.ndarray
    """One of its paths, (times, d). Sums about a nearby point keep the digits of a small spread."""
    glimpses: np.ndarray
    """The states of a few runs at a few times: those of `_glimpsed`."""
    powers: np.ndarray
    """As `tallies.add_powers` has them."""
    generations: float
    """Of all its runs together, each until it was absorbed or ended."""

    def about(self, centre: np.ndarray, power: int) -> np.ndarray:
        """The sum of a power of the deviations from another centre, (times, d)."""
        sums, shift = [self.runs, *np.moveaxis(self.powers, 2, 0)], self.origin - centre
        terms = [math.comb(power, q) * sums[q] * shift ** (power - q) for q in range(power + 1)]
        return np.sum(terms, axis=0)


def _glimpsed(times: int, d: int) -> np.ndarray:
    """As many times as the drift is quickly found at; closer together near the start."""
    return np.unique(np.geomspace(1, times - 1, max(4, 400 // d**2)).round().astype(int))


class _Runs:
    """The runs of one sampler from x0, seen at the times t."""

    def __init__(
        self,
        model: Model,
        sampler: Sampler,
        scheme: Scheme,
        x0: np.ndarray,
        t: np.ndarray,
        with_mesh: bool = False,
    ) -> None:
        self.scheme, self._marks = marks_at(model, sampler, scheme, t)
        self._model, self._x0, self._lock = model, x0, threading.Lock()
        self._at_once = max(_FEW_RUNS, _NUMBERS_AT_ONCE // (len(t) * len(x0)))
        self._mesh = min(model.N, _FINEST_MESH.get(len(x0), 0)) * with_mesh
        cells = math.comb(self._mesh + len(x0) - 1, len(x0) - 1)
        memory = 8 * len(t) * (cells + (7 * _GROUPS + 64) * len(x0))
        size_limits.require_room(f"an ensemble at {len(t)} times", memory, "points")
        self._weights = np.zeros((len(t), cells))
        # Where types return, the Langevin equation is hardly ever in a corner itself.
        self._least = 0.5 / model.N * model.arising.any_type

    def _group(self, first: int, end: int, seed: int) -> _Sums:
        x0, times = self._x0, len(self._marks) + 1
        origin, powers, ticks = np.tile(x0, (times, 1)), np.zeros((times, len(x0), 6)), 0.0
        for low in range(first, end, self._at_once):
            starts = np.tile(x0, (min(self._at_once, end - low), 1))
            batch = Batch(self._model, self.scheme, starts, seed, low)
            share = (low - first) / (end - first), (low + len(starts) - first) / (end - first)
            runs = batch.run(self._marks, share=share)
            last = batch.x
            for run in np.flatnonzero(runs.status == driver.ABSORBED):
                runs.record[run, runs.recorded[run] :] = last[run]
            if low == first:
                origin[1:], glimpses = (
                    runs.record[0],
                    runs.record[:_FEW_RUNS, _glimpsed(times, len(x0)) - 1],
                )
            self._tally(runs.record, slice(1, None), origin, powers)
            self._tally(starts[:, None], slice(1), origin, powers)
            ticks += runs.clock.sum()
        return _Sums(end - first, origin, glimpses, powers, ticks * self.scheme.tick)

    def _tally(self, x: np.ndarray, times: slice, origin: np.ndarray, powers: np.ndarray) -> None:
        tallies.add_powers(x, origin[times], self._least, powers[times])
        if self._mesh:
            with self._lock:
                tallies.deposit(x, self._mesh, self._weights[times])

    def sample(
        self, runs: int, seed: int, threads: int | None, progress: bool | None
    ) -> tuple[Evolution, list[_Sums]]:
        """The estimates from so many runs, and the sums of their groups."""
        size = math.ceil(runs / min(_GROUPS, math.ceil(runs / _SMALLEST_GROUP)))
        tasks = [partial(self._group, i, min(i + size, runs), seed) for i in range(0, runs, size)]
        groups = parallel.gather(tasks, threads, progress)
        origin, d = groups[0].origin, len(self._x0)
        mean = origin + sum(group.about(origin, 1) for group in groups) / runs
        variance, fourth = (sum(group.about(mean, p) for group in groups) / runs for p in (2, 4))
        variance = np.maximum(variance, 0)
        counts = sum((group.powers for group in groups), np.zeros(1))
        present, fixed = counts[..., tallies.PRESENT], counts[..., tallies.FIXED]
        mixed = runs - fixed.sum(axis=1)

        # What is certain: the start, and the types that can never change their numbers.
        is_open = np.zeros(mean.shape, bool)
        types = self._model.arising.reached_from(self._x0)
        is_open[1:, types] = len(types) > 1
        # Once runs reach the boundary, a fate that none of them has met may lie far from all the
        # others. So the errors allow for one more run, at the other end.
        far = np.maximum(mean * (fixed > 0), (1 - mean) * (present < runs))
        far = np.where(variance > 0, far, np.maximum(mean, 1 - mean)) * is_open
        std, unseen = np.sqrt(variance * runs / (runs - 1)), far**2 / runs
        variance_error = np.hypot(np.sqrt(np.maximum(fourth - variance**2, 0) / runs), unseen)
        states = probability = None
        if self._mesh:
            states, probability = lattice(self._mesh, d) / self._mesh, self._weights
            probability /= probability[0].sum()
        found = Evolution(
            mean=mean.clip(0, 1),
            mean_error=np.sqrt((std**2 + unseen) / runs),
            std=std,
            std_error=np.sqrt(std**2 + variance_error) - std,
            fixed=fixed / runs,
            fixed_error=share_error(fixed, runs) * is_open,
            survival=mixed / runs,
            survival_error=share_error(mixed, runs) * is_open.any(axis=1),
            states=states,
            probability=probability,
        )
        return found, groups


def _implied_absorption(found: Evolution, groups: list[_Sums]) -> Estimate:
    """The mean time if takeovers went on as often as they have come; zero if there was none."""
    absorbed = sum(group.runs for group in groups) * (1 - found.survival[-1])
    time = sum(group.generations for group in groups) / absorbed if absorbed > 0.5 else 0.0
    error, fixed = time / max(absorbed, 1) ** 0.5, found.fixed[-1]
    return Estimate.of(probability=fixed, time=time, time_error=error, conditional_time=fixed)


def _clock_bias(model: Model, t: np.ndarray, found: Evolution, groups: list[_Sums]) -> np.ndarray:
    """By how much events at random times have raised each standard deviation, where that is seen.

    They shift a whole path in time, with the variance t/N.
    """
    drift, times = rates.drift(model, groups[0].glimpses), _glimpsed(*found.mean.shape)
    speed = abs(drift.mean(axis=0)) - 4 * drift.std(axis=0) / math.sqrt(len(drift))
    added = np.zeros(found.mean.shape)
    added[times] = t[times, None] / model.N * np.maximum(speed, 0) ** 2
    return found.std - np.sqrt(np.maximum(found.std**2 - added, 0))


def _check_langevin(
    model: Model, method: str, t: np.ndarray, found: Evolution, groups: list[_Sums]
) -> None:
    """Warn where the Langevin equation is not the process."""
    if len(types := model.arising.reached_from(found.mean[0])) < 2:
        return
    few_individuals.check_start(model, method, found.mean[0], arising=types)
    if model.arising.any_type:
        present = sum(group.powers[1:, types, tallies.PRESENT] for group in groups)
        at_boundary = 1 - np.min(present) / sum(group.runs for group in groups)
        few_individuals.check_stationary(model, method, at_boundary, found.std.max(axis=0)[types])
    else:
        few_individuals.check_absorption(model, method, _implied_absorption(found, groups))
        few_individuals.check_survival(model, method, t, found)
    bias = _clock_bias(model, t, found, groups)
    if (bias > np.maximum(0.02 * found.std, found.std_error)).any():
        control.warn(
            f"{method!r} makes the spread too large while the flow is fast, by up to "
            f"{bias.max():.1g}, since its events come at random times: use method='leap'",
            ApproximationWarning,
        )


def _scheme(
    model: Model,
    sampler: Sampler,
    dt: float | None,
    x0: np.ndarray,
    t: np.ndarray,
    progress: bool | None,
) -> Scheme:
    """The usual one, with what a few runs show to be needed where the flow carries all along."""
    scheme = sampler.scheme(model, dt)
    if not scheme.has_long_steps or (dt is not None and not sampler.whole_individuals):
        return scheme
    trial, groups = _Runs(model, sampler, scheme, x0, t).sample(_FEW_RUNS, 0, 1, progress)
    if dt is None and (abs(trial.mean - x0) > 2 * trial.std).any():
        scheme = sampler.scheme(model, step_for_transients(model, scheme))
    takes_leaps = sampler.whole_individuals and scheme.has_long_steps
    if takes_leaps and (_clock_bias(model, t, trial, groups) > 0.007 * trial.std).any():
        return on_time(model, scheme, x0, t[1])
    return scheme


def sample_evolution(
    model: Model,
    sampler: Sampler,
    dt: float | None,
    x0: np.ndarray,
    t: np.ndarray,
    runs: int,
    seed: int,
    threads: int | None,
    progress: bool | None,
) -> tuple[Evolution, float | None]:
    """The estimates and the step that gave them, with warnings of what the errors do not hold."""
    scheme = _scheme(model, sampler, dt, x0, t, progress)
    job = _Runs(model, sampler, scheme, x0, t, with_mesh=True)
    found, groups = job.sample(runs, seed, threads, progress)
    if not sampler.whole_individuals:
        _check_langevin(model, sampler.name, t, found, groups)
    elif scheme.has_long_steps and not model.arising.any_type:
        few_individuals.check_leaps(model, _implied_absorption(found, groups))
    needs_check = sampler.first_order and runs >= 100
    if needs_check and (longer := step_bias.coarser(model, sampler, job.scheme)):
        every = step_bias.COARSER if len(t) > step_bias.COARSER else 1
        second = _Runs(model, sampler, longer, x0, t[::every])
        coarse, _ = second.sample(runs // step_bias.COARSER, seed + 1, threads, progress)
        fine = Evolution._make([*(field[::every] for field in found[:-2]), None, None])
        limit = 0.05 * fine.std
        step_bias.compare(fine, coarse, job.scheme.tick, mean=limit, std=limit)
    return found, job.scheme.dt
