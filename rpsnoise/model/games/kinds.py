"""The kinds of game: a matrix, a game in groups, and a function of the frequencies."""

import pickle
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from ..inputs import checks, labelled
from ..inputs.aliases import Numbers
from ..inputs.parameters import Parameters, changed_parameters, checked_parameters
from ..user.changes import Watch, watch_group, watch_payoffs
from ..user.functions import PayoffFunction, UserFunction, check_arguments, runnable
from . import groups
from .cells import MOST_TYPES, Cells, payoff_matrix, read_cells
from .mean_payoffs import FUNCTION, MATRIX, GameData, payoffs, prospects

_NO_POWERS = np.zeros((0, 0), np.int64)


class Game:
    """The common type of all games, for annotations and `isinstance`.

    A game says what each type earns in a population. It is immutable. Make one with `MatrixGame`,
    `GroupGame`, `FunctionGame` or `repeated_game`, or take one from `catalogue`. Two games are
    equal if they have the same payoffs and labels, however these were written.

    Attributes
    ----------
    labels : tuple of str
        The names of the types.
    n_types : int
        Their number, d.
    parameters : dict of str to float
        The game's named parameters. `replace` changes them. There may be 100. None may be called N,
        mu, game, rule, self_interaction, mutation or group_size, which `Model.replace` gives
        another meaning.

    Examples
    --------
    >>> game = rn.catalogue["hawk-dove"]
    >>> isinstance(game, rn.Game), game.labels, game.parameters
    (True, ('Hawk', 'Dove'), {'V': 2, 'C': 6})
    """

    labels: tuple[str, ...]
    n_types: int
    _data: GameData
    _parameters: Parameters = MappingProxyType({})  # for games that release 1.0 pickled

    def __init__(self, n_types: int, labels: Sequence[str] | None, **fields: Any) -> None:
        vars(self).update(n_types=n_types, labels=_labels(labels, n_types), **fields)

    @property
    def parameters(self) -> dict[str, float]:
        """The game's named parameters, in a new dict."""
        return dict(self._parameters)

    def replace(self, /, **changes: float) -> Self:
        """The same game with other values of some parameters.

        Parameters
        ----------
        **changes : float
            New values, by name. A `GroupGame` also takes `group_size`.

        Returns
        -------
        Game
            A new game of the same kind.

        Raises
        ------
        TypeError
            If the game has no parameter of that name.
        ValueError
            If a payoff is no finite number at the new values.

        Examples
        --------
        >>> rn.catalogue["hawk-dove"].replace(C=4).matrix
        array([[-1.,  2.],
               [ 0.,  1.]])
        """
        return self._with(changed_parameters(self._parameters, changes)) if changes else self

    def payoffs(self, x: Numbers) -> np.ndarray:
        """The mean payoff of each type in an infinite population.

        Parameters
        ----------
        x : array_like of shape (..., d), dict, Series or DataFrame
            The frequencies of one state or of many. Labelled input is read by its labels.

        Returns
        -------
        ndarray of shape (..., d)

        Examples
        --------
        >>> rn.catalogue["hawk-dove"].payoffs({"Hawk": 0.25, "Dove": ...})
        array([1.  , 0.75])
        """
        x = labelled.states(x, self.labels)
        return self.column_payoffs(x.reshape(-1, self.n_types).T, 0.0).T.reshape(x.shape)

    @property
    def data(self) -> GameData:
        """For the methods: the game as plain numbers."""
        return self._data

    def column_payoffs(self, x: np.ndarray, own: float) -> np.ndarray:
        """For the methods: the payoffs at the columns of x, leaving out the share `own`."""
        return self._in_pieces(payoffs, x, own, np.empty(x.shape))

    def column_prospects(self, x: np.ndarray, own: float) -> np.ndarray:
        """For the methods: d² rows, with what each type would earn as each other type."""
        return self._in_pieces(prospects, x, own, np.empty((len(x) ** 2, x.shape[1])))

    def _in_pieces(
        self, formula: Callable[..., None], x: np.ndarray, own: float, out: np.ndarray
    ) -> np.ndarray:
        data = self._data
        # Large groups need much scratch space for each state, so the states go in pieces.
        piece = max(1, 2**21 // (data.work_rows + data.powers.size + 1))
        for first in range(0, x.shape[1], piece):
            part = x[:, first : first + piece]
            work = np.empty((data.work_rows, part.shape[1]))
            formula(data, part, own, out[:, first : first + piece], work)
        return out

    def _with(self, parameters: Parameters) -> Self:
        """The same game with new, checked values for all its parameters."""
        raise NotImplementedError

    def _copy(self, **fields: Any) -> Self:
        game = object.__new__(type(self))
        vars(game).update(vars(self), **fields)
        return game

    def _key(self) -> Hashable:
        return self._data.kind, self._data.group_size, self.labels, self._data.table.tobytes()

    def _repr(self, name: str, arguments: str) -> str:
        if self.labels != _labels(None, self.n_types):
            arguments += f", labels={list(self.labels)}"
        if self._parameters:
            arguments += f", parameters={self._parameters}"
        return f"{name}({arguments})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Game) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a game is immutable; use replace, or a new game, to change {name}")


class MatrixGame(Game):
    r"""A game between two players, given by its payoff matrix A.

    Type i earns A[i, j] against type j. In a population of frequencies x, its mean payoff is
    π_i = Σ_j A[i, j] x_j.

    Parameters
    ----------
    matrix : array_like of shape (d, d), dict or DataFrame
        The payoffs of the row's type, for 2 to 200 types. A cell is a number, or a formula in
        Python's or LaTeX's style: "b-c", "2b", r"\frac{1+s}{3}". Formulas are parsed as
        arithmetic, with sqrt, exp and log, and are never run as code. A DataFrame, or a dict
        {row: {column: payoff}}, is read by its labels. (`DataFrame.to_dict()` puts the columns
        first: give the frame itself.) No cell may be left out. Rows or columns that are just
        numbered 0, 1, 2, … stand for the types in order.
    labels : sequence of str, optional
        The names of the types. By default those of the matrix, or else "Type 1", "Type 2", ….
    parameters : dict of str to float, optional
        A value for each name in the formulas. The name of r"\beta" is "beta".

    Attributes
    ----------
    matrix : ndarray of shape (d, d)
        The payoffs as numbers, read-only.
    labels, n_types, parameters
        See `Game`.

    Raises
    ------
    ValueError
        If the matrix is not square, a cell is no finite number or formula, a parameter is missing
        or unused, or labels do not fit.

    Notes
    -----
    Letters that stand together are one name: "rc" means r times c only if `parameters` has r and c,
    and no rc. A formula may have 500 characters and 29 nested brackets.

    References
    ----------
    Hofbauer and Sigmund (1998), Evolutionary Games and Population Dynamics.

    Examples
    --------
    >>> game = rn.MatrixGame([["b-c", "-c"], ["b", 0]], ["C", "D"], {"b": 3, "c": 1})
    >>> game.replace(b=5).matrix
    array([[ 4., -1.],
           [ 5.,  0.]])
    >>> game == rn.MatrixGame({"C": {"C": 2, "D": -1}, "D": {"D": 0, "C": 3}})
    True
    """

    _cells: Cells | None = None

    def __init__(
        self,
        matrix: Numbers,
        labels: Sequence[str] | None = None,
        parameters: Parameters | None = None,
    ) -> None:
        labels = None if labels is None else _labels(labels)
        matrix, labels = labelled.table(matrix, labels, "matrix")
        parameters, cells = checked_parameters(parameters), read_cells(matrix)
        table = payoff_matrix(matrix, cells, parameters)
        super().__init__(
            len(table), labels, _data=_matrix_data(table), _cells=cells, _parameters=parameters
        )

    @property
    def matrix(self) -> np.ndarray:
        """The payoffs as numbers, read-only."""
        view = self._data.table.view()
        view.flags.writeable = False
        return view

    @property
    def cells(self) -> list[list[float | str]]:
        """For the pages: the matrix as it was written, with a text for each formula."""
        return self.matrix.tolist() if self._cells is None else [list(row) for row in self._cells]

    def _with(self, parameters: Parameters) -> Self:
        table = payoff_matrix(None, self._cells, parameters)
        return self._copy(_data=_matrix_data(table), _parameters=parameters)

    def __repr__(self) -> str:
        d = self.n_types
        return self._repr("MatrixGame", str(self.cells) if d <= 10 else f"<{d} × {d}>")


def _matrix_data(table: np.ndarray) -> GameData:
    return GameData(MATRIX, table, _NO_POWERS, group_size=2, function=None, work_rows=0)


class PaperGame(MatrixGame):
    """The paper's game, whose one parameter is also the attribute `s`."""

    def __init__(self, s: float) -> None:
        matrix = [[0, "s/2", -1], [-1, 0, "2+s"], ["(1+s)/3", -1, 0]]
        super().__init__(matrix, ("Rock", "Scissors", "Paper"), {"s": checks.real("s", s)})

    @property
    def s(self) -> float:
        """The paper's parameter."""
        return self._parameters["s"]

    def _with(self, parameters: Parameters) -> Self:
        return type(self)(parameters["s"])

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 1.0 stored s as an attribute, and no formulas.
        vars(self).update(vars(PaperGame(state["s"])) if "s" in state else state)

    def __repr__(self) -> str:
        return f"rock_scissors_paper(s={self.s!r})"


def rock_scissors_paper(s: float = 1.4) -> MatrixGame:
    """The game of the paper, in the order Rock, Scissors, Paper.

    Its matrix is [[0, s/2, −1], [−1, 0, 2 + s], [(1 + s)/3, −1, 0]].

    Parameters
    ----------
    s : float, default 1.4
        The fixed point (1/2, 1/3, 1/6) of the replicator equation attracts for s > 1, repels for
        s < 1, and is surrounded by closed orbits at s = 1.

    Returns
    -------
    MatrixGame
        With the parameter s, which is also its attribute `s`.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901.

    Examples
    --------
    >>> game = rn.rock_scissors_paper(s=2)
    >>> game.matrix[0], game.replace(s=0.8).s
    (array([ 0.,  1., -1.]), 0.8)
    """
    return PaperGame(s)


class GroupGame(Game):
    """A game that is played in groups, such as a public goods game.

    The mean payoff of type i is the mean of `payoff(i, others)` over groups whose other members
    are drawn from the population at random. They are drawn with replacement (the multinomial
    distribution), or in a `Model` with `self_interaction=False` without (the hypergeometric).

    Parameters
    ----------
    payoff : callable
        `payoff(focal, others, **parameters)` returns the payoff of a player of type number `focal`.
        `others` is an array that counts its co-players of each type, and sums to `group_size` − 1.
        The payoffs are tabulated when the game is made, so the function need not be fast. If a
        variable that it reads changes later, the game keeps its payoffs, and `replace` refuses.
    n_types : int
        The number of types, d.
    group_size : int
        The number of players in a group, from 2 to 500, the focal one included.
    labels : sequence of str, optional
        The names of the types.
    parameters : dict of str to float, optional
        Further arguments of `payoff`, by name.

    Attributes
    ----------
    group_size : int
    labels, n_types, parameters
        See `Game`.

    Raises
    ------
    ValueError
        If a payoff is no finite number, or there are more than 300,000 of them.
    TypeError
        If `payoff` does not take these parameters.

    References
    ----------
    Gokhale and Traulsen (2010), PNAS 107, 5500.

    Examples
    --------
    Cooperators (type 0) pay 1 into a pot, which is multiplied by r and shared by all:

    >>> def public_goods(focal, others, r):
    ...     pays = 1 if focal == 0 else 0
    ...     return r * (others[0] + pays) / (others.sum() + 1) - pays
    >>> game = rn.GroupGame(public_goods, 2, 5, ["C", "D"], parameters={"r": 3})
    >>> game.replace(r=2, group_size=4).payoffs([1, 0])
    array([1. , 1.5])
    """

    group_size: int
    _name: str
    _watch: Watch | bytes | None = None
    """The function; its pickle until `replace` needs it; or None if it could not be pickled."""
    _random: bool = False

    def __init__(
        self,
        payoff: Callable[..., float],
        n_types: int,
        group_size: int,
        labels: Sequence[str] | None = None,
        parameters: Parameters | None = None,
    ) -> None:
        user, parameters = UserFunction("payoff", payoff), checked_parameters(parameters)
        check_arguments(user, ("focal", "others"), parameters)
        d = checks.whole("n_types", n_types, 2, MOST_TYPES)
        n = checks.whole("group_size", group_size, 2, groups.LARGEST_GROUP)
        data = groups.tabulate(partial(runnable(payoff), **parameters), d, n)
        watch = watch_group(user, groups.make_ups(d, n), parameters)
        super().__init__(
            d,
            labels,
            group_size=n,
            _data=data,
            _name=repr(user),
            _parameters=parameters,
            _watch=watch,
            _random=watch.is_random(parameters),
        )

    @property
    def watch(self) -> Watch | None:
        """For the methods: the payoff function, unless it was lost in a pickle."""
        if isinstance(self._watch, bytes):
            try:
                vars(self)["_watch"] = pickle.loads(self._watch)
            except (ImportError, AttributeError):  # its module is not on this machine
                return None
        return self._watch if isinstance(self._watch, Watch) else None

    @property
    def is_random(self) -> bool:
        """For the methods: whether the table holds single draws of a random function."""
        return self._random

    def replace(self, /, **changes: float) -> Self:
        """See `Game.replace`. Also takes `group_size`."""
        if not changes:
            return self
        size = changes.pop("group_size", self.group_size)
        parameters = changed_parameters(self._parameters, changes)
        watch = self.watch
        if watch is None:
            raise ValueError(
                f"this game was stored without its function {self._name}, so its payoffs cannot "
                "be worked out anew: make the game again with GroupGame"
            )
        if not self._random and (change := watch.change()) is not None:
            raise ValueError(
                f"{self._name} no longer gives what it gave when the game was made ({change}), so "
                "replace would change more than you asked for. Pass such a variable as one of the "
                "game's parameters, or make the game again"
            )
        game = GroupGame(watch.user.function, self.n_types, size, self.labels, parameters)  # type: ignore[arg-type]
        return self._copy(**vars(game))

    def __getstate__(self) -> dict[str, Any]:
        # The table is all that a question needs, so a game must travel even if its function cannot.
        state = dict(vars(self))
        if isinstance(self._watch, Watch):
            try:
                state["_watch"] = pickle.dumps(self._watch)
            except Exception:
                state["_watch"] = None
        return state

    def __repr__(self) -> str:
        arguments = f"{self._name}, n_types={self.n_types}, group_size={self.group_size}"
        return self._repr("GroupGame", arguments)


class FunctionGame(Game):
    """A game whose payoffs are any function of the frequencies: π = function(x).

    Parameters
    ----------
    function : callable
        `function(x, **parameters)` returns the d payoffs at the frequencies x, an array. Numba
        compiles it if it can. Otherwise it runs in Python, which is slow, and a warning says why.
        It is called whenever a question is asked, and so follows the variables that it reads: a
        `FunctionWarning` tells you if they have changed since the game was made.
    n_types : int
        The number of types, d.
    labels : sequence of str, optional
        The names of the types.
    parameters : dict of str to float, optional
        Further arguments of `function`, by name.

    Attributes
    ----------
    labels, n_types, parameters
        See `Game`.

    Raises
    ------
    ValueError
        If the function does not return d finite numbers.
    TypeError
        If it does not take these parameters.

    Notes
    -----
    To notice a change or randomness, rpsnoise watches the numbers and arrays that the function
    reads, and calls it again at some fixed states. It misses a change inside another object that
    alters none of those values, and a very rare random event.

    The range of the payoffs can only be probed, so a run raises a ValueError if it meets a state at
    which the rule is not valid. The long steps of "leap" and "sde" can jump over a narrow peak or
    dip of the payoffs; "ibs" and "exact" cannot.

    References
    ----------
    Maynard Smith (1982), Evolution and the Theory of Games, on "playing the field".

    Examples
    --------
    >>> game = rn.FunctionGame(lambda x, a: 1 - x**a, 2, parameters={"a": 2})
    >>> game.payoffs([0.5, 0.5]), game.replace(a=1).payoffs([0.5, 0.5])
    (array([0.75, 0.75]), array([0.5, 0.5]))
    """

    _user: UserFunction
    _watch: Watch

    def __init__(
        self,
        function: Callable[..., Numbers],
        n_types: int,
        labels: Sequence[str] | None = None,
        parameters: Parameters | None = None,
    ) -> None:
        user, parameters = UserFunction("function", function), checked_parameters(parameters)
        check_arguments(user, ("x",), parameters)
        d = checks.whole("n_types", n_types, 2, MOST_TYPES)
        super().__init__(d, labels, _user=user, _parameters=parameters)
        self._try_centre()
        vars(self)["_watch"] = watch_payoffs(user, d, parameters)

    @property
    def watch(self) -> Watch:
        """For the methods: the function, with what it gave when the game was made."""
        return self._watch

    @property
    def _data(self) -> GameData:  # type: ignore[override]
        function = PayoffFunction(self._user.function, self._parameters, self.labels)
        values = np.array(list(self._parameters.values()), dtype=float).reshape(-1, 1)
        return GameData(FUNCTION, values, _NO_POWERS, 2, function, 2 * self.n_types)

    def _try_centre(self) -> None:
        self.payoffs(np.full(self.n_types, 1 / self.n_types))

    def _with(self, parameters: Parameters) -> Self:
        game = self._copy(_parameters=parameters)
        game._try_centre()
        return game

    def _key(self) -> Hashable:
        return id(self._user.function), frozenset(self._parameters.items()), self.labels

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_watch" not in state:  # pickled by release 1.0
            vars(self)["_watch"] = watch_payoffs(self._user, self.n_types, {})

    def __repr__(self) -> str:
        return self._repr("FunctionGame", f"{self._user}, n_types={self.n_types}")


def _labels(labels: Sequence[str] | None, d: int | None = None) -> tuple[str, ...]:
    """The checked names of d types; of any number of types if d is None."""
    if labels is None:
        return tuple(f"Type {i + 1}" for i in range(d or 0))
    ordered = np.iterable(labels) and not isinstance(labels, str | set | frozenset)
    names = tuple(labels) if ordered else ()
    valid = all(isinstance(name, str) and name.strip() for name in names)
    if not (names and valid and len(names) == len(set(names)) == (d or len(names))):
        raise ValueError(
            f"labels must be a list of {d or len(names) or 'some'} different, non-empty names, not "
            f"{labels!r:.200}"
        )
    return tuple(map(str, names))
