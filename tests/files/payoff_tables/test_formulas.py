"""Tables with letters: the letters become parameters, and are never mistaken for names."""

import numpy as np
import pytest

from rpsnoise.files.payoff_tables import cells
from rpsnoise.files.payoff_tables.cells import parse_cell
from rpsnoise.files.payoff_tables.reader import parse_game, read_text
from rpsnoise.model.games.kinds import MatrixGame, rock_scissors_paper

PAPER = r"""\begin{equation}
\label{eq:Mmatrix}
  \bordermatrix{
      & R & S & P \cr
    R & 0 & \frac{s}{2} & -1 \cr
    S & -1 & 0 & 2+s \cr
    P & \frac{1+s}{3} & -1 & 0 \cr
    },
\end{equation}"""
CYCLE = {"a": 2, "b": 3}, [[0, -2, 3], [2, 0, -1], [-3, 1, 0]]
DONATION = {"b": 3, "c": 1}, [[2, -1], [3, 0]]
DILEMMA = {"R": 3, "S": 0, "T": 5, "P": 1}, [[3, 0], [5, 1]]
HAWKS = {"V": 2, "C": 6}, [[-2, 2], [0, 1]]
CD = ["C", "D"]


@pytest.mark.parametrize("s", [0.8, 1.4])
def test_the_papers_matrix(s):
    game = parse_game(PAPER, parameters={"s": 1}).replace(s=s)
    assert game == MatrixGame(rock_scissors_paper(s).matrix, ["R", "S", "P"])


@pytest.mark.parametrize(
    ("text", "values", "matrix", "labels"),
    [
        ("[[0, -a, b], [a, 0, -1], [-b, 1, 0]]", *CYCLE, None),
        (r"\begin{pmatrix} 0 & -a & b \\ a & 0 & -1 \\ -b & 1 & 0 \end{pmatrix}", *CYCLE, None),
        ("[[cost, -a, b], [a, 0, -1], [-b, 1, 0]]", {"cost": 0} | CYCLE[0], CYCLE[1], None),
        ("0 -a b\na 0 -1\n-b 1 0", *CYCLE, None),
        ("0,-a,b\na,0,-1\n-b,1,0", *CYCLE, None),
        ("[[b-c, -c], [b, 0]]", *DONATION, None),
        ("[['b - c', '-c'], ['b', 0]]", *DONATION, None),
        ("{{b - c, -c}, {b, 0}}", *DONATION, None),
        ("[b-c -c; b 0]", *DONATION, None),
        ("b - c   -c\nb        0", *DONATION, None),
        ("b-c, -c\nb, 0", *DONATION, None),
        (";C;D\nC;b-0,5c;-c\nD;b;0,25", DONATION[0], [[2.5, -1], [3, 0.25]], CD),
        ("C: b-c, -c\nD: b, 0", *DONATION, CD),
        ("rbind(C = c(b - c, -c), D = c(b, 0))", *DONATION, CD),
        ("| | C | D |\n|-|-|-|\n| C | $b-c$ | $-c$ |\n| D | $b$ | 0 |", *DONATION, CD),
        (r"\bordermatrix{ & C & D \cr C & R & S \cr D & T & P}", *DILEMMA, CD),
        ("[[R, S], [T, P]]", *DILEMMA, None),
        ("R S\nT P", *DILEMMA, None),
        ("  C D\nC R S\nD T P", *DILEMMA, CD),
        ("type C D\nC R S\nD T P", *DILEMMA, CD),
        ("TYPE,c,d\nC,R,S\nD,T,P", *DILEMMA, CD),
        ("(R, R) (S, T)\n(T, S) (P, P)", *DILEMMA, None),
        (r"\begin{game}{2}{2} & C & D\\ C & R,R & S,T\\ D & T,S & P,P\end{game}", *DILEMMA, CD),
        ("(V-C)/2 V\n0 V/2", *HAWKS, None),
        ("[(V-C)/2, V; 0, V/2]", *HAWKS, None),
        (",C,D\nC,(V-C)/2,V\nD,0,V/2", *HAWKS, CD),
        (r"\frac{V-C}{2} & V \\ 0 & \tfrac12 V", *HAWKS, None),
        (r"2^{a+1} & \frac{1}{2}a \\ \sqrt{a+2} & 1-\beta", {"a": 2, "beta": 3},
         [[8, 1], [2, -2]], None),
        ("1-beta 2b\n0 (1+2)/4", {"beta": 3, "b": 2}, [[-2, 4], [0, 0.75]], None),
        ("[[a, b], [b, a]]", {"a": 1, "b": 2}, [[1, 2], [2, 1]], None),
        ("[[0, a, b], [a, 0, c], [b, c, 0]]", {"a": 1, "b": 2, "c": 3},
         [[0, 1, 2], [1, 0, 3], [2, 3, 0]], None),
        ("[[a, b, c], [1, 2, 3], [4, 5, 6]]", {"a": 7, "b": 8, "c": 9},
         [[7, 8, 9], [1, 2, 3], [4, 5, 6]], None),
    ],
)  # fmt: skip
def test_letters_are_parameters(text, values, matrix, labels):
    game = parse_game(text, parameters=values)
    assert game == MatrixGame(matrix, labels) and dict(game.parameters) == values
    with pytest.raises(ValueError, match=r"give (their values|its value)") as caught:
        parse_game(text)
    assert all(f"'{name}'" in str(caught.value) for name in values)


def test_values_decide_between_names_and_a_symmetric_matrix():
    text = "[[0, a, b], [a, 0, 1], [b, 1, 0]]"
    as_names = read_text(text)
    assert as_names.game.labels == ("a", "b") and "If they are payoffs" in as_names.doubts[0]
    assert parse_game(text, {"a": 2, "b": 3}).matrix[0].tolist() == [0, 2, 3]


def test_a_missing_or_unused_value_is_named():
    with pytest.raises(ValueError, match=r"Row 1, column 1 holds “b-c”.* If c is a parameter"):
        parse_game("[[b-c, -c], [b, 0]]", {"b": 3})
    for text in "[[1, 2], [3, s]]", "1 2\n3 4":
        with pytest.raises(ValueError, match="no parameter “z”"):
            parse_game(text, {"s": 1, "z": 2} if "s" in text else {"z": 2})
    with pytest.raises(TypeError, match="dict"):
        parse_game("1 2\n3 s", [1])


def test_a_page_reads_a_game_before_it_has_values():
    game, _, doubts = read_text("[[b-c, -c], [b, 0]]", {"b": 3, "s": 1.4}, missing=1.0)
    assert dict(game.parameters) == {"b": 3, "c": 1} and "c = 1" in doubts[0]
    assert np.isfinite(read_text("1/(1-q) 1/(q-p)\n0 1", missing=1.0).game.matrix).all()
    assert (parse_cell(" 1,5"), parse_cell("b - c")) == (1.5, "b - c")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Rock,Paper,Scissors\n0,-1,1\n1,0,-1", "2 rows and 3 columns"),
        ("me,Left,Right\nUp,1,2\nDown,3,4", "same names"),
        ("[[a, b+*c], [1, 2]]", r"Row 1, column 2 holds “b\+\*c”.*formula"),
        ("type,C,D,Remarks\nC,b-c,-c,checked\nD,b,0,checked", "fill a square"),
        (",C,D,note\nC,b-c,-c,is kind\nD,b,0,is not", "^The table holds formulas.*of notes"),
        (",L,R\nA,1,2\nB,3,4\nC,5,6", "3 rows and 2 columns"),
        ("b;1,250c\n0;b-c", "Row 1, column 2"),
        ("0 b/N\n1 2", r"^Row 1, column 2 holds “b/N”, but .* called N.* N_0\.$"),
        ("0 1/(b-b)\n1 2", r"^The table .* divides by zero.*\.$"),
        ("type,C\nC,b-c\nD,b", "fill a square"),
        ("D,C,type\n-c,b-c,C\n0,b,D", "fill a square"),
        ("a;2-Jan\nb-1;4", "Row 1, column 2 .*date"),
        ("a 2-1\n2b 4", "Row 1, column 2"),
        ("[[a, NaN], [2b, 1]]", "Row 1, column 2 .*finite"),
        ("[[a, b, c], [d, e], [f, g, h]]", "square"),
        ("(a, a) (b, c)\n(b, c) (d, d)", "not symmetric"),
        ("[[a, __import__('os').getpid()], [2b, 1]]", "Row 1, column 2"),
    ],
)
def test_refused_even_with_values_for_every_letter(text, message):
    with pytest.raises(ValueError, match=message):
        read_text(text, missing=1.0)


def test_no_value_is_asked_for_a_name_that_cannot_have_one():
    with pytest.raises(ValueError, match="cannot be called N"):
        parse_game("0 1/N\n1 2")


def test_a_large_table_parses_each_formula_only_a_few_times(monkeypatch):
    parsed, parse = [], cells.parse_formula
    monkeypatch.setattr(cells, "parse_formula", lambda *args: parsed.append(1) or parse(*args))
    game = parse_game(("b-c,b/2," * 100 + "\n") * 200, DONATION[0])
    assert game.matrix.tolist() == [[2, 1.5] * 100] * 200
    assert len(parsed) < 1000
