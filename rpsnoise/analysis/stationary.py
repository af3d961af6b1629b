"""Where a population with mutation spends its time in the long run."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..methods.choice import METHODS, method_for, refuse_dt
from ..methods.declaration import Solver
from ..methods.sampling.scouts import among_lasting_types
from ..methods.sampling.seeds import Seed, whole_seed
from ..methods.sampling.time_averages import long_run
from ..model.inputs import checks
from ..model.model import Model
from ..runtime import control, parallel
from ..runtime.refusals import Refusal
from ..runtime.warning_classes import InputWarning
from . import advice
from .choice import ROUGH, answer_by
from .result import Result, with_warnings
from .start import start
from .table import estimate


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stationary(Result):
    """The long-run state of a population with mutation, as `stationary` returns it.

    Attributes
    ----------
    mean, std : numpy.ndarray, (d,)
        The mean and the standard deviation of each type's frequency over time.
    mean_error, std_error : numpy.ndarray, (d,)
        A sampler's standard errors, or a solver's estimate of its error.
    states : numpy.ndarray, (n, d), or None
        Frequencies: every state for "exact", the corners for "rare", and otherwise a mesh if
        there are at most three types.
    probability : numpy.ndarray, (n,), or None
        The share of the time that is spent at each of `states`.
    t_max, burn_in : float or None
        Each of a sampler's chains averaged over `t_max` generations, after `burn_in` others.
    model, method, x0, seed, dt
        What gave this result.
    warnings : tuple of str
        The warnings of the calculation.

    Examples
    --------
    >>> result = rn.stationary(rn.Model(rn.rock_scissors_paper(), N=20, mu=0.1), method="exact")
    >>> result.states.shape
    (231, 3)
    >>> bool(np.allclose(result.probability @ result.states, result.mean))
    True
    """

    mean: np.ndarray
    mean_error: np.ndarray
    std: np.ndarray
    std_error: np.ndarray
    t_max: float | None = None
    burn_in: float | None = None
    states: np.ndarray | None = None
    probability: np.ndarray | None = None

    def _rows(self) -> list[list[str]]:
        means = map(estimate, self.mean, self.mean_error)
        spreads = map(estimate, self.std, self.std_error)
        rows = zip(self.model.game.labels, means, spreads, strict=True)
        return [["type", "mean", "standard deviation"], *map(list, rows)]

    def _data(self) -> dict[str, Any]:
        fields = self._own_fields()
        del fields["states"], fields["probability"]
        return {"type": self.model.game.labels, **fields}

    def _start_used(self) -> np.ndarray | None:
        return self.x0 if METHODS[self.method].samples else None


def stationary(
    model: Model,
    x0: Any = None,
    *,
    method: str = "leap",
    t_max: float | None = None,
    burn_in: float | None = None,
    dt: float | None = None,
    seed: Seed = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Stationary:
    """The long-run mean, spread and distribution of the frequencies.

    With mutation, or under a rule such as `Logit`, no type is lost for good. The share of time P(X)
    that the population spends in a state X then solves Σ P(Y) T(Y → X) = P(X) Σ T(X → Y), summed
    over its neighbours Y.

    Parameters
    ----------
    model : Model
        The population. Lost types must come back, by mutation or by the rule.
    x0 : array_like, dict or pandas.Series, optional
        The start, as for `absorption`. A sampler's chains start there, without any types that the
        mutation matrix lets die out for good. "linear" picks its fixed point by it.
    method : str, default "leap"
        "auto" takes a solver where one is quick and accurate, and else "leap".

        The samplers average over time. "leap" takes long steps and keeps rare types as whole
        individuals, so it is right for any N and μ. "ibs" simulates every single event. "sde" is
        the Langevin equation in long steps, and "euler" the same in the paper's fixed steps; both
        need μN ≥ 1.

        The solvers have no sampling error. "exact" solves the master equation, for a population
        whose states fit in memory. "pde" solves the Fokker–Planck equation, for two or three
        types. "linear" is the Gaussian round a stable fixed point, for a large N. "rare" is for
        mutations so rare that the population hops between homogeneous states.
    t_max : float, optional
        The generations over which each of a sampler's 56 or 112 chains averages. By default it
        grows until the chains have settled and the errors are below 0.01. If some seconds of work
        do not suffice for that, there is a warning. With `t_max`, `burn_in` or `dt`, "auto" takes
        "leap".
    burn_in : float, optional
        The generations that each chain discards first; by default a third of `t_max`. A solver
        ignores this and `t_max`, with a warning.
    dt, seed, threads, progress
        As for `absorption`.

    Returns
    -------
    Stationary
        With `mean` and `std`, an error for each, and the distribution.

    Raises
    ------
    Refusal
        If no lost type ever returns, or if a solver cannot vouch for its answer.

    Warns
    -----
    ResultWarning
        If the result may be off by more than its errors.

    See Also
    --------
    fluctuations : The covariance and the spectrum round a stable fixed point.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901, figure 4.

    Examples
    --------
    >>> model = rn.Model(rn.rock_scissors_paper(s=1.4), N=100, mu=0.1)
    >>> result = rn.stationary(model, method="auto")
    >>> result.mean.round(3), result.std.round(3)
    (array([0.307, 0.472, 0.221]), array([0.093, 0.099, 0.066]))
    """
    with advice.in_refusals("absorption", model, x0, opening="Or ask for absorption with"):
        _require_mutation(model)
    t_max = None if t_max is None else checks.positive("t_max", t_max, 1e30)
    burn_in = None if burn_in is None else checks.real("burn_in", burn_in, 0, 1e30)
    seed = whole_seed(seed)

    def ask(name: str) -> Stationary:
        chosen = method_for("stationary", name)
        if isinstance(chosen, Solver):
            refuse_dt(chosen, dt)
            if t_max is not None or burn_in is not None:
                control.warn(
                    f"{name!r} ignores t_max and burn_in: it gives the limit of infinite time. For "
                    "an average over a finite time, use 'leap'",
                    InputWarning,
                )
            with advice.in_warnings("stationary", model, None, name):
                return parallel.gather([partial(_solve, model, chosen, x0)], threads, progress)[0]
        x = among_lasting_types(model, start(model, x0, name), chosen.whole_individuals)
        scheme = chosen.scheme(model, dt)
        with advice.in_warnings("stationary", model, None, name):
            found = long_run(model, chosen, scheme, x, seed, t_max, burn_in, threads, progress)
        return Stationary(
            model=model,
            method=name,
            x0=x,
            seed=seed,
            dt=scheme.dt,
            t_max=found.t_max,
            burn_in=found.burn_in,
            **found.distribution._asdict(),
        )

    sampler_options = t_max, burn_in, dt
    answer = partial(answer_by, method, "stationary", model, x0, ask, is_rough, sampler_options)
    with advice.in_refusals("stationary", model, x0, failed=method):
        return with_warnings(answer)


def _require_mutation(model: Model) -> None:
    if isinstance(model, Model) and not model.arising.any_type:
        lack = "a mutation matrix that changes some type" if model.mu else "mu > 0"
        raise Refusal(f"stationary needs {lack}, since otherwise a lost type never returns")


def is_rough(found: Stationary) -> bool:
    """Whether "auto" should try the next solver."""
    loose_mean = found.mean_error > ROUGH * found.mean
    return bool((loose_mean | (found.std_error > ROUGH * found.std)).any())


def _solve(model: Model, solver: Solver, x0: Any) -> Stationary:
    # The search for the default start can take far longer than the answer.
    unused = x0 is None and isinstance(model, Model)
    if unused:
        x = start(model, np.full(model.game.n_types, 1 / model.game.n_types), "ode")
    else:
        x = start(model, x0, solver.name)
    assert solver.stationary is not None
    found = solver.stationary(model, None if unused else x)
    return Stationary(model=model, method=solver.name, x0=x, **found._asdict())
