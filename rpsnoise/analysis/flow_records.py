"""What a sweep keeps of `fixed_points` and `limit_cycle`, whose answers are no `Result`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .fixed_points import FixedPoint, FixedPoints, kind_in_words, verdict
from .result import Result, Trajectory


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record(Result):
    """An answer as plain data, which a checkpoint can hold."""

    method: str = "ode"
    x0: None = None  # type: ignore[assignment]

    @staticmethod
    def fields_of(answer: Any) -> dict[str, Any]:
        """The record's own fields, from what the question returned."""
        raise NotImplementedError

    @property
    def answer(self) -> Any:
        """What the question returned."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PointsRecord(Record):
    """Of `fixed_points`."""

    points: list[dict[str, Any]]

    @staticmethod
    def fields_of(answer: FixedPoints) -> dict[str, Any]:
        return {"points": [vars(point) for point in answer]}

    @property
    def answer(self) -> FixedPoints:
        return FixedPoints((FixedPoint(**point) for point in self.points), self.model)

    def _rows(self) -> list[list[str]]:
        rows = [["fixed point", *self.model.game.labels]]
        for point in self.answer:
            rows.append([kind_in_words(point) + verdict(point), *(f"{x:.4g}" for x in point.x)])
        return rows

    def _data(self) -> dict[str, Any]:
        return self.answer._data()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CycleRecord(Record):
    """Of `limit_cycle`. Its table has the period and the range of each type, and not the orbit."""

    t: np.ndarray | None = None
    x: np.ndarray | None = None

    @staticmethod
    def fields_of(answer: Trajectory | None) -> dict[str, Any]:
        return {} if answer is None else {"t": answer.t, "x": answer.x}

    @property
    def answer(self) -> Trajectory | None:
        if self.t is None or self.x is None:
            return None
        path: dict[str, Any] = {"x0": self.x[0], "t": self.t, "x": self.x}
        return Trajectory(model=self.model, method=self.method, warnings=self.warnings, **path)

    @property
    def period(self) -> float:
        """NaN without a cycle."""
        return np.nan if self.t is None else float(self.t[-1])

    @property
    def extremes(self) -> np.ndarray:
        """The lowest and the highest frequency of each type, (2, d); NaN without a cycle."""
        x = np.full((1, self.model.game.n_types), np.nan) if self.x is None else self.x
        return np.array([x.min(axis=0), x.max(axis=0)])

    def _rows(self) -> list[list[str]]:
        rows = [["period", *self.model.game.labels]]
        if self.t is None:
            return [*rows, ["no cycle"]]
        return [*rows, [f"{self.period:.6g}", *(f"{a:.4g} to {b:.4g}" for a, b in self.extremes.T)]]

    def _data(self) -> dict[str, Any]:
        lowest, highest = self.extremes
        labels = self.model.game.labels
        return {"type": labels, "period": self.period, "lowest": lowest, "highest": highest}
