"""The forms in which people write a table, and strategies for the games in them."""

import csv
import io
import zipfile
from fractions import Fraction
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
from hypothesis import strategies as st

NAMES = ["Rock", "Paper", "Tit for tat", "All D", "Größe", "Café", "C", "D", "S1", "<b>", "x'"]
AWKWARD_NAMES = ["NaN", "=1+1", "a, b", "a; b", 'say "no"', "Type 7", "50%", "(x)", "#1 fan"]
TITLES = ["Payoff matrix", "Table 2: payoffs, week 3", "Our game (2024)", "s = 1.4"]


def squares(cells, d):
    return st.lists(st.lists(cells, min_size=d, max_size=d), min_size=d, max_size=d)


@st.composite
def games(draw, names=NAMES):
    """Payoffs as exact fractions, and names. None has three decimals, which can be ambiguous."""
    d = draw(st.sampled_from([2, 3, 4, 7]))
    size, unit = draw(st.sampled_from([(2, 1), (9, 1), (9, 2), (5000, 1), (400, 4), (9999, 100)]))
    matrix = draw(squares(st.integers(-size, size).map(lambda n: Fraction(n, unit)), d))
    first = draw(st.sampled_from(NAMES))  # a column of nothing but NaN and =1+1 is not names
    others = st.sampled_from([name for name in names if name != first])
    return matrix, [first, *draw(st.lists(others, min_size=d - 1, max_size=d - 1, unique=True))]


@st.composite
def with_names(draw, cells, names):
    """The cells under a header, beside a column of names, both or neither; and the labels."""
    header, side, order = draw(st.booleans()), draw(st.booleans()), range(len(names))
    if header and side:
        order = draw(st.permutations(order))
    rows = [[n] * side + [row[j] for j in order] for n, row in zip(names, cells, strict=True)]
    top = [draw(st.sampled_from(["", "type"]))] * side + [names[j] for j in order]
    return [top] * header + rows, names if header or side else None


def decimal(value):
    return f"{float(value):g}"


SPELLINGS = {
    "point": decimal,
    "comma": lambda value: decimal(value).replace(".", ","),
    "fraction": str,
    "exponent": lambda value: f"{float(value):.6E}",
    "typeset": lambda value: decimal(value).replace("-", "–"),
}


def delimited(rows, separator, **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue()


def aligned(rows):
    return "\n".join("  ".join(cell.rjust(12) for cell in row) for row in rows)


def markdown(rows):
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def tabular(rows):
    body = " \\\\ \\hline\n".join(" & ".join(row) for row in rows)
    return f"\\begin{{tabular}}{{{'r' * len(rows[0])}}}\n{body}\n\\end{{tabular}}"


TABLES = {
    "commas": lambda rows: delimited(rows, ","),
    "semicolons": lambda rows: delimited(rows, ";"),
    "tabs": lambda rows: delimited(rows, "\t"),
    "quoted": lambda rows: delimited(rows, ",", quoting=csv.QUOTE_ALL),
    "aligned": aligned,
    "no-break": lambda rows: aligned(rows).replace(" ", "\xa0"),
    "markdown": markdown,
    "tabular": tabular,
}
CSV = ["commas", "semicolons", "tabs", "quoted"]


def frac(value):
    return rf"{'-' * (value < 0)}\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"


def joined(matrix, spell, within, between):
    return between.join(within.join(map(spell, row)) for row in matrix)


LITERALS = {
    "python": lambda m: str(np.array(m, float).tolist()),
    "numpy print": lambda m: np.array2string(np.array(m, float), max_line_width=30),
    "numpy repr": lambda m: repr(np.array(m, float)),
    "fractions": str,
    "matlab": lambda m: f"A = [{joined(m, decimal, ' ', '; ')}];",
    "matlab lines": lambda m: "[" + joined(m, str, ", ", "\n") + "]",
    "mathematica": lambda m: "{{" + joined(m, str, ", ", "}, {") + "}}",
    "latex": lambda m: r"\begin{pmatrix}" + joined(m, frac, "&", r"\\") + r"\end{pmatrix}",
    "spaces": lambda m: joined(m, decimal, " ", "\n"),
}


def workbook(*sheets, change=lambda book: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for i, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Other {i}") if i else book.active
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(file)
    return file.getvalue()


def ods(*tables, styles=""):
    """An OpenDocument file from the XML of its sheets' rows."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    sheets = "".join(
        f'<table:table table:name="S{i}" table:style-name="s{i}">{rows}</table:table>'
        for i, rows in enumerate(tables)
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}>{styles}<office:body><office:spreadsheet>{sheets}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def ods_row(*cells, repeated=1):
    inner = "".join(cells)
    return f'<table:table-row table:number-rows-repeated="{repeated}">{inner}</table:table-row>'


def ods_cell(shown="", value=None, repeated=1, tag="table:table-cell"):
    stored = "" if value is None else f' office:value="{value}"'
    repeats = f'table:number-columns-repeated="{repeated}"'
    return f"<{tag} {repeats}{stored}><text:p>{shown}</text:p></{tag}>"


def ods_table(rows):
    def cell(value):
        return ods_cell(escape(value)) if isinstance(value, str) else ods_cell(value=value)

    return ods("".join(ods_row(*map(cell, row)) for row in rows))


def saved(array, save=np.save):
    save(file := io.BytesIO(), array)
    return file.getvalue()


def nfg(matrix, names):
    """A symmetric game as Gambit writes it."""
    quoted = " ".join('"' + name.replace('"', '\\"') + '"' for name in names)
    d = range(len(matrix))
    payoffs = " ".join(f"{matrix[i][j]} {matrix[j][i]}" for j in d for i in d)
    return f'NFG 1 R "Game" {{ "1" "2" }}\n{{ {{ {quoted} }} {{ {quoted} }} }}\n""\n{payoffs}\n'
