"""What ends a first passage: a count for each type, and whether the population can get there."""

from typing import NamedTuple

import numpy as np

from ..model.inputs import checks
from ..model.model import Model
from .estimates import Estimate


class Passage(NamedTuple):
    """It ends when a type has at most `low` or at least `high` individuals; both are (d,).

    A step lowers one count and raises one. So if only `low` or only `high` can be met, two types
    can meet it together only at the start.
    """

    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, N: int, frequencies: np.ndarray, rising: bool) -> "Passage":
        """To fall or to rise to these frequencies, which are NaN for types that do not count."""
        counts, never = N * np.nan_to_num(frequencies), np.isnan(frequencies)
        rounded = np.ceil(counts) if rising else np.floor(counts)
        # 0.07 × 100 is 7, but only a frequency of exactly 0 or 1 stands for none or for all.
        is_whole = checks.nearly_whole(counts) & (counts.round() % N != 0)
        whole = np.where(is_whole, counts.round(), rounded).astype(np.int64)
        return cls(np.where(never | rising, -1, whole), np.where(~never & rising, whole, N + 1))

    def met(self, counts: np.ndarray) -> np.ndarray:
        """Which types end it at these counts, (..., d)."""
        return (counts <= self.low) | (counts >= self.high)

    def among(self, types: np.ndarray) -> "Passage":
        """For a population of these types only."""
        return Passage(self.low[types], self.high[types])

    def question(self, model: Model) -> str:
        """The name under which methods know it. More of them answer "first_extinction"."""
        is_extinction = not self.low.any() and not model.arising.any_type
        return "first_extinction" if is_extinction else "first_passage"

    def open_types(self, model: Model) -> np.ndarray:
        """(d,): whether it can end once this type is alone. Without such a type, it never does."""
        return model.arising.leads_to @ self.met(model.N * np.eye(len(self.low))).any(axis=1)

    def may_never_end(self, model: Model, x0: np.ndarray) -> bool:
        """Whether only types that are not open may be left, if any type can gain on any other."""
        reached, harmless = x0 > 0, self.high > 1
        for _ in x0:
            reached = reached | (reached @ model.arising.directly & harmless)
        return bool((reached & ~self.open_types(model)).any())

    def decided(self, model: Model, x0: np.ndarray) -> Estimate | None:
        """The answer, if the start has met it or never can. Tied types share the probability."""
        counts = x0 * model.N
        met = self.met(np.where(checks.nearly_whole(counts), counts.round(), counts))
        if not met.any() and self.open_types(model)[x0 > 0].any():
            return None
        return Estimate.of(
            probability=met / max(met.sum(), 1),
            time=0.0 if met.any() else np.inf,
            conditional_time=np.where(met, 0.0, np.nan),
        )
