"""One call of R's `matrix`, `rbind` or `cbind`, read as text and never run."""

import math
import re

from .cells import quote
from .names import match_names
from .rows import Remarks, Row, Square, make_row, make_rows

_CODE = re.compile(r"""("[^"\n]*+"|'[^'\n]*+')|#.*|^```.*""", re.MULTILINE)
_ASSIGNMENT = re.compile(r"\A[\w.]++\s*+(?:<-|=)\s*+")
_CALL = re.compile(r"([\w.]++)\s*+\((.*)\)", re.DOTALL)
_KEYWORD = re.compile(r"""([\w.]++|"[^"]*+"|'[^']*+'|`[^`]*+`)\s*+=(.*)""", re.DOTALL)
_MATRIX_ARGUMENTS = "data", "nrow", "ncol", "byrow", "dimnames"
_TRUTH = {"TRUE": True, "T": True, "FALSE": False, "F": False, "1": True, "0": False}

_Argument = tuple[str, str]
"""Its keyword, which may be empty, and its text."""


def is_r_code(text: str) -> bool:
    """Whether the text builds a matrix from R's vectors."""
    return bool(re.search(r"\b(?:matrix|[rc]bind) ?\(", text) and re.search(r"\bc ?\(", text))


def r_square(text: str, remarks: Remarks) -> Square:
    """The cells of the matrix. R fills it column by column, unless `byrow` is true."""
    code = _CODE.sub(lambda found: found[1] or "", text).strip().removesuffix(";")
    if code.startswith("(") and code.endswith(")"):  # which makes R print what it assigns
        code = code[1:-1].strip()
    code = _ASSIGNMENT.sub("", code)
    if code.startswith("matrix"):
        lines, side, top = _matrix(_arguments(code, "matrix"))
    else:
        by_rows = not code.startswith("cbind")
        vectors = _arguments(code, "rbind" if by_rows else "cbind")
        lines, side, top = _bound(vectors)
        if not by_rows:
            lines, side, top = _transposed(lines), top, side
    d = len(lines)
    if any(len(names) not in (0, d) for names in (side, top)):
        raise ValueError(f"The matrix has {d} rows and columns, so it needs {d} names for each.")
    body = [make_row(i, line) for i, line in enumerate(lines, 1)]
    if side:  # column 0 holds the names, so that messages count the columns as R does
        body = [Row(r.number, {0: name, **r.cells}) for name, r in zip(side, body, strict=True)]
    header = next(iter(make_rows([top])), None)
    return match_names(header, Square(body, list(range(1, d + 1))), 0 if side else None, remarks)


def _matrix(arguments: list[_Argument]) -> tuple[list[list[str]], list[str], list[str]]:
    """The rows that `matrix(...)` makes, and the names of its rows and columns."""
    given = {}
    for keyword, text in arguments:
        if keyword:  # R accepts the beginning of a keyword
            names = [name for name in _MATRIX_ARGUMENTS if name.startswith(keyword)]
            if len(names) != 1 or names[0] in given:
                raise _not_plain(keyword)
            given[names[0]] = text
    free = [name for name in _MATRIX_ARGUMENTS if name not in given]
    given |= dict(zip(free, (text for keyword, text in arguments if not keyword), strict=False))
    cells = [_cell(text) for _, text in _arguments(given.get("data", ""), "c")]
    d = math.isqrt(len(cells))
    sizes = {_cell(given[name]) for name in ("nrow", "ncol") if given.get(name)}
    if d < 2 or d * d != len(cells) or sizes != {str(d)}:
        raise ValueError(
            f"The payoffs must form a square of at least 2 × 2, but nrow and ncol do not make one "
            f"of these {len(cells)} values."
        )
    if (by_row := given.get("byrow", "FALSE")) not in _TRUTH:
        raise _not_plain(by_row)
    lines = [cells[i * d : (i + 1) * d] for i in range(d)]
    dimnames = _arguments(given.get("dimnames", "NULL"), "list")
    side, top, *_ = [_names(text) for _, text in dimnames] + [[], []]
    return lines if _TRUTH[by_row] else _transposed(lines), side, top


def _bound(vectors: list[_Argument]) -> tuple[list[list[str]], list[str], list[str]]:
    """The vectors' cells, the vectors' names, and the names of their entries."""
    entries = [_arguments(text, "c") for _, text in vectors]
    if len(entries) < 2 or any(len(line) != len(entries) for line in entries):
        raise ValueError(
            "The payoffs must form a square of at least 2 × 2: give each vector as many values "
            "as there are vectors."
        )
    inner = {names for line in entries if any(names := tuple(key for key, _ in line))}
    if len(inner) > 1:
        raise ValueError("The vectors name their values differently, which R ignores.")
    outer = [keyword for keyword, _ in vectors]
    cells = [[_cell(text) for _, text in line] for line in entries]
    return cells, outer if any(outer) else [], list(inner.pop()) if inner else []


def _arguments(code: str, function: str) -> list[_Argument]:
    """The arguments of a call of this function, which must be all of the code."""
    if code == "NULL":
        return []
    call = _CALL.fullmatch(code)
    if call is None or call[1] != function:
        raise _not_plain(code)
    inside, pieces, depth, start = call[2] + ",", [], 0, 0
    for mark in re.finditer(r""""[^"]*+"|'[^']*+'|[(),]""", inside):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if depth < 0:
            raise _not_plain(inside[mark.end() : -1].strip() + ")")
        if depth == 0 and mark[0] == ",":
            pieces.append(inside[start : mark.start()].strip())
            start = mark.end()
    if depth:
        raise ValueError("The brackets do not match: a closing “)” is missing.")
    named = [(_KEYWORD.fullmatch(piece), piece) for piece in pieces]
    return [(m[1].strip("\"'`"), m[2].strip()) if m else ("", piece) for m, piece in named]


def _names(code: str) -> list[str]:
    texts = [text for _, text in _arguments(code, "c")]
    if unquoted := [text for text in texts if not text.startswith(('"', "'"))]:
        raise _not_plain(unquoted[0])
    return [text[1:-1].strip() for text in texts]


def _cell(text: str) -> str:
    return re.sub(r"^(-?\d+)L$", r"\1", text)  # 3L is R's whole number 3


def _transposed(lines: list[list[str]]) -> list[list[str]]:
    return [list(column) for column in zip(*lines, strict=True)]


def _not_plain(code: str) -> ValueError:
    return ValueError(
        f"{quote(code)} is not part of a plain matrix, and nothing is evaluated. Give one call "
        "such as matrix(c(3, 5, 0, 1), nrow = 2) or rbind(C = c(3, 0), D = c(5, 1)), or paste "
        "what R prints."
    )
