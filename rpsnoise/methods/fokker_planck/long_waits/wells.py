"""The mixtures that the flow holds: inside the triangle of three types, and on its edges."""

from typing import NamedTuple

import numpy as np

from ....runtime import control
from ...flow import equilibria, jacobian, return_map, stability
from ...master_equation.two_types import TwoTypes
from .. import linear_noise
from ..grid import Grid
from .interior import MOVES, Population

LARGEST_N = 10**9
_SHALLOW = 2.0
"""A well of less depth lengthens the wait by little, and needs no care."""
_SCOUTING_N = 2000
_TRAP_CELLS = 2.2
FIRM, GENTLE = 2.0, 0.5
"""The strengths of a trap with which Newton's method fails least: backward, and forward."""
OTHERS = np.array([[1, 2], [0, 2], [0, 1]])
"""For each type, the two that remain when it is lost."""


class Well(NamedTuple):
    """A stable fixed point or a limit cycle, with all three types."""

    x: np.ndarray
    """The point, or one on the cycle."""
    relaxation: float
    """About the generations in which a population settles there."""
    depth: float
    """A first guess of the logarithm of its lifetime, in such times. It is rather too large."""


class Trap:
    """Takes populations out of a well, `strength` times as fast as they cross a cell.

    It is a few cells wide. If that is too wide for the well, finer meshes therefore disagree.
    """

    def __init__(self, population: Population, well: Well, grid: Grid, strength: float) -> None:
        self.centre = population.counts(well.x)
        cell = np.minimum(np.interp(self.centre - 1, grid.axis, grid.spacing), self.centre / 4)
        self.width = _TRAP_CELLS * np.maximum(cell, 0.7)
        around = self.centre + MOVES * np.where(MOVES, cell, np.inf).min(axis=1, keepdims=True)
        rates = np.exp(population.log_rates(around))
        hops = abs(rates @ MOVES) / cell + rates @ abs(MOVES) / cell**2
        self._rate = strength * hops.sum(axis=1).max()

    def __call__(self, counts: np.ndarray) -> np.ndarray:
        """The probability a step of being taken out."""
        distance = (((counts - self.centre) / self.width) ** 2).sum(axis=1)
        return self._rate * np.maximum(1 - distance, 0) ** 2


def _fixed_points(population: Population) -> list[tuple[np.ndarray, np.ndarray]]:
    """Those with just these three types, each with its eigenvalues, the largest real part first."""
    model, types, _ = population
    if model.arising.any_type:
        roots = stability.interior(model)
    else:
        roots = equilibria.on_face(model, types.tolist())
    points = [(x, stability.eigenvalues_within_face(model, x)) for x in roots.isolated]
    return [(x, np.sort_complex(rates)[::-1]) for x, rates in points]


def stable_points(population: Population) -> list[Well]:
    """The wells that are fixed points."""
    wells = []
    for x, rates in _fixed_points(population):
        if rates[0].real < 0:
            spread = linear_noise.at(population.model, x).std[population.types]
            room = x[population.types] / (spread + 1e-100)
            wells.append(Well(x[population.types], -1 / rates[0].real, room.min() ** 2))
        elif not rates.any() and return_map.may_have_cycles(population.model):
            # Terms of higher order may hold it, and then take about √N turns. Its stay will tell.
            relaxation = population.N**0.5 / jacobian.speed(population.model)
            wells.append(Well(x[population.types], relaxation, 3 * _SHALLOW))
    return [well for well in wells if well.depth > 2 * _SHALLOW]


def cycles(population: Population) -> list[Well]:
    """The wells that are limit cycles."""
    model, wells = population.model, []
    for x, rates in _fixed_points(population) if return_map.may_have_cycles(model) else []:
        if rates[1].real > 0:
            with control.scope():  # the cycle need not be precise
                orbits = return_map.around(model, x, rates[0])
            for flow, start, period in orbits:
                path = flow.decode(flow.follow(start, np.linspace(0, period, 50)))
                path = path[:, population.types]
                relaxation = max(period, 1 / rates[0].real)
                wells.append(Well(path[path.min(axis=1).argmax()], relaxation, np.inf))
    return wells


def on_edge(chain: TwoTypes) -> np.ndarray:
    """The counts at the bottoms of an edge's wells. Of those that only a low rise parts, one."""
    potential, depths = chain.potential, chain.depths()
    lowest = np.pad((potential[1:-1] < potential[:-2]) & (potential[1:-1] <= potential[2:]), 1)
    bottoms: list[int] = []
    for y in np.flatnonzero(lowest & (depths > _SHALLOW)).tolist():
        if bottoms and potential[bottoms[-1] : y].max() < potential[[bottoms[-1], y]].max() + 1:
            y = min(bottoms.pop(), y, key=potential.__getitem__)
        bottoms.append(y)
    return np.array(bottoms, dtype=int)


def greatest_depth(population: Population) -> float:
    """Roughly the logarithm of the longest wait in a stable mixture, inside or on an edge."""
    model, types, N = population
    size = min(N, _SCOUTING_N)
    edges = [TwoTypes(model, types[pair], size).depths().max() * N / size for pair in OTHERS]
    return max(*edges, *(0.75 * well.depth for well in stable_points(population)))
