"""Payoff tables as people type and save them; docs/guides/payoff-tables.md lists the forms."""

import codecs
import os
import re
from collections.abc import Mapping
from itertools import islice

from ...model.games.kinds import MatrixGame
from ...model.inputs.parameters import checked_parameters
from ...runtime.control import warn
from ...runtime.warning_classes import InputWarning
from .cells import is_number, quote, tidy
from .delimited import split_text
from .gambit import gambit_square, is_gambit
from .latex import is_latex, split_latex
from .literals import is_literal, split_literal
from .npy import NPY_MARK, npy_square
from .parameters import Reading, Values, read_square, read_table
from .prompts import without_prompts
from .r_code import is_r_code, r_square
from .rows import MOST_CELLS, Remarks, Row, Table
from .workbook import ZIP_MARKS, read_workbook

MOST_BYTES = 4_000_000
_MOST_LINES = 100_000
_MARKED = (  # UTF-32 first: its mark starts like that of UTF-16
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "UTF-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "UTF-16"),
    ((codecs.BOM_UTF8,), "UTF-8"),
)
_NO_TABLES = {
    r"%PDF-": "This is a PDF file: copy the table from it, and paste that.",
    r"\{\\rtf": "This is formatted text (RTF): save it as plain text.",
    r"(?i)\s*+<(?:!doctype|html|table|\?xml)": "This is HTML or XML: copy the table that it shows.",
    r'(?s)\s*+\{.*"rpsnoise scenario"': "This is a scenario file: open it with “Open scenario”.",
    r"[^\0]*+\0": "This is not a table of text: give CSV, plain text, xlsx, ods or npy.",
}
_PIECE = re.compile(r"[^\s,;|&\[\]{}()]+|[\[{(]")


def parse_game(text: str, parameters: Mapping[str, float] | None = None) -> MatrixGame:
    """Read the game in a typed or pasted table of payoffs.

    Row i, column j is the payoff of type i against type j. Names may stand in a header row, a
    first column or both. A payoff is a number or an arithmetic formula, which is parsed and never
    run as code.

    Parameters
    ----------
    text : str
        Rows with spaces, tabs, commas, semicolons or bars between the cells; a matrix as Python,
        R, MATLAB, Mathematica or LaTeX write it; or a symmetric game in Gambit's format.
    parameters : dict, optional
        The value of each name in the formulas.

    Returns
    -------
    MatrixGame
        With the table's names as its labels.

    Raises
    ------
    ValueError
        If the table is faulty, ambiguous or too large, or a parameter has no value. The message
        names the cause, and the row and column where there is one.

    Warns
    -----
    InputWarning
        For every guess, skipped line or reordering that could change the game.

    See Also
    --------
    read_game : The same for a file.

    Examples
    --------
    >>> rn.parse_game("Hawk -1 2; Dove 0 1").labels
    ('Hawk', 'Dove')
    >>> rn.parse_game("[[b-c, -c], [b, 0]]", parameters={"b": 3, "c": 1}).matrix.tolist()
    [[2.0, -1.0], [3.0, 0.0]]
    """
    if not isinstance(text, str):
        raise TypeError(f"text must be a string, not {text!r:.80}; read_game reads a file")
    return _announced(read_text(text, parameters))


def read_game(
    path: str | os.PathLike[str], parameters: Mapping[str, float] | None = None
) -> MatrixGame:
    r"""Read the game in a file.

    Parameters
    ----------
    path : str or path
        A workbook (xlsx or ods), an array saved by NumPy (npy), or text in any form that
        `parse_game` reads, of at most 4 MB. The content decides the format, not the name.
    parameters : dict, optional
        The value of each name in the formulas.

    Returns
    -------
    MatrixGame
        With the table's names as its labels.

    Raises
    ------
    OSError
        If the file cannot be opened.
    ValueError
        If the file is damaged, or for any reason that `parse_game` has.

    Warns
    -----
    InputWarning
        As `parse_game` does, and if a sheet is skipped or names rest on a guessed encoding.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "dilemma.csv")
    ...     _ = path.write_text(",C,D\nC,3,0\nD,T,1")
    ...     rn.read_game(path, parameters={"T": 5}).matrix.tolist()
    [[3.0, 0.0], [5.0, 1.0]]
    """
    with open(os.fspath(path), "rb") as file:
        return _announced(read_bytes(file.read(MOST_BYTES + 1), parameters))


def read_text(
    text: str, parameters: Mapping[str, float] | None = None, missing: float | None = None
) -> Reading:
    """Like `parse_game`, but its remarks are returned.

    With `missing`, parameters without a value get that one, and unused values are ignored.
    """
    values = Values(checked_parameters(parameters), missing)
    _check_size(len(text))
    text = re.sub("\r\n?|[\v\f\x85\u2028\u2029]", "\n", tidy(text))
    for start, cause in _NO_TABLES.items():
        if re.match(start, text):
            raise ValueError(cause)
    if (
        text.count("\n") > _MOST_LINES
        or sum(map(text.count, ",;|&\t)]}")) > 3 * MOST_CELLS  # empty cells cost time too
        or any(islice(_PIECE.finditer(text), MOST_CELLS, None))
    ):
        raise ValueError(
            f"The table is too large: the limit is {MOST_CELLS:,} cells and {_MOST_LINES:,} lines."
        )
    text, remarks = without_prompts(text), Remarks()
    if is_gambit(text):
        return read_square(gambit_square(text, remarks), remarks, values)
    if is_latex(text):
        return read_table(split_latex(text), values)
    if is_r_code(text):
        return read_square(r_square(text, remarks)._replace(formulas=True), remarks, values)
    table, *rivals = split_literal(text) if is_literal(text) else split_text(text)
    reading = read_table(table, values)
    for rival in rivals:
        try:
            other = read_table(rival, values)
        except ValueError:
            continue
        if other.game.matrix.tolist() != reading.game.matrix.tolist():
            raise ValueError(
                "The table is ambiguous: its commas may separate cells or mark decimals. "
                "Separate the cells with semicolons."
            )
    return reading


def read_bytes(
    data: bytes, parameters: Mapping[str, float] | None = None, missing: float | None = None
) -> Reading:
    """Like `read_text`, for the content of a file."""
    _check_size(len(data))
    values = Values(checked_parameters(parameters), missing)
    if data.startswith(ZIP_MARKS):
        return read_workbook(data, lambda rows: _read_sheet(rows, values))
    if data.startswith(NPY_MARK):
        return read_square(npy_square(data), Remarks(), values)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old xls file, or it has a password: save it as xlsx or CSV.")
    text, guess = _decode(data)
    reading = read_text(text, *values)
    unsure = [name for name in reading.game.labels if not name.isascii()]
    if not (guess and unsure):
        return reading
    doubt = (
        f"The file is not Unicode, so names such as {quote(unsure[0])} were read as {guess}, "
        "which is a guess. The payoffs do not depend on it. If the names are wrong, "
        "save the file as CSV UTF-8."
    )
    return reading._replace(doubts=(*reading.doubts, doubt))


def _announced(reading: Reading) -> MatrixGame:
    for doubt in reading.doubts:
        warn(doubt, InputWarning)
    return reading.game


def _read_sheet(rows: list[Row], values: Values) -> Reading:
    if all(len(row.cells) == 1 for row in rows) and not is_number(rows[-1].text):
        # A CSV file that was opened with the wrong separator.
        return read_text("\n".join(row.text for row in rows), *values)
    return read_table(Table(rows), values)


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise ValueError(f"The table is too large: the limit is {MOST_BYTES // 10**6} MB.")


def _decode(data: bytes) -> tuple[str, str | None]:
    """The text, and its code page if that is a guess."""
    encoding = next((name for marks, name in _MARKED if data.startswith(marks)), None)
    if encoding is None and 4 * data.count(0) > len(data):
        encoding = "UTF-16-LE" if data[1::2].count(0) > data[::2].count(0) else "UTF-16-BE"
    try:
        return data.decode(encoding or "UTF-8"), None
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(f"The file is damaged, or is not {encoding} text.") from None
    # Windows code pages agree on digits, dashes and the no-break space. Western words have few
    # accented letters in a row, and Cyrillic ones have nothing else.
    guess = "Windows-1251" if re.search(rb"[\xc0-\xff]{4}", data) else "Windows-1252"
    return data.decode(guess, errors="replace"), guess
