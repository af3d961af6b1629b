"""Matrices in brackets, as Python, NumPy, MATLAB and Mathematica write them.

Only listed wrappers may surround a matrix, because anything else (a factor, a transpose) could
change its payoffs.
"""

import re

from .cells import quote
from .delimited import split_lines
from .rows import Table

_BRACKET = re.compile(r"[][{}()]")
_CLOSING = {"[": "]", "{": "}", "(": ")"}
_NUMERAL = re.compile(r"(?<![\w.])\.?\d")
_PAIR = re.compile(r"(?<!Rational)(?<!Fraction)\([^(),;\n]{1,30}[,;][^(),;\n]{1,30}\)")
_IN_FORMULA = re.compile(
    r"\((?=[^(),;\n]{0,80}?[^\W\de]|[\d.]++[-+*])[^][(),;\n]{1,80}+\)|\\frac\{.*"
)
_ROWS = re.compile(r"\[\s*+\[|\{\s*+\{|\[[^][;\n]*+[;\n]|\][,;]?\n *+\[")
_START = re.compile(
    r"^ *+(?:>>>? *+)?(?:(?:In|Out) ?\[\d+\](?://\w+)?(?::=|[:=]) *+)?"
    r"(?:\w[\w ]{0,40}+(?::?=|<-|:) *+)?"
    r"(?:(?:\w++\.)?(?:array|asarray|matrix|Matrix|tensor|DataFrame|MatrixGame)\(\s*+"
    r"|(?:MatrixForm|TableForm)\[\s*+)?(?=[\[{(])",
    re.MULTILINE,
)
_END = re.compile(
    r"\s*+(?:,\s*+(?:dtype ?= ?)?(?:\w++\.)?(?:float\d*+|int(?:32|64)?|double|object)"
    r"|,\s*+shape=\(\d+, \d+\))*+\s*+,?\s*+[)\]]?\s*+(?:// ?(?:MatrixForm|TableForm|N))?[\s;.,]*+"
)
_STRING = re.compile(r"""\bmatrix\(["']([^"']*+)["']""")
_SCALAR = re.compile(r"\b(?:np|numpy)\.(?:float|int)\d*+\(([^()]{1,40})\)")
_FRACTION = re.compile(r"\b(?:\w{1,9}\.)?(?:Fraction|Rational)[(\[](-?\d++), ?(\d++)[)\]]")
_COMMENT = re.compile(r"(?:^|(?<=[\s,;\[\]]))(?:#|%(?! *+[,;\]])).*|^```.*", re.MULTILINE)


def is_literal(text: str) -> bool:
    """Whether the numbers stand in brackets, other than as the pairs of a table."""
    if not _BRACKET.search(text):
        return False
    if sum(len(_PAIR.findall(line)) > 1 for line in text.split("\n") if line) > 1:
        return re.search(r"[\[{(]\s*+\(", text) is not None
    depth, inside, outside = 0, 0, 0
    text = _IN_FORMULA.sub("", re.sub(r"\[\d+,\]|\[,\d+\]", "", _COMMENT.sub("", text)))
    for piece in re.split(r"([][{}()])", text):
        if _BRACKET.fullmatch(piece):
            depth = depth + 1 if piece in _CLOSING else max(depth - 1, 0)
        elif depth:
            inside += len(_NUMERAL.findall(piece))
        else:
            outside += len(_NUMERAL.findall(piece))
    if outside < 4:
        return inside > outside or _ROWS.search(text) is not None
    return inside > outside and re.search(r"^ *+[\[{]{2}", text, re.MULTILINE) is not None


def split_literal(text: str) -> list[Table]:
    """The rows of a matrix in brackets."""
    text = _COMMENT.sub("", _STRING.sub(r"matrix([\1]", text)).replace("\t", " ")
    text = _FRACTION.sub(r"\1⁄\2", _SCALAR.sub(r"\1", text))  # unlike /, ⁄ cannot mark a pair
    start = _START.search(text)
    title = text[: start.start()].strip() if start else text
    unclosed = sum(1 if bracket in _CLOSING else -1 for bracket in _BRACKET.findall(title))
    if start is None or unclosed or title.endswith(tuple("*/+-−@×\\")):
        raise _not_plain(text.strip())
    groups, gaps = _groups(text[start.end() :])
    if not _END.fullmatch(gaps[-1]):
        raise _not_plain(gaps[-1].strip())
    if len(groups) == 1 and _IN_FORMULA.sub("x", groups[0]).lstrip().startswith(tuple(_CLOSING)):
        groups, gaps = _groups(groups[0])
        gaps.append("")
    if stray := [gap.strip() for gap in gaps[:-1] if gap.strip(" \n,;")]:
        raise _not_plain(stray[0])
    if len(groups) == 1:
        continued = re.sub(r"\.\.\..*\n", " ", groups[0])
        lines = [line for line in re.split(r"[;\n]", continued) if line.strip()]
    else:
        lines = [group.replace("\n", " ") for group in groups]
        between = set("".join(gaps[1 : len(groups)]))
        if (";" in lines[0] and ";" not in between) or ("," in lines[0] and between <= {" "}):
            raise ValueError(
                "The inner brackets are ambiguous: MATLAB and Julia would take them as columns. "
                "Write rows as [[1, 2], [3, 4]] or [1 2; 3 4]."
            )
    if any(line.lstrip().startswith("[") for line in lines[:1]):
        raise ValueError(
            "The brackets are three deep, and may hold pairs or each player's matrix. Write pairs "
            "in round brackets as (3, 0), or give the row player's matrix alone."
        )
    for number, line in enumerate(lines, 1):
        if not line.strip(" ,"):
            raise ValueError(f"Row {number}, column 1 is empty.")
    tables = split_lines([line.strip().replace("''", '""') for line in lines])
    skipped = re.sub(r"(?m)^(?:import|from) .*", "", title).strip()
    return [table._replace(enclosed=True, skipped=skipped) for table in tables]


def _groups(text: str) -> tuple[list[str], list[str]]:
    """What the outermost brackets hold, and the text before, between and after them."""
    groups: list[str] = []
    gaps, mark = [], 0
    opened: list[str] = []
    for found in _BRACKET.finditer(text):
        if found[0] in _CLOSING:
            if not opened:
                if groups and "shape=" in text[mark : found.start()]:
                    break
                gaps.append(text[mark : found.start()])
                mark = found.end()
            opened.append(_CLOSING[found[0]])
        elif not opened:
            break
        elif (expected := opened.pop()) != found[0]:
            raise ValueError(f"The brackets do not match: “{found[0]}” stands for “{expected}”.")
        elif not opened:
            groups.append(text[mark : found.start()])
            mark = found.end()
    if opened:
        raise ValueError(f"The brackets do not match: a closing “{opened[-1]}” is missing.")
    return groups, [*gaps, text[mark:]]


def _not_plain(text: str) -> ValueError:
    if text.strip(" \n,") == "...":
        return ValueError("“...” stands for rows that were left out: print the whole matrix.")
    return ValueError(
        f"{quote(text)} is not part of a plain matrix, and nothing is evaluated. "
        "Give one matrix, such as [[1, 2], [3, 4]] or [1 2; 3 4]."
    )
