"""Seeded random games in every form, with and without faults, and random text."""

import csv
import io
import random
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rpsnoise.files.payoff_tables.reader import parse_game, read_bytes, read_text
from rpsnoise.model.games.kinds import MatrixGame

NAMES = ["Rock", "Paper", "Tit for tat", "All D", "Größe", "Café", "C", "D", "S1", "<b>", "x'"]
AWKWARD_NAMES = ["NaN", "=1+1", "a, b", "a; b", 'say "no"', "Type 7", "50%", "(x)", "#1 fan"]
TITLES = ["Payoff matrix", "Table 2: payoffs, week 3", "Our game (2024)", "s = 1.4"]


def random_game(rng, names=NAMES):
    """Payoffs as exact fractions. None has three decimals, which can be ambiguous."""
    d = rng.choice([2, 2, 3, 3, 4, 7])
    size, denominator = rng.choice([(2, 1), (9, 1), (9, 2), (5000, 1), (400, 4), (9999, 100)])
    matrix = [[Fraction(rng.randint(-size, size), denominator) for _ in range(d)] for _ in range(d)]
    first = rng.choice(NAMES)  # a column of nothing but NaN and =1+1 is not names
    return matrix, [first, *rng.sample([name for name in names if name != first], d - 1)]


def decimal(value):
    return f"{float(value):g}"


SPELLINGS = {
    "point": decimal,
    "comma": lambda value: decimal(value).replace(".", ","),
    "fraction": str,
    "exponent": lambda value: f"{float(value):.6E}",
    "typeset": lambda value: decimal(value).replace("-", "–"),
}


def with_names(rng, cells, names):
    """The cells under a header, beside a column of names, both or neither; and the labels."""
    header, side = rng.random() < 0.5, rng.random() < 0.5
    order = list(range(len(names)))
    if header and side:
        rng.shuffle(order)
    rows = [[n] * side + [row[j] for j in order] for n, row in zip(names, cells, strict=True)]
    top = [rng.choice(["", "type"])] * side + [names[j] for j in order]
    return [top] * header + rows, names if header or side else None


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


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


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


def reads_as(data, matrix, labels):
    """Whether it was read. The one excuse is decimal commas that are a symmetric game's pairs."""
    try:
        game = (read_bytes(data) if isinstance(data, bytes) else read_text(data)).game
    except ValueError as error:
        assert "both players" in str(error), f"{error}\n{data}"
        return False
    assert game == MatrixGame(np.array(matrix, float), labels), data
    return True


@pytest.mark.slow
@pytest.mark.parametrize("form", TABLES)
def test_tables_read_back(form):
    rng, read = random.Random(form), 0
    for _ in range(120):
        matrix, names = random_game(rng, NAMES + AWKWARD_NAMES * (form in CSV))
        spell = rng.choice(list(SPELLINGS.values()))
        rows, labels = with_names(rng, [list(map(spell, row)) for row in matrix], names)
        title = [[rng.choice(TITLES)], []][: rng.randrange(3)]
        if form in CSV:
            left, right = [""] * rng.randrange(2), [""] * rng.randrange(3)
            text = TABLES[form]([left + row + right for row in [*title, *rows, []]])
        else:
            text = "".join("".join(row) + "\n" for row in title) + TABLES[form](rows)
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
        read += reads_as(text.encode(encoding), matrix, labels)
    assert read >= 117


@pytest.mark.slow
@pytest.mark.parametrize("form", LITERALS)
def test_literals_read_back(form):
    rng = random.Random(form)
    for _ in range(100):
        matrix, _ = random_game(rng)
        assert reads_as(LITERALS[form](matrix), matrix, None)


def test_what_pandas_writes_reads_back():
    rng = random.Random(1)
    for trial in range(40):
        matrix, names = random_game(rng)
        index, columns = rng.choice([None, names]), rng.choice([None, names])
        frame = pd.DataFrame(np.array(matrix, float), index, columns)
        labels = index or columns
        for text in frame.to_csv(), frame.to_csv(sep="\t"), frame.to_string():
            assert reads_as(text, matrix, labels)
        reads_as(frame.to_csv(sep=";", decimal=","), matrix, labels)
        assert reads_as(frame.to_csv(index=False), matrix, columns)
        if trial < 10:
            frame.to_excel(file := io.BytesIO(), startrow=trial % 3, startcol=trial % 2)
            assert reads_as(file.getvalue(), matrix, labels)


def test_workbooks_read_back():
    rng = random.Random(2)
    for _ in range(25):
        matrix, names = random_game(rng)
        cells = [[rng.choice([float, str])(value) for value in row] for row in matrix]
        rows, labels = with_names(rng, cells, names)
        assert reads_as(workbook([[rng.choice(TITLES)], *rows]), matrix, labels)


@pytest.mark.slow
@pytest.mark.parametrize("form", TABLES)
def test_a_faulty_table_is_never_a_game(form):
    rng = random.Random(form)
    for _ in range(150):
        matrix, names = random_game(rng)
        spell, d = rng.choice(list(SPELLINGS.values())), len(matrix)
        rows, _ = with_names(rng, [list(map(spell, row)) for row in matrix], names)
        i, j = len(rows) - 1 - rng.randrange(d), len(rows[0]) - 1 - rng.randrange(d)
        fault = rng.choice(["", "NaN", "-inf", "oops", "1..2", "cell", "more", "row", "column"])
        place = f"Row {i + 1 + (form == 'markdown' and i > 0)}, column "
        if fault == "cell":
            del rows[i][j]
        elif fault == "more":
            rows[i].insert(j, "7")
        elif fault == "row":
            del rows[i]
        elif fault == "column":
            if d == 2 and spell is SPELLINGS["comma"]:
                continue  # a lone column of 1,5 and 2,5 is a clean CSV file
            rows = [row[:j] + row[j + 1 :] for row in rows]
        else:
            rows[i][j] = fault
        text = TABLES[form](rows)
        with pytest.raises(ValueError) as caught:
            pytest.fail(f"{text}\nwas read as {parse_game(text)}")
        if fault in ("", "NaN", "-inf", "1..2") and form in CSV:
            assert f"{place}{j + 1} " in str(caught.value), text


@pytest.mark.slow
def test_random_text_raises_only_value_errors():
    rng = random.Random(3)
    pieces = [*"0112,,;;\t\n\n\n  -−./e[](){}&|\"'#%=^`:½²\\\0\ud800", "\\\\", "A", "B", "nan"]
    pieces += ["\\begin{pmatrix}", "\\end{pmatrix}", "\\frac", "\\bordermatrix{", "sep=", "1,000"]
    games = 0
    for trial in range(3000):
        if trial % 2:
            text = "".join(rng.choices(pieces, k=rng.randrange(30)))
        else:
            matrix, names = random_game(rng)
            rows, _ = with_names(rng, [list(map(str, row)) for row in matrix], names)
            text = rng.choice(list(TABLES.values()))(rows)
            if rng.random() < 0.5:
                text = rng.choice(list(LITERALS.values()))(matrix)
            for _ in range(rng.randint(1, 3)):
                at = rng.randrange(len(text) + 1)
                text = text[:at] + rng.choice(pieces) + text[at + rng.randrange(4) :]
        try:
            games += isinstance(read_text(text).game, MatrixGame)
        except ValueError as error:
            assert type(error) is ValueError and str(error).endswith("."), (text, error)
    assert games > 50


def test_damaged_files_raise_only_value_errors():
    rng = random.Random(4)
    samples = [workbook([[1, 2], [3, 4]]), "1 2\n3 4".encode("utf-16"), rng.randbytes(50)]
    for _ in range(150):
        data = bytearray(rng.choice(samples))
        data[rng.randrange(len(data))] = rng.randrange(256)
        try:
            read_bytes(bytes(data[: rng.choice([len(data), rng.randrange(len(data))])]))
        except ValueError as error:
            assert type(error) is ValueError
