"""States of a population: points of the simplex, and the lattice of whole counts."""

from collections.abc import Sequence

import numpy as np

from . import checks
from .aliases import Numbers


def frequencies(x: Numbers, d: int, name: str = "x") -> np.ndarray:
    """One state or many, (..., d), rescaled if a sum is within 2 % of one."""
    x = checks.real_array(name, x)
    if x.ndim == 0 or x.shape[-1] != d:
        raise ValueError(f"{name} must have {d} frequencies, one a type, but has shape {x.shape}")
    total = x.sum(axis=-1, keepdims=True)
    off = (abs(total[..., 0] - 1) > 0.02 + 1e-12) | (x < -1e-12).any(axis=-1)
    if off.any():
        raise ValueError(
            f"{name} = {x[off][0].tolist()} is off the simplex: frequencies must be at least 0 "
            "and sum to 1"
        )
    # A sum that is one within rounding stays as it is, so that lattice states keep their ties.
    return np.maximum(x, 0) / np.where(abs(total - 1) > 1e-14, total, 1)


def lattice(N: int, d: int) -> np.ndarray:
    """All ways to split N individuals among d types, (n, d), in lexicographic order."""
    counts = np.array([[N]], dtype=np.int64)
    for _ in range(d - 1):
        # Split the last column of each row in every possible way.
        ways = counts[:, -1] + 1
        first = np.arange(ways.sum()) - np.repeat(np.cumsum(ways) - ways, ways)
        counts = np.repeat(counts, ways, axis=0)
        counts = np.column_stack([counts[:, :-1], first, counts[:, -1] - first])
    return counts


def face_lattice(N: int, face: Sequence[int], d: int) -> np.ndarray:
    """The `lattice` of some of d types, with zeros for the others: (n, d)."""
    return lattice(N, len(face)) @ np.eye(d, dtype=np.int64)[list(face)]


def lies_on(face: Sequence[int], states: np.ndarray) -> np.ndarray:
    """For each state, (..., d), whether it has no other types than those of the face."""
    return states[..., list(face)].sum(axis=-1) > 1 - 1e-9


def round_to_lattice(x: np.ndarray, N: int) -> np.ndarray:
    """The counts nearest to the frequencies x, by largest remainder."""
    shares = np.asarray(x) * N / np.sum(x)
    counts = np.floor(shares).astype(np.int64)
    # Remainders that differ by rounding alone are a tie, which the earlier type wins.
    order = np.argsort(np.round(counts - shares, 9), kind="stable")
    counts[order[: N - counts.sum()]] += 1
    return counts
