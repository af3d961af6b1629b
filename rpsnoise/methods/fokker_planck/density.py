"""The stationary density of three types, from the forward equation on one grid.

The equation is the transpose of the backward one, so within a patch it loses no probability. A
little leaks where patches meet and at the rim of the region that is solved. The solution is the
mode that decays most slowly, which is the stationary density if the leak is slower than all else.
"""

import numpy as np
from scipy import sparse, special
from scipy.interpolate import PchipInterpolator

from ...model.inputs.simplex import lattice
from ...model.model import Model
from ..master_equation import extended_range, lattice_rates
from .grid import REACH, Grid, Region, factorised, widened

_OVERLAP = REACH + 1  # layers of nodes that a patch takes from its neighbours
_FAR = 5.0  # spreads from the mean; a Gaussian has next to none of its variance beyond that
_TELLING = 1e-5  # the share of a type's variance at which one far node is kept
_ON_THE_WAY = 1e-3  # the traffic on the paths to such a node, as a share of its own


class Density:
    """The stationary state of three `types`, on the nodes of `grid` that `mask` marks.

    Attributes
    ----------
    x, mass
        The nodes (n, 3), and the probability (n,) that each stands for. Where the grid is too
        coarse, some masses are negative; where the equations are singular, all are NaN.
    first_mass
        The same from one iteration alone. It differs by about the effect of the leak.
    """

    def __init__(self, model: Model, types: np.ndarray, grid: Grid, mask: np.ndarray) -> None:
        owned = grid.owned()
        numbers = np.flatnonzero(widened(owned, _OVERLAP) & mask)
        numbers = numbers[grid.nodes(numbers).counts.min(axis=1) >= 0]
        nodes, size = grid.nodes(numbers), len(numbers)
        self.grid, self._nodes, self.x = grid, nodes, nodes.counts / grid.N
        self._own = owned[nodes.patch, *nodes.place]
        self._area = grid.spacing[nodes.place].prod(axis=0)

        def square(rows: np.ndarray, columns: np.ndarray, weights: np.ndarray) -> sparse.csr_array:
            """A matrix on our nodes. The density is zero at all others."""
            place = np.minimum(np.searchsorted(numbers, columns), size - 1)
            row, entry = np.nonzero((numbers[place] == columns) & (weights != 0))
            return sparse.csr_array(
                (weights[row, entry], (rows[row], place[row, entry])), (size, size)
            )

        rates = extended_range.unpack(lattice_rates.rates(model, types, nodes.counts))
        columns, loss = grid.decrease(nodes, rates)
        self._hop_rate = abs(loss).sum(axis=1) + 1e-300
        # A leak of the size of rounding errors keeps the matrix from being exactly singular.
        outflow = square(np.arange(size), columns, loss).T + sparse.diags_array(
            1e-15 * self._hop_rate
        )
        outer = np.flatnonzero(~self._own)
        borrowed = sparse.diags_array(1.0 * ~self._own) - square(
            outer, *grid.interpolation(nodes.counts[outer])
        )
        borrowed = (
            sparse.diags_array(self._area * self._hop_rate)
            @ borrowed
            @ sparse.diags_array(1 / self._area)
        )
        matrix = sparse.csc_array(sparse.diags_array(1.0 * self._own) @ outflow + borrowed)
        del columns, loss, outflow, borrowed  # before the solver takes its memory
        self._solve = factorised(matrix)

        # Each patch's share of a state falls smoothly to zero where another type is the commonest.
        lead = (self.x[:, :, None] - self.x[:, None, :]) * grid.M / 1.5
        shares = np.maximum(special.ndtr(lead) - 1e-4, 0).prod(axis=2)
        self._share = shares[np.arange(size), nodes.patch] / shares.sum(axis=1)

        with np.errstate(all="ignore"):
            self._solution = self._collected(np.ones(size))
            self.first_mass = self._masses(self._solution)
            for _ in range(2):
                self._solution = self._collected(self._solution / (self._share @ self._solution))
            self._lifetime = self._share @ self._solution
            self.mass = self._masses(self._solution)

    @property
    def negative_mass(self) -> float:
        """The size of the ripples that a coarse grid leaves."""
        return -float(np.minimum(self.mass, 0).sum())

    def free_memory(self) -> None:
        """Drop the equations, after which `is_reached_from` cannot be asked."""
        del self._solve

    def _collected(self, source: np.ndarray) -> np.ndarray:
        """The steps that populations from `source` spend at each node before they leak away."""
        return self._solve(source * self._own)

    def _masses(self, solution: np.ndarray) -> np.ndarray:
        return self._share * solution / (self._share @ solution)

    def _blob(self, x: np.ndarray, width: float) -> np.ndarray:
        return np.exp(-((self.x - x) ** 2).sum(axis=1) / (2 * width**2))

    def mass_near(self, x: np.ndarray, width: float) -> float:
        """About the probability within `width` of the frequencies x."""
        return float(self.mass @ self._blob(x, width))

    def is_reached_from(self, x: np.ndarray) -> bool:
        """Whether populations that start near x settle into this density before they leak away."""
        source = self._blob(x, 2 / self.grid.M) * self._area
        if not self._share @ source > 1e-3 * (self.grid.N / self.grid.M) ** 2:
            return False
        found = self._share * self._collected(source / (self._share @ source)) / self._lifetime
        return bool(abs(found - self.mass).sum() < 0.1)

    def _far_but_telling(self) -> np.ndarray:
        """Which nodes lie far out, yet add to a type's variance, and more than ripples do."""
        squares = (self.x - self.mass @ self.x) ** 2
        parts = self.mass[:, None] * squares
        variance = abs(parts).sum(axis=0)
        least = np.maximum(_TELLING * variance, -10 * parts.min(axis=0))
        return ((squares > _FAR**2 * variance) & (parts > least)).any(axis=1)

    def region(self, threshold: float) -> Region:
        """Where the traffic is at least `threshold` times the heaviest, and a little beyond.

        Mass alone would miss the paths between corners, which are crossed quickly and seldom.
        A rare type may owe much of its spread to a far state, such as its own corner, that is
        hardly ever entered and left. Then the threshold falls until the way there is open.
        """
        traffic = self._solution / self._lifetime * self._hop_rate
        far_traffic = traffic[self._far_but_telling()] / traffic.max()
        threshold = (_ON_THE_WAY * far_traffic).min(initial=threshold)
        ripples = -traffic.min() / traffic.max()
        least = max(threshold, min(ripples, 1e3 * threshold, 1e-4)) * traffic.max()
        mask = np.zeros(self.grid.shape, dtype=bool)
        mask[self._nodes.patch, *self._nodes.place] = abs(traffic) >= least
        return Region(self.grid, widened(mask, REACH))

    def on_lattice(self, side: int) -> np.ndarray:
        """The probability of the cell round each state of `lattice(side, 3) / side`."""
        grid, counts = self.grid, lattice(side, 3)
        borders = np.append(-0.5, grid.axis + grid.spacing / 2)
        cell_borders = np.append(-0.5, (np.arange(side + 1) + 0.5) * grid.N / side)
        probability = np.zeros(len(counts))
        for patch, types in enumerate(grid.types):
            here = self._nodes.patch == patch
            if not here.any():
                continue
            index = self._nodes.place[:, here]
            first = index.min(axis=1)
            table = np.zeros(np.ptp(index, axis=1) + 1)
            table[*(index - first[:, None])] = np.maximum(self.mass[here], 0)
            for start in first:  # share out the rows among the new cells, then the columns
                old = borders[start : start + len(table) + 1]
                below = np.vstack([0 * table[0], table.cumsum(axis=0)])
                # A node's mass is its own density times its area, not yet the mean over its cell.
                wide = 1 - grid.spacing[start + 1 : start + len(table), None] ** -2.0
                below[1:-1] += wide / 24 * np.diff(table, axis=0)
                with np.errstate(all="ignore"):
                    below = PchipInterpolator(old, below)(cell_borders.clip(old[0], old[-1]))
                table = np.diff(below, axis=0).T
            probability += table[*counts[:, types].T]
        probability = np.maximum(probability, 0)
        return probability / probability.sum()
