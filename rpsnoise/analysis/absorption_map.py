"""Which type takes over, and how long that takes, from every start."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..methods.choice import method_for
from ..methods.declaration import Solver
from ..methods.estimates import MOST_BLANK, Field, Values
from ..methods.master_equation import size_limits
from ..methods.sampling.seeds import Seed, whole_seed
from ..model.inputs import checks
from ..model.inputs.chosen_types import Types, chosen_face
from ..model.inputs.simplex import face_lattice
from ..model.model import Model
from ..runtime import control, parallel
from ..runtime.refusals import NeverAbsorbs, Unresolved
from ..runtime.warning_classes import FailureWarning
from . import advice
from .absorption import absorption, refuse_mutation
from .choice import answer_by
from .model_check import check_model
from .result import Map, warn_of_overflow, with_warnings
from .table import by_type

_EVERY_STATE, _MESH, _SAMPLED_MESH = {2: 2000, 3: 210}, {2: 400, 3: 120}, {2: 40, 3: 15}
"""By the number of types: the largest N whose states are all taken, and the meshes otherwise."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AbsorptionMap(Map):
    """Who takes over and when from evenly spaced starts, as `absorption_map` returns it.

    A start without an answer has NaN, and a warning says why. "pde" gives none where its error may
    exceed 0.03 in a probability, or both 0.2 and 1 % in `log_time`.

    Attributes
    ----------
    states : numpy.ndarray, (n, d)
        The starts, as frequencies. Each has whole individuals.
    probability : numpy.ndarray, (n, d)
        The probability that each type takes over.
    time : numpy.ndarray, (n,)
        The mean generations until one type has.
    probability_error, time_error
        A sampler's standard errors, or a solver's estimate of its error.
    log_probability, log_time, log_probability_error, log_time_error
        Their natural logarithms, as in `Absorption`.
    face : tuple of int
        The types at the corners of the map. All others are absent.
    runs : int
        How many populations a sampler followed from each start.

    Examples
    --------
    >>> found = rn.absorption_map(rn.Model(rn.catalogue["neutral drift"], N=4), face=[0, 1])
    >>> found.probability[:, 0].round(6)
    array([0.  , 0.25, 0.5 , 0.75, 1.  ])
    """

    probability: np.ndarray
    probability_error: np.ndarray
    time: np.ndarray
    time_error: np.ndarray
    log_probability: np.ndarray
    log_probability_error: np.ndarray
    log_time: np.ndarray
    log_time_error: np.ndarray
    runs: int = 0

    def _quantities(self) -> dict[str, np.ndarray]:
        labels = self.model.game.labels
        chances = {f"P({labels[i]} wins)": self.probability[:, i] for i in self.face}
        return chances | {"generations": self.time}

    def _data(self) -> dict[str, Any]:
        labels = self.model.game.labels
        return (
            by_type("x", labels, self.states)
            | by_type("probability", labels, self.probability)
            | by_type("probability_error", labels, self.probability_error)
            | {"time": self.time, "time_error": self.time_error, "runs": self.runs}
            | {"log_time": self.log_time, "log_time_error": self.log_time_error}
        )


def absorption_map(
    model: Model,
    face: Types = None,
    *,
    method: str = "auto",
    mesh: int | None = None,
    runs: int = 100,
    seed: Seed = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> AbsorptionMap:
    """The probability that each type takes over, and the mean time, from every start.

    Parameters
    ----------
    model : Model
        The population. Its `mu` must be 0.
    face : sequence of str or int, optional
        Three types, by name or by number, or two for an edge. By default, the first three.
    method : str, default "auto"
        As for `absorption`. A solver finds all starts at once; a sampler takes them one by one.
    mesh : int, optional
        The steps along each side, at most N. By default a solver takes every state up to N = 210,
        or 2000 for two types, and else 120 or 400 steps; a sampler takes 15 or 40.
    runs : int, default 100
        How many populations a sampler follows from each start.
    seed : int or numpy.random.Generator, optional
        A sampler uses it for each start, so neighbouring starts have correlated errors.
    threads, progress : optional
        As for `absorption`.

    Returns
    -------
    AbsorptionMap
        With `states`, `probability` and `time`, and their errors.

    Raises
    ------
    Refusal
        If the model has mutation, or if the method has no answer for any mixed start.

    Examples
    --------
    >>> found = rn.absorption_map(rn.Model(rn.rock_scissors_paper(), N=60))
    >>> found.method, found.probability.shape
    ('exact', (1891, 3))
    >>> rock, scissors, paper, time = found.plot()
    """
    with control.scope():  # its warnings come again below
        check_model(model)
    refuse_mutation(model)
    types, seed = chosen_face(face, model.game.labels), whole_seed(seed)
    mesh = None if mesh is None else checks.whole("mesh", mesh, 1, 3000)
    runs, workers = checks.whole("runs", runs, 1, 10**10), parallel.thread_count(threads)
    if mesh is not None:
        d = model.game.n_types
        starts = math.comb(min(mesh, model.N) + len(types) - 1, len(types) - 1)
        memory = starts * (64.0 * d + 1000)  # the result's arrays, and the work of interpolating
        size_limits.require_room(f"a map of {d} types with mesh = {mesh}", memory, "mesh")

    def ask(name: str) -> AbsorptionMap:
        check_model(model)
        if isinstance(solver := method_for("absorption", name), Solver):
            solve = partial(solver.solve_face, model, types)
            return solved_map(model, types, name, parallel.gather([solve], 1, progress)[0], mesh)
        counts = _starts(model, types, mesh or _SAMPLED_MESH[len(types)])
        tasks = [partial(_sampled, model, start, name, runs, seed) for start in counts]
        values = Values(
            *map(np.array, zip(*parallel.gather(tasks, workers, progress), strict=True))
        )
        return _map(model, types, counts, values, True, method=name, runs=runs, seed=seed)

    def is_rough(found: AbsorptionMap) -> bool:
        return blank_share(found) > 0 and bool(np.nanmax(found.probability_error))

    middle = centre(model, types)
    with advice.in_refusals("absorption", model, middle, failed=method):
        return with_warnings(
            partial(answer_by, method, "absorption", model, middle, ask, is_rough, ())
        )


def centre(model: Model, face: tuple[int, ...]) -> np.ndarray:
    """The state in which the types of a face are equally frequent."""
    return np.eye(model.game.n_types)[list(face)].mean(axis=0)


def blank_share(found: AbsorptionMap) -> float:
    """The share of the mixed starts that have no answer."""
    mixed = np.isnan(found.time[found.states.max(axis=1) < 1])
    return float(mixed.mean()) if len(mixed) else 0.0


def solved_map(
    model: Model, face: tuple[int, ...], method: str, field: Field, mesh: int | None = None
) -> AbsorptionMap:
    """The map of a solver's solution for the face."""
    usual = model.N if _EVERY_STATE[len(face)] >= model.N else _MESH[len(face)]
    counts = _starts(model, face, mesh or usual)
    values = field.values(counts[:, face] / model.N).among(face, model.game.n_types)
    return _map(model, face, counts, values, field.is_exact, method=method)


def _starts(model: Model, face: tuple[int, ...], mesh: int) -> np.ndarray:
    """The whole counts that are nearest to a lattice on the face."""
    mesh = min(mesh, model.N)
    # Rounding the running sums keeps the total, and keeps an absent type absent.
    sums = face_lattice(mesh, face, model.game.n_types).cumsum(axis=1) / mesh * model.N
    return np.diff(np.round(sums).astype(np.int64), axis=1, prepend=0)


def _sampled(model: Model, counts: np.ndarray, method: str, runs: int, seed: int) -> Values:
    try:
        found = absorption(
            model, counts, method=method, runs=runs, seed=seed, threads=1, progress=False
        )
    except NeverAbsorbs:
        return Values(*(np.full(shape, np.nan) for shape in (len(counts), ()) * 4))
    return Values(*(getattr(found, name) for name in Values._fields))


def _map(
    model: Model,
    face: tuple[int, ...],
    counts: np.ndarray,
    values: Values,
    blank_is_trapped: bool,
    **origin: Any,
) -> AbsorptionMap:
    fields = values._asdict() | origin
    found = AbsorptionMap(model=model, face=face, states=counts / model.N, **fields)
    blank = blank_share(found)
    reason = "the meshes do not resolve the outcome"
    if blank_is_trapped:
        reason = "the population can stay mixed for ever"
    if blank == 1 or (blank > MOST_BLANK and not blank_is_trapped):
        refusal = NeverAbsorbs if blank_is_trapped else Unresolved
        raise refusal(f"from {blank:.0%} of the mixed starts, {reason}")
    if blank:
        missing = np.isnan(found.time).sum()
        control.warn(f"From {missing} starts {reason}; what is unknown is NaN.", FailureWarning)
    warn_of_overflow(found.time, found.log_time)
    return found
