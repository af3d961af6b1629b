"""A game that is written in any form reads back, and a damaged table raises only ValueError."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rpsnoise.files.payoff_tables.reader import parse_game, read_bytes, read_text
from rpsnoise.model.games.kinds import MatrixGame

from ..damage import PIECES, damaged, damaged_inside
from .forms import (
    AWKWARD_NAMES,
    CSV,
    LITERALS,
    NAMES,
    SPELLINGS,
    TABLES,
    TITLES,
    games,
    nfg,
    ods_table,
    saved,
    squares,
    with_names,
    workbook,
)

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
FORMULAS = {"a": 2, "-b": 3, "2a": 4, "a+b": -1, "(1+a)/3": 1, "0": 0, "1.5": 1.5, "-7": -7}
"""With their values at a = 2 and b = -3."""


def one(data, options):
    return data.draw(st.sampled_from(list(options)))


def spelled(matrix, spell):
    return [list(map(spell, row)) for row in matrix]


def assert_reads_as(table, matrix, labels):
    """The one excuse is decimal commas or fractions that are also a symmetric game's pairs."""
    try:
        game = (read_bytes(table) if isinstance(table, bytes) else read_text(table)).game
    except ValueError as error:
        halves = all(value.denominator > 1 for row in matrix for value in row)
        assume(not (halves and "both players" in str(error)))
        raise
    assert game == MatrixGame(np.array(matrix, float), labels)


@pytest.mark.parametrize("form", TABLES)
@given(data=st.data())
def test_tables_read_back(form, data):
    matrix, names = data.draw(games(NAMES + AWKWARD_NAMES * (form in CSV)))
    rows, labels = data.draw(with_names(spelled(matrix, SPELLINGS[one(data, SPELLINGS)]), names))
    title = [[one(data, TITLES)], []][: one(data, range(3))]
    if form in CSV:
        left, right = [""] * one(data, range(2)), [""] * one(data, range(3))
        text = TABLES[form]([left + row + right for row in [*title, *rows, []]])
    else:
        text = "".join("".join(row) + "\n" for row in title) + TABLES[form](rows)
    assert_reads_as(text.encode(one(data, ENCODINGS)), matrix, labels)


@pytest.mark.parametrize("form", LITERALS)
@given(game=games())
def test_literals_read_back(form, game):
    assert_reads_as(LITERALS[form](game[0]), game[0], None)


@given(games([*NAMES, *AWKWARD_NAMES, r"\alpha"]))
def test_gambit_files_read_back(game):
    assert_reads_as(nfg(*game), *game)


@given(games(), st.booleans(), st.booleans(), st.integers(0, 2))
def test_what_pandas_writes_reads_back(game, has_index, has_columns, margin):
    matrix, names = game
    index, columns = names if has_index else None, names if has_columns else None
    frame = pd.DataFrame(np.array(matrix, float), index, columns)
    frame.to_excel(file := io.BytesIO(), startrow=margin, startcol=margin % 2)
    for table in frame.to_csv(), frame.to_csv(sep="\t"), frame.to_string(), file.getvalue():
        assert_reads_as(table, matrix, index or columns)
    assert_reads_as(frame.to_csv(index=False), matrix, columns)
    try:
        game = read_text(frame.to_csv(sep=";", decimal=",")).game
    except ValueError as error:  # 1,0 0,0 over 0,0 1,0 may also be pairs
        assert "both players" in str(error)
    else:
        assert game == MatrixGame(frame.to_numpy(), index or columns)


@pytest.mark.parametrize("save", [workbook, ods_table])
@given(data=st.data())
def test_workbooks_read_back(save, data):
    matrix, names = data.draw(games())
    cells = [[one(data, [float, str])(value) for value in row] for row in matrix]
    rows, labels = data.draw(with_names(cells, names))
    assert_reads_as(save([[one(data, TITLES)], *rows]), matrix, labels)


@given(st.integers(2, 4).flatmap(lambda d: squares(st.floats(-1e150, 1e150), d)))
def test_any_floats_keep_every_digit(matrix):
    texts = [TABLES[form](spelled(matrix, repr)) for form in ("commas", "tabs", "aligned")]
    for table in (
        saved(matrix),
        ods_table(matrix),
        *(text.encode() for text in [*texts, str(matrix)]),
    ):
        assert read_bytes(table).game == MatrixGame(matrix)


@given(st.sampled_from([*TABLES, "xlsx"]), st.integers(2, 4), st.data())
def test_tables_of_formulas_read_back(form, d, data):
    texts = data.draw(squares(st.sampled_from(list(FORMULAS)), d))
    texts[-1][-1] = "a*b/b"
    names = data.draw(st.permutations(["Hawk", "C", "D", "Tit for tat"]))[:d]
    rows, labels = data.draw(with_names(texts, names))
    table = workbook(rows) if form == "xlsx" else TABLES[form](rows).encode()
    matrix = spelled(texts, lambda text: FORMULAS.get(text, 2))
    assert read_bytes(table, {"a": 2, "b": -3}).game == MatrixGame(matrix, labels)


@pytest.mark.parametrize(
    "fault", ["", "NaN", "-inf", "oops", "1..2", "cell", "more", "row", "column"]
)
@given(data=st.data())
def test_a_faulty_table_is_never_a_game(fault, data):
    (matrix, names), form, spelling = data.draw(games()), one(data, TABLES), one(data, SPELLINGS)
    rows, _ = data.draw(with_names(spelled(matrix, SPELLINGS[spelling]), names))
    d = len(matrix)
    i, j = len(rows) - 1 - one(data, range(d)), len(rows[0]) - 1 - one(data, range(d))
    if fault == "cell":
        del rows[i][j]
    elif fault == "more":
        rows[i].insert(j, "7")
    elif fault == "row":
        del rows[i]
    elif fault == "column":
        assume(d > 2 or spelling != "comma")  # a lone column of 1,5 and 2,5 is a clean CSV file
        rows = [row[:j] + row[j + 1 :] for row in rows]
    else:
        assume((fault, i, j) != ("oops", 0, 0))  # a word in the corner can make names of numbers
        rows[i][j] = fault
    with pytest.raises(ValueError) as caught:
        pytest.fail(f"{TABLES[form](rows)}\nwas read as {parse_game(TABLES[form](rows))}")
    if fault in ("", "NaN", "-inf", "1..2") and form in CSV:
        assert f"Row {i + 1}, column {j + 1} " in str(caught.value)


def assert_a_game_or_a_sentence(table):
    """As in Python, and as on a page, where letters get a first value."""
    for missing in None, 1.0:
        try:
            (read_bytes if isinstance(table, bytes) else read_text)(table, missing=missing)
        except ValueError as error:
            assert type(error) is ValueError and str(error).endswith(".")
            assert not str(error)[0].islower()


NAMED = [["", "Hawk", "Dove"], ["Hawk", "-1/2", "2"], ["Dove", "0", "1.5"]]
LETTERS = [["type", "C", "D"], ["C", "b-c", "-c"], ["D", "b", "0"]]
TEXTS = {
    "table": [write(rows) for write in TABLES.values() for rows in (NAMED, LETTERS)],
    "code": [
        "A = np.array([[3, -1],\n  [0.5, 2]], dtype=float)",
        ">> A = [b-c -c; b 0]",
        "[[(3, 3), (0, 5)],\n [(5, 0), (1, 1)]]",
        "matrix(c(3, 0, 5, 1), 2, byrow = T, dimnames = list(c('C', 'D'), NULL))",
        "rbind(C = c(3, 0), D = c(5, 1))",
        r"\bordermatrix{ & C & D \cr C & \frac{s}{2} & 0 \cr D & 5 & 1}",
        r"\begin{game}{2}{2} & C & D\\ C & $3,3$ & $0,5$\\ D & $5,0$ & $1,1$\end{game}",
    ],
    "nfg": [
        nfg([[3, 0], [5, 1]], "CD"),
        'NFG 1 R "" { "1" "2" } { 2 2 } { { "" 1, 1 } { "" 5 0 } { "" 0 5 } } 0 2 3 1',
    ],
}


@pytest.mark.parametrize("kind", TEXTS)
@given(data=st.data())
def test_damaged_text_raises_only_value_errors(kind, data):
    text = one(data, TEXTS[kind])
    assert_a_game_or_a_sentence(data.draw(damaged(text)))
    assert_a_game_or_a_sentence(data.draw(damaged(text.encode(one(data, ENCODINGS)))))


@given(st.lists(PIECES, max_size=30).map("".join) | st.text() | st.binary())
def test_anything_raises_only_value_errors(table):
    assert_a_game_or_a_sentence(table)


XLSX = workbook([["", "Hawk", "Dove"], ["Hawk", -0.5, 2], ["Dove", 0, 1], ["=B2+B3"]])
ODS = ods_table([["", "Hawk", "Dove"], ["Hawk", -0.5, 2], ["Dove", 0, 1]])
FILES = {
    "xlsx": damaged(XLSX) | damaged_inside(XLSX, ["xl/worksheets/sheet1.xml", "xl/workbook.xml"]),
    "ods": damaged(ODS) | damaged_inside(ODS, ["content.xml"]),
    "npy": damaged(saved([[3, -1], [0.5, 2]])),
}


@pytest.mark.parametrize("kind", FILES)
@given(data=st.data())
def test_damaged_files_raise_only_value_errors(kind, data):
    assert_a_game_or_a_sentence(data.draw(FILES[kind]))
