"""Who takes over, or is lost first, by method="pde": which of its ways suits the population."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import TypeVar

import numpy as np

from ...model.inputs import checks
from ...model.inputs.simplex import frequencies
from ...model.model import Model
from ...runtime.refusals import TooLarge, TooManyTypes, Unresolved
from ..estimates import MOST_BLANK, Estimate, Field, Values
from ..master_equation import exact
from ..master_equation.two_types import TwoTypes
from ..passage import Passage
from .backward import Meshes
from .long_waits import edges, field, wells
from .long_waits.interior import Population

SMALL_LATTICE = 46_000  # states; solving that many costs no more than three meshes
LARGEST_N = 10**12  # beyond this, rounding hides the drift and diffusion of a single step
_ROUNDING = 1e-9  # the relative error that is claimed for a lattice
_TOO_DEEP_FOR_MESHES = 9.0
"""From this depth of a well, the plain meshes mostly refuse, and are tried second."""
T = TypeVar("T")


def require_few_types(model: Model, d: int, largest_N: int = LARGEST_N) -> None:
    """Refuse what no grid holds."""
    if d > 3:
        raise TooManyTypes(f"method='pde' takes two or three types, not {d}")
    if largest_N < model.N:
        raise TooLarge(f"method='pde' takes N up to 1e{math.log10(largest_N):.0f}, not {model.N:g}")


def _with_rounding(found: Estimate, error: float = _ROUNDING) -> Estimate:
    fields: dict[str, object] = {}
    for name in "log_probability", "log_time", "log_conditional_time":
        log = getattr(found, name)
        fields |= {name: log, f"{name}_error": error + 0 * np.isnan(log)}
    return Estimate.of(**fields)


class _Lattice(exact.LatticeField):
    """The finest mesh that there is: a node for every state."""

    _error = _ROUNDING

    def at(self, x: np.ndarray) -> Estimate:
        return _with_rounding(self.between(x), self._error)


class _Line(_Lattice):
    """The same for two types, whose sums take less time and memory than an elimination."""

    def __init__(self, model: Model, types: np.ndarray) -> None:
        chain = TwoTypes(model, types, model.N)
        self._N, self._d = model.N, 2
        self._log_wins, self._log_spent = (part[:, ::-1] for part in chain.between(0, model.N))
        # The rounding errors of the long sums add up like a random walk.
        self._error += 1e-15 * model.N**0.5 * abs(chain.potential).max()


class _FirstThatAnswers:
    """Several ways to the same answers. Each is set up when those before it have refused."""

    is_exact = False

    def __init__(self, N: int, *ways: Callable[[], Field]) -> None:
        self._N, self._ways = N, [cache(partial(_or_refusal, way)) for way in ways]

    def at(self, x: np.ndarray) -> Estimate:
        reasons = []
        for way in self._ways:
            ready = way()
            found = ready if isinstance(ready, Unresolved) else _or_refusal(ready.at, x)
            if isinstance(found, Estimate):
                return found
            reasons.append(found.reason)
        raise Unresolved(
            f"method='pde' cannot resolve this model at N = {self._N} from this start: {reasons[0]}"
        )

    def values(self, x: np.ndarray) -> Values:
        best = Values(*(np.full(shape, np.nan) for shape in (x.shape, len(x)) * 4))
        for way in self._ways:
            if not isinstance(found := way(), Unresolved):
                with suppress(Unresolved):
                    for known, more in zip(best, found.values(x), strict=True):
                        np.copyto(known, more, where=np.isnan(known))
            if np.isnan(best.time).mean() < 0.9 * MOST_BLANK:
                break
        return best


def _or_refusal(function: Callable[..., T], *arguments: object) -> T | Unresolved:
    try:
        return function(*arguments)
    except Unresolved as refusal:
        return refusal.with_traceback(None)  # which would keep its meshes alive


def _on_face(model: Model, types: np.ndarray, mesh: int | None) -> Field:
    N, d = model.N, len(types)
    if math.comb(N + d - 1, d - 1) <= (3 * mesh**2 if mesh and d == 3 else SMALL_LATTICE):
        return _Lattice(model, types)
    meshes = partial(Meshes, model, types, mesh)
    if d == 2:
        line = _or_refusal(_Line, model, types)
        return _FirstThatAnswers(N, meshes) if isinstance(line, Unresolved) else line
    if model.rule.steepness == np.inf:
        return _FirstThatAnswers(N, meshes)
    population, tolerance = Population(model, types, N), field.ROUGH if mesh else field.FULL

    def in_logarithms() -> Field:
        return field.LongWaits(population, edges.Takeover(population), tolerance)

    depth = _or_refusal(wells.greatest_depth, population)
    if not isinstance(depth, Unresolved) and depth > _TOO_DEEP_FOR_MESHES:
        return _FirstThatAnswers(N, in_logarithms, meshes)
    return _FirstThatAnswers(N, meshes, in_logarithms)


class MeshField:
    """Absorption from every start with no other types than `types`; states have a column for each.

    The interior and each edge are solved when first asked for.
    """

    def __init__(self, model: Model, mesh: int | None, types: np.ndarray) -> None:
        require_few_types(model, len(types))
        self._N, self._d = model.N, len(types)
        mesh = None if mesh is None else checks.whole("mesh", mesh, 40, 200)
        self._face = cache(lambda *present: _on_face(model, types[list(present)], mesh))

    @property
    def is_exact(self) -> bool:
        """Whether each state is a node."""
        return self._face(*range(self._d)).is_exact

    def at(self, x: np.ndarray) -> Estimate:
        """From the frequencies x, which need not be whole counts."""
        x = frequencies(x, self._d)
        types = np.flatnonzero(x)
        try:
            found = Estimate.decided() if len(types) == 1 else self._face(*types).at(x[types])
        except Unresolved:
            rarest = types[x[types].argmin()]
            if (share := x[rarest] * self._N) > 1 - 1e-6:
                raise
            # A share of an individual is the chance that there is one.
            step = (np.eye(self._d)[rarest] - np.eye(self._d)[x.argmax()]) / self._N
            without = np.where(np.arange(self._d) == rarest, 0, x - share * step)
            parts = [self.at(without), self.at(without + step)]
            return Estimate.mixed(parts, np.array([1 - share, share]))
        return found.among(types, self._d)

    def values(self, x: np.ndarray) -> Values:
        """Probabilities and times at x (n, d); NaN where they are not even roughly resolved."""
        return self._face(*range(self._d)).values(frequencies(x, self._d))


def absorption_field(
    model: Model, mesh: int | None = None, types: Sequence[int] | np.ndarray | None = None
) -> MeshField:
    """Absorption from every start, or from those on the face of two or three `types`.

    With `mesh`, three types are solved only on M = mesh/3 and mesh/2, for a quick, rough answer.
    """
    types = np.arange(model.game.n_types) if types is None else np.asarray(types)
    return MeshField(model, mesh, types)


def absorption_at(model: Model, x: np.ndarray) -> Estimate:
    """Absorption from the frequencies x, for a model without mutation."""
    x = frequencies(x, model.game.n_types)
    types = np.flatnonzero(x)
    return MeshField(model, None, types).at(x[types]).among(types, len(x))


def first_extinction(model: Model, x: np.ndarray) -> Estimate:
    """Which type is lost first, from frequencies x that have them all, and without mutation."""
    N, d = model.N, len(x)
    if d == 2:  # one is lost when the other takes over
        return absorption_at(model, x).among([1, 0], 2)
    require_few_types(model, d, wells.LARGEST_N)
    if math.comb(N + 2, 2) <= SMALL_LATTICE:
        return _with_rounding(
            exact.passage_from(model, x, Passage.of(N, np.zeros(d), rising=False))
        )
    in_logarithms = partial(field.LongWaits, Population(model, np.arange(d), N), edges.FirstLoss())
    return _FirstThatAnswers(N, in_logarithms).at(x)
