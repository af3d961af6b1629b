"""Absorption from the backward Fokker–Planck equation: choosing meshes, extrapolating, refusing."""

from typing import NamedTuple

import numpy as np

from ...model.inputs.simplex import lattice
from ...model.model import Model
from ...runtime.refusals import Unresolved
from ..estimates import Estimate, Values
from .mesh import Mesh

# For two and three types, the ever finer meshes that are tried. Mesh M has cells of width 1/M.
_LADDERS = {2: (3000, 4500, 6750), 3: (20, 30, 45, 67)}
_ORDER = 4  # the error of a mesh falls as 1/M⁴
_FLOOR = 1e-9  # the smallest relative error that is ever claimed


class Tolerance(NamedTuple):
    """An absolute error of the probabilities, and a relative one of the times."""

    probability: float
    time: float

    def share(self, value: np.ndarray, error: np.ndarray) -> np.ndarray:
        """For each start, the largest error of a probability or the mean time, over its limit."""
        with np.errstate(all="ignore"):
            time = error[:, -1] / np.maximum(value[:, -1], 0) / self.time
        return np.maximum(error[:, : error.shape[1] // 2].max(axis=1) / self.probability, time)


_FULL, _ROUGH = Tolerance(0.003, 0.02), Tolerance(0.03, 0.2)


def _extrapolated(meshes: list[Mesh], x: np.ndarray, usual: float) -> tuple[np.ndarray, np.ndarray]:
    """The probabilities, conditional times and mean time at x, (n, 2 d + 1), and their errors.

    Two meshes may agree by chance on one quantity or at one start. So each quantity is taken to
    be as bad as the worst, and no start to be better than the `usual` share of the tolerance.
    """
    d, levels = x.shape[1], []
    with np.errstate(all="ignore"):
        for mesh in meshes:
            wins, spent = np.hsplit(mesh(x), 2)
            levels.append(np.column_stack([wins, spent / wins, spent.sum(axis=1)]))
        sizes, steps = np.array([[[mesh.M]] for mesh in meshes]), np.diff(levels, axis=0)
        limits = levels[1:] + steps / ((sizes[1:] / sizes[:-1]) ** _ORDER - 1)
        value, step = limits[-1], abs(steps[-1])
        # A small probability has a small error, which is taken to go with its square root.
        small = np.minimum(2 * np.sqrt(abs(value[:, :d])), 1)
        unit = np.hstack([_FULL.probability * small, _FULL.time * abs(value[:, d:])])

        def evened(error: np.ndarray) -> np.ndarray:
            """The errors, each raised to the same share of its tolerance as the worst."""
            return np.maximum(error, unit * np.maximum(_FULL.share(value, error), usual)[:, None])

        error = evened(2 * step)  # enough even if the error were to fall only as 1/M
        if len(meshes) > 2:
            # Two extrapolations agree only if the order is as assumed, which earns a closer bound.
            error = np.minimum(error, evened(step / 2 + 2 * abs(limits[-1] - limits[-2])))

        # Rounding errors grow with the time, and show in the sum of the probabilities.
        leak = abs(value[:, :d].sum(axis=1, keepdims=True) - 1)
        error += (_FLOOR + 2 * leak) * abs(value)
        probability = np.maximum(value[:, :d], 0)
        probability /= probability.sum(axis=1, keepdims=True)
        error[:, :d] += abs(probability - value[:, :d])
    return np.hstack([probability, value[:, d:]]), error


class Meshes:
    """Ever finer meshes, until they agree or the ladder ends; or two for a rough `mesh`."""

    is_exact = False

    def __init__(self, model: Model, types: np.ndarray, mesh: int | None) -> None:
        ladder, tolerance = _LADDERS[len(types)], _FULL
        if mesh and len(types) == 3:
            ladder, tolerance = (mesh // 3, mesh // 2), _ROUGH
        N, d = model.N, len(types)
        self._tolerance = tolerance
        # Starts all over the simplex, and one individual away from its edges and corners.
        x = lattice(side := 47 if d == 2 else 13, d) / side
        probes = np.vstack([x[x.max(axis=1) < 1], ((N - d) * x + 1) / N])
        self._meshes: list[Mesh] = []
        for M in ladder:
            self._meshes = [*self._meshes[-2:], Mesh(model, types, M)]
            if len(self._meshes) >= min(3, len(ladder)):
                value, error = _extrapolated(self._meshes, probes, 0.0)
                if (tolerance.share(value, error) < 0.5).all():
                    break
        # The first cells add an error that is small, but falls only as 1/M², and unevenly.
        shares = np.nan_to_num(_FULL.share(value, error), nan=1e9)
        self._usual = max(float(np.quantile(shares, 0.7)), 100 / M**2)
        # A region that holds the population for ages affects the mean time from every start,
        # however unlikely it is to be reached. So the times must be about right everywhere.
        value, error = _extrapolated(self._meshes, self._meshes[0].x, 0.0)
        self._sound = (error[:, -1] <= value[:, -1] / 2).all()

    def at(self, x: np.ndarray) -> Estimate:
        values, errors = _extrapolated(self._meshes, x[None], self._usual)
        if not (self._sound and self._tolerance.share(values, errors)[0] <= 1):
            raise Unresolved(
                f"its meshes do not agree to {self._tolerance.probability:g} in the probabilities "
                f"and {self._tolerance.time:.0%} in the times, as happens when selection is strong "
                "for this N"
            )
        d, value, error = len(x), values[0], errors[0]
        # A conditional time is a ratio, and unknown if the probability is lost in its error.
        known = (error[:d] < value[:d] / 2) & (error[d:-1] <= _ROUGH.time * value[d:-1])
        conditional, conditional_error = np.where(known, [value[d:-1], error[d:-1]], np.nan)
        return Estimate.of(
            probability=value[:d],
            probability_error=error[:d],
            time=float(value[-1]),
            time_error=float(error[-1]),
            conditional_time=conditional,
            conditional_time_error=conditional_error,
        )

    def values(self, x: np.ndarray) -> Values:
        value, error = _extrapolated(self._meshes, x, self._usual)
        d, corner = x.shape[1], x.max(axis=1) == 1
        unknown = ~(self._sound & (_ROUGH.share(value, error) <= 1))
        value[unknown], error[unknown] = np.nan, np.nan
        value[corner, :d], value[corner, -1], error[corner] = x[corner], 0, 0
        return Values.of(
            probability=value[:, :d],
            probability_error=error[:, :d],
            time=value[:, -1],
            time_error=error[:, -1],
        )
