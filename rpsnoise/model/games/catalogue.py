"""Classic games by name. Each is valid under the default rule, LocalUpdate(w=0.1)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..inputs import checks
from . import group_payoffs
from .kinds import Game, GroupGame, MatrixGame, rock_scissors_paper


class Parameter(NamedTuple):
    """A parameter of a classic game, with the range that a slider covers."""

    title: str
    default: float
    low: float
    high: float
    whole: bool = False


class Entry(NamedTuple):
    """A classic game, with what a page says about it."""

    game: Game
    about: str
    """One sentence."""
    source: str
    parameters: Mapping[str, Parameter]


def _defaults(parameters: Mapping[str, Parameter]) -> dict[str, float]:
    return {name: parameter.default for name, parameter in parameters.items()}


def _matrix(
    cells: Sequence[Sequence[float | str]],
    labels: list[str],
    about: str,
    source: str,
    **parameters: Parameter,
) -> Entry:
    return Entry(MatrixGame(cells, labels, _defaults(parameters)), about, source, parameters)


def _in_groups(
    payoff: Callable[..., float],
    group_size: int,
    labels: list[str],
    about: str,
    source: str,
    **parameters: Parameter,
) -> Entry:
    game = GroupGame(payoff, len(labels), group_size, labels, _defaults(parameters))
    return Entry(game, about, source, parameters)


def _cyclic(*first_row: float | str) -> list[tuple[float | str, ...]]:
    """The matrix in which each row is the one above, moved one place to the right."""
    return [first_row[-shift:] + first_row[:-shift] for shift in range(len(first_row))]


_WIN_AND_LOSS = {"win": Parameter("Gain", 1, 0, 2.5), "loss": Parameter("Loss", 1, 0, 2.5)}
_PUBLIC_GOODS = {
    "r": Parameter("Multiplication", 3, 1, 6),
    "c": Parameter("Contribution", 1, 0, 2),
    "sigma": Parameter("Loner's payoff", 1, 0, 3),
}


def _dilemma(sucker: float) -> dict[str, Parameter]:
    return {
        "R": Parameter("Reward", 3, 0, 6),
        "S": Parameter("Sucker's payoff", sucker, -2, 4),
        "T": Parameter("Temptation", 5, 0, 6),
        "P": Parameter("Punishment", 1, -2, 4),
    }


ENTRIES: Mapping[str, Entry] = {
    "rock-scissors-paper": Entry(
        rock_scissors_paper(),
        "Rock beats scissors, scissors beats paper and paper beats rock; the cycles shrink for "
        "s > 1 and grow for s < 1.",
        "Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901",
        {"s": Parameter("Stability", 1.4, 0, 2)},
    ),
    "standard rock-paper-scissors": _matrix(
        _cyclic(0, "-loss", "win"),
        ["Rock", "Paper", "Scissors"],
        "Each type beats one and loses to the other; the cycles shrink if a win outweighs a loss.",
        "Hofbauer and Sigmund (1998), Evolutionary Games and Population Dynamics",
        **_WIN_AND_LOSS,
    ),
    "neutral drift": _matrix(
        _cyclic(0, 0, 0),
        ["A", "B", "C"],
        "All types earn the same, so chance alone decides which one takes over.",
        "Moran (1958), Math. Proc. Camb. Phil. Soc. 54, 60",
    ),
    "hawk-dove": _matrix(
        [["(V-C)/2", "V"], [0, "V/2"]],
        ["Hawk", "Dove"],
        "Hawks fight for a prize V and risk an injury C, while doves share it or retreat.",
        "Maynard Smith (1982), Evolution and the Theory of Games",
        V=Parameter("Prize", 2, 0, 8),
        C=Parameter("Injury", 6, 0, 12),
    ),
    "prisoner's dilemma": _matrix(
        [["R", "S"], ["T", "P"]],
        ["Cooperate", "Defect"],
        "With T > R > P > S, each player gains by defecting, though both do better if both "
        "cooperate.",
        "Axelrod and Hamilton (1981), Science 211, 1390",
        **_dilemma(sucker=0),
    ),
    "donation game": _matrix(
        [["b-c", "-c"], ["b", 0]],
        ["Cooperate", "Defect"],
        "A cooperator pays a cost c to give the other player a benefit b.",
        "Sigmund (2010), The Calculus of Selfishness",
        b=Parameter("Benefit", 3, 0, 10),
        c=Parameter("Cost", 1, 0, 5),
    ),
    "snowdrift": _matrix(
        [["b-c/2", "b-c"], ["b", 0]],
        ["Cooperate", "Defect"],
        "Both players gain b if the work gets done, and those who do it share its cost c.",
        "Hauert and Doebeli (2004), Nature 428, 643",
        b=Parameter("Benefit", 4, 0, 8),
        c=Parameter("Cost", 2, 0, 8),
    ),
    "stag hunt": _matrix(
        [["stag", 0], ["hare", "hare"]],
        ["Stag", "Hare"],
        "A stag is worth more but takes two hunters, while anyone can catch a hare alone.",
        "Skyrms (2004), The Stag Hunt and the Evolution of Social Structure",
        stag=Parameter("Value of a stag", 4, 0, 8),
        hare=Parameter("Value of a hare", 3, 0, 5),
    ),
    "three-way coordination": _matrix(
        [["low", 0, 0], [0, "middle", 0], [0, 0, "high"]],
        ["Low", "Middle", "High"],
        "Players earn something only if they choose alike, and some conventions pay more.",
        "Sandholm (2010), Population Games and Evolutionary Dynamics",
        low=Parameter("Low payoff", 1, 0, 5),
        middle=Parameter("Middle payoff", 2, 0, 5),
        high=Parameter("High payoff", 3, 0, 5),
    ),
    "repeated prisoner's dilemma": _matrix(
        [
            ["R", "S", "R"],
            ["T", "P", "(T+P*(m-1))/m"],
            ["(R*m-c)/m", "(S+P*(m-1)-c)/m", "(R*m-c)/m"],
        ],
        ["ALLC", "ALLD", "TFT"],
        "Over m rounds, unconditional cooperators and defectors meet tit for tat, which pays c "
        "for its memory.",
        "Imhof, Fudenberg and Nowak (2005), PNAS 102, 10797",
        **_dilemma(sucker=0.1),
        m=Parameter("Rounds", 10, 1, 50, whole=True),
        c=Parameter("Cost of memory", 0.8, 0, 4),
    ),
    "voluntary public goods": _in_groups(
        group_payoffs.voluntary_public_goods,
        5,
        ["Cooperator", "Defector", "Loner"],
        "Cooperators pay into a pot that is multiplied by r and shared with the defectors, while "
        "loners stay out and earn sigma.",
        "Hauert, De Monte, Hofbauer and Sigmund (2002), Science 296, 1129",
        **_PUBLIC_GOODS,
    ),
    "public goods with punishment": _in_groups(
        group_payoffs.public_goods_with_punishment,
        5,
        ["Cooperator", "Defector", "Loner", "Punisher"],
        "In a voluntary public goods game, punishers contribute and also fine each defector, at a "
        "cost to themselves.",
        "Hauert, Traulsen, Brandt, Nowak and Sigmund (2007), Science 316, 1905",
        **_PUBLIC_GOODS,
        fine=Parameter("Fine", 1, 0, 2),
        cost=Parameter("Cost of fining", 0.3, 0, 1),
    ),
    "volunteer's dilemma": _in_groups(
        group_payoffs.volunteers_dilemma,
        4,
        ["Volunteer", "Bystander"],
        "The whole group gains b if anyone volunteers, but each volunteer pays c.",
        "Diekmann (1985), J. Conflict Resolution 29, 605",
        b=Parameter("Benefit", 4, 0, 6),
        c=Parameter("Cost", 1, 0, 4),
    ),
    "collective risk": _in_groups(
        group_payoffs.collective_risk,
        6,
        ["Cooperator", "Defector"],
        "Unless enough members of a group pay a cost, all lose what they have with the "
        "probability r.",
        "Santos and Pacheco (2011), PNAS 108, 10421",
        r=Parameter("Risk", 0.9, 0, 1),
        cost=Parameter("Contribution", 0.1, 0, 0.5),
        threshold=Parameter("Cooperators needed", 3, 1, 10, whole=True),
    ),
    "N-person stag hunt": _in_groups(
        group_payoffs.n_person_stag_hunt,
        6,
        ["Cooperator", "Defector"],
        "A pot is multiplied by r and shared by the group, but only if enough members pay into it.",
        "Pacheco, Santos, Souza and Skyrms (2009), Proc. R. Soc. B 276, 315",
        r=Parameter("Multiplication", 5, 1, 12),
        c=Parameter("Contribution", 1, 0, 2),
        threshold=Parameter("Cooperators needed", 3, 1, 10, whole=True),
    ),
    "five-type hypercycle": _matrix(
        _cyclic(0, 0, 0, 0, "k"),
        ["A", "B", "C", "D", "E"],
        "Five kinds of molecule form a ring, in which each helps the next to replicate.",
        "Hofbauer, Mallet-Paret and Smith (1991), J. Dyn. Diff. Equat. 3, 423",
        k=Parameter("Catalysis", 4, 0, 5),
    ),
    "rock-paper-scissors-Spock-lizard": _matrix(
        _cyclic(0, "-loss", "win", "-loss", "win"),
        ["Rock", "Paper", "Scissors", "Spock", "Lizard"],
        "Each of five types beats two of the others and loses to two.",
        "Kass and Bryla, Rock Paper Scissors Spock Lizard",
        **_WIN_AND_LOSS,
    ),
}


class UnknownGame(KeyError):
    """A KeyError whose message is a sentence, and so is printed without quotes."""

    def __str__(self) -> str:
        return self.args[0]


class _Catalogue(Mapping[str, Game]):
    """The classic games by name, read-only.

    Each has named parameters, which its `replace` changes, and is valid under the default rule.
    Printing the catalogue lists the games with a sentence on each.

    Examples
    --------
    >>> rn.catalogue["snowdrift"].parameters
    {'b': 4, 'c': 2}
    """

    def __getitem__(self, name: str) -> Game:
        if name not in ENTRIES:
            hint = checks.suggestion(name, ENTRIES)
            raise UnknownGame(f"the catalogue has no game {name!r:.80}. {hint}")
        return ENTRIES[name].game

    def __iter__(self) -> Iterator[str]:
        return iter(ENTRIES)

    def __reversed__(self) -> Iterator[str]:
        return reversed(list(ENTRIES))

    def __len__(self) -> int:
        return len(ENTRIES)

    def copy(self) -> dict[str, Game]:
        """The games in a dict that you may change."""
        return dict(self)

    def __or__(self, other: Mapping[str, Game]) -> dict[str, Game]:
        return {**self, **other}

    def __ror__(self, other: Mapping[str, Game]) -> dict[str, Game]:
        return {**other, **self}

    def __repr__(self) -> str:
        return "\n".join(f"{name!r}: {entry.about}" for name, entry in ENTRIES.items())


catalogue: Mapping[str, Game] = _Catalogue()


def catalogue_name(game: Game) -> str | None:
    """The entry that a game comes from, whatever the values of its parameters; or None.

    A game without parameters comes from the entry that it equals.
    """
    for name, entry in ENTRIES.items():
        if _same_definition(game, entry.game) or (not game.parameters and game == entry.game):
            return name
    return None


def _same_definition(game: Game, classic: Game) -> bool:
    if game.labels != classic.labels or game.parameters.keys() != classic.parameters.keys():
        return False
    if isinstance(game, MatrixGame) and isinstance(classic, MatrixGame):
        return game.cells == classic.cells
    if isinstance(game, GroupGame) and isinstance(classic, GroupGame):
        own, theirs = game.watch, classic.watch
        return own is not None and theirs is not None and own.user.function is theirs.user.function
    return False
