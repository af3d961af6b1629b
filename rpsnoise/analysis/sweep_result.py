"""The results of a sweep, as a sequence and as a table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ..model.games.catalogue import catalogue_name
from ..model.games.kinds import Game
from ..model.games.repeated import RepeatedGame
from ..model.model import Model
from ..model.plottable import Plottable
from ..model.settings import game_settings
from ..runtime.warning_classes import FailureWarning, Message
from .flow_records import Record
from .result import Result, Trajectory
from .table import Tabular, model_columns, stacked, text_table, with_settings


def differ_in_parameters_only(game: Game, other: Game) -> bool:
    """Whether two games are the same, or would be with the same values of their parameters."""
    if isinstance(game, RepeatedGame) and isinstance(other, RepeatedGame):
        # One without end has no number of rounds among its parameters.
        same_players = list(game.strategies.items()) == list(other.strategies.items())
        return same_players and differ_in_parameters_only(game.one_round, other.one_round)
    own, theirs = game_settings(game), game_settings(other)
    if game.labels != other.labels or own.keys() != theirs.keys():
        return False
    if own == theirs:
        return game == other
    if (name := catalogue_name(game)) is not None:
        return name == catalogue_name(other)
    try:
        return game.replace(**theirs) == other
    except ValueError:
        return False


@dataclass(frozen=True)
class Failure:
    """Stands in a sweep for a model that gave no result; `error` is the exception."""

    model: Model
    method: str
    error: BaseException

    @property
    def warnings(self) -> tuple[str, ...]:
        """What went wrong."""
        reason = str(self.error) or type(self.error).__name__
        return (Message(f"no result: {reason}", FailureWarning),)

    def _rows(self) -> list[list[str]]:
        return [[], ["failed"]]

    def _columns(self, blank: Iterable[str] = ()) -> dict[str, Any]:
        """`blank` names the columns in which the sweep's other models have their numbers."""
        origin = {"method": self.method, "warnings": self.warnings[0]}
        return with_settings(dict.fromkeys(blank), self.model, origin)

    def __getattr__(self, name: str) -> Any:
        error = vars(self).get("error")
        raise AttributeError(f"this model of the sweep failed, so it has no {name}: {error}")


class Sweep(Sequence, Tabular, Plottable):
    """What `sweep` returns: one result for each model, in order. A slice is a Sweep too.

    A model that failed leaves a record with `model`, `error` and `warnings` in its place. In
    `to_frame` it has one row, with its settings and the reason under `warnings`. The column `model`
    holds each model's place in the sweep.

    A sweep of `fixed_points` or `limit_cycle` is plotted as a bifurcation diagram. It holds None
    where there is no cycle, and its table has each cycle's `period`, `lowest` and `highest`.

    Attributes
    ----------
    seed : int
        Passed to `sweep` again, it repeats all the results.

    Examples
    --------
    >>> model = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(w=1), N=50, mu=0.01)
    >>> results = rn.sweep(rn.stationary, model.grid(C=[3, 4, 6]), method="exact")
    >>> results.to_frame().query("type == 'Hawk'")[["C", "mean"]].round(1)
       C  mean
    0  3   0.7
    2  4   0.5
    4  6   0.3
    >>> ax = results.plot()
    """

    def __init__(self, results: Sequence[Result | Failure], seed: int) -> None:
        self._results, self.seed = tuple(results), seed

    def __len__(self) -> int:
        return len(self._results)

    def __getitem__(self, index: Any) -> Any:
        found = self._results[index]
        if isinstance(index, slice):
            return Sweep(found, self.seed)
        return found.answer if isinstance(found, Record) else found

    def _columns(self) -> dict[str, list]:
        """The results' rows one after the other, with None where a result lacks a column."""
        numbers = next((each._data() for each in self._results if isinstance(each, Result)), {})
        tables = [
            {
                "model": i,
                **(each._columns() if isinstance(each, Result) else each._columns(numbers)),
            }
            for i, each in enumerate(self._results)
        ]
        return stacked(tables)

    def _varied_settings(self) -> dict[str, list[str]]:
        """The settings and the start, where they differ between the models, as text.

        If these texts do not tell all the models apart, their places in the sweep come first.
        """
        settings = [model_columns(result.model) for result in self._results]
        names = dict.fromkeys(name for setting in settings for name in setting)
        games = [result.model.game for result in self._results]
        if all(differ_in_parameters_only(games[0], game) for game in games):
            names.pop("game", None)
        varied = {
            name: [f"{setting.get(name, '')!s:.40}" for setting in settings]
            for name in names
            if len({setting.get(name) for setting in settings}) > 1
        }
        starts = self._starts()
        if len(set(starts) - {""}) > 1:
            varied["start"] = starts
        if len(self) > 1 and len(set(zip(*varied.values(), strict=True))) < len(self):
            return {"model no.": [str(place) for place in range(len(self))], **varied}
        return varied

    def _starts(self) -> list[str]:
        return [each._start_text() if isinstance(each, Result) else "" for each in self._results]

    def __repr__(self) -> str:
        varied = self._varied_settings()
        tables = [result._rows() for result in self._results]
        heading = max((table[0] for table in tables), key=len, default=[])
        if len({tuple(table[0]) for table in tables if table[0]}) > 1:  # paths end at other times
            tables, heading = [[[], *table] for table in tables], [""] * len(heading)
        rows = [[*varied, *heading]]
        for number, table in enumerate(tables):
            lead = [values[number] for values in varied.values()]
            for row in table[1:]:
                rows.append((lead + row + [""] * len(heading))[: len(rows[0])])
                lead = [""] * len(varied)
        results = self._results
        notes = [f"Warning, models[{i}]: {m}" for i, r in enumerate(results) for m in r.warnings]
        if any(isinstance(each, Trajectory) and each.absorbed is not None for each in results):
            notes.append("Paths stop where a type takes over. For their average, use ensemble.")
        sampled = any(getattr(result, "seed", None) is not None for result in results)
        title = f"Sweep of {len(self)} models" + f", seed {self.seed}" * sampled
        if len(starts := set(self._starts()) - {""}) == 1:
            title += f", starting from the {starts.pop()}"
        return "\n".join([title, text_table(rows, most=80), *notes])
