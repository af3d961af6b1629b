"""The chain of single steps as a matrix, and a distribution carried forward by it.

All sums are of positive terms, so small probabilities keep their digits, down to about 1e-100.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from ...model.inputs.simplex import face_lattice, lattice, round_to_lattice
from ...model.model import Model
from ...runtime import control, parallel
from ..estimates import Evolution, steps_until
from . import chain, extended_range, lattice_rates, size_limits
from .size_limits import Cost

_NEGLIGIBLE = 1e-150
"""Less is dropped. A product could then underflow, which slows a processor a hundredfold."""
_LARGEST_DENSE = 4000
"""The most states for which one product of dense matrices is short enough to wait for."""


def _size(N: int, d: int) -> tuple[float, float]:
    """The states of a lattice, and the most entries of its matrix."""
    states, with_one_type = (float(min(math.comb(n + d - 1, d - 1), 10**90)) for n in (N, N - 1))
    return states, states + d * (d - 1) * with_one_type


def cost_of_matrix(N: int, d: int) -> Cost:
    """Of `one_step`, among d types."""
    moves = _size(N, d)[0] * d * d
    return Cost(1.5e-7 * moves, 64 * moves)


def one_step(model: Model, types: np.ndarray) -> tuple[np.ndarray, csr_array]:
    """The `lattice` of these types, which must lead to no others, and its transition matrix."""
    N, d = model.N, len(types)
    size_limits.require(f"the transition matrix of {d} types at N = {N}", cost_of_matrix(N, d))
    counts = lattice(N, d)
    n = len(counts)
    if d == 1:
        return counts, csr_array(np.ones((1, 1)))
    moving = extended_range.unpack(lattice_rates.rates(model, types, counts))
    values = np.column_stack([moving, np.maximum(1 - moving.sum(axis=1), 0)])
    targets = np.column_stack([chain.successors(counts), np.arange(n, dtype=np.int32)])
    kept = (values > 0) & (targets >= 0)
    starts = np.append(0, kept.sum(axis=1).cumsum())
    starts = starts.astype(np.int32 if starts[-1] < 2**31 else np.int64)
    matrix = csr_array((values[kept], targets[kept], starts), shape=(n, n))
    matrix.sort_indices()
    return counts, matrix


def _tidy(p: np.ndarray) -> np.ndarray:
    """Distributions in columns, without what is negligible and without the drift of their sums."""
    p[p < _NEGLIGIBLE] = 0
    p /= p.sum(axis=0)
    return p


def _cheapest_stride(N: int, d: int, steps: np.ndarray) -> tuple[int, Cost]:
    """How many steps to take at once, by a dense power of the matrix; 0 for no such power."""
    (n, entries), stride = _size(N, d), int(np.diff(steps).min())
    seconds, memory = cost_of_matrix(N, d)
    memory += 16 * n * len(steps)
    step = 4e-6 + 1e-9 * entries
    plain = Cost(seconds + steps[-1] * step, memory)
    products = stride.bit_length()
    seconds += products * n * n * (5e-11 * n + 1e-8) + len(steps) * (1e-9 * n * n + step)
    if stride > 1 and n <= _LARGEST_DENSE and seconds < plain.seconds:
        return stride, Cost(seconds, memory + 26 * n * n)
    return 0, plain


def _power(matrix: csr_array, exponent: int) -> np.ndarray:
    power, bits = matrix.toarray(), f"{exponent:b}"[1:]
    for done, bit in enumerate(bits):
        control.check()
        parallel.report(done / len(bits))
        power = _tidy(power @ power)
        if bit == "1":
            power = _tidy(matrix @ power)
    return power


def _stepper(matrix: csr_array, stride: int, total: float) -> Callable[..., np.ndarray]:
    """A function that takes a distribution from one number of steps to another."""
    leap, at_once = _power(matrix, stride) if stride else None, min(256, 10**7 // matrix.nnz + 1)

    def advance(p: np.ndarray, done: int, goal: int) -> np.ndarray:
        if leap is not None:
            p, done = _tidy(leap @ p), done + stride
        for first in range(done, goal, at_once):
            control.check()
            parallel.report(first / total)
            for _ in range(min(at_once, goal - first)):
                p = matrix @ p
            p = _tidy(p)
        return p

    return advance


def evolution(model: Model, x0: np.ndarray, t: np.ndarray, most: Cost | None = None) -> Evolution:
    """The distribution at the evenly spaced times t. It refuses to cost more than `most`."""
    N, types, steps = model.N, model.arising.reached_from(x0), steps_until(t, model.N)
    stride, cost = _cheapest_stride(N, len(types), steps)
    task = f"the master equation of {len(types)} types at N = {N}, over {t[-1]:g} generations,"
    size_limits.require(task, cost, most)
    lattice_rates.require_digits(model)
    counts, matrix = one_step(model, types)
    advance = _stepper(matrix.T.tocsr(), stride, steps[-1])
    probability = np.empty((len(t), len(counts)))
    probability[0] = (counts == round_to_lattice(x0[types], N)).all(axis=1)
    for i in range(1, len(t)):
        probability[i] = advance(probability[i - 1], int(steps[i - 1]), int(steps[i]))
    states = face_lattice(N, types.tolist(), len(x0)) / N
    mean, is_mixed = probability @ states, (counts < N).all(axis=1)
    std = np.sqrt([p @ (states - own) ** 2 for p, own in zip(probability, mean, strict=True)])
    found = {
        "mean": mean,
        "std": std,
        "fixed": probability[:, ~is_mixed] @ states[~is_mixed],
        "survival": probability @ is_mixed,
    }
    errors = {f"{name}_error": np.zeros_like(value) for name, value in found.items()}
    return Evolution(**found, **errors, states=states, probability=probability)
