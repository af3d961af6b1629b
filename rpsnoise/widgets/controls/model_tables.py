"""The payoffs and the mutation matrix as small tables among the controls."""

from collections.abc import Sequence
from html import escape

import numpy as np

from ...figures.marks import Ink, TypeName
from ...files.scenario import Scenario
from ...model.games.kinds import MatrixGame
from ...model.inputs.aliases import Numbers
from ...model.naming import number
from ...pages import PAGES
from ..markup import colour, glyph, tagged

_MOST_TYPES = 6
"""Of a larger game only the first types are shown."""


def payoff_table(scenario: Scenario) -> str:
    """The payoff matrix; for a game without one, what each type earns in one state."""
    model, game = scenario.model, scenario.model.game
    if isinstance(game, MatrixGame):
        return _square(game.labels, game.matrix, "Payoffs", game.cells)
    where, x = "at the start", np.array(scenario.start)
    if "start" not in PAGES[scenario.page].controls:
        where, x = "in an even mix", np.full(game.n_types, 1 / game.n_types)
    try:
        payoffs = model.payoffs(x)
    except Exception:  # the user's function fails there, which the panels report
        payoffs = np.full(game.n_types, np.nan)
    rows = [_type(game.labels, i) + _cell(x) for i, x in enumerate(payoffs[:_MOST_TYPES])]
    return _table(game.labels, [f"<th>Payoff</th><th>{where}</th>", *rows])


def mutation_table(scenario: Scenario) -> str:
    """What a mutant of each row's type becomes."""
    matrix = np.array(scenario.model.mutation)
    return _square(scenario.model.game.labels, matrix, "Turns into", matrix)


def _square(labels: Sequence[str], values: np.ndarray, corner: str, written: Numbers) -> str:
    types = range(min(len(labels), _MOST_TYPES))
    rows = [f"<th>{corner}</th>" + "".join(_type(labels, j, named=False) for j in types)]
    for i in types:
        cells = (_cell(values[i, j], written[i][j]) for j in types)
        rows.append(_type(labels, i) + "".join(cells))
    return _table(labels, rows)


def _type(labels: Sequence[str], i: int, named: bool = True) -> str:
    text = tagged(TypeName(i, labels[i])) if named else glyph(i)
    ink = colour(Ink("type", i))
    return f'<th style="color:{ink}" title="{escape(labels[i])}">{escape(text)}</th>'


def _cell(value: float, written: float | str = 0.0) -> str:
    """Three digits; pointing at them gives the formula and all digits."""
    formula = f"{escape(written)} = " if isinstance(written, str) else ""
    return f'<td title="{formula}{value:.15g}">{number(value)}</td>'


def _table(labels: Sequence[str], rows: Sequence[str]) -> str:
    table = "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
    if len(labels) > _MOST_TYPES:
        table += f'<div class="rps-source">The first {_MOST_TYPES} of {len(labels)} types.</div>'
    return f'<div class="rps-table">{table}</div>'
