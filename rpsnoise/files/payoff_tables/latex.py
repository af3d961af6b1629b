"""Matrices and tables in LaTeX."""

import re

from .cells import is_payoff, quote
from .rows import Table, make_rows

_ARGUMENT = r"\{(?:[^{}]|\{[^{}]{0,200}+\}){0,1000}+\}"  # with one level of braces inside
_OPTION = r"(?:\[[^][]{0,40}+\])?"
_BEGIN = re.compile(
    rf"\\begin\{{(?P<matrix>[a-zA-Z]{{0,12}}[mM]atrix\*?)\}}(?:\[[a-z][^][]{{0,40}}+\])?"
    rf"|\\begin\{{(?P<table>array|longtable|tabular(?P<wide>[x*])?)\}}(?(wide){_ARGUMENT})"
    rf"{_OPTION}\s*+{_ARGUMENT}|\\(?:k?border|p)?matrix\s*+\{{"
    rf"|\\begin\{{(?P<game>game\*?)\}}(?:\s*+\{{\d++\}}){{2}}(?:\[[^][]{{0,200}}+\]){{0,3}}"
)
_FENCE = re.compile(
    r"\\(?:left|right|[bB]igg?[lr]?)\b ?(?:\\?[][(){}.|])|\\[,;:! ]|\\q?quad\b|~"
    rf"|\\(?:label|tag){_ARGUMENT}|\\(?:nonumber|displaystyle|centering|small)\b"
)
_EDGE = re.compile(r"\$|\\[][()]|\\(?:begin|end)\{[\w*]{1,20}\}|\n *+\n")
_RULES = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|addlinespace|end(?:first)?head)\b"
    rf"|\\(?:cline|cmidrule(?:\(\w*+\))?|noalign|hhline){_ARGUMENT}"
)
_UNSEEN = re.compile(
    rf"\\(?:[hv]?phantom|hspace|(?:cell|row|text)?color){_ARGUMENT}"
    rf"|\\multirow{_ARGUMENT}{_ARGUMENT}|(?<!\\)\$|\\[()!]"
    r"|\\(?:text(?:bf|it|rm|sf|tt|sc|style)?|math(?:bf|it|rm|sf)|boldsymbol|bm|mbox|emph|num"
    r"|bf|it|rm|displaystyle|hfill|left|right)\b"
)
_FRACTION = re.compile(
    r"\\(?:[dtcs]|nice)?frac *+(\{[^{}]{0,60}+\}|\d) *+(\{[^{}]{0,60}+\}|\d)"
    r"|\{([^{}\\]{1,60}+)\\over(?![a-z])([^{}]{1,60}+)\}"
)
_SPAN = re.compile(rf"\\multicolumn\{{(\d\d?)\}}{_ARGUMENT}")


def is_latex(text: str) -> bool:
    """Whether the text is a LaTeX environment, or the rows of one."""
    return _BEGIN.search(text) is not None or ("&" in text and "\\\\" in text)


def split_latex(text: str) -> Table:
    """The rows of the one matrix or table in the text."""
    text = re.sub(r"(?<!\\)%.*|^```.*", "", text, flags=re.MULTILINE)
    begin = _BEGIN.search(text)
    if begin:
        if _BEGIN.search(text, begin.end()):
            raise ValueError("The LaTeX holds more than one matrix or table: give one alone.")
        name = begin["matrix"] or begin["table"] or begin["game"]
        body, after = _body(text[begin.end() :], name)
        if name in (None, begin["matrix"], "array"):
            _check_alone(text[: begin.start()], after)
        text = body
        if begin["game"]:  # sgamevar's separator, and what Gambit calls strategies without names
            text = re.sub(r"\\textbf\{[12]-\d++\}", "", body.replace("\\>", "&"))
    lines = re.split(r"\\\\(?:\[[\d. -]{1,9}[a-z]{2}\])?|\\cr\b|\\tabularnewline\b", text)
    rows = make_rows(_cells(line) for line in lines)
    is_matrix, is_game = (bool(begin and begin[kind]) for kind in ("matrix", "game"))
    return Table(rows, "&", enclosed=is_matrix, of_pairs=is_game)


def _body(text: str, environment: str | None) -> tuple[str, str]:
    """The text inside, and the text after its end."""
    if environment:
        body, end, after = text.partition(f"\\end{{{environment}}}")
        if not end:
            raise ValueError(f"The LaTeX lacks its \\end{{{environment}}}.")
        return body, after
    depth = 1
    for brace in re.finditer(r"(?<!\\)[{}]", text):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return text[: brace.start()], text[brace.end() :]
    raise ValueError("The LaTeX lacks the closing brace of its matrix.")


def _check_alone(before: str, after: str) -> None:
    """Refuse a factor, sign or transpose in the matrix's formula, which changes its payoffs."""
    left = _EDGE.split(_FENCE.sub("", before))[-1].rpartition("=")[2].rstrip("([& \t")
    right = _EDGE.split(_FENCE.sub("", after))[0].strip(")].,;\\ \t\n")
    titled = re.search(r"(?:(?<![\\\w])[^\W\d]{3,20}[ \d.]{0,9}\n|:)\s*+\Z", left[-200:])
    if extra := right or ("" if titled else left.strip()):
        raise ValueError(
            f"{quote(extra)} beside the matrix may change its payoffs, and nothing is evaluated. "
            "Give the matrix alone."
        )


def _cells(line: str) -> list[str]:
    cells = []
    for cell in re.split(r"(?<!\\)&", _RULES.sub("", line)):
        span = _SPAN.search(cell)
        cells += [plain_cell(_SPAN.sub("", cell))] + [""] * (int(span[1]) - 1 if span else 0)
    return cells


def plain_cell(cell: str) -> str:
    """What a cell shows, as text. A formula keeps the commands and braces that group its terms."""
    cell = _UNSEEN.sub("", cell).replace("{,}", ",")
    cell = re.sub(r"\\[,;: ]|\\q?quad\b|~", " ", cell)
    # The spaces keep 1\frac{1}{2} from becoming 11/2. The fraction slash ⁄ cannot mark a pair.
    text = _FRACTION.sub(lambda m: f" {'⁄'.join(p.strip('{ }') for p in m.groups() if p)} ", cell)
    text = re.sub(r"\\(?:times|cdot)(?![a-z])", "×", text)
    text = re.sub(r"\\([&%_#${}])|[{}]", lambda m: m[1] or "", text)
    text = re.sub(r"^--(?=\d)", "-", " ".join(text.split()))
    grouped = re.search(r"\\(?!times|cdot)[a-zA-Z]|\^ *\{|_\{[^{}]*+\} *+\w", cell)
    return cell.strip() if grouped and not is_payoff(text) else text
