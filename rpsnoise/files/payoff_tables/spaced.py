"""Rows whose cells are set apart by spaces, while names may hold spaces too."""

import re
from collections.abc import Sequence
from itertools import takewhile

from ...model.games.kinds import MOST_TYPES
from .cells import is_payoff, is_word
from .rows import Row, counts, is_caption, make_row

_TOKEN = re.compile(r""""((?:[^"\\]|\\.|""){0,200}+)"(?!\S)|'([^']{0,200})'(?!\S)|([^\s|]+)""")
_MOST_WORDS = 12  # in a name


def spaced_rows(lines: Sequence[str]) -> list[Row]:
    """Cut the lines at their spaces, and put the names together again."""
    words = {n: cells for n, line in enumerate(lines, 1) if line and (cells := tokens(line))}
    body = [n for n, cells in words.items() if len(cells) > 1 and all(map(is_payoff, cells[-2:]))]
    rows = dict(words)
    if body and len(body) <= MOST_TYPES + 1:
        above = [n for n in words if n < body[0]][-3:]
        lengths = _name_lengths([words[n] for n in body], [words[n] for n in above])
        for n, length in zip(body, lengths, strict=True):
            if length:
                rows[n] = [" ".join(words[n][:length]).removesuffix(":"), *words[n][length:]]
        names = [rows[n][0] for n in body]
        for n in above:
            rows[n] = _header(lines[n - 1], words[n], names)
        # An indented row that is one cell short has an empty corner.
        last = body[-1]
        for n in [*above, body[0]]:
            indented = indent(lines[n - 1]) > indent(lines[last - 1])
            if indented and len(rows[n]) == len(rows[last]) - 1:
                rows[n] = ["", *rows[n]]
    return [row for n, cells in rows.items() if (row := make_row(n, cells)).cells]


def indent(line: str) -> int:
    """How many spaces a line starts with."""
    return len(line) - len(line.lstrip())


def tokens(line: str) -> list[str]:
    """The words of a line; text in quotes is one word."""
    line = re.sub(r"(?<=\d) / (?=\d)", "/", line.rstrip().removesuffix(";"))
    return [
        re.sub(r'\\"|""', '"', double) or single or bare
        for double, single, bare in _TOKEN.findall(line)
    ]


def _name_lengths(body: list[list[str]], above: list[list[str]]) -> list[int]:
    """How many words of each row are its name.

    A number belongs to a name only on evidence, or a table that lacks a row would pass as square.
    """
    d = len(body)
    names = [" ".join(cells[:-d]) for cells in body]
    if all(names) and (_numbered(names) or any(find_names(cells, names) for cells in above)):
        return [len(cells) - d for cells in body]
    return [
        len(list(takewhile(lambda word: is_word(word) and word not in "-−–+", cells)))
        for cells in body
    ]


def _numbered(names: list[str]) -> bool:
    """Whether the names run like Type 1, Type 2."""
    stems = {name.rpartition(" ")[0] for name in names}
    numbers = [name.rpartition(" ")[2].removesuffix(":") for name in names]
    return len(stems) == 1 and is_word(stems.pop()) and counts(numbers)


def find_names(words: list[str], names: list[str]) -> list[str] | None:
    """The words as a corner and then all the names, in any order."""
    left, found, end = {name.casefold() for name in names}, [], len(words)
    while left:
        for start in range(max(0, end - _MOST_WORDS), end):
            if (name := " ".join(words[start:end])).casefold() in left:
                break
        else:
            return None
        left.remove(name.casefold())
        found.append(name)
        end = start
    return ([" ".join(words[:end])] if end else []) + found[::-1]


def _header(line: str, words: list[str], names: list[str]) -> list[str]:
    """The cells of a line above the payoffs."""
    d = len(names)
    if len(set(names)) == d and (found := find_names(words, names)):
        return found
    if words[0] in ("#", "%"):  # as numpy.savetxt writes a header
        return words[1:] if len(words) == d + 1 and not is_caption(line.strip()[1:]) else words
    wide = re.split(r"\s{2,}|\t", line.strip())
    if len(words) > d > 1 and len(wide) in (d, d + 1) and '"' not in line:
        return wide
    pairs = [" ".join(words[i : i + 2]) for i in range(0, len(words), 2)]
    return pairs if _numbered(pairs) else words
