"""The one game of a workbook, xlsx or ods, which may have several sheets."""

import io
import warnings
import zipfile
from collections.abc import Callable

from .cells import is_payoff, quote
from .ods import ods_sheets
from .parameters import Reading
from .rows import Row
from .sheets import Refused, Sheet
from .xlsx import xlsx_sheets

ZIP_MARKS = b"PK\x03\x04", b"PK\x05\x06"
MOST_UNPACKED = 20_000_000  # bytes
_MOST_PARTS = 1000


def read_workbook(data: bytes, read_rows: Callable[[list[Row]], Reading]) -> Reading:
    """Read every sheet with `read_rows`. A faulty table on the active one is never passed over."""
    sheets = _sheets(data)
    cells = {sheet.name: [cell for row in sheet.rows for cell in row.texts] for sheet in sheets}
    with_numbers = {name for name, texts in cells.items() if sum(map(is_payoff, texts)) > 2}
    readings, faults = {}, {}
    for sheet in sheets:
        if sheet.name in with_numbers or sheet.active or not with_numbers:
            try:
                readings[sheet.name] = read_rows(sheet.rows)
            except ValueError as error:
                if sheet.name in with_numbers or not with_numbers:
                    faults[sheet.name] = f"Sheet {quote(sheet.name)}: {error}"
    if len({reading.game for reading in readings.values()}) > 1:
        raise ValueError(
            f"The workbook is ambiguous: the sheets {', '.join(map(quote, list(readings)[:5]))} "
            "hold different games. Keep one, or copy its cells and paste them."
        )
    active = next((sheet.name for sheet in sheets if sheet.active), "")
    if faults and active not in readings and (with_numbers or not readings):
        raise ValueError(faults.get(active) or next(iter(faults.values())))
    if not readings:
        raise ValueError("The workbook is empty.")
    name, reading = next(iter(readings.items()))
    doubts = next(sheet.doubts for sheet in sheets if sheet.name == name)
    if skipped := [sheet.name for sheet in sheets if sheet.name not in readings]:
        doubts += (f"The game is from the sheet {quote(name)}; {quote(skipped[0])} was skipped.",)
    return reading._replace(doubts=doubts + reading.doubts)


def _sheets(data: bytes) -> list[Sheet]:
    try:
        file = _unpacked(data)
        with zipfile.ZipFile(file) as archive, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            names = archive.namelist()
            if names and all(name.endswith(".npy") for name in names):
                raise Refused("This is an npz archive: save the one matrix with numpy.save.")
            return ods_sheets(archive) if "content.xml" in names else xlsx_sheets(file)
    except Refused as error:
        raise ValueError(str(error)) from None
    except Exception as error:  # damage surfaces as any error of zipfile, zlib, XML or openpyxl
        raise ValueError(
            "The file is damaged or not a workbook: save it again as xlsx, ods or CSV."
        ) from error


def _unpacked(data: bytes) -> io.BytesIO:
    """A copy without compression, so that a part cannot unpack beyond the size it declares."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        parts = source.infolist()
        if len(parts) > _MOST_PARTS or sum(part.file_size for part in parts) > MOST_UNPACKED:
            raise Refused(
                f"The workbook is too large: it unpacks to more than {MOST_UNPACKED // 10**6} MB "
                f"or {_MOST_PARTS} parts. Copy the game into a new one."
            )
        for part in {part.filename: part for part in parts}.values():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("workbooks allow no other compression")
            with source.open(part) as stream:
                target.writestr(part.filename, stream.read(part.file_size))
    return copy
