"""A population, and its transition probabilities, drift, diffusion and noise."""

import dataclasses
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from . import rates
from .arising import Arising, mutation_matrix
from .games.kinds import Game
from .games.mean_payoffs import FUNCTION
from .games.payoff_range import PayoffRange, payoff_scale, probes
from .inputs import checks, labelled
from .inputs.aliases import Numbers
from .plottable import Plottable
from .rules import built_in, transitions
from .rules.base import ALL_COPYING, Rule, RuleData, check_range
from .settings import by_owner
from .user.functions import with_values

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_DEFAULT_RULE = built_in.LocalUpdate()
_LARGEST_GRID = 10**6
_USUAL_COPYING = 2.0
"""Where a user's rule may both copy and invent, T[k, j] counts as copying up to this many times
x_k x_j. That matters only to long steps while j is rare, and then one of the two is far larger."""


@dataclass(frozen=True)
class Model(Plottable):
    """A population: N individuals who play a game, change their type by a rule, and mutate.

    In one step at most one individual changes its type, from k to j with the probability T[k, j].
    A generation is N steps, and every time is in generations. With a rule that compares pairs,
    T[k, j] = (1 − μ) x_k x_j γ + μ x_k M[k, j]. With birth and death, where a parent is of type i
    with the probability b_i, T[k, j] = x_k ((1 − μ) b_j + μ Σ_i b_i M[i, j]).
    Any other rule has T[k, j] = (1 − μ) T₀[k, j] + μ x_k M[k, j]. The rule gives γ, b or T₀.

    A model is immutable and can be pickled. Its arguments are also its attributes. Its other
    attributes, marked "For the methods", are internal.

    Parameters
    ----------
    game : Game
        What each type earns.
    rule : Rule, default LocalUpdate(w=0.1)
        How payoffs turn into changes of type.
    N : int, default 1000
        The number of individuals, at least 2. It must be whole but for rounding, as 1e4 is.
    mu : float, default 0
        The probability μ of a mutation in a step.
    self_interaction : bool, default True
        True is the paper's convention. With False, as in EGTtools and Nashpy, an individual neither
        plays against nor copies itself. Under birth and death, an offspring can still replace any
        of the N.
    mutation : array_like of shape (d, d), dict or DataFrame, optional
        M[i, j] is the probability that a mutant of type i becomes a type j. Rows sum to one, and
        the diagonal may be positive. By default all other types are equally likely. In a dict
        {row: {column: probability}}, a column that is left out is 0, and `...` is the rest. Every
        row must be given. The identity matrix counts as no mutation, but unless the rule is one of
        birth and death, its idle steps slow everything by the factor 1 − μ.

    Raises
    ------
    ValueError
        If the rule would give something other than probabilities in this game. The message names
        the largest w, or the smallest baseline, that would do.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901.

    Examples
    --------
    >>> model = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(w=1), N=100)
    >>> model.drift({"Hawk": 0.1, "Dove": 0.9}).round(4)
    array([ 0.0303, -0.0303])
    """

    game: Game
    rule: Rule = _DEFAULT_RULE
    N: int = 1000
    mu: float = 0.0
    self_interaction: bool = True
    mutation: Numbers = None

    def __post_init__(self) -> None:
        _check_kinds(self.game, self.rule)
        if not isinstance(self.self_interaction, bool | np.bool_):
            raise TypeError(
                f"self_interaction must be True or False, not {self.self_interaction!r}"
            )
        vars(self).update(
            N=checks.whole("N", self.N, 2),
            mu=checks.real("mu", self.mu, 0, 1),
            self_interaction=bool(self.self_interaction),
            mutation=mutation_matrix(self.mutation, self.game.labels),
        )
        if not self.self_interaction and (size := self.game.data.group_size) > self.N:
            raise ValueError(
                f"N = {self.N} cannot fill a group without self-interaction: N must be at least "
                f"{size}"
            )
        transitions.kind_of(self.rule)
        check_range(self.rule, self.payoff_range)
        if self.calls_user_function:
            self.rule.meet(d := self.game.n_types)
            # A user's function has no known range, so try it now at states all over the simplex.
            rates.rates(self, probes(d).T[-max(2, 20_000 // d**2) :])

    def __repr__(self) -> str:
        settings = self.__getstate__()
        if self.mutation is None:
            del settings["mutation"]
        return f"Model({', '.join(f'{name}={value!r}' for name, value in settings.items())})"

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def replace(self, /, **changes: Any) -> "Model":
        """A copy with some settings changed.

        Parameters
        ----------
        **changes
            New values for the model's own arguments, for the parameters of its game or rule, or
            for a `group_size`. If the game and the rule both have a parameter w, call them
            "game.w" and "rule.w", as in `replace(**{"game.w": 2})`.

        Returns
        -------
        Model

        Raises
        ------
        TypeError
            If the model has no setting of that name.
        ValueError
            If a name could mean the game's parameter or the rule's, or the new model is invalid.

        Examples
        --------
        >>> model = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi()).replace(C=4, w=0.5, N=100)
        >>> model.game.parameters, model.rule, model.N
        ({'V': 2, 'C': 4}, Fermi(w=0.5), 100)
        """
        own = {name: changes.pop(name) for name in self.__getstate__() if name in changes}
        game, rule = own.pop("game", self.game), own.pop("rule", self.rule)
        _check_kinds(game, rule)
        if self.mutation is not None and _reordered(game.labels, self.game.labels):
            own.setdefault("mutation", dict(zip(self.game.labels, self.mutation, strict=True)))
        new = by_owner(changes, game, rule)
        rule = rule.replace(**new.rule) if new.rule else rule
        return dataclasses.replace(self, game=game.replace(**new.game), rule=rule, **own)

    def grid(self, /, **values: Any) -> list["Model"]:
        """The models for all combinations of some settings, ready for `sweep`.

        Parameters
        ----------
        **values : iterable
            The values of each setting, under any name that `replace` takes. A single number, game
            or rule counts as a list of one.

        Returns
        -------
        list of Model
            The last name varies fastest.

        Raises
        ------
        TypeError, ValueError
            As for `replace`, naming the combination at fault.

        Examples
        --------
        >>> models = rn.Model(rn.catalogue["hawk-dove"]).grid(N=[100, 1000], C=[3, 4, 6])
        >>> [(model.N, model.game.parameters["C"]) for model in models]
        [(100, 3), (100, 4), (100, 6), (1000, 3), (1000, 4), (1000, 6)]
        """
        axes = [_axis(name, given) for name, given in values.items()]
        if math.prod(map(len, axes)) > _LARGEST_GRID:
            raise ValueError(f"a grid may have {_LARGEST_GRID:,} models, and this one has more")
        models = []
        for combination in itertools.product(*axes):
            changes = dict(zip(values, combination, strict=True))
            try:
                models.append(self.replace(**changes))
            except ValueError as error:
                place = ", ".join(f"{name} = {value!s:.60}" for name, value in changes.items())
                raise ValueError(f"at {place}: {error}") from error
        return models

    @property
    def own_share(self) -> float:
        """For the methods: the share of the population that a player leaves out, 1/N or 0."""
        return 0.0 if self.self_interaction else 1 / self.N

    @property
    def payoff_range(self) -> PayoffRange:
        """For the methods: the extreme payoffs, which bound the rule's parameters."""
        return PayoffRange(self.game, self.own_share)

    @property
    def calls_user_function(self) -> bool:
        """For the methods: whether the rates call Python code, whose variables may change."""
        return self.rule.user_function is not None or self.game.data.kind == FUNCTION

    @cached_property
    def arising(self) -> Arising:
        """For the methods: which types can arise where they are absent."""
        newcomers = self.rule.newcomers(self.payoff_range)
        return Arising(self.mu, self.mutation, self.game.n_types, self.N, newcomers)

    @cached_property
    def rule_data(self) -> RuleData:
        """For the methods: the rule and the mutation as plain numbers."""
        rule, game, d = self.rule, self.game, self.game.n_types
        first, second = map(float, [*rule.parameters.values(), 0, 0][:2])
        terms_in_a_payoff = d + game.data.group_size + 2
        matrix = np.zeros((0, 0)) if self.mutation is None else np.array(self.mutation)
        mu = self.arising.mu
        # A mutant that keeps its type has missed a chance to copy, but is an ordinary offspring.
        no_mutation = 1 - (mu if rule.birth_death else self.mu)
        no_mutation /= 1 - self.own_share * rule.pairwise
        function, invents = rule.user_function, self.arising.rule_has_newcomers
        by_reviser = rule.revises and (function is not None or not self.self_interaction)
        return RuleData(
            kind=transitions.kind_of(rule),
            pairwise=rule.pairwise,
            revises=rule.revises,
            constant_sum=rule.constant_sum or 0.0,
            linear_slope=np.nan if rule.linear_slope is None else rule.linear_slope,
            first=first,
            second=second,
            tie=terms_in_a_payoff * 2.0**-51 * payoff_scale(game),
            function=None if function is None else with_values(function, rule.parameters),
            stride=d * by_reviser,
            most_copying=_USUAL_COPYING * rule.copies if invents else ALL_COPYING,
            any_type=self.arising.any_type,
            no_mutation=no_mutation,
            mutation_to_each=mu / (d - 1),
            mutation=mu * matrix,
        )

    def payoffs(self, x: Numbers) -> np.ndarray:
        """The mean payoff π of each type, under this model's convention of self-interaction.

        Parameters
        ----------
        x : array_like of shape (..., d), dict, Series or DataFrame
            The frequencies of one state or of many. Labelled input is read by its labels. A type
            that is left out is absent, ``...`` stands for the rest, and a DataFrame has a column
            for each type. A sum within 2 % of one is rescaled.

        Returns
        -------
        ndarray of shape (..., d)

        Examples
        --------
        >>> model = rn.Model(rn.catalogue["hawk-dove"], N=2, self_interaction=False)
        >>> model.payoffs([0.5, 0.5])
        array([2., 0.])
        """
        return rates.payoffs(self, labelled.states(x, self.game.labels))

    def rates(self, x: Numbers) -> np.ndarray:
        """T[k, j]: the probability that in one step a type k becomes a type j; 0 for k = j.

        `x` is the frequencies of one state or of many, as for `payoffs`.

        Returns
        -------
        ndarray of shape (..., d, d)

        Examples
        --------
        >>> model = rn.Model(rn.catalogue["hawk-dove"], N=100)
        >>> model.rates([0.5, 0.5])
        array([[0.    , 0.1375],
               [0.1125, 0.    ]])
        """
        return rates.rates(self, labelled.states(x, self.game.labels))

    def drift(self, x: Numbers) -> np.ndarray:
        """The mean change of x per generation, A_k = Σ_j (T[j, k] − T[k, j]).

        This is the gradient of selection, with mutation. It is not genetic drift: see `noise`.

        `x` is the frequencies of one state or of many, as for `payoffs`.

        Returns
        -------
        ndarray of shape (..., d)

        Examples
        --------
        >>> model = rn.Model(rn.catalogue["hawk-dove"], N=100)
        >>> model.drift([0.5, 0.5])
        array([-0.025,  0.025])
        """
        return rates.drift(self, labelled.states(x, self.game.labels))

    def diffusion(self, x: Numbers) -> np.ndarray:
        """The covariance B, per generation, of the changes of the first d − 1 frequencies.

        B[j, k] = −(T[j, k] + T[k, j])/N, and B[j, j] = Σ_l (T[j, l] + T[l, j])/N.

        `x` is the frequencies of one state or of many, as for `payoffs`.

        Returns
        -------
        ndarray of shape (..., d − 1, d − 1)

        Examples
        --------
        >>> model = rn.Model(rn.catalogue["hawk-dove"], N=100)
        >>> model.diffusion([0.5, 0.5])
        array([[0.0025]])
        """
        return rates.diffusion(self, labelled.states(x, self.game.labels))[..., :-1, :-1]

    def noise(self, x: Numbers) -> np.ndarray:
        """The symmetric square root C of `diffusion`: the Langevin equation is dx = A dt + C dW.

        `x` is the frequencies of one state or of many, as for `payoffs`.

        Returns
        -------
        ndarray of shape (..., d − 1, d − 1)

        Examples
        --------
        >>> model = rn.Model(rn.catalogue["hawk-dove"], N=100)
        >>> model.noise([0.5, 0.5])
        array([[0.05]])
        """
        return rates.noise(self, labelled.states(x, self.game.labels))

    def transition_matrix(self) -> tuple[np.ndarray, "csr_array"]:
        """The Markov chain itself: all its states, and the probabilities of one step.

        Returns
        -------
        counts : ndarray of int, (n, d)
            Every way to split the N individuals among the types, in lexicographic order.
        P : scipy.sparse.csr_array, (n, n)
            P[a, b] is the probability that one step leads from counts[a] to counts[b]. Each row
            sums to one. A generation is N steps.

        Raises
        ------
        Refusal
            If the matrix does not fit in the free memory.

        Examples
        --------
        >>> counts, P = rn.Model(rn.catalogue["hawk-dove"], N=2).transition_matrix()
        >>> counts.tolist(), P.toarray()[1]
        ([[0, 2], [1, 1], [2, 0]], array([0.1375, 0.75  , 0.1125]))
        """
        from ..methods.master_equation.stepping import one_step

        return one_step(self, np.arange(self.game.n_types))


def _check_kinds(game: object, rule: object) -> None:
    if not isinstance(game, Game):
        raise TypeError(f"game must be a game, such as MatrixGame(matrix), not {game!r}")
    if not isinstance(rule, Rule):
        raise TypeError(f"rule must be a rule, such as Fermi(w=1.0), not {rule!r}")


def _reordered(labels: tuple[str, ...], others: tuple[str, ...]) -> bool:
    """Whether these are the same types in another order."""
    return labels != others and set(labels) == set(others)


def _axis(name: str, values: Any) -> list[Any]:
    """The values that one setting takes in a grid."""
    if isinstance(values, str | Mapping) or not np.iterable(values):
        return [values]
    axis = list(itertools.islice(values, _LARGEST_GRID + 1))
    if not axis:
        raise ValueError(f"{name} must have at least one value")
    return axis
