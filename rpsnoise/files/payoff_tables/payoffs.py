"""The payoffs of a square of cells, read together, since one cell can explain another."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import product
from math import gcd

from .cells import Notation, halves, is_number, quote
from .rows import Remarks, Square

Payoffs = list[list[float | str]]
"""Numbers, and formulas as text."""

_SLASHED = re.compile(r"([-−–+]?[\d.]{1,30}) ?/ ?([-−–+]?[\d.]{1,30})")


def read_payoffs(square: Square, remarks: Remarks) -> Payoffs:
    """The row player's payoffs."""
    cells = [cell for row in square.cells for cell in row]
    if both := _both_players(square):
        own, other = both
        places = product(range(len(own)), repeat=2)
        unmirrored = next(((i, j) for i, j in places if not _same(own[i][j], other[j][i])), None)
        numbers = all(is_number(cell) and not re.search(r"/ ?0$", cell) for cell in cells)
        if not numbers or (square.of_pairs and "," in cells[0]):
            if unmirrored:
                raise _not_symmetric(square, *unmirrored)
            remarks.notes.append("Each cell held both players' payoffs; the first were taken.")
            return own
        if not unmirrored and any(map(any, own)):
            raise ValueError(
                f"{square.quoted(0, 0)}, and the table is ambiguous: its cells may be "
                f"{'decimals' if ',' in cells[0] else 'fractions'} or both players' payoffs. "
                "Write decimals with a point, or pairs in brackets as (3, 0)."
            )
    notation = Notation(cells, square.semicolons, square.formulas)
    payoffs = _values(square, square.cells, notation)
    _remark_on_notation(cells, notation, remarks)
    if square.labels and square.labels[-1].casefold() in ("total", "sum") and _summed(payoffs):
        raise ValueError(
            f"Row {square.rows[-1].number} holds totals: delete it and the last column."
        )
    return payoffs


def _values(square: Square, texts: list[list[str]], notation: Notation) -> Payoffs:
    payoffs: Payoffs = [[] for _ in texts]
    payoff = cache(notation.payoff)  # parsing is slow, and large tables repeat their formulas
    for i, j in product(range(len(texts)), repeat=2):
        try:
            payoffs[i].append(payoff(texts[i][j]))
        except ValueError as error:
            raise ValueError(f"{square.place(i, j)} {error}.") from None
    return payoffs


def _split(cell: str, formulas: bool) -> Sequence[str]:
    """The two payoffs of (3, 0), 3,0 or 3/0; nothing for any other cell."""
    slashed = _SLASHED.fullmatch(cell)
    both = slashed.groups() if slashed else halves(cell)
    return both if formulas or all(map(is_number, both)) else ()


def _both_players(square: Square) -> list[Payoffs]:
    """The first and the second payoffs, if every cell can be taken as a pair."""
    split = [[_split(cell, square.formulas) for cell in row] for row in square.cells]
    slashes = {_SLASHED.fullmatch(cell) is None for row in square.cells for cell in row}
    if len(slashes) > 1 or not all(map(all, split)):
        return []
    notation = Notation(formulas=square.formulas)
    return [_values(square, [[pair[k] for pair in row] for row in split], notation) for k in (0, 1)]


def _same(one: float | str, other: float | str) -> bool:
    return one == other or str(one).replace(" ", "") == str(other).replace(" ", "")


def _not_symmetric(square: Square, i: int, j: int) -> ValueError:
    if i == j:
        fault = "though both players are of the same type there"
    else:
        fault = f"and {square.place(j, i).lower()} is not its mirror image"
    return ValueError(
        f"{square.quoted(i, j)}, {fault}, so the game is not symmetric. "
        "One population plays a symmetric game: give the row player's payoffs alone."
    )


def _remark_on_notation(cells: list[str], notation: Notation, remarks: Remarks) -> None:
    """Say how commas, points and slashes were read, as a doubt where they may mean more."""
    advice = "If the cells are both players' payoffs, the game is not symmetric or has a typo."
    with_commas = [cell for cell in cells if halves(cell) and is_number(cell)]
    fractions = [found for cell in cells if (found := _SLASHED.fullmatch(cell))]
    if "," in notation.decimal and len(with_commas) >= len(cells) - 1:
        remarks.doubts.append(
            f"Cells such as {quote(with_commas[0])} were read as decimals, but may be the pairs "
            f"of an asymmetric game. {advice} Write decimals with a point to be sure."
        )
    elif "," in notation.decimal:
        remarks.notes.append("Commas were read as decimal marks.")
    odd = [found[0] for found in fractions if not _in_lowest_terms(found[1], found[2])]
    if odd and len(fractions) >= len(cells) - 1:
        remarks.doubts.append(f"Cells such as {quote(odd[0])} were read as fractions. {advice}")
    if notation.thousands:
        remarks.doubts.append(
            f"The mark in {quote(notation.thousands[0])} was taken to separate thousands, "
            "as it does in another cell."
        )


def _in_lowest_terms(top: str, bottom: str) -> bool:
    """Whether a person would write this as a fraction, unlike 4/2 or 3/1."""
    top = top.lstrip("-−–+")
    return top.isdigit() and bottom.isdigit() and int(bottom) > 1 == gcd(int(top), int(bottom))


def _summed(payoffs: Payoffs) -> bool:
    rows = [[cell for cell in row if isinstance(cell, float)] for row in payoffs[:-1]]
    return all(row and abs(sum(row[:-1]) - row[-1]) <= 0.01 * sum(map(abs, row)) for row in rows)
