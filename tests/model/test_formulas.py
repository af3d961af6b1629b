import math
import random

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.model.games.cells import names_in
from rpsnoise.model.games.formulas import parse

b, c, beta = 3.0, 0.7, 1.3
VALUES = {"b": b, "c": c, "beta": beta, "c_1": 5, "c_max": 7, "cost": 11, "beta_1": 13, "σ": 17}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("b-c", b - c),
        ("b − c", b - c),
        ("b-c-1", 1.3),
        ("b/c/2", b / c / 2),
        ("b/2*c", b / 2 * c),
        ("2b", 6),
        ("-2 b c", -6 * c),
        ("bc", b * c),
        ("2bc^2", 6 * c**2),
        ("2e-1b", 0.6),
        ("2cost", 22),
        ("b(1-c)", b * (1 - c)),
        ("(b-1)(b+1)", 8),
        ("2[b-(1+c)]", 2 * (2 - c)),
        ("-b**2", -9),
        ("2^-b", 1 / 8),
        ("2^b^2", 512),
        ("b^{c+1}", b ** (c + 1)),
        ("b²c", 9 * c),
        ("b*-c", -b * c),
        (r"\frac{1+b}{3}", 4 / 3),
        (r"-\frac12 b", -1.5),
        (r"\frac b2", 1.5),
        (r"\dfrac{b}{\frac{1}{2}}", 6),
        (r"2\frac{b}{4}", 1.5),
        (r"{b \over 2}+1", 2.5),
        (r"$\beta\,c$", beta * c),
        (r"\beta(b-c)", beta * (b - c)),
        (r"b \cdot c \times 2", b * c * 2),
        (r"\left(b-c\right)/2", (b - c) / 2),
        (r"c_{1} + c_\text{max} + c_{\rm max} + c_{\mathrm{max}}", 26),
        (r"\beta_1 - \beta_{1} + \text{cost}", 11),
        (r"\sqrt{b} + sqrt(b)", 2 * math.sqrt(3)),
        (r"b\exp(-c) + \ln(b)", b * math.exp(-c) + math.log(b)),
        ("2σ", 34),
    ],
)
def test_formulas_as_people_write_them(text, expected):
    assert parse(text, VALUES).value(VALUES) == pytest.approx(expected, rel=1e-15)


def test_random_arithmetic_gives_what_python_does():
    rng = random.Random(1)

    def write(depth):
        if depth == 0:
            return rng.choice(["b", "c", "1.5", "-c", "b**-c", "-b**2", "c**b**.5", "2e-1"])
        text = write(depth - 1) + rng.choice("+-*/") + write(rng.randrange(depth))
        return rng.choice(["{}", "({})", "-({})"]).format(text)

    for text in (write(4) for _ in range(300)):
        try:
            expected = eval(text, dict(VALUES))
        except ZeroDivisionError:
            with pytest.raises(ValueError, match="divides by zero"):
                parse(text).value(VALUES)
        else:
            assert parse(text).value(VALUES) == expected, text


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("__import__('os').getcwd()", "not arithmetic"),
        ("open(b)", "only functions"),
        ("b.real", "not arithmetic"),
        ("b[0]", "sign is missing"),
        ("b if c else 0", "sign is missing"),
        ("Always Defect", "sign is missing"),
        ("b < c", "not arithmetic"),
        ("b // c", "out of place"),
        ("1,5", "not arithmetic"),
        ("1 000", "out of place"),
        ("1/2b", "two ways"),
        ("b/2(1+c)", "two ways"),
        (r"2\frac{1}{2}", "needs a sign"),
        (r"\sqrt[3]{b}", "in brackets"),
        (r"\input{file}", "not arithmetic"),
        ("-Inf", "no finite number"),
        ("2\rho", "swallowed a backslash"),
        ("\frac{1}{2}", "swallowed a backslash"),
        ("(b", "too early"),
        ("(b]", "out of place"),
        ("", "too early"),
        ("(" * 200 + "b" + ")" * 200, "too deeply"),
        ("-" * 400 + "b", "too deeply"),
        (r"\frac" * 90, "too deeply"),
        ("b+" * 400 + "b", "500 characters"),
    ],
)
def test_what_is_not_plain_arithmetic_is_refused(text, reason):
    with pytest.raises(ValueError, match=reason):
        parse(text)


def test_any_text_is_a_formula_or_a_value_error():
    rng = random.Random(2)
    pieces = [*"bc12.e+-*/^(){}[]_\\ ²½٣é$", r"\frac", r"\over", r"\sqrt", "sqrt", r"\beta"]
    read = 0
    for _ in range(4000):
        text = "".join(rng.choices(pieces, k=rng.randrange(1, 7)))
        try:
            formula = parse(text)
            read += math.isfinite(formula.value(dict.fromkeys(formula.names, 2)))
        except ValueError:
            pass
    assert 100 < read < 2000


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("9**9**9**9", "too large"),
        ("1/(1e200*1e200)", "too large"),
        ("1/(b-3)", "divides by zero at b = 3"),
        ("(-b)^0.5", "no real number"),
    ],
)
def test_a_formula_without_a_finite_value_says_why(text, reason):
    with pytest.raises(ValueError, match=reason):
        parse(text).value(VALUES)


def test_a_word_is_a_product_only_if_its_letters_have_values_and_it_has_none():
    assert names_in([["rc", 0]]) == names_in([["rc", 0]], ["r", "c", "rc"]) == ["rc"]
    assert names_in([["rc", "b"]], ["r", "c"]) == ["r", "c", "b"]


def test_the_papers_matrix_as_it_is_typeset():
    cells = [[0, r"\frac{s}{2}", -1], [-1, 0, "2+s"], [r"\frac{1+s}{3}", "-1", 0]]
    game = rn.MatrixGame(cells, ["Rock", "Scissors", "Paper"], {"s": 1.4})
    assert game == rn.rock_scissors_paper(1.4)
    assert game.replace(s=0.8).matrix.tolist() == [[0, 0.4, -1], [-1, 0, 2.8], [1.8 / 3, -1, 0]]


def test_the_formulas_of_one_matrix_are_bounded_too():
    cells = np.array([f"{k}+" + " " * 490 + "b" for k in range(900)]).reshape(30, 30)
    with pytest.raises(ValueError, match="200,000 characters"):
        rn.MatrixGame(cells, parameters={"b": 1})
