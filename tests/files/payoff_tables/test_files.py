"""Saved tables: encodings and workbooks."""

import datetime
import io
import re
import tracemalloc
import zipfile

import numpy as np
import pytest

from rpsnoise.files.payoff_tables.reader import MOST_BYTES, read_bytes, read_game
from rpsnoise.files.payoff_tables.workbook import MOST_UNPACKED
from rpsnoise.model.games.kinds import MatrixGame

from .forms import ods, ods_cell, ods_row, saved, workbook

A = [[3, -1], [0.5, 2]]
SHEET = "xl/worksheets/sheet1.xml"


def table(names):
    return ";{0};{1}\r\n{0};3;–1\r\n{1};\xa00,5;2\r\n".format(*names)


def rewritten(data, pattern, replacement, changed=SHEET):
    """The workbook with a change in its XML that openpyxl would not write."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", 8) as new:
        for name in old.namelist():
            part = old.read(name)
            if name == changed:
                part, changes = re.subn(pattern, replacement, part)
                assert changes
            new.writestr(name, part)
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode(tmp_path, encoding):
    (path := tmp_path / "game.xlsx").write_bytes(table(["Täube", "鷹"]).encode(encoding))
    assert read_game(path) == read_game(str(path)) == MatrixGame(A, ["Täube", "鷹"])


@pytest.mark.parametrize(
    ("encoding", "names"), [("cp1252", ["Größe", "Café"]), ("cp1251", ["Ястреб", "Голубь"])]
)
def test_a_guessed_code_page_is_announced(tmp_path, encoding, names):
    (path := tmp_path / "game.csv").write_bytes(table(names).encode(encoding))
    with pytest.warns(UserWarning, match="guess"):
        assert read_game(path) == MatrixGame(A, names)


@pytest.mark.parametrize("page", range(1250, 1259))
def test_payoffs_do_not_depend_on_the_code_page(page):
    name = "X" + bytes([0xE4, 0xE5]).decode(f"cp{page}")
    game, _, doubts = read_bytes(table([name, "Y"]).encode(f"cp{page}"))
    assert game.matrix.tolist() == A and doubts
    assert not read_bytes(table("XY").encode(f"cp{page}")).doubts


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no numbers"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old xls"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a table"),
        (b"%PDF-1.4\n%\xe2\xe3\n1 0 obj\n<< >>\nendobj\n2 0 obj\n", "PDF"),
        (b"{\\rtf1\\ansi 1 2\\par 3 4}", "RTF"),
        (b"<!DOCTYPE html>\n<table><tr><td>1</td><td>2</td></tr></table>", "HTML"),
        (b'{"version": 2, "format": "rpsnoise scenario", "N": 5}', "Open scenario"),
        ("1 2\n3 45".encode("utf-16")[:-1], "damaged"),
    ],
)
def test_other_files(data, message):
    with pytest.raises(ValueError, match=message):
        read_bytes(data)


def test_a_large_file_is_refused(tmp_path):
    (path := tmp_path / "game.csv").write_bytes(b"1 2\n3 4" + b" " * MOST_BYTES)
    with pytest.raises(ValueError, match="limit is 4 MB"):
        read_game(path)


def test_cells_of_every_kind():
    data = workbook([["Title"], [], [None, 1.234, "1.000,5"], [None, " −1/3", 1e-20]])
    assert read_bytes(data).game.matrix.tolist() == [[1.234, 1000.5], [-1 / 3, 1e-20]]


def test_a_formula_gives_its_saved_value_or_a_message():
    data = workbook([[3, -1], ["=1/2", 2]])
    with pytest.raises(ValueError, match=r"Row 2, column 1 holds “=1/2”.*formula"):
        read_bytes(data)
    saved = rewritten(data, rb"</f><v ?/>|</f><v></v>", b"</f><v>0.5</v>")
    assert read_bytes(saved).game == MatrixGame(A)


def with_results(rows, results, pending):
    """A workbook with these saved results. XlsxWriter marks the calculation as pending."""
    left = iter(results)
    data = rewritten(
        workbook(rows), rb"</f><v ?/>|</f><v></v>", lambda _: b"</f><v>%g</v>" % next(left)
    )
    mark = b'<calcPr fullCalcOnLoad="1"/>' if pending else b"<calcPr/>"
    return rewritten(data, rb"<calcPr[^>]*>", mark, "xl/workbook.xml")


@pytest.mark.parametrize(
    "rows",
    [[["=(2-3)/2", 2], [0, "=2/2"]], [["=E1-E2", "=E1"], ["=E2", "=E1/2"]]],
    ids=["some", "all"],
)
def test_the_zeros_that_pandas_saves_for_formulas_are_no_payoffs(rows):
    with pytest.raises(ValueError, match=r"Row 1, column 1 holds “=.*never calculated"):
        read_bytes(with_results(rows, [0] * 4, pending=True))


def test_saved_results_are_read_and_a_zero_is_doubted_only_if_it_may_stand_in():
    rows = [["=1+2", "=1-1"], [5, 1]]
    for results, pending in ([0, 0], False), ([3, 0], False), ([3, 2], True):
        expected = MatrixGame([results, [5, 1]])
        assert read_bytes(with_results(rows, results, pending)) == (expected, (), ())
    game, _, (doubt,) = read_bytes(with_results(rows, [3, 0], pending=True))
    assert game == MatrixGame([[3, 0], [5, 1]]) and "never have been calculated" in doubt


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (datetime.datetime(2024, 1, 2), "date"),
        ("#DIV/0!", "finite"),
        (True, "not a number"),
        (None, "empty"),
    ],
)
def test_a_faulty_cell(cell, cause):
    with pytest.raises(ValueError, match=f"Sheet “Sheet”: Row 2, column 1 .*{cause}"):
        read_bytes(workbook([[3, -1], [cell, 2]]))


def test_merged_cells():
    rows = [["Payoffs"], [None, "H", "D"], ["H", 3, -1], ["D", 0.5, 2]]
    data = workbook(rows, change=lambda book: book.active.merge_cells("A1:C1"))
    assert read_bytes(data).game == MatrixGame(A, ["H", "D"])
    with pytest.raises(ValueError, match="Row 3, column 3 is empty"):
        read_bytes(rewritten(data, b'ref="A1:C1"', b'ref="B3:C3"'))
    with pytest.raises(ValueError, match="too large"):
        read_bytes(rewritten(data, b'ref="A1:C1"', b'ref="A9:XFD1048576"'))


def test_a_wrong_declared_size_does_not_cut_the_table():
    rows = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    assert read_bytes(rewritten(workbook(rows), b"A1:C3", b"A1:B2")).game == MatrixGame(rows)


def test_csv_in_one_column():
    assert read_bytes(workbook([["3,-1"], ["0.5,2"]])).game == MatrixGame(A)


def test_several_sheets():
    other, faulty = [[1, 2], [3, 4]], [[1, 2], [3, "x"]]
    reading = read_bytes(workbook([["Read me"]], [], A))
    assert reading.game == MatrixGame(A) and "Other 2" in reading.doubts[0]
    assert read_bytes(workbook(A, faulty)).game == MatrixGame(A)
    hidden = workbook(A, other, change=lambda b: setattr(b["Other 1"], "sheet_state", "hidden"))
    assert read_bytes(hidden).game == MatrixGame(A)
    for sheets, message in [((A, other), "ambiguous"), ((faulty, A), "Row 2"), (([],), "empty")]:
        with pytest.raises(ValueError, match=message):
            read_bytes(workbook(*sheets))


def test_a_workbook_that_unpacks_huge_is_not_unpacked():
    data = rewritten(workbook(A), b"<sheetData>", b"<sheetData>" + b" " * MOST_UNPACKED)
    declared = zipfile.ZipFile(io.BytesIO(data)).getinfo(SHEET).file_size
    lying = data.replace(declared.to_bytes(4, "little"), (1000).to_bytes(4, "little"))
    tracemalloc.start()
    try:
        for file, message in (data, "unpacks to more than 20 MB"), (lying, "damaged"):
            with pytest.raises(ValueError, match=message):
                read_bytes(file)
        assert tracemalloc.get_traced_memory()[1] < MOST_UNPACKED / 10
    finally:
        tracemalloc.stop()


def test_an_ods_file_gives_stored_values_and_expands_repeats():
    padding = ods_cell(repeated=16_000)
    rows = (
        ods_row(ods_cell(), ods_cell("All<text:s/>C"), ods_cell("D"), padding)
        + ods_row(ods_cell("All C"), ods_cell("0,33", 1 / 3), ods_cell("125%", 1.25))
        + ods_row(ods_cell("D"), ods_cell("2", 2, repeated=2))
        + ods_row(padding, repeated=1_048_000)
    )
    expected = MatrixGame([[1 / 3, 1.25], [2, 2]], ["All C", "D"])
    assert read_bytes(ods(rows)) == (expected, (), ())
    other = ods_row(ods_cell("7", 7, repeated=2), repeated=2)
    hidden = '<style:style style:name="s0"><x table:display="false"/></style:style>'
    assert read_bytes(ods(other, rows, styles=hidden)).game == expected
    with pytest.raises(ValueError, match="ambiguous"):
        read_bytes(ods(other, rows))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (ods_row(ods_cell("1", 1), ods_cell("#DIV/0!", 0)), "Row 2, column 2 .*finite"),
        (ods_row(ods_cell("1", 1), ods_cell("2", 2, tag="table:covered-table-cell")), "empty"),
        (ods_row(ods_cell("1", 1, repeated=10**9)), "too large"),
        (ods_row(ods_cell("1", 1), repeated=10**9), "too large"),
        ("<table:table-row>", "damaged"),
    ],
)
def test_a_faulty_ods_file(row, message):
    with pytest.raises(ValueError, match=message):
        read_bytes(ods(ods_row(ods_cell("1", 1, repeated=2)) + row))


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "f4", "i2"])
@pytest.mark.parametrize("order", "CF")
def test_an_npy_file(dtype, order):
    array = np.array([[0, 1], [-1.234, 1e4 / 3]]).astype(dtype, order)
    assert read_bytes(saved(array)) == (MatrixGame(array), (), ())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (saved(np.array(A, object)), "type object"),
        (saved(np.array(A, complex)), "type complex"),
        (saved(np.ones((2, 2, 2))), r"shape \(2, 2, 2\)"),
        (saved(A).replace(b"(2, 2), }" + b" " * 10, b"(999999, 999999), }"), "damaged"),
        (saved([[1, np.nan], [2, 3]]), "Row 1, column 2 .*finite"),
        (saved(A)[:-1], "damaged"),
        (saved(A)[:20], "damaged"),
        (saved(A, np.savez), "npz"),
    ],
    ids=range(8),
)
def test_a_faulty_npy_file(data, message):
    with pytest.raises(ValueError, match=message):
        read_bytes(data)
