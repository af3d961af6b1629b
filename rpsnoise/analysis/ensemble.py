"""The distribution of a population's state, as it changes in time."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..methods.choice import AUTO, method_for, refuse_dt
from ..methods.declaration import Solver
from ..methods.master_equation.size_limits import Cost
from ..methods.sampling.ensembles import sample_evolution
from ..methods.sampling.seeds import Seed, whole_seed
from ..model.inputs import checks
from ..model.model import Model
from ..runtime import parallel
from . import advice
from .choice import answer_by
from .result import Result, printed_times, with_warnings
from .start import start
from .table import by_type, estimate


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ensemble(Result):
    """Many populations with one start, at several times, as `ensemble` returns them.

    Attributes
    ----------
    t : numpy.ndarray, (n,)
        The times, in generations. The time t is after ⌊t N⌋ steps.
    mean, std : numpy.ndarray, (n, d)
        The mean and the standard deviation of each type's frequency, over all populations. One
        in which a type has taken over goes on counting.
    fixed : numpy.ndarray, (n, d)
        The probability that only this type is present.
    survival : numpy.ndarray, (n,)
        The probability that several types are present. Unless lost types come back, that is the
        probability that none has taken over yet.
    mean_error, std_error, fixed_error, survival_error : numpy.ndarray
        A sampler's standard errors; zero for "exact".
    states : numpy.ndarray, (m, d), or None
        Frequencies. For "exact", every state of the types that can occur. A sampler has a mesh of
        up to 2000 intervals for two types, of up to 120 a side for three, and none for more.
    probability : numpy.ndarray, (n, m), or None
        At each time, the probability at or round each of `states`.
    runs : int or None
        The size of the sample.
    model, method, x0, seed, dt
        What gave this result.
    warnings : tuple of str
        The warnings of the calculation.

    Examples
    --------
    >>> result = rn.ensemble(rn.Model(rn.rock_scissors_paper(), N=20), t_max=10, points=11)
    >>> result.probability.shape
    (11, 231)
    >>> bool(np.allclose(result.probability @ result.states, result.mean))
    True
    """

    t: np.ndarray
    mean: np.ndarray
    mean_error: np.ndarray
    std: np.ndarray
    std_error: np.ndarray
    fixed: np.ndarray
    fixed_error: np.ndarray
    survival: np.ndarray
    survival_error: np.ndarray
    states: np.ndarray | None = None
    probability: np.ndarray | None = None
    runs: int | None = None

    def _rows(self) -> list[list[str]]:
        shown = printed_times(len(self.t))

        def row(name: str, values: np.ndarray, errors: np.ndarray) -> list[str]:
            return [name, *map(estimate, values[shown], errors[shown])]

        rows = [["generation", *(f"{t:.6g}" for t in self.t[shown])]]
        for i, label in enumerate(self.model.game.labels):
            rows.append(row(f"mean of {label}", self.mean[:, i], self.mean_error[:, i]))
            rows.append(row(f"s.d. of {label}", self.std[:, i], self.std_error[:, i]))
        return [*rows, row("survival", self.survival, self.survival_error)]

    def _data(self) -> dict[str, Any]:
        columns: dict[str, Any] = {}
        for name, values in self._own_fields().items():
            if name not in ("states", "probability"):
                labels = self.model.game.labels
                columns |= by_type(name, labels, values) if np.ndim(values) == 2 else {name: values}
        return columns


def ensemble(
    model: Model,
    x0: Any = None,
    *,
    t_max: float = 500,
    points: int = 101,
    method: str = "auto",
    runs: int = 1000,
    dt: float | None = None,
    seed: Seed = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Ensemble:
    """The distribution of the frequencies against time, from one start.

    This is the solution P(x, t) of the master equation, or of the Fokker–Planck equation that
    approximates it. Do not average `trajectory` for it: a path stops when a type takes over, so
    an average over those that go on is biased.

    Parameters
    ----------
    model : Model
        The population, with or without mutation.
    x0 : array_like, dict or pandas.Series, optional
        The start, as for `absorption`.
    t_max : float, default 500
        The last time, in generations.
    points : int, default 101
        How many evenly spaced times are reported, from 0 on.
    method : str, default "auto"
        "exact" iterates the master equation, and has no sampling error. "leap", "ibs", "sde" and
        "euler" are the samplers of `trajectory`. "auto" takes "exact" where that needs about two
        seconds or less, and else "leap"; with `dt` it takes "leap".
    runs : int, default 1000
        The size of a sampler's sample. The memory does not grow with it.
    dt, seed, threads, progress
        As for `absorption`.

    Returns
    -------
    Ensemble
        With `mean`, `std`, `fixed` and `survival` against `t`, their errors, and the distribution.

    Raises
    ------
    Refusal
        If "exact" would not fit in memory, or would take more than ten minutes.

    Warns
    -----
    ResultWarning
        If a sampler or its step does not suit the model.

    See Also
    --------
    absorption, stationary : What becomes of the population in the end.

    Notes
    -----
    The errors of "leap" leave out the bias of its steps. In a fast transient that can reach 2 % of
    a standard deviation, and 0.004 in `survival`. The probabilities of "exact" keep their digits
    down to about 1e-100.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901.

    Examples
    --------
    >>> model = rn.Model(rn.rock_scissors_paper(s=1.4), rn.LocalUpdate(0.1), N=100)
    >>> result = rn.ensemble(model, [20, 20, 60], t_max=60)
    >>> result.mean[-1].round(2), result.survival[-1].round(2).item()
    (array([0.63, 0.34, 0.03]), 0.22)
    """
    t = np.linspace(
        0, checks.positive("t_max", t_max, 1e15), checks.whole("points", points, 2, 10**6)
    )
    runs, seed = checks.whole("runs", runs, 2, 10**9), whole_seed(seed)
    parallel.thread_count(threads)

    def ask(name: str) -> Ensemble:
        chosen = method_for("ensemble", name)
        x = start(model, x0, name)
        result = partial(Ensemble, model=model, method=name, x0=x, t=t)
        if isinstance(chosen, Solver):
            refuse_dt(chosen, dt)
            assert chosen.ensemble is not None
            most = Cost(AUTO.seconds, AUTO.memory) if method == "auto" else None
            solve = partial(chosen.ensemble, model, x, t, most)
            return result(**parallel.gather([solve], 1, progress)[0]._asdict())
        found, step = sample_evolution(model, chosen, dt, x, t, runs, seed, threads, progress)
        return result(**found._asdict(), runs=runs, seed=seed, dt=step)

    answer = partial(answer_by, method, "ensemble", model, x0, ask, lambda found: False, (dt,))
    with advice.in_refusals("ensemble", model, x0, failed=method):
        return with_warnings(answer)
