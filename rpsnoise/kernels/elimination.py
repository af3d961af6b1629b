"""State elimination (Grassmann, Taksar and Heyman), in numbers of extended range.

Removing state k adds r(i→k) r(k→j) / r(k→anywhere) to the rate r(i→j). Nothing is ever subtracted,
so every result keeps its relative accuracy, and nothing underflows (see `extended`).

States are removed in groups. A group, with the remaining states that it has rates to or from, is a
*front*, and those rates are a dense matrix. In the code, (m, e) is a mantissa and its exponent.
"""

import numpy as np
from numba.extending import register_jitable

from .extended import ZERO_EXPONENT, Extended, halved, normalised, plus
from .simd.disk_cache import cached_njit

FRONT = np.dtype(
    [
        ("members", np.int64),  # where its states begin in the array `members`
        ("size", np.int64),  # how many they are
        ("pivots", np.int64),  # how many of them, the first ones, it removes
        ("parent", np.int64),  # the front to which the rates among the others are then added
        ("slot", np.int64),  # where its matrix begins in `work`; a last column is for leaving
        ("factors", np.int64),  # where its columns of `lower` and rows of `upper` begin
    ]
)

_helper = register_jitable(error_model="numpy")
_kernel = cached_njit(error_model="numpy", nogil=True)


@_helper
def _add(a: np.ndarray, at: np.uint64, mantissa: float, exponent: float) -> None:
    """a[at] += the given number."""
    a[0, at], a[1, at] = plus((a[0, at], a[1, at]), (mantissa, exponent))


@_helper
def _add_multiple(
    a: np.ndarray, to: int, b: np.ndarray, of: int, n: int, m: float, e: float
) -> None:
    """a[to:to + n] += b[of:of + n] times the number (m, e)."""
    # Unsigned indices need no test for wrapping around.
    for j in range(np.uint64(n)):
        at = np.uint64(of) + j
        _add(a, np.uint64(to) + j, m * b[0, at], e + b[1, at])


@_helper
def _dot(a: np.ndarray, at: int, b: np.ndarray, of: int, n: int) -> Extended:
    """The sum of a[at:at + n] times b[of:of + n]."""
    top, total = ZERO_EXPONENT, 0.0
    for j in range(np.uint64(n)):
        exponent = a[1, np.uint64(at) + j] + b[1, np.uint64(of) + j]
        top = exponent if exponent > top else top
    for j in range(np.uint64(n)):
        i, k = np.uint64(at) + j, np.uint64(of) + j
        total += a[0, i] * b[0, k] * halved(top - (a[1, i] + b[1, k]))
    return total, top


@_kernel
def factor(
    targets: np.ndarray,
    rates: np.ndarray,
    leaving: np.ndarray,
    fronts: np.ndarray,
    members: np.ndarray,
    work: np.ndarray,
    local: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    pivots: np.ndarray,
    closed: np.ndarray,
    front: int,
    done: int,
    budget: int,
) -> tuple[int, int]:
    """Go on eliminating at pivot `done` of `front`, for about `budget` operations.

    Move m leads from state i to targets[i, m] at rates[:, i, m], and move m ^ 1 leads back. State i
    leaves the chain at the rate leaving[:, i], unless that array is empty. A state with nowhere to
    go is the last of a closed class; it is marked and leaves the chain at rate 1. `work` holds
    zeros outside the fronts in use. Returns where to go on.
    """
    while front < len(fronts) and budget > 0:
        first, size, removed = fronts[front].members, fronts[front].size, fronts[front].pivots
        slot, width = fronts[front].slot, size + 1
        if done == 0:
            for i in range(size):
                local[members[first + i]] = i
            for i in range(removed):
                state = members[first + i]
                for move in range(targets.shape[1]):
                    target = targets[state, move]
                    j = local[target] if target >= 0 else -1
                    if j > i:
                        there = np.uint64(slot + i * width + j)
                        back = np.uint64(slot + j * width + i)
                        _add(work, there, rates[0, state, move], rates[1, state, move])
                        _add(work, back, rates[0, target, move ^ 1], rates[1, target, move ^ 1])
                if leaving.size:
                    out = np.uint64(slot + i * width + size)
                    _add(work, out, leaving[0, state], leaving[1, state])
                local[state] = -1

        # A panel of pivot rows stays in the cache while every later row passes by.
        stop = min(removed, done + max(2, min(16, 10**8 // size**2)))
        for i in range(done, size):
            row = slot + i * width
            for k in range(done, min(i, stop)):
                m, e = normalised(work[0, row + k], work[1, row + k])
                at = fronts[front].factors + k * (2 * size - k - 1) // 2 + i - k - 1
                state = members[first + k]
                lower[0, at], lower[1, at] = normalised(m / pivots[0, state], e - pivots[1, state])
                if m > 0:
                    _add_multiple(work, row + k + 1, work, slot + k * width + k + 1, size - k, m, e)
            if i < stop:
                state = members[first + i]
                m, e = 0.0, ZERO_EXPONENT
                for j in range(row + i + 1, row + width):
                    e = work[1, j] if work[1, j] > e else e
                for j in range(row + i + 1, row + width):
                    m += work[0, j] * halved(e - work[1, j])
                if m == 0:
                    closed[state], m, e = True, 1.0, 0.0
                    work[0, row + size], work[1, row + size] = m, e
                pivots[0, state], pivots[1, state] = normalised(m, e)
                at = fronts[front].factors + i * (2 * size - i - 1) // 2 - i - 1
                for j in range(i + 1, width):
                    share, power = normalised(work[0, row + j] / m, work[1, row + j] - e)
                    work[0, row + j], work[1, row + j] = share, power
                    if j < size:
                        upper[0, at + j], upper[1, at + j] = share, power
        budget -= (stop - done) * (size - done + 16) ** 2
        done = stop

        if done == removed:
            parent = fronts[front].parent
            outer, outer_slot = fronts[parent].size, fronts[parent].slot
            for i in range(outer if removed < size else 0):
                local[members[fronts[parent].members + i]] = i
            for i in range(removed, size):
                row = outer_slot + local[members[first + i]] * (outer + 1)
                for j in range(removed, width):
                    to = row + (local[members[first + j]] if j < size else outer)
                    at = slot + i * width + j
                    _add(work, np.uint64(to), work[0, at], work[1, at])
            for at in range(slot, slot + size * width):
                work[0, at], work[1, at] = 0.0, ZERO_EXPONENT
            front, done = front + 1, 0
    return front, done


@_kernel
def substitute(
    fronts: np.ndarray,
    members: np.ndarray,
    factors: np.ndarray,
    values: np.ndarray,
    part: np.ndarray,
    forward: bool,
) -> None:
    """Solve with a triangular factor, in place; `part` is room for the values of one front.

    Forward, each state passes its value on to the later ones; backward, it collects theirs.
    """
    for step in range(len(fronts)):
        front = step if forward else len(fronts) - 1 - step
        first, size, removed = fronts[front].members, fronts[front].size, fronts[front].pivots
        for i in range(size):
            part[0, i], part[1, i] = values[0, members[first + i]], values[1, members[first + i]]
        for turn in range(removed):
            k = turn if forward else removed - 1 - turn
            at = fronts[front].factors + k * (2 * size - k - 1) // 2
            if not forward:
                m, e = _dot(factors, at, part, k + 1, size - k - 1)
                _add(part, np.uint64(k), m, e)
            m, e = normalised(part[0, k], part[1, k])
            part[0, k], part[1, k] = m, e
            if forward and m > 0:
                _add_multiple(part, k + 1, factors, at, size - k - 1, m, e)
        for i in range(size if forward else removed):
            values[0, members[first + i]], values[1, members[first + i]] = part[0, i], part[1, i]
