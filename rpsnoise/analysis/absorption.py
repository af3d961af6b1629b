"""Which type takes over a population without mutation, and how long that takes."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..methods.choice import AUTO, FALLBACK, candidates, method_for, refuse_dt
from ..methods.declaration import Solver
from ..methods.estimates import Estimate, with_logarithms
from ..methods.existence import require_losses
from ..methods.sampling.absorbing_runs import AbsorbingRuns, Tally
from ..methods.sampling.long_runs import long_runs
from ..methods.sampling.samplers import Sampler
from ..methods.sampling.seeds import Seed, whole_seed
from ..model.inputs import checks
from ..model.model import Model
from ..runtime import control, parallel
from ..runtime.refusals import AbsorbsTooSlowly, Refusal
from ..runtime.warning_classes import SamplingWarning, any_of
from . import advice
from .choice import ROUGH, answer_by, best_solution
from .result import Result, warn_of_overflow, with_warnings
from .start import start
from .table import estimate_of_any_size

_LARGEST_BATCH = 16_384
_IN_PLACE_OF_A_SAMPLE = AUTO._replace(seconds=60.0, memory=2e9)
"""What the default will spend on a solver, where sampling cannot give the mean time."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Absorption(Result):
    """Who takes over and when, as `absorption` returns it. Times are in generations.

    Attributes
    ----------
    probability : numpy.ndarray, (d,)
        The probability that each type takes over.
    time : float
        The mean time until one type has.
    conditional_time : numpy.ndarray, (d,)
        The mean time given that this type wins; NaN if it never won. It is NaN too where "pde"
        cannot resolve it.
    probability_error, time_error, conditional_time_error
        A sampler's standard errors, or a solver's estimate of its error.
    log_probability, log_time, log_conditional_time
        Their natural logarithms. These are finite also where a time reads inf, or a probability
        0, because it is beyond the range of a float. A type that won no sampled run has −inf, with
        an infinite error. So may one whose chance is below about 1e-9, from "pde".
    log_probability_error, log_time_error, log_conditional_time_error
        The errors of the logarithms, which are the relative errors of the numbers.
    runs, unfinished : int
        How many runs were made, and how many of them reached `t_max`. Those count for no type and
        enter `time` with `t_max`, so `probability` and `time` are then lower bounds.
    model, method, x0, seed, dt, t_max
        What gave this result. `x0` holds the frequencies from which it really started.
    warnings : tuple of str
        The warnings of the calculation.

    Examples
    --------
    >>> result = rn.absorption(rn.Model(rn.rock_scissors_paper(), N=60), method="exact")
    >>> result.probability.round(3), round(result.time, 1)
    (array([0.716, 0.126, 0.158]), 45.7)
    """

    probability: np.ndarray
    probability_error: np.ndarray
    time: float
    time_error: float
    conditional_time: np.ndarray
    conditional_time_error: np.ndarray
    runs: int = 0
    unfinished: int = 0
    t_max: float | None = None
    log_probability: np.ndarray = None  # type: ignore[assignment]
    log_probability_error: np.ndarray = None  # type: ignore[assignment]
    log_time: float = None  # type: ignore[assignment]
    log_time_error: float = None  # type: ignore[assignment]
    log_conditional_time: np.ndarray = None  # type: ignore[assignment]
    log_conditional_time_error: np.ndarray = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """Pickles and checkpoints of versions 1.0 and 1.1 hold no logarithms."""
        vars(self).update(with_logarithms(fields))

    def _printed(self, name: str) -> list[str]:
        fields = name, f"{name}_error", f"log_{name}", f"log_{name}_error"
        return list(map(estimate_of_any_size, *(np.ravel(getattr(self, f)) for f in fields)))

    def _rows(self) -> list[list[str]]:
        chances, times = self._printed("probability"), self._printed("conditional_time")
        runs = f"{self.runs - self.unfinished} of {self.runs} runs" if self.runs else ""
        return [
            ["winner", "probability", "generations"],
            *map(list, zip(self.model.game.labels, chances, times, strict=True)),
            ["any", runs, *self._printed("time")],
        ]

    def _data(self) -> dict[str, Any]:
        return {"type": self.model.game.labels, **self._own_fields()}


def absorption(
    model: Model,
    x0: Any = None,
    *,
    method: str | None = None,
    runs: int = 10_000,
    t_max: float | None = None,
    dt: float | None = None,
    seed: Seed = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Absorption:
    """The probability that each type takes over, and the mean time until one has.

    Without mutation a lost type never returns, so the population ends up with a single type. The
    probabilities P and the mean time τ from a state X solve Σ T(X → Y) (P(Y) − P(X)) = 0 and
    Σ T(X → Y) (τ(Y) − τ(X)) = −1/N, summed over the states Y that one step can reach.

    Parameters
    ----------
    model : Model
        The population. It must have no mutation that changes a type.
    x0 : array_like, dict or pandas.Series, optional
        The start: frequencies, or whole counts that sum to N, in the order of the types or by
        their names, such as ``{"Defect": 1, "Cooperate": ...}``. By default it is the interior
        fixed point if there is exactly one, and else the centre. Frequencies are rescaled if their
        sum is within 2 % of one.

        A type that is not named is absent, and a name that is no type is refused. The types with
        ``...`` share the rest equally. Beside it, whole numbers are counts; without it,
        ``{"Defect": 1}`` is a population of defectors. "leap", "ibs" and "exact" round the start to
        whole individuals, and warn if that loses a type.
    method : str, optional
        By default "leap", unless sampling cannot give the mean time, because types coexist for
        very long in the usual runs or in a few that are too rare to be sampled. Then it is a
        solver, if one takes under a minute or so. "auto" takes a solver wherever one is quick and
        accurate, and else "leap".

        The samplers follow many populations. "leap" takes long steps and keeps rare types as whole
        individuals, so it is right for any N and start. "ibs" simulates every single event. "sde"
        is the Langevin equation in long steps, and "euler" the same in the paper's fixed steps;
        both warn where a few individuals decide the outcome.

        The solvers have no sampling error. "exact" solves the master equation, for a population
        whose states fit in memory. "pde" solves the Fokker–Planck equation, for two or three types,
        and works in logarithms where a stable mixture makes the wait long.
    runs : int, default 10000
        How many populations a sampler follows. Errors fall as 1/√runs.
    t_max : float, optional
        The generations after which a sampler gives a run up, and counts it as unfinished. With
        `t_max` or `dt`, the default and "auto" take "leap". A solver refuses both.
    dt : float, optional
        The longest time step of "leap" and "sde", which by default is chosen from the model; or
        the fixed step of "euler", by default 0.01. A warning says if it is too long.
    seed : int or numpy.random.Generator, optional
        Or whatever else `numpy.random.default_rng` takes; no global random state is touched. A seed
        repeats its numbers in the same release on the same kind of processor, with any number of
        threads. Without one, a new seed is drawn and kept in the result.
    threads : int, optional
        By default, all the cores that this process may use.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds, in a terminal or
        a notebook, but not where the output goes to a file.

    Returns
    -------
    Absorption
        With `probability`, `time` and `conditional_time`, and an error for each.

    Raises
    ------
    Refusal
        If mutation or the rule brings lost types back, if a solver cannot vouch for its answer, or
        if without `t_max` a run outlasts both 10⁶ and 100 N generations.

    Warns
    -----
    ResultWarning
        If the result may be off by more than its errors. So a sampler warns where its time is only
        that of the usual runs.

    See Also
    --------
    fixation : One mutant among residents, for every pair of types.

    Notes
    -----
    The search for runs that are too rare to be sampled is partial beyond four types. Where it would
    be slow, as for dozens of types or a function that numba cannot compile, a sample of fewer than
    5000 runs only warns of a mixture that lasts extremely long.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901, figure 3.

    Examples
    --------
    One defector among 999 cooperators:

    >>> game = rn.MatrixGame([[3, 0], [5, 1]], ["Cooperate", "Defect"])
    >>> result = rn.absorption(rn.Model(game, rn.Fermi(w=1), N=1000), [999, 1], method="auto")
    >>> result.method, result.probability.round(4)
    ('exact', array([0.1355, 0.8645]))
    """

    def ask(name: str) -> Absorption:
        chosen = method_for("absorption", name)
        if isinstance(chosen, Solver):
            return parallel.gather([partial(_solve, model, chosen, x0, t_max, dt)], 1, progress)[0]
        job = plan(model, x0, chosen, runs, t_max, dt, seed)
        return summarise(job, sampled_in_parallel(job, threads, progress))

    with advice.in_refusals("stationary", model, x0, opening="Or ask for stationary with"):
        refuse_mutation(model)
    runs = checks.whole("runs", runs, 1, 10**10)
    parallel.thread_count(threads)
    seed = whole_seed(seed)
    named = FALLBACK.name if method is None else method
    answer = partial(answer_by, named, "absorption", model, x0, ask, is_rough, (t_max, dt))
    if may_take_a_solver(method, t_max, dt):
        answer = partial(_by_default, model, x0, runs, ask)
    with advice.in_refusals("absorption", model, x0, failed=named):
        return with_warnings(answer)


def may_take_a_solver(method: Any, t_max: Any, dt: Any) -> bool:
    """Whether these arguments leave it to the default to sample or to solve."""
    return method is None and t_max is None and dt is None


def _by_default(model: Model, x0: Any, runs: int, ask: Callable[[str], Absorption]) -> Absorption:
    with control.scope():
        x = start(model, x0, FALLBACK.name)
    # On another thread, so that Ctrl-C is answered while numba compiles.
    (ahead,) = parallel.gather([partial(long_runs, model, x, runs)], 1, progress=False)
    if ahead.hopeless or ahead.is_hidden_for_sure:
        return _by_any_solver(model, x, ask) or ask(FALLBACK.name)
    try:
        with control.scope() as messages:
            found = ask(FALLBACK.name)
    except AbsorbsTooSlowly:
        if solution := _by_any_solver(model, x, ask):
            return solution
        raise
    is_spoilt = ahead.doubtful and any_of(messages, SamplingWarning)
    if is_spoilt and (solution := _by_any_solver(model, x, ask)):
        return solution
    for message in messages:
        control.warn(message)
    return found


def _by_any_solver(
    model: Model, x: np.ndarray, ask: Callable[[str], Absorption]
) -> Absorption | None:
    """As "auto" would solve it; and only if that fails, with a larger effort."""
    *usual, _ = candidates("absorption", model, AUTO, x)
    *every, _ = candidates("absorption", model, _IN_PLACE_OF_A_SAMPLE, x)
    slower = [solver for solver in every if solver not in usual]
    return best_solution(usual, ask, is_rough) or best_solution(slower, ask, is_rough)


def sampled_in_parallel(
    job: AbsorbingRuns, threads: int | None, progress: bool | None
) -> list[Tally]:
    """The tallies of all the runs."""
    workers = parallel.thread_count(threads)
    size = math.ceil(job.runs / workers / math.ceil(job.runs / workers / _LARGEST_BATCH))
    tasks = [partial(job.sample, first, size) for first in range(0, job.runs, size)]
    return parallel.gather(tasks, threads, progress)


def is_rough(found: Absorption) -> bool:
    """Whether "auto" should try the next solver."""
    unknown = np.isnan(found.conditional_time) & (found.probability_error > 0)
    loose_chance = found.probability_error > ROUGH * found.probability
    loose_time = found.conditional_time_error > ROUGH * found.conditional_time
    return bool((unknown | loose_chance | loose_time).any())


def refuse_mutation(model: Model) -> None:
    """Absorption is a question about a population in which no lost type returns."""
    if isinstance(model, Model) and model.arising.any_type:
        require_losses(model)
        raise Refusal(
            f"absorption needs mu = 0, not {model.mu:g}, since mutation brings lost types back: "
            "use model.replace(mu=0)"
        )


def refuse_t_max(solver: Solver, t_max: Any) -> None:
    """A solver has no runs to give up."""
    if t_max is not None:
        t_max = checks.positive("t_max", t_max, 1e30)
        raise ValueError(
            f"t_max = {t_max:g} has no meaning for {solver.name!r}: only samplers stop"
        )


def _solve(model: Model, solver: Solver, x0: Any, t_max: Any, dt: Any) -> Absorption:
    refuse_dt(solver, dt)
    refuse_t_max(solver, t_max)
    x0 = start(model, x0, solver.name)
    assert solver.absorption is not None
    return solved(model, solver.name, x0, solver.absorption(model, x0))


def solved(model: Model, method: str, x0: np.ndarray, found: Estimate) -> Absorption:
    """A solver's estimate as a result."""
    warn_of_overflow(
        [found.time, *found.conditional_time], [found.log_time, *found.log_conditional_time]
    )
    return Absorption(model=model, method=method, x0=x0, **found._asdict())


def plan(
    model: Model, x0: Any, sampler: Sampler, runs: Any, t_max: Any, dt: Any, seed: int
) -> AbsorbingRuns:
    """Check the arguments of `absorption` for a sampler."""
    refuse_mutation(model)
    x0, runs = start(model, x0, sampler.name), checks.whole("runs", runs, 1, 10**10)
    t_max = None if t_max is None else checks.positive("t_max", t_max, 1e30)
    scheme = sampler.scheme(model, dt)
    return AbsorbingRuns(model, sampler, scheme, x0, runs, t_max, seed, scheme.tick)


def summarise(job: AbsorbingRuns, tallies: Iterable[Tally]) -> Absorption:
    """The result of all the runs."""
    with advice.in_warnings("absorption", job.model, job.x0, job.sampler.name):
        found, unfinished = job.summarise(tallies)
    return Absorption(
        model=job.model,
        method=job.sampler.name,
        x0=job.x0,
        seed=job.seed,
        dt=job.scheme.dt,
        runs=job.runs,
        unfinished=unfinished,
        t_max=job.t_max,
        **found._asdict(),
    )
