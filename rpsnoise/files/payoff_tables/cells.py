"""One cell of a payoff table: whether it is a number, which one, or why not."""

import re
import unicodedata
from collections.abc import Collection, Iterable

from ...model.games.cells import LARGEST_PAYOFF
from ...model.games.formulas import parse as parse_formula

_LONGEST_NUMBER = 100  # characters; it also bounds the backtracking of the patterns below

_NO_NUMBER = "is not a number such as -1, 0.5, 1/3 or 2e-3"
UNCALCULATED = "is a formula that was never calculated: save it from Excel, or give its result"

_INVISIBLE = "\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\u2066\u2067\u2068\u2069\ufeff"
_SPACES = "\xa0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000"
_TIDY = str.maketrans(_SPACES, " " * len(_SPACES), _INVISIBLE + "\x1a")
_SIGNS = str.maketrans("−–—‐‑‒﹣－＋⁄∕’．", "--------+//'.")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")

_DIGITS = (
    r"(?:(?:0|(?!0)\d+)(?:[.,]\d+|\.)?|\.\d+"
    r"|[1-9]\d{0,2}(?:(?:[ ']\d{3})+(?:[.,]\d+)?|(?:,\d{3})+(?:\.\d+)?|(?:\.\d{3})+(?:,\d+)?))"
)
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?:(?P<top>{_DIGITS})(?:[eE](?P<power>[-+]?\d+))?"
    rf"(?: ?/ ?(?P<bottom>-?{_DIGITS}))?|(?P<whole>\d+) (?P<part>[1-9]\d*)/(?P<of>[1-9]\d*))"
)
_COULD_GROUP = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_POWER = re.compile(r" ?(?:\*\^|[×x*·⋅] ?10 ?\^) ?\(?([-+]?\d+)\)?$")
_NOT_FINITE = re.compile(
    r"[-+]?(?:(?:np|numpy|math)\.)?(?:nan|inf|infinity|∞|\\infty)|<?n/?a>?|null|none|#\S+[!?]|#n/a",
    re.IGNORECASE,
)
_DIGITS_AND_SIGNS = re.compile(r"[-−–\d.,/ ²³]*+")
"""Such as 2-1 or 1 -2, which is more often a date, a pair or two cells than a sum."""
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?:[ T][\d:]+)?|0\d/\d+|\d+/0\d"
    r"|\d{1,2}(?:\. ?[^\W\d]{3,5}|-(?i:[^\W\x00-\u03ff]{3,5}|"  # in any script but Latin and Greek
    r"(?:[jg]an|ene|gen|f[eé][bv]|m[aä]r|mrz|a[pvb]r|ma[iyjg]|mei|ju[nli]|giu|lug|aug|a[og][oû]"
    r"|se[pt]|o[cktu]t|nov|d[eéi][cz])[^\W\d]?))\.?"
    r"|(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[- ]\d\d"
)


def tidy(text: str) -> str:
    """Text with plain spaces, and without characters that are invisible or cannot be stored."""
    if text.isascii() and "\x1a" not in text:
        return text
    return text.encode(errors="replace").decode().translate(_TIDY)


def cell_text(value: object) -> str:
    """A stored value as text that reads back as the same number, with all its digits."""
    if value is None:
        return ""
    if isinstance(value, float) and re.search(r"\.\d{3}$", str(value)):
        return f"{value}0"  # so that no text cell such as 1.000,5 makes thousands of it
    return tidy(str(getattr(value, "text", value)))  # an array formula of xlsx is an object


def quote(text: str) -> str:
    """A user's text, short enough for a message."""
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def _plain(cell: str) -> str:
    """The cell with its typography spelled in ASCII. Not NFKC, which turns 10² into 102."""
    if not cell.isascii():
        cell = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda run: "^" + run[0].translate(_RAISED), cell)
        cell = re.sub(" ?([¼-¾⅐-⅞])", lambda m: " " + unicodedata.normalize("NFKC", m[1]), cell)
        cell = cell.translate(_SIGNS).strip()
    if "`" in cell:  # Mathematica's mark of precision
        cell = re.sub(r"(?<=[\d.])`[\d.]*", "", cell, count=1)
    if "^" in cell:
        cell = _POWER.sub(r"e\1", re.sub(r"^([-+]?)10\^", r"\g<1>1*^", cell))
    return cell


def _match(cell: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(_plain(cell)) if len(cell) <= _LONGEST_NUMBER else None


def is_number(cell: str) -> bool:
    """Whether the cell is spelled like a number; its value may still be ambiguous or infinite."""
    return _match(cell) is not None


def halves(cell: str) -> tuple[str, ...]:
    """The two parts of a cell such as (3, 0) or 3,0; nothing for a cell without one comma."""
    parts = re.split("[,;]", cell, maxsplit=2)
    if len(parts) != 2:
        return ()
    first, second = parts
    if first.count("(") > first.count(")"):
        if not (first.startswith("(") and second.endswith(")")):
            return ()
        first, second = first[1:], second[:-1]
    return first.strip(), second.strip()


def is_payoff(cell: str) -> bool:
    """Whether the cell is a number or a pair of them."""
    return is_number(cell) or all(map(is_number, halves(cell) or [""]))


def symbols(cell: str, known: Collection[str] = ()) -> tuple[str, ...] | None:
    """The parameters in a formula; None if the cell is no formula."""
    if _fault(cell) != _NO_NUMBER or _DIGITS_AND_SIGNS.fullmatch(cell):
        return None
    try:
        return parse_formula(cell, known).names
    except ValueError:
        return None


def is_word(cell: str) -> bool:
    """Whether the cell is text, and not a number or a failed attempt at one."""
    if len(cell) > _LONGEST_NUMBER:
        return any(map(str.isalpha, cell))
    if not cell or is_payoff(cell) or _NOT_FINITE.fullmatch(_plain(cell)) or _DATE.fullmatch(cell):
        return False
    if re.fullmatch(r"\[\d+,\]|\[,\d+\]", cell):  # R's names for rows and columns
        return True
    return any(map(str.isalpha, cell)) or not any(map(str.isdigit, cell))


def _decimal_mark(digits: str) -> str:
    """The decimal mark that these digits prove, or nothing."""
    marks = re.sub(r"[^.,]", "", digits)
    if not marks or _COULD_GROUP.fullmatch(digits):
        return ""
    return {",,": ".", "..": ","}.get(marks[-2:], marks[-1])


class Notation:
    """What a table's cells prove about its marks, which decides what 1,250 and 1.250 mean."""

    def __init__(
        self, cells: Iterable[str] = (), semicolons: bool = False, formulas: bool = False
    ) -> None:
        self.thousands: list[str] = []
        """The numbers such as 1,250 that were read as thousands because of another cell."""
        self._formulas = formulas
        self.decimal: set[str] = set()
        self.grouping: set[str] = set()
        self._semicolons = semicolons  # the separator of countries that write 1.250 for 1250
        for found in filter(None, map(_match, cells)):
            for digits in filter(None, found.group("top", "bottom")):
                if mark := _decimal_mark(digits):
                    self.decimal.add(mark)
                    self.grouping |= set(digits) & {",", "."} - {mark}

    def _value(self, digits: str, power: str | None = None) -> float:
        mark = _decimal_mark(digits.lstrip("-"))
        if _COULD_GROUP.fullmatch(digits.lstrip("-")):
            written, other = (",", ".") if "," in digits else (".", ",")
            usual = written == "." and not self.decimal and not self._semicolons
            if power or usual or self.decimal == {written}:
                mark = written
            elif written not in self.grouping or self.decimal != {other}:
                small, large = digits.replace(",", "."), digits.replace(written, "")
                raise ValueError(
                    f"is ambiguous: write {large} if “{written}” marks thousands, "
                    f"or {small}0 if it is the decimal mark"
                )
            else:
                self.thousands.append(digits)
        kept = ("." if c == mark else c for c in digits if c == mark or c not in ",.' ")
        return float(f"{''.join(kept)}e{power or 0}")

    def payoff(self, cell: str) -> float | str:
        """The cell's value, or the cell itself if it is a formula and those are allowed.

        The ValueError continues a sentence that starts with the cell's place.
        """
        if not cell:
            raise ValueError("is empty; write 0 if the payoff is zero")
        try:
            if cell.endswith("%") and (found := _match(cell[:-1].rstrip())):
                return self._number(found) / 100  # only here, since 50% can also be a name
            return self._number(found) if (found := _match(cell)) else self._formula(cell)
        except ValueError as error:
            raise ValueError(f"holds {quote(cell)}, which {error}") from None

    def _formula(self, cell: str) -> str:
        fault = _fault(cell)
        if self._formulas and fault == _NO_NUMBER:
            if self._semicolons:  # so commas mark decimals, unless they may mark thousands
                cell = re.sub(r"(?<=\d),(?=\d)(?!\d{3}(?!\d))", ".", cell)
            try:
                parse_formula(cell)
            except ValueError as error:
                raise ValueError(f"is not a number, and {error}") from None
            if not _DIGITS_AND_SIGNS.fullmatch(cell):
                return cell
        raise ValueError(fault)

    def _number(self, found: re.Match[str]) -> float:
        if found["whole"]:
            whole, part, of = map(int, found.group("whole", "part", "of"))
            if part >= of:
                raise ValueError("is neither one number nor a mixed number such as 1 1/2")
            value = (whole * of + part) / of
        else:
            bottom = self._value(found["bottom"]) if found["bottom"] else 1.0
            if bottom == 0:
                raise ValueError("divides by zero")
            value = self._value(found["top"], found["power"]) / bottom
        if not abs(value) <= LARGEST_PAYOFF:
            raise ValueError(f"is too large: payoffs must be finite, within ±{LARGEST_PAYOFF:g}")
        return -value if found["sign"] == "-" else value


def _fault(cell: str) -> str:
    """Why a cell is no number."""
    plain = _plain(cell[: _LONGEST_NUMBER + 1])
    if _NOT_FINITE.fullmatch(plain):
        return "is not a finite number"
    if _DATE.fullmatch(plain):
        return (
            "is a date. Spreadsheets turn 1/2 or 1.5 into dates: "
            "format the cell as a number and type =1/2"
        )
    if plain.startswith("="):
        return UNCALCULATED
    if plain in ("..", "...", "…", "⋯", "⋮"):
        return "stands for payoffs that were left out: print or save the whole table"
    if plain in ("-", "+"):
        return "is a sign without a number: write -2 with no space, and 0 for zero"
    if re.fullmatch(r"\([\d.]+\)|[\d.,]+-", plain):
        return "may be an accountant's negative number: put its minus sign in front"
    if is_payoff(plain) and halves(plain):
        return "is a pair of payoffs, where one number is needed"
    if re.fullmatch(r"-?0\d+", plain):
        return "starts with a zero, like a piece of 1,000 or 1,05 that was cut at its separator"
    return _NO_NUMBER


def parse_cell(text: str) -> float | str:
    """A payoff typed on its own, read as by `Notation.payoff`."""
    return Notation(formulas=True).payoff(" ".join(tidy(text).split()))
