"""The cost of the Langevin equation and of simulation, measured on this machine."""

import platform
from collections.abc import Hashable, Iterator, Sequence
from functools import partial

import numpy as np

from ..analysis.table import write_csv
from .budgets import attempt_alone
from .script import listed
from .survey import Step, Survey

SIZES = (10, 32, 100, 316, 1000, 3162, 10_000, 31_623, 100_000)
TYPES = (2, 4, 10, 22, 46, 100)
CUT = 10
"""The number of types at which the map is cut."""
TYPES_OF_CUT = (2, 3, 5, 10, 20, 50, 100, 200)
_BUDGET = 1.0

Costs = dict[tuple[str, int, int], float]
"""Seconds per generation by method, N and d; NaN where the measurement ran out of time."""


class CostMap(Survey[Costs]):
    """The timings have a model of their own, whatever the controls say."""

    name, title = "cost", "SDE against simulation"
    conditions = "constant payoffs, local update, μ = 1/N"

    def caption(self) -> str:
        return (
            "Right of the bold contour the SDE is faster; thin ones are factors of ten. As in the "
            "paper, its steps are 0.01, payoffs are constant and <i>μ</i> = 1/<i>N</i>, "
            "whatever the controls say."
        )

    @property
    def points(self) -> Sequence[tuple[int, int, bool]]:
        """N and d, and whether the paper's own way is timed too."""
        return [(N, d, d == CUT) for d in sorted(TYPES, key=lambda d: d != CUT) for N in SIZES]

    @property
    def key(self) -> Hashable:
        # The cache may have been filled on another machine, as in an image for Binder.
        return tuple(self.points), platform.node()

    def steps(self) -> Iterator[Step]:
        from ..analysis.cost import seconds_per_generation

        costs: Costs = {}
        for done, (N, d, as_in_paper) in enumerate(self.points):
            for method in ("ibs", "euler", "paper")[: 2 + as_in_paper]:
                timing = attempt_alone(_BUDGET, partial(seconds_per_generation, method, N, d))
                costs[method, N, d] = timing.value or np.nan
            yield Step(dict(costs), done / len(self.points), f"Timing N = {N:,}, d = {d}")

    def remarks(self, found: Costs) -> list[str]:
        slow = bool(np.isnan(list(found.values())).any())
        return ["Where a point is missing, a single step takes too long to be timed."] * slow

    def csv(self, found: Costs) -> str:
        methods, sizes, types = zip(*found, strict=True)
        columns = {"method": methods, "N": sizes, "d": types}
        settings = {"game": "constant payoffs", "rule": "LocalUpdate", "mu": [1 / N for N in sizes]}
        return write_csv(columns | {"seconds_per_generation": list(found.values())} | settings)

    def code(self, found: Costs) -> str:
        name = self.name.replace("-", "_")
        return (
            "from rpsnoise.analysis.cost import seconds_per_generation\n\n"
            f"{listed('points', [point for point, cost in found.items() if cost > 0])}\n"
            f"{name} = {{point: seconds_per_generation(*point) for point in points}}"
        )


class CostAgainstTypes(CostMap):
    name, title = "cost-by-types", "Cost against the number of types"

    def caption(self) -> str:
        return (
            f"The cut at <i>N</i> = {self.model.N:,}. Diagonalising <i>B</i> tends to a cost of "
            "<i>d</i>³; at small <i>d</i>, the overhead of NumPy's calls hides that."
        )

    @property
    def conditions(self) -> str:  # type: ignore[override]
        return f"{CostMap.conditions}, N = {self.model.N}"

    @property
    def points(self) -> Sequence[tuple[int, int, bool]]:
        return [(self.model.N, d, True) for d in TYPES_OF_CUT]
