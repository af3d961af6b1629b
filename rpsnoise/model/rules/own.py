"""The rules that call a user's own function."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from ..games.payoff_range import PayoffRange, probes
from ..inputs import checks
from ..inputs.aliases import Numbers, Row, Rows
from ..inputs.parameters import Parameters, changed_parameters, checked_parameters
from ..user.changes import Calls, Watch, gamma_calls, spread_states, transition_calls
from ..user.functions import (
    UserFunction,
    call_gamma,
    call_transitions,
    check_arguments,
    with_values,
)
from .base import Bounds, Parameter, Rule, RuleData


class _OwnRule(Rule):
    """A user's function, and the values of its parameters."""

    title = "Your rule"
    watch: Watch
    _values: tuple[tuple[str, float], ...]
    _argument: ClassVar[str]
    """The name under which the rule takes the function."""
    _passed: ClassVar[tuple[str, ...]]
    """What the function is called with, before its parameters."""

    def _adopt(self, function: Any, parameters: Parameters | None, calls: Calls) -> None:
        user, values = UserFunction(self._argument, function), checked_parameters(parameters)
        check_arguments(user, self._passed, values, "rule")
        self.__setstate__((Watch(user, calls, values), values))

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        return {}  # each value is checked when it is computed

    @property
    def user_function(self) -> Callable[..., Any]:
        return self.watch.user.function

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self._values)

    @property
    def declarations(self) -> dict[str, Parameter]:
        return dict.fromkeys(self.parameters, Parameter("", checks.real))

    def replace(self, /, **changes: Any) -> Self:
        rule, old = copy.copy(self), self.parameters
        if self._argument in changes.keys() - old.keys():
            rule = type(self)(changes.pop(self._argument), old)  # type: ignore[call-arg]
        rule.__setstate__((rule.watch, changed_parameters(old, changes, "rule")))
        return rule

    def __getstate__(self) -> tuple[Watch, Parameters]:
        return self.watch, self.parameters

    def __setstate__(self, state: tuple[Watch, Parameters] | Watch | UserFunction) -> None:
        if isinstance(state, UserFunction):  # as release 1.0 stored it
            state = Watch(state, gamma_calls())
        watch, values = state if isinstance(state, tuple) else (state, {})  # and 1.1
        vars(self).update({self._argument: watch.user.function}, watch=watch)
        vars(self)["_values"] = tuple(values.items())

    @property
    def name(self) -> str:
        return f"{type(self).__name__}({self.watch.user})"

    def __repr__(self) -> str:
        return f"{self.name[:-1]}, parameters={self.parameters})" if self._values else self.name


@dataclass(frozen=True, init=False, repr=False)
class PairwiseRule(_OwnRule):
    """A pairwise comparison with your own probability of copying.

    Parameters
    ----------
    gamma : callable
        `gamma(model_payoff, focal_payoff, **parameters)` returns the probability, from 0 to 1,
        that the focal individual copies its role model. Numba compiles it if it can. Otherwise it
        runs in Python, which is slow, and a warning says why.
    parameters : dict of str to float, optional
        Further arguments of `gamma`, by name. `replace`, `Model.grid` and the pages know them.

    Raises
    ------
    TypeError
        If `gamma` is no function, or does not take these parameters. A value outside [0, 1] is a
        ValueError where it is met.

    Examples
    --------
    >>> rule = rn.PairwiseRule(lambda model, focal, c: c * max(model - focal, 0.0), {"c": 1})
    >>> rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rule).replace(c=0.5).drift([0.5, 0.5])
    array([ 0.125, -0.125])
    """

    gamma: Callable[..., float]
    _values: tuple[tuple[str, float], ...] = field(init=False)

    pairwise = True
    _argument, _passed = "gamma", ("model_payoff", "focal_payoff")

    def __init__(self, gamma: Callable[..., float], parameters: Parameters | None = None) -> None:
        self._adopt(gamma, parameters, gamma_calls())

    @staticmethod
    def formula(rule: RuleData, model: Row, focal: Row, meet: Row) -> Row:
        return call_gamma(rule.function, model, focal, meet)


@dataclass(frozen=True, init=False, repr=False)
class TransitionRule(_OwnRule):
    """Any process in which one individual at a time changes its type, by your own T.

    Mutation comes on top: the model has (1 − μ) T[k, j] + μ x_k M[k, j]. A `Model` tries the
    function on the faces of the simplex, to see whether it brings absent types back. If it does,
    there is a stationary state even without mutation; if not, there are absorption and fixation.

    Parameters
    ----------
    function : callable
        `function(x, payoffs, **parameters)` takes two arrays, the frequencies and `Model.payoffs`.
        It returns the array T, (d, d): the probability that in one step a type k becomes a type j.
        The diagonal is ignored. The rest must be at least 0, have a sum of at most 1, and be 0 in
        the row of an absent type. Numba compiles it if it can. Otherwise it runs in Python, which
        is slow, and a warning says why.
    parameters : dict of str to float, optional
        Further arguments of `function`, by name. `replace`, `Model.grid` and the pages know them.

    Raises
    ------
    TypeError
        If `function` is no function, or does not take these parameters. A T that is no
        probability is a ValueError where it is met, which names the state and the entry.

    Notes
    -----
    The function must depend on its arguments alone, since "ibs" remembers its values. It is watched
    like that of a `FunctionGame`. Each array that it creates costs time, so loops that fill one
    array are quickest.

    If it brings a type back only at states that were not tried, a method that meets such a state
    raises an error. A rule that brings back some types is taken to bring back all. So `absorption`
    refuses it even if it has absorbing states; `first_passage` and `ensemble` answer there.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901.

    Examples
    --------
    Those who earn less than they aspire to tend to switch, to any other type:

    >>> def aspiration(x, payoffs, w, level):
    ...     switching = x / (1 + np.exp(w * (payoffs - level)))
    ...     return np.outer(switching, np.ones(len(x))) / (len(x) - 1)
    >>> rule = rn.TransitionRule(aspiration, {"w": 2, "level": 1})
    >>> rn.Model(rn.MatrixGame([[1, 1], [0, 0]]), rule).drift([1, 0])
    array([-0.5,  0.5])
    """

    function: Callable[..., Numbers]
    _values: tuple[tuple[str, float], ...] = field(init=False)

    pairwise, revises = False, True
    _argument, _passed = "function", ("x", "payoffs")

    def __init__(
        self, function: Callable[..., Numbers], parameters: Parameters | None = None
    ) -> None:
        self._adopt(function, parameters, [])  # it can be tried only once the types are known

    @staticmethod
    def formula(rule: RuleData, x: Rows, payoffs: Rows, out: Rows) -> None:
        call_transitions(rule.function, x, payoffs, out)

    def meet(self, d: int) -> None:
        self.watch.try_also(transition_calls(d))

    def newcomers(self, payoffs: PayoffRange) -> float | None:
        d = payoffs.game.n_types
        on_facets = spread_states(math.ceil(120 / d), d) * (1 - np.eye(d))[:, None]
        x = np.vstack([probes(d).T[: max(d, 20_000 // d**2)], *on_facets])
        x = (x / x.sum(axis=1, keepdims=True))[~x.all(axis=1)].T
        earned, per_head = payoffs.game.column_payoffs(x, payoffs.own_share), np.empty((d * d, 1))
        arising, function = [], with_values(self.function, self.parameters)
        for state, own in zip(x.T[:, :, None], earned.T[:, :, None], strict=True):
            call_transitions(function, state, own, per_head)
            arising.append(per_head.reshape(d, d)[:, state[:, 0] == 0].sum())
        return float(min(arising[:d])) if any(arising) else None  # the corners come first
