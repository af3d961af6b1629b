"""How long it takes until a type's frequency first falls or rises to a threshold."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..methods.choice import method_for
from ..methods.declaration import Solver
from ..methods.passage import Passage
from ..methods.sampling.passing_runs import PassingRuns
from ..methods.sampling.seeds import Seed, whole_seed
from ..model.inputs import checks, labelled
from ..model.model import Model
from ..runtime import control, parallel
from ..runtime.refusals import Refusal
from . import advice
from .absorption import Absorption, is_rough, refuse_t_max, sampled_in_parallel
from .choice import answer_by
from .model_check import check_model
from .result import warn_of_overflow, with_warnings
from .start import start


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FirstPassage(Absorption):
    """Which type first meets its threshold and when, as `first_passage` returns it.

    Attributes
    ----------
    probability : numpy.ndarray, (d,)
        The probability that each type is the first to meet its threshold. They sum to less than
        one if it may be that none ever does.
    time : float
        The mean generations until one has; inf if it may be that none ever does.
    conditional_time : numpy.ndarray, (d,)
        The mean time given that this type is the first; NaN if it never was.
    probability_error, time_error, conditional_time_error
        A sampler's standard errors, or a solver's estimate of its error.
    log_probability, log_time, log_conditional_time, and their errors
        Their natural logarithms, as in `Absorption`.
    below, above : numpy.ndarray, (d,), or None
        The thresholds that were asked for, with NaN for the types that have none. `thresholds`
        is whichever of the two was given.
    runs, unfinished, model, method, x0, seed, dt, t_max, warnings
        As in `Absorption`.

    Examples
    --------
    >>> model = rn.Model(rn.catalogue["neutral drift"], N=100)
    >>> result = rn.first_passage(model, [10, 45, 45], above={"A": 0.5})
    >>> result.probability.round(6), result.time, result.above
    (array([0.2, 0. , 0. ]), inf, array([0.5, nan, nan]))
    """

    below: np.ndarray | None = None
    above: np.ndarray | None = None

    @property
    def thresholds(self) -> np.ndarray:
        """Whichever of `below` and `above` was given."""
        return np.asarray(self.below if self.above is None else self.above)

    def _rows(self) -> list[list[str]]:
        _, *by_type, every = super()._rows()
        sign = "≤" if self.above is None else "≥"
        rows = [
            [f"{label} {sign} {threshold:g}", *numbers]
            for (label, *numbers), threshold in zip(by_type, self.thresholds, strict=True)
            if not np.isnan(threshold)
        ]
        return [["first", "probability", "generations"], *rows, every]


def first_passage(
    model: Model,
    x0: Any = None,
    *,
    below: Any = None,
    above: Any = None,
    method: str = "auto",
    runs: int = 10_000,
    t_max: float | None = None,
    seed: Seed = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> FirstPassage:
    """The mean time until a type's frequency first falls or rises to a threshold, and which type's.

    That is the first extinction for ``below=0``, or the switch to another equilibrium for a
    threshold near it. The probabilities and the time solve the equations of `absorption`, in which
    the states that meet a threshold are the absorbing ones.

    Parameters
    ----------
    model : Model
        The population, with or without mutation.
    x0 : array_like, dict or pandas.Series, optional
        The start, as for `absorption`. If it meets a threshold already, the time is 0, and all
        types that meet theirs share the probability equally. Later there can be no such tie.
    below, above : float, or dict or pandas.Series of float
        Give one of them. The passage ends when a type's frequency is at most `below`, or at least
        `above`. A number from 0 to 1 holds for every type; ``{name: number}`` only for those named.
        A threshold between two counts is met by the first count beyond it.
    method : str, default "auto"
        "auto" takes a solver where one is quick and accurate, and else "leap". "exact" solves the
        master equation, for a population whose states fit in memory. "pde" finds the first
        extinction of two or three types without mutation, for a large N too. "ibs" simulates every
        single event. "leap" takes long steps, and single events near a threshold.
    runs, t_max, seed, threads, progress
        As for `absorption`.

    Returns
    -------
    FirstPassage
        With `probability`, `time` and `conditional_time`, their logarithms, and an error for each.

    Raises
    ------
    Refusal
        If a solver cannot vouch for its answer, or if without `t_max` a run outlasts both 10⁶ and
        100 N generations.

    Warns
    -----
    ResultWarning
        If the result may be off by more than its errors.

    See Also
    --------
    absorption : Until only one type is left.
    quasi_stationary : Where the population is until the first extinction.

    Notes
    -----
    The times by "leap" are within about 1 % of the exact ones.

    A sample can miss runs that are rare but very long. So a sampler warns if it finds a place that
    holds runs for far longer than the sample's took, unless "exact" quickly confirms the sample.
    The warning does not say that such runs matter, and a place with a very small basin can be
    missed.

    Examples
    --------
    The first extinction in the paper's game:

    >>> result = rn.first_passage(rn.Model(rn.rock_scissors_paper(s=1.4), N=60), below=0)
    >>> result.probability.round(3), round(result.time, 1)
    (array([0.095, 0.186, 0.719]), 26.7)

    How long hare hunters take to switch to the stag:

    >>> model = rn.Model(rn.catalogue["stag hunt"], rn.Fermi(w=1), N=50, mu=0.01)
    >>> f"{rn.first_passage(model, {'Hare': 1}, above={'Stag': 0.9}).time:.3g}"
    '8.06e+19'
    """
    with control.scope():  # its warnings come with the start
        check_model(model)
    if (below is None) == (above is None):
        raise ValueError(
            "give either below or above, such as below=0 for the first extinction or "
            f"above={{{model.game.labels[0]!r}: 0.9}}"
        )
    side, given = ("below", below) if above is None else ("above", above)
    thresholds = _thresholds(side, given, model)
    passage = Passage.of(model.N, thresholds, rising=side == "above")
    question, seed = passage.question(model), whole_seed(seed)
    runs = checks.whole("runs", runs, 1, 10**10)
    t_max = None if t_max is None else checks.positive("t_max", t_max, 1e30)
    parallel.thread_count(threads)

    def ask(name: str) -> FirstPassage:
        chosen = method_for("first_extinction", name)
        x, more = start(model, x0, name), dict[str, Any]({side: thresholds})
        if isinstance(chosen, Solver):
            refuse_t_max(chosen, t_max)
        if not chosen.answers(question):
            raise Refusal(
                f"method={name!r} finds only the first extinction: below=0 with mu = 0, under a "
                "rule that brings no type back"
            )
        found = passage.decided(model, x)
        if found is None and isinstance(chosen, Solver):
            solve = partial(chosen.solve, question, model, x, passage)
            found = parallel.gather([solve], 1, progress)[0]
            warn_of_overflow(
                [found.time, *found.conditional_time], [found.log_time, *found.log_conditional_time]
            )
        elif found is None and not isinstance(chosen, Solver):
            job = PassingRuns.of(model, chosen, x, passage, runs=runs, t_max=t_max, seed=seed)
            tallies = sampled_in_parallel(job, threads, progress)
            with advice.in_warnings(question, model, x, name):
                found, more["unfinished"] = job.summarise(tallies)
            more |= {"seed": seed, "dt": job.scheme.dt, "runs": runs, "t_max": t_max}
        assert found is not None
        return FirstPassage(model=model, method=name, x0=x, **found._asdict(), **more)

    answer = partial(answer_by, method, question, model, x0, ask, is_rough, (t_max,))
    with advice.in_refusals(question, model, x0, failed=method, passage=passage):
        return with_warnings(answer)


def _thresholds(name: str, value: Any, model: Model) -> np.ndarray:
    """One for each type; NaN for none."""
    labels = model.game.labels
    if not hasattr(value, "items"):
        if np.ndim(value) or isinstance(value, str):
            raise TypeError(
                f"{name} must be one frequency for all types, or frequencies by name, as in "
                f"{{{labels[0]!r}: 0.5}}, not {value!r:.80}"
            )
        return np.full(len(labels), checks.real(name, value, 0, 1))
    checked = {key: checks.real(f"{name}[{key!r}]", each, 0, 1) for key, each in value.items()}
    if not checked:
        raise ValueError(f"{name} must name at least one type")
    for key in checked:
        if isinstance(key, str) and key not in labels:
            raise ValueError(f"the game has no type {key!r}. {checks.suggestion(key, labels)}")
    return np.array(labelled.in_order(checked, labels, name, absent=np.nan))
