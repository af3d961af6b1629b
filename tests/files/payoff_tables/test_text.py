"""Tables as people type them: each gives the right game, or a message that names the cause."""

import subprocess
import sys

import numpy as np
import pytest

from rpsnoise.files.payoff_tables.cells import Notation, parse_cell, tidy
from rpsnoise.files.payoff_tables.reader import MOST_BYTES, parse_game, read_text
from rpsnoise.model.games.kinds import MatrixGame

A = [[3, -1], [0.5, 2]]


def parse_number(text):
    """As a cell of a table without formulas is read. `parse_cell` takes formulas too."""
    return Notation().payoff(" ".join(tidy(text).split()))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1.250", 1.25),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,000,000", 1e6),
        ("1.000.000", 1e6),
        ("1\u202f000,5", 1000.5),
        ("1'000", 1000),
        ("\xa0−2 ", -2),
        ("– 2", -2),
        ("+.5", 0.5),
        ("1.", 1),
        ("-1/3", -1 / 3),
        ("1 / -4", -0.25),
        ("1,5/3", 0.5),
        ("-1 1/2", -1.5),
        ("1½", 1.5),
        ("−¾", -0.75),
        ("1⁄8", 0.125),
        ("1,5E−03", 0.0015),
        ("1,234E+03", 1234),
        ("2.5`20.*^-3", 0.0025),
        ("10²", 100),
        ("-10^3", -1000),
        ("3 × 10⁻²", 0.03),
        ("１２", 12),
        ("-12,5 %", -0.125),
    ],
)
def test_a_number(text, value):
    assert parse_number(text) == parse_cell(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,000", "ambiguous: write 1000 .* or 1.0000"),
        ("1,000/3", "ambiguous"),
        ("1,250%", "ambiguous"),
        (" ", "empty"),
        ("nan", "not a finite"),
        ("−∞", "not a finite"),
        ("1e999", "too large"),
        ("1e999/1", "too large"),
        ("1/0", "divides by zero"),
        ("1 3/2", "mixed number"),
        ("2-Jan", "date"),
        ("01. Mai", "date"),
        ("01/02", "date"),
        ("=1+1", "formula"),
        ("(1)", "minus sign"),
        ("1-", "minus sign"),
        *((text, "not a number") for text in ["1 - 2", "1 2", "2²", "1_0", "0x1", "%5"]),
        *((text, "not a number") for text in ["--1", "1/2/3/4", "1,2,3", "1..2", "1e"]),
    ],
)
def test_not_a_number(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "3 -1\n0.5 2",
        "3, -1,\n.5, 2,",
        "3 −1\r0,5\xa02",
        "3;-1\r\n0,5;2\r\n",
        "3\t-1\n1/2 2",
        "3 -1\n1 / 2 2",
        "3 -1; 0.5 2",
        "3,-1;0.5,2",
        "3 -1;\n0.5 2;",
        '3,-1\n"0,5",2',
        "300%,-100%\n50%,200%",
        "300%;-100,0%\n50,0%;200%",
        "300% -1\n50% 2",
        "sep=;\n3;-1\n0,5;2",
        "sep=:\n3:-1\n0.5:2",
        "Payoff matrix\n3 -1\n0.5 2",
        "Stag hunt\n3 -1\n0.5 2",
        "Week 3\n3 -1\n0.5 2",
        "Payoffs for s = 1.4, from the slides\n3,-1\n0.5,2",
        "Payoffs (2024)\n2024-03-01\n\n3 -1\n0.5 2\nSource: lecture 4",
        "Title,,,\n,,,\n,3,-1,\n,0.5,2,\n,,,",
        ",0,1\n0,3.0,-1.0\n1,0.5,2.0",
        "0,1\n3.0,-1.0\n0.5,2.0",
        "     0  1\n0  3.0 -1\n1  0.5  2\n\n[2 rows x 2 columns]",
        '"","V1","V2"\n"1",3,-1\n"2",0.5,2',
        '"";"X1";"X2"\n"1";3;-1\n"2";0,5;2',
        '"V1" "V2"\n"1" 3 -1\n"2" 0.5 2',
        "     [,1] [,2]\n[1,]  3.0   -1\n[2,]  0.5    2",
        "Type 1 3 -1\nType 2 0.5 2",
        "Type 1 Type 2\n3 -1\n0.5 2",
        "A =\n\n    3.0000   -1.0000\n    0.5000    2.0000\n",
        "2×2 Matrix{Float64}:\n 3.0  -1.0\n 0.5   2.0",
        "[[3, -1], [0.5, 2]]",
        "((3, -1), (1/2, 2))",
        "⎡ 3   -1⎤\n⎢       ⎥\n⎣1/2   2⎦",
        "[3, -1]\n[0.5, 2]",
        "A = [\n    [3, -1],  # row (1)\n    [0.5, 2],\n]",
        "import numpy as np\nA = np.array([[3, -1],\n  [0.5, 2]], dtype=np.float64)",
        "Out[3]: \narray([[ 3. , -1. ],\n       [ 0.5,  2. ]], dtype=float32)",
        "array([[3, -1], [0.5, 2]], shape=(2, 2), dtype=float32)",
        "[[ 3.  -1. ]\n [ 0.5  2. ]]",
        "[[np.int64(3), np.int64(-1)], [Fraction(1, 2), np.float64(2.0)]]",
        "np.matrix('3 -1; 0.5 2')",
        "```python\n[[3, -1], [0.5, 2]]\n```",
        "A = [3 -1; 0.5 2];",
        "A = [3, -1   % first\n     0.5, ...\n 2]",
        "[3 -1; 0,5 2]",
        "[[3, -1]; [0.5, 2]]",
        "Out[1]= {{3, -1}, {5.`*^-1, 2}} // MatrixForm",
        "MatrixForm[{{3, -1}, {1/2, 2}}]",
        r"\begin{pmatrix} 3 & -1 \\ \frac{1}{2} & 2 \end{pmatrix}",
        r"$$A_{ij} = \begin{bmatrix}\phantom{-}3&-1\\[2pt]\tfrac12&2\\\end{bmatrix}.$$",
        r"\[ \left(\begin{array}{r@{\;}r} 3 & -1 \\ 0{,}5 & 2 \end{array}\right) \]",
        "Payoffs\n\\begin{pmatrix} 3 & -1 \\\\ % one\n 5\\times 10^{-1} & 2 \\end{pmatrix}",
        r"3 & -1 \\ {1\over2} & 2",
        "(3, 3) (-1, 0.5)\n(0.5, -1) (2, 2)",
        "(3,3),(-1,0.5)\n(0.5,-1),(2,2)",
        "3,3 -1,0.5\n0.5,-1 2,2",
        "[[(3, 3), (-1, 0.5)],\n [(0.5, -1), (2, 2)]]",
    ],
)
def test_without_names(text):
    assert read_text(text).game == MatrixGame(A)


@pytest.mark.parametrize(
    "text",
    [
        "Hawk Dove\n3 -1\n0.5 2",
        "# Hawk Dove\n3 -1\n0.5 2",
        "Hawk 3 -1\nDove 0.5 2",
        "My game\nHawk: 3 -1\nDove: 0.5 2",
        "Table 1\nHawk 3 -1\nDove 0.5 2",
        "Hawk Dove game\nHawk 3 -1\nDove 0.5 2",
        "me Dove Hawk\nHawk -1 3\nDove 2 0.5",
        "Hawk: 3, -1\nDove: 0.5, 2",
        ",Hawk,Dove\nHawk,300%,-100%\nDove,50%,200%",
        "Hawk Dove\nHawk 3 -1\nDove 0.5 2",
        "     Dove Hawk\nHawk -1 3\nDove 2 0.5",
        ",dove,HAWK\nHawk,-1,3\nDove,2,0.5",
        "me \\ you,Hawk,Dove\nHawk,3,-1\nDove,0.5,2",
        ",H,D\nHawk,3,-1\nDove,0.5,2",
        ",vs Dove,vs. Hawk\nHawk,-1,3\nDove,2,0.5",
        ",Hawk,Dove,Remark\nHawk,3,-1,checked\nDove,0.5,2,",
        "Hawk,Dove,Remark\n3,-1,checked\n0.5,2,checked",
        "Dove,Hawk,\n-1,3,Hawk\n2,0.5,Dove",
        ",0,1\nHawk,3,-1\nDove,0.5,2",
        ",Hawk,Dove\n0,3,-1\n1,0.5,2",
        "index,Hawk,Dove\n0,3,-1\n1,0.5,2",
        ",name,Hawk,Dove\n0,Hawk,3,-1\n1,Dove,0.5,2",
        '"Hawk","Dove"\n"Hawk",3,-1\n"Dove",0.5,2',
        '"Hawk" "Dove"\n"1" 3 -1\n"2" 0.5 2',
        "other  Dove  Hawk\nmy type\nHawk     -1   3.0\nDove      2   0.5",
        ",,Player 2,\n,,Hawk,Dove\nPlayer 1,Hawk,3,-1\n,Dove,0.5,2",
        "| | Hawk | Dove |\n|---|--:|:-:|\n| **Hawk** | 3 | $-1$ |\n| **Dove** | 0,5 | 2 |",
        "     | Hawk Dove\n-----+----\nHawk | 3 -1\nDove | 0.5 2",
        "[['', 'Hawk', 'Dove'], ['Hawk', 3, -1], ['Dove', 0.5, 2]]",
        r"\bordermatrix{~ & Hawk & Dove \cr Hawk & 3 & -1 \cr Dove & 0.5 & 2 \cr}",
        r"""\begin{table}[h]\centering\begin{tabular}{l|*{2}{c}} \toprule
        & \multicolumn{2}{c}{Opponent} \\ \cmidrule(lr){2-3}
        & \textbf{Hawk} & \textbf{Dove} \\ \hline
        Hawk & $3$ & $-1$ \\ Dove & $\frac{1}{2}$ & $2$ \\ \bottomrule
        \end{tabular}\caption{A game}\end{table}""",
    ],
)
def test_with_names(text):
    assert read_text(text).game == MatrixGame(A, ["Hawk", "Dove"])


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Tit for tat 3 -1\nAlways defect 0.5 2", ["Tit for tat", "Always defect"]),
        ("Tit for tat  All D\n3 -1\n0.5 2", ["Tit for tat", "All D"]),
        ("   Bid 5 Bid 10\nBid 10 -1 3\nBid 5 2 0.5", ["Bid 10", "Bid 5"]),
        ("Hawk\t\t3\t-1\nRetaliator\t0.5\t2", ["Hawk", "Retaliator"]),
        (',"Tit.for.tat","All.D"\n"Tit for tat",3,-1\n"All-D",0.5,2', ["Tit for tat", "All-D"]),
        (",NaN,inf\nNaN,3,-1\ninf,0.5,2", ["NaN", "inf"]),
        (",=1+1,<b>\n=1+1,3,-1\n<b>,0.5,2", ["=1+1", "<b>"]),
        (",Cafe\u0301,B\nCafé,3,-1\nB,0.5,2", ["Café", "B"]),
        ("NaN,Dove\n3,-1\n0.5,2", ["NaN", "Dove"]),
        (",10%,20%\n10%,3,-1\n20%,0.5,2", ["10%", "20%"]),
        ("bid,10,20\n10,3,-1\n20,0.5,2", ["10", "20"]),
        (",1,many\n1,3,-1\nmany,0.5,2", ["1", "many"]),
        ('"a, b";"c; ""d"""\n3;-1\n0,5;2', ["a, b", 'c; "d"']),
        ("石 3 -1\n紙 0.5 2", ["石", "紙"]),
    ],
)
def test_unusual_names(text, labels):
    assert read_text(text).game == MatrixGame(A, labels)


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("1, 2\n3, 4", [[1, 2], [3, 4]]),
        ("1,2 3,4\n5,6 7,8", [[1.2, 3.4], [5.6, 7.8]]),
        ("1,5 200\n2,5 300", [[1.5, 200], [2.5, 300]]),
        ("1,250;0,5\n2;3", [[1.25, 0.5], [2, 3]]),
        ("1.250;0.5\n2;3", [[1.25, 0.5], [2, 3]]),
        ("1.250;1.000,5\n2;3", [[1250, 1000.5], [2, 3]]),
        ('"1,250","1,000.5"\n2,3', [[1250, 1000.5], [2, 3]]),
        ("1,250\n2,300", [[1, 250], [2, 300]]),
        ("1 1/2\t2\n3\t4 000", [[1.5, 2], [3, 4000]]),
        ("1 1/2\n3 4", [[1, 0.5], [3, 4]]),
        (r"1\frac{1}{2} & 2 \\ 3 & 4", [[1.5, 2], [3, 4]]),
        (r"\begin{array}{cc}{-}1 & 2 \\ 3 & 4\end{array}", [[-1, 2], [3, 4]]),
        (r"\begin{tabularx}{5cm}{XX}1 & 2 \\ 3 & 4\end{tabularx}", [[1, 2], [3, 4]]),
        ("| $\\frac{1}{2}$ | 2 |\n| 3 | 4 |", [[0.5, 2], [3, 4]]),
        ("0,1,2\n1,0,3\n2,3,0", [[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
    ],
)
def test_lookalikes(text, matrix):
    assert read_text(text).game.matrix.tolist() == matrix


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        ("[[a, b], [c]]", "no numbers"),
        ("5", "1 row and 1 column"),
        ("1,2,3\n4,,6\n7,8,9", "Row 2, column 2 is empty"),
        ("1,,3\n4,,6\n7,,9", "Row 1, column 2 is empty"),
        ("A,B\n1,\n3,", "Row 2, column 2 is empty"),
        ("1,\n,4", "Row 1, column 2 is empty"),
        ("1 2 3\n4 5\n7 8 9", "Row 2, column 3 is empty"),
        ("1 2 3\n4 5 6 0\n7 8 9", "Row 2, column 4 holds “0”"),
        ("1 2\n3 4\n5", "Row 3, column 2 is empty"),
        ("A,1,2\nB,3,4\nC,5", "Row 3, column 3 is empty"),
        ("1,2\n3,4\nx,y", "Row 3, column 1 holds “x”"),
        ("Title\n\n,A,B\nA,1,NaN\nB,3,4", "Row 4, column 3 holds “NaN”.*finite"),
        ("NaN NaN\n1 2", "Row 1, column 1 .*finite"),
        ("inf,1\n2,3", "Row 1, column 1 .*finite"),
        ("x,1\n2,3", "Row 1, column 1 holds “x”"),
        ("x,1,2\n3,4,5\n6,7,8", "Row 1, column 1 holds “x”"),
        ("[[1, 2], [3, np.inf]]", "Row 2, column 2 .*finite"),
        ("[[1, 2], [], [3, 4]]", "Row 2, column 1 is empty"),
        ("1;2-Jan\n3;4", "Row 1, column 2 .*date"),
        ("1 - 2\n3 - 4", "Row 1, column 2 .*sign"),
        ("- 1 2\n3 4", "Row [12], column [13]"),
        ("[[1 -2, 3], [4, 5]]", "Row 1, column 1 holds “1 -2”"),
        ("1 1/2 2\n3 4", "3/2 for 1 1/2"),
        ("1,000 2\n3 4", "Row 1, column 1 .*ambiguous"),
        ("1,000\t0.5\n3\t4", "ambiguous"),
        ("1.000;2\n3;4", "ambiguous"),
        ("1.000 0,5\n3 4", "ambiguous"),
        ("1,000\n2,000", "starts with a zero"),
        ("1,5,2,5\n3,5,4,5", "2 rows and 4 columns.*semicolons"),
        ("0,5 1/2\n1,5 1/4", "ambiguous"),
        ("3,3 0,5\n5,0 1,1", "ambiguous.*both players"),
        ("(2,1) (0,0)\n(0,0) (1,2)", "Row 1, column 1 .*symmetric"),
        ("0,1\n2,3\n4,5", "3 rows and 2 columns.*pandas"),
        ("[[0, 1], [2.5, 3.5], [4.5, 5.5]]", "3 rows and 2 columns"),
        ("D;-5,3;-1,9", "Row 1"),
        ("1,5,6\n2,7,8", "2 rows and 3 columns"),
        (",-1,1\n1,0,-1\n-1,1,0", "Row 1, column 1 is empty"),
        (",10,20\n10,3,-1\n20,0.5,2", "Row 1, column 1 is empty.*word"),
        ("Rock,Paper,Scissors\n0,-1,1\n1,0,-1", "2 rows and 3 columns"),
        ("Rock 0 -1 1\nPaper 1 0 -1", "2 rows and 3 columns"),
        ("A,B\n1,2,3\n4,5,6\n7,8,9", "Row 1, column 3: the names"),
        (",A,B,C\nA,1,2\nB,3,4", "Row 1, column 4: the names"),
        ("A,A\n1,2\n3,4", "Row 1, column 2 repeats"),
        (",A,B\nA,1,2\n,3,4", "Row 3, column 1 is empty"),
        (",Left,Right\nUp,1,2\nDown,3,4", "same names"),
        (",D,H\nHawk,1,2\nDove,3,4", "same names"),
        ("   D H\nHawk 1 2\nDove 3 4", "same names"),
        ("Dove Hawk\nHawk 1 2\nDove 3 4", "Row 1 is ambiguous"),
        (",A,B,Total\nA,1,2,3\nB,3,4,7\nTotal,4,6,10", "Row 4 holds totals"),
        ("1 2\n3 4\n\n5 6\n7 8", "4 rows and 2 columns"),
        ("A =\n   1.0e+03 *\n\n  1.0000 2.0000\n  3.0000 4.0000", "common factor"),
        ("[[1 ... 2]\n ...\n [3 ... 4]]", "left out"),
        ("   0 ... 9\n0  1 ... 2\n9  3 ... 4", "left out"),
        (",V2,V1\n1,1,2\n2,3,4", "same names"),
        ("[[1, 2], [3, 4]", "brackets"),
        ("[[[3, 3], [0, 5]],\n [[5, 0], [1, 1]]]", "three deep.*round brackets"),
        ("me,you,gain\nH,H,-1\nH,D,2\nD,H,0\nD,D,1", "one match in each row"),
        ("H D 2\nH H -1\nD H 0\nH R 1\nR R 1", "one match in each row"),
        ("1,1,-1\n1,2,2\n2,1,0\n2,2,1", "one match in each row"),
        ("A 1 2\nB 3 4\nC 5 6", r"3 rows and 2 columns\. If A"),
        ("[[1; 2], [3; 4]]", "columns"),
        ("[[1, 2] [3, 4]]", "columns"),
        (r"\begin{pmatrix} 1 & 2 \\ 3 & 4", "lacks"),
        (r"\begin{pmatrix} 1 & \frac{s}{2} \\ 3 & 4 \end{pmatrix}", "Row 1, column 2"),
        ("1 2\n3 4\0", "not a table of text"),
    ],
)
def test_refused(text, message):
    with pytest.raises(ValueError, match=message):
        parse_game(text)


@pytest.mark.parametrize(
    "form",
    ["-{}", "2*{}", "2 *\n{}", "{}/2", "{}'", "{}.T", "np.array({}).T", "Transpose[{}]", "{}^T"],
)
@pytest.mark.parametrize(
    "matrix",
    ["[[1, 2],\n [3, 4]]", "[1 2; 3 4]", "{{1, 2}, {3, 4}}", r"\begin{matrix}1&2\\3&4\end{matrix}"],
)
def test_an_operation_on_a_matrix_is_not_passed_over(form, matrix):
    with pytest.raises(ValueError, match="nothing is evaluated"):
        parse_game(form.format(matrix))


def test_code_is_not_run(tmp_path):
    trace = tmp_path / "trace"
    with pytest.raises(ValueError):
        parse_game(f"[[1, 2], [3, open({str(trace)!r}, 'w').write('1')]]")
    assert not trace.exists()


def test_remarks_say_what_was_decided():
    _, (commas,), (order, title) = read_text("Lecture 3\n;B;A\nA;0,5;1\nB;2;3")
    assert "order of the rows" in order and "decimal marks" in commas and "“Lecture 3”" in title


@pytest.mark.slow
def test_the_largest_game_keeps_every_digit():
    matrix = np.random.default_rng(1).normal(size=(200, 200))
    assert parse_game(str(matrix.tolist())) == MatrixGame(matrix)


@pytest.mark.parametrize(
    "text",
    [" " * (MOST_BYTES + 1), "1," * 300_000, "\n" * 200_000, ("1 " * 201 + "\n") * 201],
    ids=["bytes", "cells", "lines", "types"],
)
def test_too_large(text):
    with pytest.raises(ValueError, match=r"too large|at most 200 types"):
        parse_game(text)


def test_bytes_are_not_text():
    with pytest.raises(TypeError, match="read_game"):
        parse_game(b"1 2\n3 4")


@pytest.mark.slow
def test_openpyxl_is_imported_only_for_a_workbook():
    code = "import sys, rpsnoise.files.payoff_tables.reader; sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
