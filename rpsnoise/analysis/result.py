"""What all results share, and the trajectory, which several questions return."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..model.model import Model
from ..model.plottable import Plottable
from ..runtime import control
from ..runtime.warning_classes import PrecisionWarning
from .table import Tabular, by_type, text_table, with_settings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Tabular, Plottable):
    """An answer, with the model, method, start and seed that gave it."""

    model: Model
    method: str
    x0: np.ndarray
    seed: int | None = None
    dt: float | None = None
    warnings: tuple[str, ...] = ()

    def _rows(self) -> list[list[str]]:
        """The printed table."""
        raise NotImplementedError

    def _data(self) -> dict[str, Any]:
        """The columns of the CSV, but for the settings."""
        raise NotImplementedError

    def _own_fields(self) -> dict[str, Any]:
        shared = {field.name for field in dataclasses.fields(Result)}
        return {name: value for name, value in vars(self).items() if name not in shared}

    def _start_used(self) -> np.ndarray | None:
        """The start, or None if the answer does not depend on one."""
        return self.x0

    def _start_text(self) -> str:
        """The start as it is printed: in individuals where they are whole. Empty if unused."""
        if (x0 := self._start_used()) is None:
            return ""
        counts = x0 * self.model.N
        whole = bool(np.allclose(counts, counts.round(), rtol=1e-14, atol=1e-9))
        numbers = [f"{count:.0f}" for count in counts] if whole else [f"{x:.6g}" for x in x0]
        if len(numbers) > 12:
            numbers[10:-1] = ["…"]
        return f"{'counts' if whole else 'frequencies'} {', '.join(numbers)}"

    def _columns(self) -> dict[str, Any]:
        origin = {
            "method": self.method,
            "x0": None if self.x0 is None else " ".join(map(repr, self.x0.tolist())),
            "dt": self.dt,
            "seed": self.seed,
            "warnings": " ".join(self.warnings),
        }
        return with_settings(self._data(), self.model, origin)

    def __repr__(self) -> str:
        title = f"{type(self).__name__} by {self.method!r}"
        title += "" if self.seed is None else f", seed {self.seed}"
        title += f", starting from the {start}" if (start := self._start_text()) else ""
        notes = [f"Warning: {message}" for message in self.warnings]
        return "\n".join([title, repr(self.model), text_table(self._rows()), *notes])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Map(Result):
    """An answer at each of many `states`, (n, d), in which only the types of a `face` occur."""

    x0: None = None  # type: ignore[assignment]
    face: tuple[int, ...]
    states: np.ndarray

    def _quantities(self) -> dict[str, np.ndarray]:
        """What is printed, with a value for each state."""
        raise NotImplementedError

    def _rows(self) -> list[list[str]]:
        corners = ", ".join(self.model.game.labels[i] for i in self.face)
        rows = [[f"{len(self.states)} states of {corners}", "smallest", "largest"]]
        for name, values in self._quantities().items():
            rows.append([name, f"{np.nanmin(values):.4g}", f"{np.nanmax(values):.4g}"])
        return rows


def printed_times(count: int) -> np.ndarray:
    """Which of so many times a printed table shows."""
    return np.unique(np.linspace(0, count - 1, 5).astype(int))


def warn_of_overflow(times: ArrayLike, logarithms: ArrayLike) -> None:
    """Say so if a time reads inf though it is finite."""
    if (np.isinf(times) & np.isfinite(logarithms)).any():
        control.warn(
            "A time exceeds 1e308 generations, the largest float, and reads inf: use its "
            "logarithm, such as log_time.",
            PrecisionWarning,
        )


R = TypeVar("R", bound=Result)


def with_warnings(compute: Callable[[], R]) -> R:
    """Compute a result, attach the warnings that arose, and pass them on."""
    with control.scope() as messages:
        result = compute()
    for message in messages:
        control.warn(message)
    return dataclasses.replace(result, warnings=tuple(messages))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trajectory(Result):
    """One path of a population, as `trajectory` and `limit_cycle` return it.

    Attributes
    ----------
    t : numpy.ndarray, (n,)
        The times, in generations.
    x : numpy.ndarray, (n, d)
        The frequencies of the d types at those times.
    absorbed : int or None
        The index of the type that took over, if one did. The path ends there.
    model, method, x0, seed, dt
        What gave this path. `x0` holds the frequencies from which it really started.
    warnings : tuple of str
        The warnings of the calculation.

    Examples
    --------
    >>> model = rn.Model(rn.rock_scissors_paper(s=1.4))
    >>> path = rn.trajectory(model, [0.2, 0.2, 0.6], method="ode", t_max=2000)
    >>> path.x[-1].round(3)
    array([0.5  , 0.333, 0.167])
    >>> triangle, series = path.plot()
    >>> path.to_frame().columns[:4].tolist()
    ['t', 'x[Rock]', 'x[Scissors]', 'x[Paper]']
    """

    t: np.ndarray
    x: np.ndarray
    absorbed: int | None = None

    def _rows(self) -> list[list[str]]:
        shown = printed_times(len(self.t))
        rows = [["generation", *(f"{t:.6g}" for t in self.t[shown])]]
        for i, label in enumerate(self.model.game.labels):
            name = label + " (takes over)" * (i == self.absorbed)
            rows.append([name, *(f"{x:.4g}" for x in self.x[shown, i])])
        return rows

    def _data(self) -> dict[str, Any]:
        return {"t": self.t} | by_type("x", self.model.game.labels, self.x)
