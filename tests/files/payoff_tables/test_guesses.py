"""Every guess that could change the game is a warning, and a plain table brings none."""

import re
import warnings

import pytest

from rpsnoise.files.payoff_tables.reader import parse_game, read_game, read_text
from rpsnoise.model.games.kinds import MatrixGame
from rpsnoise.runtime.warning_classes import InputWarning

DILEMMA = [[3, 0], [5, 1]]
CD = ["C", "D"]


@pytest.mark.parametrize(
    ("text", "matrix", "labels", "warning"),
    [
        ("| | A | B |\n|-|-|-|\n| A | 4,1 | 0,0 |\n| B | 0,0 | 1,4 |", [[4.1, 0], [0, 1.4]],
         ["A", "B"], "pairs of an asymmetric game"),
        ("3,3 0,5\n4,0 1,1", [[3.3, 0.5], [4, 1.1]], None, "pairs of an asymmetric game"),
        ("3,3 0,5\n5 1,1", [[3.3, 0.5], [5, 1.1]], None, "pairs of an asymmetric game"),
        ("3/3 1/4\n5/1 2/2", [[1, 0.25], [5, 1]], None, "read as fractions"),
        ("1.250;1.000,5\n2;3", [[1250, 1000.5], [2, 3]], None, "thousands"),
        ("    D   C\nC | 0 | 3\nD | 1 | 5", DILEMMA, CD, "order of the rows"),
        ("D C\nC,0,3\nD,1,5", DILEMMA, CD, "order of the rows"),
        ("D;C\nC 0 3\nD 1 5", DILEMMA, CD, "order of the rows"),
        ("D,C\nC\t0\t3\nD\t1\t5", DILEMMA, CD, "order of the rows"),
        (",D,C\nC,0,3\nD,1,5", DILEMMA, CD, "order of the rows"),
        ("Stag Hunt\n4 0\n3 3", [[4, 0], [3, 3]], ["Stag", "Hunt"], "If it is a title"),
        ("Random: 0.5,3,0\nKind: 0.3,5,1", DILEMMA, ["Random: 0.5", "Kind: 0.3"], "of a name"),
        ("Payoffs of the column player\n3 0\n5 1", DILEMMA, None, "Skipped.*column player"),
        ("3 0\n5 1\nNote: in thousands", DILEMMA, None, "Skipped.*thousands"),
        ("D C\n[[3, 0], [5, 1]]", DILEMMA, None, "Skipped.*D C"),
        ("0,1\n3.0,0.0\n5.0,1.0", DILEMMA, None, "Row 1 was taken to name"),
        (",C,D,Remark\nC,3,0,ok\nD,5,1,", DILEMMA, CD, "Column 4 was skipped"),
        (",name,C,D\n0,C,3,0\n1,D,5,1", DILEMMA, CD, "Column 1 was skipped"),
        ("x,C,D\nC,3,0\nD,5,1", DILEMMA, CD, "“x” was skipped"),
        ("me,opponent,gain\n1,2,4\n2,3,0\n3,1,2", [[1, 2, 4], [2, 3, 0], [3, 1, 2]],
         ["me", "opponent", "gain"], "one match in each row"),
        (",me,you,score\n0,1,2,4\n1,2,3,0\n2,3,1,2", [[1, 2, 4], [2, 3, 0], [3, 1, 2]],
         ["me", "you", "score"], "one match in each row"),
        ("i,j,u,v\n0,0,3,3\n0,1,0,5\n1,0,5,0\n1,1,1,1",
         [[0, 0, 3, 3], [0, 1, 0, 5], [1, 0, 5, 0], [1, 1, 1, 1]], [*"ijuv"], "one match"),
    ],
)  # fmt: skip
def test_a_guess_is_a_warning(tmp_path, text, matrix, labels, warning):
    (path := tmp_path / "game").write_text(text, "utf-8")
    for read in (lambda: parse_game(text), lambda: read_game(path)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert read() == MatrixGame(matrix, labels)
        assert {(w.category, w.filename) for w in caught} == {(InputWarning, __file__)}
        assert tuple(str(w.message) for w in caught) == read_text(text).doubts
        assert any(re.search(warning, str(w.message)) for w in caught)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("3 0\n5 1", None),
        ("3;0,0\n5;1,0", None),
        ("A =\n\n  3 0\n  5 1", None),
        ("import numpy as np\nnp.array([[3, 0], [5, 1]])", None),
        ("     C  D\nC  3  0\nD  5  1\n\n[2 rows x 2 columns]", CD),
        ("C D\n3 0\n5 1", CD),
        ("type,C,D\nC,3,0\nD,5,1", CD),
        ("# C,D\n3,0\n5,1", CD),
        ("# C\tD\n3\t0\n5\t1", CD),
        ("C: 3,0\nD: 5,1", CD),
        ("3, 3   0, 5\n5, 0   1, 1", None),
        ("    C     D\nC  3, 3  0, 5\nD  5, 0  1, 1", CD),
        ("3/3 0/5\n5/0 1/1", None),
        ("Nice,Random: 0.5\n3,0\n5,1", ["Nice", "Random: 0.5"]),
        (",R: 0.5,K: 0.3\nR: 0.5,3,0\nK: 0.3,5,1", ["R: 0.5", "K: 0.3"]),
        (">>> A = np.array([[3, 0],\n...               [5, 1]])", None),
        (">>> import numpy as np\n>>> A = np.array([[3, 0],\n[5, 1]])\n>>> ", None),
        (">>> A = np.array([[3, 5], [0, 1]])\n>>> A.T\narray([[3, 0],\n       [5, 1]])", None),
        ("In [1]: A = [[3, 0],\n   ...:      [5, 1]]", None),
        ("In [2]: frame\nOut[2]:\n   C  D\nC  3  0\nD  5  1", CD),
        ("> A <- rbind(c(3, 0),\n+            c(5, 1))", None),
        ("> A\n     [,1] [,2]\n[1,]    3    0\n[2,]    5    1", None),
        (">> A = [3 0; 5 1]\n\nA =\n\n     3     0\n     5     1", None),
        ("julia> A\n2×2 Matrix{Int64}:\n 3  0\n 5  1", None),
        ("> 3 0\n> 5 1", None),
        ("matrix(c(3, 0, 5, 1), nrow = 2, byrow = TRUE)", None),
        ("matrix(c(3, 5, 0, 1), nrow = 2)", None),
        ("A <- matrix(ncol=2, byrow=F, c(3L, 5L, # a (first) column\n 0, 1))", None),
        ("matrix(c(3, 0, 5, 1), 2, 2, T, list(c('C', \"D\"), NULL));", CD),
        ('matrix(c(3, 5, 0, 1), 2, dimnames = list(me = c("C", "D"), you = c("C", "D")))', CD),
        ("(A <- matrix(c(3, 0, 5, 1), 2, byrow = T))", None),
        ("matrix(c(3, 0, 5, 1), 2, byrow = 1, dimnames = NULL)", None),
        ("matrix(c(3, 5, 0, 1), 2, byrow = 0)", None),
        ("[[Rational(3, 1), Rational(0, 1)],\n [Rational(5, 1), Rational(1, 1)]]", None),
        (",Score,Value\nScore,3,0\nValue,5,1", ["Score", "Value"]),
        (r"\begin{game}{2}{2} & \textbf{2-1} & \textbf{2-2}\\ \textbf{1-1} & $3,3$ & $0,5$\\"
         r"\textbf{1-2} & $5,0$ & $1,1$\end{game}", None),
        (r'NFG 1 R "" { "1" "2" } { { "\alpha" "b\\" } { "\alpha" "b\\" } } 3 3 5 0 0 5 1 1',
         [r"\alpha", "b\\"]),
        ("rbind(C = c(3, 0), D = c(5, 1))", CD),
        ("cbind(c(C = 3, D = 5), c(0, 1))", CD),
        ("\\begin{game}{2}{2}\n & C & D\\\\\nC & 3 & 0\\\\\nD & 5 & 1\n\\end{game}", CD),
        (r"\begin{game}{2}{2}[Pl. 1][Pl. 2]\> $C$ \> $D$\\$C$ \> $3,3$ \> $0, 5$\\"
         r"$D$ \> $5,0$ \> $1,1$\end{game}", CD),
        (r"\begin{game}{2}{2} & C & D\\ C & $3,3$ & $0,5$\\ D & $5,0$ & $1,1$\end{game}", CD),
        ('NFG 1 R "Example" { "P1" "P2" } { 2 2 }\n\n3 3 5 0 0 5 1 1', None),
        ('NFG 1 R "A {game}" { "1" "2" }\n{ { "C" "D" }\n{ "C" "D" }\n}\n""\n'
         '{\n{ "" 1, 1 }\n{ "a \\"b\\"" 5, 0 }\n{ "" 0 5 }\n{ "" 6/2, 3 }\n}\n4 2 3 1', CD),
    ],
)  # fmt: skip
def test_a_plain_table_brings_no_warning(text, labels):
    reading = read_text(text)
    assert (reading.game, reading.doubts) == (MatrixGame(DILEMMA, labels), ())


def test_plain_fractions_bring_no_warning():
    for text in "1/2 1/3\n3/4 2/3", r"\frac{1}{1} & \frac12 \\ \frac21 & \frac{1}{1}":
        assert read_text(text).doubts == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\tC\tD\nC\t3/3\t1/4\nD\t4/1\t2/2", "ambiguous.*fractions or both players"),
        ("(4, 1) (0, 0)\n(0, 0) (1, 4)", "same type there, so the game is not symmetric"),
        ("3, 3   0, 5\n4, 0   1, 1", "Row 2, column 1 .* row 1, column 2 .* not symmetric"),
        ("Hawk: 3, -1, 2\nDove: 0.5, 2, 1", "2 rows and 3 columns"),
        ("t(matrix(c(3, 0, 5, 1), 2))", "nothing is evaluated"),
        ("matrix(c(3, 0, 5, 1), 2) * (2)", "nothing is evaluated"),
        ("(matrix(c(3, 0, 5, 1), 2)) * (2)", "nothing is evaluated"),
        ("-rbind(c(3, 0), c(5, 1))", "nothing is evaluated"),
        ("matrix(c(3, 0, 5, 1), 2, byrow = flag)", "“flag”"),
        ("matrix(c(3, 0, 5, 1))", "nrow and ncol"),
        ("matrix(c(3, 0, 5, 1), nrow = 2, ncol = 4)", "nrow and ncol"),
        ("rbind(c(3, 0), c(5))", "as many values"),
        ("rbind(c(C = 3, D = 0), c(D = 1, C = 5))", "differently"),
        ("rbind(c(3, NA), c(5, 1))", "Row 1, column 2 .*finite"),
        ('NFG 1 R "" { "1" "2" } { 2 2 } 3 3 5 0 0 4 1 1', "not symmetric"),
        ('NFG 1 R "" { "1" "2" } { 3 2 } 1 1 0 2 0 2 1 1 0 3 2 0', "not symmetric"),
        ('NFG 1 R "" { "1" "2" "3" } { 1 1 1 } 1 1 1', "two players"),
        ('NFG 1 R "" { "1" "2" } { 99999 99999 } 1 1', "need"),
        ('NFG 1 R "" { "1" "2" } { 2 2 } { { "" 1, 1 } } 1 0 0 2', "outcome “2”"),
        ('EFG 2 R "" { "1" "2" }', "strategic game"),
    ],
)
def test_refused(text, message):
    with pytest.raises(ValueError, match=message):
        parse_game(text)


def test_names_in_another_order_in_code():
    for text in (
        "rbind(C = c(D = 0, C = 3), D = c(1, 5))",
        'NFG 1 R "" { "1" "2" } { { "C" "D" } { "D" "C" } } 0 5 1 1 3 3 5 0',
    ):
        with pytest.warns(InputWarning, match="order of the rows"):
            assert parse_game(text) == MatrixGame(DILEMMA, CD)
