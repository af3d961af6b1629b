"""The noise matrix and the diffusion matrix across the simplex."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..methods.master_equation import size_limits
from ..model import rates
from ..model.inputs import checks
from ..model.inputs.chosen_types import Types, chosen_face
from ..model.inputs.simplex import face_lattice
from ..model.model import Model
from ..model.plottable import Axes
from ..runtime import parallel
from .model_check import check_model
from .result import Map, with_warnings
from .table import by_type

ELEMENTS = ("Cxx", "Cxy", "Cyy", "Bxx", "Bxy", "Byy")
_NUMBERS_AT_ONCE = 400_000
"""The states are taken in pieces, since each has matrices of d² numbers."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NoiseMap(Map):
    """The noise at evenly spaced states, as `noise_map` returns it.

    Attributes
    ----------
    states : numpy.ndarray, (n, d)
        The frequencies of all d types at each of the n states.
    noise, diffusion : numpy.ndarray, (n, d − 1, d − 1)
        C and B = C² at those states, as `Model.noise` and `Model.diffusion` give them.
    face : tuple of int
        The types at the corners of the map. All others are absent.

    Examples
    --------
    >>> found = rn.noise_map(rn.Model(rn.catalogue["hawk-dove"], N=100), mesh=4)
    >>> found.element("Bxx").round(5)
    array([0.     , 0.00188, 0.0025 , 0.00188, 0.     ])
    """

    noise: np.ndarray
    diffusion: np.ndarray

    @property
    def _elements(self) -> tuple[str, ...]:
        return ELEMENTS if len(self.face) == 3 else ELEMENTS[::3]

    def element(self, name: str) -> np.ndarray:
        """One element of C or of B at all states.

        Parameters
        ----------
        name : {"Cxx", "Cxy", "Cyy", "Bxx", "Bxy", "Byy"}
            x and y stand for the first two types of the face. A map of two types has no y.

        Returns
        -------
        numpy.ndarray, (n,)
        """
        checks.choice("element", name, self._elements)
        i, j = (self.face["xy".index(letter)] for letter in name[1:])
        return (self.noise if name[0] == "C" else self.diffusion)[:, i, j]

    def plot(self, ax: Axes = None, *, element: str = "Cxx", **options: Any) -> Axes:
        """Draw one element on the triangle; for two types, over the unit interval.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure.
        element : str, default "Cxx"
            As for `element`.
        **options
            `legend`, `label` and a style, as for `Model.plot`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from ..figures.drawing.plotting import plot
        from ..figures.maps import noise_plots

        options.pop("types", None)
        return plot(noise_plots(self, element), ax, **options)

    def _quantities(self) -> dict[str, np.ndarray]:
        return {f"{name[0]}_{name[1:]}": self.element(name) for name in self._elements}

    def _data(self) -> dict[str, Any]:
        return by_type("x", self.model.game.labels, self.states) | self._quantities()


def noise_map(
    model: Model,
    face: Types = None,
    *,
    mesh: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> NoiseMap:
    """The noise matrix C and the diffusion matrix B at evenly spaced states.

    Parameters
    ----------
    model : Model
        The population.
    face : sequence of str or int, optional
        Three types, by name or by number, or two for an edge. By default, the first three.
    mesh : int, optional
        The steps along each side. By default 96 for up to three types, and fewer for more, where
        each state costs an eigendecomposition.
    threads, progress : optional
        As for `absorption`.

    Returns
    -------
    NoiseMap
        With `states`, `noise` and `diffusion`. They follow from formulas, and have no error.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901, figure 1.

    Examples
    --------
    >>> found = rn.noise_map(rn.Model(rn.rock_scissors_paper(), mu=0.1))
    >>> found.states.shape, found.noise.shape
    ((4753, 3), (4753, 2, 2))
    >>> ax = found.plot(element="Cxy")
    """

    def compute() -> NoiseMap:
        check_model(model)
        d, types = model.game.n_types, chosen_face(face, model.game.labels)
        usual = 96 if d <= 3 else 48 if d <= 6 else 24 if d <= 25 else 12 if d <= 60 else 6
        steps = usual if mesh is None else checks.whole("mesh", mesh, 1, 3000)
        memory = 32.0 * math.comb(steps + len(types) - 1, steps) * d**2
        size_limits.require_room(f"a map of {d} types with mesh = {steps}", memory, "mesh")
        return noise_at(model, types, face_lattice(steps, types, d) / steps, threads, progress)

    return with_warnings(compute)


def noise_at(
    model: Model, face: tuple[int, ...], x: np.ndarray, threads: int | None, progress: bool | None
) -> NoiseMap:
    """The noise at any states x, (n, d)."""
    pieces = np.array_split(x, min(len(x), 1 + x.size * x.shape[1] // _NUMBERS_AT_ONCE))
    tasks = [partial(_matrices, model, piece) for piece in pieces]
    C, B = map(np.concatenate, zip(*parallel.gather(tasks, threads, progress), strict=True))
    return NoiseMap(model=model, method="formula", face=face, states=x, noise=C, diffusion=B)


def _matrices(model: Model, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    B = rates.diffusion(model, x)
    return rates.square_root(B), B[:, :-1, :-1]
