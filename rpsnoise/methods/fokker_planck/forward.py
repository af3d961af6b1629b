"""The stationary state from the forward Fokker–Planck equation: choosing grids, and refusing."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.inputs.simplex import lattice
from ...model.model import Model
from ...runtime import parallel
from ...runtime.refusals import TooLarge, TooManyTypes, Unresolved
from ..estimates import Distribution, certain_distribution
from ..existence import lasting_types
from ..flow import attractors
from ..master_equation import exact, extended_range, lattice_rates
from .density import Density
from .grid import Grid, Region

_SMALL_LATTICE = {2: 46_000, 3: 11_500}  # states; that many cost no more than the grids
LARGEST_N = 10**9
_FLOOR = 1e-9  # the smallest error that is ever claimed, in units of the spread
_CUT_TAILS = 1e-5  # allowed for the tails outside the region, which all grids miss alike
MEAN_TOLERANCE, STD_TOLERANCE = 0.002, 0.01  # the second is relative
_NEGATIVE_TOLERANCE = 0.002  # the negative mass that the ripples of a coarse grid may hold

_WHOLE_SIMPLEX_UP_TO = 2000  # the N up to which a coarse grid resolves a usual density
_FIRST_M, _FINEST_M = 32, 3000
_SCOUTING_NODES, _MOST_NODES = 3000, 65_000
_REFINEMENT = 1.42  # each grid is this much finer than the last, and has twice the nodes
_COARSEST_PICTURE, _FINEST_PICTURE = 240, 600  # cells along a side of the returned density


class _Moments(NamedTuple):
    mean: np.ndarray
    std: np.ndarray


def _moments(x: np.ndarray, mass: np.ndarray) -> _Moments:
    mean = mass @ x
    return _Moments(mean, np.sqrt(abs(mass @ (x - mean) ** 2)))


def _change(a: _Moments, b: _Moments) -> float:
    """The largest difference of a mean or a spread, in units of that type's spread.

    Two grids may agree by chance on one number, so each is taken to be as bad as the worst.
    """
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(abs(np.subtract(a, b)) / a.std, nan=1e9, posinf=1e9).max())


def _share_of_tolerance(found: _Moments, error: float) -> float:
    return max(error * found.std.max() / MEAN_TOLERANCE, error / STD_TOLERANCE)


def _unresolved(model: Model, reason: str) -> Unresolved:
    return Unresolved(
        f"method='pde' cannot resolve the stationary state of this model at N = {model.N}: {reason}"
    )


def _answer(found: _Moments, error: float, states: np.ndarray, mass: np.ndarray) -> Distribution:
    errors = (error + _FLOOR) * found.std
    return Distribution(found.mean, errors, found.std, errors.copy(), states, mass)


def _line(model: Model, types: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Counts of the first of two types, and their masses. They are one apart near both ends.

    No probability flows along a line, so p(X + 1)/p(X) = T₊(X)/T₋(X + 1). The logarithms of these
    ratios are summed by the trapezoidal rule.
    """
    N = model.N
    graded = np.geomspace(1, N / 2, nodes // 4), np.linspace(0, N / 2, nodes // 4)
    half = np.unique(np.concatenate(graded).astype(np.int64))
    X = np.union1d(half, N - half)
    logs = []
    for counts, move in (X[:-1], 1), (X[1:], 0), (X[1:] - 1, 1), (X[:-1] + 1, 0):
        rate = lattice_rates.rates(model, types, np.column_stack([counts, N - counts]))[:, :, move]
        if not rate[0].all():
            raise _unresolved(model, "some of its states cannot be reached from their neighbours")
        logs.append(extended_range.log(rate))
    first_up, last_down, last_up, first_down = logs
    gaps = np.diff(X)
    height = np.cumsum(np.append(0, gaps * ((first_up - first_down) + (last_up - last_down)) / 2))
    mass = np.exp(height - height.max()) * (np.append(1, gaps) + np.append(gaps, 1))
    return X, mass / mass.sum()


def _two_types(model: Model, types: np.ndarray) -> Distribution:
    levels = []
    for nodes in 40_000, 100_000, 250_000:
        X, mass = _line(model, types, nodes)
        levels.append(_moments(np.column_stack([X, model.N - X]) / model.N, mass))
    coarse, middle, found = levels
    error = 2 * _change(found, middle) + _change(middle, coarse) / 4
    if _share_of_tolerance(found, error) > 1:
        raise _unresolved(model, "the density is too narrow for its grids")
    side = min(model.N, 20_000)
    borders = np.concatenate([[-0.5], (X[1:] + X[:-1]) / 2, [model.N + 0.5]])
    cell_borders = np.append(-0.5, (np.arange(side + 1) + 0.5) * model.N / side)
    below = np.interp(cell_borders, borders, np.append(0, mass.cumsum()))
    return _answer(found, error, lattice(side, 2) / side, np.maximum(np.diff(below), 0))


def _grid_of(N: int, region: Region, nodes: int) -> Grid:
    """A grid that has about this many nodes in the region."""
    M = region.grid.M * math.sqrt(nodes / (region.mask & region.grid.owned()).sum())
    return Grid(N, 3, int(np.clip(M, _FIRST_M, _FINEST_M / _REFINEMENT**2)))


def _ever_finer(model: Model, types: np.ndarray, region: Region, nodes: int) -> Iterator[Density]:
    """Solutions in the region on ever finer grids, from about `nodes` nodes to the most allowed."""
    grid, density = _grid_of(model.N, region, nodes), None
    while min(_FINEST_M, model.N * 0.75) >= grid.M:
        mask = region.on(grid)
        if (mask & grid.owned()).sum() > _MOST_NODES:
            return
        if density is not None:
            density.free_memory()
        density = Density(model, types, grid, mask)
        if not np.isfinite(density.mass).all():
            raise _unresolved(model, "its equations are singular")
        yield density
        # Ripples would blur the region, and the coarsest grids are cheap enough to keep whole.
        if density.negative_mass < _NEGATIVE_TOLERANCE and grid.M >= 2 * _FIRST_M:
            region = density.region(1e-8)
        grid = Grid(model.N, 3, round(grid.M * _REFINEMENT))


def _visited_region(model: Model, types: np.ndarray) -> Region:
    """Where a large population stays, found by way of smaller ones, whose densities are broader.

    They get as many mutants a generation, up to one, lest they stick to the boundary.
    """
    sizes = [model.N]
    while sizes[0] > _WHOLE_SIMPLEX_UP_TO:
        sizes.insert(0, sizes[0] // 4)
    grid = Grid(sizes[0], 3, _FIRST_M)
    region = Region(grid, np.ones(grid.shape, dtype=bool))
    # Four times the population raises a Gaussian tail to its fourth power. But with few mutants the
    # tails beside the edges stay as they are.
    threshold = 1e-3 if model.arising.mutants > 5 else 1e-6
    for N in sizes[:-1]:
        smaller = _resized(model, N, max(model.mu, min(model.arising.mutants, 1) / N))
        for density in _ever_finer(smaller, types, region, _SCOUTING_NODES):
            if density.negative_mass < _NEGATIVE_TOLERANCE:
                region = density.region(threshold)
                break
    return region


def _resized(model: Model, N: int, mu: float) -> Model:
    """The model with another N and μ."""
    try:
        return model.replace(N=N, mu=mu)
    except ValueError:  # w is at its limit, which depends on N
        raise _unresolved(model, "its selection is too strong for a smaller population") from None


def _require_all_attractors(
    model: Model, types: np.ndarray, fine: Density, coarse: Density
) -> None:
    """Refuse if the flow has an attractor whose share of the time is not resolved.

    Passages between attractors are exponentially rare, and a leak or a ripple could outweigh them.
    """
    points = [point for point in attractors.equilibria_of(model) if point.is_stable]
    places = [point.x for point in points]
    width = 2 / coarse.grid.M

    def is_resolved(x: np.ndarray) -> bool:
        mass = fine.mass_near(x[types], width)
        agrees = abs(mass - coarse.mass_near(x[types], width)) < 0.2 * mass
        return agrees and fine.is_reached_from(x[types])

    if len(points) == 1:
        # A limit cycle may lie between the point and the boundary.
        x = 0.97 * np.eye(len(places[0]))[types[0]]
        x[types] += 0.01
        for _ in range(4):
            if is_resolved(x) or abs(x - places[0]).max() < 0.01:
                break
            x = attractors.path_end(model, x, 3 * attractors.decay_time(points[0]))
        else:
            places.append(x)
    if not all(is_resolved(x) for x in places if x[types].sum() > 1 - 1e-9):
        raise _unresolved(
            model, "the flow has several attractors, and passages between them are too rare"
        )


def _three_types(model: Model, types: np.ndarray) -> Distribution:
    if model.rule.steepness == np.inf:
        raise _unresolved(model, f"under {model.rule} the drift jumps from one state to the next")
    region = _visited_region(model, types)
    levels: list[_Moments] = []
    last_two: list[Density] = []
    shortfall = error = math.inf
    for fine in _ever_finer(model, types, region, _SCOUTING_NODES):
        parallel.report(len(fine.x) / _MOST_NODES / 2)
        last_two = [*last_two[-1:], fine]
        levels.append(found := _moments(fine.x, fine.mass))
        if len(levels) >= 3:
            leak = _change(found, _moments(fine.x, fine.first_mass))
            error = 2 * _change(found, levels[-2]) + _change(levels[-2], levels[-3]) / 4 + leak
            ripples = fine.negative_mass / _NEGATIVE_TOLERANCE
            shortfall = max(_share_of_tolerance(found, error), ripples)
            if shortfall < 0.5:
                break
    if shortfall > 1:
        raise _unresolved(
            model,
            f"its grids do not agree to {MEAN_TOLERANCE:g} in the means and {STD_TOLERANCE:.0%} "
            "in the spreads, as happens when selection is strong for this N",
        )
    _require_all_attractors(model, types, fine, last_two[0])
    side = min(model.N, int(np.clip(2 * fine.grid.M, _COARSEST_PICTURE, _FINEST_PICTURE)))
    return _answer(found, error + _CUT_TAILS, lattice(side, 3) / side, fine.on_lattice(side))


def _among_all(found: Distribution, types: np.ndarray, d: int) -> Distribution:
    """The distribution on an edge or in a corner, with the absent ones of all d types filled in."""
    assert found.probability is not None
    if len(types) == 1:
        side, cells = _COARSEST_PICTURE, found.probability
    else:
        side = min(len(found.probability) - 1, _FINEST_PICTURE)
        nearest = np.linspace(0, side, len(found.probability)).round().astype(int)
        cells = np.bincount(nearest, found.probability)
    states = lattice(side, d) / side
    probability = np.zeros(len(states))
    probability[~np.delete(states, types, axis=1).any(axis=1)] = cells
    mean, mean_error, std, std_error = np.array(found[:4]) @ np.eye(d)[types]
    return Distribution(mean, mean_error, std, std_error, states, probability)


def stationary_state(model: Model, x0: np.ndarray | None = None) -> Distribution:
    """The stationary state of two or three types, with its density. The start plays no part."""
    N, d = model.N, model.game.n_types
    if d > 3:
        raise TooManyTypes(f"method='pde' takes two or three types, not {d}")
    if N > LARGEST_N:
        raise TooLarge(f"method='pde' finds a stationary state for N up to 1e9, not {N:g}")
    lattice_rates.require_digits(model)
    types = lasting_types(model)
    if len(types) == 1:
        found = certain_distribution(np.ones((1, 1)), np.ones(1))
    elif math.comb(N + len(types) - 1, N) <= _SMALL_LATTICE[len(types)]:
        counts, probability = exact.stationary_on_face(model, types)
        found = _answer(_moments(counts / N, probability), 0.0, counts / N, probability)
    else:
        found = (_two_types if len(types) == 2 else _three_types)(model, types)
    return found if len(types) == d else _among_all(found, types, d)
