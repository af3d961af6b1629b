"""What every survey states: what it asks, how it finds the answer, and how Python repeats that."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import permutations
from typing import Any, ClassVar, Generic, Literal, NamedTuple, TypeVar, cast

import numpy as np

from ..analysis.table import Tabular, by_type, columns_of, model_columns, stacked, write_csv
from ..files.scenario import Scenario
from ..model.fingerprint import watched_functions
from ..model.model import Model
from ..model.naming import short
from ..model.settings import model_settings
from .sentences import Wording

Found = TypeVar("Found")
Columns = dict[str, Any]
"""A table by the names of its columns; a single value stands for a constant column."""


class Step(NamedTuple):
    """What a survey yields: all that it has found (None if nothing is new), and what comes next."""

    found: Any = None
    done: float | None = None
    doing: str = "Computing"


class Survey(Generic[Found]):
    """The question of one panel for one scenario.

    The warnings that arise in `steps` appear below the figures, and a `Refusal` that it raises
    replaces them by a sentence; see `sentences`.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    uses: tuple[str, ...] = ()
    """The settings beside the model that the answer depends on, such as "start" and "seed"."""
    shows: ClassVar[tuple[str, ...]] = ()
    """Further ones that only choose among the pictures of one answer."""
    wording: ClassVar[Wording] = {}
    """Its own sentences for some classes of warning and refusal."""
    shared: ClassVar[bool] = True
    """Whether other kernels may take over the answer, through the cache on disk."""
    varied: tuple[str, ...] = ()
    """The numbers of the model that it moves itself."""
    conditions: str = ""
    """What the answer is for, in words, if that is not the model."""
    takes: Literal["no time", "a frame", "a moment", "seconds"] = "seconds"
    """Surveys that take alike share a thread. One that takes no time needs none."""

    def __init__(self, scenario: Scenario, earlier: "Survey | None" = None) -> None:
        """`earlier` is the same panel's survey for the settings before."""
        self.scenario, self.model = scenario, self.asked(scenario.model)
        self.labels, self.d = self.model.game.labels, self.model.game.n_types

    def asked(self, model: Model) -> Model:
        """The model that it asks about, in place of that of the controls."""
        return model

    def caption(self) -> str:
        """One or two sentences of HTML on what to look at; `<type 0>` stands for a type's name."""
        raise NotImplementedError

    @property
    def shown_without_mutation(self) -> str:
        """The end of the caption of a panel that shows μ = 0 although the controls do not."""
        text = " <b>Shown for <i>μ</i> = 0:</b> with mutation no type stays lost."
        return text if self.scenario.model.mu and not self.model.arising.any_type else ""

    def steps(self) -> Iterator[Step]:
        """Ever better answers. All that the picture needs must be in them."""
        raise NotImplementedError

    def known(self) -> Found | None:
        """A part of the answer that needs no work, which is shown until `steps` has more."""
        return None

    def particulars(self, found: Found | None) -> dict[str, str]:
        """In words, what tells this answer from others, beside the model, start and seed."""
        words = {"t_max": f"{self.scenario.t_max:,.12g} generations"}
        if self.d > 3:
            words["face"] = "face " + "–".join(short(self.labels[i]) for i in self.scenario.face)
        return {name: words[name] for name in (*self.uses, *self.shows) if name in words}

    def remarks(self, found: Found) -> Sequence[str]:
        """What a reader should know about an answer, in sentences."""
        return ()

    def table(self, found: Found) -> Columns | Tabular:
        """The data that is drawn: as columns, or as a result. By default the answer is one."""
        return cast(Tabular, found)

    def present_table(self, found: Found) -> Columns | Tabular | None:
        """The numbers for the present settings, if `table` is about others too."""
        return None

    def code(self, found: Found) -> str:
        """Python that gives the answer again, from the names `model`, `x0` and `seed`."""
        raise NotImplementedError

    def public(self, found: Found) -> object:
        """The answer in the form in which a notebook gets it."""
        return found

    @property
    def key(self) -> Hashable:
        """All that the answer depends on: games, rules, numbers and texts."""
        model = self.model
        numbers = tuple(
            item for item in model_settings(model).items() if item[0] not in self.varied
        )
        population = *self.game_and_rule, model.self_interaction, model.mutation
        return population, numbers, self.settings(self.uses)

    @property
    def curves_key(self) -> Hashable:
        """All that its curves depend on."""
        return self.key

    @property
    def function_values(self) -> list[Hashable]:
        """A user's function stays the same object while the variables that it reads change."""
        return [
            (watch.values(parameters).tobytes(), *watch.variables().items())
            for _, watch, parameters in watched_functions(self.model)
        ]

    @property
    def game_and_rule(self) -> tuple[object, object]:
        """What stands for these two in the key."""
        return self.model.game, self.model.rule

    def settings(self, names: Sequence[str]) -> tuple[Any, ...]:
        """The values of some of the scenario's settings."""
        own = vars(self.scenario)
        return tuple(own[name] if name in own else self.scenario.setting(name) for name in names)

    @property
    def shown_types(self) -> Sequence[int]:
        """The types that get a curve: all while that is legible, else those of the face."""
        return range(self.d) if self.d <= 6 else self.scenario.face

    def columns(self, results: Sequence[object], fields: Iterable[str]) -> Columns:
        """A row for each result. A field has a column for each type or pair that it tells of."""
        columns: Columns = {}
        for name in fields:
            values = np.array([getattr(result, name) for result in results])
            if values.ndim == 3:
                for (k, resident), (j, mutant) in permutations(enumerate(self.labels), 2):
                    columns[f"{name}[{mutant} among {resident}]"] = values[:, k, j]
            else:
                columns |= by_type(name, self.labels, values) if values.ndim > 1 else {name: values}
        return columns

    def csv(self, found: Found) -> str:
        """The table with the settings that it is for, and below it that of the present ones."""
        columns = self._with_settings(self.table(found))
        if (present := self.present_table(found)) is None:
            return write_csv(columns)
        parts = (columns, False), (self._with_settings(present), True)
        return write_csv(stacked([part | {"present settings": mark} for part, mark in parts]))

    def _with_settings(self, table: Columns | Tabular) -> Columns:
        if isinstance(table, Tabular):
            return columns_of(table)
        start = " ".join(map(repr, self.scenario.start))
        settings = model_columns(self.model) | {"x0": start, "seed": self.scenario.seed}
        return table | {k: v for k, v in settings.items() if k not in table}
