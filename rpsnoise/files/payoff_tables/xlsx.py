"""The sheets of an xlsx file, as tables of text."""

import io
import re
import zipfile
from typing import Any

from .cells import cell_text
from .rows import Row, make_row
from .sheets import Budget, Sheet

_Cells = dict[int, dict[int, str]]
"""Texts by row and column."""

_MERGED = re.compile(rb"""mergeCell\s++ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_PENDING = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def xlsx_sheets(file: io.BytesIO) -> list[Sheet]:
    """The visible sheets that are not empty."""
    import openpyxl  # here, since it takes longer to import than the rest of the package

    book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    with zipfile.ZipFile(file) as archive:  # openpyxl reports this setting also where it is absent
        parts = [archive.read(name) for name in archive.namelist() if name.endswith("book.xml")]
    pending = any(map(_PENDING.search, parts))
    formulas, budget, sheets = None, Budget(), []
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        rows = _rows(sheet, budget)
        doubts: tuple[str, ...] = ()
        with sheet._get_source() as stream:  # read-only sheets do not list their merged cells
            source = stream.read()
        budget.spend(len(source) // 10)
        if re.search(rb"[<:]f[ >]", source):
            formulas = formulas or openpyxl.load_workbook(file, read_only=True, keep_links=False)
            rows, doubts = _with_formulas(rows, _rows(formulas[sheet.title], Budget()), pending)
        for area in _MERGED.findall(source):
            left, top, right, bottom = openpyxl.utils.range_boundaries(area.decode())
            budget.spend(abs(bottom - top + 1) * abs(right - left + 1))
            for number in range(top, bottom + 1):
                for column in range(left + (number == top), right + 1):
                    rows.get(number, {}).pop(column, None)  # a value that the merge hides
        if filled := [Row(number, cells) for number, cells in sorted(rows.items()) if cells]:
            sheets.append(Sheet(sheet.title, filled, sheet is book.active, doubts))
    return sheets


def _with_formulas(saved: _Cells, typed: _Cells, pending: bool) -> tuple[_Cells, tuple[str, ...]]:
    """The saved values, with the formulas that have none in their places; and any doubt.

    XlsxWriter, and so pandas, saves 0 for a formula unless it is told the result, and marks the
    calculation as `pending`.
    """
    results = {text for n, row in saved.items() for c, text in row.items() if text != typed[n][c]}
    if pending and results == {"0"}:
        return typed, ()
    doubt = "Some formulas were read as 0, but may never have been calculated: check the payoffs."
    cells = {number: row | saved.get(number, {}) for number, row in typed.items()}
    return cells, (doubt,) if pending and "0" in results else ()


def _rows(sheet: Any, budget: Budget) -> _Cells:
    sheet.reset_dimensions()  # some programs declare a wrong size, which would cut the table
    rows = {}
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = make_row(number, map(cell_text, values)).cells if values else {}
        budget.spend(1 + len(values), len(cells))
        if cells:
            rows[number] = cells
    return rows
