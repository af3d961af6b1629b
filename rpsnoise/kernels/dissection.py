"""Nested dissection of the lattice of counts: an order of elimination that creates few new rates.

One step changes a count by at most one, so the states with X_i = c separate those below from
those above. Both sides are eliminated first, cut in the same way, and the separator last.
"""

import numpy as np

from .simd.disk_cache import cached_njit

REGION = np.dtype(
    [
        ("first", np.int64),  # the region's states are order[first:end]
        ("separator", np.int64),  # order[separator:end] separates its halves, or is all of it
        ("end", np.int64),
        ("parent", np.int64),  # the region that it is a half of, which comes before it
        ("depth", np.int64),
    ]
)
_LEAF = 6  # a region of this many states is not cut further


@cached_njit(nogil=True)
def split(
    counts: np.ndarray,
    order: np.ndarray,
    regions: np.ndarray,
    region: int,
    n_regions: int,
    scratch: np.ndarray,
    budget: int,
) -> tuple[int, int]:
    """Cut from `region` on, appending the halves; returns the new `region` and `n_regions`."""
    while region < n_regions and budget > 0:
        first, end = regions[region].first, regions[region].end
        size, best, axis, cut, below, above = end - first, 1e9, 0, 0, 0, 0
        for i in range(counts.shape[1] if size > _LEAF else 0):
            # A region is a box, so that its counts have no gaps and `scratch` holds their tally.
            low, high = 1 << 60, 0
            for at in range(first, end):
                low, high = min(low, counts[order[at], i]), max(high, counts[order[at], i])
            for level in range(high - low + 1):
                scratch[level] = 0
            for at in range(first, end):
                scratch[counts[order[at], i] - low] += 1
            less = 0
            for level in range(high - low + 1):
                more = size - less - scratch[level]
                if 3 * min(less, more) >= scratch[level] and scratch[level] < best * less * more:
                    best = scratch[level] / (less * more)
                    axis, cut, below, above = i, low + level, less, more
                less += scratch[level]
        regions[region].separator = first + below + above
        if below:
            left, right, middle = first, first + below, first + below + above
            for start, stop in ((left, right), (right, middle)):
                regions[n_regions].first, regions[n_regions].end = start, stop
                regions[n_regions].parent = region
                regions[n_regions].depth = regions[region].depth + 1
                n_regions += 1
            for at in range(first, end):
                state = order[at]
                if counts[state, axis] < cut:
                    scratch[left], left = state, left + 1
                elif counts[state, axis] > cut:
                    scratch[right], right = state, right + 1
                else:
                    scratch[middle], middle = state, middle + 1
            for at in range(first, end):
                order[at] = scratch[at]
        region, budget = region + 1, budget - size * counts.shape[1]
    return region, n_regions


@cached_njit(nogil=True)
def gather(
    targets: np.ndarray,
    order: np.ndarray,
    regions: np.ndarray,
    region: int,
    seen: np.ndarray,
    members: np.ndarray,
    offsets: np.ndarray,
    budget: int,
) -> int:
    """List the fronts from `region` on: each one's separator, then its neighbours.

    Stops when the budget is spent or `members` might overflow, and returns the next region.
    """
    while region < len(regions) and budget > 0 and offsets[region] + len(order) <= len(members):
        first, end, top = regions[region].first, regions[region].end, offsets[region]
        for at in range(first, end):
            seen[order[at]] = region
            if at >= regions[region].separator:
                members[top], top = order[at], top + 1
        for at in range(first, end):
            for move in range(targets.shape[1]):
                target = targets[order[at], move]
                if target >= 0 and seen[target] != region:
                    seen[target], members[top], top = region, target, top + 1
        offsets[region + 1] = top
        region, budget = region + 1, budget - (end - first) * targets.shape[1]
    return region
