"""Text with a row on each line: find its separator and cut it into cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

from .cells import is_payoff, is_word
from .latex import plain_cell
from .rows import Row, Table, is_caption, make_row, make_rows
from .spaced import indent, spaced_rows, tokens

_SEPARATORS = "\t;|, "  # on a tie the first wins: commas and spaces also occur inside cells
_SAMPLE = 40  # lines from each end that decide the separator
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*$', re.IGNORECASE)
_RULE = re.compile(r"[-=_+:| \t─-╿]*")
_PAIR = re.compile(r"\( ?([-−–+\d./]{1,30}) ?[,;] ?([-−–+\d./]{1,30}) ?\)")
_FORMULA_PAIR = re.compile(r"(?<![^\s,;|])\(([^(),;]{1,40})[,;] ?([^(),;]{1,40})\)(?![^\s,;|])")
_BARE_PAIR = r"([-−–+\d./]{1,30}), ?([-−–+\d./]{1,30})"
# Not "1, 2 000, 3" or "1, 2 1/2, 3", whose middle cell is one number.
_BARE_PAIRS = re.compile(rf"[^,]{{0,100}}?(?:{_BARE_PAIR}(?! \d{{3}}| \d+/) ++)++{_BARE_PAIR} *+")
_NAME_AND_COLON = re.compile(
    r'^([^,;\t|:"]{1,60}): +(?=(?:[-−–+.\d][^ ,;]{0,30}|[^ ,;]{1,30}(?=[,;] ))([,;]))'
)
_EMPHASIS = re.compile(r"(\*\*|__|[*`$\"])(.+)\1")
_HELD = "\0"  # stands for the comma of a pair (3, 0) while a line is cut


def split_text(text: str) -> list[Table]:
    """The table under its likeliest separator, then under another if that fits as well."""
    lines = text.split("\n")
    filled = [i for i, line in enumerate(lines) if line.strip()]
    if filled and (declared := _DECLARED.match(lines[filled[0]])) and declared[1] != '"':
        lines[filled[0]] = ""
        return [_split(lines, declared[1])]
    if len(filled) == 1:
        tables = split_lines(lines[filled[0]].split(";"))
        return [table._replace(enclosed=True) for table in tables]
    return split_lines(lines)


def split_lines(lines: Sequence[str]) -> list[Table]:
    """Like `split_text`, for rows that are already apart."""
    lines = [_prepare(line) if line else "" for line in lines]
    lines = _with_bracketed_pairs(_with_names_apart(lines))
    sample = [line for line in lines if line.strip(" \t,;")]
    sample[_SAMPLE:-_SAMPLE] = []
    present = [s for s in _SEPARATORS if s == " " or any(s in line for line in sample)]
    fit = {s: _fit(_split(sample, s)) for s in present}
    best = max(fit, key=fit.__getitem__)
    rivals = [" "] if best == "," and fit[" "] == fit[","] > (0, 0) else []
    return [_split(lines, separator)._replace(lines=lines) for separator in [best, *rivals]]


def strict_splits(table: Table) -> Iterator[Table]:
    """The table cut at the first separator that it holds, with no guess at names with spaces."""
    lines = [_FORMULA_PAIR.sub(rf"(\1{_HELD}\2)", line) for line in table.lines]
    for separator in _SEPARATORS.strip(" "):
        if sum(separator in line for line in lines) > 1:
            yield table._replace(rows=_split(lines, separator).rows, separator=separator)
            return
    lines = [line.replace(_HELD, ",") for line in lines]
    margin = min((indent(line) for line in lines if line.strip()), default=0)
    for cells in (
        [re.split(r"\s{2,}", line.strip()) for line in lines],  # cells such as b - c
        [tokens(line) for line in lines],
    ):
        width = next((len(row) for row in reversed(cells) if len(row) > 1), 0)
        for line, row in zip(lines, cells, strict=True):
            if len(row) == width - 1 and indent(line) > margin:
                row.insert(0, "")  # an empty corner
        yield table._replace(rows=make_rows(cells), separator=" ")


def _with_names_apart(lines: list[str]) -> list[str]:
    """Cut "Hawk: 3, -1" at its colon, but not "Random: 0.5,3,0", whose name holds a number."""
    named = [(line, found[2]) for line in lines if (found := _NAME_AND_COLON.match(line))]
    if len(named) < 2 or all(
        line.count(mark) >= len(named) and f"{mark} " not in line for line, mark in named
    ):
        return lines
    return [_NAME_AND_COLON.sub(r"\1\2", line) for line in lines]


def _with_bracketed_pairs(lines: list[str]) -> list[str]:
    """Keep the pairs of "3, 3   0, 5" in one piece, if all rows of numbers are like that."""
    rows = [line for line in lines if re.search(r"\d, ?[-−–+]?\d", line)]
    if all(", " in line and len(line) < 10_000 and _BARE_PAIRS.fullmatch(line) for line in rows):
        return [re.sub(_BARE_PAIR, rf"(\1{_HELD}\2)", line) for line in lines] if rows else lines
    return lines


def _prepare(line: str) -> str:
    """Drop ruled lines and code fences, and keep each pair of payoffs in one piece."""
    ruled = _RULE.fullmatch(line) and re.search(r"--|==|__|:-|-:|\|-\||[─━═]", line)
    if ruled or line.startswith("```"):
        return ""
    return _PAIR.sub(rf"(\1{_HELD}\2)", re.sub("[│┃║┆⎛-⎦]", "|", line))


def _fit(table: Table) -> tuple[int, int]:
    """How many rows are payoffs after an optional name; if none, how many payoffs there are."""
    clean, loose, commas = 0, 0, table.separator == ","
    for row in table.rows:
        # Cut at its commas, "1,5 200,5" would hold the number 5 200.
        payoffs = [
            is_payoff(cell.rstrip("% ")) and not (commas and re.search(r"\d \d{3}", cell))
            for cell in row.texts
        ]
        clean += sum(payoffs) > 1 and payoffs == sorted(payoffs)
        loose += sum(payoffs)
    return clean, 0 if clean else loose


def _split(lines: Sequence[str], separator: str) -> Table:
    if separator == " ":
        rows = spaced_rows([line.replace(_HELD, ",") for line in lines])
    elif separator == "|":
        rows = make_rows(_markdown_cells(line) for line in lines)
    else:
        rows = _tab_stops(lines) if separator == "\t" else []
        rows = rows or _csv_rows(lines, separator)
    for row in rows:
        if separator != " " and _is_commented_header(row):
            first = min(row.cells)
            row.cells[first] = row.cells[first][2:]
        for column, cell in row.cells.items():
            if cell[0] == cell[-1] == "'" and len(cell) > 2:
                cell = cell[1:-1].strip() or cell
            row.cells[column] = cell.replace(_HELD, ",")
    return Table(rows, separator)


def _is_commented_header(row: Row) -> bool:
    """Whether the row is names after a #, as numpy.savetxt writes them."""
    if len(row.cells) < 2 or not row.texts[0].startswith("# "):
        return False
    return all(map(is_word, [row.texts[0][2:], *row.texts[1:]])) and not is_caption(row.text[2:])


def _csv_rows(lines: Sequence[str], separator: str) -> list[Row]:
    source = io.StringIO("\n".join(lines))
    try:
        return make_rows(csv.reader(source, delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell beyond the module's limit, so this is not the separator
        return []


def _markdown_cells(line: str) -> list[str]:
    cells = [cell.strip() for cell in re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))]
    for i, cell in enumerate(cells):
        if found := _EMPHASIS.fullmatch(cell):
            cell = plain_cell(found[2]) if found[1] == "$" else found[2]
        cells[i] = cell.replace("\\|", "|")
    return cells


def _tab_stops(lines: Sequence[str]) -> list[Row]:
    """The rows, if runs of tabs only pad names so that the payoffs line up on screen."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    padded = [re.fullmatch(r"([^\t]*\t+)((?:[^\t]+\t?)++)", line) for _, line in filled]
    starts = [found[1] for found in padded if found]
    widths = {found[2].rstrip().count("\t") for found in padded if found}
    if len({start.count("\t") for start in starts}) < 2 or len(widths) > 1:
        return []
    if all(len({len(start.expandtabs(size)) for start in starts}) > 1 for size in (4, 8)):
        return []
    if any(start.startswith("\t") for start in starts[1:]) or any(
        is_payoff(start.strip()) for start in starts
    ):
        return []
    return [make_row(n, re.sub("\t+", "\t", line, count=1).split("\t")) for n, line in filled]
