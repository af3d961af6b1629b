r"""Payoffs written as formulas, such as `b-c`, `2b` or `\frac{1+s}{3}`.

A formula is text from a user, a file or a link. It is never run as code: the parser below knows
numbers, names, arithmetic and four functions, and refuses everything else. Its length and nesting
are limited, and it computes in floats, so no formula can take long.
"""

import math
import operator
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

LONGEST = 500
"""The most characters in one formula."""
_DEEPEST = 30

_GREEK = frozenset(
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi "  # noqa: SIM905
    "pi rho varrho sigma tau upsilon phi varphi chi psi omega ell "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()
)
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "ln": math.log,
}
_OPERATIONS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}
_NOT_NUMBERS = ("nan", "inf", "infinity", "none", "null")
_CLOSING = {"(": ")", "{": "}", "[": "]"}

# Other ways to write the same thing, replaced in this order before a formula is split up.
_SPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"\\(?:left|right|[bB]igg?[lr]?|displaystyle|textstyle|q?quad)(?![A-Za-z])", " "),
        (r"\\[,;:! ]|[~$]", " "),
        (r"\\(?:cdot|times|ast)(?![A-Za-z])|[·⋅×∗]", "*"),
        (r"\\div(?![A-Za-z])|[÷⁄∕]", "/"),
        (r"[−–]", "-"),
        (r"\*\*", "^"),
        (r"²", "^2 "),
        (r"³", "^3 "),
        (r"√", r"\\sqrt "),
        (r"\\(?:[dtc]|nice|s)frac(?![A-Za-z])", r"\\frac"),
        (r"\\frac\s*([\dA-Za-z])\s*([\dA-Za-z])", r"\\frac{\1}{\2}"),
        (r"\\([{}])", r"\1"),
        (r"_\\(?:text|mathrm|mathit)\s*\{\s*(\w+)\s*\}", r"_\1 "),
        (r"_\{\s*\\(?:text|mathrm|mathit)\s*\{\s*(\w+)\s*\}\s*\}", r"_\1 "),
        (r"_\{\s*(?:\\rm\s+)?\\?(\w+)\s*\}|_\\([A-Za-z]+)", r"_\1\2 "),
        (r"\\(?:text|mathrm|mathit)\s*\{\s*([^\W\d]\w*)\s*\}", r" \1 "),
    )
]
# What Python makes of \beta, \frac, \times, \rho and the like in a string without an r before it.
_SWALLOWED_BACKSLASH = re.compile(r"[\a\x08\f\v]|\t(?:imes|au|heta|ext|frac)|\r(?:ho|ight)|\nu\b")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|\\(?P<command>[A-Za-z]+)(?P<subscript>_\w+)?"
    r"|(?P<word>[^\W\d_]\w*)"
    r"|(?P<sign>\S)"
)


class _Token(NamedTuple):
    kind: str
    """"number", "name", "word" (a long name that nobody has announced), "function", or a sign."""
    text: str


class Formula(NamedTuple):
    """A parsed formula."""

    text: str
    names: tuple[str, ...]
    """The parameters that it needs, in the order in which they appear."""
    steps: tuple[_Token, ...]
    """For a stack calculator: each function or sign follows the values that it combines."""

    def value(self, parameters: Mapping[str, float]) -> float:
        """The number that it comes to; a ValueError if a parameter is missing or there is none."""
        if missing := [name for name in self.names if name not in parameters]:
            raise ValueError(f"{self.text!r} needs a value for {', '.join(missing)}")
        try:
            return self._calculate(parameters)
        except ZeroDivisionError:
            fault = "divides by zero"
        except OverflowError:
            fault = "is too large"
        except ValueError:
            fault = "is no real number"
        values = ", ".join(f"{name} = {parameters[name]:g}" for name in self.names)
        raise ValueError(f"{self.text!r} {fault}" + (f" at {values}" if values else ""))

    def _calculate(self, parameters: Mapping[str, float]) -> float:
        stack: list[float] = []
        for kind, text in self.steps:
            if kind == "number":
                value = float(text)
            elif kind == "name":
                value = float(parameters[text])
            elif kind == "function":
                value = _FUNCTIONS[text](stack.pop())
            else:
                right, left = stack.pop(), stack.pop()
                value = _OPERATIONS[text](left, right)
            if not math.isfinite(value):
                raise OverflowError
            stack.append(value)
        return stack.pop()


def parse(text: str, known: Collection[str] = ()) -> Formula:
    """Read a formula, or raise a ValueError that says what is wrong with it.

    `known` are the parameters that have values. They decide whether `rc` is one name or r times c.
    """
    if len(text) > LONGEST:
        raise ValueError(f"a formula may have {LONGEST} characters, and {text[:30]!r}… has more")
    try:
        steps = _Parser(_tokens(text, known)).whole()
    except ValueError as error:
        raise ValueError(f"{text!r:.80} is no formula: {error}") from None
    names = dict.fromkeys(step.text for step in steps if step.kind == "name")
    return Formula(text.strip(), tuple(names), tuple(steps))


def _tokens(text: str, known: Collection[str]) -> list[_Token]:
    if _SWALLOWED_BACKSLASH.search(text):
        raise ValueError(r"Python has swallowed a backslash; put an r before the text: r'\beta'")
    for pattern, plain in _SPELLINGS:
        text = pattern.sub(plain, text)
    tokens = []
    for found in _TOKEN.finditer(text):
        if found["number"]:
            tokens.append(_Token("number", found["number"]))
        elif found["word"]:
            tokens += _read_word(found["word"], known)
        elif found["command"] in _GREEK:
            tokens.append(_Token("name", found["command"] + (found["subscript"] or "")))
        elif found[0][1:] in _FUNCTIONS:
            tokens.append(_Token("function", found["command"]))
        elif found[0] in (r"\frac", r"\over") or found[0] in "+-*/^(){}[]":
            tokens.append(_Token(found[0], found[0]))
        else:
            raise ValueError(f"'{found[0]:.20}' is not arithmetic")
    return tokens


def _read_word(word: str, known: Collection[str]) -> list[_Token]:
    if not word.isidentifier():
        raise ValueError(f"{word!r:.30} is not a name")
    word = unicodedata.normalize("NFKC", word)  # as Python does with the keywords of `replace`
    if word in known:
        return [_Token("name", word)]
    if word.lower() in _NOT_NUMBERS or word == "NA":
        raise ValueError(f"{word} is no finite number")
    if word in _FUNCTIONS:
        return [_Token("function", word)]
    if all(letter in known for letter in word):
        return [_Token("name", letter) for letter in word]
    one_symbol = re.fullmatch(r".(?:\d+|_\w+)?", word) or word in _GREEK
    return [_Token("name" if one_symbol else "word", word)]


class _Parser:
    """Recursive descent: a sum is made of products, and a product of signed powers of atoms."""

    def __init__(self, tokens: list[_Token]) -> None:
        self._tokens = [_Token("start", ""), *tokens, _Token("end", "")]
        self._place = 1
        self._depth = 0
        self._steps: list[_Token] = []

    @property
    def _next(self) -> str:
        return self._tokens[self._place].kind

    def _take(self) -> _Token:
        self._place += 1
        return self._tokens[self._place - 1]

    def _unexpected(self) -> ValueError:
        token = self._tokens[self._place]
        if token.kind == "end":
            return ValueError("it ends too early")
        return ValueError(f"'{token.text:.20}' is out of place")

    def _apply(self, sign: str) -> None:
        self._steps.append(_Token(sign, sign))

    def whole(self) -> list[_Token]:
        self._group("end")
        return self._steps

    def _group(self, closing: str) -> None:
        self._sum()
        if self._next == r"\over":
            self._take()
            self._sum()
            self._apply("/")
        if self._next != closing:
            raise self._unexpected()
        self._take()

    def _sum(self) -> None:
        self._product()
        while self._next in ("+", "-"):
            sign = self._take().text
            self._product()
            self._apply(sign)

    def _product(self) -> None:
        self._signed_power()
        sign = "*"
        while True:
            if self._next in ("*", "/"):
                sign = self._take().text
            elif self._next in ("name", "word", "function", r"\frac", *_CLOSING):
                self._check_unwritten_product(after_division=sign == "/")
            else:
                return
            self._signed_power()
            self._apply(sign)

    def _check_unwritten_product(self, after_division: bool) -> None:
        """Refuse a product without a sign that could well mean something else."""
        before, after = self._tokens[self._place - 1 : self._place + 1]
        if after_division:
            raise ValueError("a/2b can be read in two ways; write a/(2b) or (a/2)b")
        if before.kind == "word" and after.kind in _CLOSING:
            raise ValueError(
                f"the only functions are {', '.join(_FUNCTIONS)}; for a product, write "
                f"{before.text:.20}*(…)"
            )
        kinds = {before.kind, after.kind}
        if kinds in ({"word"}, {"word", "name"}) or (before.kind, after.kind) == ("name", "["):
            raise ValueError(f"a sign is missing after '{before.text:.20}'")
        ahead = [token.kind for token in self._tokens[self._place - 1 : self._place + 7]]
        if ahead == ["number", r"\frac", "{", "number", "}", "{", "number", "}"]:
            raise ValueError("a number before a fraction needs a sign, + or *")

    def _signed_power(self) -> None:
        self._descend()
        if self._next in ("+", "-"):
            sign = self._take().text
            self._steps.append(_Token("number", sign + "1"))
            self._signed_power()
            self._apply("*")
        else:
            self._atom()
            if self._next == "^":
                self._take()
                self._signed_power()
                self._apply("^")
        self._depth -= 1

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > 2 * _DEEPEST:  # a bracket counts twice, as a power and as its atom
            raise ValueError("it is nested too deeply")

    def _atom(self) -> None:
        if self._next not in ("number", "name", "word", "function", r"\frac", *_CLOSING):
            raise self._unexpected()
        self._descend()
        kind, text = self._take()
        if kind in _CLOSING:
            self._group(_CLOSING[kind])
        elif kind == r"\frac":
            self._atom()
            self._atom()
            self._apply("/")
        elif kind == "function":
            if self._next not in ("(", "{"):
                raise ValueError(f"{text} needs its argument in brackets, as in {text}(2)")
            self._atom()
            self._steps.append(_Token("function", text))
        else:
            self._steps.append(_Token("number" if kind == "number" else "name", text))
        self._depth -= 1
