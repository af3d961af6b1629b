"""Games of two players in Gambit's strategic format (.nfg).

The file lists both players' payoffs, or else the number of an outcome, for each pair of
strategies. The first player's strategy varies fastest.
"""

import re

from .cells import quote
from .names import checked_names
from .rows import Remarks, Square, counts, make_rows

_STRING = r'"(?:[^"\\]|\\.)*+"'
_STRINGS = rf"\{{(?:\s*+{_STRING})*+\s*+\}}"
_OUTCOME = re.compile(rf"\{{\s*+{_STRING}\s*+([^\s,{{}}]++)[\s,]++([^\s,{{}}]++)[\s,]*+\}}")
_FILE = re.compile(
    rf"\s*+NFG\s++1\s++[RD]\s*+{_STRING}\s*+(?P<players>{_STRINGS})\s*+"
    rf"\{{\s*+(?P<strategies>[\d\s]++|(?:{_STRINGS}\s*+)++)\}}\s*+(?:{_STRING}\s*+)?"
    rf"(?:\{{(?P<outcomes>(?:\s*+{_OUTCOME.pattern})*+)\s*+\}})?(?P<entries>[^{{}}\"]*+)",
    re.DOTALL,
)


def is_gambit(text: str) -> bool:
    """Whether the text starts like one of Gambit's files."""
    return re.match(r'\s*+[NE]FG\s++\d\s++[RD]\s*+"', text) is not None


def gambit_square(text: str, remarks: Remarks) -> Square:
    """The pairs of payoffs, with the first player's strategies as the rows."""
    file = _FILE.fullmatch(text)
    if file is None or len(_strings(file["players"])) != 2:
        raise ValueError(
            "This Gambit file is incomplete, or is not a strategic game (.nfg) of two players."
        )
    names = [_strings(group) for group in re.findall(_STRINGS, file["strategies"], re.DOTALL)]
    sizes = [len(own) for own in names] or [int(n[:9]) for n in file["strategies"].split()]
    if len(sizes) != 2 or sizes[0] != sizes[1] or sizes[0] < 2:
        raise ValueError(
            "The game is not symmetric, or has no choice: both players need the same strategies, "
            "two or more."
        )
    d = sizes[0]
    pairs = _pairs(file["entries"].replace(",", " ").split(), file["outcomes"], d)
    rows = make_rows(pairs[i::d] for i in range(d))
    columns = list(range(1, d + 1))
    own, other = names or [[], []]
    if own != other and len(set(own)) == d and set(own) == set(other):
        columns = [other.index(name) + 1 for name in own]
        remarks.doubts.append("The columns were put in the order of the rows, by their names.")
    elif own != other:
        remarks.doubts.append(
            "The players' strategies have different names. They were paired in their order, "
            "and the first player's names were kept."
        )
    if counts(own) or not any(own):
        return Square(rows, columns)
    return Square(rows, columns, checked_names([(i, 1, name) for i, name in enumerate(own, 1)]))


def _strings(text: str) -> list[str]:
    found = re.findall(_STRING, text, re.DOTALL)
    return [" ".join(re.sub(r'\\(["\\])', r"\1", string[1:-1]).split()) for string in found]


def _pairs(entries: list[str], outcomes: str | None, d: int) -> list[str]:
    """The cells in the order of the file, each written as (3, 0)."""
    needed = 2 * d * d if outcomes is None else d * d
    if len(entries) != needed:
        raise ValueError(
            f"The Gambit file ends with {len(entries)} numbers, but {d} strategies need {needed}."
        )
    if outcomes is None:
        return [f"({own}, {other})" for own, other in zip(entries[::2], entries[1::2], strict=True)]
    listed = [("0", "0"), *_OUTCOME.findall(outcomes)]  # outcome 0 pays nothing
    by_number = {str(i): f"({own}, {other})" for i, (own, other) in enumerate(listed)}
    if unknown := [entry for entry in entries if entry not in by_number]:
        raise ValueError(f"The Gambit file does not list the outcome {quote(unknown[0])}.")
    return [by_number[entry] for entry in entries]
