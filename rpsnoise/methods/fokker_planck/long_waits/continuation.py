"""Newton's method for a logarithm, led from a small population to the real one.

Newton's method needs a good guess. The logarithm is nearly linear in N, so the solutions for two
sizes give a guess for the next. That is done on a coarse mesh, and each mesh then starts the next.
The finer meshes cover only the likeliest ways to what is asked, and can so be very fine.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from ....runtime.refusals import Unresolved
from ..grid import Region
from .interior import ACCURATE, ROBUST, Interior, Population, solver
from .surface import Surface

MESHES = 20, 30, 45, 67, 100, 150, 225, 337, 505
_WHOLE_MESHES = 3
"""How many of them may cover all states."""
_SMALLEST_N = MESHES[0] + 3
"""Here each state is a node, and Newton's method converges from afar."""
_MOST_NODES = 21_000
"""Their equations and factors take about 150 MB."""
_MOST_TRIES = 2
_GROWTH, _LEAST_GROWTH = 3, 1.4
_MOST_FACTORISATIONS, _LEAST_SHARE = 14, 0.02
_SETTLED, _SETTLED_GUESS = 1e-4, 0.3
"""The last step of Newton's method, for an answer and for a size on the way to it."""


class Linearised(NamedTuple):
    """Equations at some values of their unknowns."""

    residual: np.ndarray
    jacobian: Callable[[], sparse.csr_array]


class Equations(Protocol):
    """For some functions on one grid."""

    def solved(self, guess: np.ndarray | None, settled: float) -> np.ndarray:
        """Their values in columns, with any times in the second half; NaN if none are found."""

    def jacobian(self, values: np.ndarray) -> sparse.csr_array:
        """Of the equations for the first column."""


def newton(
    equations: Callable[[np.ndarray], Linearised], unknowns: np.ndarray, settled: float
) -> np.ndarray:
    """The solution, or NaN.

    A step is halved until the next one, by the same factors, is shorter. Factorising is the main
    cost, so the factors are kept while the steps shrink quickly.

    A few nodes on a kink may jump to and fro for ever. A state in which all others have settled is
    then taken; if those few matter, the next mesh disagrees.
    """
    here, nearly = equations(unknowns), unknowns * np.nan
    for _ in range(_MOST_FACTORISATIONS):
        solve = solver(here.jacobian())
        step, share = solve(-here.residual), 1.0
        if not np.isfinite(step).all():
            break
        usual, largest = np.quantile(abs(step), [0.9, 1]) / np.ptp(unknowns)
        nearly = unknowns if usual < 1e-5 + settled / 100 and largest < 0.02 else nearly
        while abs(step).max() > settled * (1 + 1e-3 * np.ptp(unknowns)):
            there = equations(unknowns + share * step)
            following = solve(-there.residual)
            shrinks = np.linalg.norm(following) / np.linalg.norm(step)
            if not shrinks < 1 and share > _LEAST_SHARE:
                share /= 2
                continue
            unknowns, here, step = unknowns + share * step, there, following
            if not shrinks < 0.4 or share < 1:
                break
        else:
            return unknowns + step
        del solve  # before the next factors take their memory
    return nearly


def _guess(below: list[Surface], interior: Interior) -> np.ndarray:
    """From the solutions for the last two sizes."""
    N = interior.population.N
    last = below[-1].stretched(interior.states, N)
    if len(below) == 1:
        return last * N / below[-1].N
    slope = (last - below[-2].stretched(interior.states, N)) / (below[-1].N - below[-2].N)
    return last + slope * (N - below[-1].N)


Rungs = dict[int, list[Surface] | None]
"""By size, the solutions for that size and the one before; None if there is none."""


class Solution(NamedTuple):
    """On the whole of a mesh, or in a region of it."""

    surface: Surface
    region: Region | None = None


class Problem:
    """Functions of the state, which can be solved on any mesh.

    A `linear` problem needs no guess. Otherwise the way up passes fixed sizes. Their solutions can
    be `shared` by the problems for all larger N, which then name the same population for them.
    """

    def __init__(
        self,
        population: Population,
        equations: Callable[[Interior], Equations],
        linear: bool = False,
        shared: tuple[Population, Rungs] | None = None,
    ) -> None:
        self.population, self._equations, self._linear = population, equations, linear
        self._on_the_way, self._rungs = shared or (population, {})
        self._whole: dict[int, Surface | None] = {}

    def _solved(
        self, interior: Interior, guess: np.ndarray | None, settled: float = _SETTLED
    ) -> np.ndarray:
        for interior.damping in (ACCURATE, ROBUST) if settled == _SETTLED else (ROBUST,):
            with np.errstate(all="ignore"):
                values = self._equations(interior).solved(guess, settled)
            if np.isfinite(values).all():
                return values
        raise Unresolved("Newton's method does not converge")

    def _climb(self, M: int, below: list[Surface], N: int) -> list[Surface]:
        """The last two solutions on the way up to N. A step that fails is taken in two."""
        is_goal = self.population.N == N
        interior = Interior(self.population if is_goal else self._on_the_way._replace(N=N), M)
        try:
            guess = _guess(below, interior) if below else None
            values = self._solved(interior, guess, _SETTLED if is_goal else _SETTLED_GUESS)
        except Unresolved:
            if not below or _LEAST_GROWTH * below[-1].N > N:
                raise
            return self._climb(M, self._climb(M, below, round((N * below[-1].N) ** 0.5)), N)
        return [*below[-1:], interior.surface(values)]

    def _rung(self, below: list[Surface], N: int) -> list[Surface] | None:
        """On the coarsest mesh that will do."""
        for M in MESHES[:_WHOLE_MESHES]:
            with suppress(Unresolved):
                return self._climb(M, below, N)
        return None

    def _from_below(self, M: int) -> Surface | None:
        size, below = _SMALLEST_N, list[Surface]()
        while size < self.population.N and not self._linear:
            if size not in self._rungs:
                self._rungs[size] = self._rung(below, size)
            if (rung := self._rungs[size]) is None:
                return None
            below, size = rung, size * (2 if size < 90 else _GROWTH)
        with suppress(Unresolved):
            return self._climb(M, below, self.population.N)[-1]
        return None

    def refined(self, coarser: Surface, M: int, region: Region | None = None) -> Surface | None:
        """The solution on the mesh M; None if Newton's method fails."""
        interior = Interior(self.population, M, region)
        with suppress(Unresolved):
            return interior.surface(self._solved(interior, coarser(interior.states)), coarser)
        return None

    def whole(self, M: int) -> Surface | None:
        """The solution for all states on one of the first `MESHES`; None if there is none."""
        if M not in self._whole:
            found = None
            if coarser := [each for m in MESHES if m < M and (each := self.whole(m))]:
                found = self.refined(coarser[-1], M)
            self._whole[M] = found or self._from_below(M)
        return self._whole[M]

    def coarse(self, levels: int) -> list[Solution]:
        """The first few solutions for all states. Refuses if there are not even two."""
        found = list[Solution]()
        for M in MESHES[:_WHOLE_MESHES]:
            if len(found) < levels and (surface := self.whole(M)):
                found.append(Solution(surface))
        if len(found) < 2:
            raise Unresolved("Newton's method does not converge")
        return found

    def finer(
        self, last: Solution, counts: np.ndarray, weights: np.ndarray, only_chances: bool = False
    ) -> Solution:
        """A solution on a finer mesh, where it matters for the weighted values at these counts.

        With `only_chances`, the times may keep an error that no later mesh shows. Refuses if there
        is no mesh that fits into memory.
        """
        interior = Interior(self.population, last.surface.grid.M, last.region)
        with np.errstate(all="ignore"):
            jacobian = self._equations(interior).jacobian(last.surface.values)
            chances = np.hsplit(last.surface.values, 2)[0] if only_chances else None
            region = interior.region(jacobian, weights @ interior.reading(counts), chances)
        del interior, jacobian
        finer = [M for M in MESHES if last.surface.grid.M < M <= self.population.N]
        for M in finer[:_MOST_TRIES]:
            grid = self.population.grid(M)
            if not 0 < (region.on(grid) & grid.owned()).sum() <= _MOST_NODES:
                break
            if found := self.refined(last.surface, M, region):
                return Solution(found, region)
        raise Unresolved("there is no finer mesh")
